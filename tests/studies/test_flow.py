"""The linearised flow, the true AC check and the solver wrapper, against PYPOWER and the islanding paper."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypower.api import case9, case14, ext2int, makeYbus, ppoption, rundcpf, runpf

from suc.errors import RunError
from suc.studies.network.ac_check import check_ac, optimal_flow
from suc.studies.network.ac_program import Circuit
from suc.studies.network.flow import add_flow, end_power, loose_lines
from suc.studies.network.grid import build_grid, load_grid
from suc.studies.network.solver import solve

QUIET = ppoption(VERBOSE=0, OUT_ALL=0)


def awkward_case():
    """The 14-bus case has taps and a capacitor; this one has a phase shift and a resistive shunt too."""
    case = case14()
    case["branch"][7, 9], case["bus"][4, 4] = 4, 3
    case["bus"][:, 11:13], case["gen"][:, 3:5] = (1.2, 0.8), (200, -200)
    return case


def flow_model(grid, **options):
    """Minimise the linear part of the generators' cost."""
    units, model = grid.generators, pyo.ConcreteModel()
    model.p = pyo.Var(range(len(units)), bounds=lambda _, k: (units.min_mw[k], units.max_mw[k]))
    model.q = pyo.Var(range(len(units)), bounds=lambda _, k: (units.min_mvar[k], units.max_mvar[k]))
    injections = [
        [sum(output[k] for k in output if units.bus[k] == bus) - load for bus, load in enumerate(loads)]
        for output, loads in ((model.p, grid.buses.load_mw), (model.q, grid.buses.load_mvar))
    ]
    model.flow = pyo.Block()
    add_flow(model.flow, grid, *injections, **options)
    model.cost = pyo.Objective(expr=sum(units.cost[k, 5] * model.p[k] for k in model.p))
    return model


def values(component):
    return np.array([pyo.value(item) for item in component.values()])


def test_table_1_the_error_of_each_term():
    near, far, angle = np.meshgrid(*[np.linspace(0.95, 1.05, 11)] * 2, np.radians(np.linspace(-40, 40, 81)))
    square, _ = end_power(1, 0, near, far, angle, 0)
    cosine, _ = end_power(0, 1, near, far, angle, 1 - np.cos(angle))
    sine, _ = end_power(0, 1j, near, far, np.sin(angle), 0)
    flat, _ = end_power(0, 1, 1, 1, angle, 0)
    small, _ = end_power(0, 1j, 1, 1, angle, 0)
    errors = [
        near**2 - square,
        near * far * np.cos(angle) - cosine,
        near * far * np.sin(angle) - sine,
        np.cos(angle) - flat,
        np.sin(angle) - small,
    ]
    assert [np.abs(error).max() for error in errors] == pytest.approx(
        [0.0025, 0.0253, 0.0659, 0.2340, 0.0553], abs=5e-5
    )


@given(st.floats(0, 0.1), st.floats(0.01, 0.5), st.floats(0, 0.5), st.floats(0.9, 1.1), st.floats(-0.3, 0.3))
def test_the_admittances_are_matpowers(resistance, reactance, charging, tap, shift):
    case = case14()
    case["branch"][3, [2, 3, 4, 8, 9]] = resistance, reactance, charging, tap, np.degrees(shift)
    ours, case = Circuit(build_grid("case", case)).admittance, ext2int(case)
    assert abs(ours - makeYbus(100, case["bus"], case["branch"])[0]).max() < 1e-9


@pytest.mark.filterwarnings("ignore:the matrix subclass")
@pytest.mark.parametrize(("form", "tolerance"), [("dc", 1e-6), ("relaxed", 4.0), ("exact", 4.0)])
def test_the_flow_follows_pypowers_power_flow(form, tolerance):
    case = awkward_case()
    case["gen"][:, 5] = 1.01
    grid, truth = build_grid("case", case), (rundcpf if form == "dc" else runpf)(case, QUIET)[0]
    model = flow_model(grid, form=form, span=np.radians(12))
    for unit, bus in enumerate(grid.generators.bus):
        if unit:
            model.p[unit].fix(case["gen"][unit, 1])
        if form != "dc":
            model.flow.voltage[bus].fix(1.01)
    model.cost.expr += 0 if form == "dc" else 1e4 * sum(model.flow.dip.values())
    assert solve(model).status == "optimal"
    for name, column in {"p_start": 13, "p_end": 15, **({} if form == "dc" else {"q_start": 14, "q_end": 16})}.items():
        assert values(model.flow.component(name)) == pytest.approx(truth["branch"][:, column], abs=tolerance)
    if form != "dc":
        assert values(model.flow.voltage) == pytest.approx(truth["bus"][:, 7], abs=0.003)
        assert model.p[0].value == pytest.approx(truth["gen"][0, 1], abs=1)


@pytest.mark.parametrize("form", ["dc", "relaxed"])
def test_a_switched_line_or_shunt_acts_as_a_fixed_one(form):
    grid = build_grid("case", awkward_case())
    without = replace(grid, buses=replace(grid.buses, shunt_mw=np.zeros(14)))
    fixed = flow_model(without, form=form, out=[2, 7])
    assert not any(variable.is_integer() for variable in fixed.component_data_objects(pyo.Var))
    switched = flow_model(grid, form=form, switchable=range(20), switchable_shunts=[4, 8])
    for line, closed in switched.flow.closed.items():
        closed.fix(line not in (2, 7))
    switched.flow.shunt_closed[4].fix(0)
    switched.flow.shunt_closed[8].fix(1)
    assert solve(switched).objective == pytest.approx(solve(fixed).objective, rel=1e-7)
    assert pyo.value(switched.flow.p_end[7]) == pytest.approx(0, abs=1e-6)


def test_only_the_exact_form_sees_that_surplus_power_has_nowhere_to_go():
    case = case9()
    case["gen"][:, 9] = 112  # 336 MW, for a load of 315 MW
    grid = build_grid("case", case)
    relaxed = flow_model(grid, span=0.3, pieces=4, limit="none")
    assert solve(relaxed).found
    assert loose_lines(relaxed.flow)
    assert solve(flow_model(grid, form="exact", span=0.3, pieces=4, limit="none")).status == "infeasible"
    assert "too much" in check_ac(grid).violation


@pytest.mark.parametrize(("form", "limit"), [("dc", "loss"), ("relaxed", "loss"), ("relaxed", "apparent")])
def test_a_rating_binds(form, limit):
    case = case14()
    case["branch"][0, 5] = 100
    grid, flows = build_grid("case", case), []
    for choice in ("none", limit):
        model = flow_model(grid, form=form, limit=choice, span=0.15)
        model.cost.expr = -model.p[0]
        solve(model)
        flows.append(pyo.value(model.flow.p_start[0]))
    assert flows[0] > 150
    assert 90 < flows[1] < (110 if (form, limit) == ("relaxed", "loss") else 100.001)


@pytest.mark.parametrize(
    ("name", "cost"), [("case9", 5296.69), ("case30", 576.89), ("case118", 129660.69), ("case300", 719725.08)]
)
def test_the_optimal_flow_has_matpowers_cost(name, cost):
    grid = load_grid(name)
    point = optimal_flow(grid)
    assert point.feasible
    assert sum(map(grid.generators.cost_per_h, range(99), point.output_mw)) == pytest.approx(cost, abs=0.02)


def test_a_feasible_point_is_a_newton_power_flow():
    case = awkward_case()
    grid = build_grid("case", case)
    point = check_ac(grid, out=[3], shunts_out=[8], target_mw=grid.generators.output_mw)
    case["branch"][3, 10] = case["bus"][8, 5] = 0
    case["gen"][:, 1], case["gen"][:, 5] = point.output_mw, point.voltage[grid.generators.bus]
    truth = runpf(case, QUIET)[0]
    assert point.feasible
    assert point.voltage == pytest.approx(truth["bus"][:, 7], abs=1e-6)
    assert point.output_mw == pytest.approx(truth["gen"][:, 1], abs=1e-3)
    assert point.flow_mva[1].imag == pytest.approx(truth["branch"][:, 16], abs=1e-3)


def test_an_island_with_no_generator_is_dead_and_its_load_is_not_forgotten():
    grid = load_grid("case9")
    assert check_ac(grid, out=[1, 2]).violation == "bus 5 has 90 MW too little"
    point = check_ac(grid, out=[1, 2], load_value=np.ones(9))
    assert point.feasible
    assert point.voltage[4] == 0
    assert point.served @ grid.buses.load_mw == pytest.approx(225, abs=0.01)


def test_the_solver_tells_a_solution_from_none():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.Binary)
    model.weight = pyo.Constraint(expr=3 * model.x[0] + 4 * model.x[1] + 5 * model.x[2] <= 8)
    model.worth = pyo.Objective(expr=10 + 4 * model.x[0] + 5 * model.x[1] + 7 * model.x[2], sense=pyo.maximize)
    outcome = solve(model)
    assert (outcome.objective, outcome.bound, values(model.x).tolist()) == (21, 21, [1, 0, 1])
    with pytest.raises(RunError, match="option thread_count"):
        solve(model, options={"thread_count": 2})
    model.all = pyo.Constraint(expr=sum(model.x.values()) == 3)
    assert solve(model).status == "infeasible"
    stopped = solve(flow_model(load_grid("case14"), form="exact"), time_limit_s=0)
    assert (stopped.status, stopped.found) == ("time_limit", False)
