"""Carry runs out: checkpoints, workers, progress and sweeps."""
