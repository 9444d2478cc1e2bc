"""Simulate a loss of power by numerical integration, to check a study's dispatch.

It restates the equations of `governors` on purpose. A check that shared their matrix or its solution would share
their mistakes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from suc.errors import RunError
from suc.studies.network.governors import Swing

TOLERANCE_HZ = 5e-4
TOLERANCE_MW = 0.05

_TIME_CONSTANTS = 16
_SAMPLES_PER_STEP = 16


@dataclass(frozen=True)
class Relief:
    """Load that is released, with a first-order lag, once frequency has fallen by `trigger_hz`, and that stays off."""

    power_mw: float = 0.0
    time_s: float = 0.0
    trigger_hz: float = 0.0


NO_RELIEF = Relief()


@dataclass(frozen=True)
class Trace:
    """Changes from the state before the fault, until they have settled."""

    time_s: np.ndarray
    frequency_hz: np.ndarray
    governor_mw: dict[str, np.ndarray]
    relief_mw: np.ndarray
    initial_slope_hz_per_s: float

    def steepest_fall(self, window_s: float) -> float:
        """The largest fall over any window, in Hz/s."""
        later = np.interp(self.time_s + window_s, self.time_s, self.frequency_hz)
        return max(0.0, float((self.frequency_hz - later).max()) / window_s)


def simulate(swing: Swing, loss_mw: float, relief: Relief = NO_RELIEF) -> Trace:
    """Return the response to a loss, or to a surplus if it is negative.

    Governors do not saturate, so that a dispatch that asks too much of one shows it.
    """
    fired = 0.0 if relief.trigger_hz == 0 else np.inf

    def released(time: float | np.ndarray) -> np.ndarray:
        share = -np.expm1(-np.maximum(time - fired, 0) / relief.time_s) if relief.time_s else time >= fired
        return relief.power_mw * np.asarray(share)

    def rates(time: float, state: np.ndarray) -> np.ndarray:
        surplus = state[1:].sum() + released(time) - loss_mw - swing.damping_mw_per_hz * state[0]
        change = np.empty_like(state)
        change[0] = surplus * swing.nominal_hz / (2 * swing.inertia_mws)
        change[1:] = (-swing.gain_mw_per_hz * state[0] - state[1:]) / swing.time_s
        return change

    def trigger(time: float, state: np.ndarray) -> float:
        return state[0] + relief.trigger_hz

    trigger.terminal = True  # type: ignore[attr-defined]
    span = _TIME_CONSTANTS * max(swing.time_constant_s(), relief.time_s)
    times, states = [np.zeros(1)], [np.zeros((1 + len(swing.governors), 1))]
    while True:
        start, event = times[-1][-1], trigger if relief.power_mw and fired == np.inf else None
        run = solve_ivp(
            rates,
            (start, start + span),
            states[-1][:, -1],
            "LSODA",
            dense_output=True,
            events=event,
            rtol=1e-8,
            atol=1e-9,
        )
        if not run.success:
            raise RunError(f"{swing.name}: the simulation failed ({run.message})")
        steps = len(run.t) - 1
        times.append(np.interp(np.linspace(0, steps, steps * _SAMPLES_PER_STEP + 1)[1:], np.arange(steps + 1), run.t))
        states.append(run.sol(times[-1]))
        if run.status == 0:
            break
        fired = run.t[-1]
    time, state = np.concatenate(times), np.hstack(states)
    governors = dict(zip(swing.governors, state[1:], strict=True))
    return Trace(time, state[0], governors, released(time), float(rates(0.0, state[:, 0])[0]))


def overreach(name: str, output_mw: np.ndarray, min_mw: float, max_mw: float) -> list[str]:
    """Describe each limit that a generator's simulated output passes."""
    ends = ((1, output_mw.max(), "above", max_mw), (-1, output_mw.min(), "below", min_mw))
    return [
        f"{name} is driven to {value:.1f} MW, {side} {limit:g}"
        for sign, value, side, limit in ends
        if sign * (value - limit) > TOLERANCE_MW
    ]
