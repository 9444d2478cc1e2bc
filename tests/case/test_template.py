from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from suc import load_case
from suc.case.template import spell
from suc.files.documents import parse_yaml

SCENARIOS = Path(__file__).parents[2] / "scenarios"


@pytest.mark.parametrize("source", ["gb2030", SCENARIOS / "all_features.yaml", SCENARIOS / "four_regions.yaml"])
def test_a_copy_loads_equal_to_its_original(cli, tmp_path, source):
    assert cli("init", tmp_path / "new" / "case", "--from", source).status == 0
    original, copy = load_case(source), load_case(tmp_path / "new" / "case")
    assert Path(copy.series.file) == tmp_path / "new" / "case" / "series.csv"
    assert Path(copy.series.file).read_bytes() == Path(original.series.file).read_bytes()
    assert load_case(copy, series=original.series.file) == original


def test_a_copy_explains_its_settings_and_shows_the_sections_that_it_lacks(cli, tmp_path):
    assert cli("init", tmp_path).out.split() == [str(tmp_path / "case.yaml"), str(tmp_path / "series.csv")]
    text = (tmp_path / "case.yaml").read_text(encoding="utf-8")
    assert "# The least that an online unit generates." in text
    assert "#   energy_mwh: REQUIRED" in text


def test_a_forecast_file_is_copied_even_if_it_shares_the_series_name(cli, tmp_path):
    (tmp_path / "series.csv").write_text("forecasts")
    (tmp_path / "mine.yaml").write_text("extends: gb2030\nforecast: {model: file, file: series.csv}")
    assert cli("init", tmp_path / "copy", "--from", tmp_path / "mine.yaml").status == 0
    copy = load_case(tmp_path / "copy")
    assert Path(copy.forecast.file).parent == tmp_path / "copy"
    assert Path(copy.forecast.file).read_text() == "forecasts"
    assert Path(copy.series.file).read_text().startswith("time,")


def test_nothing_is_overwritten_without_force(cli, tmp_path):
    (tmp_path / "series.csv").write_text("mine")
    refused = cli("init", tmp_path)
    assert (refused.status, "--force" in refused.err) == (2, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("series.csv", "mine")]
    assert cli("init", tmp_path, "--force").status == 0
    assert (tmp_path / "series.csv").read_text().startswith("time,")


def test_a_case_can_be_copied_onto_itself(cli, tmp_path):
    cli("init", tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert cli("init", tmp_path, "--from", tmp_path, "--force").status == 0
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_missing_series_stops_the_copy_before_it_begins(cli, tmp_path):
    (tmp_path / "mine.yaml").write_text("extends: gb2030\nseries: {file: absent.csv}")
    outcome = cli("init", tmp_path / "copy", "--from", tmp_path / "mine.yaml")
    assert (outcome.status, "absent.csv, but there is no such file" in outcome.err) == (2, True)
    assert not (tmp_path / "copy").exists()


awkward = st.sampled_from(["null", "No", "1e3", "0x1f", "_1", "2030-01-01", "<<", "a: b", "# c", "~", "=", "a\n"])


@given(awkward | st.text() | st.lists(st.floats(allow_nan=False, allow_infinity=False)) | st.none() | st.booleans())
def test_any_value_reads_back_as_written(value):
    read = parse_yaml(f"key: {spell(value)}", "text")["key"]
    assert (read, type(read)) == (value, type(value))


@pytest.mark.parametrize("source", ["gb2030", SCENARIOS / "all_features.yaml", SCENARIOS / "stations.yaml"])
def test_a_copy_in_tables_loads_equal_to_its_original(cli, tmp_path, source):
    outcome = cli("init", tmp_path, "--from", source, "--tables")
    assert (outcome.status, outcome.err, str(tmp_path / "clusters.csv") in outcome.out) == (0, "", True)
    assert "clusters" not in parse_yaml((tmp_path / "case.yaml").read_text(encoding="utf-8"), "case")
    original = load_case(source)
    assert load_case(tmp_path, series=original.series.file).model_dump_json() == load_case(original).model_dump_json()


def test_text_that_a_spreadsheet_would_run_stays_out_of_a_table(cli, tmp_path):
    changes = "renewables: {england_wind: {technology: '=1+1'}}\nclusters: {england_ocgt: {technology: 'Łódź, \"A\"'}}"
    (tmp_path / "mine.yaml").write_text(f"extends: gb2030\n{changes}", encoding="utf-8")
    outcome = cli("init", tmp_path / "copy", "--from", tmp_path / "mine.yaml", "--tables")
    assert "renewables stays in the case file" in outcome.err
    assert {path.stem for path in (tmp_path / "copy").glob("*.csv")} == {"series", "clusters", "corridors"}
    original, copy = load_case(tmp_path / "mine.yaml"), load_case(tmp_path / "copy")
    assert (copy.clusters, copy.renewables) == (original.clusters, original.renewables)


def test_a_table_is_not_overwritten_without_force(cli, tmp_path):
    (tmp_path / "clusters.csv").write_text("mine")
    assert cli("init", tmp_path, "--tables").status == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("clusters.csv", "mine")]
