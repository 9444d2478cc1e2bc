"""Run one case of a dispatch study, simulate every outage under its dispatch, and describe what was found."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from suc.studies.dispatch.scheduler import BALANCE_TOLERANCE, Schedule, Scheduler, describe_state
from suc.studies.dispatch.screening import INTACT, Point, State
from suc.studies.dispatch.system import Period, System, Trip
from suc.studies.network.transient import TOLERANCE_HZ, overreach, simulate

_LIMITS = {"nadir_hz": "nadir_limit_hz", "rocof_hz_per_s": "rocof_limit_hz_per_s", "qss_hz": "qss_limit_hz"}


@dataclass(frozen=True)
class Fault:
    """A generator outage as simulated."""

    period: Period
    point: Point
    trip: Trip
    values: dict[str, float]
    breaches: list[str]


@dataclass(frozen=True)
class DispatchOutcome:
    system: System
    schedule: Schedule
    faults: list[Fault]
    network_breaches: list[str]

    @property
    def breaches(self) -> list[str]:
        return self.network_breaches + [breach for fault in self.faults for breach in fault.breaches]

    @property
    def failures(self) -> list[str]:
        """The breaches of limits that the dispatch was meant to hold."""
        return self.breaches if self.system.study.frequency.enforce else self.network_breaches

    @property
    def deepest(self) -> Fault | None:
        return max(self.faults, key=lambda fault: round(fault.values["nadir_hz"], 3), default=None)


def dispatch(system: System) -> DispatchOutcome:
    return check(system, Scheduler(system).run())


def check(system: System, schedule: Schedule) -> DispatchOutcome:
    faults, breaches = [], []
    for period, point, states in zip(system.periods, schedule.points, schedule.states, strict=True):
        faults += [_simulate(system, period, point, trip) for trip in period.trips]
        if abs(missing := states[INTACT].missing_mw) > BALANCE_TOLERANCE * period.demand_mw:
            breaches.append(f"in {period.name}, generation differs from demand and losses by {-missing:+.1f} MW")
        for outage, state in states.items():
            breaches += [f"{describe_state(period, outage)}, {breach}" for breach in state.breaches]
    return DispatchOutcome(system, schedule, faults, breaches)


def _simulate(system: System, period: Period, point: Point, trip: Trip) -> Fault:
    limits, trace = system.study.frequency, simulate(trip.swing, point.loss_mw(trip), period.relief)
    values = {
        "loss_mw": point.loss_mw(trip),
        "nadir_hz": 0.0 - float(trace.frequency_hz.min()),
        "rocof_hz_per_s": trace.steepest_fall(limits.rocof_window_s),
        "qss_hz": 0.0 - float(trace.frequency_hz[-1]),
        "smart_load_mw": float(trace.relief_mw[-1]),
    }
    breaches = [
        f"{key} is {values[key]:.3f}, beyond {limit:g}"
        for key, setting in _LIMITS.items()
        if (limit := getattr(limits, setting)) and abs(values[key]) > limit + TOLERANCE_HZ
    ]
    for name, change in trace.governor_mw.items():
        breaches += overreach(
            name, point.output_mw[name] + change, period.units[name].min_mw, period.units[name].max_mw
        )
    where = describe_state(period, f"generator {trip.name}")
    return Fault(period, point, trip, values, [f"{where}, {breach}" for breach in breaches])


def cost_of(system: System, period: Period, point: Point) -> float:
    """On the network's own cost curves, not their pieces."""
    curve = system.grid.generators.cost_per_h
    hourly = sum(curve(unit.position, np.array(point.output_mw[name])) for name, unit in period.units.items())
    return float(hourly) * system.study.period_h


def describe(outcome: DispatchOutcome) -> dict[str, Any]:
    """Return one case's part of the document that `--json` prints."""
    system, schedule = outcome.system, outcome.schedule
    periods = {
        period.name: _period(outcome, period, point, states)
        for period, point, states in zip(system.periods, schedule.points, schedule.states, strict=True)
    }
    return {
        "currency": system.study.currency,
        "cost": sum(period["cost"] for period in periods.values()),
        "secure": not outcome.breaches,
        "breaches": outcome.breaches,
        "periods": periods,
    }


def _period(outcome: DispatchOutcome, period: Period, point: Point, states: dict[str, State]) -> dict[str, Any]:
    system = outcome.system
    low, high = system.reactive_range(period)
    simulated = {f"generator {fault.trip.name}": fault.values for fault in outcome.faults if fault.period is period}
    network = {
        outage: {
            "loading_pct": state.loading_pct,
            "voltage_range_pu": state.voltage_range_pu,
            **simulated.get(outage, {}),
        }
        for outage, state in states.items()
    }
    return {
        "cost": cost_of(system, period, point),
        "demand_mw": period.demand_mw,
        "losses_mw": sum(point.output_mw.values()) + states[INTACT].missing_mw - period.demand_mw,
        "inertia_mws": sum(unit.inertia_mws for unit in period.units.values()),
        "dispatch": {name: point.output_mw.get(name, 0.0) for name in system.study.generators},
        "setpoints_pu": dict(
            zip(system.grid.buses.number[high > low].tolist(), abs(point.voltage[high > low]), strict=True)
        ),
        **network.pop(INTACT),
        "outages": network,
    }
