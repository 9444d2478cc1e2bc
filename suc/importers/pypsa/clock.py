"""A PyPSA network's snapshots, as hours."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from suc.errors import InputError

_START = "2030-01-01"
_DAY = pd.Timedelta(days=1)


class Clock:
    """Snapshots in equal steps. They may skip 29 February, as PyPSA-Eur's do."""

    def __init__(self, path: Path, stamps: np.ndarray) -> None:
        self.notes: list[str] = []
        if not len(stamps):
            raise InputError(f"{path}: the network has no snapshots")
        if stamps.dtype.kind == "M":
            self.snapshots = pd.DatetimeIndex(stamps)
        else:
            self.snapshots = pd.date_range(_START, periods=len(stamps), freq="h")
            self.notes.append(f"The snapshots are not times, so they are taken as hours from {_START}.")
        if self.snapshots.hasnans:
            raise InputError(f"{path}: snapshot {self.snapshots.isna().argmax() + 1} has no time")
        self.step_h = self._step(path)
        count = math.ceil(round(len(stamps) * self.step_h, 6))
        self.hours = pd.date_range(self.snapshots[0], periods=count, freq="h")
        if self.step_h > 1:
            self.notes.append(f"Each snapshot of {self.step_h:g} h is held through its hours.")

    def by_hour(self, values: np.ndarray) -> np.ndarray:
        """Hold long snapshots through their hours, and average short ones."""
        if self.step_h >= 1:
            return np.repeat(values, round(self.step_h))
        return pd.Series(values).groupby(np.arange(len(values)) // round(1 / self.step_h)).mean().to_numpy()

    def _step(self, path: Path) -> float:
        before, after = self.snapshots[:-1], self.snapshots[1:]
        steps = np.array((after - before) / pd.Timedelta(hours=1))
        if len(set(steps)) > 1 or (len(steps) == 1 and steps[0] > 24):
            for gap in np.flatnonzero((before.month == 2) & (before.day == 28) & (steps > 24)):
                if before[gap].is_leap_year and after[gap].normalize() == before[gap].normalize() + 2 * _DAY:
                    steps[gap] -= 24
                    self.notes.append(
                        f"The snapshots skip 29 February {before[gap].year}. The hours run on without a gap, "
                        "so each later one is dated a day earlier than its snapshot."
                    )
        step = float(pd.Series(steps).mode()[0]) if len(steps) else 1.0
        rule = "the snapshots should begin on the hour and rise in equal steps, of whole hours or a whole part of one"
        if self.snapshots[0] != self.snapshots[0].floor("h"):
            raise InputError(f"{path}: {rule}, but the first is {self.snapshots[0]}")
        wrong = (steps != step) | (step <= 0 or round(max(step, 1 / step), 9) % 1 != 0)
        if wrong.any():
            raise InputError(f"{path}: {rule}, but {before[wrong.argmax()]} is followed by {after[wrong.argmax()]}")
        return step
