"""Say from time to time what a long step is doing, so that no wait is silent."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from threading import Event, Thread
from time import monotonic
from typing import TypeVar

FIRST_LINE_S = 5.0
LONGEST_SILENCE_S = 60.0

Progress = Callable[[int], None]
"""Told how many of a run's hours are planned: first when planning begins, then as they grow."""
Item = TypeVar("Item")


@contextmanager
def ticking(tick: Callable[[float], None]) -> Iterator[None]:
    """While the block runs, call `tick` with the seconds so far, ever less often. A quick block has no call."""
    began, ended = monotonic(), Event()

    def watch() -> None:
        pause = FIRST_LINE_S
        while not ended.wait(pause):
            tick(elapsed := monotonic() - began)
            pause = min(elapsed, LONGEST_SILENCE_S)

    (thread := Thread(target=watch, daemon=True)).start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


@contextmanager
def waiting(doing: str) -> Iterator[None]:
    with ticking(lambda elapsed: logging.getLogger("suc").info("%s: %.0f s so far", doing, elapsed)):
        yield


def steps(doing: str, items: Sequence[Item]) -> Iterator[Item]:
    """Yield each item, and say which one a slow loop has reached."""
    log, step = logging.getLogger("suc"), 0
    with ticking(lambda elapsed: log.info("%s: step %d of %d, %.0f s so far", doing, step, len(items), elapsed)):
        for step, item in enumerate(items, start=1):  # noqa: B007 - the ticks read it.
            yield item
