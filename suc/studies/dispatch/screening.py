"""Put a dispatch through the true AC equations, intact and after each outage, and linearise what it breaks."""

from dataclasses import dataclass, field

import numpy as np

from suc.studies.dispatch.power_flow import Conditions, Equations, Flow, solve_flow
from suc.studies.dispatch.response import Response
from suc.studies.dispatch.system import Period, System, Trip, line_name
from suc.studies.network.ac_program import Circuit

INTACT = "intact"
_TOLERANCE = 1e-5
_LOADING_MARGIN = 2e-3  # A cut aims this far inside its limit, since the equations curve away from it.
_VOLTAGE_MARGIN = 5e-4


@dataclass(frozen=True)
class Point:
    """One period of a dispatch."""

    output_mw: dict[str, float]
    voltage: np.ndarray
    """Complex, by bus, in the linear model. Generators take their bus's magnitude as their set point."""

    def loss_mw(self, trip: Trip) -> float:
        return sum(self.output_mw[name] for name in trip.units)


@dataclass(frozen=True)
class Cut:
    """To mend a breach, Σ by_output × change of output + Σ by_setpoint × change of set point ≤ −excess."""

    breach: str
    excess: float
    by_output: dict[str, float]
    by_setpoint: np.ndarray


@dataclass(frozen=True)
class State:
    """The network's steady state. With no AC solution its numbers are NaN."""

    missing_mw: float = np.nan
    loading_pct: float = np.nan
    """Of the line nearest to its normal rating."""
    voltage_range_pu: tuple[float, float] = (np.nan, np.nan)
    cuts: list[Cut] = field(default_factory=list)

    @property
    def breaches(self) -> list[str]:
        return (
            ["the AC power flow finds no solution"] if np.isnan(self.missing_mw) else [cut.breach for cut in self.cuts]
        )


class Screen:
    def __init__(self, system: System) -> None:
        self.system, grid = system, system.grid
        self.whole = Equations(Circuit(grid))
        self.without = {
            f"line {line_name(grid, line)}": Equations(Circuit(grid, [line])) for line in system.line_outages
        }
        self.triggering_mw = {
            (period.name, trip.units): Response(trip.swing, period.relief).triggering_loss_mw
            for period in system.periods
            for trip in period.trips
            if period.relief.power_mw
        }

    def intact(self, period: Period, point: Point) -> State:
        return self._judge(self._intact_flow(period, point), period, outage=False)

    def outages(self, period: Period, point: Point) -> dict[str, State]:
        """Return the state after each outage, once governors, load damping and smart loads have settled."""
        before = self._intact_flow(period, point)
        start = (before.voltage, before.pinned) if before else (point.voltage, 0)
        states = {}
        for name, equations in self.without.items():
            states[name] = self._judge(solve_flow(equations, self.conditions(period, point), *start), period)
        for trip in period.trips:
            flow = solve_flow(self.whole, self.conditions(period, point, trip), *start)
            states[f"generator {trip.name}"] = self._judge(flow, period, trip.units)
        return states

    def _intact_flow(self, period: Period, point: Point) -> Flow | None:
        return solve_flow(self.whole, self.conditions(period, point), point.voltage)

    def conditions(self, period: Period, point: Point, trip: Trip | None = None) -> Conditions:
        lost, shares, base = trip.units if trip else (), self.system.load_shares(), self.system.grid.base_mva
        injection, slack = -period.load_mva, period.damping_mw_per_hz * shares
        for name, unit in period.units.items():
            if name not in lost:
                injection[unit.bus] += point.output_mw[name]
                slack[unit.bus] += unit.gain_mw_per_hz
        if trip and point.loss_mw(trip) >= self.triggering_mw.get((period.name, trip.units), np.inf):
            injection += period.relief.power_mw * shares
        reactive = self.system.reactive_range(period, lost)
        return Conditions(injection / base, slack / slack.sum(), reactive / base, abs(point.voltage))

    def _judge(self, flow: Flow | None, period: Period, lost: tuple[str, ...] = (), outage: bool = True) -> State:
        if flow is None:
            return State()
        grid, circuit, settings = self.system.grid, flow.equations.circuit, self.system.study.outages
        allowed, margin = (settings.rating_pct / 100, settings.voltage_margin_pu) if outage else (1.0, 0.0)

        def cut(breach: str, excess: float, slopes: tuple[np.ndarray, np.ndarray], scale: float) -> Cut:
            by_bus, by_setpoint = scale * slopes[0] / grid.base_mva, scale * slopes[1]
            by_output = {name: float(by_bus[unit.bus]) for name, unit in period.units.items() if name not in lost}
            return Cut(breach, float(excess), by_output, by_setpoint)

        cuts, voltage = [], abs(flow.voltage)
        loading = (abs(circuit.end_power(flow.voltage)) / circuit.rating).reshape(2, -1)
        for line in np.flatnonzero(loading.max(axis=0) > allowed + _TOLERANCE):
            end, share = line + len(circuit.lines) * loading[:, line].argmax(), loading[:, line].max()
            breach = f"line {line_name(grid, circuit.lines[line])} carries {100 * share:.1f}% of its rating"
            cuts.append(
                cut(breach, share - allowed + _LOADING_MARGIN, flow.loading_slopes(end), 1 / circuit.rating[end])
            )
        for sign, limit in ((1, grid.buses.v_max), (-1, grid.buses.v_min)):
            excess = sign * (voltage - limit) - margin
            for bus in np.flatnonzero(excess > _TOLERANCE).tolist():
                breach = f"bus {grid.buses.number[bus]} is at {voltage[bus]:.4f} p.u."
                aim = min(_VOLTAGE_MARGIN, (grid.buses.v_max[bus] - grid.buses.v_min[bus]) / 2)
                cuts.append(cut(breach, excess[bus] + aim, flow.voltage_slopes(bus), sign))
        span = float(voltage.min()), float(voltage.max())
        return State(flow.missing * grid.base_mva, 100 * float(loading.max()), span, cuts)
