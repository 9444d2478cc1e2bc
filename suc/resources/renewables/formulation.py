"""Renewable output, and the response that curtailment makes room for."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pyomo.environ as pyo

from suc.resources.formulation import Formulation
from suc.resources.parts import SKIP, Model, Relation, add_input, held
from suc.resources.renewables.settings import Renewable
from suc.resources.root import Record, Root

if TYPE_CHECKING:
    from suc.forecast.tree import Tree


class RenewableFormulation(Formulation[Renewable]):
    def add_generation(self, model: Model, tree: Tree) -> None:
        """Curtailment is free."""
        add_input(model, "renewable", model.nodes, model.renewables)
        model.curtailment = pyo.Var(model.nodes, model.renewables, bounds=(0, None))

        @model.Constraint(model.nodes, model.renewables)
        def curtailment_limit(model: Model, node: int, name: str) -> Relation:
            return model.curtailment[node, name] <= model.renewable[node, name]

        for node, name in model.curtailment:
            output = model.renewable[node, name] - model.curtailment[node, name]
            model.injections[node, self.entries[name].region].append(output)

    def add_limits(self, model: Model, tree: Tree) -> None:
        @model.Constraint(model.nodes, model.directions, model.renewables)
        def renewable_room(model: Model, node: int, direction: str, name: str) -> Relation:
            response = held(model, node, direction, name) if self.entries[name].response else []
            curtailed = model.curtailment[node, name]
            room = curtailed if direction == "up" else model.renewable[node, name] - curtailed
            return sum(response) <= room if response else SKIP

    def record(self, root: Root, state: Any) -> Record:
        available, curtailed, homes = root.input("renewable"), root["curtailment"], root.homes("renewables")
        return {
            "plant_available": available,
            "plant_curtailment": curtailed,
            "renewable_available": available @ homes,
            "curtailment": curtailed @ homes,
        }


FORMULATION = RenewableFormulation
