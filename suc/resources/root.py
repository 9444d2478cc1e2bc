"""The hour that a plan commits, as arrays in the order of the case's entries."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from suc.arrays import Array, Indices
from suc.resources.parts import Model

if TYPE_CHECKING:
    from suc.case.schema import Case

Record = dict[str, Any]
"""One hour's value of each result variable."""

_NOISE = 1e-7


class Root:
    """It serves one model for a whole run, and is turned to each plan by `read`."""

    def __init__(self, case: Case, model: Model, slots: Mapping[str, Indices]) -> None:
        self.model, self._case, self._slots = model, case, slots
        self._settings: dict[tuple[str, str], Array] = {}
        self._homes: dict[str, Array] = {}
        self._places: dict[str, dict[Any, int]] = {}
        self._providers = {name: at for at, name in enumerate(case.providers)}
        places = [(way == "down", case.service_names.index(s), self._providers[name]) for way, s, name in model.offers]
        self._offers = tuple(np.array(places, dtype=int).reshape(-1, 3).T)

    def read(self, values: Array, inputs: Mapping[str, Array], series: Mapping[str, Array], node: int = 0) -> None:
        self._values, self._inputs = np.where(np.abs(values) < _NOISE, 0, values), inputs
        self.node = node
        """It is the root, unless `forecast.commit_h` commits later hours too."""
        self.series = series
        """The hour's row of each series."""
        self.response = np.zeros((2, len(self._case.service_names), len(self._providers)))
        """By direction (up first), service and provider."""
        self.response[self._offers] = self["response"]

    def __getitem__(self, name: str) -> Array:
        """Return a variable whose first index is the node."""
        slots = self._slots[name]
        size = len(slots) // len(self.model.nodes)
        return self._values[slots[self.node * size : (self.node + 1) * size]]

    def at(self, name: str, index: Any) -> float:
        """Return one element of any variable, such as an order that the root gives for a later node."""
        if name not in self._places:
            self._places[name] = dict(zip(self.model.component(name), self._slots[name], strict=True))
        return self._values[self._places[name][index]]

    def input(self, name: str) -> Array:
        """Return an input or a price whose first index is the node."""
        return self._inputs[name][self.node]

    def held_by(self, section: str) -> Array:
        """Return `response` for a section whose entries are all providers."""
        return self.response[..., [self._providers[name] for name in getattr(self._case, section)]]

    def setting(self, section: str, key: str) -> Array:
        """Return one setting of every entry in a section of the case."""
        if (section, key) not in self._settings:
            entries = getattr(self._case, section).values()
            self._settings[section, key] = np.array([getattr(entry, key) for entry in entries])
        return self._settings[section, key]

    def homes(self, section: str) -> Array:
        """Return the matrix that sums a section's entries within each region."""
        if section not in self._homes:
            regions, entries = list(self._case.regions), getattr(self._case, section).values()
            self._homes[section] = np.eye(len(regions))[[regions.index(entry.region) for entry in entries]]
        return self._homes[section]
