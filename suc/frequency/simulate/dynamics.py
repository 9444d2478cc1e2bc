"""Post-fault frequency in one synchronous island: nadir, RoCoF, quasi-steady state, traces and inter-area modes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from suc.arrays import Array, Indices, Mask
from suc.case.security import Service
from suc.frequency.simulate.extremes import lowest
from suc.frequency.simulate.modal import Modes, Piece, Pulse


@dataclass(frozen=True)
class Island:
    """What every operating point shares."""

    nominal_hz: float
    laplacian: Array
    """Of the synchronising coefficients, in MW/(Hz·s)."""
    services: tuple[Service, ...]
    rocof_window_s: float = 0

    def merged(self) -> "Island":
        """Return the same island as one region."""
        return Island(self.nominal_hz, np.zeros((1, 1)), self.services, self.rocof_window_s)


class Points(NamedTuple):
    """A batch of operating points. Each array is by point first and by region last."""

    inertia: Array
    """MW·s that remain after the fault."""
    damping: Array
    """MW/Hz."""
    response: Array
    """MW, by point, service and region."""
    loss: Array
    """MW."""

    def take(self, points: Indices | Mask) -> "Points":
        return Points(*(part[points] for part in self))

    def merged(self) -> "Points":
        """Return the same points as one region."""
        return Points(*(part.sum(axis=-1, keepdims=True) for part in self))


class FaultOutcome(NamedTuple):
    """Depths and falls, all positive. They are infinite where nothing stops the fall."""

    nadir: Array
    """Hz, by point and region."""
    rocof: Array
    """Hz/s, by point and region: the steepest fall."""
    qss: Array
    """Hz, by point."""

    def worst(self, name: str) -> Array:
        """Return one of the quantities in each point's worst region."""
        return self.qss if name == "qss" else getattr(self, name).max(axis=1)


class InterAreaModes(NamedTuple):
    frequency_hz: Array
    attenuation_per_s: Array
    amplitude_hz: Array
    """By mode and region."""


def delivered(service: Service, time_s: float) -> float:
    """Return the share of a service that has arrived by a time."""
    if time_s < service.delay_s:
        return 0.0
    if service.time_constant_s:
        return float(-np.expm1((service.delay_s - time_s) / service.time_constant_s))
    span = (service.delivery_s or 0) - service.delay_s
    return min(1.0, (time_s - service.delay_s) / span) if span > 0 else 1.0


def simulate(island: Island, points: Points) -> FaultOutcome:
    """Simulate each point's fault. A point with no loss has no fault."""
    nadir, rocof = np.zeros_like(points.inertia), np.zeros_like(points.inertia)
    for members, group, modes in _groups(island, points):
        pulses, regions = _pulses(island, group), group.inertia.shape[1]
        if window := island.rocof_window_s:
            averaged = [pulse._replace(power=pulse.power / window) for pulse in pulses]
            averaged += [pulse._replace(start=pulse.start + window, power=-pulse.power) for pulse in averaged]
            low = np.hstack([_lowest(modes.solve(inputs), group, 1) for inputs in (pulses, averaged)])
        else:
            low = _lowest((_with_slope(piece, island, group) for piece in modes.solve(pulses)), group, 2)
        nadir[members], rocof[members] = 0 - low[:, :regions], 0 - low[:, regions:]

    exposed = (points.loss > 0) & (points.inertia <= 0)
    undamped = exposed & (points.damping <= 0)
    nadir[undamped] = np.inf
    rocof[undamped if island.rocof_window_s else exposed] = np.inf
    loss, damping = points.loss.sum(axis=1), points.damping.sum(axis=1)
    deficit = loss - points.response.sum(axis=(1, 2))
    uncovered = deficit > 1e-7 * loss
    qss = np.where(uncovered, np.where(damping > 0, deficit / np.maximum(damping, 1e-300), np.inf), 0)
    return FaultOutcome(np.maximum(nadir, qss[:, None]), rocof, qss)


def trace(island: Island, points: Points, times: Array) -> Array:
    """Return the deviation in Hz, by point, region and time."""
    deviation = np.zeros((*points.inertia.shape, len(times)))
    for members, group, modes in _groups(island, points):
        for piece in modes.solve(_pulses(island, group)):
            inside = np.flatnonzero((times >= piece.start) & (times < piece.start + piece.length))
            own_times = np.tile(times[inside] - piece.start, (len(members), 1))
            deviation[np.ix_(members, np.arange(deviation.shape[1]), inside)] = piece(own_times)
    return deviation


def inter_area_modes(island: Island, point: Points) -> InterAreaModes:
    """Return the oscillations that one point's fault sets off (Part I, eqs. 25 and 28), fastest first."""
    modes = Modes(2 * point.inertia / island.nominal_hz, point.damping, island.laplacian)
    piece = next(modes.solve(_pulses(island, point)))
    rates, swinging = piece.rates[0], piece.rates[0].imag > 0
    return InterAreaModes(rates.imag[swinging] / (2 * np.pi), -rates.real[swinging], abs(piece.weights[0].T[swinging]))


def _groups(island: Island, points: Points) -> Iterator[tuple[Indices, Points, Modes]]:
    """Split the faulted points by which regions have inertia."""
    faulted = points.loss.any(axis=1)
    patterns = (points.inertia > 0) @ (1 << np.arange(points.inertia.shape[1]))
    for pattern in set(patterns[faulted].tolist()):
        members = np.flatnonzero(faulted & (patterns == pattern))
        group = points.take(members)
        yield members, group, Modes(2 * group.inertia / island.nominal_hz, group.damping, island.laplacian)


def _pulses(island: Island, points: Points) -> list[Pulse]:
    pulses = [Pulse(0, -points.loss)]
    for service, power in zip(island.services, points.response.transpose(1, 0, 2), strict=True):
        begin, end = service.delay_s, service.delivery_s or 0
        if end > begin:
            pulses += [Pulse(begin, power / (end - begin), ramp=True), Pulse(end, -power / (end - begin), ramp=True)]
        else:
            pulses.append(Pulse(begin, power))
        if service.time_constant_s:
            pulses.append(Pulse(begin, -power, rate=-1 / service.time_constant_s))
    return pulses


def _with_slope(piece: Piece, island: Island, points: Points) -> Piece:
    """Append each region's slope to its curves."""
    slope = piece.slope()
    weights = slope.weights
    if not points.inertia[0].all():
        # A region with no inertia follows its neighbours within a cycle, too fast for a RoCoF to have any meaning.
        weights = weights * ((piece.rates.imag != 0) | (piece.rates.real > -island.nominal_hz))[:, None, :]
    polynomial = np.concatenate([piece.polynomial, slope.polynomial], axis=1)
    return Piece(piece.start, piece.length, polynomial, np.concatenate([piece.weights, weights], axis=1), piece.rates)


def _lowest(pieces: Iterator[Piece], points: Points, curves_per_region: int) -> Array:
    best = np.zeros((len(points.inertia), points.inertia.shape[1] * curves_per_region))
    for piece in pieces:
        best = lowest(piece, best)
    return best
