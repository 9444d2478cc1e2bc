"""The low-order frequency model of one synchronous system: inertia, load damping and first-order droop governors.

    (2 H / f0) df/dt = −loss + Σ p_j − D f          T_j dp_j/dt = −gain_j f − p_j

It is linear, so everything here is per MW of loss and comes from the matrix exponential. `from_rest` is the one
solution from which the studies take their constraints; `transient` checks them.

`suc.frequency.simulate` cannot stand in for it. That gives the extremes of regional frequencies, for many hours at
once, from the response that is held in MW. A study's rows need each governor's own power, unlimited and per MW lost.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.linalg import expm

from suc.errors import InputError

_SPENT = 25.0  # A mode has died out after this many of its time constants.
_RADIANS_PER_STEP = 0.05
_LEAST_DAMPING_RATIO = 0.005
_NO_PEAK = 1e-7  # An overshoot below this share of the steady value is rounding error.


@dataclass(frozen=True)
class Swing:
    """The machines and load that stay in step after a fault. Its state is the frequency, then each governor's power."""

    name: str
    nominal_hz: float
    inertia_mws: float
    damping_mw_per_hz: float
    governors: tuple[str, ...]
    gain_mw_per_hz: np.ndarray
    time_s: np.ndarray

    def __post_init__(self) -> None:
        if self.inertia_mws <= 0:
            raise InputError(f"{self.name} has no inertia, so its frequency would change at once; give it some")
        if self.stiffness_mw_per_hz <= 0:
            raise InputError(
                f"{self.name} has no governor and no load damping, so its frequency would never settle; give it either"
            )
        modes = self.modes()
        if (ratio := (-modes.real / abs(modes)).min()) < _LEAST_DAMPING_RATIO:
            raise InputError(
                f"{self.name} would oscillate almost without end (damping ratio {ratio:.2g}); "
                "check the units of its inertia and droops"
            )

    @property
    def stiffness_mw_per_hz(self) -> float:
        """The loss that lowers the steady frequency by 1 Hz."""
        return self.damping_mw_per_hz + float(self.gain_mw_per_hz.sum())

    @property
    def initial_slope(self) -> float:
        """Hz/s per MW lost, at the first instant. No later slope is steeper."""
        return -self.nominal_hz / (2 * self.inertia_mws)

    def steady(self) -> np.ndarray:
        """The final state per MW lost."""
        return np.append(-1.0, self.gain_mw_per_hz) / self.stiffness_mw_per_hz

    def matrix(self) -> np.ndarray:
        """A in dx/dt = A (x − steady state)."""
        matrix = np.diag(np.append(self.initial_slope * self.damping_mw_per_hz, -1 / self.time_s))
        matrix[0, 1:] = -self.initial_slope
        matrix[1:, 0] = -self.gain_mw_per_hz / self.time_s
        return matrix

    def modes(self) -> np.ndarray:
        return np.linalg.eigvals(self.matrix())

    def time_constant_s(self) -> float:
        """That of the slowest mode."""
        return float(-1 / self.modes().real.max())


@dataclass(frozen=True)
class Excursion:
    """How far one quantity moves, per MW lost."""

    steady: float
    """K: where it settles."""
    peak: float
    """M: the furthest that it goes. Without an overshoot this is K."""
    peak_time_s: float | None
    """`None` where there is no overshoot."""
    backswing: float
    """The furthest that it swings to the other side of where it started; mostly zero."""


def from_rest(
    matrix: np.ndarray,
    steady: np.ndarray,
    spans: Iterable[tuple[float, int]],
    transition: Callable[[np.ndarray], np.ndarray] = expm,
) -> tuple[np.ndarray, np.ndarray]:
    """Solve dx/dt = matrix (x − steady) from x = 0. Return the times, and x − steady with a row for each.

    Each span is a step in seconds and a count of steps. `transition` turns the matrix, times the step, into one step.
    """
    times, offsets = [np.zeros(1)], [-steady[None, :]]
    for step_s, steps in spans:
        states, leap = offsets[-1][-1:], transition(matrix * step_s)
        while len(states) <= steps:
            states = np.vstack([states, states[: steps + 1 - len(states)] @ leap.T])
            leap = leap @ leap
        times.append(times[-1][-1] + step_s * np.arange(1, steps + 1))
        offsets.append(states[1:])
    return np.concatenate(times), np.vstack(offsets)


def excursions(swing: Swing) -> list[Excursion]:
    """Return the excursion of the frequency, then of each governor.

    Every turning point is compared until every mode has died out, because the first need not be the furthest.
    """
    steady, matrix = swing.steady(), swing.matrix()
    times, offsets = from_rest(matrix, steady, _spans(swing.modes()))
    slopes = offsets @ matrix.T
    found = []
    for offset, slope, final in zip(offsets.T, slopes.T, steady.tolist(), strict=True):
        curve = CubicHermiteSpline(times, offset / final, slope / final)
        turns = curve.derivative().roots(extrapolate=False)
        turns = np.append(0.0, turns[np.isfinite(turns)])
        shares = 1 + curve(turns)
        top, bottom = float(shares.max()), float(shares.min())
        peak, when = (top, float(turns[shares.argmax()])) if top > 1 + _NO_PEAK else (1.0, None)
        found.append(Excursion(final, final * peak, when, final * bottom if bottom < -_NO_PEAK else 0.0))
    return found


def _spans(modes: np.ndarray) -> Iterator[tuple[float, int]]:
    """Yield spans that double in length, in steps that suit the fastest mode still alive."""
    start, end = 0.0, 1 / abs(modes).max()
    while (alive := modes[-modes.real * start < _SPENT]).size:
        steps = int(np.ceil((end - start) * abs(alive).max() / _RADIANS_PER_STEP))
        yield (end - start) / steps, steps
        start, end = end, 2 * end
