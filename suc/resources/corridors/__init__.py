"""Corridors: the lines between regions."""
