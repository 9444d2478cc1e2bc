"""Operating reserves, and the least output of renewables, against hand calculations."""

import pytest

import suc
from tests.cases import audited, breaches_after, loss_of, make_case, of, unit

COAL = unit(marginal_cost=10)
GAS = unit(marginal_cost=50, min_stable_mw=20, no_load_cost=100)
WIND = {"region": "a", "capacity_mw": 100, "profile": "wind"}


def test_a_reserve_starts_a_unit_in_the_hours_that_need_it(run):
    series = {"a": [90, 90, 90], "need": [10, 30, 140]}
    result = run(series, {"coal": COAL, "gas": GAS}, reserves={"spin": {"requirement_mw": "need"}})
    assert of(result, "units_online", cluster="gas") == [0, 1, 1]
    assert of(result, "cost") == [900, 1800, 1800]
    assert of(result, "reserve_shortfall") == [0, 0, 30] and of(result, "penalty_cost") == [0, 0, 30 * 3000]


def test_a_downward_reserve_keeps_output_above_the_minimum(run):
    reserves = {"foot": {"requirement_mw": 15, "direction": "down", "providers": ["gas"]}}
    result = run([90], {"coal": COAL, "gas": GAS}, reserves=reserves)
    assert of(result, "generation", cluster="gas") == [35]


def test_a_downward_reserve_is_not_held_by_overgenerating(run):
    result = run([25], {"gas": GAS}, reserves={"foot": {"requirement_mw": 15, "direction": "down"}})
    assert of(result, "overgeneration") == [0] and of(result, "reserve_shortfall") == [10]


def test_reserve_and_response_share_the_headroom(run):
    """20 MW of response at a slope of a half takes 40 MW of room, and the reserve 25 more."""
    clusters = {"coal": COAL | {"pfr_max_mw": 50, "pfr_slope": 0.5, "inertia_s": 5}, "gas": GAS}
    reserves = {"spin": {"requirement_mw": 25, "providers": ["coal"]}}
    result = run([90], clusters, reserves=reserves, security=loss_of(20, qss_limit_hz=0.5))
    assert of(result, "generation", cluster="coal") == [35]


def test_a_regional_reserve_has_the_price_of_the_energy_that_it_displaces():
    clusters = {"coal": COAL, "gas": unit(region="b", marginal_cost=50)}
    reserves = {"local": {"requirement_mw": 30, "regions": ["a"]}, "idle": {"requirement_mw": 0}}
    corridors = {"ab": {"from": "a", "to": "b"}}
    result = audited(make_case({"a": [100], "b": [0]}, clusters, corridors=corridors, reserves=reserves, prices=True))
    assert of(result, "generation", cluster="coal") == [70]
    assert result["reserve_price"].values[0, 0] == pytest.approx([40, 0], abs=0.01)
    account = suc.summarise(result)["prices"]["fixed"]["clusters"]["coal"]
    assert [account["reserve_revenue"], account["revenue"]] == pytest.approx([30 * 40, 70 * 50 + 30 * 40], abs=1)


def test_a_unit_holds_only_what_it_can_ramp_to(run):
    reserves = {"spin": {"requirement_mw": 30, "delivery_min": 10, "shortfall_cost": 7}}
    result = run([50], {"coal": COAL | {"units": 2, "ramp_mw_per_h": 60}}, reserves=reserves)
    assert of(result, "reserve_shortfall") == [10] and of(result, "penalty_cost") == [70]


@pytest.mark.parametrize(("direction", "hold_h", "held"), [("up", 2, 8), ("up", 0, 30), ("down", 1, 25)])
def test_a_store_holds_what_its_power_and_its_energy_allow(run, direction, hold_h, held):
    store = {"region": "a", "power_mw": 30, "energy_mwh": 40, "charge_efficiency": 0.8, "discharge_efficiency": 0.8}
    reserves = {"spare": {"requirement_mw": 50, "direction": direction, "hold_h": hold_h, "providers": ["store"]}}
    result = run([100], {"coal": COAL}, storage={"store": store}, reserves=reserves)
    assert of(result, "provider_reserve", provider="store") == [held]


def test_renewables_hold_reserve_only_when_listed(run):
    series, renewables = {"a": [150], "wind": [0.6]}, {"farm": WIND | {"technology": "wind"}}
    for providers, missing in ([], 15), (["wind"], 15), (["wind", "coal"], 15):
        reserves = {"spin": {"requirement_mw": 25, "providers": providers}}
        result = run(series, {"coal": COAL}, renewables=renewables, reserves=reserves)
        assert of(result, "reserve_shortfall") == [missing]
        assert of(result, "curtailment") == [10 if providers == ["wind"] else 0]


def test_a_renewable_gives_its_minimum_or_all_that_it_has(run):
    series = {"a": [100] * 3, "wind": [0.8, 0.8, 0.3], "least": [0, 50, 50]}
    paid = {"coal": unit(marginal_cost=-5)}
    assert of(run(series, paid, renewables={"farm": WIND | {"min_output_mw": "least"}}), "generation") == [100, 50, 70]
    assert of(run(series, paid, renewables={"farm": WIND | {"min_output_mw": 40}}), "generation") == [60, 60, 70]


def test_the_audit_finds_reserve_that_is_missing_or_has_no_room():
    reserves = {"spin": {"requirement_mw": 30, "providers": ["coal"]}}
    renewables = {"farm": WIND | {"min_output_mw": 10}}
    case = make_case({"a": [120], "wind": [0.1]}, {"coal": COAL, "gas": GAS}, reserves=reserves, renewables=renewables)
    result = audited(case)
    assert breaches_after(result, provider_reserve=[25, 0]) == {"reserve": 5}
    assert breaches_after(result, provider_reserve=[34, 0]) == {"reserve_headroom": 4}
    assert breaches_after(result, provider_reserve=[27, 3]) == {"reserve_provider": 3}
    assert breaches_after(result, reserve_required=28) == {"input": 2}
    assert breaches_after(result, plant_curtailment=6)["renewable_minimum"] == 6


@pytest.mark.parametrize(
    ("reserve", "message"),
    [
        ({"requirement_mw": -5}, "reserves.spin.requirement_mw is -5, but should be greater than or equal to 0"),
        ({"requirement_mw": 5, "providers": ["cole"]}, "providers is cole, which is not among .*did you mean coal"),
        ({"requirement_mw": 5, "regions": ["b"]}, "reserves.spin has no provider in b"),
    ],
)
def test_a_bad_reserve_is_explained(reserve, message):
    with pytest.raises(suc.InputError, match=message):
        make_case({"a": [1], "b": [1]}, {"coal": COAL}, reserves={"spin": reserve})
