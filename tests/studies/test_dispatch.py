import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pypower.api import case9, ppoption, runopf, runpf

from benchmarks.dispatch import nine_buses, small_system
from suc.studies.dispatch import scheduler
from suc.studies.dispatch.outcome import describe, dispatch
from suc.studies.dispatch.power_flow import solve_flow
from suc.studies.dispatch.screening import Point, Screen
from suc.studies.dispatch.study import load_cases
from suc.studies.dispatch.system import build_system

STUDY = Path(__file__).parents[2] / "scenarios" / "dispatch_118.yaml"
QUIET = ppoption(VERBOSE=0, OUT_ALL=0)
UNLIMITED = {"frequency.enforce": False, "outages.generators": [], "demand_mw": {"only": 315}}


@pytest.fixture
def run(cli, tmp_path):
    """Run the command on the nine-bus study, with settings overridden."""
    path = tmp_path / "study.yaml"
    cases = {"free": {"frequency.enforce": False}, "hopeless": {"frequency.nadir_limit_hz": 0.2}}
    path.write_text(json.dumps(nine_buses() | {"cases": cases}))
    return lambda *words, changes=(): cli("dispatch", path, *words, *(w for c in changes for w in ("--set", c)))


def periods(changes):
    return list(describe(dispatch(small_system(changes)))["periods"].values())


def replay(period, branch_out=None):
    """Return the highest loading and the voltages that PYPOWER's power flow gives for a nine-bus dispatch."""
    case = case9()
    case["gen"] = case["gen"].astype(float)
    case["gen"][:, 1], case["gen"][:, 5] = list(period["dispatch"].values()), list(period["setpoints_pu"].values())
    if branch_out is not None:
        case["branch"][branch_out, 10] = 0
    solved, converged = runpf(case, QUIET)
    assert converged
    branch = solved["branch"]
    mva = np.maximum(np.hypot(branch[:, 13], branch[:, 14]), np.hypot(branch[:, 15], branch[:, 16]))
    return mva, solved["bus"][:, 7], solved["gen"][0, 1]


def test_without_outages_the_cost_is_near_the_ac_optimum():
    (period,) = periods(UNLIMITED)
    assert period["cost"] == pytest.approx(runopf(case9(), QUIET)["f"], rel=2e-3)
    _, voltages, slack_mw = replay(period)
    assert slack_mw == pytest.approx(period["dispatch"]["A"], abs=0.07)
    assert period["voltage_range_pu"] == pytest.approx((voltages.min(), voltages.max()), abs=1e-4)


def test_a_line_outage_binds_in_pypowers_flow_too():
    # Without 8-9, what B and C generate beyond bus 7's load all crosses 5-6.
    changes = UNLIMITED | {"ratings_mva": {"6-5": 100}, "outages.rating_pct": 100}
    (careless,), (careful,) = periods(changes), periods(changes | {"outages.lines": ["8-9"]})
    assert replay(careless, 7)[0][2] > 120
    assert 96 < replay(careful, 7)[0][2] <= 100
    assert careful["outages"]["line 8-9"]["loading_pct"] == pytest.approx(99.8, abs=0.2)


def test_a_voltage_limit_after_an_outage_moves_the_set_points():
    changes = UNLIMITED | {"outages.lines": ["4-9"]}
    (loose,), (tight,) = (periods(changes | {"outages.voltage_margin_pu": margin}) for margin in (0.2, 0))
    assert replay(loose, 8)[1].min() < 0.9 <= replay(tight, 8)[1].min() + 1e-3


def test_the_flow_after_a_trip_has_the_governors_and_smart_loads_in_it():
    (period,) = periods({"demand_mw": {"only": 315}, "smart_loads.share_pct": 10})
    after, case = period["outages"]["generator B"], case9()
    assert after["smart_load_mw"] == pytest.approx(31.5 * (1 - 0.6**3), abs=1e-3)
    case["bus"], case["gen"] = case["bus"].astype(float), case["gen"].astype(float)
    case["bus"][:, 2] *= 1 - after["smart_load_mw"] / 315 - 0.02 * after["qss_hz"]
    case["gen"][:, 5], case["gen"][1, 7] = list(period["setpoints_pu"].values()), 0
    case["gen"][2, 1] = period["dispatch"]["C"] + 270 / (0.04 * 50) * after["qss_hz"]
    solved, _ = runpf(case, QUIET)
    branch = solved["branch"]
    loading = np.hypot(branch[:, [13, 15]], branch[:, [14, 16]]).max(axis=1) / branch[:, 5]
    assert after["loading_pct"] == pytest.approx(100 * loading.max(), abs=0.5)  # The swing equation ignores losses.
    assert after["voltage_range_pu"][0] == pytest.approx(solved["bus"][:, 7].min(), abs=5e-4)


def test_reactive_limits_and_slopes_of_the_power_flow():
    system = small_system(UNLIMITED)
    screen = Screen(system)
    given = screen.conditions(system.periods[0], Point({"A": 90, "B": 134, "C": 94}, np.ones(9)))
    given.reactive_range[1, 1] = 0.02
    flow = solve_flow(screen.whole, given, np.ones(9))
    assert screen.whole.circuit.bus_power(flow.voltage)[1].imag == pytest.approx(0.02)
    assert abs(flow.voltage[1]) < 1 == pytest.approx(abs(flow.voltage[0]))
    for bus in range(3):
        for kind, field in enumerate(("injection", "setpoint")):
            nudged = replace(given, **{field: getattr(given, field) + 1e-5 * np.eye(9)[bus]})
            moved = solve_flow(screen.whole, nudged, flow.voltage, flow.pinned)
            rise = (abs(moved.ends[0][2]) - abs(flow.ends[0][2]), abs(moved.voltage[8]) - abs(flow.voltage[8]))
            slopes = flow.loading_slopes(2)[kind][bus], flow.voltage_slopes(8)[kind][bus]
            assert slopes == pytest.approx(np.array(rise) / 1e-5, abs=2e-3)
    assert solve_flow(screen.whole, replace(given, injection=9 * given.injection), np.ones(9)) is None


def test_ramps_look_ahead():
    changes = UNLIMITED | {"demand_mw": {"low": 150, "high": 330}}
    free = [period["dispatch"]["B"] for period in periods(changes)]
    slow = [
        period["dispatch"]["B"] for period in periods(changes | {"generators.B.ramp_mw_per_h": 40, "period_h": 0.5})
    ]
    assert slow[1] - slow[0] == pytest.approx(20)
    assert slow[0] > free[0] + 10  # It rises early for the peak to come.


def test_starts_and_the_initial_output():
    changes = UNLIMITED | {
        "demand_mw": {"low": 150, "high": 315},
        "generators.B.offline_in": ["low"],
        "generators.B.ramp_mw_per_h": 5,
        "generators.C.ramp_mw_per_h": 30,
        "generators.C.initial_mw": 20,
    }
    low, high = (period["dispatch"] for period in periods(changes))
    assert (low["B"], high["B"], low["C"], high["C"]) == pytest.approx((0, 10, 50, 80))


def test_the_118_bus_study_is_secure_under_every_listed_outage(cli):
    result = cli("dispatch", STUDY, "--json")
    case = json.loads(result.out)["cases"]["base"]
    outages = [outage for period in case["periods"].values() for outage in period["outages"].values()]
    trips = [outage for outage in outages if "nadir_hz" in outage]
    assert (result.status, case["secure"]) == (0, True)
    assert (len(outages) - len(trips), len(trips)) == (6 * 5, 6 * 23 - 5)  # Five unit-periods are offline.
    assert max(trip["nadir_hz"] for trip in trips) == pytest.approx(0.6, abs=1e-4)
    assert max(trip["rocof_hz_per_s"] for trip in trips) <= 1
    assert max(trip["qss_hz"] for trip in trips) <= 0.5
    assert 119 < max(outage["loading_pct"] for outage in outages) <= 120.001
    for state, margin in [(period, 0) for period in case["periods"].values()] + [(outage, 0.05) for outage in outages]:
        assert state["voltage_range_pu"] == pytest.approx([1, 1], abs=0.06001 + margin)


def test_every_case_of_the_118_bus_study_is_valid_and_distinct():
    cases = load_cases(STUDY, None)
    assert len({study.model_dump_json() for study in cases.values()}) == len(cases) == 12
    assert all(len(build_system(study).periods) == 6 for study in cases.values())


def test_cases_text_and_plot(run, tmp_path):
    result = run("--all-cases", "--plot", tmp_path / "response.svg")
    assert result.status == 1  # The hopeless case fails, and the others are still reported.
    assert "case hopeless: no dispatch holds the frequency limits" in result.err
    assert [(line.split()[0], line.split()[-1]) for line in result.out.splitlines()[-2:]] == [
        ("base", "yes"),
        ("free", "no"),
    ]
    assert "free: B in high" in (tmp_path / "response.svg").read_text()


def test_ignored_frequency_limits_are_reported_but_do_not_fail(run):
    result = run("--case", "free", "--json")
    assert (result.status, json.loads(result.out)["cases"]["free"]["secure"]) == (0, False)


def test_limits_still_broken_after_the_last_round_fail(run, monkeypatch):
    monkeypatch.setattr(scheduler, "_ROUNDS", 1)
    result = run("--json", changes=["ratings_mva.8-2=60", "frequency.enforce=false"])
    assert (result.status, json.loads(result.out)["cases"]["base"]["secure"]) == (1, False)
    assert "no secure dispatch was found" in result.err


@pytest.mark.parametrize(
    ("changes", "status", "message"),
    [
        (["outages.lines=[4-99]"], 2, "outages.lines: case9 has no bus 99"),
        (["outages.lines=[4-6]"], 2, "case9 has no line 4-6"),
        (["outages.lines=[4-5/2]"], 2, "case9 has no line 4-5/2"),
        (["outages.lines=[north]"], 2, "north is not a line's name"),
        (["outages.lines=[1-4]"], 2, "the loss of 1-4 splits the network"),
        (["network=case118", "outages.lines=[89-92]"], 2, "89-92 has 2 circuits; name one, such as 89-92/1"),
        (["outages.generators=[D]"], 2, "outages.generators names D, which is not a generator"),
        (["generators.A.row=4"], 2, "generators.A.row is 4, but case9 has no generator in service there"),
        (["generators.A.row=2"], 2, "generators.B.row is 2, which is also that of A"),
        (["generators.A.min_mw=999"], 2, "generators.A.min_mw is 999"),
        (["generators.A.offline_in=[hihg]"], 2, "did you mean high?"),
        (["generators.A.inertia_s=0", "generators.B.inertia_s=0"], 2, "in low, the system without C has no inertia"),
        (["smart_loads.min_drive_hz=55"], 2, "smart_loads.min_drive_hz is 55, above"),
        (["smart_loads.motors={fans: {share_pct: 60, exponent: 3}}"], 2, "add up to 60%"),
        (["network=case90"], 2, "did you mean case9?"),
        (["network=case4gs"], 2, "has no generator in service there"),
        (["demand_mw.high=900"], 1, "no dispatch meets the demand of 900 MW in high"),
        (["demand_mw.high=600", "frequency.enforce=false"], 1, "enough spare capacity"),
        (["generators.B.min_mw=200"], 1, "its least, 200 MW, breaks frequency.nadir_limit_hz"),
        ([f"generators.{name}.ramp_mw_per_h=1" for name in "ABC"], 1, "within the ramp limits"),
        (["ratings_mva={4-9: 30, 8-9: 30}"], 1, "holds the line ratings and voltage limits"),
    ],
)
def test_clear_messages(run, changes, status, message):
    result = run(changes=changes)
    assert (result.status, result.out) == (status, "")
    assert message in result.err
    assert "study.yaml" in result.err


def test_an_unknown_case_a_broken_network_and_a_missing_extra(run, tmp_path, monkeypatch):
    assert "there is no case fre; did you mean free?" in run("--case", "fre").err
    (tmp_path / "grid.m").write_text("mpc.baseMVA = 100;\nmpc.bus = [\n1 3 0 0")
    assert "grid.m: mpc.bus" in run(changes=["network=grid.m"]).err
    monkeypatch.setitem(sys.modules, "pypower.case9", None)
    result = run()
    assert (result.status, ".[network]" in result.err) == (2, True)
