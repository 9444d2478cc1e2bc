"""Cost curves, colder starts, ramps, initial states and deratings, each against a schedule worked out by hand."""

import pytest

import suc
from suc.errors import InputError
from tests import cases
from tests.cases import make_case, of, unit
from tests.random_cases import check_case
from tests.thermal_cases import thermal_case

PEAKER = unit(rated_mw=500, marginal_cost=100)


def beside_peaker(**settings):
    return {"base": unit(**{"marginal_cost": 10, **settings}), "peaker": PEAKER}


def base(result, variable="generation"):
    return of(result, variable, cluster="base")


def test_each_segment_has_its_own_cost_and_the_intercept_may_be_negative(run):
    fleet = beside_peaker(min_stable_mw=20, no_load_cost=-50, marginal_cost_above_mw={80: 120, 50: 30})
    result = run([40, 70, 100], fleet)
    assert base(result) == [40, 70, 80]
    assert of(result, "cost") == [350, -50 + 500 + 600, -50 + 500 + 900 + 2000]


def test_a_second_unit_starts_where_sharing_the_output_saves_its_no_load_cost(run):
    result = run([70, 90], beside_peaker(units=2, no_load_cost=500, marginal_cost_above_mw={50: 30}))
    assert base(result, "units_online") == [1, 2]
    assert of(result, "cost") == [500 + 500 + 600, 1000 + 900]


STARTS = {"min_stable_mw": 100, "marginal_cost": 0, "start_cost": 100, "start_cost_after_h": {2: 300, 4: 700}}


def test_a_start_costs_more_the_longer_the_unit_was_off(run):
    demand = [100, 0, 100, 0, 0, 100, 0, 0, 0, 100, 0, 0, 0, 0, 100]
    result = run(demand, beside_peaker(**STARTS, initial_online=0))
    assert [cost for cost in of(result, "cost") if cost] == [700, 100, 300, 300, 700]


@pytest.mark.parametrize("lookahead_h", [0, 4])
def test_one_stop_makes_only_one_start_warm(run, lookahead_h):
    fleet = beside_peaker(**STARTS, units=3, initial_online=1)
    result = run([100, 0, 300, 300, 300], fleet, lookahead_h=lookahead_h)
    assert of(result, "cost") == [0, 0, 100 + 2 * 700, 0, 0]
    assert result.objective[2 if lookahead_h == 0 else 0] == pytest.approx(1500)


@pytest.mark.parametrize(("cold", "online"), [(1900, [1, 0, 0, 1]), (2100, [1, 1, 0, 1])])
def test_a_unit_runs_on_where_that_keeps_its_next_start_warm(run, cold, online):
    fleet = beside_peaker(no_load_cost=2000, start_cost_after_h={2: cold}, initial_online=1)
    result = run([100, 0, 0, 100], fleet, lookahead_h=3)
    assert sorted(base(result, "units_online")) == sorted(online)
    assert result.cost.sum() == pytest.approx(6000 + min(cold, 2000))


def test_output_rises_and_falls_at_its_own_rates(run):
    fleet = beside_peaker(must_run=True, ramp_up_mw_per_h=10, ramp_down_mw_per_h=25, initial_mw=50)
    assert base(run([100, 100, 0, 0, 0], fleet)) == [60, 70, 45, 20, 0]


@pytest.mark.parametrize("units", [1, 3])
def test_units_start_and_stop_within_their_own_limits(run, units):
    ramps = {"ramp_mw_per_h": 30, "startup_ramp_mw": 25, "shutdown_ramp_mw": 60}
    fleet = beside_peaker(units=units, min_stable_mw=20, initial_online=0, initial_mw=20, min_up_h=3, **ramps)
    result = run([100 * units] * 5 + [0] * 4, fleet, lookahead_h=4)
    assert base(result)[:6] == [units * mw for mw in (25, 55, 85, 90, 60, 0)]


def test_a_unit_that_runs_for_one_hour_keeps_the_lower_limit(run):
    fleet = beside_peaker(units=2, min_stable_mw=40, startup_ramp_mw=70, shutdown_ramp_mw=50, initial_online=0)
    assert base(run([0, 200, 0, 0], fleet, lookahead_h=2)) == [0, 100, 0, 0]


def test_a_unit_above_its_shut_down_ramp_cannot_stop_in_the_first_hour(run):
    fleet = beside_peaker(min_stable_mw=40, shutdown_ramp_mw=50, initial_online=1, initial_mw=51)
    assert base(run([0, 0], fleet)) == [40, 0]


def test_reserve_must_be_within_the_ramp(run):
    fleet = beside_peaker(min_stable_mw=20, ramp_up_mw_per_h=30, startup_ramp_mw=35, initial_online=0, initial_mw=20)
    result = run([100] * 3, fleet, reserves={"spin": {"requirement_mw": 10, "providers": ["base"]}})
    assert base(result) == [25, 45, 65]


def test_the_time_in_state_counts_towards_the_minimum_times(run):
    times = {"min_up_h": 4, "min_down_h": 5, "initial_up_h": 2, "initial_down_h": 1}
    fleet = beside_peaker(units=2, initial_online=1, no_load_cost=1, **times)
    assert base(run([0] * 3 + [200] * 3, fleet), "units_online") == [1, 1, 0, 0, 1, 1]


@pytest.mark.parametrize(("hours_off", "cost"), [(1, 300), (2, 300), (3, 700)])
def test_the_time_in_state_counts_towards_a_cold_start(run, hours_off, cost):
    result = run([0, 100], beside_peaker(**STARTS, initial_online=0, initial_down_h=hours_off), lookahead_h=1)
    assert (of(result, "cost"), float(result.objective[0])) == ([0, cost], pytest.approx(cost))


@pytest.mark.parametrize("solver", [{}, {"method": "milp"}, {"whole_units": "committed"}])
def test_a_derating_applies_to_each_unit_online(solver):
    fleet = beside_peaker(units=3, no_load_cost=100, derating_mw="heat")
    result = cases.run({"a": [190, 190, 190], "heat": [0, 10, 50]}, fleet, lookahead_h=1, solver=solver)
    assert (base(result, "units_online"), base(result)) == ([2, 3, 3], [190, 190, 150])


def test_a_derating_outruns_the_ramp(run):
    fleet = beside_peaker(must_run=True, ramp_mw_per_h=10, initial_mw=100, derating_mw="heat")
    assert base(run({"a": [100] * 4, "heat": [30, 70, 0, 0]}, fleet)) == [70, 30, 40, 50]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"marginal_cost_above_mw": {50: 9}}, "marginal_cost_above_mw falls from 10 to 9 at 50"),
        ({"marginal_cost_above_mw": {150: 20}}, r"a segment from 150 MW, above what a unit generates \(100\)"),
        ({"start_cost_after_h": {2: 9, 5: 8}}, "start_cost_after_h falls from 9 to 8 at 5"),
        ({"min_stable_mw": 30, "startup_ramp_mw": 20}, r"startup_ramp_mw is 20, below min_stable_mw \(30\)"),
        ({"initial_online": 1, "initial_mw": 101}, "initial_mw is 101, above"),
        ({"initial_down_h": 3}, "initial_down_h is given, so initial_online must say"),
        ({"min_stable_mw": 30, "derating_mw": 80}, "derating_mw is 80, which leaves a unit less than"),
        ({"min_stable_mw": 30, "derating_mw": "a"}, "a is 80 at .*clusters.base.derating_mw .* from 0 to 70"),
    ],
)
def test_settings_at_odds_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        suc.run(make_case([80], beside_peaker(**settings)))


@pytest.mark.parametrize(
    ("rule", "settings"),
    [
        ("ramp_up", {"ramp_up_mw_per_h": 39}),
        ("ramp_down", {"ramp_down_mw_per_h": 29}),
        ("ramp_down", {"ramp_down_mw_per_h": 30, "shutdown_ramp_mw": 70, "initial_mw": 91}),
        ("startup_ramp", {"startup_ramp_mw": 79}),
        ("shutdown_ramp", {"shutdown_ramp_mw": 69}),
        ("min_up", {"min_up_h": 5, "initial_up_h": 1}),
        ("cost", {"marginal_cost_above_mw": {90: 11}}),
        ("cost", {"start_cost_after_h": {1: 5}}),
    ],
)
def test_the_audit_holds_a_schedule_to_each_setting(rule, settings):
    settled = {"min_stable_mw": 50, "initial_online": 1}
    demand = [60, 100, 70, 0, 80]
    result = cases.run(demand, beside_peaker(**settled))
    stricter = make_case(demand, beside_peaker(**settled | settings))
    verdict = suc.verify(result.assign_attrs(case=stricter.model_dump_json()))
    assert {breach.rule for breach in verdict.breaches} == {rule}


def test_the_audit_counts_the_hours_off_before_the_run():
    result = cases.run([50], beside_peaker(initial_online=0))
    stricter = make_case([50], beside_peaker(initial_online=0, initial_down_h=2, min_down_h=3))
    assert [one.rule for one in suc.verify(result.assign_attrs(case=stricter.model_dump_json())).breaches] == [
        "min_down"
    ]


@pytest.mark.parametrize("seed", range(4))
def test_random_fleets_pass_the_audit_by_both_methods(seed):
    check_case(thermal_case(seed))
