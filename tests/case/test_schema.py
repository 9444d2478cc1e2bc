"""What a case may not say, and how it is told so."""

import pytest

from suc import InputError, load_case

BUNDLED = load_case("gb2030")
GAS, LOSS = "clusters.england_ccgt", "security.contingencies"
BATTERY = {"region": "england", "power_mw": 1, "energy_mwh": 1}
AC = {"from": "england", "to": "scotland", "voltage_kv": 400, "reactance_ohm": 50}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({f"{GAS}.min_stable_mw": 600}, f"{GAS}.min_stable_mw is 600, above rated_mw (500)"),
        ({"regions.england.dampng_pct_per_hz": 1}, "is not a setting; did you mean damping_pct_per_hz?"),
        ({f"{GAS}.units": 2.5}, f"{GAS}.units is 2.5, but should be a valid integer"),
        ({f"{GAS}.units": True}, f"{GAS}.units is true, but this setting is not a switch"),
        ({f"{GAS}.rated_mw": None}, f"{GAS}.rated_mw is required"),
        ({f"{GAS}.marginal_cost": float("nan")}, f"{GAS}.marginal_cost is nan, but should be a finite number"),
        ({f"{GAS}.region": "englnd"}, f"{GAS}.region is englnd, which is not among the regions; did you mean england?"),
        ({f"{GAS}.initial_online": 81}, "initial_online is 81, above units (80)"),
        ({f"{GAS}.condenser": True}, "condenser is true, so it can have no min_stable_mw"),
        ({f"{GAS}.response": {"fast": {"max_mw": 1}}}, "is fast, which is not among the services"),
        ({GAS: 5}, f"{GAS} is 5, but should hold `key: value` settings"),
        ({"corridors.b6.to": "scotland"}, "corridors.b6.to is scotland, the same region as from"),
        ({"corridors.b6.voltage_kv": None}, "voltage_kv and reactance_ohm go together"),
        ({"corridors.b6": None}, "none joins scotland to england"),
        ({"forecast.quantiles": [0.5, 0.2]}, "forecast.quantiles is [0.5, 0.2], but should rise"),
        ({"forecast.model": "file"}, "forecast.file is required"),
        ({"series.demand_range_mw": [2, 1]}, "should be [low, high]"),
        ({"security.model": "local"}, "security.model is 'local', but should be 'none', 'uniform' or 'regional'"),
        ({"security.services.fast": {"delay_s": 2, "delivery_s": 1}}, "delivery_s is 1, before delay_s (2)"),
        ({"security.services.pfr": {"delivery_s": 1}}, "services.pfr is built in"),
        ({f"{LOSS}.england_loss.corridor": "b6"}, "and only one of them"),
        ({f"{LOSS}.split": {"corridor": "b6"}, "corridors.twin": AC}, "whose loss splits nothing"),
        ({"storage.england_ccgt": BATTERY}, "england_ccgt names more than one"),
        ({"solver.name": "glpk"}, "set method: milp"),
        ({"name": "two\nlines"}, "holds a character that cannot be printed"),
        ({"regions": {count: {"demand": "d"} for count in range(21)}}, "regions has 21 entries, above the limit of 20"),
        ({"storage": dict.fromkeys(range(2001), BATTERY)}, "storage has 2001 entries, above the limit of 2000"),
        ({"forecast.lookahead_h": 337}, "should be less than or equal to 336"),
        ({"clusters": {}}, "clusters has 0 entries, but needs 1 or more"),
    ],
)
def test_a_fault_is_named_with_its_place_and_cause(overrides, message):
    with pytest.raises(InputError) as caught:
        load_case(BUNDLED, overrides)
    assert str(caught.value).startswith("gb2030: ")
    assert message in str(caught.value)


def test_a_split_that_leaves_no_inertia_is_refused():
    with pytest.raises(InputError, match="leaves scotland with no inertia"):
        load_case(
            BUNDLED,
            {f"{LOSS}.split": {"corridor": "b6"}, "clusters.scotland_ccgt": None, "clusters.scotland_ocgt": None},
        )


def test_faults_are_reported_together_up_to_a_screenful():
    with pytest.raises(InputError) as caught:
        load_case(BUNDLED, {f"unknown_{count}": 1 for count in range(35)})
    lines = str(caught.value).splitlines()
    assert (len(lines), lines[-1]) == (31, "gb2030: and 5 more faults")


def test_derived_values_match_hand_calculations():
    assert BUNDLED.corridors["b6"].stiffness == pytest.approx(20_106, abs=0.5)
    assert BUNDLED.clusters["england_nuclear"].inertia_mws == 9000
    assert BUNDLED.penalties.shortfall_price == 3_000_000
