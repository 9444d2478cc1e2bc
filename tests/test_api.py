"""The functions behind the commands, called as a script would: with text for paths, and mappings for pairs."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import suc
from suc.studies.islanding.problem import Request
from tests.cases import case_file, loss_of, unit
from tests.importers.test_pypsa import write

ROOT = Path(__file__).parents[1]
NINE = """
network: case9
demand_mw: {noon: 315}
generators:
  A: {row: 1, inertia_s: 8, droop_pct: 4, governor_time_s: 3}
  B: {row: 2, inertia_s: 8, droop_pct: 4, governor_time_s: 3}
  C: {row: 3, inertia_s: 8, droop_pct: 4, governor_time_s: 3}
frequency: {nadir_limit_hz: 1.0}
cases: {hopeless: {frequency.nadir_limit_hz: 0.1}}
"""
POINT = {"inertia": {"a": 2000}, "demand": {"a": 100}, "pfr": {"a": 100}}


def is_plain(value):
    if type(value) is dict:
        return all(type(key) is str and is_plain(item) for key, item in value.items())
    return all(map(is_plain, value)) if type(value) is list else type(value) in (str, int, float, bool, type(None))


@pytest.fixture
def case():
    contingencies = {"trip": {"region": "a", "loss_mw": 20}}
    clusters = {"gas": unit(region="a", units=5, inertia_s=5)}
    return str(case_file({"a": [100, 120]}, clusters, security=loss_of(0, contingencies=contingencies)))


def test_check_and_fit_return_their_commands_documents(case, cli):
    for found, flags in ((suc.check(case), ["check"]), (suc.fit(case, points=5), ["fit", "--points", 5])):
        assert is_plain(found) and found == json.loads(cli(*flags, case, "--json").out)
    assert suc.check(case, overrides={"clusters.gas.units": 7})["regions"]["a"]["units"] == 7
    with pytest.raises(suc.InputError, match="points is 0"):
        suc.fit(case, points=0)


def test_respond_by_hand(case):
    """With no damping the depth is f0·P²·Tg/(4·H·R), and with no response there is no floor."""
    found = suc.respond(case, "trip", **POINT | {"inertia": pd.Series({"a": 2000})})
    assert is_plain(found) and found["nadir_hz"] == pytest.approx({"a": 50 * 20**2 * 10 / (4 * 2000 * 100)})
    assert suc.respond(case, "trip", **POINT | {"pfr": None})["qss_hz"] == math.inf


@pytest.mark.parametrize(
    ("inertia", "message"), [(2000, "a number for each name"), ({"a": None}, "should be a number"), ({"b": 1}, "known")]
)
def test_respond_refuses_a_bad_point(case, inertia, message):
    with pytest.raises(suc.InputError, match=message):
        suc.respond(case, "trip", **POINT | {"inertia": inertia})


def test_a_case_is_copied_and_its_run_exported_and_reported(case, tmp_path):
    files = suc.init_case(str(tmp_path / "mine"), case, tables=True)
    assert [file.name for file in files] == ["case.yaml", "series.csv", "clusters.csv"]
    results = suc.run(files[0], path := str(tmp_path / "run.nc"))
    assert set(suc.export(results, str(tmp_path / "tables"))) == set((tmp_path / "tables").iterdir())
    assert "2 hours" in suc.write_report(path, str(tmp_path / "run.html")).read_text(encoding="utf-8")
    with pytest.raises(suc.InputError, match="paths is empty"):
        suc.write_report([], tmp_path / "none.html")


def test_importing_a_series(tmp_path):
    (source := tmp_path / "in.csv").write_text("time,electricity\n2030-01-14 00:00,500\n2030-01-14 01:00,1000\n")
    with pytest.raises(suc.InputError, match="a number above 0"):
        suc.import_files("ninja", source, tmp_path / "out.csv", capacity_mw={"wind_cf": -1})
    made = suc.import_files("ninja", str(source), str(tmp_path / "out.csv"), capacity_mw={"Wind_CF": 2})
    assert (made["case"], made["columns"], made["hours"]) == (None, ["wind_cf"], 2)
    assert pd.read_csv(made["series"])["wind_cf"].tolist() == [0.25, 0.5]


def test_importing_a_system(tmp_path):
    write(tmp_path / "network.nc")
    made = suc.import_files("pypsa", str(tmp_path / "network.nc"), str(tmp_path / "case"))
    assert made["counts"]["clusters"] == len(suc.load_case(made["case"]).clusters) > 0
    assert {made["case"], made["series"], *made["other_files"]} == set((tmp_path / "case").iterdir())


def test_separate():
    found = suc.separate(str(ROOT / "scenarios/post_separation.yaml"))
    assert is_plain(found) and found["cost_of_security"] == pytest.approx(15_349.25 - 14_950, abs=0.005)


def test_island_takes_lists_of_buses_and_checks_its_options():
    found = suc.island("case9", np.array([2]), keep=[1, 3], uncertain=[(8, 9)], model="dc", full_range=True)
    sections = {bus: part["section"] for part in found["islands"] for bus in part["buses"]}
    assert is_plain(found) and [sections[bus] for bus in (1, 2, 3)] == [1, 0, 1]
    with pytest.raises(suc.InputError, match="did you mean survival"):
        suc.island("case9", [2], survivl=0.5)
    assert [name for name in Request.model_fields if name not in suc.island.__doc__] == []


def test_a_dispatch_that_fails_keeps_the_other_cases(tmp_path):
    (path := tmp_path / "nine.yaml").write_text(NINE)
    with pytest.raises(suc.RunError, match="case hopeless") as failure:
        suc.dispatch(str(path), all_cases=True)
    found = suc.dispatch(path, cases="base")
    assert is_plain(found) and found["cases"]["base"]["secure"] and failure.value.partial == found
