import runpy
from pathlib import Path

from suc import load_case

SCENARIOS = Path(__file__).parents[2] / "scenarios"


def test_the_script_reproduces_the_tables(tmp_path):
    runpy.run_path(str(SCENARIOS / "stations.py"))["write_tables"](tmp_path)
    written = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert written == {path.name: path.read_text() for path in SCENARIOS.glob("stations_*.csv")}


def test_the_stations_are_unlike_and_can_meet_the_peak_with_no_wind():
    case = load_case(SCENARIOS / "stations.yaml")
    assert len({(part.rated_mw, part.marginal_cost) for part in case.clusters.values()}) == len(case.clusters) == 64
    assert all(part.technology for part in (case.clusters | case.storage | case.renewables).values())
    assert (
        case.capacity_mw - sum(wind.capacity_mw for wind in case.renewables.values()) > case.series.demand_range_mw[1]
    )
