"""A description says where a case's data come from, so it must not outlive them."""

import shutil
from pathlib import Path

from suc import load_case

STATIONS = Path(__file__).parents[2] / "scenarios" / "stations.yaml"


def test_a_description_is_not_inherited(tmp_path):
    (tmp_path / "real.yaml").write_text("extends: gb2030\nseries: {file: real.csv}")
    (tmp_path / "own.yaml").write_text("extends: real.yaml\ndescription: Mine")
    (tmp_path / "heir.yaml").write_text("extends: own.yaml")
    assert [load_case(tmp_path / f"{name}.yaml").description for name in ("real", "own", "heir")] == ["", "Mine", ""]


def test_a_description_goes_with_the_series_that_it_describes(tmp_path):
    (real := tmp_path / "real.csv").write_text("time,demand\n")
    assert load_case("gb2030", series=real).description == load_case("gb2030", {"series.file": real}).description == ""
    assert load_case("gb2030", {"description": "Real"}, series=real).description == "Real"
    moved = shutil.copy(load_case("gb2030").series.file, tmp_path)
    assert "synthetic" in load_case("gb2030", {"solver.gap": 0.1}, series=moved).description


def test_a_description_goes_with_the_table_that_it_describes(tmp_path):
    (real := tmp_path / "real.csv").write_text("name,region,units,rated_mw\ngas,england,1,5\n")
    assert load_case(STATIONS, {"tables.clusters": real}).description == ""
    assert "invented" in load_case(STATIONS, {"tables.clusters.decimal": "."}).description
