"""Batteries and pumped hydro."""
