import shutil
import signal

import pandas as pd
import pytest

import suc
from suc.execution.checkpoint import claim
from tests.execution.runs import (
    CASE,
    FORMAT_1,
    assert_same_decisions,
    before_each_hour,
    fail_at,
    launch,
    names_in,
    unbroken,
)


@pytest.fixture(scope="module")
def interrupted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("interrupted")
    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        fail_at(patch.setattr, 15, KeyboardInterrupt())
        suc.run(CASE, folder / "run.nc", hours=20)
    return (folder / "run.nc.checkpoint").read_bytes()


@pytest.fixture
def broken(tmp_path, interrupted):
    """The output of a run of 20 hours that was interrupted after 15."""
    (tmp_path / "run.nc.checkpoint").write_bytes(interrupted)
    return tmp_path / "run.nc"


def test_a_resumed_run_goes_back_to_the_last_cold_start_and_no_further(broken, monkeypatch):
    whole, planned = unbroken(20), []
    spent = suc.open_results(f"{broken}.checkpoint").attrs["run_time_s"]
    before_each_hour(monkeypatch.setattr, planned.append)
    results = suc.run(CASE, broken, hours=20, resume=True)
    assert planned == list(range(12, 20))
    assert_same_decisions(suc.open_results(broken), whole)
    assert results.attrs["run_time_s"] > spent
    assert names_in(broken.parent) == ["run.nc"]


def test_checkpoints_count_from_the_first_hour_of_the_run(tmp_path, monkeypatch):
    options = {"start": "2030-03-01T04:00", "hours": 11}
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        fail_at(patch.setattr, 13, KeyboardInterrupt())
        suc.run(CASE, tmp_path / "run.nc", **options)
    whole, planned = suc.run(CASE, **options), []
    before_each_hour(monkeypatch.setattr, planned.append)
    assert_same_decisions(suc.run(CASE, tmp_path / "run.nc", resume=True, **options), whole)
    assert planned == list(range(10, 15))


def test_a_second_break_never_shortens_the_checkpoint(broken, monkeypatch):
    fail_at(monkeypatch.setattr, 13, KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        suc.run(CASE, broken, hours=20, resume=True)
    assert suc.open_results(f"{broken}.checkpoint").sizes["time"] == 15


def test_a_process_that_is_killed_again_and_again_ends_as_an_unbroken_one(tmp_path, cli):
    command = ("run", CASE, "-o", tmp_path / "run.nc", "--hours", 20, "--resume")
    accidents = [("kill-at-hour:3", 0), ("kill-at-hour:10", 6), ("kill-in-write:2", 12), ("kill-after-write:2", 18)]
    for accident, kept in accidents:
        process = launch(accident, *command)
        process.communicate()
        assert process.returncode == -signal.SIGKILL
        checkpoint = tmp_path / "run.nc.checkpoint"
        assert (suc.open_results(checkpoint).sizes["time"] if checkpoint.exists() else 0) == kept
    outcome = cli(*command)
    assert (outcome.status, "already finished" in outcome.err) == (0, True)
    assert_same_decisions(suc.open_results(tmp_path / "run.nc"), unbroken(20))
    assert names_in(tmp_path) == ["run.nc"]


@pytest.mark.parametrize(
    ("accident", "status", "message"),
    [
        ("interrupt-in-write:2", 130, "12 of 20 hours are kept"),
        ("disk-fills:2", 1, "run.nc.checkpoint: cannot write the file (File too large)"),
    ],
)
def test_a_process_that_is_interrupted_or_runs_out_of_room_says_so_and_resumes(tmp_path, accident, status, message):
    process = launch(accident, "run", CASE, "-o", tmp_path / "run.nc", "--hours", 20)
    _, errors = process.communicate()
    assert process.returncode == status
    assert message in errors and "--resume" in errors and "Traceback" not in errors
    assert names_in(tmp_path) == ["run.nc.checkpoint"]
    assert_same_decisions(suc.run(CASE, tmp_path / "run.nc", hours=20, resume=True), unbroken(20))


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        ({"overrides": {"clusters.steam.units": 9}}, "clusters.steam.units was 8, and is now 9"),
        ({"overrides": {"renewables.wind": None}}, "renewables.wind has been removed"),
        ({"start": "2030-03-02"}, "--start was 2030-03-01 00:00 UTC, and is now 2030-03-02 00:00 UTC"),
        ({"hours": 21}, "--hours was 20, and is now 21"),
        ({"hours": 21, "force": True}, "--hours was 20, and is now 21"),
    ],
)
def test_resuming_another_run_is_refused_with_the_difference(broken, interrupted, change, difference):
    with pytest.raises(suc.InputError) as refusal:
        suc.run(CASE, broken, **{"hours": 20, **change}, resume=True)
    assert str(refusal.value).splitlines()[1:] == [f"  {difference}"]
    assert broken.with_name("run.nc.checkpoint").read_bytes() == interrupted


def test_the_same_clusters_in_another_order_are_another_case(broken):
    case = suc.load_case(CASE)
    with pytest.raises(suc.InputError, match="the entries of clusters are in another order"):
        suc.run(
            case.model_copy(update={"clusters": dict(reversed(case.clusters.items()))}), broken, hours=20, resume=True
        )


def test_the_series_is_compared_by_its_values_and_not_by_its_path(broken):
    series, other = pd.read_csv(FORMAT_1 / "series.csv"), broken.with_name("other.csv")
    series.assign(wind=series["wind"].mask(series.index == 22, 0)).to_csv(other, index=False)  # Only ever foreseen.
    with pytest.raises(suc.InputError, match="the series gives other renewable power"):
        suc.run(CASE, broken, hours=20, series=other, resume=True)
    series.assign(unused=1).to_csv(other, index=False, float_format="%.5f")
    assert_same_decisions(suc.run(CASE, broken, hours=20, series=other, resume=True), unbroken(20))


def test_a_checkpoint_is_discarded_only_by_force_and_only_for_a_sound_run(broken):
    with pytest.raises(suc.InputError, match="continue it with --resume, or discard it with --force"):
        suc.run(CASE, broken, hours=20)
    with pytest.raises(suc.InputError, match="--hours"):
        suc.run(CASE, broken, hours=999, force=True)
    assert names_in(broken.parent) == ["run.nc.checkpoint"]
    suc.run(CASE, broken, hours=2, force=True)
    assert names_in(broken.parent) == ["run.nc"]


def test_a_damaged_checkpoint_is_refused_and_left(broken, interrupted):
    broken.with_name("run.nc.checkpoint").write_bytes(interrupted[:9000])
    with pytest.raises(suc.InputError, match=r"run.nc.checkpoint: .*damaged.*--force"):
        suc.run(CASE, broken, hours=20, resume=True)
    assert names_in(broken.parent) == ["run.nc.checkpoint"]


def test_resuming_never_overwrites_another_file_unless_forced(broken):
    broken.write_text("mine")
    with pytest.raises(suc.InputError, match="--force"):
        suc.run(CASE, broken, hours=20, resume=True)
    assert broken.read_text() == "mine"
    assert_same_decisions(suc.run(CASE, broken, hours=20, resume=True, force=True), unbroken(20))


def test_a_checkpoint_under_the_name_of_the_result_is_not_taken_as_finished(broken):
    shutil.move(f"{broken}.checkpoint", broken)
    with pytest.raises(suc.InputError, match="lacks some of its hours"):
        suc.run(CASE, broken, hours=20, resume=True)


def test_resume_starts_afresh_without_a_checkpoint_and_leaves_a_finished_run_alone(tmp_path, cli):
    command = ("run", CASE, "-o", tmp_path / "run.nc", "--resume", "--hours")
    assert "starts afresh" in cli(*command, 2).err
    written = (tmp_path / "run.nc").read_bytes()
    assert cli(*command, 2).status == 0
    refusal = cli(*command, 3)
    assert (refusal.status, "--hours was 2, and is now 3" in refusal.err) == (2, True)
    assert (tmp_path / "run.nc").read_bytes() == written


def test_two_runs_cannot_write_one_file(tmp_path):
    with claim(tmp_path / "run.nc"):
        for _ in range(2):  # A refusal must leave the lock standing.
            with pytest.raises(suc.InputError, match="another run is writing this file"):
                suc.run(CASE, tmp_path / "run.nc", hours=1, force=True)
    assert suc.run(CASE, tmp_path / "run.nc", hours=1).sizes["time"] == 1


def test_a_slow_run_saves_between_cold_starts_and_goes_on_from_there(tmp_path, monkeypatch):
    monkeypatch.setattr("suc.rolling.loop.LONGEST_LOSS_S", 0)
    output, kept, planned = tmp_path / "run.nc", [], []
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        fail_at(patch.setattr, 4, KeyboardInterrupt())
        before_each_hour(
            patch.setattr, lambda hour: hour and kept.append(suc.open_results(f"{output}.checkpoint").sizes["time"])
        )
        suc.run(CASE, output, hours=8)
    assert kept == [1, 2, 3, 4]
    before_each_hour(monkeypatch.setattr, planned.append)
    assert suc.verify(suc.run(CASE, output, hours=8, resume=True))
    assert planned == [4, 5, 6, 7]
