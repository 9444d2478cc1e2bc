"""The search, against exhaustive ones; and the whole command, on a case whose answer is known by hand."""

import json
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import suc
from suc.studies.siting.findings import _alike
from suc.studies.siting.search import cheapest, curve, neighbours, search
from suc.studies.siting.trials import Trial
from tests.cases import case_file, loss_of, unit


def searched(steps, cost):
    asked = []

    def costs_of(mixes):
        asked.extend(mixes)
        return [cost(np.array(mix)) for mix in mixes]

    costs = search(steps, costs_of)
    assert len(asked) == len(costs), "a mix was run twice"
    return costs


@settings(max_examples=25)
@given(st.lists(st.integers(1, 12), min_size=1, max_size=4), st.integers(0, 1000))
def test_on_any_costs_it_has_tried_what_it_claims(steps, seed):
    table = np.random.default_rng(seed).integers(0, 20, np.add(steps, 1))
    costs = searched(steps, lambda mix: float(table[tuple(mix)]))
    best = cheapest(costs)
    claimed = [*neighbours(best, steps), *(mix for axis in range(len(steps)) for mix in curve(best, axis, steps))]
    assert set(claimed) <= costs.keys() and min(map(min, costs)) >= 0


@pytest.mark.parametrize("seed", range(10))
def test_substitutes_with_falling_returns_are_mixed_well_in_a_fifth_of_the_runs(seed):
    random = np.random.default_rng(seed)
    shares, prices = random.uniform(0.02, 0.3, (2, 3)), random.uniform(1, 6, 3)

    def cost(mix):
        return 1000 + 60 * np.exp(-shares @ mix).sum() + prices @ mix + 1e6 * (not mix[:2].any())

    costs = searched([6] * 3, cost)
    assert min(costs.values()) <= 1.001 * min(cost(np.array(mix)) for mix in product(range(7), repeat=3))
    assert len(costs) < 7**3 / 5


def test_a_fine_grid_costs_few_more_runs():
    costs = searched([1000, 1000], lambda mix: float(np.square(mix - (123, 871)).sum()))
    assert cheapest(costs) == (123, 871) and len(costs) < 100


def test_only_the_dearer_mix_can_owe_its_place_to_its_gap():
    assert _alike(Trial(100, 0, 0, 0, 0), Trial(100, 4, 5, 0, 0))
    assert not _alike(Trial(100, 0, 5, 0, 0), Trial(100, 4, 3, 0, 0))


@pytest.fixture
def study(tmp_path):
    """RoCoF needs 1,500 MW·s. Each condenser spares a gas unit's 100 an hour, until one unit is left."""
    clusters = {
        "gas": unit(units=5, no_load_cost=100, marginal_cost=10, inertia_s=5),
        "condenser": unit(units=0, inertia_s=5, condenser=True),
    }
    store = {"battery": {"region": "a", "power_mw": 0, "energy_mwh": 0}}
    security, solver = loss_of(60, rocof_limit_hz_per_s=1), {"method": "milp"}
    base = case_file([50] * 30, clusters, storage=store, security=security, solver=solver)
    battery = {"up_to": 10, "step": 10, "cost_per_year": 876, "scales": {"storage.battery.energy_mwh": 2}}
    candidates = {
        "clusters.condenser.units": {"up_to": 3, "cost_per_year": 30 * 8760},
        "storage.battery.power_mw": battery,
    }

    def write(**changes):
        document = {"base": str(base), "candidates": candidates, "starts": ["2030-01-01", "2030-01-02"], "hours": 2}
        (tmp_path / "study.yaml").write_text(json.dumps(document | changes))
        return tmp_path / "study.yaml"

    return write


def test_the_best_mix_and_its_worth_are_those_by_hand_and_a_repeat_runs_nothing(study, cli, tmp_path, monkeypatch):
    outcome = cli("site", study(), "-o", folder := tmp_path / "out", "--workers", 1, "--json")
    found = json.loads(outcome.out)
    assert found["best"] == {"clusters.condenser.units": 2, "storage.battery.power_mw": 0}
    assert found["total_cost"] == pytest.approx(4 * (500 + 100 + 2 * 30))
    assert found["runs"] == len(list(folder.glob("*.nc"))) == 2 * len(found["tried"])
    worth = found["candidates"]["clusters.condenser.units"]
    assert [point["saving_per_year"] / 8760 for point in worth["curve"]] == pytest.approx([0, 100, 200, 200])
    assert worth["break_even_cost_per_year"] == pytest.approx(876_000) and not worth["at_limit"]
    assert '"energy_mwh":20.0' in suc.open_results(next(folder.glob("*power_mw=10.nc"))).attrs["case"]
    swept = suc.open_sweep(folder)
    assert swept["cost"].sel(found["best"]).sum() == pytest.approx(2400)

    monkeypatch.setattr("suc.studies.siting.run.dask_client", None)
    assert suc.site(study(), folder) == found
    assert "876,000" in cli("site", study(), "-o", folder).out


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"candidates": {"clusters.condensor.units": {"up_to": 2, "cost_per_year": 1}}}, "did you mean condenser"),
        ({"candidates": {"clusters.gas.units": {"up_to": 2, "step": 0.5, "cost_per_year": 1}}}, "units is 0.5"),
        ({"candidates": {"clusters.gas.units": {"up_to": 5, "step": 2, "cost_per_year": 1}}}, "whole steps of 2"),
        ({"candidates": {"clusters.gas.units": {"up_to": 5}}}, "cost_per_year is required"),
        ({"hours": 25, "starts": ["2030-01-01", "2030-01-01T03:00"]}, "overlap"),
    ],
)
def test_a_faulty_study_is_refused_before_any_run(study, cli, tmp_path, changes, message):
    outcome = cli("site", study(**changes), "-o", tmp_path / "out")
    assert outcome.status == 2 and message in outcome.err and not (tmp_path / "out").exists()


def test_a_sweep_points_to_site(study, cli, tmp_path):
    assert "run it with `suc site`" in cli("sweep", study(), "-o", tmp_path / "out").err
