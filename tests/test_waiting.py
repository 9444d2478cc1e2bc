import logging
from threading import Event, active_count

import pytest

from suc.execution.progress import show_progress
from suc.waiting import steps, ticking, waiting


@pytest.fixture
def said(monkeypatch):
    """The log's lines, and an event that the first of them sets."""
    monkeypatch.setattr("suc.waiting.FIRST_LINE_S", 0.01)
    lines, spoke = [], Event()
    monkeypatch.setattr(
        logging.getLogger("suc"), "info", lambda text, *values: (lines.append(text % values), spoke.set())
    )
    return lines, spoke


def test_a_quick_step_is_silent_and_leaves_no_thread():
    ticks, threads = [], active_count()
    with ticking(ticks.append):
        pass
    assert (ticks, active_count()) == ([], threads)


def test_a_slow_step_says_what_it_is_doing(said):
    lines, spoke = said
    with waiting("building the model"):
        assert spoke.wait(30)
    assert lines[0].startswith("building the model: ")


def test_a_slow_loop_says_which_step_it_has_reached(said):
    lines, spoke = said
    for item in steps("fitting", "abc"):
        while item == "b" and not any(line.startswith("fitting: step 2 of 3") for line in lines):
            assert spoke.wait(30)
            spoke.clear()
    assert item == "c"


def test_a_slow_first_hour_shows_in_a_log(monkeypatch):
    monkeypatch.setattr("suc.waiting.FIRST_LINE_S", 0.01)
    lines, spoke = [], Event()
    monkeypatch.setattr("builtins.print", lambda text, **_: (lines.append(text), spoke.set()))
    with show_progress("year", 10) as report:
        report(0)
        assert spoke.wait(30)
    assert lines[0].startswith("year: 0 of 10 hours; still planning, ")
