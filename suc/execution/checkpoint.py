"""The files of a run: its result, and beside it the checkpoint from which a broken run goes on."""

import glob
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from filelock import FileLock, Timeout

from suc.errors import InputError
from suc.execution.differences import differences
from suc.execution.interrupts import uninterrupted
from suc.files.output import atomic, check_output
from suc.results.dataset import open_results, write_results
from suc.rolling.inputs import Inputs

_SHOWN_DIFFERENCES = 10


class RunFiles:
    """Every file is written whole or not at all, and only by the holder of the lock."""

    def __init__(self, output: Path) -> None:
        self.output = output
        self.checkpoint = output.with_name(f"{output.name}.checkpoint")
        """The finished hours, in the format of a result."""
        self.drafts = output.with_name(f"{output.name}.drafts")
        """Hours that workers have planned ahead of the finished ones."""
        self.kept = 0
        """How many hours the checkpoint holds."""
        self.written = False
        """Whether this run has written its result."""
        self._drafted = pd.DatetimeIndex([])

    def check(self, resume: bool, force: bool) -> None:
        """Refuse to start where that would lose a result or a checkpoint."""
        if resume or force:
            return
        for path in (self.checkpoint, self.drafts):
            if path.exists():
                raise InputError(
                    f"{path}: an unfinished run is here; continue it with --resume, or discard it with --force"
                )
        check_output(self.output, force)

    def finished(self, inputs: Inputs, force: bool) -> xr.Dataset | None:
        """Return the result, if it is there and is this run. Refuse to go on over another, unless forced."""
        if not self.output.exists() or (force and (self.checkpoint.exists() or self.drafts.exists())):
            return None
        try:
            results = _open_matching(self.output, inputs, "choose another name, or overwrite it with --force")
            if results.sizes["time"] != len(inputs.hours):
                raise InputError(f"{self.output}: it lacks some of its hours; overwrite it with --force")
        except InputError:
            if force:
                return None
            raise
        with suppress(InputError):  # A run that is killed just after writing its result leaves its checkpoint.
            self.unfinished(inputs)
            self.discard()
        return results

    def unfinished(self, inputs: Inputs) -> tuple[xr.Dataset | None, xr.Dataset | None]:
        """Return the checkpoint and the drafts, where they exist. Refuse those of another run."""
        mend = "repeat the first command with --resume, or start afresh with --force in place of --resume"
        checkpoint, drafts = (
            _open_matching(path, inputs, mend) if path.exists() else None for path in (self.checkpoint, self.drafts)
        )
        if checkpoint is not None:
            self.kept = checkpoint.sizes["time"]
            if not np.array_equal(checkpoint["time"].values, inputs.time[: self.kept].to_numpy()):
                raise InputError(f"{self.checkpoint}: its hours have gaps; start afresh with --force alone")
        if drafts is not None and not {"block_h", "parts"} <= drafts.attrs.keys():
            raise InputError(f"{self.drafts}: its attribute block_h or parts is missing; delete the file and resume")
        return checkpoint, drafts

    def save(self, finished: xr.Dataset, drafts: xr.Dataset | None = None) -> None:
        with uninterrupted():
            if finished.sizes["time"] > self.kept:
                write_results(finished, self.checkpoint)
                self.kept = finished.sizes["time"]
            if drafts is not None and not drafts.indexes["time"].isin(self._drafted).all():
                write_results(drafts, self.drafts)
                self._drafted = drafts.indexes["time"]

    def finish(self, results: xr.Dataset) -> None:
        with uninterrupted():
            write_results(results, self.output)
            self.written = True
            self.discard()

    def discard(self) -> None:
        self.drafts.unlink(missing_ok=True)
        self.checkpoint.unlink(missing_ok=True)
        self.kept = 0

    def save_model(self, hour: str, model: bytes) -> Path:
        path = self.output.with_name(f"{self.output.name}.{hour}.lp")
        with atomic(path) as scratch:
            scratch.write_bytes(model)
        return path


@contextmanager
def claim(output: Path) -> Iterator[RunFiles]:
    """Hold the lock on a result's name. The system frees it when the process ends, however that happens."""
    check_output(output, force=True)
    files = RunFiles(output)
    path = output.with_name(f".{output.name}.lock")
    lock = FileLock(path, timeout=0)
    try:
        # The longest name that the run will use must be allowed too.
        with suppress(FileNotFoundError):
            output.with_name(f".{files.checkpoint.name}.{'x' * 20}.tmp").stat()
        lock.acquire()
    except Timeout:
        raise InputError(f"{output}: another run is writing this file; wait for it, or choose another name") from None
    except OSError as error:
        raise InputError(f"{output}: cannot write there ({error.strerror})") from error
    try:
        for whole in (files.output, files.checkpoint, files.drafts):  # Clear what a kill in mid-write left.
            for scratch in output.parent.glob(f".{glob.escape(whole.name)}.{'[0-9a-f]' * 8}.tmp"):
                scratch.unlink()
        yield files
    finally:
        with suppress(OSError):
            path.unlink()
        lock.release()


def _open_matching(path: Path, inputs: Inputs, mend: str) -> xr.Dataset:
    try:
        stored = open_results(path)
        found = differences(stored, inputs, path)
    except InputError as error:
        raise InputError(f"{error}; to start afresh, use --force in place of --resume") from error
    if len(found) > _SHOWN_DIFFERENCES:
        found[_SHOWN_DIFFERENCES:] = [f"and {len(found) - _SHOWN_DIFFERENCES} more"]
    if found:
        raise InputError("\n  ".join([f"{path}: this is from another run; {mend}", *found]))
    return stored
