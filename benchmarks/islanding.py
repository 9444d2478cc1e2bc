"""Isolate each bus in turn on the standard cases, with the DC and the piecewise-linear AC flow.

Prints a Markdown table. Each feasible verdict is checked again with PYPOWER's own admittance matrices.
"""

import argparse
import importlib
import os
import sys
import time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from pypower.ext2int import ext2int
from pypower.makeYbus import makeYbus

from suc.errors import RunError
from suc.studies.islanding.problem import Request, pose, state_before
from suc.studies.islanding.search import find_split
from suc.studies.islanding.split import Split
from suc.studies.network.grid import load_grid

WHOLE = ("case9", "case14", "case24_ieee_rts", "case30", "case39")
SAMPLED = ("case57", "case118", "case300")
HEADER = (
    "Case | Model | Buses | No split | AC-feasible | Median CPU (s) | Most CPU (s) | Timed out | Mean gap (%) | "
    "Worst gap (%) | Mean AC difference (%)"
)


def violation_mva(name: str, split: Split) -> float:
    """Return the largest mismatch or overload of a split's AC point, from the case's own tables."""
    case = getattr(importlib.import_module(f"pypower.{name}"), name)()
    case = ext2int({key: np.array(value, float) if np.ndim(value) else value for key, value in case.items()})
    bus, branch, base, point = case["bus"], case["branch"], case["baseMVA"], split.ac
    branch[split.open_lines, 10] = 0
    bus[split.open_shunts, 4:6] = 0
    whole, *ends = makeYbus(base, bus, branch)
    voltage = point.voltage * np.exp(1j * point.angle)
    mismatch = base * voltage * np.conj(whole @ voltage) + point.served * (bus[:, 2] + 1j * bus[:, 3])
    np.subtract.at(mismatch, split.problem.grid.generators.bus, point.output_mw + 1j * point.output_mvar)
    flows = [base * np.abs(voltage[branch[:, k].astype(int)] * (end @ voltage)) for k, end in enumerate(ends)]
    return max(np.abs(mismatch).max(), (np.maximum(*flows) - branch[:, 5]).max())


def core_share() -> float:
    """Return the share of a core that this process gets, by which a limit in CPU seconds becomes one on the clock."""
    clock, cpu = time.monotonic(), time.process_time()
    while time.process_time() < cpu + 0.05:
        pass
    return (time.process_time() - cpu) / (time.monotonic() - clock)


def measure(name: str, model: str, sample: int | None, time_limit_s: float) -> str:
    grid = load_grid(name)
    before, buses = state_before(grid), grid.buses.number
    if sample:
        buses = np.random.default_rng(0).choice(buses, min(sample, len(buses)), replace=False)
    times, answers = [], []
    for bus in buses.tolist():
        request = Request(isolate=(bus,), model=model, time_limit_s=time_limit_s / core_share())
        began = time.process_time()
        try:
            answer = find_split(pose(grid, request, before))
        except RunError as error:
            print(f"{name} {model}, bus {bus}: {error}", file=sys.stderr)
            continue
        finally:
            times.append(time.process_time() - began)
        answers.append(answer.document())
        if not answer.split.ac.feasible:
            print(f"{name} {model}, bus {bus}: not AC-feasible: {answer.split.ac.violation}", file=sys.stderr)
        elif not answer.split.section.any():
            print(f"{name} {model}, bus {bus}: every bus is in section 0", file=sys.stderr)
        if answer.split.ac.feasible and (violation := violation_mva(name, answer.split)) > 0.002:
            raise SystemExit(f"{name} {model}, bus {bus}: called feasible, but {violation:.3g} MVA out")
    gaps = [100 * answer["gap"] for answer in answers] or [np.nan]
    errors = [100 * abs(a["ac"]["expected_load_mw"] / a["expected_load_mw"] - 1) for a in answers if a["ac_feasible"]]
    cells = [name, model, len(buses), len(buses) - len(answers), f"{len(errors)} ({len(errors) / len(buses):.0%})"]
    cells += [f"{np.median(times):.1f}", f"{max(times):.1f}", sum(answer["timed_out"] for answer in answers)]
    cells += [f"{np.mean(gaps):.2f}", f"{max(gaps):.2f}", f"{np.mean(errors or [np.nan]):.2f}"]
    return " | ".join(map(str, cells))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=WHOLE + SAMPLED)
    parser.add_argument("--sample", type=int, default=4, help="buses to draw from each of the three large cases")
    parser.add_argument("--time-limit-s", type=float, default=5, help="of CPU; the large cases get four times it")
    options = parser.parse_args()
    print(f"| {HEADER} |\n|---|---|{'--:|' * 9}")
    began = time.monotonic()
    for name in options.cases:
        sample, scale = (options.sample, 4) if name in SAMPLED else (None, 1)
        for model in ("dc", "pwl"):
            print(f"| {measure(name, model, sample, scale * options.time_limit_s)} |", flush=True)
    print(f"\n{time.process_time():.0f} s of CPU in {time.monotonic() - began:.0f} s")


if __name__ == "__main__":
    main()
