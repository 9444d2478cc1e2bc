"""Governors, curves, losses of demand, recovery and peak flows, from the case file to the audit."""

import json
from dataclasses import replace

import numpy as np
import pytest

import suc
from suc.errors import InputError
from suc.frequency.governors import governor_classes
from suc.frequency.limits import fit_limits
from suc.frequency.rows import Sheet
from suc.frequency.simulate.faults import simulate_faults
from suc.rolling.inputs import prepare_inputs
from suc.rolling.loop import simulate_hours
from tests.cases import audited, breaches_after, case_file, loss_of, make_case, of, run, unit

GAS = unit(units=30, min_stable_mw=40, no_load_cost=900, marginal_cost=50, inertia_s=8, pfr_max_mw=10)
GOVERNOR = {"droop_pct": 4, "deadband_hz": 0.015, "lag_s": 4}
CONTAINMENT = {"delay_s": 0.5, "delivery_s": 1, "curve": {0.015: 0, 0.2: 0.05, 0.5: 1}}
LINE = {"from": "b", "to": "a", "voltage_kv": 132, "reactance_ohm": 40}


def wind(**response):
    return {"wind": {"region": "a", "capacity_mw": 1000, "profile": "wind", "response": response}}


def faults(**contingencies):
    return loss_of(1, qss_limit_hz=0.5) | {"contingencies": contingencies}


@pytest.fixture(scope="module")
def operator():
    security = loss_of(100, nadir_limit_hz=0.8, qss_limit_hz=0.5, recovery_s=20, services={"fast": CONTAINMENT})
    return make_case(
        {"a": [900, 1200, 1500], "wind": [0.6] * 3},
        {"gas": GAS | {"governor": GOVERNOR}},
        regions={"a": {"demand": "a", "damping_pct_per_hz": 1, "pfr_cost": 20}},
        renewables=wind(fast={"max_mw": 45, "cost": 60}),
        security=security,
    )


def test_a_schedule_for_timers_fails_in_the_closed_loop_and_its_own_does_not(operator):
    timers = {"clusters.gas.governor": None, "security.services.fast.curve": None, "security.recovery_s": None}
    flattered, result = audited(operator, timers), audited(operator, {"prices": True})
    assert flattered.secure.all()
    assert not simulate_faults(operator, flattered)["secure"].any()
    assert result.secure.all()
    assert (result.cost + result.service_cost).sum() > (flattered.cost + flattered.service_cost).sum()
    assert (np.minimum(0.8 - result.nadir, 0.5 - result.recovery) < 0.03).all()
    assert (result.response_price.sel(pricing="relaxed", service="pfr") >= 20).all()
    weaker = {name: 0.9 * result[name].values for name in ("response", "provider_response")}
    assert {"nadir", "simulation"} <= breaches_after(result, **weaker).keys()


def test_recovery_by_hand():
    """By 12 s the loss has taken 1,200 MJ, and a ramp has given 7 s of its size. 0.5 Hz is worth 320 MJ."""
    gas = GAS | {"units": 20, "must_run": True}
    result = run([1200], {"gas": gas}, security=loss_of(100, qss_limit_hz=0.5, recovery_s=12))
    assert result.pfr.item() == pytest.approx((1200 - 320) / 7, rel=0.01)
    assert result.secure.all()
    assert breaches_after(result, response=100)["recovery"] == pytest.approx((1200 - 700) / 640 - 0.5, abs=1e-3)


def test_the_plain_model_is_secure_too(operator):
    assert audited(operator, {"solver.method": "milp"}, hours=1).secure.all()


def run_with_rows(case, change):
    inputs = prepare_inputs(case)
    limits = fit_limits(case, inputs.profiles)
    families = [replace(one, sheet=Sheet.of(change(one.rows))) if one.fitted else one for one in limits.families]
    return simulate_hours(inputs, replace(limits, families=families))


def test_the_closed_loop_drives_the_tightening(operator):
    result = run_with_rows(operator, lambda rows: 1.08 * rows)
    assert (result.tightenings > 0).all()
    assert result.secure.all()
    assert suc.verify(result).passed


def test_a_result_keeps_its_settings_and_can_be_plotted(operator, tmp_path):
    suc.run(operator, output=tmp_path / "result.nc", hours=2)
    result = suc.open_results(tmp_path / "result.nc")
    assert suc.verify(result).passed
    trace = suc.plot.frequency(result, hour=0).lines[0]
    assert 50 - trace.get_ydata().min() == pytest.approx(result.nadir[0].item(), abs=1e-3)
    assert trace.get_xdata().max() > 20
    labels = [text.get_text() for text in suc.plot.boundary(result).get_legend().get_texts()]
    assert "Fitted boundary" in labels
    assert suc.plot.margins(result, "recovery").lines[0].get_ydata()[0] == result.recovery[0].item()


def test_response_beyond_a_governors_reach_does_not_count():
    """At 20% droop a unit gives 10 MW/Hz, so 5 of its 10 MW by 0.5 Hz. 50 MW take ten units, not five."""
    result = run([600], {"gas": GAS | {"governor": {"droop_pct": 20}}}, security=loss_of(50, qss_limit_hz=0.5))
    assert (of(result, "units_online"), of(result, "qss")) == ([10], [0.5])


def test_a_unit_that_trips_takes_its_governor_with_it():
    """Of the 500 MW, one unit's share is lost, and the others must give it by 0.5 Hz, at 10 MW/Hz each."""
    gas = GAS | {"governor": {"droop_pct": 20}, "min_stable_mw": 0}
    result = run([500], {"gas": gas}, security=faults(trip={"cluster": "gas"}))
    assert of(result, "units_online") == [11]
    assert of(result, "qss") == [pytest.approx(500 / 11 / 100, abs=1e-4)]


def test_many_governors_fall_into_three_classes_that_flatter_none():
    lags = [0.5, 0.6, 3, 3.2, 15, 16]
    case = make_case(
        [100], {f"g{at}": GAS | {"governor": {"droop_pct": 4, "lag_s": lag}} for at, lag in enumerate(lags)}
    )
    found = {one.governor.lag_s: set(one.clusters) for one in governor_classes(case)}
    assert len(found) == 3
    assert sorted(name for names in found.values() for name in names) == list(case.clusters)
    assert all(lag == max(lags[int(name[1])] for name in names) for lag, names in found.items())


def test_a_loss_of_demand_needs_footroom():
    """Five units could not turn down by 50 MW from 200, so wind is curtailed to make room."""
    series, security = {"a": [600], "wind": [0.6]}, faults(load={"region": "a", "demand_loss_mw": 50})
    result = run(series, {"gas": GAS}, renewables=wind(), security=security)
    assert [of(result, name) for name in ("units_online", "generation", "loss", "nadir")] == [[5], [250], [50], [0]]
    assert result.overfrequency.item() == pytest.approx(50 * 50**2 * 10 / (4 * 4000 * 50))


@pytest.mark.parametrize(
    "holder",
    [
        {"renewables": wind(pfr={"max_mw": 80})},
        {
            "renewables": wind(),
            "storage": {
                "store": {"region": "a", "power_mw": 60, "energy_mwh": 100, "response": {"pfr": {"max_mw": 60}}}
            },
        },
    ],
    ids=["wind", "storage"],
)
def test_wind_and_storage_hold_downward_response(holder):
    security = faults(load={"region": "a", "demand_loss_mw": 50})
    result = run({"a": [600], "wind": [0.6]}, {"gas": GAS}, security=security, **holder)
    assert (of(result, "units_online"), of(result, "response_down")) == ([0], [50])


@pytest.mark.parametrize(("counts", "exported"), [(False, 200), (True, 100)])
def test_an_interconnectors_trip_counts_while_it_exports_only_if_asked(counts, exported):
    result = run(
        [400],
        {"gas": GAS | {"units": 10, "must_run": True}},
        interconnectors={"link": {"region": "a", "import_mw": 200, "export_mw": 200, "price": 90}},
        security=faults(trip={"interconnector": "link", "while_exporting": counts}),
    )
    assert (of(result, "imports"), of(result, "loss")) == ([-exported], [exported * counts])
    assert ("overfrequency" in result) == counts


def exporter(governor=None, **line):
    fleet = GAS | {"units": 12, "must_run": True, "governor": governor, "min_stable_mw": 0}
    clusters = {"dear": fleet, "cheap": fleet | {"region": "b", "marginal_cost": 10, "pfr_max_mw": 0}}
    return make_case(
        {"a": [900], "b": [100]}, clusters, corridors={"tie": LINE | line}, security=loss_of(100, qss_limit_hz=0.5)
    )


@pytest.mark.parametrize("governor", [None, GOVERNOR], ids=["timers", "governors"])
def test_the_flow_leaves_room_for_the_swing(governor):
    """The regions have equal inertia, so the swing sends up to twice half of the 100 MW, less early response."""
    free = audited(exporter(governor, limit_mw=400, fault_limit_mw=1000))
    assert (of(free, "flow"), free.peak_flow.item()) == ([400], pytest.approx(497, abs=3))
    limited = audited(exporter(governor, limit_mw=400, fault_limit_mw=400))
    assert limited.flow.item() == pytest.approx(303, abs=3)
    assert 398 < limited.peak_flow.item() <= 400.001
    assert breaches_after(limited, flow=limited.flow.item() + 50)["peak_flow"] == pytest.approx(49, abs=1)


def test_a_peak_flow_that_the_rows_miss_is_tightened():
    result = run_with_rows(exporter(limit_mw=400, fault_limit_mw=400), lambda rows: 1.1 * rows)
    assert result.tightenings.item() > 0
    assert 398 < result.peak_flow.item() <= 400.001


def test_a_case_with_only_timers_records_nothing_new():
    assert not {"peak_flow", "recovery", "overfrequency"} & set(audited(exporter()))


def test_respond_gives_the_reference_values(cli):
    governed = [f"clusters.{name}_ccgt.governor={json.dumps(GOVERNOR)}" for name in ("england", "scotland")]
    point = (
        "--inertia england=169000 scotland=20000 --demand england=27000 scotland=3000 --pfr england=2100 scotland=400"
    )
    command = ["respond", "gb2030", "--contingency", "england_loss", *point.split(), "--json"]
    command += [part for setting in governed for part in ("--set", setting)]
    answer = json.loads(cli(*command, "--online", "england_ccgt=48", "scotland_ccgt=8").out)
    assert answer["nadir_hz"] == pytest.approx({"england": 0.8700, "scotland": 0.9091}, abs=5e-4)
    assert "--online is not given for england" in cli(*command).err
    refused = cli(*command, "--online", "england_nuclear=3")
    assert (refused.status, "none of the units given for england" in refused.err) == (2, True)


@pytest.mark.parametrize("tables", [False, True])
def test_init_keeps_governors_and_curves(tmp_path, cli, tables):
    source = case_file(
        [100], {"gas": GAS | {"governor": GOVERNOR}, "old": GAS}, security={"services": {"fast": CONTAINMENT}}
    )
    assert cli("init", tmp_path / "copy", "--from", source, *["--tables"] * tables).status == 0
    copy, original = suc.load_case(tmp_path / "copy"), suc.load_case(source)
    assert (copy.clusters, copy.security) == (original.clusters, original.security)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("clusters.england_ccgt.governor", {"lag_s": 4}, "governor.droop_pct is required"),
        ("clusters.england_ccgt.governor", {"droop_pct": 4, "lag": 1}, "did you mean lag_s"),
        ("security.services.dc", {"delivery_s": 1, "curve": {0.1: 0.5, 0.2: 0.4}}, "curve falls from 0.5 at 0.1 Hz"),
        ("security.services.dc", {"delivery_s": 1, "curve": {0.1: 5, 0.5: 100}}, "less than or equal to 1"),
        ("security.services.dc", {"delivery_s": 1, "curve": {49.5: 1, 49.985: 0}}, "curve"),
        ("security.contingencies.england_loss.demand_loss_mw", 500, "two faults"),
        ("security.contingencies.england_loss.while_exporting", True, "goes with interconnector"),
        ("security.contingencies.x", {"cluster": "england_ccgt", "demand_loss_mw": 5}, "goes with region"),
        ("security", {"recovery_s": 60, "qss_limit_hz": None}, "recovery_s needs qss_limit_hz"),
        ("corridors.dc", {"from": "england", "to": "scotland", "fault_limit_mw": 5}, "fault_limit_mw needs voltage_kv"),
    ],
)
def test_bad_settings_are_refused(key, value, message):
    with pytest.raises(InputError, match=message):
        suc.load_case("gb2030", {key: value})
