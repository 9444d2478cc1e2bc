"""A result in the making, and the room that the audit's rules leave in it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from suc.arrays import Array
from suc.audit.kinds import audit_of
from suc.audit.schedule import Breaches, Schedule
from suc.audit.share import Share
from suc.case.schema import Case
from suc.resources.registry import KINDS
from suc.results.dataset import build_dataset, variables_of
from suc.rolling.recorded_hours import allocate
from suc.series.profiles import hourly_settings

_RECORDED_AS = {"available_units": "units_available", "renewable": "plant_available"}
"""Any other series that a result holds keeps its name there."""


def decisions_of(case: Case, section: str) -> list[str]:
    """Return the variables of a kind that a schedule decides, and the case's series do not."""
    inputs, recorded = {_RECORDED_AS.get(name, name) for name in hourly_settings(case)}, variables_of(case)
    names = KINDS[section].variables if KINDS[section].entries(case) else {}
    return [name for name in names if name in recorded and name not in inputs]


class Draft(Schedule):
    """Every variable of the case, to be filled in place. It begins with the series, and zero for all else."""

    def __init__(self, case: Case, time: pd.DatetimeIndex, series: Mapping[str, Array]) -> None:
        super().__init__(build_dataset(case, time, allocate(case, len(time))))
        self._bounds: list[tuple[str, str, Array]] = []
        self._expected: dict[str, ArrayLike] = {}
        for name, values in series.items():
            if (name := _RECORDED_AS.get(name, name)) in self.variables:
                self[name][:] = values

    def total(self, sections: list[str]) -> Share:
        """Return what some kinds add to the system's sums."""
        return Share(*map(sum, zip(*(audit_of(section).share(self) for section in sections), strict=True)))

    def net_demand(self, sections: list[str]) -> Array:
        """Return the demand, by hour and region, that some kinds leave to the others."""
        total = self.total(sections)
        return self["demand"] - total.injection - total.renewable_available + total.curtailment

    def excesses(self, section: str) -> list[tuple[str, Array]]:
        """Return by how much a kind's entries exceed each of their bounds: by rule, with the entries last."""
        self._bounds = []
        list(audit_of(section).check(self))
        return [(rule, excess) for rule, place, excess in self._bounds if place in (section, KINDS[section].dim)]

    def derive(self, section: str) -> None:
        """Set the variables of a kind that its rules work out from others, such as a corridor's loss."""
        self.excesses(section)
        for name in self._expected.keys() & decisions_of(self.case, section):
            self[name][:] = self._expected[name]

    def room(self, section: str, values: Array, columns: list[int]) -> Array:
        """Return how far each entry's column of `values`, a view of a variable, could rise within the kind's rules.

        Those are linear, so trying two values shows where each is reached. What no rule bounds has no room.
        """
        before = self.excesses(section)
        values[:, columns] += 1
        after = self.excesses(section)
        values[:, columns] -= 1
        room = np.full((len(self.time), len(getattr(self.case, section))), np.inf)
        for (_, excess), (_, raised) in zip(before, after, strict=True):
            with np.errstate(invalid="ignore", divide="ignore"):
                slope = raised - excess
                reach = np.where(slope > 1e-9, -excess / slope, np.inf)
            room = np.minimum(room, reach.reshape(len(room), -1, room.shape[1]).min(axis=1))
        return np.where(np.isfinite(room) & (room > 1e-6), room, 0)

    def at_most(self, rule: str, value: ArrayLike, bound: ArrayLike, units: str, *places: str) -> Breaches:
        self._bounds.append((rule, places[-1] if places else "", np.subtract(value, bound)))
        return iter(())

    def equal(self, rule: str, name: str, expected: ArrayLike) -> Breaches:
        self._expected[name] = expected
        return iter(())
