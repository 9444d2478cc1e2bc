"""Simulate a case's contingencies on scheduled hours."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from suc.arrays import Array
from suc.case.schema import Case
from suc.frequency.contingencies.event import Event, Hours
from suc.frequency.events import damping_rates, events_of, island_for, limits_on
from suc.frequency.simulate.dynamics import FaultOutcome, Points, simulate, trace

TOLERANCE = 1e-6
"""How far past a limit, in its own units, a value may be and still count as within it."""

_NO_LOSS_MW = 1e-4


def as_hours(hour: Hours) -> dict[str, Any]:
    """Give one hour's values the time axis that the simulator expects."""
    return {name: np.asarray(hour[name])[None] for name in hour}


def served_load(hours: Hours) -> Array:
    """Return the load that damps frequency, by time and region. Shed load does not, nor does a negative demand."""
    shed = np.asarray(hours["load_shed"]) if "load_shed" in hours else 0
    return np.maximum(np.asarray(hours["demand"], float) - shed, 0)


class Faults:
    """The simulator of one case's contingencies."""

    def __init__(self, case: Case) -> None:
        self.case, self.events = case, events_of(case)
        self._damping = damping_rates(case)
        self._islands = [island_for(case, event) for event in self.events]
        self._batches: dict[object, list[int]] = {}
        for position, event in enumerate(self.events):
            self._batches.setdefault((event.regions, event.fault.corridor), []).append(position)

    def points(self, event: Event, hours: Hours) -> Points:
        """Return what an event leaves of each hour's schedule."""
        case, direction = self.case, "_down" if event.surplus else ""
        inertia, response = np.array(hours["inertia"], float), np.array(hours[f"response{direction}"], float)
        loss, size = np.zeros_like(inertia), event.size(case, hours)
        inertia_lost, tripped = event.casualties(case, hours)
        inertia[:, event.region] -= inertia_lost
        if tripped is not None:
            held = np.asarray(hours["provider_response"])[:, :, : len(case.clusters)]
            response[:, :, event.region] -= (held * tripped[:, None, :]).sum(axis=2)
        loss[:, event.region] = np.where(size > _NO_LOSS_MW, size, 0)
        whole = (np.where(inertia > 1e-6, inertia, 0), served_load(hours) * self._damping, response, loss)
        return Points(*(part[..., event.regions] for part in whole))

    def outcomes(self, hours: Hours, uniform: bool = False) -> Iterator[tuple[int, Array, FaultOutcome]]:
        """Yield each event's position, loss and outcome; with `uniform`, as if its island were one region."""
        for positions in self._batches.values():
            island, batch = self._islands[positions[0]], [self.points(self.events[at], hours) for at in positions]
            points = Points(*map(np.concatenate, zip(*batch, strict=True)))
            outcome = simulate(island.merged(), points.merged()) if uniform else simulate(island, points)
            count = len(batch[0].loss)
            for place, position in enumerate(positions):
                share = slice(place * count, (place + 1) * count)
                yield position, batch[place].loss.sum(axis=1), FaultOutcome(*(part[share] for part in outcome))

    def results(self, hours: Hours) -> dict[str, Any]:
        """Return the result variables that come from simulation."""
        case, names = self.case, list(self.case.security.contingencies)
        inertia = np.asarray(hours["inertia"])
        shape = (len(inertia), len(names), len(case.regions))
        found: dict[str, Any] = {name: np.zeros(shape[:2]) for name in ("loss", "qss")}
        found |= {name: np.zeros(shape) for name in ("nadir", "rocof")}
        if any(event.surplus for event in self.events):
            found["overfrequency"] = np.zeros(shape)
        found["secure"] = inertia.sum(axis=1) >= (case.security.min_inertia_mws or 0) * (1 - TOLERANCE)
        for position, loss, outcome in self.outcomes(hours):
            event = self.events[position]
            at = (slice(None), names.index(event.contingency))
            depth = "overfrequency" if event.surplus else "nadir"
            for name, place, value in (
                ("loss", at, loss),
                ("qss", at, outcome.qss),
                ("rocof", (*at, event.regions), outcome.rocof),
                (depth, (*at, event.regions), outcome.nadir),
            ):
                found[name][place] = np.maximum(found[name][place], value)
            for name, limit in limits_on(case, event).items():
                found["secure"] &= outcome.worst(name) <= limit + TOLERANCE
        return found


def simulate_faults(case: Case, hours: Hours) -> dict[str, Any]:
    """Return `loss`, `nadir`, `rocof`, `qss`, `secure` and, for a case with splits, `overfrequency`."""
    return Faults(case).results(hours)


def trace_fault(case: Case, hour: Hours, contingency: str, times: Array) -> Array:
    """Return the deviation in Hz, by region and time, after a contingency in one hour (which has no time axis)."""
    faults, times = Faults(case), np.asarray(times, float)
    hours = as_hours(hour)
    deviation = np.zeros((len(case.regions), len(times)))
    for event in faults.events:
        if event.contingency == contingency:
            fall = trace(island_for(case, event), faults.points(event, hours), times)[0]
            deviation[list(event.regions)] += -fall if event.surplus else fall
    return deviation
