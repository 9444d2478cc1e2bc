"""Whole sweeps, on a scheduler and workers that run as processes of their own on loopback."""

import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from distributed import Client, get_task_stream

import suc
from tests.execution.runs import CASE, assert_same_decisions, names_in

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
WITHOUT_THE_USER_S_DISK = """
import sys

def refuse(event, arguments):
    if event == "open" and "user's disk" in str(arguments[0]):
        raise PermissionError(arguments[0])

sys.addaudithook(refuse)
"""


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    home = tmp_path_factory.mktemp("cluster")
    (home / "apart.py").write_text(WITHOUT_THE_USER_S_DISK)
    with ExitStack() as stack:

        def start(role, *options):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *options]
            environment = {**os.environ, "SUC_CACHE_DIR": str(home / "cache"), "TMPDIR": str(home)}
            process = stack.enter_context(subprocess.Popen(command, cwd=home, env=environment))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0", "--scheduler-file", "address.json")
        options = ["--scheduler-file", "address.json", "--nthreads", "1", "--no-nanny", "--preload", "apart.py"]
        workers = {name: start("worker", "--name", name, *options) for name in ("a", "b")}
        client = stack.enter_context(Client(scheduler_file=home / "address.json", timeout=180, set_as_default=False))
        client.wait_for_workers(2, timeout=180)
        yield SimpleNamespace(address=client.scheduler.address, client=client, workers=workers)


@pytest.fixture
def home(tmp_path, monkeypatch):
    """The user's working folder, which holds a case and which the workers cannot read."""
    shutil.copytree(CASE.parent, tmp_path / "user's disk")
    monkeypatch.chdir(tmp_path / "user's disk")
    return tmp_path / "user's disk"


@pytest.fixture
def sweep(cli, cluster, home):
    """Run `suc sweep`, and add to its outcome how many fits and runs the cluster computed."""

    def call(*options, hours=3, **study):
        (home / "study.yaml").write_text(json.dumps({"base": "case.yaml", **study}))
        with get_task_stream(cluster.client) as stream:
            outcome = cli(
                "sweep", "study.yaml", "-o", "out", "--hours", hours, "--scheduler", cluster.address, *options
            )
        tasks = [task["key"].split("-")[0] for task in stream.data]
        outcome.fits, outcome.runs = tasks.count("fit_limits"), tasks.count("simulate_job")
        return outcome

    return call


def test_a_local_sweep_equals_the_same_runs_made_one_by_one(home):
    study = {
        "base": "case.yaml",
        "runs": {"on": {}, "off": {"security.model": "none"}},
        "vary": {"carbon_price": [0, 20]},
    }
    swept = suc.sweep(study | {"baseline": "off"}, "out", start="2030-03-02", hours=8, workers=2)
    for name, changes in study["runs"].items():
        for price in (0, 20):
            alone = suc.run("case.yaml", start="2030-03-02", hours=8, overrides={**changes, "carbon_price": price})
            own = swept.sel(run=name, carbon_price=price, drop=True)
            lacking = own.variables.keys() - alone.variables.keys()  # With no security, nothing binds.
            assert all(own[variable].isnull().all() for variable in lacking - {"limit"})
            assert_same_decisions(own.drop_vars(lacking), alone)
    assert len(set(swept["cost"].sum("time").values.flat)) == 4
    attributes = suc.open_results("out/on,carbon_price=20.nc").attrs
    assert [attributes[key] for key in ("run", "varied", "baseline")] == [
        "on,carbon_price=20",
        '{"carbon_price": 20}',
        "off,carbon_price=20",
    ]


def test_a_fit_and_a_case_are_each_computed_once(sweep):
    outcome = sweep(runs={"a": {}, "twin": {"name": "twin", "carbon_price": 0}, "b": {"forecast.seed": 1}})
    assert (outcome.status, outcome.fits, outcome.runs) == (0, 1, 2)
    assert outcome.out.split() == ["out/a.nc", "out/twin.nc", "out/b.nc"]
    assert "[2/2]" in outcome.err
    assert suc.open_results("out/twin.nc").attrs["title"] == "twin"


def test_each_run_reports_its_hours_as_it_goes(sweep, monkeypatch):
    monkeypatch.setattr("suc.execution.progress.FIRST_LINE_S", 0)
    assert "out/a: 0 of 3 hours" in sweep(runs={"a": {}}).err


def test_a_repeated_sweep_does_only_what_is_missing_or_changed(sweep, home):
    runs = {"a": {}, "b": {"carbon_price": 1}, "c": {"carbon_price": 2}}
    assert sweep(runs=runs).runs == 3
    written = (home / "out/a.nc").stat().st_mtime_ns
    assert sweep(runs=runs).runs == 0
    (home / "out/b.nc").unlink()
    assert sweep(runs=runs | {"c": {"carbon_price": 3}}).runs == 2
    assert (home / "out/a.nc").stat().st_mtime_ns == written
    assert json.loads(suc.open_results("out/c.nc").attrs["case"])["carbon_price"] == 3

    renamed = sweep(runs={"first": {}})
    assert (renamed.runs, "not in the study, but kept" in renamed.err) == (0, True)
    assert names_in(home / "out") == ["a.nc", "b.nc", "c.nc", "first.nc"]
    assert sweep(runs={"first": {}}, hours=2).runs == 1
    assert sweep("--force", runs={"first": {}}, hours=2).runs == 1
    series = home / "series.csv"
    series.write_text("\n".join(series.read_text().splitlines()[:-1]))
    assert sweep(runs={"first": {}}, hours=2).runs == 1


def test_a_failed_run_is_reported_and_the_others_finish(sweep, home):
    outcome = sweep(runs={"bad": {"solver.method": "milp", "solver.name": "absent_solver"}, "good": {}})
    assert (outcome.status, names_in(home / "out")) == (1, ["good.nc"])
    assert "1 of 2 runs failed" in outcome.err
    assert "absent_solver" in outcome.err.splitlines()[-1]


def test_every_run_is_checked_before_the_first_starts(sweep, home):
    outcome = sweep(runs={"good": {}, "bad": {"series.file": "absent.csv"}})
    assert (outcome.status, outcome.fits, outcome.runs) == (2, 0, 0)
    assert "run bad: " in outcome.err
    assert not (home / "out").exists()


def test_a_file_that_no_sweep_wrote_needs_force(sweep, home):
    (home / "out").mkdir()
    (home / "out/a.nc").write_text("mine")
    refused = sweep(runs={"a": {}})
    assert (refused.status, "--force" in refused.err, (home / "out/a.nc").read_text()) == (2, True, "mine")
    assert sweep("--force", runs={"a": {}}).status == 0
    assert suc.open_results("out/a.nc").sizes["time"] == 3


def test_workers_and_a_scheduler_exclude_each_other(sweep):
    outcome = sweep("--workers", 2, runs={"a": {}})
    assert (outcome.status, "give only one of them" in outcome.err) == (2, True)


def test_a_worker_killed_in_mid_run_loses_nothing(cluster, home):
    """The last test here, because it leaves the cluster one worker."""
    client, study = cluster.client, {"base": "case.yaml", "vary": {"carbon_price": [0, 20]}}
    earlier = set(client.get_events())

    def reporters():
        fresh = [
            events for topic, events in client.get_events().items() if topic[:4] == "suc-" and topic not in earlier
        ]
        return [message["worker"] for events in fresh for _, message in events]

    with ThreadPoolExecutor(1) as pool:
        sweeping = pool.submit(suc.sweep, study, "out", scheduler=cluster.address)
        names = {address: worker["name"] for address, worker in client.scheduler_info()["workers"].items()}
        victim = wait_for(reporters)[0]
        cluster.workers[names[victim]].kill()
        swept = sweeping.result(timeout=180)
    starts = [event for topic, events in client.get_events().items() if topic not in earlier for event in events]
    assert sum(isinstance(message, dict) and message.get("done") == 0 for _, message in starts) == 3  # One began twice.
    assert swept.sizes["time"] == 72
    for price in (0, 20):
        alone = suc.run("case.yaml", overrides={"carbon_price": price})
        assert_same_decisions(swept.sel(carbon_price=price, drop=True), alone)
