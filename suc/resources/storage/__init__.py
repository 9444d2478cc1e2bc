"""Batteries, pumped hydro and reservoirs."""
