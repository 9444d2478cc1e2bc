"""A result as plain arrays, and the comparisons that turn a rule into named breaches."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from suc.arrays import Array, Mask
from suc.results.audit.verdict import Breach
from suc.results.dataset import case_of, labels_of, variables_of
from suc.results.runs import early_hours
from suc.results.variables import VARIABLES

Breaches = Iterator[Breach]

TOLERANCE = 1e-3
"""In the rule's own units: a kilowatt, for a rule in MW."""
RELATIVE_TOLERANCE = 1e-8
"""Of the bound, on top of that."""


class Schedule:
    """Each variable is an array of floats with time first. One that the case does not use is all zeros."""

    def __init__(self, results: xr.Dataset) -> None:
        self.case = case_of(results)
        self.labels = labels_of(self.case)
        self.variables = variables_of(self.case)
        self.time = pd.DatetimeIndex(results["time"].values)
        self.early = np.arange(len(self.time)) < early_hours(results)
        """The hours that version 0.1.0 planned, under its own rules for shed load and for stores."""
        self._hours = self.time.floor("us").to_pydatetime()
        self._values = {name: results[name].to_numpy().astype(float) for name in self.variables}

    def __getitem__(self, name: str) -> Array:
        if name in self._values:
            return self._values[name]
        return np.zeros((len(self.time), *(len(self.labels[dim]) for dim in VARIABLES[name].dims)))

    def setting(self, section: str, key: str, unset: float = np.inf) -> Array:
        """Return one setting of every entry in a section of the case."""
        values = [getattr(part, key) for part in getattr(self.case, section).values()]
        return np.array([unset if value is None else value for value in values], dtype=float)

    def by_region(self, values: Array, section: str, key: str = "region") -> Array:
        """Sum the last axis, which runs over a section of the case, within each region."""
        totals = np.zeros((*values.shape[:-1], len(self.case.regions)))
        for position, part in enumerate(getattr(self.case, section).values()):
            totals[..., self.labels["region"].index(getattr(part, key))] += values[..., position]
        return totals

    def held_by(self, section: str, variable: str) -> Array:
        """Return the response of each entry in a section of the case, by time, service and entry."""
        entries, response = getattr(self.case, section), self[variable]
        positions = {id(part): position for position, part in enumerate(self.case.providers.values())}
        held = np.zeros((*response.shape[:2], len(entries)))
        for column, part in enumerate(entries.values()):
            if id(part) in positions:
                held[..., column] = response[..., positions[id(part)]]
        return held

    def offered(self, section: str, key: str) -> Array:
        """Return `max_mw` or `cost` of the offers in a section of the case, by service and entry."""
        entries = getattr(self.case, section).values()
        offers = [part.offers if section == "clusters" else part.response for part in entries]
        return np.array(
            [
                [getattr(offer[name], key) if name in offer else 0.0 for offer in offers]
                for name in self.labels["service"]
            ]
        )

    def at_most(self, rule: str, value: ArrayLike, bound: ArrayLike, units: str, *places: str) -> Breaches:
        excess = np.subtract(value, bound)
        return self.report(rule, excess > _slack(bound), excess, units, places)

    def at_least(self, rule: str, value: ArrayLike, bound: ArrayLike, units: str, *places: str) -> Breaches:
        return self.at_most(rule, np.negative(value), np.negative(bound), units, *places)

    def equal(self, rule: str, name: str, expected: ArrayLike) -> Breaches:
        """Compare a recorded variable with what it should be."""
        error = np.abs(np.subtract(self[name], expected))
        return self.report_variable(rule, name, error > _slack(expected), error)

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
