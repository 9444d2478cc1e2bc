"""The exact solution of the regional swing equations (Part I, eqs. 2-10), for a batch of operating points.

    M df/dt + D f + L ∫f dt = u(t)

The input is made of steps, ramps and decaying exponentials. Between two of their starting times, each region's
frequency is therefore a quadratic plus a sum of complex exponentials: a `Piece`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from suc.arrays import Array, Indices

Complex = NDArray[np.complex128]

_ZERO_RATE = 1e-6
"""A mode slower than this, per second, is an integrator."""


class Pulse(NamedTuple):
    """Power injected from `start` on: `power` times 1 (a step), t − start (a ramp), or exp(rate·(t − start))."""

    start: float
    power: Array
    """By point and region."""
    ramp: bool = False
    rate: float = 0


@dataclass(frozen=True)
class Piece:
    """polynomial(τ) + Re Σ weights·exp(rates·τ), for τ from 0 to `length`, counted from `start`."""

    start: float
    length: float
    polynomial: Array
    """By point, curve and power (0, 1, 2)."""
    weights: Complex
    """By point, curve and mode."""
    rates: Complex
    """By point and mode."""

    def __call__(self, times: Array) -> Array:
        """Evaluate each point's curves at its own row of times."""
        waves = (self.weights @ np.exp(self.rates[:, :, None] * times[:, None, :])).real
        return waves + self.polynomial @ np.stack([np.ones_like(times), times, times**2], axis=1)

    def slope(self) -> "Piece":
        polynomial = np.zeros_like(self.polynomial)
        polynomial[:, :, :2] = self.polynomial[:, :, 1:] * (1, 2)
        return Piece(self.start, self.length, polynomial, self.weights * self.rates[:, None, :], self.rates)

    def take(self, points: Indices) -> "Piece":
        return Piece(self.start, self.length, self.polynomial[points], self.weights[points], self.rates[points])


class Modes:
    """The eigenvalues and mode shapes of points that all have inertia in the same regions."""

    def __init__(self, mass: Array, damping: Array, laplacian: Array) -> None:
        count, regions = mass.shape
        heavy = mass[0] > 0
        size = int(heavy.sum())
        # A region with no inertia is algebraic. If it has no damping either, a trace of it keeps the equation solvable.
        resistance = np.maximum(damping[:, ~heavy], 1e-7 * np.diag(laplacian)[~heavy] + 1e-9)
        # The states are the frequencies of the regions with inertia, then the angles relative to the first region.
        output, self._direct = np.zeros((count, regions, size + regions - 1)), np.zeros((count, regions))
        output[:, heavy, :size] = np.eye(size)
        output[:, ~heavy, size:] = -laplacian[~heavy, 1:] / resistance[:, :, None]
        self._direct[:, ~heavy] = 1 / resistance
        system = np.zeros((count, size + regions - 1, size + regions - 1))
        system[:, :size, :size] = -np.eye(size) * (damping[:, heavy] / mass[:, heavy])[:, None, :]
        system[:, :size, size:] = -laplacian[heavy, 1:] / mass[:, heavy, None]
        system[:, size:] = output[:, 1:] - output[:, :1]
        direct = self._direct[:, :, None] * np.eye(regions)
        drive = np.concatenate([np.eye(regions)[heavy] / mass[:, heavy, None], direct[:, 1:] - direct[:, :1]], axis=1)

        rates, vectors = np.linalg.eig(system)
        rates, shapes, drive = rates.astype(complex), output @ vectors + 0j, np.linalg.solve(vectors, drive) + 0j
        # Keep one of each conjugate pair, at twice the weight.
        keep = np.argsort(-rates.imag, axis=1, kind="stable")[:, : (rates.imag >= 0).sum(axis=1).max(initial=0)]
        point = np.arange(count)[:, None]
        rates, self._drive = rates[point, keep], drive[point, keep]
        self._shapes = shapes.transpose(0, 2, 1)[point, keep].transpose(0, 2, 1) * (1 + np.sign(rates.imag))[:, None, :]
        self._still = np.abs(rates) < _ZERO_RATE
        self._rates = np.where(self._still, 0, rates)

    def solve(self, pulses: Sequence[Pulse]) -> Iterator[Piece]:
        """Yield the frequency's pieces, from rest. The last has no end."""
        starts = sorted({pulse.start for pulse in pulses})
        still, rates, zero = self._still, self._rates, np.zeros_like(self._direct)
        inverse = np.where(still, 0, 1 / np.where(still, 1, rates))
        state = np.zeros_like(rates)
        for start, end in zip(starts, [*starts[1:], np.inf], strict=True):
            level, slope, decays = zero, zero, dict[float, Array]()
            for pulse in pulses:
                if (age := start - pulse.start) < 0:
                    continue
                if pulse.rate:
                    decays[pulse.rate] = decays.get(pulse.rate, zero) + pulse.power * np.exp(pulse.rate * age)
                elif pulse.ramp:
                    level, slope = level + pulse.power * age, slope + pulse.power
                else:
                    level = level + pulse.power
            a, b = self._modal(level), self._modal(slope)
            forced = np.stack([-(a + b * inverse) * inverse, np.where(still, a, -b * inverse), still * b / 2], axis=2)
            lags = {rate: self._modal(power) / _apart(rate - rates) for rate, power in decays.items()}
            free = state - forced[:, :, 0] - sum(lags.values())
            forced[:, :, 0] += still * free
            free = ~still * free

            polynomial = (self._shapes @ forced).real
            polynomial[:, :, 0] += self._direct * level
            polynomial[:, :, 1] += self._direct * slope
            weights = [self._shapes * free[:, None, :]]
            weights += [
                self._shapes @ lags[rate][:, :, None] + (self._direct * decays[rate])[..., None] for rate in lags
            ]
            every_rate = np.concatenate([rates, np.broadcast_to(list(lags), (len(rates), len(lags)))], axis=1)
            length = end - start
            yield Piece(start, length, polynomial, np.concatenate(weights, axis=2), every_rate)
            if end < np.inf:
                state = forced @ (1, length, length**2) + free * np.exp(rates * length)
                state = state + sum(lag * np.exp(rate * length) for rate, lag in lags.items())

    def _modal(self, power: Array) -> Complex:
        return (self._drive @ power[:, :, None])[:, :, 0]


def _apart(gap: Complex | Array) -> Complex:
    """Keep a lag out of exact resonance with a mode."""
    return np.where(np.abs(gap) < 1e-8, 1e-8, gap)
