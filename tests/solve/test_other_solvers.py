"""The gaps that other solvers record, against the optimum from HiGHS."""

import shutil

import numpy as np
import pytest

from suc.rolling.state import initial_state
from tests.cases import make_case, planner_for, unit


@pytest.mark.parametrize(("name", "program"), [("glpk", "glpsol"), ("scip", "scip"), ("cbc", "cbc")])
def test_a_solver_that_stops_at_the_gap_records_a_true_bound(name, program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    random = np.random.default_rng(0)
    clusters = {
        f"unit_{at}": unit(rated_mw=size, min_stable_mw=0.9 * size, no_load_cost=random.uniform(20, 30) * size)
        for at, size in enumerate(random.uniform(60, 300, 12))
    }
    clusters["base"] = unit(must_run=True, no_load_cost=5000)  # A constant in the objective, which the bound must hold.
    case = make_case(random.uniform(500, 1500, 4), clusters, lookahead_h=1)
    exact, gaps = planner_for(case, {"solver.method": "milp"}), []
    other = planner_for(case, {"solver.method": "milp", "solver.name": name, "solver.gap": 0.05})
    for hour in range(4):
        inputs = exact.inputs(hour, initial_state(case))
        plan = other.solver.solve(inputs)
        assert plan.bound <= exact.solver.solve(inputs).objective + 0.01
        gaps.append(plan.gap)
    assert 1e-4 < max(gaps) <= 0.05 + 1e-6
