"""The result dataset, its summaries and its exports."""
