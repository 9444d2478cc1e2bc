import os
import signal
from dataclasses import dataclass, replace
from pathlib import Path

import psutil
import pytest

import suc
from suc.execution.dask_client import dask_client
from suc.execution.seams import Parts
from suc.execution.workers import complete_parts
from suc.frequency.limits import fit_limits
from suc.rolling.inputs import prepare_inputs
from suc.rolling.recorded_hours import RecordedHours
from tests.execution.runs import CASE, assert_same_decisions, launch, names_in, unbroken


@dataclass
class Deadly:
    """A forecaster that kills the first process to ask it for hour 20."""

    inner: object
    mark: Path

    def __call__(self, hour):
        if hour == 20 and not self.mark.exists():
            self.mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return self.inner(hour)


def test_real_workers_end_with_one_result_whatever_dies_or_is_interrupted(tmp_path):
    inputs = prepare_inputs(suc.load_case(CASE), hours=48)
    inputs = replace(inputs, forecaster=Deadly(inputs.forecaster, tmp_path / "died"))
    recorded, seen = RecordedHours(inputs, fit_limits(inputs.case, inputs.profiles)), []
    with dask_client(2) as client:
        family = [psutil.Process(), *psutil.Process().children(recursive=True)]
        hosts = {link.laddr.ip for one in family for link in one.net_connections() if link.status == "LISTEN"}
        assert hosts == {"127.0.0.1"}
        assert list(client.nthreads().values()) == [1, 1]
        complete_parts(Parts(recorded, 2), client, 2, seen.append, save=lambda: None)
    assert (tmp_path / "died").exists()
    assert seen == sorted(seen) and (seen[0], seen[-1]) == (0, 48)
    assert not suc.verify(recorded.dataset()).breaches

    output = tmp_path / "runs" / "run.nc"
    process = launch("interrupt-in-write:4", "run", CASE, "-o", output, "--hours", 48, "--workers", 2)
    _, errors = process.communicate()  # The pipes close only once every worker has gone too.
    assert process.returncode == 130 and "Traceback" not in errors
    assert "run.nc" not in names_in(output.parent) and names_in(output.parent)
    assert_same_decisions(suc.run(CASE, output, hours=48, workers=2, resume=True), recorded.dataset())
    assert names_in(output.parent) == ["run.nc"]


def test_a_run_of_one_block_needs_no_cluster(monkeypatch):
    monkeypatch.setattr("suc.execution.run.dask_client", None)
    assert_same_decisions(suc.run(CASE, hours=6, workers=2), unbroken(20).isel(time=slice(6)))


def test_a_malformed_scheduler_address_is_explained():
    with pytest.raises(suc.InputError, match="should be like tcp://HOST:8786"), dask_client(1, "nonsense://"):
        pass
