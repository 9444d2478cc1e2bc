"""The runs that may be published: those that are up to date and pass the audit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import xarray as xr

import suc
from suc.execution.sweeps.jobs import Job
from suc.execution.sweeps.study import Run


@dataclass
class Finished:
    studies: dict[str, dict[str, xr.Dataset]]
    """Results by study and run."""
    absent: dict[str, str] = field(default_factory=dict)
    """Why each of the other runs is not there, by `study/run`."""
    all_passed: bool = True

    def get(self, *names: str) -> xr.Dataset | None:
        """Return the first of these runs, each written as `study/run`, that is there."""
        found = (self.studies[study].get(run) for study, run in (name.split("/") for name in names))
        return next((results for results in found if results is not None), None)


def audit_finished(studies: Mapping[str, Sequence[Run]], missing: Sequence[Job]) -> Finished:
    finished = Finished({study: {} for study in studies})
    uncomputed = {run.path for job in missing for run in job.runs}
    for study, runs in studies.items():
        for run in runs:
            if run.path in uncomputed:
                finished.absent[f"{study}/{run.name}"] = "not computed yet"
            elif (audit := suc.verify(results := suc.open_results(run.path))).passed:
                finished.studies[study][run.name] = results
            else:
                finished.absent[f"{study}/{run.name}"] = f"withheld by the audit. {audit.headline}"
                finished.all_passed = False
    return finished
