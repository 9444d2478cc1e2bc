"""`forecast.commit_h`: several hours from one plan."""

import numpy as np
import pytest

import suc
from suc.errors import InputError
from suc.execution.seams import Parts, work
from suc.frequency.limits import fit_limits
from suc.rolling.inputs import prepare_inputs
from suc.rolling.loop import make_planner
from suc.rolling.planner import Planner
from suc.rolling.recorded_hours import RecordedHours
from tests.cases import FREQUENCY_RULES, audited, everything, loss_of, make_case, of, run, unit
from tests.execution.runs import CASE, assert_same_decisions, before_each_hour, fail_at
from tests.random_cases import random_case
from tests.thermal_cases import HOURS, thermal_case

SOLVERS = [{"whole_units": "all"}, {"whole_units": "committed"}, {"method": "milp"}]
FIVE_HOURS = {"forecast.commit_h": 5, "forecast.lookahead_h": 6, "forecast.quantiles": [0.5], "solver.checkpoint_h": 12}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("commit_h", "online", "cost"), [(1, [1, 1, 1, 1], 2400), (2, [1, 0, 0, 0], 11_100)])
def test_a_plan_is_kept_though_a_later_one_would_see_further(solver, commit_h, online, cost):
    """Hour 2 is idle. Planned with hour 1 alone, coal stops to save 100 and then rests, and oil gives 100 MWh at 100.

    Planned with hour 3, it stays on: 4 × 100 of no-load and 200 MWh at 10.
    """
    coal = unit(no_load_cost=100, marginal_cost=10, min_down_h=4, initial_online=1)
    result = run(
        [100, 0, 50, 50],
        {"coal": coal, "oil": unit(marginal_cost=100)},
        lookahead_h=1,
        forecast={"commit_h": commit_h},
        solver=solver,
    )
    assert of(result, "units_online", cluster="coal") == online
    assert result["cost"].sum() == pytest.approx(cost)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_start_is_ordered_inside_the_committed_hours(solver):
    coal = unit(no_load_cost=100, marginal_cost=10, start_cost=50, start_time_h=2, initial_online=0)
    clusters = {"coal": coal, "oil": unit(marginal_cost=100)}
    result = run([20, 0, 0, 80], clusters, lookahead_h=3, forecast={"commit_h": 4}, solver=solver)
    assert of(result, "units_ordered", cluster="coal") == [0, 1, 0, 0]
    assert of(result, "cost") == [2000, 0, 0, 950]
    assert of(result, "objective") == pytest.approx([2950] * 4, abs=0.01)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_wrong_forecast_is_met_by_the_committed_units_and_the_quick_ones(solver, monkeypatch):
    """The plan expects 100 MW in hour 2 and commits one coal unit. 180 MW come, so oil gives 80 while coal idles."""
    inputs = Planner.inputs

    def mistaken(self, hour, state):
        found = inputs(self, hour, state)
        found["demand"][1:] = 100
        return found

    monkeypatch.setattr(Planner, "inputs", mistaken)
    coal = unit(units=2, no_load_cost=100, marginal_cost=10, min_up_h=2, initial_online=1)
    clusters = {"coal": coal, "oil": unit(marginal_cost=100)}
    result = run([100, 180, 180], clusters, lookahead_h=1, forecast={"commit_h": 2}, solver=solver)
    assert of(result, "units_online", cluster="coal") == [1, 1, 2]
    assert of(result, "cost") == [1100, 9100, 2000]


def test_committed_units_give_way_to_security(monkeypatch):
    """A fault that the plan did not foresee needs 1,500 MW·s at 1 Hz/s, which is three units."""
    inputs = Planner.inputs

    def mistaken(self, hour, state):
        found = inputs(self, hour, state)
        found["loss_size"][1:] = 1
        return found

    monkeypatch.setattr(Planner, "inputs", mistaken)
    security = loss_of("trip_mw", rocof_limit_hz_per_s=1)
    gas = unit(units=4, no_load_cost=100, inertia_s=5, min_up_h=2, initial_online=1)
    series = {"a": [90, 90], "trip_mw": [1, 59]}
    result = run(series, {"gas": gas}, lookahead_h=1, forecast={"commit_h": 2}, security=security)
    assert of(result, "units_online") == [1, 3] and result["secure"].all()


def test_every_committed_hour_is_simulated_and_priced():
    """RoCoF is 50 × 59 / (2 × 500 × units), and a MWh more costs the marginal unit's 10."""
    gas = unit(units=5, no_load_cost=100, marginal_cost=10, inertia_s=5, start_cost=1)
    security = loss_of(59, rocof_limit_hz_per_s=1)
    result = run([90, 350, 450], {"gas": gas}, lookahead_h=2, forecast={"commit_h": 3}, security=security, prices=True)
    assert of(result, "units_online") == [3, 4, 5]
    assert of(result, "rocof") == pytest.approx([2.95 / 3, 2.95 / 4, 2.95 / 5], abs=1e-3)
    assert result["energy_price"].values[:, 0, 0] == pytest.approx([10] * 3)


@pytest.mark.parametrize("solver", SOLVERS)
def test_stores_keep_their_rules_in_later_hours(solver):
    """In a surplus it pays to go both ways at once, and spinning units would split between pumping and generating."""
    lossy = {"region": "a", "power_mw": 40, "energy_mwh": 30, "charge_efficiency": 0.5}
    storage = {"cell": lossy, "lake": lossy | {"units": 2, "inertia_s": 20, "min_stable_mw": 5}}
    gas = unit(must_run=True, min_stable_mw=80, inertia_s=5)
    sections = {"storage": storage, "security": loss_of(1, min_inertia_mws=1300), "solver": solver}
    result = run([100, 20, 20, 90], {"gas": gas}, lookahead_h=3, forecast={"commit_h": 4}, **sections)
    assert not ((result["storage_charge"] > 0) & (result["storage_discharge"] > 0)).any()
    assert of(result, "storage_spinning", storage="lake") == [2] * 4


def check_thermal(seed):
    rolling = {"forecast.commit_h": 3, "forecast.lookahead_h": 3, "forecast.quantiles": [0.5]}
    audited(thermal_case(seed), rolling | {"solver.whole_units": ["all", "committed"][seed % 2]})
    single = {"forecast.commit_h": HOURS, "forecast.lookahead_h": HOURS - 1, "forecast.model": "perfect"}
    block, milp = (audited(thermal_case(seed, solver=solver), single).isel(time=0) for solver in SOLVERS[1:])
    best, noise = milp["objective"].item(), 0.01 + 1e-6 * abs(milp["objective"].item())
    assert -noise <= block["objective"] - best <= block["mip_gap"] * abs(block["objective"]) + noise


def check_secured(seed):
    settings = {"forecast.commit_h": 3, "forecast.lookahead_h": 3, "forecast.quantiles": [0.5]}
    settings |= {"security.model": "uniform", "solver.whole_units": ["all", "committed"][seed % 2]}
    result = suc.run(random_case(seed), overrides=settings)
    short = result.time[(result.security_shortfall > 0) & ~result.secure].to_index()
    assert not [one for one in suc.verify(result).breaches if one.rule not in FREQUENCY_RULES or one.hour not in short]


@pytest.mark.parametrize("seed", range(8))
def test_random_thermal_fleets_pass_the_audit_with_true_gaps(seed):
    check_thermal(seed)


@pytest.mark.parametrize("seed", [22, 23, 26, 45])
def test_random_secured_systems_pass_the_audit(seed):
    check_secured(seed)


@pytest.mark.parametrize("start_time_h", [0, 2])
def test_units_trip_inside_the_committed_hours(start_time_h):
    """In some hours one unit fails as another is repaired, so the number available is as the plan foresaw."""
    timed = {"min_up_h": 2, "min_down_h": 2, "start_cost": 50, "start_time_h": start_time_h, "initial_online": 3}
    gas = unit(units=8, no_load_cost=100, marginal_cost=10, forced_outage_pct=30, repair_h=2, **timed)
    clusters = {"gas": gas, "oil": unit(rated_mw=500, marginal_cost=100)}
    result = run([250, 330, 180] * 12, clusters, lookahead_h=7, forecast={"commit_h": 6}).sel(cluster="gas")
    assert result["units_tripped"][1:][np.diff(result["units_available"]) == 0].any()


def test_a_plan_that_foresaw_its_hours_is_solved_once(monkeypatch):
    attempts, attempt = [], Planner._attempt
    monkeypatch.setattr(Planner, "_attempt", lambda *given: attempts.append(given[1]) or attempt(*given))
    audited(everything(forecast={"model": "perfect", "commit_h": 3}))
    assert attempts == [0, 3]


@pytest.mark.parametrize(("slow", "again"), [(False, 10), (True, 15)])
def test_a_run_resumes_at_the_start_of_a_plan(slow, again, tmp_path, monkeypatch):
    options, planned = {"hours": 22, "overrides": FIVE_HOURS}, []
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        fail_at(patch.setattr, 17, KeyboardInterrupt())
        suc.run(CASE, tmp_path / "run.nc", **options)
    with monkeypatch.context() as patch:
        patch.setattr("suc.rolling.loop.LONGEST_LOSS_S", 0 if slow else np.inf)
        before_each_hour(patch.setattr, planned.append)
        resumed = suc.run(CASE, tmp_path / "run.nc", resume=True, **options)
    assert planned == list(range(again, 22)) and suc.verify(resumed).passed
    if not slow:
        assert_same_decisions(resumed, suc.run(CASE, **options))


def test_parts_and_seams_hold_whole_plans():
    inputs = prepare_inputs(suc.load_case(CASE, FIVE_HOURS), hours=42)
    limits = fit_limits(inputs.case, inputs.profiles)
    planner, parts = make_planner(inputs, limits), Parts(RecordedHours(inputs, limits), workers=3)
    while jobs := list(iter(parts.next_job, None)):
        for job in reversed(jobs):
            parts.accept(job, *work(planner, inputs, job))
    assert parts.starts == [0, 10, 20, 30, 40] and parts.replanned % 5 in (0, 2) and parts.replanned
    assert suc.verify(parts.recorded.dataset()).passed and parts.recorded.done == 42


@pytest.mark.parametrize(
    ("forecast", "message"),
    [({"commit_h": 4}, "set lookahead_h to 3 or more"), ({"commit_h": 2, "model": "simulated"}, "a single branch")],
)
def test_a_commitment_that_no_plan_can_make_is_refused(forecast, message):
    with pytest.raises(InputError, match=message):
        make_case([1], {"gas": unit()}, lookahead_h=2, forecast=forecast)
