"""`suc sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from suc.cli.common import SetOption


def sweep(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study file.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for one .nc file a run.")],
    start: Annotated[str | None, typer.Option(metavar="DATE", help="The first hour of every run, in UTC.")] = None,
    hours: Annotated[int | None, typer.Option(metavar="N", help="How many hours each run simulates.")] = None,
    overrides: SetOption = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Local processes; by default, one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this dask scheduler instead.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Run everything anew, and overwrite what exists.")] = False,
) -> None:
    """Run a study's cases on dask. A repeated command runs only what is missing or changed."""
    from suc.execution.sweeps.study import load_study
    from suc.execution.sweeps.sweep import complete_runs

    runs = load_study(study, output, overrides)
    complete_runs(runs, start=start, hours=hours, workers=workers, scheduler=scheduler, force=force, progress=True)
    for run in runs:
        print(run.path)
