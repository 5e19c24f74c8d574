"""The pair that misses by most, in each of many draws.

Arrays have a first axis of sides. A pair's statistic is the signed square of its
error, over the first side's `down` variance joined with the second's `up`.
"""

from collections.abc import Callable

import numpy as np

from expcensor._types import Floats, Ints

# Temporaries of this many values stay in the processor's cache.
CACHE_VALUES = 2**14
# From this length on, a loop over rows beats copying many rows at once.
_LONG_ROW = 1000


def largest_over_pairs(
    statistic: Callable[[int | slice], Floats], n_pairs: int, size: int
) -> Floats:
    """Return the largest `statistic(pairs)`, which has `size` values a pair."""
    largest = statistic(0)
    if size >= _LONG_ROW:
        for pair in range(1, n_pairs):
            np.maximum(largest, statistic(pair), out=largest)
        return largest
    step = CACHE_VALUES // size
    for start in range(1, n_pairs, step):
        some = statistic(slice(start, start + step))
        np.maximum(largest, some.max(axis=0), out=largest)
    return largest


def largest_squares(
    first: Ints, second: Ints, errors: Floats, down: Floats, up: Floats
) -> Floats:
    def statistic(pairs: int | slice) -> Floats:
        return _squares(first[pairs], second[pairs], errors, down, up)

    return largest_over_pairs(statistic, len(first), errors[0].size)


def worst_pairs(
    first: Ints, second: Ints, errors: Floats, down: Floats, up: Floats
) -> tuple[Ints, Ints]:
    """Return the two sides of each draw's worst pair."""
    worst = np.empty(errors.shape[1], int)
    step = max(1, 4 * CACHE_VALUES // len(first))
    for start in range(0, len(worst), step):
        some = (x[:, start : start + step] for x in (errors, down, up))
        worst[start : start + step] = _squares(first, second, *some).argmax(axis=0)
    return first[worst], second[worst]


def signed_root(squares: Floats) -> Floats:
    return np.copysign(np.sqrt(np.abs(squares)), squares)


def _squares(
    first: Ints, second: Ints, errors: Floats, down: Floats, up: Floats
) -> Floats:
    t = errors[first] - errors[second]
    t *= np.abs(t)
    t /= down[first] + up[second]
    return t
