"""The comparisons that turn a rule into named breaches."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from suc.arrays import Array, Mask
from suc.audit.verdict import Breach
from suc.results.decisions import Decisions
from suc.results.variables import VARIABLES

Breaches = Iterator[Breach]

TOLERANCE = 1e-3
"""In the rule's own units: a kilowatt, for a rule in MW."""
RELATIVE_TOLERANCE = 1e-8
"""Of the bound, on top of that."""


class Schedule(Decisions):
    def at_most(self, rule: str, value: ArrayLike, bound: ArrayLike, units: str, *places: str) -> Breaches:
        excess = np.subtract(value, bound)
        return self.report(rule, excess > _slack(bound), excess, units, places)

    def at_least(self, rule: str, value: ArrayLike, bound: ArrayLike, units: str, *places: str) -> Breaches:
        return self.at_most(rule, np.negative(value), np.negative(bound), units, *places)

    def equal(self, rule: str, name: str, expected: ArrayLike) -> Breaches:
        """Compare a recorded variable with what it should be."""
        error = np.abs(np.subtract(self[name], expected))
        return self.report_variable(rule, name, error > _slack(expected), error)

    def as_given(self, name: str, settings: Sequence[str | float]) -> Breaches:
        """Hold a recorded input to the case, for each entry whose setting is a number and not a series column."""
        if name in self.variables:
            values = [np.nan if isinstance(setting, str) else setting for setting in settings]
            yield from self.equal("input", name, np.where(np.isnan(values), self[name], values))

    def within_capacity(self, name: str, ceiling: Array) -> Breaches:
        return self.equal("capacity", name, np.minimum(self[name], ceiling))

    def report_variable(self, rule: str, name: str, broken: Mask, size: Array) -> Breaches:
        variable = VARIABLES[name]
        units = {"1": "", "count": "units"}.get(
            variable.units, variable.units.replace("{currency}", self.case.currency)
        )
        return self.report(rule, broken, size, units, variable.dims, "" if name == rule else name)

    def report(
        self, rule: str, broken: Mask, size: Array, units: str, places: Sequence[str], prefix: str = ""
    ) -> Breaches:
        """Name each broken cell. `places` gives, for each axis after time, its dimension or its section of the case."""
        axes = [self.labels[place] if place in self.labels else list(getattr(self.case, place)) for place in places]
        for (row, *cell), amount in zip(np.argwhere(broken).tolist(), size[broken].tolist(), strict=True):
            names = [axis[position] for axis, position in zip(axes, cell, strict=True)]
            yield Breach(rule, self._hours[row], ", ".join(filter(None, [prefix, *names])) or "system", amount, units)


def _slack(bound: ArrayLike) -> Array:
    return TOLERANCE + RELATIVE_TOLERANCE * np.abs(np.nan_to_num(np.asarray(bound, dtype=float), posinf=0, neginf=0))


def delayed(values: Array, hours: ArrayLike, before: ArrayLike = 0.0) -> Array:
    """Return each column as it was so many hours earlier, and `before` where that is before the first hour."""
    rows = np.arange(len(values))[:, None] - np.broadcast_to(hours, values.shape[1:]).astype(int)
    return np.where(rows >= 0, np.take_along_axis(values, rows.clip(0), axis=0), before)
