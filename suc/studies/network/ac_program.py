"""The true AC equations, and a nonlinear programme over them for PYPOWER's interior-point solver."""

import warnings
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from suc.studies.network.grid import Grid, require


class Circuit:
    """The admittances of a grid with some lines and shunts out, in p.u."""

    def __init__(self, grid: Grid, out: Collection[int] = (), shunts_out: Collection[int] = ()) -> None:
        self.grid, self.lines, self.islands = grid, grid.in_service(out), grid.islands(out)
        first, mutual, last = (values[self.lines] for values in grid.lines.admittances)
        start, end, turn = grid.lines.start[self.lines], grid.lines.end[self.lines], np.exp(1j * grid.lines.shift)
        identity = sparse.identity(len(grid.buses), format="csr")
        # One row for each end of each line: all the starts, then all the ends.
        self.near, far = identity[np.r_[start, end]], identity[np.r_[end, start]]
        mutuals = np.r_[mutual * turn[self.lines], mutual / turn[self.lines]]
        self.current = (self.near.multiply(np.r_[first, last][:, None]) + far.multiply(mutuals[:, None])).tocsr()
        self.rating = np.tile(grid.lines.rating_mva[self.lines], 2) / grid.base_mva
        shunt = (grid.buses.shunt_mw + 1j * grid.buses.shunt_mvar) / grid.base_mva
        shunt[list(shunts_out)] = 0
        self.admittance = (self.near.T @ self.current + sparse.diags(shunt)).tocsr()

    def bus_power(self, voltage: np.ndarray) -> np.ndarray:
        """Return the complex power that each bus sends into its lines and shunt."""
        return voltage * np.conj(self.admittance @ voltage)

    def end_power(self, voltage: np.ndarray) -> np.ndarray:
        """Return the complex power into each end of each line."""
        return (self.near @ voltage) * np.conj(self.current @ voltage)


@dataclass(frozen=True)
class Injections:
    """Variables x that each inject `power` × x at `bus` and cost `linear` × x + `quadratic` × x². Scalars spread."""

    bus: np.ndarray
    power: Any
    low: Any
    high: Any
    linear: Any = 0.0
    quadratic: Any = 0.0


class Power:
    """Complex powers of the form (C v) conj(Y v), with their derivatives by angle and then by magnitude."""

    def __init__(self, near: Any, current: Any) -> None:
        self.near, self.current = near, current
        entries = current.tocoo()
        self.row, self.j, self.y = entries.row, entries.col, np.conj(entries.data)
        self.i, self.size = near.indices[entries.row], current.shape[1]

    def __call__(self, voltage: np.ndarray) -> tuple[np.ndarray, Any]:
        """Return the powers and their Jacobian. Each is a sum of terms v_i v_j y exp(j (angle_i - angle_j))."""
        i, j, size, magnitude = self.i, self.j, self.size, np.abs(voltage)
        terms = voltage[i] * np.conj(voltage[j]) * self.y
        slopes = np.r_[1j * terms, -1j * terms, terms / magnitude[i], terms / magnitude[j]]
        places = np.tile(self.row, 4), np.r_[i, j, size + i, size + j]
        jacobian = sparse.csr_matrix((slopes, places), (self.current.shape[0], 2 * size))
        return (self.near @ voltage) * np.conj(self.current @ voltage), jacobian

    def hessian(self, voltage: np.ndarray, weights: np.ndarray) -> Any:
        """Return the Hessian of the real part of the weighted sum of the powers."""
        i, j, size = self.i, self.j, self.size
        terms = weights[self.row] * voltage[i] * np.conj(voltage[j]) * self.y
        index = np.array([i, j, size + i, size + j])
        rate = np.array([np.full(len(i), 1j), np.full(len(i), -1j), 1 / np.abs(voltage[i]), 1 / np.abs(voltage[j])])
        values = (rate[:, None] * rate[None] * terms).real
        values[2, 2] = values[3, 3] = 0  # A term is linear in each magnitude.
        rows, columns = np.broadcast_arrays(index[:, None], index[None])
        return sparse.csr_matrix((values.ravel(), (rows.ravel(), columns.ravel())), (2 * size, 2 * size))


def optimise(circuit: Circuit, live: np.ndarray, groups: list[Injections]) -> tuple[np.ndarray, list[np.ndarray], bool]:
    """Minimise the cost of the injections that balance the `live` buses, within voltage limits and line ratings.

    Return the complex voltages (0 at dead buses), each group's values, and whether the solver converged.
    """
    bus, power, low, high, linear, quadratic = (
        np.concatenate([np.broadcast_to(getattr(group, name), len(group.bus)) for group in groups])
        for name in ("bus", "power", "low", "high", "linear", "quadratic")
    )
    buses, size = circuit.grid.buses, int(live.sum())
    values = np.where(live[bus], np.clip(0.0, low, high), 0.0)
    free = np.flatnonzero(live[bus] & (high - low > 1e-9))
    supply = sparse.csr_matrix((power.astype(complex), (bus, np.arange(len(bus)))), (len(buses), len(bus)))[live]
    fixed, supply = supply @ np.where(high - low > 1e-9, 0.0, values), supply[:, free]
    rated = np.isfinite(circuit.rating) & live[circuit.near.indices]
    at_buses = Power(sparse.identity(size, format="csr"), circuit.admittance[live][:, live])
    at_ends = Power(
        circuit.near[rated][:, live], circuit.current[rated][:, live].multiply(1 / circuit.rating[rated, None]).tocsr()
    )
    linear, quadratic = (np.r_[np.zeros(2 * size), terms[free]] for terms in (linear, quadratic))

    def phasors(x: np.ndarray) -> np.ndarray:
        return x[size : 2 * size] * np.exp(1j * x[:size])

    def cost(x: np.ndarray) -> tuple[float, np.ndarray]:
        return linear @ x + quadratic @ x**2, linear + 2 * quadratic * x

    def constraints(x: np.ndarray) -> tuple[np.ndarray, np.ndarray, Any, Any]:
        (sent, slopes), (loading, loading_slopes) = at_buses(phasors(x)), at_ends(phasors(x))
        mismatch, slopes = sent - fixed - supply @ x[2 * size :], sparse.hstack([slopes, -supply], "csr")
        limits = sparse.csr_matrix(loading_slopes.multiply(2 * np.conj(loading)[:, None]).real)
        limits.resize(len(loading), len(x))
        balances = sparse.vstack([slopes.real, slopes.imag], "csr")
        return np.abs(loading) ** 2 - 1, np.r_[mismatch.real, mismatch.imag], limits.T, balances.T

    def hessian(x: np.ndarray, prices: dict[str, np.ndarray], scale: float) -> Any:
        voltage, balance, limit = phasors(x), prices["eqnonlin"], 2 * prices["ineqnonlin"]
        loading, slopes = at_ends(voltage)
        total = at_buses.hessian(voltage, balance[:size] - 1j * balance[size:])
        total += (
            at_ends.hessian(voltage, limit * np.conj(loading))
            + (slopes.conj().T @ slopes.multiply(limit[:, None])).real
        )
        total.resize(len(x), len(x))
        return total + sparse.diags(2 * scale * quadratic + 1e-9)

    swing = np.full(size, np.inf)
    swing[np.unique(circuit.islands[live], return_index=True)[1]] = 0
    lower, upper = np.r_[-swing, buses.v_min[live], low[free]], np.r_[swing, buses.v_max[live], high[free]]
    near_zero = np.clip(0.0, lower, upper)
    start = (np.maximum(lower, near_zero - 1) + np.minimum(upper, near_zero + 1)) / 2
    start[np.isinf(upper) & (lower == 0)] = 0.01
    options = {"feastol": 1e-8, "gradtol": 1e-6, "comptol": 1e-6, "costtol": 1e-7, "max_it": 120}
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # A singular step ends the solve, and the caller checks the point.
        result = require("pypower.pips").pips(
            cost, start, None, None, None, lower, upper, constraints, hessian, options
        )
    x = np.clip(np.nan_to_num(result["x"]), lower, upper)
    voltage = np.zeros(len(buses), complex)
    voltage[live], values[free] = phasors(x), x[2 * size :]
    return voltage, np.split(values, np.cumsum([len(group.bus) for group in groups])[:-1]), bool(result["eflag"])
