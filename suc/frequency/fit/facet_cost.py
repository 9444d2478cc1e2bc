"""What `facets` minimises, and its slope. It is compiled, so import it late."""

import numpy as np

from suc.arrays import Array
from suc.frequency.compiled import vectorised


@vectorised
def facet_cost(weights: Array, blocks: Array, kinds: Array, width: float, price: float) -> tuple[float, Array]:
    """Sum the loss that rows fail to secure at safe samples, and `price` times what they secure too much at the rest.

    `blocks` is by block, supply and sample; a block stays in the processor's cache. `kinds` is by block, kind (on the
    edge, not to be secured, to be secured) and sample, and is 0 or 1. Corners are rounded over `width`: in the minimum,
    each row has a share that fades with its distance from the tightest.
    """
    (rows, supplies), size, fade = weights.shape, blocks.shape[2], 3 / 16 / width
    total, slopes = 0.0, np.zeros((rows, supplies))
    values, shares, turns = np.empty((rows, size)), np.empty((rows, size)), np.empty((rows, size))
    least, mass, mean, pull, rest = np.empty(size), np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    for block in range(len(blocks)):
        for at in range(size):
            least[at], mass[at], mean[at], rest[at] = 1e30, 0.0, 0.0, 0.0
        for row in range(rows):
            for at in range(size):
                values[row, at] = 0.0
            for supply in range(supplies):
                weight = weights[row, supply]
                for at in range(size):
                    values[row, at] += weight * blocks[block, supply, at]
            for at in range(size):
                least[at] = min(least[at], values[row, at])
        for row in range(rows):
            for at in range(size):
                near = max(1 - (values[row, at] - least[at]) * fade, 0.0)
                square = near * near
                fourth = square * square
                power = fourth * fourth * fourth * square * near
                shares[row, at], turns[row, at] = power * near, 16 * fade * power
                mass[at] += power * near
                mean[at] += power * near * values[row, at]
        for at in range(size):
            inverse = 1 / mass[at]
            mean[at] *= inverse
            over, short = mean[at] - 1 + width, 1 - mean[at]
            rising, falling = min(max(over / width, 0.0), 1.0), min(max(short / width, 0.0), 1.0)
            edge, risky, safe = kinds[block, 0, at], price * kinds[block, 1, at], kinds[block, 2, at]
            total += edge * short + risky * rising * (over - rising * width / 2)
            total += safe * falling * (short - falling * width / 2)
            pull[at] = (risky * rising - safe * falling - edge) * inverse
        for row in range(rows):
            for at in range(size):
                rest[at] += turns[row, at] * (values[row, at] - mean[at])
        for row in range(rows):
            for at in range(size):
                # The shares are measured from the tightest row, so that row's value moves them all.
                tightest = rest[at] if values[row, at] == least[at] else 0.0
                rest[at] -= tightest
                own = shares[row, at] - turns[row, at] * (values[row, at] - mean[at])
                shares[row, at] = pull[at] * (own + tightest)
            for supply in range(supplies):
                slope = 0.0
                for at in range(size):
                    slope += shares[row, at] * blocks[block, supply, at]
                slopes[row, supply] += slope
    return total, slopes
