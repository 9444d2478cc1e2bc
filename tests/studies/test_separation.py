import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from suc.errors import RunError
from suc.studies.network.governors import Excursion
from suc.studies.separation import outcome
from suc.studies.separation.check import simulate_split
from suc.studies.separation.islands import split
from suc.studies.separation.market import Clearing, clear
from suc.studies.separation.study import load_study

EXAMPLE = Path(__file__).parents[2] / "scenarios" / "post_separation.yaml"

# K, M and the time of the peak. The paper's times for G11 and G22 are only where its search stopped.
TABLE_V = {
    "zone1": (-0.0020, -0.0028, 5.6562),
    "G11": (0.0816, 0.0816, None),
    "G12": (0.0680, 0.0855, 8.1714),
    "G13": (0.1361, 0.1422, 11.9240),
    "G14": (0.2041, 0.2717, 6.8625),
    "G15": (0.4082, 0.4802, 9.3872),
    "zone2": (-0.0048, -0.0049, 32.1962),
    "G21": (0.1519, 0.1532, 48.0757),
    "G22": (0.0759, 0.0759, None),
    "G23": (0.1519, 0.1548, 34.6952),
}
TABLE_VI = {"G11": 96.60, "G12": 76.44, "G13": 244.08, "G14": 174.55, "G21": 300, "G22": 120, "G23": 218.33}


@pytest.fixture(scope="module")
def study():
    return load_study(EXAMPLE)


def running(dispatch):
    return {name: output for name, output in dispatch.items() if output > 1e-6}


def assert_matches_table_v(island):
    for name, found in {island.name: island.frequency, **island.generators}.items():
        steady, peak, time = TABLE_V[name]
        assert (found.steady, found.peak) == pytest.approx((steady, peak), abs=5e-5), name
        assert found.peak_time_s == (pytest.approx(time, abs=2e-3) if time else None), name


def test_tables_iii_and_iv(study):
    market = clear(study)
    assert running(market.dispatch) == pytest.approx(
        {"G11": 100, "G12": 80, "G13": 250, "G14": 230, "G15": 90, "G21": 300, "G22": 120, "G23": 60}
    )
    assert market.prices == pytest.approx({"zone1": 14, "zone2": 15.5})
    assert (market.flows_mw["tie"], market.cost) == pytest.approx((200, 14_950))


def test_zone_1_of_table_v(study):
    island = split(study)[0]
    assert list(island.generators) == ["G11", "G12", "G13", "G14", "G15"]
    assert_matches_table_v(island)
    assert (island.frequency.steady, island.frequency.peak) == pytest.approx((-0.0020408, -0.0027796), abs=5e-8)
    assert island.rocof == pytest.approx(-50 / (2 * 250 * 100))


def test_zone_2_of_table_v_needs_its_droops_times_two_pi(study):
    printed = split(study)[1].frequency
    assert (printed.steady, printed.peak) == pytest.approx((-0.0015873, -0.0021695), abs=5e-8)
    assert printed.peak_time_s == pytest.approx(8.5719, abs=1e-4)
    droops = {f"generators.{g}.droop_pu": math.tau * study.generators[g].droop_pu for g in ("G21", "G22", "G23")}
    assert_matches_table_v(split(load_study(EXAMPLE, droops))[1])


def test_table_v_rounded_with_the_right_signs(study):
    printed = {name: Excursion(*row, backswing=0) for name, row in TABLE_V.items()}
    islands = [
        replace(island, frequency=printed[island.name], generators={g: printed[g] for g in island.generators})
        for island in split(study)
    ]
    market = clear(study, islands)
    assert market.flows_mw["tie"] == pytest.approx(41.667, abs=5e-4)
    assert market.prices == pytest.approx({"zone1": 13, "zone2": 15.5})
    assert market.cost == pytest.approx(15_310.92, abs=0.005)


def test_the_papers_signs_give_table_vi_which_overloads_g21(study):
    droops = {f"generators.{g}.droop_pu": math.tau * study.generators[g].droop_pu for g in ("G21", "G22", "G23")}
    as_solved = load_study(EXAMPLE, droops)
    published = Clearing(0, dict.fromkeys(study.generators, 0) | TABLE_VI, {}, {})
    assert "G21 is driven to 306.4 MW, above 300" in simulate_split(as_solved, split(as_solved)[1], published).breaches
    printed = {name: Excursion(*row, backswing=0) for name, row in TABLE_V.items()}
    reversed_signs = [
        replace(
            i, import_sign=-i.import_sign, frequency=printed[i.name], generators={g: printed[g] for g in i.generators}
        )
        for i in split(study)
    ]
    assert running(clear(study, reversed_signs).dispatch) == pytest.approx(TABLE_VI, abs=0.01)


def test_the_example_from_the_command_line(cli, study):
    result = cli("separate", EXAMPLE, "--json")
    document = json.loads(result.out)
    secured = document["secured"]
    assert result.status == 0
    assert (secured["flow_mw"], secured["cost"]) == pytest.approx((98, 15_349.25), abs=0.005)
    assert secured["prices"] == pytest.approx({"zone1": 13, "zone2": 16.5})
    assert document["cost_of_security"] == pytest.approx(399.25, abs=0.005)
    assert (secured["secure"], document["unsecured"]["secure"]) == (True, False)
    ranges = {
        name: span for island in secured["simulated"].values() for name, span in island["output_range_mw"].items()
    }
    assert len(ranges) == 8
    for name, (low, high) in ranges.items():
        assert -0.001 <= low <= high <= study.generators[name].max_mw + 0.001
    assert ranges["G21"][1] == pytest.approx(300, abs=0.001)  # No more room is kept than is needed.


def test_text_and_plot(cli, tmp_path):
    path = tmp_path / "split.svg"
    unit = r"generators._$\bad$={zone: zone2, marginal_cost: 30, max_mw: 50, droop_pu: 9, governor_time_s: 3}"
    result = cli("separate", EXAMPLE, "--plot", path, "--set", unit)
    assert result.status == 0
    assert "The secured dispatch holds every limit." in result.out
    assert r"_$\bad$" in path.read_text()
    assert "the file exists" in cli("separate", EXAMPLE, "--plot", path).err
    assert "must end in .png" in cli("separate", EXAMPLE, "--plot", tmp_path / "split.doc").err


def test_rocof_limit_by_hand():
    found = outcome.separate(load_study(EXAMPLE, {"limits.rocof_hz_per_s": 0.05}))
    assert found.secured.clearing.flows_mw["tie"] == pytest.approx(0.05 * 2 * 25_000 / 50)


def test_a_corridor_written_backwards_changes_only_the_sign():
    market = outcome.separate(load_study(EXAMPLE, {"corridors.tie.from": "zone2", "corridors.tie.to": "zone1"})).secured
    assert (market.clearing.flows_mw["tie"], market.clearing.cost) == pytest.approx((-98, 15_349.25), abs=0.005)


def test_zones_that_stay_joined_are_one_island():
    changes = {
        "zones.zone2": {"demand_mw": 600, "inertia_s": 450, "damping_pu": 60},
        "zones.town": {"demand_mw": 80, "inertia_s": 0, "damping_pu": 5},
        "corridors.spur": {"from": "town", "to": "zone2"},
    }
    found = outcome.separate(load_study(EXAMPLE, changes))
    assert found.islands[1].zones == ("zone2", "town")
    assert found.secured.clearing.cost == pytest.approx(15_349.25, abs=0.005)


@settings(max_examples=25)
@given(st.floats(100, 1200), st.floats(100, 1000), st.floats(2, 500), st.floats(0, 60), st.floats(0.05, 2))
def test_a_secured_dispatch_holds_in_simulation(demand1, demand2, inertia, damping, limit):
    changes = {
        "zones.zone1.demand_mw": demand1,
        "zones.zone2": {"demand_mw": demand2, "inertia_s": inertia, "damping_pu": damping},
        "generators.G23": {
            "zone": "zone2",
            "marginal_cost": 15.5,
            "max_mw": 250,
            "droop_pu": 0.3,
            "governor_time_s": 0.1,
        },
        "limits": {"deviation_hz": limit},
    }
    found = outcome.separate(load_study(EXAMPLE, changes))
    assert found.secured.breaches == []
    assert found.secured.clearing.cost >= found.unsecured.clearing.cost - 1e-6


def test_a_dispatch_that_fails_in_simulation_fails_the_command(cli, monkeypatch):
    monkeypatch.setattr(outcome, "clear", lambda study, islands=(): clear(study))
    result = cli("separate", EXAMPLE)
    assert result.status == 1
    assert "fails in simulation" in result.err


NO_GOVERNORS = [f"generators.{name}.online=false" for name in ("G21", "G22", "G23")]


@pytest.mark.parametrize(
    ("changes", "status", "message"),
    [
        (["zones.zone2.inertia_s=0"], 2, "the island of zone2 has no inertia"),
        (["corridors.second={from: zone2, to: zone1}"], 2, "the loss of tie splits nothing"),
        (["zones.zone2.damping_pu=0", *NO_GOVERNORS], 2, "zone2 has no governor and no load damping"),
        (["contingency=tei"], 2, "contingency is tei, which is not a corridor; did you mean tie?"),
        (["generators.G11.zone=zone9"], 2, "generators.G11.zone is zone9, which is not a zone"),
        (["generators.G11.governor_time_s=null"], 2, "generators.G11.governor_time_s is required with droop_pu"),
        (["generators.G11.min_mw=101"], 2, "generators.G11.min_mw is 101, above max_mw (100)"),
        (["corridors.tie.to=zone1"], 2, "corridors.tie joins zone1 to itself"),
        (["zones.far={demand_mw: 1, inertia_s: 1}"], 2, "zones.far has no generator and no corridor"),
        (["zones.zone2.demand_mw=9000"], 1, "no dispatch meets the demand of 9550 MW"),
        (["zones.zone2.demand_mw=1700"], 1, "the corridors cannot carry it"),
        (
            ["zones.zone2.demand_mw=1550"],
            1,
            "zone2 needs a flow of 140 MW on tie, but frequency.qss_limit_hz in zone1 allows 98.0",
        ),
    ],
)
def test_clear_messages(cli, changes, status, message):
    result = cli("separate", EXAMPLE, *(word for change in changes for word in ("--set", change)))
    assert (result.status, result.out) == (status, "")
    assert message in result.err
    assert "post_separation.yaml" in result.err


def test_an_import_that_governors_cannot_replace_is_infeasible():
    with pytest.raises(RunError, match="none leaves the governors room"):
        outcome.separate(load_study(EXAMPLE, {"zones.zone2.demand_mw": 1450}))


TWO_ZONES = """
zones:
  north: {{demand_mw: 300, {}}}
  south: {{demand_mw: 500, inertia_s: 60}}
corridors: {{link: {{from: north, to: south}}}}
contingency: link
generators:
  hydro: {{zone: north, marginal_cost: 5, max_mw: 800, governor_time_s: 6, {}}}
  gas: {{zone: south, marginal_cost: 60, max_mw: 600, governor_time_s: 3, {}}}
{}
"""
PER_UNIT = "inertia_s: 40, damping_pu: 3", "droop_pu: 0.005", "droop_pu: 0.01", "limits: {deviation_hz: 0.8, qss_hz: 1}"
AS_IN_DISPATCH = (
    "inertia_mws: 4000, damping_pct_per_hz: 2",
    "droop_pct: 4",
    "droop_pct: 5, rated_mva: 500",
    "frequency: {nadir_limit_hz: 0.8, qss_limit_hz: 1}",
)


@pytest.mark.parametrize("spelling", [PER_UNIT, AS_IN_DISPATCH])
@pytest.mark.parametrize("key", ["limits.qss_hz", "frequency.qss_limit_hz"])
def test_both_spellings_mean_the_same_in_a_file_and_in_an_override(tmp_path, spelling, key):
    (path := tmp_path / "link.yaml").write_text(TWO_ZONES.format(*spelling))
    found = outcome.separate(load_study(path, {key: 0.1}))
    north, south = (island.swing for island in found.islands)
    assert (north.inertia_mws, north.damping_mw_per_hz, *north.gain_mw_per_hz) == pytest.approx((4000, 6, 400))
    assert (south.stiffness_mw_per_hz, found.study.limits.deviation_hz) == pytest.approx((200, 0.8))
    assert found.secured.clearing.flows_mw["link"] == pytest.approx(0.1 * 200)


@pytest.mark.parametrize(
    ("part", "extra", "message"),
    [
        (0, ", inertia_s: 40", "zones.north.inertia_mws and inertia_s say the same"),
        (0, ", damping_pu: 0", "zones.north.damping_pct_per_hz and damping_pu say the same"),
        (1, ", droop_pu: 1", "generators.hydro.droop_pct and droop_pu say the same"),
        (3, "\nlimits: {qss_hz: 1}", "frequency and limits are two spellings of one setting"),
    ],
)
def test_one_setting_in_two_spellings_is_refused(cli, tmp_path, part, extra, message):
    parts = [text + extra * (place == part) for place, text in enumerate(AS_IN_DISPATCH)]
    (path := tmp_path / "link.yaml").write_text(TWO_ZONES.format(*parts))
    result = cli("separate", path)
    assert (result.status, message in result.err) == (2, True)
