"""Networks as utilities export them: with transformers' winding shifts, and with buses that are switched out."""

import json

import numpy as np
import pytest
from pypower.api import case9, ppoption, runopf

from benchmarks.dispatch import nine_buses
from suc.studies.network.ac_check import optimal_flow
from suc.studies.network.grid import build_grid

THREE_BUSES = """mpc.version='2'; mpc.baseMVA=100;
mpc.bus=[1 3 0 0 0 0 1 1 0 230 1 1.1 .9; 2 2 50 10 0 0 1 1 0 230 1 1.1 .9; 3 1 50 10 0 0 1 1 0 230 1 1.1 .9];
mpc.gen=[1 0 0 100 -100 1 100 1 200 0; 2 0 0 100 -100 1 100 1 200 0];
mpc.branch=[1 2 .001 .1 0 0 0 0 0 {} 1 -360 360; 2 3 .001 .1 0 0 0 0 1 {} 1 -360 360];
mpc.gencost=[2 0 0 2 10 0; 2 0 0 2 30 0];
"""


def nine(shifts=None, buses=(), branches=()):
    """Return case9, with shifts by row, further buses (number, type, MW, shunt) and branches (from, to, status)."""
    case = {
        name: np.array(value, float) for name, value in case9().items() if name in ("bus", "gen", "branch", "gencost")
    }
    for row, degrees in (shifts or {}).items():
        case["branch"][row, 9] = degrees
    for number, kind, load, shunt in buses:
        case["bus"] = np.vstack([case["bus"], [number, kind, load, 0, 0, shunt, 1, 1, 0, 345, 1, 1.1, 0.9]])
    for start, end, status in branches:
        case["branch"] = np.vstack([case["branch"], [start, end, 0.01, 0.1, 0, 250, 0, 0, 0, 0, status, -360, 360]])
    return case | {"baseMVA": 100.0}


@pytest.fixture
def commands(cli, tmp_path):
    """Write a network, and return the outcomes of suc dispatch and suc island on it."""

    def run(case):
        tables = (f"mpc.{name} = {json.dumps(np.asarray(rows).tolist())};" for name, rows in case.items())
        (tmp_path / "grid.m").write_text("\n".join(tables).replace("], [", ";").replace("[[", "[").replace("]]", "]"))
        study = nine_buses() | {"network": "grid.m", "demand_mw": {"low": 270}}
        (tmp_path / "study.yaml").write_text(json.dumps(study))
        island = cli("island", tmp_path / "grid.m", "--isolate", 1, "--full-range", "--model", "dc", "--json")
        return cli("dispatch", tmp_path / "study.yaml", "--json"), island

    return run


def answers(outcomes):
    assert [outcome.status for outcome in outcomes] == [0, 0], [outcome.err for outcome in outcomes]
    dispatch, island = (json.loads(outcome.out, object_hook=untimed) for outcome in outcomes)
    return dispatch, island


def untimed(entries):
    return {name: value for name, value in entries.items() if not name.endswith("time_s")}


@pytest.mark.parametrize("shifts", [(0, 150), (0, -330), (180, 0), (-150, 210)])
def test_a_radial_shift_changes_nothing(cli, tmp_path, shifts):
    (path := tmp_path / "grid.m").write_text(THREE_BUSES.format(*shifts))
    outcome = cli("island", path, "--isolate", 1, "--json")
    answer = json.loads(outcome.out)
    assert answer["ac_feasible"]
    assert answer["ac"]["load_supplied_mw"] == pytest.approx(100, abs=0.01)


def test_shifts_that_cancel_and_empty_buses_change_neither_command(commands):
    plain = answers(commands(nine()))
    # Rows 1 and 2 lead into and out of bus 5, so their shifts cancel round the ring.
    assert answers(commands(nine({0: 150, 3: -30, 1: 150, 2: 210}))) == plain
    spare = nine(buses=[(10, 1, 0, 0), (11, 2, 0, 20), (12, 1, 0, 0)], branches=[(4, 10, 0), (10, 11, 1)])
    assert answers(commands(spare)) == plain


def test_a_shift_round_a_loop_still_drives_flow():
    shifted = nine({1: 8}) | {"version": "2"}
    expected = runopf(shifted, ppoption(VERBOSE=0, OUT_ALL=0))["branch"][:, 13]
    point = optimal_flow(build_grid("grid", nine({0: 150, 1: 158, 2: -150})))
    assert point.flow_mva[0].real == pytest.approx(expected, abs=0.1)
    assert abs(point.flow_mva[0, 1] - optimal_flow(build_grid("grid", nine())).flow_mva[0, 1]) > 10


def test_load_behind_an_open_line_is_refused_by_its_bus(commands):
    for outcome in commands(nine(buses=[(10, 1, 5, 0)], branches=[(4, 10, 0)])):
        assert outcome.status == 2
        assert "bus 10 to" in outcome.err
