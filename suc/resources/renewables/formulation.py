"""Renewable output, and the response that curtailment makes room for."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pyomo.environ as pyo

from suc.resources.formulation import Formulation, Values
from suc.resources.parts import SKIP, Expression, Model, Relation, add_input, held, reserved
from suc.resources.renewables.settings import Renewable
from suc.resources.root import Record, Root

if TYPE_CHECKING:
    from suc.forecast.tree import Tree


class RenewableFormulation(Formulation[Renewable]):
    def add_generation(self, model: Model, tree: Tree) -> None:
        """Curtailment is free."""
        add_input(model, "renewable", model.nodes, model.renewables)
        if self._has_minimum:
            add_input(model, "plant_min_output", model.nodes, model.renewables)
        model.curtailment = pyo.Var(model.nodes, model.renewables, bounds=(0, None))

        @model.Constraint(model.nodes, model.renewables)
        def curtailment_limit(model: Model, node: int, name: str) -> Relation:
            return model.curtailment[node, name] <= self._curtailable(model, node, name)

        for node, name in model.curtailment:
            output = model.renewable[node, name] - model.curtailment[node, name]
            model.injections[node, self.entries[name].region].append(output)

    def add_limits(self, model: Model, tree: Tree) -> None:
        providers = self.kind.providers(self.case)

        @model.Constraint(model.nodes, ["up", "down"], list(providers))
        def renewable_room(model: Model, node: int, direction: str, name: str) -> Relation:
            kept = [*held(model, node, direction, name), *reserved(model, node, direction, name).values()]
            curtailed = model.curtailment[node, name]
            room = curtailed if direction == "up" else self._curtailable(model, node, name) - curtailed
            return sum(kept) <= room if kept else SKIP

    def _curtailable(self, model: Model, node: int, name: str) -> Expression:
        least = model.plant_min_output[node, name] if self.entries[name].min_output_mw else 0
        return model.renewable[node, name] - least

    @property
    def _has_minimum(self) -> bool:
        return any(plant.min_output_mw for plant in self.entries.values())

    def node_inputs(self, series: Values) -> Values:
        if not self._has_minimum:
            return {}
        least = series.get("plant_min_output", [plant.min_output_mw for plant in self.entries.values()])
        return {"plant_min_output": np.minimum(np.asarray(least), series["renewable"])}

    def record(self, root: Root, state: Any) -> Record:
        available, curtailed, homes = root.input("renewable"), root["curtailment"], root.homes("renewables")
        return {
            "plant_available": available,
            "plant_curtailment": curtailed,
            "renewable_available": available @ homes,
            "curtailment": curtailed @ homes,
        }


FORMULATION = RenewableFormulation
