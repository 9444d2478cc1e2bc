"""Reduce the frequency constraints (eqs. 4-13) to a range for the lost power, and rows for the governors' room.

The response to a loss P is P times the response to 1 MW, plus the smart loads' response from the time at which they
are triggered. So each of the two is computed once, and no time step enters the optimisation.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, expm

from suc.studies.dispatch.study import Frequency
from suc.studies.network.governors import Swing, from_rest
from suc.studies.network.transient import Relief

_TIME_CONSTANTS = 9
_LONGEST_STEP_S = 0.02
_MOST_STEPS = 50_000
_SCAN_POINTS = 17
_PRECISION_MW = 1e-5


@dataclass(frozen=True)
class Stepping:
    """How a response is sampled. `transition` turns the system's matrix, times the step, into one step."""

    step_s: float | None = None
    """`None` suits the step to the fastest mode."""
    transition: Callable[[np.ndarray], np.ndarray] = expm


EXACT = Stepping()


class Response:
    """Frequency (row 0) and each governor's power over time, for any loss. The last column is the steady state."""

    def __init__(self, swing: Swing, relief: Relief, stepping: Stepping = EXACT) -> None:
        span = _TIME_CONSTANTS * max(swing.time_constant_s(), relief.time_s)
        suited = _LONGEST_STEP_S / np.ceil(max(1, abs(swing.modes()).max(), 0.5 / (relief.time_s or np.inf)))
        step = max(stepping.step_s or suited, span / _MOST_STEPS)
        steps = int(span / step) + 1

        def sampled(matrix: np.ndarray, steady: np.ndarray) -> np.ndarray:
            _, offsets = from_rest(matrix, steady, [(step, steps)], stepping.transition)
            return np.vstack([steady + offsets, steady]).T

        self.relief, self.times = relief, np.append(step * np.arange(steps + 1), 1e9)
        self.per_mw = sampled(swing.matrix(), swing.steady())
        self.per_mw_released = -self.per_mw
        if relief.power_mw and relief.time_s:
            lagged = block_diag(swing.matrix(), -1 / relief.time_s)
            lagged[0, -1] = -swing.initial_slope
            self.per_mw_released = sampled(lagged, np.append(-swing.steady(), 1))[:-1]
        self._deepest = np.maximum.accumulate(-self.per_mw[0])
        self.triggering_loss_mw = relief.trigger_hz / self._deepest[-1] if relief.power_mw else np.inf

    def trigger_time(self, loss_mw: float) -> float | None:
        """When the smart loads respond, if they do."""
        if loss_mw < self.triggering_loss_mw:
            return None
        after = max(1, int(np.searchsorted(loss_mw * self._deepest, self.relief.trigger_hz)))
        around = slice(after - 1, after + 1)
        fall = self.relief.trigger_hz
        return float(np.interp(fall, loss_mw * self._deepest[around], self.times[around])) if fall else 0.0

    def path(self, row: int, loss_mw: float) -> np.ndarray:
        path = loss_mw * self.per_mw[row]
        if (fired := self.trigger_time(loss_mw)) is not None:
            path += self.relief.power_mw * np.interp(self.times - fired, self.times, self.per_mw_released[row])
        return path

    def broken_limit(self, limits: Frequency, loss_mw: float) -> str | None:
        """Return the key of a limit that this loss breaks."""
        path, window = self.path(0, loss_mw), limits.rocof_window_s
        # Instant relief turns the frequency round at the trigger, which may lie between two samples.
        turn = 0.0 if self.trigger_time(loss_mw) is None else self.relief.trigger_hz
        values = {
            "nadir_limit_hz": max(-path.min(), turn),
            "rocof_limit_hz_per_s": (path - np.interp(self.times + window, self.times, path)).max() / window,
            "qss_limit_hz": abs(path[-1]),
        }
        return next((key for key, value in values.items() if value > (getattr(limits, key) or np.inf)), None)

    def secure_range(self, limits: Frequency, low: float, high: float) -> tuple[float, float] | None:
        """Return the widest range of secure losses between `low` and `high`.

        Small losses can be insecure too, where the smart loads release so much that frequency settles too high.
        """

        def edge(secure: float, insecure: float) -> float:
            while abs(insecure - secure) > _PRECISION_MW:
                middle = (secure + insecure) / 2
                secure, insecure = (secure, middle) if self.broken_limit(limits, middle) else (middle, insecure)
            return secure

        # The overshoot is worst just past the smallest loss that triggers them.
        triggering = np.clip(self.triggering_loss_mw + _PRECISION_MW, low, high)
        losses = np.union1d(np.linspace(low, high, _SCAN_POINTS if self.relief.power_mw else 2), triggering).tolist()
        secure = [self.broken_limit(limits, loss) is None for loss in losses]
        changes = np.flatnonzero(np.diff([0, *secure, 0])).reshape(-1, 2)
        ranges = [
            (
                edge(losses[first], losses[first - 1]) if first else low,
                edge(losses[past - 1], losses[past]) if past < len(losses) else high,
            )
            for first, past in changes
        ]
        return max(ranges, key=lambda span: span[1] - span[0], default=None)

    def furthest(self, governor: int, direction: int, loss_mw: float) -> tuple[float, float]:
        """Return a governor's furthest move up (1) or down (−1), and how that changes with each further MW lost."""
        path = self.path(1 + governor, loss_mw)
        when = (direction * path).argmax()
        return float(path[when]), float(self.per_mw[1 + governor, when])
