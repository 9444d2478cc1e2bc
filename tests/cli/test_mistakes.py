"""Slips that a new user makes, and the mend that each message gives."""

from pathlib import Path

import pytest

from tests.execution.runs import CASE


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.yaml").write_text("extends: gb2030")
    Path("study.yaml").write_text("{base: gb2030, vary: {carbon_price: [0, 1]}}")


@pytest.mark.parametrize(
    ("command", "ending"),
    [
        ("check mine", "did you mean mine.yaml?"),
        ("check gb2030 --set regions.scotlnd.pfr_cost=1", "so the change adds it; did you mean scotland?"),
        ("check gb2030 --set security.contingencies.england_los.loss_mw=1", "did you mean england_loss?"),
        ("check gb2030 --set solvr.gap=0.1", "solvr is not a setting; did you mean solver?"),
        ("run study.yaml", "run it with `suc sweep`"),
        ("sweep mine.yaml -o out", "name it as a study's `base`"),
        ("separate mine.yaml", "a case for `suc run`, not a network study"),
    ],
)
def test_the_message_ends_with_the_mend(cli, command, ending):
    outcome = cli(*command.split())
    assert outcome.status == 2
    assert outcome.err.strip().endswith(ending)


def test_a_result_that_is_named_like_a_table_gets_a_warning(cli):
    outcome = cli("run", CASE, "--hours", 1, "-o", "hours.csv")
    assert (outcome.status, "hours.csv will be a netCDF file" in outcome.err) == (0, True)
