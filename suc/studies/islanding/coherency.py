"""How tightly pairs of machines swing together (section III-C2)."""

from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from suc.studies.network.ac_check import AcPoint
from suc.studies.network.ac_program import Circuit
from suc.studies.network.grid import Grid


def coupling(grid: Grid, point: AcPoint, inertia_mws: np.ndarray) -> dict[tuple[int, int], float]:
    """Return W = (1/M_i + 1/M_j) dP_ij/d(angle_ij) for each pair of buses with inertia.

    M is twice the inertia on the network's base. The stiffness is that of the lossless part of the network once it
    is reduced to those buses, with each load as a constant admittance.
    """
    machines = np.flatnonzero(inertia_mws > 0)
    circuit = Circuit(grid)
    others = np.flatnonzero((inertia_mws == 0) & np.isin(circuit.islands, circuit.islands[machines]))
    load = (grid.buses.load_mw - 1j * grid.buses.load_mvar) / grid.base_mva
    full = (circuit.admittance + sparse.diags(load / np.where(point.voltage > 0, point.voltage, 1) ** 2)).tocsr()
    reduced = full[machines][:, machines].toarray()
    if len(others):
        reduced -= full[machines][:, others] @ splu(full[others][:, others].tocsc()).solve(
            full[others][:, machines].toarray()
        )
    voltage, angle = point.voltage[machines], point.angle[machines]
    stiffness = np.outer(voltage, voltage) * (reduced + reduced.T).imag / 2 * np.cos(angle[:, None] - angle)
    lightness = grid.base_mva / (2 * inertia_mws[machines])
    weights = ((lightness[:, None] + lightness) * stiffness).clip(0)
    return {
        (int(machines[i]), int(machines[j])): float(weights[i, j]) for i, j in combinations(range(len(machines)), 2)
    }
