import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

from suc.case.security import Service
from suc.frequency.simulate.dynamics import Island, Points, inter_area_modes, simulate, trace

PFR = Service(delivery_s=10)
TIE = np.array([[1.0, -1], [-1, 1]])
GB = Island(50, 2 * np.pi * 400**2 / 50 * TIE, (PFR,))


def point(inertia, damping, response, loss):
    return Points(*(np.array([part], float) for part in (inertia, damping, np.atleast_2d(response), loss)))


@pytest.mark.parametrize(
    ("inertia", "pfr", "loss", "nadir", "rocof"),
    [
        ([144e3, 11e3], [2900, 250], [1800, 0], [0.7619, 0.7971], [0.3125, 0.5529]),
        ([91e3, 20.9e3], [1000, 500], [0, 800], [0.4527, 0.5614], [0.3340, 0.9569]),
    ],
)
def test_reference_values(inertia, pfr, loss, nadir, rocof):
    outcome = simulate(GB, point(inertia, [135, 15], pfr, loss))
    assert outcome.nadir[0] == pytest.approx(nadir, abs=1e-4)
    assert outcome.rocof[0] == pytest.approx(rocof, abs=1e-4)
    assert outcome.qss[0] == 0


@pytest.mark.parametrize("kind", ["faulted", "nonfaulted"])
def test_the_authors_samples(shared_data, kind):
    table = pd.read_csv(shared_data / "reference" / f"authors_rocof_{kind}.csv")
    assert len(table) == 135
    region = int(kind == "nonfaulted")
    for row in table.itertuples():
        island = Island(row.f0_Hz, row.T12_MW_per_Hz_s * TIE, (Service(delivery_s=row.Tg_s),))
        damping, loss = [row.D1_MW_per_Hz, row.D2_MW_per_Hz], [row.loss_in_region1_MW, 0]
        sample = point([row.H1_MWs, row.H2_MWs], damping, [row.R1_MW, row.R2_MW], loss)
        assert simulate(island, sample).rocof[0, region] == pytest.approx(abs(row.rocof_Hz_per_s), rel=1e-3)
        modes = inter_area_modes(island, sample)
        assert 1 / modes.frequency_hz[0] == pytest.approx(row.period_s, rel=0.02)
        assert modes.amplitude_hz[0, region] == pytest.approx(abs(row.amplitude_Hz), rel=0.05)


def share(service, time):
    if time < service.delay_s:
        return 0
    if service.time_constant_s:
        return 1 - np.exp((service.delay_s - time) / service.time_constant_s)
    return np.interp(time, [service.delay_s, service.delivery_s], [0, 1])


@pytest.mark.parametrize("seed", range(10))
def test_a_general_ode_solver_agrees_on_random_systems(seed):
    random, regions = np.random.default_rng(seed), seed % 5 + 1
    ties = np.triu(random.uniform(2e3, 2e4, (regions, regions)) * (random.random((regions, regions)) < 0.5), 2)
    ties += np.diag(random.uniform(2e3, 2e4, regions - 1), 1)
    laplacian = np.diag((ties + ties.T).sum(axis=1)) - ties - ties.T
    services = (Service(delivery_s=8), Service(delay_s=0.5, delivery_s=1), Service(delay_s=0.2, time_constant_s=0.7))
    island = Island(random.choice([50, 60]), laplacian, services, rocof_window_s=0.5 * (seed > 4))
    inertia, damping = random.uniform(2e4, 9e4, regions), random.uniform(0, 200, regions) * (seed != 3)
    response = random.uniform(0.5, 1, (3, regions)) * np.array([[2500], [400], [200]]) / regions
    loss = 1500.0 * (np.arange(regions) == random.integers(regions))

    def swing(time, state):
        power = np.array([share(service, time) for service in services]) @ response - loss
        frequency, angle = np.split(state, 2)
        return np.r_[(power - damping * frequency - laplacian @ angle) * island.nominal_hz / (2 * inertia), frequency]

    times = np.linspace(0, 15, 7501)
    states = solve_ivp(swing, (0, 15), np.zeros(2 * regions), "DOP853", times, rtol=1e-9, atol=1e-10).y
    frequency = states[:regions]
    if island.rocof_window_s:
        slope = (frequency - np.pad(frequency, ((0, 0), (250, 0)))[:, :-250]) / 0.5
    else:
        slope = np.array([swing(time, state)[:regions] for time, state in zip(times, states.T, strict=True)]).T
    sample = point(inertia, damping, response, loss)
    outcome = simulate(island, sample)
    assert trace(island, sample, times)[0] == pytest.approx(frequency, abs=1e-5)
    assert outcome.nadir[0] == pytest.approx(-frequency.min(axis=1), abs=1e-4)
    assert outcome.rocof[0] == pytest.approx(-slope.min(axis=1), abs=2e-4)


def test_one_undamped_region_by_hand():
    island = Island(50, np.zeros((1, 1)), (PFR,))
    outcome = simulate(island, point([100e3], [0], [2000], [1000]))
    assert outcome.nadir[0, 0] == pytest.approx(50 * 1000**2 * 10 / (4 * 100e3 * 2000))
    assert outcome.rocof[0, 0] == pytest.approx(0.25)
    short = simulate(island, point([100e3], [0], [900], [1000]))
    assert (short.nadir[0, 0], short.qss[0]) == (np.inf, np.inf)


def test_the_nadir_can_come_long_after_the_response_is_full():
    outcome = simulate(GB, point([200e3, 20e3], [135, 15], [1500, 0], [1800, 0]))
    assert outcome.qss[0] == pytest.approx(2)
    assert outcome.nadir[0] == pytest.approx([2, 2], abs=0.02)


@pytest.mark.parametrize("damping", [0, 15])
def test_a_region_with_no_inertia_follows_its_neighbour(damping):
    sample = point([150e3, 0], [135, damping], [3000, 0], [1800, 0])
    outcome, alone = simulate(GB, sample), simulate(GB.merged(), sample.merged())
    assert outcome.nadir[0] == pytest.approx(alone.nadir[0, 0], abs=1e-4)
    assert outcome.rocof[0] == pytest.approx(0.3, abs=1e-3)


def test_a_loss_where_there_is_no_inertia_has_infinite_rocof():
    outcome = simulate(GB, point([150e3, 0], [135, 15], [3000, 0], [0, 800]))
    assert outcome.rocof[0, 1] == np.inf
    assert outcome.nadir[0, 1] == pytest.approx(800 / 15)
    assert simulate(GB.merged(), point([0], [100], [3000], [800])).nadir[0, 0] == pytest.approx(8)


def test_a_point_gets_the_same_answer_in_any_batch():
    random = np.random.default_rng(0)
    inertia = random.uniform(0, 2e5, (400, 2)) * (random.random((400, 2)) > 0.1)
    loss = np.tile([1800.0, 0], (400, 1))
    points = Points(inertia, random.uniform(0, 200, (400, 2)), random.uniform(0, 2500, (400, 1, 2)), loss)
    together = simulate(GB, points)
    for position in range(0, 400, 10):
        alone = simulate(GB, points.take(np.array([position])))
        assert alone.nadir[0] == pytest.approx(together.nadir[position], abs=1e-9)
        assert alone.rocof[0] == pytest.approx(together.rocof[position], abs=1e-9)
