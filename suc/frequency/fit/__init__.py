"""Boundary sampling, and the linear limits fitted to it."""
