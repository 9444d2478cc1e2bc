from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.dispatch import cost, embedded, euler, small_system
from suc.studies.dispatch.outcome import check, dispatch
from suc.studies.dispatch.response import Response
from suc.studies.dispatch.scheduler import Scheduler
from suc.studies.dispatch.study import Frequency, load_cases
from suc.studies.network.governors import Swing
from suc.studies.network.transient import NO_RELIEF, TOLERANCE_HZ, Relief, simulate

STUDY = Path(__file__).parents[2] / "scenarios" / "dispatch_118.yaml"
SWING = Swing("the system", 50, 20_000, 60, ("A", "B"), np.array([700.0, 400.0]), np.array([8.0, 3.0]))
NO_NADIR = {"frequency.nadir_limit_hz": None, "frequency.qss_limit_hz": None}
ONE_PERIOD = {"demand_mw": {"high": 315}}


@pytest.mark.parametrize(
    ("unsecured_mw", "dip_hz", "table_4_mw"),
    [(412.5, 0.8865, 279.18), (430, 0.7925, 325.56), (447.5, 0.8247, 325.56), (447.5, 0.7052, 380.73)],
)
def test_the_secure_output_of_g36_follows_from_its_unsecured_dip(unsecured_mw, dip_hz, table_4_mw):
    # Any system that dips as far as the paper's does must give the paper's output.
    size = -simulate(SWING, unsecured_mw).frequency_hz.min() / dip_hz
    swing = replace(
        SWING, inertia_mws=20_000 * size, damping_mw_per_hz=60 * size, gain_mw_per_hz=SWING.gain_mw_per_hz * size
    )
    assert Response(swing, NO_RELIEF).secure_range(Frequency(), 0, 500) == pytest.approx((0, table_4_mw), abs=0.03)


@pytest.mark.parametrize(("drive_hz", "released_mw", "within"), [(50, 213.11, 0.01), (49.56, 206.19, 0.1)])
def test_the_load_that_table_3_releases(drive_hz, released_mw, within):
    study = load_cases(STUDY, ["smart"], {"smart_loads.drive_hz": drive_hz})["smart"]
    assert 3733 * study.smart_loads.releasable(50) == pytest.approx(released_mw, abs=within)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        NO_NADIR | {"frequency.rocof_limit_hz_per_s": 0.68},
        NO_NADIR | {"generators.C.max_mw": 160, "generators.C.rated_mva": 270},
        {"smart_loads": {"share_pct": 5, "trigger_hz": 0}, "frequency.nadir_limit_hz": 0.9},
        {"smart_loads": {"share_pct": 5, "trigger_hz": 0, "time_s": 0}, "frequency.nadir_limit_hz": 0.9},
    ],
    ids=["nadir", "rocof", "headroom", "smart", "instant"],
)
def test_reduced_constraints_cost_the_same_as_embedded_euler_steps(changes):
    system = small_system(ONE_PERIOD | changes)
    reduced = cost(Scheduler(system, euler(0.1)))
    assert reduced == pytest.approx(cost(embedded(system)), rel=1e-6)
    assert reduced > cost(Scheduler(small_system(ONE_PERIOD | changes | {"frequency.enforce": False}))) + 5


def test_euler_steps_tend_to_the_exact_response():
    exact, coarse, fine = (
        Response(SWING, NO_RELIEF, *stepping).secure_range(Frequency(), 0, 900)[1]
        for stepping in ([], [euler(0.1)], [euler(0.01)])
    )
    assert (exact - coarse) / (exact - fine) == pytest.approx(10, rel=0.05)


def test_the_rocof_limit_is_averaged_over_its_window():
    # With damping alone, the fall over w is P / D × (1 − exp(−D f0 w / 2H)).
    swing = Swing("the system", 50, 5_000, 100, (), np.array([]), np.array([]))
    limits = Frequency(nadir_limit_hz=None, qss_limit_hz=None, rocof_window_s=0.5)
    assert Response(swing, NO_RELIEF).secure_range(limits, 0, 900)[1] == pytest.approx(50 / -np.expm1(-0.25), rel=1e-6)


def test_smart_loads_that_overshoot_make_small_losses_insecure():
    # The steady state is (900 − P) / 1160 Hz too high.
    low, _ = Response(SWING, Relief(900, 0.5, 0)).secure_range(Frequency(), 0, 500)
    assert low == pytest.approx(900 - 0.5 * 1160, abs=1e-3)


@settings(max_examples=30)
@given(
    st.floats(3e3, 1e5),
    st.floats(0, 500),
    st.sampled_from([0, 0.05, 0.5, 4]),
    st.sampled_from([0, 0.2, 0.59, 0.7]),
    st.floats(0, 1),
)
def test_the_secure_range_is_secure_and_tight_in_simulation(inertia, power, lag, trigger, share):
    swing, relief = replace(SWING, inertia_mws=inertia), Relief(power, lag, trigger)
    low, high = Response(swing, relief).secure_range(Frequency(), 0, 2000)

    def excess(loss):
        trace = simulate(swing, loss, relief)
        return max(-trace.frequency_hz.min() - 0.6, trace.steepest_fall(0.2) - 1, abs(trace.frequency_hz[-1]) - 0.5)

    assert excess(low + share * (high - low)) < TOLERANCE_HZ
    assert abs(excess(high)) < TOLERANCE_HZ


def test_governors_keep_room_with_triggered_smart_loads():
    changes = NO_NADIR | {"generators.C.max_mw": 150, "generators.C.rated_mva": 270, "smart_loads.share_pct": 5}
    found = dispatch(small_system(changes))
    assert found.breaches == []
    peaks = [
        fault.point.output_mw["C"]
        + simulate(fault.trip.swing, fault.values["loss_mw"], fault.period.relief).governor_mw["C"].max()
        for fault in found.faults
        if fault.trip.name != "C"
    ]
    assert max(peaks) == pytest.approx(150, abs=0.05)


def test_the_simulation_catches_a_dispatch_that_ignores_the_limits():
    changes = {"generators.C.max_mw": 160, "generators.C.rated_mva": 270, "frequency.rocof_limit_hz_per_s": 0.7}
    changes["frequency.qss_limit_hz"] = 0.45
    careless = Scheduler(small_system(changes | {"frequency.enforce": False})).run()
    failures = "\n".join(check(small_system(changes), careless).failures)
    for words in ("nadir_hz is", "rocof_hz_per_s is", "qss_hz is", "C is driven to"):
        assert f"in high without generator B, {words}" in failures


def test_units_that_trip_together_are_one_loss():
    changes = {"outages.generators": [["A", "B"]], "demand_mw": {"only": 120}, "generators.C.inertia_s": 12}
    found = dispatch(small_system(changes))
    (fault,) = found.faults
    assert (fault.trip.swing.inertia_mws, fault.trip.swing.governors) == (12 * 270, ("C",))
    assert fault.values["loss_mw"] == fault.point.output_mw["A"] + fault.point.output_mw["B"]
    assert (fault.values["nadir_hz"], found.breaches) == (pytest.approx(1, abs=TOLERANCE_HZ), [])
