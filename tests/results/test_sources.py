"""Nothing that gets passed around says where its author keeps files."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import suc
from suc.execution.sweeps.folder import save
from suc.execution.sweeps.study import load_study
from suc.results.dataset import write_results
from tests.cases import case_file, unit
from tests.results.example import example

PRIVATE = "private_folder"


@pytest.fixture
def case(tmp_path):
    """A case with a series file and a forecast file."""
    forecast = {"model": "file", "file": "ahead.csv", "quantiles": [0.5]}
    made = case_file([50, 60, 70, 80], {"gas": unit()}, lookahead_h=2, forecast=forecast)
    folder = shutil.copytree(made.parent, tmp_path / PRIVATE)
    hours = pd.date_range("2030-01-01", periods=4, freq="h")
    issues = pd.DataFrame({"issued": "2029-12-31T00:00", "time": hours.strftime("%Y-%m-%dT%H:%M"), "a": 65})
    issues.to_csv(folder / "ahead.csv", index=False)
    return folder / "case.yaml"


def branch(results):
    return list(suc.plot.tree(results, ax=Figure().add_subplot()).lines[0].get_ydata())


def test_a_result_names_its_files_and_resumes_after_they_move(case, tmp_path, caplog):
    caplog.set_level("INFO", "suc")
    results = suc.run(case, tmp_path / "run.nc", hours=2)
    assert PRIVATE not in str(results.attrs)
    assert PRIVATE.encode() not in (tmp_path / "run.nc").read_bytes()
    recorded = json.loads(results.attrs["case"])
    assert (recorded["series"]["file"], recorded["forecast"]["file"]) == ("series.csv", "ahead.csv")
    write_results(results.isel(time=[0]), tmp_path / "broken.nc.checkpoint")
    moved = case.parent.rename(tmp_path / "moved")
    resumed = suc.run(moved / "case.yaml", tmp_path / "broken.nc", hours=2, resume=True)
    assert resumed["generation"].equals(results["generation"])
    assert "resuming from a checkpoint" in caplog.text


def test_the_tree_finds_the_files_where_they_lay_or_beside_the_result(case, tmp_path):
    suc.run(case, tmp_path / "run.nc", hours=1)
    assert branch(tmp_path / "run.nc") == [50, 65, 65]
    moved = case.parent.rename(tmp_path / "moved")
    with pytest.raises(suc.InputError, match=r"^the forecast file ahead.csv is gone"):
        branch(tmp_path / "run.nc")
    assert branch(shutil.copy(tmp_path / "run.nc", moved)) == [50, 65, 65]
    (moved / "ahead.csv").write_text((moved / "ahead.csv").read_text().replace(",65", ",99"))
    with pytest.raises(suc.InputError, match="gone or changed"):
        branch(moved / "run.nc")


def test_a_sweep_keeps_only_the_ends_that_tell_its_files_apart(case, tmp_path):
    files = [str(case.parent / year / "series.csv") for year in ("wet", "dry")]
    study = {"base": str(case), "runs": {"a": {}}, "baseline": "a", "vary": {"series.file": files}}
    runs = load_study(study, tmp_path)
    assert [(run.name, run.varied, run.case.series.file) for run in runs] == [
        (f"a,file={year}_series.csv", {"series.file": f"{year}/series.csv"}, file)
        for year, file in zip(("wet", "dry"), files, strict=True)
    ]
    save(example(), runs[0], "")
    assert PRIVATE.encode() not in runs[0].path.read_bytes()


def test_reports_and_exports_of_results_that_hold_paths_show_none(tmp_path, cli):
    paths = [tmp_path / PRIVATE / name / "run.nc" for name in "ab"]
    for path, series in zip(paths, [f"/{PRIVATE}/wet.csv", rf"C:\{PRIVATE}\dry.csv"], strict=True):
        results = example().drop_encoding()
        results.attrs["case"] = results.attrs["case"].replace('"series.csv"', json.dumps(series))
        path.parent.mkdir(parents=True)
        results.assign_attrs(varied=json.dumps({"series.file": series})).to_netcdf(path)
    assert cli("report", *paths, "-o", tmp_path / "page.html").status == 0
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert PRIVATE not in page and "a/run.nc" in page and "wet.csv, dry.csv" in page
    tables = cli("export", paths[0], "-o", tmp_path / "tables").out.splitlines()
    assert tables and not any(PRIVATE.encode() in Path(table).read_bytes() for table in tables)
