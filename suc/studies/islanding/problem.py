"""What a user asks for, and the problem that it sets on a grid."""

import logging
import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from pydantic import Field

from suc.errors import InputError, RunError
from suc.files.settings import Settings, validate
from suc.files.values import Amount, Positive
from suc.studies.islanding.coherency import coupling
from suc.studies.network.ac_check import AcPoint, check_ac, optimal_flow
from suc.studies.network.grid import Grid

RAMP_MINUTES = 2
FLOOR_MARGIN = 0.05  # The share of a generator's window that the plan leaves, at its foot, to the AC solution.
ANGLE_MARGIN = np.radians(10)


class Request(Settings):
    """The options of `suc island`. Buses go by their numbers, and lines by the numbers of their two buses."""

    isolate: tuple[int, ...] = Field(min_length=1)
    keep: tuple[int, ...] = ()
    uncertain: tuple[tuple[int, int], ...] = ()
    must_run: tuple[int, ...] = ()
    model: Literal["dc", "pwl"] = "pwl"
    switch_shunts: bool = False
    objective: Literal["expected-load", "load", "movement", "coherency"] = "expected-load"
    survival: float = Field(0.75, ge=0, lt=1)
    coherency_weight: Amount = 0
    inertia: dict[int, Positive] = Field(default_factory=dict)
    inertia_s: Positive | None = None
    window_pct: Amount = 5
    full_range: bool = False
    line_penalty_pct: Amount = 0.25
    generator_penalty_pct: Amount = 1
    time_limit_s: Positive = 30
    gap: float = Field(1e-5, ge=0, lt=1)


def make_request(**options: Any) -> Request:
    """Build a request, naming any fault by its flag."""
    try:
        return validate(Request, options, "")
    except InputError as error:
        raise InputError(re.sub(r"(?m)^: (\w+)", lambda key: f"--{key[1].replace('_', '-')}", str(error))) from None


@dataclass(frozen=True, eq=False)
class Problem:
    """A request in the grid's own positions, with the state before the split."""

    grid: Grid
    request: Request
    before: AcPoint
    sections: dict[int, int]  # of the buses whose section is given
    uncertain: list[int]
    must_run: np.ndarray  # true or false, by generator
    min_mw: np.ndarray
    max_mw: np.ndarray
    coupling: dict[tuple[int, int], float]  # between pairs of buses; empty without inertias

    @property
    def floor_mw(self) -> np.ndarray:
        """Return the least output that a plan may ask of a running generator."""
        return self.min_mw + FLOOR_MARGIN * (self.max_mw - self.min_mw)

    @property
    def span(self) -> np.ndarray:
        return np.abs(self.before.across(self.grid)) + ANGLE_MARGIN


def state_before(grid: Grid) -> AcPoint:
    """Return the AC optimal power flow or, without costs, the AC point nearest to the file's own outputs."""
    islands = grid.islands()
    sources = np.r_[grid.generators.bus, np.flatnonzero(grid.buses.load_mw < 0)]
    if (unfed := ~np.isin(islands, islands[sources])).any():
        raise InputError(
            f"{grid.name}: no line in service joins the load at {grid.name_buses(unfed)} to a generator; "
            "close one, or mark what is cut off as isolated (bus type 4)"
        )
    if grid.generators.cost is None:
        logging.getLogger("suc").info("%s has no costs, so the study starts from its own outputs", grid.name)
        point = check_ac(grid, target_mw=grid.generators.output_mw)
    else:
        point = optimal_flow(grid)
    if not point.feasible:
        raise RunError(f"{grid.name}: no AC operating point was found before the split; at best, {point.violation}")
    return point


def pose(grid: Grid, request: Request, before: AcPoint | None = None) -> Problem:
    """Check a request against the grid. `before` saves solving the intact network again."""
    generators = grid.generators
    sections, uncertain = _sections(grid, request), _uncertain_lines(grid, request)
    must_run = grid.find_buses(request.must_run, "--must-run")
    if idle := [str(grid.buses.number[bus]) for bus in must_run if bus not in generators.bus]:
        raise InputError(f"--must-run: there is no generator in service at bus {', '.join(idle)}")
    inertia = _inertia_mws(grid, request)
    before = before or state_before(grid)
    output = before.output_mw.round(3).clip(generators.min_mw, generators.max_mw)
    ramp = RAMP_MINUTES * generators.ramp_mw_per_min
    reach = np.inf if request.full_range else np.where(ramp > 0, ramp, np.abs(output) * request.window_pct / 100)
    return Problem(
        grid,
        request,
        before,
        sections,
        uncertain,
        must_run=np.isin(generators.bus, must_run),
        min_mw=np.maximum(generators.min_mw, output - reach),
        max_mw=np.minimum(generators.max_mw, output + reach),
        coupling=coupling(grid, before, inertia) if inertia.any() else {},
    )


def _sections(grid: Grid, request: Request) -> dict[int, int]:
    isolate, keep = grid.find_buses(request.isolate, "--isolate"), grid.find_buses(request.keep, "--keep")
    if both := sorted(set(request.isolate) & set(request.keep)):
        raise InputError(f"--isolate and --keep both name bus {', '.join(map(str, both))}")
    if len(set(isolate)) == len(grid.buses):
        raise InputError("--isolate names every bus, so there is nothing to split it from")
    if not keep and request.objective in ("load", "movement"):
        keep = sorted(set(grid.generators.bus.tolist()) - set(isolate))
    if not keep and request.objective != "expected-load":
        raise InputError(f"--objective {request.objective} needs --keep, to name a bus on the other side of the split")
    return dict.fromkeys(isolate, 0) | dict.fromkeys(keep, 1)


def _uncertain_lines(grid: Grid, request: Request) -> list[int]:
    ends, found = [set(grid.line_ends(line)) for line in range(len(grid.lines))], []
    for pair in request.uncertain:
        if set(pair) not in ends:
            raise InputError(f"--uncertain: {grid.name} has no line in service between buses {pair[0]} and {pair[1]}")
        found += [line for line, buses in enumerate(ends) if buses == set(pair)]
    return found


def _inertia_mws(grid: Grid, request: Request) -> np.ndarray:
    """Return each bus's inertia: zeros, if the request neither gives nor needs any."""
    capacity = np.bincount(grid.generators.bus, grid.generators.max_mw.clip(0), len(grid.buses))
    inertia = capacity * (request.inertia_s or 0.0)
    for bus, mws in zip(grid.find_buses(request.inertia, "--inertia"), request.inertia.values(), strict=True):
        if bus not in grid.generators.bus:
            raise InputError(f"--inertia: there is no generator in service at bus {grid.buses.number[bus]}")
        inertia[bus] = mws
    missing = grid.buses.number[(capacity > 0) & (inertia == 0)]
    if len(missing) and (request.inertia or request.coherency_weight or request.objective == "coherency"):
        raise InputError(
            f"coherency needs the inertia at bus {', '.join(map(str, missing))}; "
            "give --inertia BUS=MWS for each, or --inertia-s for all that are not named"
        )
    return inertia
