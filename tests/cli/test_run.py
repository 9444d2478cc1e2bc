import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import suc
from suc.cli.run import default_output
from tests.execution.runs import CASE, names_in


def test_a_run_writes_a_file_named_after_the_case_and_never_overwrites_it_unasked(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = cli("run", CASE, "--hours", 2)
    assert (outcome.status, names_in(tmp_path)) == (0, ["islands.nc"])
    assert outcome.out == cli("summary", "islands.nc").out
    refusal = cli("run", CASE, "--hours", 3)
    assert (refusal.status, "--force" in refusal.err) == (2, True)
    assert suc.open_results("islands.nc").sizes["time"] == 2
    assert json.loads(cli("run", CASE, "--hours", 3, "--force", "--json").out)["hours"] == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--start", "2029-01-01"], "--start is 2029-01-01, outside the series"),
        (["--hours", "0"], "--hours is 0"),
        (["--workers", "0"], "--workers is 0"),
        (["--workers", "1000"], "above the limit of 256"),
        (["--set", "solver.gapp=1"], "did you mean gap?"),
        (["--series", "absent.csv"], "absent.csv"),
        (["-o", "."], "this is a folder"),
        (["-o", "x" * 250], "cannot write there"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_nothing(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    outcome = cli("run", CASE, *arguments)
    assert (outcome.status, outcome.out, names_in(tmp_path)) == (2, "", [])
    assert message in outcome.err


@pytest.mark.parametrize(
    ("name", "file"),
    [("GB 2030: H = 4.5 s", "GB_2030_H_4.5_s"), ("../up", "up"), ("Éire", "Éire"), ("///", "case"), ("nul", "_nul")],
)
def test_the_default_output_is_a_plain_name(name, file):
    assert default_output(name) == Path(f"{file}.nc")


@given(st.text(max_size=400))
def test_no_name_leads_out_of_the_working_folder(name):
    path = default_output(name)
    assert path.parent == Path() and len(path.name.encode()) < 110 and path.name[0] not in ".-"
