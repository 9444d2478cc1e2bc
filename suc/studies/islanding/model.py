"""The islanding MILP. Every objective is maximised."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from suc.studies.islanding.problem import Problem
from suc.studies.network.flow import add_flow
from suc.studies.network.grid import Grid

COSINE_PENALTY_MW = 0.1
SHUNT_PENALTY_MW = 0.1  # Enough that a shunt is opened only for a reason.
TIE_BREAK = 1e-3  # The worth of a MW of load under the objectives that do not count it.


def build_model(problem: Problem) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    _add_generators(model, problem)
    _add_loads(model, problem)
    _add_network(model, problem)
    _add_sections(model, problem)
    _add_objective(model, problem)
    return model


def switches(model: pyo.ConcreteModel, grid: Grid, buses: np.ndarray) -> list[Any]:
    """Return the binaries of the lines, shunts and generators that touch the buses marked true."""
    flow, touching = model.flow, buses[grid.lines.start] | buses[grid.lines.end]
    kinds = ((flow.closed, touching), (flow.shunt_closed, buses), (model.running, buses[grid.generators.bus]))
    return [switch for variable, chosen in kinds for index, switch in variable.items() if chosen[index]]


def _add_generators(model: pyo.ConcreteModel, problem: Problem) -> None:
    """A generator moves within its window or drops its real power; its reactive range stays either way (eq. 7)."""
    generators, floor, ceiling = problem.grid.generators, problem.floor_mw.tolist(), problem.max_mw.tolist()
    units = range(len(generators))
    model.running = pyo.Var(
        [unit for unit in units if not problem.must_run[unit] and not floor[unit] <= 0 <= ceiling[unit]],
        domain=pyo.Binary,
    )
    model.output_mw = pyo.Var(units)
    model.output_mvar = pyo.Var(units, bounds=lambda _, unit: (generators.min_mvar[unit], generators.max_mvar[unit]))
    model.windows = pyo.ConstraintList()
    for unit in units:
        on = model.running[unit] if unit in model.running else 1  # noqa: SIM401 - a Pyomo variable has no get
        model.windows.add(model.output_mw[unit] >= floor[unit] * on)
        model.windows.add(model.output_mw[unit] <= ceiling[unit] * on)


def _add_loads(model: pyo.ConcreteModel, problem: Problem) -> None:
    """Any share of a load may be shed, at its own power factor (eq. 8). A negative load earns nothing."""
    buses = problem.grid.buses
    model.served = pyo.Var(range(len(buses)), bounds=(0, 1), initialize=1)
    model.demand = {bus: mw for bus, mw in enumerate(buses.load_mw.tolist()) if mw > 0}
    model.supplied = pyo.Expression(expr=sum(mw * model.served[bus] for bus, mw in model.demand.items()))


def _add_network(model: pyo.ConcreteModel, problem: Problem) -> None:
    grid, request = problem.grid, problem.request

    def injections(outputs: pyo.Var, loads: np.ndarray) -> list[Any]:
        net = [-load * model.served[bus] for bus, load in enumerate(loads.tolist())]
        for unit, bus in enumerate(grid.generators.bus):
            net[bus] = net[bus] + outputs[unit]
        return net

    shunts = (grid.buses.shunt_mw != 0) | ((grid.buses.shunt_mvar != 0) & (request.model != "dc"))
    model.flow = pyo.Block()
    add_flow(
        model.flow,
        grid,
        injections(model.output_mw, grid.buses.load_mw),
        injections(model.output_mvar, grid.buses.load_mvar),
        form="dc" if request.model == "dc" else "relaxed",
        span=problem.span,
        switchable=range(len(grid.lines)),
        switchable_shunts=np.flatnonzero(shunts & request.switch_shunts).tolist(),
    )


def _add_sections(model: pyo.ConcreteModel, problem: Problem) -> None:
    """No closed line joins the sections (eq. 4), and no uncertain line stays closed in section 1 (eq. 9)."""
    lines, given = problem.grid.lines, problem.sections
    model.section = pyo.Var(
        range(len(problem.grid.buses)), domain=pyo.Binary, bounds=lambda _, bus: (given.get(bus, 0), given.get(bus, 1))
    )
    model.sectioning = pyo.ConstraintList()
    for line, closed in model.flow.closed.items():
        start, end = model.section[int(lines.start[line])], model.section[int(lines.end[line])]
        for near, far in ((start, end), (end, start)):
            model.sectioning.add(closed <= (1 - far if line in problem.uncertain else 1 + near - far))


def _add_objective(model: pyo.ConcreteModel, problem: Problem) -> None:
    request, penalties = problem.request, _penalties(model, problem)
    if request.objective == "expected-load":
        worth = _expected_load(model, request.survival) - penalties
    elif request.objective == "load":
        worth = model.supplied - penalties  # eq. 13
    elif request.objective == "movement":
        worth = -_movement(model, problem) - penalties - TIE_BREAK * (sum(model.demand.values()) - model.supplied)
    else:
        worth = TIE_BREAK * (model.supplied - sum(model.demand.values()) - penalties)
    if weight := request.coherency_weight or float(request.objective == "coherency"):
        worth -= weight * _coupling_cut(model, problem)
    model.worth = pyo.Expression(expr=worth)
    model.objective = pyo.Objective(expr=model.worth, sense=pyo.maximize)


def _expected_load(model: pyo.ConcreteModel, survival: float) -> Any:
    """Load in section 0 counts only by its chance of surviving (eq. 10)."""
    model.safe = pyo.Var(list(model.demand), bounds=(0, 1))
    model.safe_if_served = pyo.Constraint(list(model.demand), rule=lambda _, bus: model.safe[bus] <= model.served[bus])
    model.safe_if_apart = pyo.Constraint(list(model.demand), rule=lambda _, bus: model.safe[bus] <= model.section[bus])
    return survival * model.supplied + (1 - survival) * sum(mw * model.safe[bus] for bus, mw in model.demand.items())


def _total_size(block: pyo.Block, terms: list[tuple[float, Any]]) -> Any:
    """Return the weighted sum of the terms' absolute values, for an objective that wants it small."""
    block.size = pyo.Var(range(len(terms)), domain=pyo.NonNegativeReals)
    block.rows = pyo.Constraint(range(len(terms)), (1, -1), rule=lambda _, k, sign: block.size[k] >= sign * terms[k][1])
    return sum(weight * block.size[k] for k, (weight, _) in enumerate(terms))


def _movement(model: pyo.ConcreteModel, problem: Problem) -> Any:
    """Eq. 14."""
    model.movement = pyo.Block()
    moves = [(1.0, model.output_mw[unit] - mw) for unit, mw in enumerate(problem.before.output_mw.tolist())]
    return _total_size(model.movement, moves)


def _coupling_cut(model: pyo.ConcreteModel, problem: Problem) -> Any:
    """Eqs. 11 and 12."""
    model.parting = pyo.Block()
    pairs = [(weight, model.section[i] - model.section[j]) for (i, j), weight in problem.coupling.items() if weight]
    return _total_size(model.parting, pairs)


def _penalties(model: pyo.ConcreteModel, problem: Problem) -> Any:
    """Eq. 15, in MW."""
    request, flow, size = problem.request, model.flow, np.abs(problem.max_mw).tolist()
    cuts = sum(1 - closed for closed in flow.closed.values())
    trips = sum(size[unit] * (1 - running) for unit, running in model.running.items())
    return (
        request.line_penalty_pct / 100 * sum(model.demand.values()) * cuts
        + request.generator_penalty_pct / 100 * trips
        + SHUNT_PENALTY_MW * sum(1 - closed for closed in flow.shunt_closed.values())
        + (0 if request.model == "dc" else COSINE_PENALTY_MW * sum(flow.dip.values()))
    )
