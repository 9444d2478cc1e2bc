"""Operators' rules, against hand calculations."""

import pytest

import suc
from suc.resources.rules.settings import terms_of
from tests.cases import audited, breaches_after, case_file, everything, make_case, of, unit

GAS = unit(units=4, technology="thermal", min_stable_mw=20, marginal_cost=50, inertia_s=5)
WIND = {"farm": {"region": "a", "capacity_mw": 200, "profile": "wind"}}


def windy(rules, hours=1, **series):
    return {"series": {"a": [100] * hours, "wind": [1] * hours, **series}, "renewables": WIND, "rules": rules}


def test_an_inertia_floor_follows_its_column_and_pays_for_what_it_cannot_reach(run):
    rules = {"floor": {"terms": {"inertia.a": 1}, "at_least": "floor", "shortfall_cost": 100}}
    result = run(clusters={"gas": GAS}, **windy(rules, 3, floor=[0, 900, 2300]))
    assert of(result, "units_online") == [0, 2, 4] and of(result, "rule_value") == [0, 1000, 2000]
    assert of(result, "rule_shortfall") == [0, 0, 300] and of(result, "penalty_cost") == [0, 0, 30_000]


def test_a_technology_sums_its_plant(run):
    clusters = {"gas": GAS, "coal": GAS | {"units": 1, "marginal_cost": 30}}
    result = run(clusters=clusters, **windy({"three_on": {"terms": {"units_online.thermal": 1}, "at_least": 3}}))
    assert result["units_online"].values.tolist() == [[2, 1]]


def test_a_cap_on_the_non_synchronous_share_has_a_price_and_enters_that_of_energy():
    terms = {"renewable_available.a": 1, "curtailment.a": -1, "demand.a": -0.7}
    result = audited(make_case(clusters={"gas": GAS}, prices=True, **windy({"share": {"terms": terms, "at_most": 0}})))
    assert of(result, "generation") == [30]
    assert of(result, "rule_price", pricing="fixed") == [50] and of(result, "energy_price", pricing="fixed") == [15]


def test_an_inertia_floor_gives_inertia_its_price():
    rules = {"floor": {"terms": {"inertia.a": 1}, "at_least": 900}}
    result = audited(make_case(clusters={"gas": GAS}, prices=True, **windy(rules)))
    assert of(result, "inertia_price", pricing="relaxed") == [20 * 50 / 500]


def test_a_rule_can_keep_energy_in_a_store(run):
    store = {"store": {"region": "a", "power_mw": 50, "energy_mwh": 100}}
    rules = {"black_start": {"terms": {"storage_energy.store": 1}, "at_least": 35}}
    result = run([150], {"gas": unit()}, storage=store, rules=rules)
    assert of(result, "storage_discharge") == [15] and of(result, "load_shed") == [35]


def test_every_term_is_in_the_model_what_it_is_in_the_result():
    """The audit sums the recorded variables again, and compares."""
    terms = list(terms_of(everything()))
    rules = {f"rule_{at}": {"terms": {term: 2}, "at_most": 1e6} for at, term in enumerate(terms)}
    case = suc.load_case(everything(rules=rules, lookahead_h=0), {"clusters.slow.co2_g_per_kwh": 300})
    result = suc.run(case, hours=3)
    assert [breach for breach in suc.verify(result).breaches if "rule" in breach.place] == []
    assert (result["rule_value"] != 0).any("time").sum() > len(terms) / 2


def test_the_audit_finds_a_rule_that_is_broken():
    rules = {"band": {"terms": {"generation.gas": 1}, "at_least": 30, "at_most": 40}}
    result = audited(make_case(clusters={"gas": GAS}, **windy(rules)))
    assert breaches_after(result, generation=26)["rule"] == 4 and breaches_after(result, generation=47)["rule"] == 7


def test_a_term_can_be_added_by_its_dotted_key():
    path = case_file(clusters={"gas": GAS}, **windy({"floor": {"terms": {"inertia.a": 1}, "at_least": 1}}))
    assert suc.load_case(path, {"rules.floor.terms.demand.a": -2}).rules["floor"].terms == {
        "inertia.a": 1,
        "demand.a": -2,
    }


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (
            {"terms": {"units_online.gaz": 1}, "at_least": 1},
            r"rules.bad.terms is units_online.gaz.*mean units_online.gas\?",
        ),
        ({"terms": {"inertai.a": 1}, "at_least": 1}, r"did you mean inertia.a\?"),
        ({"terms": {"inertia.a": 1}}, "rules.bad.at_least or at_most is required"),
        ({"terms": {"inertia.a": 1}, "at_least": 2, "at_most": 1}, "at_least is 2, above at_most"),
    ],
)
def test_a_bad_rule_is_explained(rule, message):
    with pytest.raises(suc.InputError, match=message):
        make_case(clusters={"gas": GAS}, **windy({"bad": rule}))
