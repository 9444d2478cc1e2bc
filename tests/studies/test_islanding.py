"""Figures are from Trodden, Bukhsh, Grothey and McKinnon, "Optimization-based islanding of power networks"."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pypower.api import case9

from benchmarks.islanding import violation_mva
from suc.errors import RunError
from suc.studies.islanding import search
from suc.studies.islanding.coherency import coupling
from suc.studies.islanding.problem import Request, pose
from suc.studies.islanding.search import find_split
from suc.studies.network.ac_check import check_ac
from suc.studies.network.grid import build_grid, load_grid

RTS = "case24_ieee_rts"


@pytest.fixture
def island(cli):
    def run(*arguments):
        outcome = cli("island", "--time-limit-s", 600, *arguments, "--json")
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out)

    return run


def section(document, number):
    return {bus for part in document["islands"] if part["section"] == number for bus in part["buses"]}


def cuts(document):
    return {(line["from"], line["to"]) for line in document["open_lines"]}


def test_table_2_the_dc_split_fails_the_ac_check(island):
    found = island(RTS, "--isolate", 6, "--model", "dc")
    assert found["expected_load_mw"] == pytest.approx(2764.8, abs=1)
    assert section(found, 0) == {1, 2, 6}
    assert (found["ac_feasible"], found["ac"]) == (False, None)
    assert "bus 6" in found["ac_violation"]


def test_table_2_without_shunt_switching_the_cable_stays_closed(island):
    found = island(RTS, "--isolate", 6)
    assert found["expected_load_mw"] == pytest.approx(2679.2, abs=1)
    assert found["ac_feasible"]
    assert found["ac"]["expected_load_mw"] == pytest.approx(2671.2, abs=1)
    assert (6, 10) not in cuts(found)


def test_table_2_with_shunt_switching_the_reactor_opens_with_the_cable(island):
    found = island(RTS, "--isolate", 6, "--switch-shunts")
    assert found["expected_load_mw"] == pytest.approx(2753.8, abs=1)
    assert found["ac_feasible"]
    assert found["ac"]["expected_load_mw"] == pytest.approx(2753.2, abs=1)
    assert (6, 10) in cuts(found)
    assert (found["open_shunts"], found["cosine"]) == ([6], "exact")


def test_table_4_the_fixed_split_of_39_buses(island, monkeypatch):
    monkeypatch.setattr(search, "_EXACT_SHARE", 0)  # Proving the last 0.3% takes minutes.
    apart = {1, 2, 3, 5, 6, 7, 8, 9, 30, 31, 39}
    sides = [",".join(map(str, buses)) for buses in (apart, set(range(1, 40)) - apart)]
    found = island("case39", "--isolate", sides[0], "--keep", sides[1], "--objective", "movement", "--full-range")
    first, second = found["islands"]
    assert (set(first["buses"]), found["ac_feasible"], found["cosine"]) == (apart, True, "exact")
    assert first["generation_mw"] == pytest.approx(2007.18, abs=0.01)
    assert (first["load_supplied_mw"], first["load_shed_mw"]) == pytest.approx((1997.89, 297.21), abs=1)
    # The paper sheds 13.76 MW in section 1, which this objective does not price; generation differs to match.
    assert second["load_supplied_mw"] + second["load_shed_mw"] == pytest.approx(3945.37 + 13.76, abs=0.01)
    assert found["movement_mw"] == pytest.approx(671 - 373, rel=0.02)


def test_a_weight_on_coherency_keeps_buses_1_and_2_together(island):
    options = RTS, "--isolate", 3, "--model", "dc", "--inertia-s", 4
    free, weighted = island(*options), island(*options, "--coherency-weight", 100)
    assert free["coupling_cut"] > 0
    assert (weighted["coupling_cut"], weighted["expected_load_mw"]) == (0, pytest.approx(2670, abs=0.01))


def test_the_coupling_across_one_reactance():
    bus = [[number, 2, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1, 1] for number in (1, 2, 3)]
    gen = [[number, 0, 0, 99, -99, 1, 100, 1, 100, -100] for number in (1, 3)]
    branch = [[start, start + 1, 0, 0.25, 0, 0, 0, 0, 0, 0, 1] for start in (1, 2)]
    grid = build_grid("chain", {"baseMVA": 100, "bus": bus, "gen": gen, "branch": branch})
    weights = coupling(grid, check_ac(grid, target_mw=np.zeros(2)), np.array([500.0, 0, 250]))
    assert weights == {(0, 2): pytest.approx((1 / 10 + 1 / 5) / 0.5, rel=1e-4)}


@pytest.mark.parametrize(("inertia", "partner"), [("1=10,2=9000", 1), ("1=9000,2=10", 2)])
def test_the_coherency_objective_keeps_a_machine_with_its_lighter_neighbour(island, inertia, partner):
    options = "--objective", "coherency", "--inertia", inertia, "--inertia-s", 5, "--full-range"
    found = island("case9", "--isolate", 1, "--keep", 2, *options)
    assert {3, partner} <= section(found, partner - 1)


def test_the_load_objective_parts_the_generators_and_sheds_nothing_needlessly(island):
    found = island("case9", "--isolate", 2, 3, "--objective", "load", "--full-range")
    assert {2, 3} <= section(found, 0)
    assert 1 in section(found, 1)
    assert found["ac"]["load_supplied_mw"] == pytest.approx(315, abs=0.01)


def test_an_uncertain_line_is_open_or_in_section_0(island):
    plain, wary = (island("case9", "--isolate", 5, *more) for more in ((), ("--uncertain", "9-8")))
    assert (8, 9) not in cuts(plain)
    assert {8, 9} <= section(plain, 1)
    assert (8, 9) in cuts(wary) or {8, 9} <= section(wary, 0)


def test_a_stranded_generator_trips_unless_it_must_run(island, cli):
    options = "case9", "--isolate", 1, "--keep", 4
    assert [unit["tripped"] for unit in island(*options)["generators"]] == [True, False, False]
    outcome = cli("island", *options, "--must-run", 1)
    assert outcome.status == 1
    assert "no split meets the limits" in outcome.err


def test_the_penalties_and_the_survival_change_the_choice(island, cli):
    assert island("case9", "--isolate", 5, "--survival", 0.5)["expected_load_mw"] == pytest.approx(315 - 45, abs=0.01)
    outcome = cli("island", "case9", "--isolate", 5, "--line-penalty-pct", 50)
    assert "Lines to open: none" in outcome.out
    assert "every bus is in section 0" in outcome.err
    cheap, dear = (island(RTS, "--isolate", 6, "--model", "dc", "--generator-penalty-pct", pct) for pct in (1, 1e4))
    assert [any(unit["tripped"] for unit in found["generators"]) for found in (cheap, dear)] == [True, False]


def test_a_ramp_rate_sets_the_window_and_a_case_without_costs_starts_from_its_own_outputs():
    case = case9()
    del case["gencost"]
    case["gen"][:, 1], case["gen"][0, 16] = (72, 163, 85), 10
    problem = pose(build_grid("case", case), Request(isolate=[5]))
    assert problem.max_mw == pytest.approx([92, 163 * 1.05, 85 * 1.05], abs=0.1)


@settings(max_examples=12)
@given(st.permutations(range(1, 10)), st.integers(1, 3), st.sampled_from(["dc", "pwl"]))
def test_any_split_parts_the_buses_and_any_feasible_one_obeys_the_ac_equations(order, count, model):
    request = Request(isolate=order[:count], keep=order[-1:], model=model, switch_shunts=True, time_limit_s=20)
    split = find_split(pose(load_grid("case9"), request)).split
    islands = split.problem.grid.islands(split.open_lines)
    assert islands[order[-1] - 1] not in islands[np.array(order[:count]) - 1]
    if split.ac.feasible:
        assert violation_mva("case9", split) < 0.002


def test_a_split_that_fails_the_ac_check_gives_way_to_one_that_passes(monkeypatch):
    rejected, reject = [], search._reject
    monkeypatch.setattr(search, "_reject", lambda model, split: (rejected.append(split), reject(model, split)))
    answer = find_split(pose(load_grid("case30"), Request(isolate=[12], time_limit_s=600, gap=0.003)))
    assert "too much" in rejected[0].ac.violation
    assert violation_mva("case30", answer.split) < 0.002
    assert answer.gap > 0


def test_a_time_limit_returns_the_best_split_with_its_gap_or_says_that_there_is_none(monkeypatch):
    problem, solve = pose(load_grid("case9"), Request(isolate=[5], model="dc")), search.solve
    with pytest.raises(RunError, match="no split was found in"):
        find_split(replace(problem, request=Request(isolate=[5], time_limit_s=1e-9)))

    def stopped(*arguments, **options):
        outcome = solve(*arguments, **options)
        return replace(outcome, status="time_limit", bound=1.1 * outcome.objective)

    monkeypatch.setattr(search, "solve", stopped)
    found = find_split(problem).document()
    assert (found["timed_out"], found["gap"]) == (True, pytest.approx(0.1))


def test_the_text_and_the_drawing_both_carry_a_failed_verdict(cli, tmp_path):
    arguments = "island", RTS, "--isolate", 6, "--model", "dc", "--plot", tmp_path / "split.svg"
    outcome = cli(*arguments)
    assert "6-10 (line 10)" in outcome.out
    assert "AC check: NOT FEASIBLE" in outcome.out
    assert "not AC-feasible" in outcome.err
    assert "NOT AC-feasible" in (tmp_path / "split.svg").read_text()
    assert "--force" in cli(*arguments).err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("99", "--isolate: case9 has no bus 99"),
        ("five", "'five' should be a bus number"),
        ("1,2,3,4,5,6,7,8,9", "names every bus"),
        ("5 --keep 5", "both name bus 5"),
        ("5 --keep 1 2", "unclear which list 2 belongs to"),
        ("5 --uncertain 1-2", "no line in service between buses 1 and 2"),
        ("5 --must-run 4", "no generator in service at bus 4"),
        ("5 --model ac", "--model is 'ac'"),
        ("5 --time-limit-s nan", "--time-limit-s is nan"),
        ("5 --objective coherency", "needs --keep"),
        ("5 --coherency-weight 1 --inertia 1=100", "needs the inertia at bus 2, 3"),
        ("5 --inertia 1=1,1=2", "names a bus twice"),
    ],
)
def test_bad_input_gets_a_message(cli, arguments, message):
    outcome = cli("island", "case9", "--isolate", *arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
