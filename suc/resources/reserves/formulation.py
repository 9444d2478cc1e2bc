"""Who holds each reserve. The providers' own rows find the room for it, through `reserved`."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pyomo.environ as pyo

from suc.arrays import Array, Mask
from suc.resources.formulation import Formulation
from suc.resources.parts import SKIP, Model, Relation, add_input, add_probe
from suc.resources.reserves.settings import Reserve
from suc.resources.root import Record, Root

if TYPE_CHECKING:
    from suc.forecast.tree import Tree


class ReserveFormulation(Formulation[Reserve]):
    def add_generation(self, model: Model, tree: Tree) -> None:
        if not self.entries:
            return
        providers = list(self.case.providers)
        pairs = [(list(self.entries)[at], providers[provider]) for at, provider in np.argwhere(self._holds)]
        model.reserve_holders = pyo.Set(initialize=pairs, dimen=2)
        model.reserve = pyo.Var(model.nodes, model.reserve_holders, bounds=(0, None))
        for (node, name, provider), held in model.reserve.items():
            model.reserved.setdefault((node, self.entries[name].direction, provider), {})[name] = held

    def add_limits(self, model: Model, tree: Tree) -> None:
        """No more is held than is required, so spare room costs no tie-break."""
        if not self.entries:
            return
        reserves, clusters = self.entries, self.case.clusters
        holders = {name: [one for own, one in model.reserve_holders if own == name] for name in reserves}
        add_input(model, "reserve_required", model.nodes, model.reserves)
        add_probe(model, "extra_reserve", model.reserves, price="reserve_price")
        model.reserve_shortfall = pyo.Var(model.nodes, model.reserves, bounds=(0, None))

        @model.Constraint(model.nodes, model.reserves)
        def reserve_requirement(model: Model, node: int, name: str) -> Relation:
            held = sum(model.reserve[node, name, provider] for provider in holders[name])
            required = model.reserve_required[node, name] + (model.extra_reserve[name] if node == 0 else 0)
            return held + model.reserve_shortfall[node, name] == required

        @model.Constraint(model.nodes, model.reserve_holders)
        def reserve_delivery(model: Model, node: int, name: str, provider: str) -> Relation:
            minutes, cluster = reserves[name].delivery_min, clusters.get(provider)
            if minutes is None or cluster is None:
                return SKIP
            if (rate := cluster.rise_mw if reserves[name].direction == "up" else cluster.fall_mw) is None:
                return SKIP
            return model.reserve[node, name, provider] <= rate * minutes / 60 * model.online[node, provider]

        for (node, name), shortfall in model.reserve_shortfall.items():
            model.penalties[node].append(reserves[name].shortfall_price(self.case) * shortfall)

    def record(self, root: Root, state: Any) -> Record:
        if not self.entries:
            return {}
        held, shortfall = np.zeros(self._holds.shape), root["reserve_shortfall"]
        held[self._holds] = root["reserve"]
        return {
            "reserve_required": root.input("reserve_required"),
            "reserve_shortfall": shortfall,
            "provider_reserve": held,
            "penalty_cost": self._prices @ shortfall,
        }

    @cached_property
    def _holds(self) -> Mask:
        """By reserve and provider. A unit whose output cannot move holds nothing."""
        case = self.case
        rigid = {name for name, cluster in case.clusters.items() if cluster.max_mw <= cluster.min_stable_mw}
        holders = [set(reserve.holders(case)) - rigid for reserve in self.entries.values()]
        return np.array([[name in own for name in case.providers] for own in holders])

    @cached_property
    def _prices(self) -> Array:
        return np.array([reserve.shortfall_price(self.case) for reserve in self.entries.values()])


FORMULATION = ReserveFormulation
