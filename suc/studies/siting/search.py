"""Search a grid for its cheapest point, when every point costs a run.

It is a pattern search, led by a radial-basis surface through the costs found so far, after Gutmann, "A Radial Basis
Function Method for Global Optimization". The surface only chooses what to try: every comparison is of real costs.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, permutations, product

import numpy as np
from scipy.interpolate import RBFInterpolator

from suc.arrays import Array
from suc.studies.siting.study import Mix

_LEVELS = 6
"""A fine grid is first searched in about so many strides. A value curve has about as many."""
_BATCH = 2
"""Tried at once while the surface leads. It does not follow the workers, so that the answer does not."""
_PATIENCE = 2
"""Batches in a row that may find nothing cheaper, before the neighbours are tried in turn."""


def search(steps: Sequence[int], costs_of: Callable[[list[Mix]], list[float]]) -> dict[Mix, float]:
    """Return the cost of each point tried, from 0 to `steps` along each axis.

    All the `neighbours` of the cheapest are among them, and its `curve` along each axis.
    """
    costs: dict[Mix, float] = {}

    def untried(mixes: Iterable[Mix]) -> list[Mix]:
        return [mix for mix in dict.fromkeys(mixes) if mix not in costs]

    stride, middle = [-(-count // _LEVELS) for count in steps], tuple(count // 2 for count in steps)
    wide = [max(1, round(count / 3)) for count in steps]
    batch, misses = untried([middle, *_moved(middle, _singles(len(steps)), wide, steps)]), 0
    while batch:
        before = min(costs.values(), default=np.inf)
        costs |= dict(zip(batch, costs_of(batch), strict=True))
        best, batch = cheapest(costs), []
        misses = 0 if costs[best] < before else misses + 1
        surface = _surface(costs, steps)
        while not batch:
            if misses < _PATIENCE:
                around = untried(_moved(best, _around(len(steps)), stride, steps))
                batch = _lowest(around, surface, costs[best])[:_BATCH]
            batch = batch or _lowest(untried(neighbours(best, steps, stride)), surface, np.inf)[: 2 * _BATCH]
            if batch or max(stride) == 1:
                break
            stride, misses = [-(-length // 2) for length in stride], 0
        batch = batch or untried(mix for axis in range(len(steps)) for mix in curve(best, axis, steps))
    return costs


def cheapest(costs: dict[Mix, float]) -> Mix:
    """Of equal costs, take the mix that builds least."""
    return min(costs, key=lambda mix: (costs[mix], sum(mix), mix))


def neighbours(mix: Mix, steps: Sequence[int], stride: Sequence[int] | None = None) -> list[Mix]:
    """Return the mixes with a stride more or less of one candidate, or with a stride of one swapped for another's."""
    unit = np.eye(len(mix), dtype=int)
    swaps = [more - less for more, less in permutations(unit, 2)]
    return _moved(mix, [*_singles(len(mix)), *swaps], stride or [1] * len(mix), steps)


def curve(mix: Mix, axis: int, steps: Sequence[int]) -> list[Mix]:
    """Return mixes over the whole range of one candidate, with the others as they are."""
    levels = np.unique(np.linspace(0, steps[axis], _LEVELS + 1).round().astype(int)).tolist()
    return [(*mix[:axis], level, *mix[axis + 1 :]) for level in levels]


def _singles(count: int) -> list[Array]:
    return [sign * unit for unit in np.eye(count) for sign in (-1, 1)]


def _around(count: int) -> list[Array]:
    """Return the moves of up to two strides in up to three candidates."""
    unit, together = np.eye(count), min(3, count)
    sizes = np.array(list(product(range(-2, 3), repeat=together)))
    return [move for axes in combinations(range(count), together) for move in sizes @ unit[list(axes)]]


def _moved(mix: Mix, moves: Sequence[Array], stride: Sequence[int], steps: Sequence[int]) -> list[Mix]:
    """A move that would leave the grid stops at its edge."""
    return list(map(tuple, np.clip(mix + np.multiply(moves, stride), 0, steps).astype(int).tolist()))


def _surface(costs: dict[Mix, float], steps: Sequence[int]) -> Callable[[list[Mix]], Array]:
    """Costs far above the rest, which come from penalties, are capped so that they do not bend the whole surface."""
    values = np.array(list(costs.values()))
    capped = np.minimum(values, 3 * np.median(values) - 2 * values.min())
    through = RBFInterpolator(np.divide(list(costs), steps), capped, kernel="cubic")
    return lambda mixes: through(np.divide(mixes, steps))


def _lowest(mixes: list[Mix], surface: Callable[[list[Mix]], Array], below: float) -> list[Mix]:
    expected = surface(mixes) if mixes else np.zeros(0)
    return [mixes[at] for at in np.argsort(expected, kind="stable") if expected[at] < below]
