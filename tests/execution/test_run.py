import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import suc
from suc.rolling.planner import Planner
from tests.execution.runs import CASE, FORMAT_1, assert_same_decisions, fail_at, names_in, unbroken


def test_a_run_with_no_output_writes_nothing_and_passes_the_audit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = suc.run(CASE, start=date(2030, 3, 2), hours=9)
    assert names_in(tmp_path) == []
    assert list(results.indexes["time"]) == list(pd.date_range("2030-03-02", periods=9, freq="h"))
    assert (
        results["demand"].sel(region="south").values.tolist()
        == pd.read_csv(FORMAT_1 / "series.csv")["south_mw"][24:33].tolist()
    )
    assert {row["contingency"] for row in json.loads(results.attrs["limits"])} == {"trip"}
    assert results.attrs["run_time_s"] >= results["solve_time"].sum() > 0
    assert not suc.verify(results).breaches


def test_the_same_case_gives_the_same_decisions_and_a_shorter_run_is_its_beginning():
    assert_same_decisions(suc.run(CASE, hours=13), unbroken(20).isel(time=slice(13)))


def test_the_result_file_round_trips_through_plain_xarray(tmp_path):
    """Booleans, strings, one-item lists, and a dimension with no labels."""
    south = {"regions.north": None, "corridors.link": None, "clusters.engines": None, "renewables.wind": None}
    overrides = {**south, "forecast.quantiles": [0.5], "name": "Åland “1”", "currency": "€"}
    results = suc.run(CASE, tmp_path / "one.nc", hours=1, overrides=overrides)
    read = xr.load_dataset(tmp_path / "one.nc")
    xr.testing.assert_identical(read, results)
    assert (read["secure"].dtype, read["units_online"].dtype, read.sizes["corridor"]) == (bool, np.int32, 0)
    assert json.loads(read.attrs["case"])["forecast"]["quantiles"] == [0.5]
    assert names_in(tmp_path) == ["one.nc"]


@pytest.mark.parametrize("length", [1, 3, 6, 7])
def test_a_series_may_be_shorter_than_the_look_ahead_or_end_at_a_checkpoint(tmp_path, length):
    pd.read_csv(FORMAT_1 / "series.csv")[:length].to_csv(tmp_path / "short.csv", index=False)
    results = suc.run(CASE, tmp_path / "short.nc", series=tmp_path / "short.csv")
    assert results.sizes["time"] == length
    assert not suc.verify(tmp_path / "short.nc").breaches


def test_every_hour_of_a_leap_year_is_planned_once_and_stored_in_its_place(tmp_path, monkeypatch):
    record = {name: values.values[0] for name, values in unbroken(20).items()}
    monkeypatch.setattr(Planner, "plan", lambda self, hour, *rest: {**record, "cost": hour})
    time = pd.date_range("2032-01-01", "2032-12-31 23:00", freq="h")
    pd.DataFrame({"time": time, "north_mw": 200, "south_mw": 900, "wind": 0.5}).to_csv(tmp_path / "s.csv", index=False)
    results = suc.run(CASE, series=tmp_path / "s.csv", overrides={"solver.checkpoint_h": 168})
    assert results["cost"].values.tolist() == list(range(8784))
    assert results["cost"].sel(time="2032-02-29T00").item() == 59 * 24


def test_a_failed_hour_is_named_and_leaves_its_model_and_the_finished_hours(tmp_path, monkeypatch):
    whole, output = unbroken(20), tmp_path / "run.nc"
    with monkeypatch.context() as patch:
        plan = Planner.plan

        def plan_and_fail(self, hour, *rest):
            record = plan(self, hour, *rest)
            if hour == 15:
                raise suc.RunError("the solver gave up")
            return record

        patch.setattr(Planner, "plan", plan_and_fail)
        with pytest.raises(suc.RunError, match=r"2030-03-01 15:00 UTC, hour 16 of 20: the solver gave up") as failure:
            suc.run(CASE, output, hours=20)
    assert names_in(tmp_path) == ["run.nc.20300301T1500.lp", "run.nc.checkpoint"]
    assert "15 of 20 hours are kept" in str(failure.value)
    assert_same_decisions(suc.open_results(tmp_path / "run.nc.checkpoint"), whole.isel(time=slice(15)))
    assert optimum_of(tmp_path / "run.nc.20300301T1500.lp") == pytest.approx(whole["objective"][15].item(), rel=0.006)
    assert_same_decisions(suc.run(CASE, output, hours=20, resume=True), whole)


def optimum_of(path):
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.readModel(str(path))
    solver.run()
    return solver.getObjectiveValue()


def test_a_failure_in_the_first_hour_leaves_no_result_and_claims_no_checkpoint(tmp_path, monkeypatch):
    fail_at(monkeypatch.setattr, 0, suc.RunError("stopped at once"))
    with pytest.raises(suc.RunError, match="hour 1 of 4: stopped at once") as failure:
        suc.run(CASE, tmp_path / "run.nc", hours=4)
    assert "kept" not in str(failure.value)
    assert [name for name in names_in(tmp_path) if not name.endswith(".lp")] == []


def test_an_unforeseen_error_keeps_the_finished_hours_too(tmp_path, monkeypatch):
    fail_at(monkeypatch.setattr, 4, MemoryError())
    with pytest.raises(MemoryError):
        suc.run(CASE, tmp_path / "run.nc", hours=20)
    assert suc.open_results(tmp_path / "run.nc.checkpoint").sizes["time"] == 4


def test_the_case_warnings_are_logged_before_the_run(monkeypatch, caplog):
    monkeypatch.setattr("suc.execution.run.case_warnings", lambda case: iter([f"{case.name} is 100% odd"]))
    fail_at(monkeypatch.setattr, 0, suc.RunError("stop"))
    with pytest.raises(suc.RunError):
        suc.run(CASE)
    assert "islands is 100% odd" in caplog.messages


def test_resuming_needs_an_output():
    with pytest.raises(suc.InputError, match="resume needs the output file"):
        suc.run(CASE, resume=True)
