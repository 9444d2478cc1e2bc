"""The linear-plus-cosine AC power flow, and the DC flow, as constraints on a Pyomo block.

Equation numbers are those of Trodden, Bukhsh, Grothey and McKinnon, "Optimization-based islanding of power networks
using piecewise linear AC power flow". Each line quantity is the bus quantity times the line's state, so an open line
carries nothing: the same set as the paper's eqs. 5 and 6, without their correcting terms.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo

from suc.studies.network.grid import Grid

Form = Literal["dc", "relaxed", "exact"]
Limit = Literal["loss", "apparent", "none"]

PIECES = 12
SPAN = math.radians(40)
OPEN_ANGLE = math.pi  # the widest angle across an open line
_SIDES = 12  # of the polygon inside a line's circle of apparent power


def end_power(own: complex, mutual: complex, near: Any, far: Any, angle: Any, dip: Any, on: Any = 1) -> tuple[Any, Any]:
    """Return the real and reactive power into one end of a line, in p.u., for numbers or Pyomo expressions.

    `near` and `far` are the voltages, `angle` is the near end's lead, and `dip` stands for 1 - cos(angle).
    """
    square, product = 2 * near - on, near + far - on - dip
    return (
        own.real * square + mutual.real * product + mutual.imag * angle,
        -own.imag * square - mutual.imag * product + mutual.real * angle,
    )


def add_flow(
    block: pyo.Block,
    grid: Grid,
    injection_mw: Sequence[Any],
    injection_mvar: Sequence[Any] | None = None,
    *,
    form: Form = "relaxed",
    span: float | np.ndarray = SPAN,
    pieces: int = PIECES,
    out: Collection[int] = (),
    switchable: Collection[int] = (),
    switchable_shunts: Collection[int] = (),
    limit: Limit = "loss",
) -> None:
    """Make `block` carry each bus's injection (generation less load; shunts are added here) over the network.

    `span` is the widest angle across each closed line, in radians, and the cosine has `pieces` (an even number) over
    ± that. With the relaxed or DC form and nothing switchable, the block is an LP. `limit` reads a rating as a limit
    on the loss (eq. 3; none for a line with no resistance) or on the apparent power at both ends; the DC form limits
    the real power under either. The block gains, by position:

    - `angle[bus]`, `across[line]`, `p_start[line]` and `p_end[line]` (MW into the line), for the lines in `lines`;
    - except with DC, `voltage[bus]`, `dip[line]`, `q_start[line]` and `q_end[line]` (MVAr);
    - the binaries `closed[line]` and `shunt_closed[bus]`, for what is switchable.
    """
    block.lines = pyo.Set(initialize=grid.in_service(out).tolist())
    block.closed = pyo.Var([line for line in block.lines if line in switchable], domain=pyo.Binary)
    block.shunt_closed = pyo.Var([int(bus) for bus in switchable_shunts], domain=pyo.Binary)
    spans = np.broadcast_to(span, len(grid.lines))
    block.breakpoints = {line: np.linspace(-spans[line], spans[line], pieces + 1) for line in block.lines}
    for name in ("p_start", "p_end") if form == "dc" else ("p_start", "p_end", "q_start", "q_end"):
        block.add_component(name, pyo.Expression(block.lines))
    _add_angles(block, grid, out)
    if form == "dc":
        _add_dc_lines(block, grid, limit)
    else:
        _add_cosines(block)
        _add_ac_lines(block, grid)
        _add_ratings(block, grid, limit)
    if form == "exact":
        make_exact(block, block.lines)
    _add_balances(block, grid, injection_mw, injection_mvar, form)


def make_exact(block: pyo.Block, lines: Iterable[int]) -> None:
    """Hold the cosines of these lines on their pieces (eq. 2), with binaries that fill the pieces from the left."""
    for line in lines:
        if line in block.exact:
            continue
        part, points, on = block.exact[line], block.breakpoints[line], _state(block, line)
        steps, dips = range(len(points) - 1), 1 - np.cos(points)
        part.fill = pyo.Var(steps, bounds=(0, 1))
        part.full = pyo.Var(steps[:-1], domain=pyo.Binary)
        part.rows = pyo.ConstraintList()
        for variable, values in ((block.across[line], points), (block.dip[line], dips)):
            rises = np.diff(values).tolist()
            part.rows.add(variable == float(values[0]) * on + sum(rises[k] * part.fill[k] for k in steps))
        part.rows.add(part.fill[0] <= on)
        for k in steps[:-1]:
            part.rows.add(part.fill[k + 1] <= part.full[k])
            part.rows.add(part.full[k] <= part.fill[k])


def loose_lines(block: pyo.Block, tolerance: float = 1e-6) -> list[int]:
    """Return the lines whose solved cosine lies off its pieces: they absorb power that no real line would."""
    return [
        line
        for line, points in block.breakpoints.items()
        if line not in block.exact
        and pyo.value(_state(block, line))
        and block.dip[line].value > np.interp(block.across[line].value, points, 1 - np.cos(points)) + tolerance
    ]


def above_pieces(block: pyo.Block, angles: np.ndarray) -> dict[int, Any]:
    """Return how far each line's dip is above the piece that its angle in `angles` is on. At 0, the cosine is exact."""
    heights = {}
    for line, points in block.breakpoints.items():
        piece = int(np.clip(np.searchsorted(points, angles[line]) - 1, 0, len(points) - 2))
        heights[line] = block.dip[line] - _chords(block, line)[piece]
    return heights


def exact_start(block: pyo.Block) -> list[tuple[Any, float]]:
    """Return the values of the exact form's binaries that match the solved angles."""
    return [
        (full, float(pyo.value(_state(block, line)) and block.across[line].value > block.breakpoints[line][k + 1]))
        for line, part in block.exact.items()
        for k, full in part.full.items()
    ]


def _chords(block: pyo.Block, line: int) -> list[Any]:
    points = block.breakpoints[line]
    dips = 1 - np.cos(points)
    slopes = np.diff(dips) / np.diff(points)
    pairs = zip(slopes.tolist(), (dips[1:] - slopes * points[1:]).round(14).tolist(), strict=True)
    return [slope * block.across[line] + intercept * _state(block, line) for slope, intercept in pairs]


def _state(block: pyo.Block, line: int) -> Any:
    return block.closed[line] if line in block.closed else 1  # noqa: SIM401 - a Pyomo variable has no get


def _add_angles(block: pyo.Block, grid: Grid, out: Collection[int]) -> None:
    """Tie the angle across each closed line to its buses (eqs. 5a and 5b)."""
    references = set(np.unique(grid.islands(out), return_index=True)[1].tolist())
    block.angle = pyo.Var(range(len(grid.buses)), bounds=lambda _, bus: (0, 0) if bus in references else (None, None))
    block.across = pyo.Var(block.lines, bounds=lambda _, line: tuple(block.breakpoints[line][[0, -1]].tolist()))
    block.angles = pyo.ConstraintList()
    for line in block.lines:
        start, end, across = int(grid.lines.start[line]), int(grid.lines.end[line]), block.across[line]
        mismatch = block.angle[start] - block.angle[end] - float(grid.lines.shift[line]) - across
        if line not in block.closed:
            block.angles.add(mismatch == 0)
            continue
        for sign in (1, -1):
            block.angles.add(sign * across <= across.ub * block.closed[line])
            block.angles.add(sign * mismatch <= OPEN_ANGLE * (1 - block.closed[line]))


def _add_dc_lines(block: pyo.Block, grid: Grid, limit: Limit) -> None:
    block.ratings = pyo.ConstraintList()
    for line in block.lines:
        mw_per_radian = float(grid.base_mva / (grid.lines.reactance[line] * grid.lines.tap[line]))
        block.p_start[line] = mw_per_radian * block.across[line]
        block.p_end[line] = -mw_per_radian * block.across[line]
        if limit != "none" and math.isfinite(rating := float(grid.lines.rating_mva[line])):
            for sign in (1, -1):
                block.ratings.add(sign * block.across[line] <= rating / abs(mw_per_radian) * _state(block, line))


def _add_cosines(block: pyo.Block) -> None:
    """Keep each cosine under all its chords: the relaxation of eq. 2."""
    block.dip = pyo.Var(block.lines, bounds=lambda _, line: (0, 1 - math.cos(block.breakpoints[line][-1])))
    block.exact = pyo.Block(pyo.Any)
    block.chords = pyo.ConstraintList()
    for line, dip in block.dip.items():
        for chord in _chords(block, line):
            block.chords.add(dip >= chord)
        if line in block.closed:
            block.chords.add(dip <= dip.ub * block.closed[line])


def _switched_voltage(block: pyo.Block, bus: int, on: Any) -> Any:
    """Return a bus's voltage times a state (eqs. 5c and 5d)."""
    voltage = block.voltage[bus]
    if isinstance(on, int):
        return voltage
    product = block.switched_voltage.add()
    for sign, bound in ((1, voltage.ub), (-1, voltage.lb)):
        block.switching.add(sign * product <= sign * bound * on)
        block.switching.add(sign * (voltage - product) <= sign * bound * (1 - on))
    return product


def _add_ac_lines(block: pyo.Block, grid: Grid) -> None:
    """Define the power into both ends of each line (eq. 6)."""
    low, high = grid.buses.v_min.tolist(), grid.buses.v_max.tolist()
    block.voltage = pyo.Var(range(len(grid.buses)), bounds=lambda _, bus: (low[bus], high[bus]))
    block.switched_voltage = pyo.VarList(domain=pyo.NonNegativeReals)
    block.switching = pyo.ConstraintList()
    for line in block.lines:
        first, mutual, last = (complex(values[line]) * grid.base_mva for values in grid.lines.admittances)
        on, across, dip = _state(block, line), block.across[line], block.dip[line]
        start, end = (_switched_voltage(block, int(ends[line]), on) for ends in (grid.lines.start, grid.lines.end))
        block.p_start[line], block.q_start[line] = end_power(first, mutual, start, end, across, dip, on)
        block.p_end[line], block.q_end[line] = end_power(last, mutual, end, start, -across, dip, on)


def _add_ratings(block: pyo.Block, grid: Grid, limit: Limit) -> None:
    block.ratings = pyo.ConstraintList()
    for line in block.lines:
        if not math.isfinite(rating := float(grid.lines.rating_mva[line])):
            continue
        on, resistance = _state(block, line), float(grid.lines.resistance[line])
        if limit == "loss" and resistance > 0:
            block.ratings.add(block.p_start[line] + block.p_end[line] <= resistance * rating**2 / grid.base_mva * on)
        elif limit == "apparent":
            reach = math.cos(math.pi / _SIDES)
            for p, q in ((block.p_start[line], block.q_start[line]), (block.p_end[line], block.q_end[line])):
                for normal in (2 * math.pi * (side + 0.5) / _SIDES for side in range(_SIDES)):
                    block.ratings.add((math.cos(normal) * p + math.sin(normal) * q) / rating <= reach * on)


def _add_balances(block: pyo.Block, grid: Grid, mw: Sequence[Any], mvar: Sequence[Any] | None, form: Form) -> None:
    """Balance each bus (eq. 1). The rows `p_balance` and `q_balance` are in p.u."""
    buses = range(len(grid.buses))
    squares = []  # of the voltage across each shunt
    for bus in buses:
        on = block.shunt_closed[bus] if bus in block.shunt_closed else 1  # noqa: SIM401
        squares.append(on if form == "dc" else 2 * _switched_voltage(block, bus, on) - on)

    def balance(injection: Sequence[Any], shunt: np.ndarray, at_start: Any, at_end: Any) -> pyo.Constraint:
        drawn = [[float(shunt[bus]) * squares[bus] - injection[bus]] for bus in buses]
        for line in block.lines:
            drawn[grid.lines.start[line]].append(at_start[line])
            drawn[grid.lines.end[line]].append(at_end[line])
        return pyo.Constraint(buses, rule=lambda _, bus: (sum(drawn[bus]) / grid.base_mva, 0))

    block.p_balance = balance(mw, grid.buses.shunt_mw, block.p_start, block.p_end)
    if form != "dc":
        if mvar is None:
            raise ValueError(f"the {form} form needs the reactive injections")
        block.q_balance = balance(mvar, -grid.buses.shunt_mvar, block.q_start, block.q_end)
