"""The report's explorer: the data that a page embeds, and the scripts that draw it with Plotly."""
