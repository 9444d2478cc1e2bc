"""Version 0.1.0 let shed load damp and respond, and a store go both ways. Only hours wrongly called secure fail.

In the stored runs the store burns energy in hour 0, a little load is shed in hours 1 and 2, and 800 MW in hour 3.
"""

from pathlib import Path

import pytest

import suc
from suc.results.dataset import write_results

FOLDER = Path(__file__).parent / "fixtures" / "version_0_1"


def broken(results):
    return {(breach.hour.hour, breach.rule) for breach in suc.verify(results).breaches}


@pytest.fixture
def secured():
    return suc.open_results(FOLDER / "secured.nc")


def test_only_the_hour_that_was_wrongly_called_secure_fails(secured):
    assert secured["secure"].all() and (secured["load_shed"][1:] > 1).all() and secured["storage_discharge"][0] > 1
    assert broken(secured) == {(3, "simulation"), (3, "nadir"), (3, "qss")}


def test_hours_that_were_rightly_called_insecure_pass():
    results = suc.open_results(FOLDER / "unsecured.nc")
    assert not results["secure"].any() and results["load_shed"][3] > 700
    assert suc.verify(results).passed


def test_response_held_on_shed_load_is_allowed_but_not_counted(secured):
    """The fans may hold 14.64% of 1,000 MW, but give only that share of the 200 MW served: enough for 14 MW."""
    for name, place in (("provider_response", (3, 0, 2)), ("response", (3, 0, 0)), ("pfr", (3, 0))):
        secured[name][place] = 140
    assert broken(secured) == {(3, "simulation")}  # The recorded nadir is that of the response before this change.
    secured.attrs["case"] = secured.attrs["case"].replace('"loss_mw": 14.0', '"loss_mw": 40.0')
    assert (3, "qss") in broken(secured)


def test_a_later_version_is_not_excused(secured):
    secured.attrs["suc_version"] = "0.2.0"
    assert {(0, "storage_direction"), (1, "simulation")} <= broken(secured)


@pytest.mark.parametrize("kept", [2, 3])
def test_a_resumed_run_is_held_to_the_rules_of_each_hour(secured, tmp_path, kept):
    write_results(secured.isel(time=slice(kept)), tmp_path / "run.nc.checkpoint")
    suc.run(FOLDER / "case.yaml", tmp_path / "run.nc", resume=True)
    results = suc.open_results(tmp_path / "run.nc")
    assert results["storage_charge"][0] == 50 and results.attrs["early_hours"] == kept
    assert results["secure"].all() and not broken(results)
