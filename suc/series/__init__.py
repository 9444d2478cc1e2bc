"""Reading tables of time series."""
