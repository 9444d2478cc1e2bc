from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from suc.case.security import Service
from suc.frequency.simulate.dynamics import simulate, trace
from suc.frequency.simulate.island import Governed, Island, Points

PFR = Service(delivery_s=10)
TIMER = Service(delay_s=0.5, delivery_s=1)
CONTAINMENT = Service(delay_s=0.5, delivery_s=1, curve={0.015: 0, 0.2: 0.05, 0.5: 1})
FLAT = {0: 1, 1: 1}
TIE = np.array([[1.0, -1], [-1, 1]])
B6 = 2 * np.pi * 400**2 / 50


def governed(lag_s=4, **more):
    return Governed(**{"droop_pct": 4, "deadband_hz": 0.015, "ramp_s": 10, "span_hz": 0.2, **more}, lag_s=lag_s)


def point(*parts):
    return Points(*(np.array([part], float) for part in parts))


@pytest.mark.parametrize(
    ("inertia", "held", "nadir"),
    [
        ([160, 20], [(PFR, [2100, 400], [0, 0])], [0.8211, 0.8624]),
        ([160, 20], [(governed(1), [2100, 400], [24, 4])], [0.8454, 0.8871]),
        ([160, 20], [(governed(4), [2100, 400], [24, 4])], [0.8700, 0.9091]),
        ([108, 12], [(TIMER, [1620, 180], [0, 0])], [0.2804, 0.3240]),
        ([108, 12], [(CONTAINMENT, [1620, 180], [0, 0])], [0.4872, 0.4897]),
        ([108, 12], [(CONTAINMENT, [900, 100], [0, 0]), (governed(4), [800, 150], [12, 2])], [0.8040, 0.8290]),
    ],
)
def test_reference_values(inertia, held, nadir):
    services, response, plant_gw = zip(*held, strict=True)
    sample = point(1000 * np.array(inertia), [135, 15], response, [1800, 0], 1000 * np.array(plant_gw) / (0.04 * 50))
    assert simulate(Island(50, B6 * TIE, services), sample).nadir[0] == pytest.approx(nadir, abs=5e-4)
    assert simulate(Island(50, B6 * TIE, services), sample, "nadir").nadir[0] == pytest.approx(nadir, abs=1e-3)


def test_the_kundur_equivalent():
    steam = governed(0.49, droop_pct=5, deadband_hz=0, reheat_s=7, fast_share=0.3, ramp_s=1e-3)
    island = Island(60, 2 * np.pi * 230**2 / 78.5 * TIE, (steam,), rocof_window_s=0.5)
    outcome = simulate(island, point([11_700, 11_115], [0, 0], [[400, 400]], [0, 100], [[600, 600]]))
    assert outcome.nadir[0] == pytest.approx([0.2183, 0.2260], abs=1e-3)
    assert outcome.rocof[0] == pytest.approx([0.213, 0.181], abs=2e-3)
    assert outcome.qss[0] == pytest.approx(100 / 1200)


def random_network(random, regions):
    pairs = [(end, random.integers(end)) for end in range(1, regions)] + [(0, regions - 1)] * (regions > 2)
    incidence = np.array([np.eye(regions)[one] - np.eye(regions)[other] for one, other in pairs]).reshape(-1, regions)
    lines = random.uniform(3e3, 2e4, (len(pairs), 1)) * incidence
    return incidence.T @ lines, lines


@pytest.mark.parametrize("seed", range(6))
def test_a_general_ode_solver_agrees_on_random_systems(seed):
    """The solver is given the equations as the manual states them. A curve's "no lag" is a lag of a millisecond."""
    random, regions = np.random.default_rng(seed), seed % 3 + 1
    laplacian, lines = random_network(random, regions)
    lag, reheat, fast, deadband, ramp, delay, rise = random.uniform(
        [0.3, 3, 0.2, 0, 3, 0.1, 0.3], [5, 9, 0.9, 0.05, 10, 1, 2]
    )
    depths, shares = np.sort(random.uniform(0, 0.6, 3)), [0, random.uniform(), 1]
    services = (
        PFR,
        Service(delay_s=delay, delivery_s=delay + rise, curve=dict(zip(depths, shares, strict=True))),
        governed(lag, reheat_s=reheat, fast_share=fast, deadband_hz=deadband, ramp_s=ramp),
    )
    island = Island(random.choice([50, 60]), laplacian, services, 0.5 * (seed > 2), 14, lines)
    inertia, damping = random.uniform(2e4, 15e4, regions) / regions, random.uniform(0, 200, regions) * (seed != 2)
    held = random.uniform(0.5, 1, (3, regions)) * np.array([[300], [900], [2200]]) / regions
    gain, loss = held / random.uniform(0.05, 0.6, regions), 1200.0 * (np.arange(regions) == random.integers(regions))

    def swing(time, state):
        frequency, angle, curve, a, b = state.reshape(5, -1)
        power = held[0] * min(time / 10, 1) + curve + fast * a + (1 - fast) * b - loss
        wanted = held[1] * np.interp(-frequency, depths, shares) * (time > delay)
        target = np.minimum(gain[2] * np.maximum(0, -frequency - deadband), held[2])
        return np.concatenate(
            [
                (power - damping * frequency - laplacian @ angle) * island.nominal_hz / (2 * inertia),
                frequency,
                np.clip((wanted - curve) / 1e-3, -held[1] / rise, held[1] / rise),
                np.clip((target - a) / lag, -held[2] / ramp, held[2] / ramp),
                (a - b) / reheat,
            ]
        )

    times = np.linspace(0, 20, 4001)
    states = solve_ivp(swing, (0, 20), np.zeros(5 * regions), "LSODA", times, rtol=1e-6, atol=1e-6).y
    frequency, flows = states[:regions], lines @ states[regions : 2 * regions]
    if island.rocof_window_s:
        slope = (frequency - np.pad(frequency, ((0, 0), (100, 0)))[:, :-100]) / 0.5
    else:
        slope = np.gradient(frequency, times, axis=1, edge_order=2)
    sample = point(inertia, damping, held, loss, gain)
    outcome = simulate(island, sample)
    assert trace(island, sample, times)[0] == pytest.approx(frequency, abs=2e-3)
    assert outcome.nadir[0] == pytest.approx(-frequency.min(axis=1), abs=1e-3)
    assert outcome.rocof[0] == pytest.approx(-slope.min(axis=1), abs=2e-3)
    assert (outcome.recovery[0] >= -frequency[:, times >= 14].min(axis=1) - 2e-3).all()
    assert (outcome.surge[0] >= np.column_stack([flows.max(axis=1), -flows.min(axis=1)]) - 3).all()


@pytest.mark.parametrize("seed", range(8))
def test_flat_curves_give_the_exact_solution_for_timers(seed):
    random, regions = np.random.default_rng(seed), seed % 4 + 1
    laplacian, lines = random_network(random, regions)
    timers = (PFR, TIMER, Service(delay_s=0.213, time_constant_s=0.7), Service(delay_s=seed % 2 / 3, time_constant_s=0))
    island = Island(50, laplacian, timers, 0.5 * (seed > 3), random.uniform(5, 30), lines)
    curves = replace(island, services=tuple(one.model_copy(update={"curve": FLAT}) for one in timers))
    inertia, loss = random.uniform(1e4, 9e4, (20, regions)), 1500 * np.eye(regions)[random.integers(regions, size=20)]
    held = random.uniform(0.5, 1, (20, 4, regions)) * np.array([[1700], [300], [200], [100]]) / regions
    points = Points(inertia, inertia * random.uniform(0.008, 0.012, inertia.shape), held, loss)
    exact, stepped = simulate(island, points), simulate(curves, points)
    for name in ("nadir", "rocof", "qss", "recovery"):
        assert getattr(stepped, name) == pytest.approx(getattr(exact, name), abs=2e-3), name
    assert stepped.surge == pytest.approx(exact.surge, abs=5)


def test_the_steady_state_by_hand():
    island = Island(50, np.zeros((1, 1)), (CONTAINMENT, governed()))

    def settles(curve, held, gain, damping=0):
        return simulate(island, point([1e5], [damping], [[curve], [held]], [1000], [[0], [gain]])).qss[0]

    assert settles(0, 2000, 5000) == pytest.approx(0.015 + 1000 / 5000)
    assert settles(0, 900, 5000, damping=100) == pytest.approx(1, abs=1e-5)
    assert settles(1000, 475, 5000) == pytest.approx(0.35)
    assert settles(400, 500, 5000) == np.inf


def test_recovery_by_hand():
    """With a step of response and no damping, frequency falls for 2 s at 0.25 Hz/s and comes back at 0.025 Hz/s."""
    for curve in (None, FLAT):
        island = Island(50, np.zeros((1, 1)), (Service(delay_s=2, delivery_s=2, curve=curve),), recovery_s=10)
        assert simulate(island, point([1e5], [0], [[1100]], [1000])).recovery[0, 0] == pytest.approx(0.3, abs=1e-6)


def test_the_swing_doubles_the_flow_that_a_neighbour_sends():
    for curve in (None, FLAT):
        island = Island(50, B6 * TIE, (Service(delivery_s=10, curve=curve),), lines=B6 * TIE[1:])
        surge = simulate(island, point([9e4, 1e4], [0, 0], [[0, 0]], [1000, 0])).surge[0, 0]
        assert surge == pytest.approx([2 * 1000 / 10, 0], abs=0.1)


def test_a_region_with_no_inertia_follows_its_neighbour():
    island = Island(50, B6 * TIE, (governed(),), lines=B6 * TIE[1:])
    empty, nearly = (simulate(island, point([15e4, h], [135, 15], [[2400, 100]], [1800, 0])) for h in (0, 30))
    assert empty.nadir == pytest.approx(nearly.nadir, abs=2e-3)
    assert empty.surge == pytest.approx(nearly.surge, abs=2)
    inside = simulate(island, point([15e4, 0], [135, 15], [[2400, 100]], [0, 800]))
    assert (inside.nadir[0, 1], inside.rocof[0, 1]) == (800 / 15, np.inf)


def test_an_answer_does_not_depend_on_the_batch_and_is_never_nan():
    random = np.random.default_rng(0)

    def sizes(most, *shape):
        return most * random.choice([0, 1e-9, 1e-3, 0.3, 1], (40, *shape))

    island = Island(50, B6 * TIE, (PFR, CONTAINMENT, governed(0)), 0, 20, B6 * TIE[1:])
    points = Points(sizes(2e5, 2), sizes(300, 2), sizes(2000, 3, 2), sizes(1800, 1) * [1, 0], sizes(2e4, 3, 2))
    whole, part = simulate(island, points), simulate(island, points.take(np.arange(5, 9)))
    for together, alone in zip(whole, part, strict=True):
        assert (together >= 0).all()
        assert np.array_equal(together[5:9], alone)
