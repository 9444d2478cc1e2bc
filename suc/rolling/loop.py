"""Roll the planner through a run's hours. Inputs go in and a dataset comes out: the user's files play no part."""

import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

import xarray as xr

from suc.errors import RunError
from suc.frequency.limits import Limits
from suc.rolling.inputs import Inputs
from suc.rolling.ledger import Columns, Ledger, put, replay, take
from suc.rolling.planner import Planner
from suc.rolling.progress import Progress
from suc.rolling.state import State, advance, initial_state
from suc.times import utc_stamp
from suc.waiting import waiting

LONGEST_LOSS_S = 120.0
"""The most planning that a broken run should have to repeat."""


class HourFailed(RunError):
    """An hour has no schedule."""

    row: int = 0
    """The hour, counted from the run's first."""
    model: bytes | None = None
    """Its model as an LP file, if that could be made."""


def simulate_hours(inputs: Inputs, limits: Limits, progress: Progress | None = None) -> xr.Dataset:
    """Simulate a whole run in this process and return its result."""
    ledger = Ledger(inputs, limits)
    complete(ledger, progress)
    return ledger.dataset()


def complete(ledger: Ledger, progress: Progress | None = None, save: Callable[[], None] | None = None) -> None:
    """Plan the hours that a ledger lacks, calling `save` every `solver.checkpoint_h` hours, and sooner if slow.

    The planner starts cold at each of those boundaries, and a ledger that was begun goes back to the last one. So the
    decisions do not depend on where a run was broken. Only a slow run goes on from between two boundaries.
    """
    inputs, case = ledger.inputs, ledger.inputs.case
    step = case.solver.checkpoint_h
    boundary = ledger.done - ledger.done % step
    if ledger.columns["solve_time"][boundary : ledger.done].sum() <= LONGEST_LOSS_S:
        ledger.done = boundary
    else:
        logging.getLogger("suc").info("going on from between two restarts: decisions may differ within solver.gap")
    state = replay(case, initial_state(case), ledger.columns, range(ledger.done))
    planner = make_planner(inputs, ledger.limits)
    if progress:
        progress(ledger.done)
    saved = monotonic()
    while ledger.done < ledger.total:
        rows = range(ledger.done, min(ledger.done - ledger.done % step + step, ledger.total))
        for reached in roll(planner, inputs, rows, state, take(ledger.columns, slice(rows.start, rows.stop))):
            state = reached
            ledger.done += 1
            if progress:
                progress(ledger.done)
            due = ledger.done == rows.stop or monotonic() - saved > LONGEST_LOSS_S
            if save and due and ledger.done < ledger.total:
                save()
                saved = monotonic()


def make_planner(inputs: Inputs, limits: Limits) -> Planner:
    with waiting("building the model"):
        return Planner(inputs.case, inputs.profiles, inputs.forecaster, limits, inputs.shape)


def roll(planner: Planner, inputs: Inputs, rows: range, state: State, block: Columns) -> Iterator[State]:
    """Plan some of a run's hours from a cold start. Record each in `block`, and yield the state after it."""
    planner.restart()
    for position, row in enumerate(rows):
        try:
            record = planner.plan(inputs.hours[row], state)
        except RunError as error:
            raise _failure(planner, inputs, row, error) from error
        put(block, position, record)
        state = advance(inputs.case, state, take(block, position))  # From what is stored, as a resumed run does.
        yield state


def _failure(planner: Planner, inputs: Inputs, row: int, error: RunError) -> HourFailed:
    failure = HourFailed(
        f"no schedule for {utc_stamp(inputs.time[row])}, hour {row + 1} of {len(inputs.hours)}: {error}"
    )
    failure.row = row
    with suppress(OSError, RunError), TemporaryDirectory() as folder:  # Trouble here must not hide the failure itself.
        planner.write_model(Path(folder) / "hour.lp")
        failure.model = (Path(folder) / "hour.lp").read_bytes()
    return failure
