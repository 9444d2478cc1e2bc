"""Any cluster can be a contingency: one of its online units trips."""

from itertools import product

import numpy as np
import pytest

import suc
from suc.frequency.respond import respond_to
from suc.results.dataset import case_of
from tests.cases import audited, loss_of, make_case, of, unit


def trip(**limits):
    return loss_of(1, **limits) | {"contingencies": {"trip": {"cluster": "gas"}}}


def battery(most):
    offer = {"pfr": {"max_mw": most, "cost": 1}}
    return {"battery": {"region": "a", "power_mw": most, "energy_mwh": 0, "response": offer, "response_hold_h": 0}}


SPINNING = {"spinning": unit(must_run=True, condenser=True, inertia_s=20)}


def test_the_loss_is_one_online_units_share_and_nothing_when_none_is_online(run):
    gas = unit(units=5, min_stable_mw=20, no_load_cost=500, inertia_s=5)
    result = run([0, 30, 150, 480], {"gas": gas, **SPINNING}, storage=battery(100), security=trip(qss_limit_hz=0.5))
    assert of(result, "units_online", cluster="gas") == [0, 1, 2, 5]
    assert of(result, "loss") == of(result, "pfr") == [0, 30, 75, 96]
    assert of(result, "rocof") == pytest.approx([0, 25 * 30 / 2000, 25 * 75 / 2500, 25 * 96 / 4000], abs=1e-4)
    assert not result["tightenings"].any()


def test_more_units_run_to_make_the_loss_smaller(run):
    """With n units, 25 × (120 / n) ≤ 500 × (n − 1) first holds at n = 3."""
    gas = unit(units=6, no_load_cost=500, inertia_s=5)
    result = run([120], {"gas": gas}, security=trip(rocof_limit_hz_per_s=1))
    assert of(result, "units_online") == [3] and of(result, "rocof") == [1]


def test_the_unit_takes_its_share_of_the_response(run):
    """Three units lose 40 MW and keep at most 2 × 15. Four lose 30 MW, and hold 40 so as to keep 30."""
    gas = unit(units=6, no_load_cost=500, inertia_s=5, pfr_max_mw=15)
    result = run([120], {"gas": gas}, security=trip(qss_limit_hz=0.5))
    assert of(result, "units_online") == [4] and of(result, "pfr") == [40]


def test_a_must_run_cluster_may_have_outages(run):
    gas = unit(units=3, must_run=True, available_units="fit", inertia_s=5)
    series = {"a": [90, 90, 0], "fit": [3, 1, 0]}
    result = run(series, {"gas": gas, **SPINNING}, storage=battery(100), security=trip(qss_limit_hz=0.5))
    assert of(result, "loss") == of(result, "pfr") == [30, 90, 0]


def test_a_cluster_of_no_units_loses_nothing(run):
    clusters = {"gas": unit(units=0, inertia_s=5), "coal": unit()}
    result = run([50], clusters, security=trip(rocof_limit_hz_per_s=1, qss_limit_hz=0.5))
    assert of(result, "loss") == [0] and of(result, "security_shortfall") == [0]


def test_a_large_cluster_is_secured_with_a_little_to_spare(run):
    """21 units take the row of 22: each is counted 60 × 21 / 22 MW below its rating, where it is 60 below."""
    gas = unit(units=30, must_run=True, available_units="fit", inertia_s=5)
    result = run({"a": [840], "fit": [21]}, {"gas": gas}, storage=battery(100), security=trip(qss_limit_hz=0.5))
    assert of(result, "loss") == [40] and result["pfr"].item() == pytest.approx(100 - 60 * 21 / 22)


@pytest.mark.parametrize("seed", range(6))
def test_the_cost_is_the_least_over_every_count(run, seed):
    random = np.random.default_rng(seed)
    units, least, each, idle = (int(random.integers(*span)) for span in ((2, 9), (0, 40), (0, 30), (20, 200)))
    demand = random.uniform(least, 70 * units, 3).round()
    gas = unit(units=units, min_stable_mw=least, no_load_cost=idle, inertia_s=5, pfr_max_mw=each, pfr_slope=1)
    result = run(demand, {"gas": gas, **SPINNING}, storage=battery(100), security=trip(qss_limit_hz=0.5))
    best = np.full(3, np.inf)
    for (hour, load), count in product(enumerate(demand), range(1, units + 1)):
        if least <= (share := load / count) <= 100:
            best[hour] = min(best[hour], idle * count + max(0, share - (count - 1) * min(each, 100 - share)))
    assert (result["cost"] + result["service_cost"]).values == pytest.approx(best, abs=0.2)


@pytest.fixture(scope="module")
def fitted():
    gas = unit(units=8, min_stable_mw=10, no_load_cost=300, marginal_cost=20, inertia_s=8, pfr_max_mw=25)
    return audited(make_case([150, 260], {"gas": gas}, lookahead_h=1, security=trip(nadir_limit_hz=0.8)))


@pytest.mark.parametrize("solver", [{"method": "milp"}, {"node_limit": 0}])
def test_a_fitted_nadir_holds_by_every_method(fitted, solver):
    result = audited(case_of(fitted), {f"solver.{key}": value for key, value in solver.items()})
    assert of(result, "units_online") == of(fitted, "units_online")
    assert result["nadir"].min() > 0.75 and not result["penalty_cost"].any()


def test_respond_and_the_plots_lose_one_unit(fitted):
    answer = respond_to(case_of(fitted), "trip", np.array([2800.0]), np.array([[100.0]]), np.array([0.0]), 40)
    assert answer["rocof_hz_per_s"]["a"] == pytest.approx(25 * 40 / 2000)
    assert answer["nadir_hz"]["a"] == pytest.approx(50 * 40**2 * 10 / (4 * 2000 * 100))
    lowest = np.nanmin(suc.plot.frequency(fitted, 0).lines[0].get_ydata())
    assert lowest == pytest.approx(50 - fitted["nadir"][0].item(), abs=1e-4)
    assert "Fitted boundary" in [text.get_text() for text in suc.plot.boundary(fitted).get_legend().get_texts()]
