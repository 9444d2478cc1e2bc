"""Check a solution against the true AC equations, and solve the AC optimal power flow.

The verdict never rests on the solver's word. Every bus may take made-up power at a high price, so that there is always
a point to report; the point is then put into the AC equations without that power, and is feasible only if they hold.
The problem is not convex, so "infeasible" means that no feasible point was found.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from suc.studies.network.ac_program import Circuit, Injections, optimise
from suc.studies.network.grid import Grid

TOLERANCE = 1e-5  # p.u., of a bus's mismatch and a line's overload
_PRICES = (100.0, 1e4)  # of made-up power, where the dearest real power costs about 1


@dataclass(frozen=True, eq=False)
class AcPoint:
    """An operating point within the voltage and generator limits. If it is not feasible, `violation` says why."""

    violation: str | None
    worst_bus: int  # where the equations hold least well
    voltage: np.ndarray  # p.u., by bus; 0 in an island that has no source of real power
    angle: np.ndarray  # radians
    served: np.ndarray  # the share of each bus's load
    output_mw: np.ndarray
    output_mvar: np.ndarray
    flow_mva: np.ndarray  # complex power into [the start, the end] of each line

    @property
    def feasible(self) -> bool:
        return self.violation is None

    def across(self, grid: Grid) -> np.ndarray:
        """Return the angle across each line."""
        return np.angle(np.exp(1j * (self.angle[grid.lines.start] - self.angle[grid.lines.end] - grid.lines.shift)))


def check_ac(
    grid: Grid,
    *,
    out: Collection[int] = (),
    shunts_out: Collection[int] = (),
    min_mw: np.ndarray | None = None,
    max_mw: np.ndarray | None = None,
    target_mw: np.ndarray | None = None,
    load_value: np.ndarray | None = None,
) -> AcPoint:
    """Look for a true AC operating point, with the lines `out` and the shunts at the buses `shunts_out` open.

    Outputs lie between `min_mw` and `max_mw` (by default the generators' own limits), as near to `target_mw` as they
    can. With `load_value`, the worth of a MW at each bus, load may be shed, and the most worth is served; given
    both, the targets come first. To change loads or reactive limits, pass a changed grid.
    """
    generators, base = grid.generators, grid.base_mva
    low, high = generators.min_mw if min_mw is None else min_mw, generators.max_mw if max_mw is None else max_mw
    linear, quadratic = (0.0, 0.0) if target_mw is None else (-2 * target_mw / base, 1.0)
    real = Injections(generators.bus, 1.0, low / base, high / base, linear, quadratic)
    if load_value is not None:
        load_value = load_value / (np.max(load_value) or 1.0) * (1.0 if target_mw is None else 1e-3)
    return _solve(Circuit(grid, out, shunts_out), real, load_value)


def optimal_flow(grid: Grid) -> AcPoint:
    """Solve the AC optimal power flow, with each cost taken as the quadratic that fits it best over its range."""
    generators, base = grid.generators, grid.base_mva
    terms = np.zeros((len(generators), 3))
    for generator in np.flatnonzero(generators.max_mw - generators.min_mw > 1e-3).tolist():
        outputs = np.linspace(generators.min_mw[generator], generators.max_mw[generator], 21)
        terms[generator] = np.polyfit(outputs / base, generators.cost_per_h(generator, outputs), 2)
    dearest = np.abs(terms[:, 1] + 2 * terms[:, 0] * generators.max_mw / base).max() or 1.0
    quadratic, linear, _ = terms.T / dearest
    real = Injections(generators.bus, 1.0, generators.min_mw / base, generators.max_mw / base, linear, quadratic)
    return _solve(Circuit(grid), real, None)


def _solve(circuit: Circuit, real: Injections, load_value: np.ndarray | None) -> AcPoint:
    grid, base = circuit.grid, circuit.grid.base_mva
    buses, load = np.arange(len(grid.buses)), (grid.buses.load_mw + 1j * grid.buses.load_mvar) / base
    live = np.isin(circuit.islands, circuit.islands[real.bus[real.high > 0]])
    reactive = Injections(real.bus, 1j, grid.generators.min_mvar / base, grid.generators.max_mvar / base)
    if load_value is None:
        loads = Injections(buses, -load, 1.0, 1.0)
    else:
        worth = load_value * np.maximum(load.real, 0)
        loads = Injections(buses, -load, np.where(load == 0, 1.0, 0.0), 1.0, -worth)

    attempts = []
    for price in _PRICES:
        if live.any():
            made_up = Injections(np.tile(buses, 4), np.repeat([1, -1, 1j, -1j], len(buses)) / price, 0.0, np.inf, 1.0)
            voltage, (p, q, served, _), _ = optimise(circuit, live, [real, reactive, loads, made_up])
        else:
            voltage, served, (p, q) = np.zeros(len(buses), complex), np.zeros(len(buses)), np.zeros((2, len(real.bus)))
        mismatch = circuit.bus_power(voltage) + load * (1 if load_value is None else served)
        np.subtract.at(mismatch, real.bus, p + 1j * q)
        ends = circuit.end_power(voltage)
        size, violation, worst = _worst_violation(circuit, mismatch, np.abs(ends) - circuit.rating)
        flow = np.zeros((2, len(grid.lines)), complex)
        flow[:, circuit.lines] = ends.reshape(2, -1) * base
        point = AcPoint(violation, worst, abs(voltage), np.angle(voltage), served, p * base, q * base, flow)
        attempts.append((size, point))
        if violation is None:
            break
    return min(attempts, key=lambda attempt: attempt[0])[1]


def _worst_violation(circuit: Circuit, mismatch: np.ndarray, overload: np.ndarray) -> tuple[float, str | None, int]:
    grid, found = circuit.grid, []
    for values, unit in ((mismatch.real, "MW"), (mismatch.imag, "MVAr")):
        bus = int(np.abs(values).argmax())
        amount = f"{abs(values[bus]) * grid.base_mva:.3g} {unit} too {'little' if values[bus] > 0 else 'much'}"
        found.append((abs(values[bus]), f"bus {grid.buses.number[bus]} has {amount}", bus))
    if len(overload):
        line = circuit.lines[overload.argmax() % len(circuit.lines)]
        (start, end), amount = grid.line_ends(line), f"{overload.max() * grid.base_mva:.3g} MVA"
        found.append((overload.max(), f"line {start}-{end} is {amount} over its rating", int(grid.lines.start[line])))
    size, text, bus = max(found)
    return size, None if all(entry[0] <= TOLERANCE for entry in found) else text, bus
