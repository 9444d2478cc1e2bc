import io
import sys

from suc.execution.progress import Pace, plain_lines, show_progress


def test_the_time_left_ignores_the_hours_of_a_checkpoint():
    now = 100
    pace = Pace(8760, lambda: now)
    assert pace.describe(8000) == "8,000 of 8,760 hours"
    now = 130
    assert pace.describe(8060) == "8,060 of 8,760 hours, 0:05:50 left"  # 700 hours at half a second each


def test_a_log_gets_a_few_plain_lines(capsys):
    now = 0
    report = plain_lines("year", Pace(1000, lambda: now))
    for now in range(1001):
        report(now)
    lines = capsys.readouterr().err.splitlines()
    assert [int(line.split()[1]) for line in lines] == [10, 20, 40, 80, 160, 320, 620, 920]
    assert lines[0] == "year: 10 of 1,000 hours, 0:16:30 left"


def test_a_terminal_gets_a_bar_whose_title_stays_text(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    with show_progress("[/bold]", 10) as report:
        report(0)
        report(4)
    assert all(part in terminal.getvalue() for part in ("[/bold]", "━", "4 of 10 hours", "left"))
