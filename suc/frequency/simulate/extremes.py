"""The lowest value that each curve of a `modal.Piece` reaches. It is compiled, so import it late."""

import cmath
import math

import numpy as np

from suc.arrays import Array, Complex
from suc.frequency.compiled import compiled
from suc.frequency.simulate.modal import Piece

_STEP = 0.35
"""The sampling step, in radians of the fastest oscillation. A parabola and a Newton step then refine each trough."""
_MOST_STEPS = 20_000
_TAIL_ENDS_S = (1.5, 8.0, 60.0, math.inf)
_AHEAD_S = np.concatenate([[0], np.geomspace(0.25, 3000, 47)])


def lowest(piece: Piece, best: Array) -> Array:
    """Return, by point and curve, the lower of `best` and the piece's minimum. No point's answer hangs on another."""
    best = np.array(best, order="C")
    _lower(*map(np.ascontiguousarray, (piece.polynomial, piece.weights, piece.rates)), float(piece.length), best)
    return best


@compiled
def _lower(polynomial: Array, weights: Complex, rates: Complex, length: float, best: Array) -> None:
    """The last piece has no end and barely decays.

    It is searched until its lower envelope shows that no deeper dip is possible; after a minute, the envelope itself
    is the answer.
    """
    curves = best.shape[1]
    for point in range(len(best)):
        own, floor = best[point], np.full(curves, -np.inf)
        if length < math.inf:
            _search(polynomial[point], weights[point], rates[point], 0.0, length, floor, own)
            continue
        for curve in range(curves):
            level, drift = polynomial[point, curve, 0], polynomial[point, curve, 1]
            own[curve] = min(own[curve], level if abs(drift) < 1e-7 else math.copysign(math.inf, drift))
        begin = 0.0
        for end in _TAIL_ENDS_S:
            if not _envelope(polynomial[point], weights[point], rates[point], begin, own, floor):
                break
            if end < math.inf:
                _search(polynomial[point], weights[point], rates[point], begin, end, floor, own)
            else:
                for curve in range(curves):
                    own[curve] = min(own[curve], floor[curve])
            begin = end


@compiled
def _envelope(polynomial: Array, weights: Complex, rates: Complex, begin: float, best: Array, floor: Array) -> bool:
    """Set `floor` to the least that each curve can be from `begin` on. Return whether any could pass its `best`."""
    decays, values = np.empty((len(rates), len(_AHEAD_S))), np.empty(len(_AHEAD_S))
    decays[0, 0], passes = -1, False
    for curve in range(len(best)):
        level, drift = polynomial[curve, 0], polynomial[curve, 1]
        drift = 0.0 if abs(drift) < 1e-7 else drift
        floor[curve] = level + drift * (begin + (_AHEAD_S[-1] if drift < 0 else 0))
        for mode in range(len(rates)):
            floor[curve] += min(_depth(weights[curve, mode], rates[mode]), 0) * _decay(rates[mode], begin)
        if floor[curve] >= best[curve] - 1e-6:
            continue  # Even with every term at its own lowest.
        if decays[0, 0] < 0:
            for mode in range(len(rates)):
                for tick in range(len(values)):
                    decays[mode, tick] = _decay(rates[mode], begin + _AHEAD_S[tick])
        for tick in range(len(values)):
            values[tick] = level + drift * (begin + _AHEAD_S[tick])
        for mode in range(len(rates)):
            depth = _depth(weights[curve, mode], rates[mode])
            for tick in range(len(values)):
                values[tick] += depth * decays[mode, tick]
        floor[curve] = values.min()
        passes |= floor[curve] < best[curve] - 1e-6
    return passes


@compiled
def _depth(weight: complex, rate: complex) -> float:
    return weight.real if rate.imag == 0 else -math.sqrt(weight.real**2 + weight.imag**2)


@compiled
def _decay(rate: complex, time: float) -> float:
    return math.exp(min(rate.real, 0) * time)


@compiled
def _search(
    polynomial: Array, weights: Complex, rates: Complex, begin: float, end: float, floor: Array, best: Array
) -> None:
    """Lower `best` to each curve's minimum between two times, unless its `floor` shows that there is no need."""
    speed = 0.5
    for rate in rates:
        speed = max(speed, abs(rate.imag), min(abs(rate.real), 30))
    steps = int(min(np.ceil((end - begin) * speed / _STEP) + 2, _MOST_STEPS))
    step, values = (end - begin) / steps, np.empty(steps + 1)
    real, imaginary = np.empty((len(rates), steps + 1)), np.empty((len(rates), steps + 1))
    for mode in range(len(rates)):
        wave, turn = cmath.exp(rates[mode] * begin), cmath.exp(rates[mode] * step)
        for tick in range(steps + 1):
            real[mode, tick], imaginary[mode, tick] = wave.real, wave.imag
            wave = wave * turn if abs(wave.real) + abs(wave.imag) > 1e-100 else 0j  # Denormal numbers are slow.
    for curve in range(len(best)):
        if floor[curve] >= best[curve] - 1e-6:
            continue
        c0, c1, c2 = polynomial[curve, 0], polynomial[curve, 1], polynomial[curve, 2]
        for tick in range(steps + 1):
            time = begin + step * tick
            values[tick] = c0 + time * (c1 + time * c2)
        for mode in range(len(rates)):
            weight = weights[curve, mode]
            for tick in range(steps + 1):
                values[tick] += weight.real * real[mode, tick] - weight.imag * imaginary[mode, tick]

        time = begin + step * _deepest(values)
        value, first, second = c0 + time * (c1 + time * c2), c1 + 2 * c2 * time, 2 * c2
        for mode in range(len(rates)):
            term = weights[curve, mode] * cmath.exp(rates[mode] * time)
            value += term.real
            first += (term * rates[mode]).real
            second += (term * rates[mode] * rates[mode]).real
        move = -first / max(second, 1e-30)
        if abs(move) < step / 2 and begin < time + move < end:
            value += first * move / 2
        best[curve] = min(best[curve], values[0], values[steps], value) if value == value else value


@compiled
def _deepest(values: Array) -> float:
    """Return the position of the lowest vertex of the parabolas through each three samples."""
    least, position = math.inf, 0.0
    for tick in range(1, len(values) - 1):
        left, middle, right = values[tick - 1], values[tick], values[tick + 1]
        if (middle <= left or tick == 1) and (middle <= right or tick == len(values) - 2):
            tilt, bend = (right - left) / 2, max(right + left - 2 * middle, 1e-30)
            shift = min(max(-tilt / bend, -1.0), 1.0)
            vertex = middle + shift * (tilt + shift * bend / 2)
            if vertex < least:
                least, position = vertex, tick + shift
    return position
