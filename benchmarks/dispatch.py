"""Time `suc dispatch` on the 118-bus study, and compare its frequency constraints with the paper's Euler steps.

python -m benchmarks.dispatch [CASE... | all]
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import time
from pathlib import Path

import numpy as np
import pyomo.environ as pyo

from suc.cli.common import print_table
from suc.studies.dispatch.model import lost_power
from suc.studies.dispatch.outcome import check, describe, dispatch
from suc.studies.dispatch.response import Stepping
from suc.studies.dispatch.scheduler import Scheduler
from suc.studies.dispatch.study import BASE, Study, load_cases
from suc.studies.dispatch.system import System, build_system
from suc.studies.settings import with_overrides

STUDY = Path(__file__).parent.parent / "scenarios" / "dispatch_118.yaml"
PAPER_S = 348


def nine_buses() -> dict:
    """Return a study in which the nadir limit binds."""
    unit = {"inertia_s": 8, "droop_pct": 4, "governor_time_s": 3}
    return {
        "network": "case9",
        "demand_mw": {"low": 270, "high": 315},
        "generators": {"A": {"row": 1, **unit}, "B": {"row": 2, **unit}, "C": {"row": 3, **unit}},
        "frequency": {"nadir_limit_hz": 1.0},
        "outages": {"rating_pct": 130},
    }


def small_system(overrides: dict | None = None) -> System:
    return build_system(with_overrides(Study, nine_buses(), "nine buses", overrides))


def euler(step_s: float) -> Stepping:
    return Stepping(step_s, lambda matrix: np.eye(len(matrix)) + matrix)


def embedded(system: System, step_s: float = 0.1, span_s: float = 30) -> Scheduler:
    """Return a scheduler with the paper's eqs. 4-13 in place of the reduced rows. Smart loads fire at once."""
    scheduler, limits = Scheduler(system), system.study.frequency
    model, steps, window = scheduler.model, round(span_s / step_s), round(limits.rocof_window_s / step_s)
    model.frequency.clear()
    model.headroom.clear()
    scheduler.trips = []
    model.state, model.steps = pyo.VarList(), pyo.ConstraintList()
    for period in system.periods:
        for trip in period.trips:
            swing, relief, loss = trip.swing, period.relief, lost_power(model, period, trip)
            frequency, governors, smart = [0.0], [0.0] * len(swing.governors), 0.0 if relief.time_s else relief.power_mw
            for _ in range(steps):
                before, (after, *moved) = frequency[-1], [model.state.add() for _ in range(1 + len(governors))]
                surplus = -loss + sum(governors) + smart - swing.damping_mw_per_hz * before
                model.steps.add(after == before + step_s * surplus * swing.nominal_hz / (2 * swing.inertia_mws))
                for j, name in enumerate(swing.governors):
                    pull, unit = -float(swing.gain_mw_per_hz[j]) * before - governors[j], period.units[name]
                    model.steps.add(moved[j] == governors[j] + step_s / float(swing.time_s[j]) * pull)
                    model.steps.add((unit.min_mw, model.output[period.name, name] + moved[j], unit.max_mw))
                smart += step_s / relief.time_s * (relief.power_mw - smart) if relief.time_s else 0
                frequency.append(after)
                governors = moved
                if limits.nadir_limit_hz:
                    after.setlb(-limits.nadir_limit_hz)
                if limits.rocof_limit_hz_per_s and len(frequency) > window:
                    model.steps.add(frequency[-1 - window] - after <= limits.rocof_limit_hz_per_s * window * step_s)
            if limits.qss_limit_hz:
                model.steps.add((-limits.qss_limit_hz, frequency[-1], limits.qss_limit_hz))
    return scheduler


def cost(scheduler: Scheduler) -> float:
    return describe(check(scheduler.system, scheduler.run()))["cost"]


def main(cases: list[str]) -> int:
    system, rows = small_system(), []
    for label, build in (
        ("300 embedded Euler steps", lambda: embedded(system)),
        ("reduced, from the same steps", lambda: Scheduler(system, euler(0.1))),
        ("reduced, exact response", lambda: Scheduler(system)),
    ):
        start = time.process_time()
        rows.append([label, f"{cost(build()):,.3f}", f"{time.process_time() - start:.2f}"])
    print_table(["Frequency constraints", "Cost", "CPU (s)"], rows, "Nine buses, two periods")

    rows, failed = [], False
    for name, study in load_cases(STUDY, None if cases == ["all"] else cases or [BASE]).items():
        start = time.process_time()
        outcome = dispatch(build_system(study))
        seconds, document = time.process_time() - start, describe(outcome)
        worst = [max(fault.values[key] for fault in outcome.faults) for key in ("nadir_hz", "rocof_hz_per_s")]
        count = sum(len(period["outages"]) for period in document["periods"].values())
        checks = [f"{document['cost']:,.0f}", *(f"{value:.3f}" for value in worst), count, len(outcome.breaches)]
        rows.append([name, *checks, f"{seconds:.1f}", f"{seconds / PAPER_S:.3f}"])
        failed |= bool(outcome.failures)
    header = ["Case", "Cost", "Nadir (Hz)", "RoCoF (Hz/s)", "Outages", "Breaches", "CPU (s)", f"Share of {PAPER_S} s"]
    print_table(header, rows, "\n118 buses, six periods, with every outage simulated")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
