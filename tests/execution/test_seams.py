from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import suc
from suc.execution.seams import Parts, lay_out, work
from suc.frequency.limits import fit_limits
from suc.rolling.inputs import prepare_inputs
from suc.rolling.loop import HourFailed, make_planner
from suc.rolling.recorded_hours import RecordedHours
from tests.execution.runs import CASE, assert_same_decisions, before_each_hour, fail_at, unbroken

HOURS = 36


class Bench:
    """Does the jobs of a run in this process, in any order that real workers might finish them."""

    def __init__(self, overrides=None):
        self.inputs = prepare_inputs(suc.load_case(CASE, overrides), hours=HOURS)
        self.limits = fit_limits(self.inputs.case, self.inputs.profiles)
        self.planner = make_planner(self.inputs, self.limits)

    def parts(self, workers=2, broken=None):
        recorded = RecordedHours(self.inputs, self.limits)
        if broken:
            recorded.restore(broken.recorded.dataset())
        return Parts(recorded, workers, broken.drafts() if broken else None)

    def drive(self, parts, pick=lambda jobs: 0, limit=1000):
        jobs = []
        for _ in range(limit):
            jobs += iter(parts.next_job, None)
            if not jobs:
                break
            job = jobs.pop(pick(jobs))
            parts.accept(job, *work(self.planner, self.inputs, job))
        return parts.recorded.dataset()


@pytest.fixture(scope="module")
def bench():
    return Bench()


@pytest.fixture(scope="module")
def joined(bench):
    return bench.drive(bench.parts())


@given(st.integers(1, 20_000), st.integers(1, 168), st.integers(2, 64))
def test_parts_are_whole_blocks_that_cover_the_run_and_never_grow(total, checkpoint_h, workers):
    step, starts = lay_out(total, checkpoint_h, workers)
    lengths = [stop - start for start, stop in pairwise([*starts, total])]
    assert starts[0] == 0 and step <= checkpoint_h and not any(start % step for start in starts)
    assert lengths == sorted(lengths, reverse=True) and lengths[-1] > 0


def test_two_workers_share_a_year_evenly_though_summer_is_slower():
    _, starts = lay_out(8760, 168, 2)
    busy = [0, 0]
    for start, stop in pairwise([*starts, 8760]):
        busy[busy.index(min(busy))] += sum(3 if 3624 <= hour < 5832 else 1 for hour in range(start, stop))
    assert sum(busy) / max(busy) > 1.95 and len(starts) <= 10


def test_the_joined_run_passes_the_audit_and_costs_about_the_same(joined):
    assert joined.sizes["time"] == HOURS and not suc.verify(joined).breaches
    assert joined["cost"].sum().item() == pytest.approx(unbroken(HOURS)["cost"].sum().item(), rel=0.005)


def test_drafts_joined_without_closing_the_seams_would_fail_the_audit(bench, monkeypatch):
    monkeypatch.setattr("suc.rolling.state.State.meets", lambda self, other: True)
    assert suc.verify(bench.drive(bench.parts(workers=6))).breaches


@settings(max_examples=5)
@given(st.randoms(use_true_random=False), st.integers(1, 7))
def test_neither_the_order_of_the_jobs_nor_a_break_changes_a_decision(bench, joined, random, done):
    def pick(jobs):
        return random.randrange(len(jobs))

    broken = bench.parts()
    bench.drive(broken, pick, limit=done)
    resumed = bench.parts(broken=broken)
    assert resumed.planned == broken.planned
    assert_same_decisions(bench.drive(resumed, pick), joined)


def test_a_seam_longer_than_a_part_rolls_on_through_it():
    store = {"region": "south", "power_mw": 50, "energy_mwh": 5000, "charge_efficiency": 0.9}
    bench = Bench({"storage.lake": store, "clusters.steam.min_up_h": 24, "clusters.steam.initial_online": 3})
    parts = bench.parts(workers=6)
    results = bench.drive(parts, lambda jobs: -1)
    assert parts.replanned > parts.step
    assert results.sizes["time"] == HOURS and not suc.verify(results).breaches


def test_a_failed_part_is_never_joined(bench, joined, monkeypatch):
    parts = bench.parts()
    failing = parts.starts[1] + 8
    assert failing < parts.starts[2]
    with monkeypatch.context() as patch, pytest.raises(HourFailed, match=f"hour {failing + 1} of {HOURS}: stuck"):
        fail_at(patch.setattr, failing, suc.RunError("stuck"))
        bench.drive(parts, lambda jobs: -1)
    kept = parts.recorded.dataset()
    assert kept.sizes["time"] == failing and not suc.verify(kept).breaches
    assert_same_decisions(bench.drive(bench.parts(broken=parts)), joined)


def test_a_failure_from_a_guessed_state_does_not_end_the_run(bench, monkeypatch):
    parts = bench.parts()
    waiting = {parts.starts[1]}

    def fail_once(hour):
        if hour in waiting:
            waiting.clear()
            raise suc.RunError("a bad guess")

    before_each_hour(monkeypatch.setattr, fail_once)
    results = bench.drive(parts)
    assert not waiting and results.sizes["time"] == HOURS and not suc.verify(results).breaches
