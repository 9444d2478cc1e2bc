import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from suc.errors import InputError
from suc.studies.network.governors import Swing, excursions
from suc.studies.network.transient import Relief, simulate


def swing(inertia, damping, *governors):
    gain, time = np.array(governors, float).reshape(-1, 2).T
    return Swing("the island", 50, inertia, damping, tuple(f"G{j}" for j in range(len(gain))), gain, time)


def test_one_governor_overshoots_as_a_second_order_system_does():
    # 400 df/dt = p − 1 and 5 dp/dt = −200 f − p give s² + 0.2 s + 0.1 = 0, whose roots are −0.1 ± 0.3j.
    _, governor = excursions(swing(10_000, 0, (200, 5)))
    assert governor.steady == pytest.approx(1)
    assert governor.peak == pytest.approx(1 + np.exp(-np.pi / 3), rel=1e-7)
    assert governor.peak_time_s == pytest.approx(np.pi / 0.3, rel=1e-5)


def test_critical_damping_gives_the_governor_no_peak():
    # s² + 0.2 s + 0.01 = 0 has one root twice, and so too few eigenvectors.
    frequency, governor = excursions(swing(10_000, 0, (20, 5)))
    assert (governor.peak, governor.peak_time_s) == (governor.steady, None)
    assert (frequency.peak, frequency.peak_time_s) == (pytest.approx(-0.05), None)


def test_damping_alone_gives_no_peak():
    (frequency,) = excursions(swing(10_000, 50))
    assert (frequency.steady, frequency.peak, frequency.peak_time_s) == (-0.02, -0.02, None)


def test_a_fast_governor_swings_back_past_its_start():
    island = swing(2_000, 0, (500, 10), (10, 0.1))
    backswing = excursions(island)[2].backswing
    assert backswing < -0.01
    assert simulate(island, 1).governor_mw["G1"].min() == pytest.approx(backswing, rel=1e-3)


@settings(max_examples=40)
@given(
    st.floats(1e3, 1e6),
    st.floats(0, 500),
    st.lists(st.tuples(st.floats(5, 1000), st.floats(0.05, 20)), min_size=1, max_size=5),
)
def test_coefficients_match_numerical_integration(inertia, damping, governors):
    island = swing(inertia, damping, *governors)
    trace = simulate(island, 100)
    for found, path in zip(excursions(island), [trace.frequency_hz, *trace.governor_mw.values()], strict=True):
        assert path[-1] == pytest.approx(100 * found.steady, rel=1e-4)
        extremes = sorted([100 * found.peak, 100 * found.backswing])
        assert [path.min(), path.max()] == pytest.approx(extremes, abs=abs(found.peak) * 0.02)
    assert trace.steepest_fall(0.2) <= -100 * island.initial_slope * 1.001


def test_instant_relief_stops_the_fall_at_its_trigger():
    trace = simulate(swing(10_000, 50), 100, Relief(120, 0, 0.3))
    assert trace.frequency_hz.min() == pytest.approx(-0.3, abs=1e-6)
    assert trace.frequency_hz[-1] == pytest.approx(20 / 50, abs=1e-5)


def test_relief_stays_idle_above_its_trigger():
    trace = simulate(swing(10_000, 50), 10, Relief(120, 0.5, 0.3))
    assert not trace.relief_mw.any()


def test_an_endless_oscillation_is_refused():
    with pytest.raises(InputError, match="oscillate almost without end"):
        swing(1, 0, (1e5, 100))
