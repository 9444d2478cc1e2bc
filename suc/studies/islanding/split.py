"""A solved split, its true AC check, and the document that describes both."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from suc.studies.islanding.problem import Problem
from suc.studies.network.ac_check import AcPoint, check_ac


@dataclass(frozen=True, eq=False)
class Split:
    problem: Problem
    worth: float  # the objective, with its penalties
    section: np.ndarray  # 0 or 1, by bus
    open_lines: list[int]
    open_shunts: list[int]
    tripped: list[int]
    served: np.ndarray
    output_mw: np.ndarray
    ac: AcPoint


def read_split(model: pyo.ConcreteModel, problem: Problem, ac: AcPoint | None = None) -> Split:
    """Read the model's solution, and solve the AC optimal load shedding on its islands unless `ac` is that."""

    def values(variable: pyo.Var) -> np.ndarray:
        return np.array([item.value for item in variable.values()], float)

    def off(variable: pyo.Var) -> list[int]:
        return [index for index, item in variable.items() if item.value < 0.5]

    section, output = values(model.section).astype(int), values(model.output_mw)
    lines, shunts, tripped = off(model.flow.closed), off(model.flow.shunt_closed), off(model.running)
    running = ~np.isin(np.arange(len(output)), tripped)
    objective = problem.request.objective
    ac = ac or check_ac(
        problem.grid,
        out=lines,
        shunts_out=shunts,
        min_mw=problem.min_mw * running,
        max_mw=problem.max_mw * running,
        target_mw=output if objective == "movement" else None,
        load_value=np.where((section == 0) & (objective == "expected-load"), max(problem.request.survival, 0.01), 1.0),
    )
    served = values(model.served).clip(0, 1)
    return Split(problem, pyo.value(model.worth), section, lines, shunts, tripped, served, output, ac)


def describe(split: Split) -> dict[str, Any]:
    """Return the split in the user's numbering. AC figures are given only if the AC check passed."""
    problem, ac = split.problem, split.ac
    grid, numbers = problem.grid, problem.grid.buses.number
    cut = sum(weight for (i, j), weight in problem.coupling.items() if split.section[i] != split.section[j])
    return {
        "network": grid.name,
        "model": problem.request.model,
        "objective": problem.request.objective,
        "ac_feasible": ac.feasible,
        "ac_violation": ac.violation,
        "open_lines": [
            {"line": int(grid.lines.number[line]), **dict(zip(("from", "to"), grid.line_ends(line), strict=True))}
            for line in split.open_lines
        ],
        "open_shunts": numbers[split.open_shunts].tolist(),
        "coupling_cut": cut if problem.coupling else None,
        **_operation(split, split.served, split.output_mw),
        "ac": {**_operation(split, ac.served, ac.output_mw), **_voltages(split)} if ac.feasible else None,
    }


def _mw(value: Any) -> float:
    return round(float(value), 3) + 0.0


def _operation(split: Split, served: np.ndarray, output: np.ndarray) -> dict[str, Any]:
    problem, grid = split.problem, split.problem.grid
    numbers, load, labels = grid.buses.number, grid.buses.load_mw.clip(0), grid.islands(split.open_lines)
    supplied, shed = load * served, load * (1 - served)
    # A negative load is generation that the case does not list.
    generation = np.bincount(grid.generators.bus, output, len(load)) - grid.buses.load_mw.clip(None, 0) * served

    def totals(buses: np.ndarray) -> dict[str, float]:
        parts = {"generation_mw": generation, "load_supplied_mw": supplied, "load_shed_mw": shed}
        return {name: _mw(values[buses].sum()) for name, values in parts.items()}

    islands = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
    islands.sort(key=lambda buses: (split.section[buses[0]], -len(buses)))
    return {
        "expected_load_mw": _mw(supplied @ np.where(split.section == 0, problem.request.survival, 1)),
        **totals(np.arange(len(load))),
        "movement_mw": _mw(np.abs(output - problem.before.output_mw).sum()),
        "islands": [
            {"section": int(split.section[buses[0]]), "buses": sorted(numbers[buses].tolist()), **totals(buses)}
            for buses in islands
        ],
        "shedding": [
            {"bus": int(numbers[bus]), "load_mw": _mw(load[bus]), "shed_mw": _mw(shed[bus])}
            for bus in np.flatnonzero(shed >= 0.005)
        ],
        "generators": [
            {
                "generator": int(grid.generators.number[unit]),
                "bus": int(numbers[bus]),
                "tripped": unit in split.tripped,
                "before_mw": _mw(problem.before.output_mw[unit]),
                "output_mw": _mw(output[unit]),
            }
            for unit, bus in enumerate(grid.generators.bus)
        ],
    }


def _voltages(split: Split) -> dict[str, Any]:
    numbers = split.problem.grid.buses.number.tolist()
    return {"voltage_pu": dict(zip(map(str, numbers), split.ac.voltage.round(5).tolist(), strict=True))}
