"""results/make.py, on two hours of one study."""

import csv
import runpy
from pathlib import Path

import pytest

import suc
from suc.results.dataset import write_results
from tests.cases import run, unit

RESULTS = Path(__file__).parents[2] / "results"


@pytest.fixture
def make(monkeypatch):
    monkeypatch.syspath_prepend(RESULTS)
    main = runpy.run_path(str(RESULTS / "make.py"))["main"]
    return lambda *options: main(["--hours", "2", *map(str, options)])


def published(folder):
    with (folder / "runs.csv").open(encoding="utf-8") as file:
        return {f"{row['study']}/{row['name']}": row for row in csv.DictReader(file)}


def test_a_trial_cannot_overwrite_the_published_results(make, capsys):
    with pytest.raises(SystemExit):
        make()
    assert "a trial needs --output" in capsys.readouterr().err


def test_only_finished_runs_that_pass_the_audit_are_published(make, tmp_path, caplog):
    assert make("--only", "scottish_loss", "--workers", 1, "-o", tmp_path) == 0
    assert {path.name[:5] for path in tmp_path.glob("*.png")} == {"fig11", "fig12", "fig14"}
    assert "| batteries/batteries | not computed yet |" in (tmp_path / "tables.md").read_text(encoding="utf-8")
    path = tmp_path / "studies" / "scottish_loss" / "regional.nc"
    regional = suc.open_results(path)
    for name in ("scottish_loss/regional", "both_losses/scottish_loss"):  # One run serves both studies.
        assert float(published(tmp_path)[name]["cost"]) == pytest.approx(float(regional["cost"].sum()))

    regional["generation"][0, 0] += 1
    write_results(regional, path)
    assert make("--publish-only", "-o", tmp_path) == 1
    assert "scottish_loss/regional: withheld by the audit" in caplog.text
    assert "scottish_loss/regional" not in published(tmp_path)


def test_the_price_of_using_a_reserve_is_no_part_of_a_plans_cost(monkeypatch):
    """One unit serves 90 MW at 10, and has room for 10 MW of the 30 required."""
    monkeypatch.syspath_prepend(RESULTS)
    totals = runpy.run_path(str(RESULTS / "tree_or_reserve.py"))["_totals"]
    reserves = {"spinning": {"requirement_mw": 30, "shortfall_cost": 7}}
    results = run([90, 101], {"ocgt": unit(marginal_cost=10)}, reserves=reserves, penalties={"load_shed": 500})
    assert float(results["penalty_cost"].sum()) == pytest.approx(50 * 7 + 500)
    assert totals(results) == pytest.approx({"cost": 2400, "shed": 1, "peaking": 190, "curtailed": 0, "gap": 0})
