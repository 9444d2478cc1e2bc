"""The lowest value that each curve of a piece reaches."""

import numpy as np

from suc.arrays import Array
from suc.frequency.simulate.modal import Piece

_STEP = 0.35
"""The sampling step, in radians of the fastest oscillation. A parabola and a Newton step then refine each trough."""
_MOST_STEPS = 20_000
_BLOCK = 40_000
"""Samples taken at once; few enough to stay in the processor's cache."""
_TAIL_ENDS_S = (1.5, 8.0, 60.0)
_AHEAD_S = np.concatenate([[0], np.geomspace(0.25, 3000, 47)])


def lowest(piece: Piece, best: Array) -> Array:
    """Return, by point and curve, the lower of `best` and the piece's minimum.

    The last piece has no end and barely decays. It is searched until its lower envelope shows that no deeper dip is
    possible; after a minute, the envelope itself is the answer.
    """
    if piece.length < np.inf:
        return np.minimum(best, _search(piece, 0, piece.length))
    drift = piece.polynomial[:, :, 1]
    settled = np.where(np.abs(drift) < 1e-7, piece.polynomial[:, :, 0], np.copysign(np.inf, drift))
    best, points, begin = np.minimum(best, settled), np.arange(len(best)), 0.0
    for end in (*_TAIL_ENDS_S, np.inf):
        floor = _envelope(piece, begin)
        open_ = np.flatnonzero((floor < best[points] - 1e-6).any(axis=1))
        if not open_.size:
            break
        piece, points = piece.take(open_), points[open_]
        best[points] = np.minimum(best[points], _search(piece, begin, end) if end < np.inf else floor[open_])
        begin = end
    return best


def _envelope(piece: Piece, begin: float) -> Array:
    times = begin + _AHEAD_S
    depth = np.where(piece.rates.imag[:, None, :] == 0, piece.weights.real, -np.abs(piece.weights))
    waves = depth @ np.exp(np.minimum(piece.rates.real, 0)[:, :, None] * times)
    drift = np.where(np.abs(piece.polynomial[:, :, 1:2]) < 1e-7, 0, piece.polynomial[:, :, 1:2])
    return (waves + piece.polynomial[:, :, :1] + drift * times).min(axis=2)


def _search(piece: Piece, begin: float, end: float) -> Array:
    """Each point gets its own number of steps, so its answer does not depend on the rest of the batch."""
    speed = np.maximum(np.abs(piece.rates.imag), np.minimum(np.abs(piece.rates.real), 30)).max(axis=1, initial=0.5)
    steps = np.minimum(np.ceil((end - begin) * speed / _STEP) + 2, _MOST_STEPS).astype(int)
    if len(steps) * steps.max() <= _BLOCK:
        return _sample(piece, begin, end, steps)
    found, order = np.empty(piece.polynomial.shape[:2]), np.argsort(-steps)
    while order.size:
        block, order = np.split(order, [_BLOCK // steps[order[0]]])
        found[block] = _sample(piece.take(block), begin, end, steps[block])
    return found


def _sample(piece: Piece, begin: float, end: float, steps: Array) -> Array:
    step, ticks = (end - begin) / steps, np.arange(steps.max() + 1)
    times = begin + step[:, None] * ticks
    waves = np.empty((*piece.rates.shape, len(ticks)), dtype=complex)
    waves[:, :, 0], waves[:, :, 1:] = np.exp(piece.rates * begin), np.exp(piece.rates * step[:, None])[:, :, None]
    np.cumprod(waves, axis=2, out=waves)
    basis = np.concatenate([waves.real, waves.imag, times[:, None], times[:, None] ** 2], axis=1)
    factors = np.concatenate([piece.weights.real, -piece.weights.imag, piece.polynomial[:, :, 1:]], axis=2)
    values = factors @ basis + piece.polynomial[:, :, :1]
    ends = np.minimum(values[:, :, 0], values[np.arange(len(steps)), :, steps])

    # The lowest vertex of the parabolas through each three samples tells which trough is the deepest.
    left, middle, right = values[:, :, :-2], values[:, :, 1:-1], values[:, :, 2:]
    tilt, bend = (right - left) / 2, np.maximum(right + left - 2 * middle, 1e-30)
    shift = np.clip(-tilt / bend, -1, 1)
    vertex = middle + shift * (tilt + shift * bend / 2)
    np.copyto(vertex, np.inf, where=(ticks[1:-1] >= steps[:, None])[:, None, :])
    tick = vertex.argmin(axis=2)[:, :, None]
    time = begin + (tick + 1 + np.take_along_axis(shift, tick, axis=2))[:, :, 0] * step[:, None]

    terms, rates = piece.weights * np.exp(piece.rates[:, None, :] * time[:, :, None]), piece.rates[:, None, :]
    c0, c1, c2 = piece.polynomial.transpose(2, 0, 1)
    value = terms.sum(axis=2).real + c0 + time * (c1 + time * c2)
    first = (terms * rates).sum(axis=2).real + c1 + 2 * c2 * time
    second = (terms * rates**2).sum(axis=2).real + 2 * c2
    move = -first / np.maximum(second, 1e-30)
    inside = (np.abs(move) < step[:, None] / 2) & (time + move > begin) & (time + move < end)
    return np.minimum(ends, value + np.where(inside, first * move / 2, 0))
