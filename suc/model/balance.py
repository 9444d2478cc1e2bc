"""Each region's energy balance (Part II, eq. 11), and what feeds it beside the clusters and stores."""

import pyomo.environ as pyo

from suc.case.schema import Case
from suc.resources.parts import TIE_BREAK, Model, Relation, add_input, add_price, add_probe


def add_renewables(model: Model, case: Case) -> None:
    """Curtailment is free."""
    add_input(model, "renewable", model.nodes, model.renewables)
    model.curtailment = pyo.Var(model.nodes, model.renewables, bounds=(0, None))

    @model.Constraint(model.nodes, model.renewables)
    def curtailment_limit(model: Model, node: int, name: str) -> Relation:
        return model.curtailment[node, name] <= model.renewable[node, name]

    for node, name in model.curtailment:
        output = model.renewable[node, name] - model.curtailment[node, name]
        model.injections[node, case.renewables[name].region].append(output)


def add_corridors(model: Model, case: Case) -> None:
    """A transport model: flows obey the corridors' limits, and not Kirchhoff's voltage law."""
    model.signs = pyo.Set(initialize=[1, -1])
    model.flow = pyo.Var(
        model.nodes, model.corridors, model.signs, bounds=lambda _, node, name, sign: (0, case.corridors[name].limit_mw)
    )
    for (node, name, sign), flow in model.flow.items():
        model.injections[node, case.corridors[name].to].append(sign * flow)
        model.injections[node, case.corridors[name].source].append(-sign * flow)
        model.costs[node].append(TIE_BREAK * flow)


def add_interconnectors(model: Model, case: Case) -> None:
    """Trade with markets outside the case, at their price."""
    links = case.interconnectors
    model.imports = pyo.Var(
        model.nodes, model.interconnectors, bounds=lambda _, node, name: (-links[name].export_mw, links[name].import_mw)
    )
    add_price(model, "import_price", model.imports, model.nodes, model.interconnectors)
    for (node, name), imports in model.imports.items():
        model.injections[node, links[name].region].append(imports)


def add_balance(model: Model, case: Case) -> None:
    """Shed load and over-generation are priced, so every hour has a solution. `extra_load` finds the energy price.

    Only the load that is served damps frequency and gives response. Where demand is negative, `embedded` is its size,
    so that the region has no load to serve or to shed.
    """
    add_input(model, "demand", model.nodes, model.regions)
    add_input(model, "embedded", model.nodes, model.regions)
    add_probe(model, "extra_load", model.regions)
    model.load_shed = pyo.Var(model.nodes, model.regions, bounds=(0, None))
    model.overgeneration = pyo.Var(model.nodes, model.regions, bounds=(0, None))
    model.served = {at: model.demand[at] + model.embedded[at] - model.load_shed[at] for at in model.load_shed}

    @model.Constraint(model.nodes, model.regions)
    def balance(model: Model, node: int, region: str) -> Relation:
        slack = model.load_shed[node, region] - model.overgeneration[node, region]
        demand = model.demand[node, region] + (model.extra_load[region] if node == 0 else 0)
        return sum(model.injections[node, region]) + slack == demand

    @model.Constraint(model.nodes, model.regions)
    def shed_limit(model: Model, node: int, region: str) -> Relation:
        return model.served[node, region] >= 0

    for node, region in model.load_shed:
        model.penalties[node].append(case.penalties.load_shed * model.load_shed[node, region])
        model.costs[node].append(case.penalties.overgeneration * model.overgeneration[node, region])
