"""The pair that misses by most, in each of many draws.

Arrays have a first axis of sides. A pair's statistic is the signed square of its
error, over the first side's `down` variance joined with the second's `up`.
"""

from collections.abc import Callable

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.pairs import Pairs
from expcensor.inference.question import Question

# Temporaries of this many values stay in the processor's cache.
CACHE_VALUES = 2**14
# From this length on, a loop over rows beats copying many rows at once.
_LONG_ROW = 1000
# With this many sides, ruling most pairs out beats working them all out.
_MANY_SIDES = 12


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


def can_rule_out(pairs: Pairs, question: Question) -> bool:
    """Whether `worst_of_all_pairs` serves this family, and pays."""
    many = len(pairs.sizes) >= _MANY_SIDES
    return many and pairs.complete and not question.one_sided


def worst_of_all_pairs(
    errors: Floats, down: Floats, up: Floats
) -> tuple[Floats, Ints, Ints]:
    """Return each draw's largest square over every ordered pair, and its two sides.

    By Cauchy-Schwarz, a pair's square is at most the sum of its sides' own. So once
    one large square is known, only a few sides at each extreme can beat it.
    """
    every, low = np.arange(errors.shape[1]), errors * np.abs(errors)
    high = low / down
    low = high if down is up else low / up
    largest, worst = np.zeros(len(every)), np.zeros((2, len(every)), int)

    def try_partners(sides: Ints, draws: Ints, end: int) -> None:
        """Work out all the pairs that have these sides at that `end`."""
        own, others = (up, down) if end else (down, up)
        rest = [x if draws is every else x.take(draws, 1) for x in (errors, others)]
        gaps = errors[sides, draws] - rest[0]
        squares = _square(gaps, rest[1] + own[sides, draws])
        partners = squares.argmin(axis=0) if end else squares.argmax(axis=0)
        found = np.abs(squares[partners, np.arange(len(draws))])
        np.maximum.at(largest, draws, found)
        won = np.flatnonzero(found == largest[draws])
        worst[end, draws[won]], worst[1 - end, draws[won]] = sides[won], partners[won]

    for end, sides in enumerate((high.argmax(axis=0), low.argmin(axis=0))):
        try_partners(sides, every, end)
        (high, low)[end][sides, every] = 0
    # The margin covers rounding.
    known = largest * (1 - 1e-12)
    least_high, least_low = known + low.min(axis=0), known - high.max(axis=0)
    # A better pair needs both a high and a low side, so try the rarer kind alone.
    by_highs = least_high > least_low
    least = np.maximum(least_high, least_low)
    least[least <= 0] = -np.inf
    highs = high >= np.where(by_highs, least, np.inf)
    lows = low <= np.where(by_highs, -np.inf, -least)
    step = CACHE_VALUES // len(errors) + 1
    for end, marked in enumerate((highs, lows)):
        sides, draws = np.divmod(np.flatnonzero(marked), len(every))
        for start in range(0, len(draws), step):
            try_partners(sides[start : start + step], draws[start : start + step], end)
    return largest, worst[0], worst[1]


def signed_root(squares: Floats) -> Floats:
    return np.copysign(np.sqrt(np.abs(squares)), squares)


def _squares(
    first: Ints, second: Ints, errors: Floats, down: Floats, up: Floats
) -> Floats:
    return _square(errors[first] - errors[second], down[first] + up[second])


def _square(gaps: Floats, variances: Floats) -> Floats:
    """Overwrite `gaps` with their signed squares over `variances`."""
    gaps *= np.abs(gaps)
    gaps /= variances
    return gaps
