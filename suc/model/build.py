"""The formulation's table of contents.

Each concern adds its variables and rows, and appends its terms to the lists below, by node and region. The concerns
that follow it sum those lists.
"""

from collections import defaultdict

import pyomo.environ as pyo

from suc.arrays import Array
from suc.case.schema import Case
from suc.forecast.tree import Tree
from suc.frequency.limits import Limits
from suc.model.balance import add_balance, add_corridors, add_interconnectors, add_renewables
from suc.model.commitment import add_commitment, add_ramps
from suc.model.generation import add_generation
from suc.model.objective import add_objective
from suc.model.response import add_response, add_response_limits
from suc.model.security import add_minimum_inertia, add_security
from suc.model.storage import add_one_way, add_storage, add_stored_energy
from suc.model.totals import add_totals
from suc.resources.parts import Model


def build_model(
    case: Case, limits: Limits, tree: Tree, *, peak_demand: Array | None = None, linked: bool = True
) -> Model:
    """Write the stochastic unit commitment of one hour.

    Args:
        case: The system.
        limits: Its frequency limits.
        tree: The nodes to plan.
        peak_demand: By region. Give it to choose the nadir's interval with binaries, whose big-M it sizes.
        linked: False leaves out every rule that joins one hour to another.
    """
    model = _empty_model(case, tree)
    add_generation(model, case, tree)
    add_renewables(model, case)
    add_corridors(model, case)
    add_interconnectors(model, case)
    add_response(model, case)
    add_storage(model, case)
    add_balance(model, case)
    add_response_limits(model, case)
    if linked:
        add_commitment(model, case, tree)
        add_ramps(model, case, tree)
        add_stored_energy(model, case, tree)
        add_one_way(model, case)
    if not tree.all_whole:
        add_totals(model)
    add_security(model, case, limits, peak_demand)
    add_minimum_inertia(model, case)
    add_objective(model, case, tree)
    return model


def _empty_model(case: Case, tree: Tree) -> Model:
    model: Model = pyo.ConcreteModel()
    splits = case.secured and any(fault.corridor for fault in case.security.contingencies.values())
    members = {
        "nodes": range(len(tree)),
        "leads": range(tree.lookahead_h + 1),
        "regions": case.regions,
        "clusters": case.clusters,
        "renewables": case.renewables,
        "corridors": case.corridors,
        "interconnectors": case.interconnectors,
        "stores": case.storage,
        "providers": case.providers,
        "services": case.service_names,
        "directions": ["up", "down"] if splits else ["up"],
        "contingencies": case.security.contingencies,
    }
    for name, labels in members.items():
        model.add_component(name, pyo.Set(initialize=list(labels), dimen=1))
    model.input_names, model.probes, model.defaults, model.priced = [], [], {}, {}
    model.injections = defaultdict(list)  # MW, by node and region.
    model.inertias = defaultdict(list)  # MW·s, by node and region.
    model.responses = defaultdict(list)  # MW, by node, direction, service and region.
    model.costs = defaultdict(list)  # By node.
    model.penalties = defaultdict(list)  # By node: the cost of shed load and of security shortfall.
    return model
