"""Imports and exports."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pyomo.environ as pyo

from suc.resources.formulation import Formulation
from suc.resources.interconnectors.settings import Interconnector
from suc.resources.parts import Model, add_price
from suc.resources.root import Record, Root

if TYPE_CHECKING:
    from suc.forecast.tree import Tree


class InterconnectorFormulation(Formulation[Interconnector]):
    def add_network(self, model: Model, tree: Tree) -> None:
        """Trade with markets outside the case, at their price."""
        links = self.entries
        model.imports = pyo.Var(
            model.nodes,
            model.interconnectors,
            bounds=lambda _, node, name: (-links[name].export_mw, links[name].import_mw),
        )
        add_price(model, "import_price", model.imports, model.nodes, model.interconnectors)
        for (node, name), imports in model.imports.items():
            model.injections[node, links[name].region].append(imports)

    def record(self, root: Root, state: Any) -> Record:
        imports, price = root["imports"], root.input("import_price")
        return {"imports": imports, "import_price": price, "cost": price @ imports}


FORMULATION = InterconnectorFormulation
