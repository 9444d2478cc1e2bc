"""Find the best split within a time limit.

The MILP has the relaxed cosine, under which a line may absorb power that no real line would. An island that fails the
AC check is ruled out, and the search goes on with a price on such power. The best split that passes is held while its
cosines are made exact. The DC model's split is reported as it is, with its verdict.
"""

import math
import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from suc.errors import RunError
from suc.studies.islanding.model import build_model, switches
from suc.studies.islanding.problem import Problem
from suc.studies.islanding.split import Split, describe, read_split
from suc.studies.network.flow import above_pieces, exact_start, loose_lines, make_exact
from suc.studies.network.solver import SolveOutcome, solve

_GUESS_SHARE = 0.3  # of the time limit, at most, for a first solution
_SEARCH_SHARE = 0.75  # of the time left; the rest is for another try, or for making the cosines exact
_EXACT_SHARE = 0.15  # of the time limit, at most, for the MILP with exact cosines
_EXACT_GAP = 1e-4  # The pieces themselves are coarser than this.
_PRICES = (0.1, 0.3, 1.0, 3.0, 10.0, 100.0, 1000.0)  # MW of the objective for each MVA that a loose cosine absorbs
# Restarts, strong branching and the heuristics that solve smaller MILPs cost more on these models than they save.
_OPTIONS = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 2,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}


@dataclass(frozen=True)
class Answer:
    split: Split
    exact: bool  # whether every cosine is on its pieces
    gap: float  # from the split's objective to the bound of the relaxed MILP
    timed_out: bool
    seconds: float

    def document(self) -> dict[str, Any]:
        search = {"gap": round(self.gap, 8), "timed_out": self.timed_out, "solve_time_s": round(self.seconds, 3)}
        cosine = None if self.split.problem.request.model == "dc" else "exact" if self.exact else "relaxed"
        return {**describe(self.split), **search, "cosine": cosine}


@dataclass(frozen=True)
class _Candidate:
    split: Split
    exact: bool
    binaries: list[tuple[Any, float]]


def find_split(problem: Problem) -> Answer:
    """Return the best split found. One that passes the AC check beats any that fails it."""
    request, began = problem.request, time.monotonic()
    model, deadline, dc = build_model(problem), began + request.time_limit_s, request.model == "dc"
    model.rejected = pyo.ConstraintList()
    found, bound = [], None
    if not dc and _solve_near_dc(model, problem, began + _GUESS_SHARE * request.time_limit_s):
        found.append(_candidate(model, problem))
    while True:
        usable = [known.binaries for known in found if known.split.ac.feasible or not len(model.rejected)]
        start = usable[0] if usable else _smallest_split(model, problem)
        allowed = (deadline - time.monotonic()) * (1 if dc else _SEARCH_SHARE)
        outcome = solve(model, time_limit_s=allowed, gap=request.gap, start=start, options=_OPTIONS)
        if not outcome.found:
            break
        bound = outcome.bound if bound is None else bound
        found.append(_candidate(model, problem))
        if dc or found[-1].split.ac.feasible:
            break
        _reject(model, found[-1].split)
    if not found:
        raise RunError(_failure(problem, outcome))
    best = max(found, key=lambda known: (known.split.ac.feasible, known.split.worth))
    split, exact = _settle(model, best, deadline) if best.split.ac.feasible and not dc else (best.split, best.exact)
    gap = _gap(split.worth, math.inf if bound is None else bound)
    return Answer(split, exact, gap, outcome.status == "time_limit", time.monotonic() - began)


def _candidate(model: pyo.ConcreteModel, problem: Problem) -> _Candidate:
    binaries = [(item, item.value) for item in model.component_data_objects(pyo.Var) if item.is_integer()]
    return _Candidate(
        read_split(model, problem), problem.request.model == "dc" or not loose_lines(model.flow), binaries
    )


def _smallest_split(model: pyo.ConcreteModel, problem: Problem) -> list[tuple[Any, float]]:
    return [(variable, problem.sections.get(bus, 1)) for bus, variable in model.section.items()]


def _solve_near_dc(model: pyo.ConcreteModel, problem: Problem, deadline: float) -> bool:
    """Look for a split that differs from the DC model's only around its cuts, and say whether one was found."""
    dc = build_model(replace(problem, request=problem.request.model_copy(update={"model": "dc"})))
    allowed = (deadline - time.monotonic()) / 2
    if not solve(dc, time_limit_s=allowed, gap=1e-3, start=_smallest_split(dc, problem), options=_OPTIONS).found:
        return False
    lines, near = problem.grid.lines, np.zeros(len(dc.section), bool)
    touching = np.array([not closed.value for closed in dc.flow.closed.values()])
    for _ in range(2):
        near[lines.start[touching]] = near[lines.end[touching]] = True
        touching = near[lines.start] | near[lines.end]
    held = [(model.section[bus], dc.section[bus].value) for bus in model.section if not near[bus]]
    held += [(closed, 1) for line, closed in model.flow.closed.items() if not touching[line]]
    for variable, value in held:
        variable.fix(value)
    outcome = solve(model, time_limit_s=deadline - time.monotonic(), gap=1e-3, options=_OPTIONS)
    for variable, _ in held:
        variable.unfix()
    return outcome.found


def _reject(model: pyo.ConcreteModel, split: Split) -> None:
    """Rule out the island that failed, with its equipment as it is, and raise the price of loose cosines."""
    problem = split.problem
    islands = problem.grid.islands(split.open_lines)
    at_fault = switches(model, problem.grid, islands == islands[split.ac.worst_bus])
    model.rejected.add(sum(1 - switch if switch.value else switch for switch in at_fault) >= 1)
    price = _PRICES[min(len(model.rejected), len(_PRICES) - 1)]
    _price_looseness(model, problem, problem.before.across(problem.grid), price)


def _gap(worth: float, bound: float) -> float:
    return max(bound - worth, 0.0) / max(abs(worth), 1.0)


def _price_looseness(model: pyo.ConcreteModel, problem: Problem, angles: np.ndarray, price: float) -> None:
    mva = (2 * np.abs(problem.grid.lines.admittances[1]) * problem.grid.base_mva).tolist()
    absorbed = sum(mva[line] * height for line, height in above_pieces(model.flow, angles).items())
    model.objective.expr = model.worth - price * absorbed


def _settle(model: pyo.ConcreteModel, best: _Candidate, deadline: float) -> tuple[Split, bool]:
    """Hold the split, and return its best operation with exact cosines, or else with relaxed ones, and say which."""
    split, problem, flow = best.split, best.split.problem, model.flow
    for variable, value in best.binaries:
        variable.domain, variable.bounds = pyo.Reals, (value, value)
    model.objective.expr = model.worth
    model.rejected.deactivate()
    if not solve(model).found:  # The MILP's tolerances are wider than the LP's.
        return split, best.exact
    split = read_split(model, problem, split.ac)
    if not loose_lines(flow):
        return split, True

    # A few LPs, each of which draws the cosines onto the pieces of the last, give the MILP a first solution.
    angles, exact = split.ac.across(problem.grid), None
    for price in _PRICES:
        _price_looseness(model, problem, angles, price)
        if solve(model).found and not loose_lines(flow):
            exact = read_split(model, problem, split.ac)
            break
        angles = np.array([across.value for across in flow.across.values()])
    allowed = min(deadline - time.monotonic(), _EXACT_SHARE * problem.request.time_limit_s)
    gap = max(problem.request.gap, _EXACT_GAP)
    if allowed > 0 and (exact is None or _gap(exact.worth, split.worth) > gap):
        model.objective.expr = model.worth
        make_exact(flow, flow.lines)
        outcome = solve(model, time_limit_s=allowed, gap=gap, start=exact_start(flow))
        if outcome.found and (exact is None or outcome.objective > exact.worth):
            exact = read_split(model, problem, split.ac)
    return exact or split, exact is not None


def _failure(problem: Problem, outcome: SolveOutcome) -> str:
    request = problem.request
    if outcome.status == "time_limit":
        return f"no split was found in {request.time_limit_s:g} s; allow more with --time-limit-s"
    mends = ["fewer buses in --isolate, --keep or --must-run"]
    mends += ["--switch-shunts"] * (not request.switch_shunts) + ["--full-range"] * (not request.full_range)
    return f"{problem.grid.name}: no split meets the limits, even with load shed; try {', or '.join(mends)}"
