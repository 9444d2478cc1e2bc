"""The LPs that leave rows or columns out have the whole LP's optimum."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from suc.rolling.state import initial_state
from suc.solve.highs import Lp
from suc.solve.lazy_rows import LazyRows
from suc.solve.matrix import Instance
from suc.solve.unpenalised import Unpenalised
from tests.cases import make_case, planner_for, unit


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_rows_that_were_set_aside_come_back_when_they_bind(seed):
    random = np.random.default_rng(seed)
    rows, cost = np.kron(np.eye(3), random.uniform(0.1, 1, (5, 4))), random.uniform(1, 2, 12)
    lp = LazyRows(sparse.csr_array(rows))
    for hour in range(4):
        least = random.uniform(1, 5, 15) * (hour > 0 or np.arange(15) % 5 == 0)
        lp.load(Instance(np.zeros(12), np.full(12, 99.0), least, np.full(15, np.inf), cost, 0, np.zeros(0)))
        found = lp.solve()
        assert found.objective == pytest.approx(linprog(cost, -rows, -least).fun)
        assert (rows @ found.columns >= least - 1e-6).all()
        assert lp.row_duals() @ least == pytest.approx(found.objective)
        assert hour or len(lp.tight_rows()) == 3


@pytest.mark.parametrize(("demand", "cost", "answers"), [(50, 10, True), (500, 10, False), (50, 2000, False)])
def test_penalties_stay_out_only_where_none_would_pay(demand, cost, answers):
    case = make_case([demand] * 2, {"gas": unit(rated_mw=100, marginal_cost=cost)}, penalties={"load_shed": 1000})
    planner = planner_for(case)
    matrix, instance = planner.solver.matrix, planner.solver.instance(planner.inputs(0, initial_state(case)))
    (whole := Lp(matrix.rows)).load(instance)
    found = Unpenalised(matrix).relax(instance)
    assert (found is not None) == answers
    assert not answers or found.objective == pytest.approx(whole.solve().objective)
