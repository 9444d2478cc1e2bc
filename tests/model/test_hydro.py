"""Reservoirs, and units that give nothing unless they spin, against hand calculations."""

import pytest

import suc
from tests.cases import audited, breaches_after, loss_of, make_case, of, unit

GAS = {"gas": unit(rated_mw=200, marginal_cost=50)}


def lake(**settings):
    return {"lake": {"region": "a", "power_mw": 40, "charge_mw": 0, "energy_mwh": 100, **settings}}


def test_a_reservoir_passes_on_its_inflow_and_spills_only_what_it_cannot_keep(run):
    result = run({"a": [100, 100, 0], "rain": [10, 70, 45]}, GAS, storage=lake(inflow="rain"))
    assert of(result, "storage_discharge") == [10, 40, 0] and of(result, "storage_energy") == [50, 80, 100]
    assert of(result, "storage_spill") == [0, 0, 25] and suc.summarise(result)["storage_drawdown_mwh"] == -50


def test_an_empty_reservoir_generates_from_the_hours_inflow(run):
    result = run([100], GAS, storage=lake(inflow=30, initial_fill=0, discharge_efficiency=0.9))
    assert of(result, "storage_discharge") == [27]


def test_a_seasonal_target_draws_it_down_and_fills_it(run):
    result = run({"a": [100] * 3, "season": [0.3, 0.3, 0.9]}, GAS, storage=lake(inflow=10, target_fill="season"))
    assert of(result, "storage_discharge") == [30, 10, 0] and of(result, "storage_energy") == [30, 30, 40]


def test_water_is_used_when_it_is_worth_less_than_fuel_and_is_no_part_of_the_cost(run):
    """At 80%, a stored MWh saves 40."""
    storage = lake(water_value="value", discharge_efficiency=0.8, power_mw=32)
    result = run({"a": [100] * 3, "value": [41, 39, 39]}, GAS, storage=storage)
    assert of(result, "storage_discharge") == [0, 32, 8] and of(result, "cost") == [5000, 3400, 4600]


def test_a_store_pumps_to_its_own_limit_for_water_that_is_worth_it(run):
    assert of(run([100], GAS, storage=lake(charge_mw=45, water_value=60)), "storage_charge") == [45]


def machines(**settings):
    spinning = {"units": 4, "min_stable_mw": 3, "inertia_s": 5, "response": {"pfr": {"max_mw": 20}}}
    return lake(**spinning | {"water_value": 80} | settings)


@pytest.mark.parametrize(("settings", "units", "output"), [({}, 3, 9), ({"min_stable_mw": 7}, 4, 28)])
def test_units_must_spin_to_hold_response(run, settings, units, output):
    """Each unit offers 5 MW, and has 7 MW of room, or 3."""
    clusters = {"gas": GAS["gas"] | {"inertia_s": 5}}
    result = run([100], clusters, storage=machines(**settings), security=loss_of(12, qss_limit_hz=0.5))
    assert of(result, "storage_spinning") == [units] and of(result, "storage_discharge") == [output]
    assert of(result, "storage_inertia") == [50 * units]


def test_an_idle_station_gives_no_inertia(run):
    assert of(run([100], GAS, storage=machines()), "inertia") == [0]


def test_pumps_give_inertia_and_all_go_one_way():
    """Two units pumping cost 20 × (50 − 45), and two generating 6 × (45 / 0.5 − 50)."""
    rules = {"floor": {"terms": {"inertia.a": 1}, "at_least": 100}}
    storage = machines(charge_mw=40, water_value=45, discharge_efficiency=0.5)
    result = audited(make_case([100], GAS, storage=storage, rules=rules, prices=True))
    assert of(result, "storage_charge") == [20] and of(result, "storage_spinning") == [2]
    full = suc.load_case(make_case([100], GAS, storage=storage, rules=rules), {"storage.lake.initial_fill": 1})
    assert of(audited(full), "storage_discharge") == [6]


@pytest.mark.parametrize(("least", "held"), [(None, 0), (6, 16)])
def test_pumps_hold_reserve_only_if_their_speed_varies(run, least, held):
    reserves = {"spin": {"requirement_mw": 50, "providers": ["lake"], "shortfall_cost": 1}}
    result = run([100], GAS, storage=machines(charge_mw=40, min_charge_mw=least), reserves=reserves)
    assert of(result, "storage_charge") == [40] and of(result, "provider_reserve", provider="lake") == [held]


def test_the_audit_finds_units_that_give_without_spinning_and_water_from_nowhere():
    result = audited(make_case([100], GAS, storage=machines(water_value=0, inflow=5)))
    found = breaches_after(result, storage_spinning=3)
    assert (found["storage_range"], found["total"]) == (10, 50)
    assert breaches_after(result, storage_spinning=5)["storage_units"] == 1
    assert breaches_after(result, storage_spill=7) == {"storage_spill": 2, "storage_balance": 7}
    assert breaches_after(result, storage_inflow=8) == {"input": 3, "storage_balance": 3}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"units": 4}, "lake.min_stable_mw is 0, but with units it should be above 0 and at most 10"),
        ({"min_stable_mw": 4}, "lake.units is required"),
        ({"target_fill": 60}, "lake.target_fill is 60, but should be less than or equal to 1"),
    ],
)
def test_a_bad_store_is_explained(settings, message):
    with pytest.raises(suc.InputError, match=message):
        make_case([1], GAS, storage=lake(**settings))
