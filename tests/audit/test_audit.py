import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import suc
from suc.audit.kinds.clusters import check_commitment
from suc.audit.schedule import Schedule
from suc.results.dataset import write_results
from tests.results.example import example

START = pd.Timestamp("2030-01-01 20:00")
GOOD = example()
GAS, BASE = 1, 0
PFR, FAST = 0, 1
WIND, BATTERY, FANS = 2, 3, 4
UP, DOWN = "provider_response", "provider_response_down"


def changed(name, index, value, results=GOOD):
    values = results[name].values.astype(float)
    values[index] = value
    return results.assign({name: results[name].copy(data=values)})


def sizes(breaches, rule):
    """Return the size of each breach of a rule, by hour of the run and place."""
    return {
        ((breach.hour - START) / pd.Timedelta(hours=1), breach.place): breach.size
        for breach in breaches
        if breach.rule == rule
    }


def test_a_good_schedule_passes():
    audit = suc.verify(GOOD)
    assert (audit.passed, audit.breaches, audit.findings) == (True, (), ())
    assert str(audit) == "Passed: no breach in 8 hours."


# The variable, its cell (hour first) and its new value; then the rule, the place, and the size worked out by hand.
CORRUPTIONS = [
    ("demand", (1, 0), 400, "balance", "north", 10),
    ("overgeneration", (1, 1), 3, "balance", "south", 3),
    ("load_shed", (1, 0), 400, "load_shed", "north", 10),
    ("flow", (1, 0), -230, "corridor_limit", "tie", 30),
    ("imports", (1, 0), 110, "import_limit", "link", 10),
    ("imports", (1, 0), -55, "export_limit", "link", 5),
    ("generation", (1, GAS), 150, "min_output", "gas", 10),
    ("generation", (1, GAS), 401, "max_output", "gas", 1),
    ("plant_curtailment", (1, 0), 12, "curtailment", "solar", 2),
    ("units_available", (6, GAS), 1, "availability", "gas", 1),
    ("units_online", (6, BASE), 1, "must_run", "base", 1),
    ("units_started", (6, BASE), 1, "must_run", "base", 1),
    ("units_online", (7, GAS), 3, "start_count", "gas", 1),
    ("units_online", (0, GAS), 4, "start_count", "gas", 2),
    ("units_started", (1, GAS), 1, "start_time", "gas", 1),
    ("units_started", (2, GAS), 0, "start_time", "gas", 1),
    ("units_online", (4, GAS), 0, "min_up", "gas", 1),
    ("units_online", (7, GAS), 4, "min_down", "gas", 1),
    ("generation", (2, GAS), 540, "ramp_up", "gas", 10),  # 260 + 2 × 90 kept + 90 started
    ("generation", (5, GAS), 100, "ramp_down", "gas", 10),  # 380 − 2 × 90 kept − 90 stopped
    ("generation", (4, BASE), 545, "ramp_up", "base", 5),
    (UP, (1, PFR, GAS), 65, "response_offer", "pfr, gas", 5),
    (UP, (1, FAST, BASE), 1, "response_offer", "fast, base", 1),
    (UP, (1, PFR, WIND), 41, "response_offer", "pfr, wind", 1),
    (UP, (1, FAST, BATTERY), 92, "response_offer", "fast, battery", 2),
    (UP, (1, FAST, FANS), 20, "response_offer", "fast, fans", 20 - 0.1 * (1 - 0.9**3) * 530),
    (UP, (1, PFR, FANS), 1, "response_offer", "pfr, fans", 1),
    (DOWN, (1, FAST, GAS), 23, "response_down_offer", "fast, gas", 3),
    (DOWN, (1, FAST, FANS), 1, "response_down_offer", "fast, fans", 1),
    ("generation", (1, GAS), 320, "headroom", "gas", 10),  # 50 held, against half of 80
    ("generation", (1, GAS), 200, "footroom", "gas", 5),  # 25 held, against half of 40
    (UP, (1, PFR, WIND), 35, "headroom", "wind", 5),
    ("plant_curtailment", (1, 1), 174, "footroom", "wind", 4),
    (UP, (2, FAST, BATTERY), 45, "headroom", "battery", 5),  # 40 discharged, and 20 for its inertia
    (DOWN, (0, FAST, BATTERY), 36, "footroom", "battery", 6),
    (UP, (6, FAST, BATTERY), 80, "response_energy", "battery", 5),  # 50 MWh, against 45 as the hour starts
    (UP, (3, FAST, BATTERY), 80, "response_energy", "battery", 5),  # and as it ends
    ("storage_energy", (4, 0), 196, "response_down_energy", "battery", 2.75),
    ("storage_charge", (2, 0), 70, "storage_power", "battery", 10),
    ("storage_energy", (0, 0), 150, "storage_balance", "battery", 5),
    ("storage_energy", (7, 0), 201, "storage_capacity", "battery", 1),
    ("storage_inertia", (1, 0), 1100, "storage_inertia", "battery", 100),
    ("inertia", (1, 1), 12_000, "total", "inertia, south", 500),
    ("pfr", (1, 0), 61, "total", "pfr, north", 1),
    ("cluster_pfr", (1, GAS), 42, "total", "cluster_pfr, gas", 2),
    ("response", (1, FAST, 1), 30, "total", "response, fast, south", 10),
    ("response_down", (1, PFR, 0), 31, "total", "response_down, pfr, north", 1),
    ("renewable_available", (1, 1), 0, "total", "renewable_available, south", 10),
    ("curtailment", (1, 0), 0, "total", "curtailment, north", 30),
    ("emissions", (1, 0), 100, "emissions", "north", 4),
    ("cost", (1,), 19_761, "cost", "system", 1),
    ("fuel_cost", (1, GAS), 7, "cost", "system", 260),
    ("service_cost", (1,), 0, "service_cost", "system", 465),
    ("security_shortfall", (1,), 2, "penalty_cost", "system", 6e6),
    ("import_price", (1, 0), 41, "input", "import_price, link", 1),
    ("fuel_cost", (1, BASE), 3, "input", "fuel_cost, base", 3),
    ("credible", (1, 1), 0, "input", "credible, split", 1),
    ("units_available", (1, GAS), 5, "capacity", "units_available, gas", 1),
    ("plant_available", (1, 0), 120, "capacity", "plant_available, solar", 20),
    ("units_online", (1, GAS), 1.9999999, "whole_number", "units_online, gas", 1e-7),
    ("load_shed", (1, 0), -2, "not_negative", "load_shed, north", 2),
    ("storage_energy", (7, 0), -1, "not_negative", "storage_energy, battery", 1),
    ("inertia", (1, 0), -5, "not_negative", "inertia, north", 5),
    ("generation", (1, GAS), np.nan, "finite", "generation, gas", np.nan),
    ("inertia", (1, 0), np.inf, "finite", "inertia, north", np.inf),
    ("loss", (1, 0), 90, "simulation", "loss, trip", 10),
    ("qss", (1, 0), 0.25, "simulation", "qss, trip", 0.25),
    ("secure", (1,), 0, "simulation", "secure", 1),
    ("inertia", (1, 1), 6000, "min_inertia", "system", 1000),
    ("inertia", (1, 1), 2000, "rocof", "trip, south", 0.25),  # 50 Hz × 100 MW / (2 × 2000 MW·s)
    ("response", (1, PFR), 20, "qss", "trip", 10 / 9.2 - 0.5),  # 10 MW short, against 9.2 MW/Hz of damping
]


@pytest.mark.parametrize(("name", "index", "value", "rule", "place", "size"), CORRUPTIONS)
def test_one_corrupt_value_is_named(name, index, value, rule, place, size):
    audit = suc.verify(changed(name, index, value))
    assert not audit.passed
    assert sizes(audit.breaches, rule)[index[0], place] == pytest.approx(size, nan_ok=True)


@pytest.mark.parametrize("name", ["nadir", "rocof", "overfrequency"])
def test_a_recorded_extreme_must_equal_the_simulation(name):
    audit = suc.verify(changed(name, (3, 1, 0), GOOD[name].values[3, 1, 0] + 0.01))
    assert sizes(audit.breaches, "simulation") == {(3, f"{name}, split, north"): pytest.approx(0.01)}
    assert len(audit.breaches) == 1


@pytest.mark.parametrize(
    ("name", "rule", "place"),
    [("response", "nadir", "trip, south"), ("response_down", "overfrequency", "split, north")],
)
def test_limits_are_held_to_the_simulation_and_not_to_the_record(name, rule, place):
    assert list(sizes(suc.verify(changed(name, 5, 0)).breaches, rule)).count((5, place)) == 1


@pytest.mark.parametrize("name", [name for name in GOOD.data_vars if "_price" not in name and name != "mip_gap"])
def test_no_value_may_be_missing(name):
    assert {hour for hour, _ in sizes(suc.verify(changed(name, 4, np.nan)).breaches, "finite")} == {4}


def test_a_price_may_be_missing():
    assert suc.verify(changed("energy_price", 4, np.nan)).passed


@pytest.mark.parametrize(("rows", "size"), [([0, 1, 2, 3, 4, 5, 7], 1), ([0, 1, 2, 3, 4, 5, 5], 1)])
def test_hours_must_be_unbroken(rows, size):
    assert sizes(suc.verify(GOOD.isel(time=rows)).breaches, "unbroken_hours") == {(rows[-1], "system"): size}


@pytest.mark.parametrize("model", ["none", "uniform", "regional"])
def test_a_frequency_breach_fails_a_regional_run_alone(model):
    audit = suc.verify(example({"security.model": model, "security.rocof_limit_hz_per_s": 0.19}))
    assert audit.passed == (model != "regional")
    assert sizes(audit.breaches + audit.findings, "rocof")[0, "trip, south"] == pytest.approx(0.01)
    assert "rocof  trip, south" in str(audit)


@pytest.mark.parametrize(("model", "passed"), [("none", True), ("uniform", False)])
def test_least_inertia_binds_under_any_security(model, passed):
    audit = suc.verify(example({"security.model": model, "security.min_inertia_mws": 21_000}))
    assert audit.passed == passed
    assert sizes(audit.breaches + audit.findings, "min_inertia")[0, "system"] == 500


def test_an_outage_relaxes_the_fall_in_output():
    tripped = changed("generation", (5, GAS), 0, changed("units_available", (5, GAS), 3))
    assert sizes(suc.verify(tripped).breaches, "ramp_down") == {}  # 2 × 90 kept + all 200 of the unit that tripped


def test_a_must_run_unit_returns_from_outage_without_a_start():
    outage = GOOD
    for name, value in [("units_available", 1), ("units_online", 1), ("generation", 280)]:
        outage = changed(name, (3, BASE), value, outage)
    rules = {breach.rule for breach in suc.verify(outage).breaches if breach.place == "base"}
    assert rules <= {"headroom"}


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 4), st.integers(0, 4)), min_size=8, max_size=8))
def test_minimum_up_time_agrees_with_following_each_unit(hours):
    schedule, queue, expected = Schedule(GOOD), [], {}
    for hour, (started, available, online) in enumerate(hours):
        for name, value in [("units_started", started), ("units_available", available), ("units_online", online)]:
            schedule[name][hour, GAS] = value
        queue = [start for start in queue if hour - start < 3] + [hour] * started
        queue = queue[max(0, len(queue) - available) :]
        if len(queue) > online:
            expected[hour, "gas"] = len(queue) - online
    assert sizes(check_commitment(schedule), "min_up") == expected


def test_the_audit_loads_no_part_of_the_model():
    script = "import sys, suc.audit; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "suc.frequency.simulate.faults" in loaded
    assert not [name for name in loaded if name.startswith(("suc.model", "suc.solve", "suc.rolling", "pyomo"))]


def test_a_kind_of_resource_with_no_audit_is_an_error(monkeypatch):
    monkeypatch.setattr("suc.audit.KINDS", ["clusters", "flywheels"])
    with pytest.raises(suc.RunError, match=r"no rules for flywheels; write them in suc/audit/kinds/flywheels\.py"):
        suc.verify(GOOD)


def test_the_command_names_a_breach_and_exits_with_1(cli, tmp_path):
    write_results(changed("emissions", (1, 0), 100), path := tmp_path / "bad.nc")
    text, document = cli("verify", path), cli("verify", path, "--json")
    assert (text.status, document.status) == (1, 1)
    assert text.out == "Failed: 1 breach in 1 of 8 hours.\n  2030-01-01 21:00  emissions  north: by 4 t CO2\n"
    assert json.loads(document.out)["breaches"] == [
        {"rule": "emissions", "hour": "2030-01-01T21:00:00Z", "place": "north", "size": 4, "units": "t CO2"}
    ]


def test_the_command_says_when_a_file_is_an_unfinished_checkpoint(cli, tmp_path):
    write_results(GOOD.isel(time=slice(1)).assign_attrs(planned_hours=8), path := tmp_path / "part.nc")
    outcome = cli("verify", path)
    assert outcome.status == 0
    assert "unfinished checkpoint: it holds 1 of 8 planned hours" in outcome.out


@pytest.mark.parametrize("keep", [0, 100, 20_000])
def test_a_truncated_file_is_bad_input(cli, tmp_path, keep):
    write_results(GOOD, path := tmp_path / "cut.nc")
    path.write_bytes(path.read_bytes()[:keep])
    outcome = cli("verify", path)
    assert (outcome.status, outcome.out) == (2, "")
    assert "cut.nc: not a netCDF file, or a damaged one" in outcome.err
