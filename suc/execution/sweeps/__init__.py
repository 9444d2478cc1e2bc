"""Sweeps: many independent runs of a case on dask, and their results as one dataset."""
