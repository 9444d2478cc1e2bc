"""Facets: rows that are tied to no interval, for a boundary that curves in ways that the nadir's time does not explain.

Which row is tightest at a sample depends on all the others, so fitting them one at a time stalls far from the best.
Here they move together, down the gradient of a smoothed minimum, while the price of securing an unsafe sample rises.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from suc.arrays import Array
from suc.frequency.fit.regression import LEAST_WEIGHT, Evidence, Form, waste_of


class _Stage(NamedTuple):
    width: float
    """How widely corners are rounded, as a share of the loss."""
    price: float
    """Of securing too much at a sample, over that of securing too little."""


_STAGES = (_Stage(0.01, 20), _Stage(0.004, 100), _Stage(0.001, 1000), _Stage(0.0003, 5000))
_SEARCH = {"maxcor": 30, "maxls": 100, "ftol": 1e-10, "gtol": 1e-9}
_BLOCK = 128
_MOST_ROWS = 12
_MOST_FOLDS = 4
_GOOD_ENOUGH = 0.006
"""The waste, as a share of the loss, below which no more rows are tried."""
_LEAST_GAIN = 0.04
"""More rows make every hour slower, so they must save this share of the waste."""
_LEAST_SAMPLES = 60
"""A row that is tightest at fewer than these is not folded."""


def grow(rows: Array, evidence: Evidence, form: Form) -> Array:
    """Tune some rows, then fold and tune them again and again. Return the fewest that are nearly the best."""
    trials = [_tune(rows, evidence, form, _STAGES)]
    for _ in range(_MOST_FOLDS):
        if len(trials[-1]) >= _MOST_ROWS or waste_of(trials[-1], evidence) <= _GOOD_ENOUGH:
            break
        trials.append(_tune(_fold(trials[-1], evidence.edge, form.ties), evidence, form, _STAGES))
    least = min(waste_of(trial, evidence) for trial in trials)
    return min((trial for trial in trials if waste_of(trial, evidence) <= (1 + _LEAST_GAIN) * least), key=len)


def retune(rows: Array, evidence: Evidence, form: Form) -> Array:
    """Adjust tuned rows to further samples."""
    return _tune(rows, evidence, form, _STAGES[2:])


def _fold(rows: Array, edge: Array, ties: Array) -> Array:
    """Fold some rows, each through the middle of its samples and across the way in which the boundary bulges most."""
    secured, tilts, bulges = edge @ rows.T, np.zeros_like(rows), np.zeros(len(rows))
    for row in range(len(rows)):
        own = secured.argmin(axis=1) == row
        if own.sum() < _LEAST_SAMPLES:
            continue
        points, waste = edge[own] @ ties, 1 - secured[own, row]
        whiten = np.linalg.inv(_frame(points))
        middle = whiten @ points.mean(axis=0)
        across = whiten.T @ (np.eye(len(middle)) - np.outer(middle, middle) / (middle @ middle))
        spread = points @ across
        curvatures, ways = np.linalg.eigh(spread.T * (waste - waste.mean()) @ spread)
        tilts[row], bulges[row] = waste.std() * ties @ across @ ways[:, 0], -curvatures[0]
    chosen = np.argsort(-bulges)[: min(max(2, len(rows) // 2), _MOST_ROWS - len(rows))]
    return np.vstack([np.delete(rows, chosen, axis=0), (rows + tilts)[chosen], (rows - tilts)[chosen]])


def _tune(rows: Array, evidence: Evidence, form: Form, stages: Sequence[_Stage]) -> Array:
    """Return rows that secure no sample that they must not. Any that are needed nowhere are dropped."""
    from scipy.optimize import minimize

    from suc.frequency.fit.facet_cost import facet_cost

    used = (np.vstack(evidence) @ form.ties).any(axis=0)
    ties, low = form.ties[:, used], np.where(form.signed[used], LEAST_WEIGHT, 0)
    points = np.vstack(evidence) @ ties
    edge, risky = len(evidence.edge), len(evidence.edge) + len(evidence.unsafe)
    size, frame = _size(points), _frame(points)
    whiten = np.linalg.inv(frame)
    order = np.arange(len(points))
    blocks, kinds = map(_in_blocks, (points @ whiten.T, np.column_stack([order < edge, order < risky, order >= risky])))

    def cost(flat: Array, width: float, price: float) -> tuple[float, Array]:
        weights = flat.reshape(len(rows), -1)
        total, slopes = facet_cost(weights, blocks, kinds, width, float(price))
        below, below_slope = _ramp((low - weights @ whiten) * size, width)
        return total / edge + below.sum(), (slopes / edge - (below_slope * size) @ whiten.T).ravel()

    flat = (rows @ np.linalg.pinv(ties).T @ frame).ravel()
    options = _SEARCH | {"maxiter": 120 if form.signed.any() else 50}  # Fast services make a more curved boundary.
    for stage in stages:
        flat = minimize(cost, flat, tuple(stage), method="L-BFGS-B", jac=True, options=options).x
    weights = flat.reshape(len(rows), -1) @ whiten
    weights = np.maximum(np.where(np.abs(weights) * size > 1e-4, weights, 0), low)
    # A price only discourages. Each row is now shrunk until it is safe at every sample where it is the tightest.
    secured, excess = points[:risky] @ weights.T, np.ones(len(rows))
    np.maximum.at(excess, owner := secured.argmin(axis=1), secured.min(axis=1))
    return (weights / excess[:, None])[np.unique(owner)] @ ties.T


def _size(points: Array) -> Array:
    size = np.sqrt((points**2).mean(axis=0))
    return np.where(size > 0, size, 1)


def _frame(points: Array) -> Array:
    """The supplies differ in size and rise together. Return a matrix whose inverse undoes both."""
    size = _size(points)
    moments = (points / size).T @ (points / size) / len(points)
    return size[:, None] * np.linalg.cholesky(moments + 1e-4 * np.eye(len(size)))


def _in_blocks(table: Array) -> Array:
    """Return a table of samples by block, column and sample, padded with zeros."""
    padded = np.pad(table, ((0, -len(table) % _BLOCK), (0, 0)))
    return np.ascontiguousarray(padded.reshape(-1, _BLOCK, table.shape[1]).transpose(0, 2, 1), dtype=float)


def _ramp(values: Array, width: float) -> tuple[Array, Array]:
    """Return max(values, 0) with its corner rounded, and the slope of that."""
    slope = np.clip(values / width, 0, 1)
    return slope * (values - slope * width / 2), slope
