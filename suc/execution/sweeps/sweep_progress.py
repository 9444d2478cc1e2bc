"""Keep track of how far each run of a sweep has got, and show it on standard error."""

import logging
import sys
from collections.abc import Sequence
from typing import Self

import xarray as xr
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from suc.execution.progress import Pace, plain_lines
from suc.execution.sweeps.jobs import Job

log = logging.getLogger("suc")


class SweepProgress:
    """A bar for each run under way, on a terminal; elsewhere a line now and then. Every run's end gets a line."""

    def __init__(self, jobs: Sequence[Job], shown: bool) -> None:
        self.failures: dict[Job, str] = {}
        self._total, self._shown, self._drawn = len(jobs), shown, shown and sys.stderr.isatty()
        self._open = {job.digest: Pace(job.hours) for job in jobs}
        self._lines = {job.digest: plain_lines(job.name, self._open[job.digest]) for job in jobs}
        columns = TextColumn("{task.description}", markup=False), BarColumn(), TextColumn("{task.fields[pace]}")
        self._bars = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
        self._tasks = {job.digest: self._bars.add_task(job.name, total=job.hours, visible=False) for job in jobs}

    def __enter__(self) -> Self:
        if self._drawn:
            self._bars.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._drawn:
            self._bars.stop()

    def advance(self, digest: str, done: int) -> None:
        pace = self._open.get(digest)  # A report can arrive after its result.
        if pace and self._drawn:
            self._bars.update(self._tasks[digest], completed=done, pace=pace.describe(done), visible=True)
        elif pace and self._shown:
            self._lines[digest](done)

    def finish(self, job: Job, results: xr.Dataset) -> None:
        count = self._close(job)
        if self._shown:
            secure, seconds = int(results["secure"].sum()), results.attrs["run_time_s"]
            log.info(f"{count} {job.name}: {secure:,} of {job.hours:,} hours secure, in {seconds:,.0f} s")

    def fail(self, job: Job, cause: str) -> None:
        self.failures[job] = cause
        log.warning(f"{self._close(job)} {job.name} failed: {cause}")

    def _close(self, job: Job) -> str:
        del self._open[job.digest]
        self._bars.update(self._tasks[job.digest], visible=False)
        return f"[{self._total - len(self._open)}/{self._total}]"
