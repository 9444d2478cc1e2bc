"""The true AC power flow that follows from given outputs and voltage set points, with its sensitivities."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from suc.studies.network.ac_program import Circuit, Power

_TOLERANCE = 1e-8
_NEAR = 1e-2  # the mismatch below which reactive outputs are good enough to test against their limits
_ITERATIONS = 40


@dataclass(frozen=True)
class Conditions:
    """All in p.u., by bus."""

    injection: np.ndarray
    """Complex: real generation less load."""
    slack: np.ndarray
    """Each bus's share of whatever real power is missing."""
    reactive_range: np.ndarray
    setpoint: np.ndarray
    """Held for as long as the bus has reactive power left."""


class Equations:
    """One circuit's powers and their derivatives, by angle and then by magnitude."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self.size = circuit, len(circuit.grid.buses)
        self.at_buses = Power(sparse.identity(self.size, format="csr"), circuit.admittance)
        self.at_ends = Power(circuit.near, circuit.current)


@dataclass(frozen=True)
class Flow:
    equations: Equations
    voltage: np.ndarray
    missing: float
    """The real power that the slack gives."""
    pinned: np.ndarray
    """By bus: 0 where the set point is held, and ±1 at the upper or lower reactive limit."""
    factors: Any

    @cached_property
    def ends(self) -> tuple[np.ndarray, Any]:
        return self.equations.at_ends(self.voltage)

    def loading_slopes(self, end: int) -> tuple[np.ndarray, np.ndarray]:
        """How the apparent power at a line's end varies with each bus's real injection and set point."""
        power, jacobian = self.ends
        return self._slopes((jacobian[[end]].toarray()[0] * np.conj(power[end]) / abs(power[end])).real)

    def voltage_slopes(self, bus: int) -> tuple[np.ndarray, np.ndarray]:
        """How a bus's voltage varies with the same."""
        return self._slopes(np.eye(1, 2 * self.equations.size, self.equations.size + bus)[0])

    def _slopes(self, gradient: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        by_injection, by_setpoint = self.factors.solve(np.append(gradient, 0), "T")[:-1].reshape(2, -1)
        return by_injection, np.where(self.pinned == 0, by_setpoint, 0)


def solve_flow(equations: Equations, given: Conditions, start: np.ndarray, pinned: np.ndarray | int = 0) -> Flow | None:
    """Run Newton's method from the complex voltages `start`. Return `None` if it finds no solution."""
    size, (low, high) = equations.size, given.reactive_range
    regulating = high > low
    pins = np.where(regulating, pinned, 1)
    x = np.r_[np.angle(start) - np.angle(start[0]), abs(start), 0.0]
    for iteration in range(_ITERATIONS):
        magnitude = x[size:-1]
        voltage = magnitude * np.exp(1j * x[:size])
        power, slopes = equations.at_buses(voltage)
        wanted = power - given.injection
        real, above = wanted.real - given.slack * x[-1], magnitude - given.setpoint
        if abs(np.r_[real, _reactive_error(pins, above, wanted.imag, given)]).max() < _NEAR:
            passed = (wanted.imag > high + _TOLERANCE).astype(int) - (wanted.imag < low - _TOLERANCE)
            # Late on, no bus is released, so that switching cannot go round for ever.
            released = regulating & (pins * above > _TOLERANCE) & (iteration < _ITERATIONS // 2)
            pins = np.where(pins == 0, passed, np.where(released, 0, pins))
        error = np.r_[real, _reactive_error(pins, above, wanted.imag, given), x[0]]
        try:
            factors = splu(_jacobian(slopes.tocoo(), given.slack, pins == 0))
        except RuntimeError:
            return None
        if abs(error).max() < _TOLERANCE:
            return Flow(equations, voltage, float(x[-1]), pins, factors)
        x = x - factors.solve(error)
        if not (x[size:-1] > 0).all():
            return None
    return None


def _reactive_error(pins: np.ndarray, above: np.ndarray, generated: np.ndarray, given: Conditions) -> np.ndarray:
    return np.where(pins == 0, above, generated - np.where(pins > 0, *given.reactive_range[::-1]))


def _jacobian(slopes: Any, slack: np.ndarray, held: np.ndarray) -> Any:
    """Rows: real balances, reactive balances or set points, the reference. Columns: angles, voltages, the slack."""
    size, free, fixed = len(slack), ~held[slopes.row], len(slack) + np.flatnonzero(held)
    rows = np.r_[slopes.row, size + slopes.row[free], fixed, np.arange(size), 2 * size]
    columns = np.r_[slopes.col, slopes.col[free], fixed, np.full(size, 2 * size), 0]
    values = np.r_[slopes.data.real, slopes.data.imag[free], np.ones(len(fixed)), -slack, 1]
    return sparse.csc_matrix((values, (rows, columns)), (2 * size + 1, 2 * size + 1))
