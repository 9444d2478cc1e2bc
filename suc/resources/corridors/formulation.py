"""Flows between regions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pyomo.environ as pyo

from suc.resources.corridors.settings import Corridor
from suc.resources.formulation import Formulation
from suc.resources.parts import TIE_BREAK, Model
from suc.resources.root import Record, Root

if TYPE_CHECKING:
    from suc.forecast.tree import Tree


class CorridorFormulation(Formulation[Corridor]):
    def add_network(self, model: Model, tree: Tree) -> None:
        """A transport model: flows obey the corridors' limits, and not Kirchhoff's voltage law."""
        model.signs = pyo.Set(initialize=[1, -1])
        model.flow = pyo.Var(
            model.nodes,
            model.corridors,
            model.signs,
            bounds=lambda _, node, name, sign: (0, self.entries[name].limit_mw),
        )
        for (node, name, sign), flow in model.flow.items():
            model.injections[node, self.entries[name].to].append(sign * flow)
            model.injections[node, self.entries[name].source].append(-sign * flow)
            model.costs[node].append(TIE_BREAK * flow)

    def record(self, root: Root, state: Any) -> Record:
        return {"flow": root["flow"].reshape(-1, 2) @ (1, -1)}


FORMULATION = CorridorFormulation
