"""The pair that misses by most, in each of many draws.

Arrays have a first axis of sides. How far the ordered pair (i, j) misses is its

    square = gap * abs(gap) / (down[i] + up[j]),   where gap = errors[i] - errors[j],

and `down` and `up` are each side's squared reaches, or else its variance twice.
`largest_squares` and `worst_pairs` work out every pair that they are given, in
batches that suit the cache. `worst_of_all_pairs` gives the same answer for a family
of all pairs, and works out only a few of them.
"""

from collections.abc import Callable

import numpy as np

from expcensor._types import Bools, Floats, Ints
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.questions.question import Question

# Temporaries of this many values stay in the processor's cache.
CACHE_VALUES = 2**14
# From this length on, a loop over rows beats copying many rows at once.
_LONG_ROW = 1000
# With this many sides, ruling most pairs out beats working them all out.
_MANY_SIDES = 12
_FIRST, _SECOND = range(2)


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

    A side's alone square is what it would have against a side with no error and no
    reach: `high` as a first side, and `low`, with its sign, as a second. By
    Cauchy-Schwarz, the square of (i, j) is at most high[i] - low[j]. So the most
    extreme side at each end is tried with every partner, and then only the few
    others that could still beat the best found.
    """
    signed = errors * np.abs(errors)
    high = signed / down
    low = high if down is up else signed / up
    best = _BestPairs(errors, down, up)
    extremes = (_FIRST, high, high.argmax(axis=0)), (_SECOND, low, low.argmin(axis=0))
    for place, alone, sides in extremes:
        best.try_partners(sides, best.every_draw, place)
        alone[sides, best.every_draw] = 0
    step = CACHE_VALUES // len(errors) + 1
    for place, marked in enumerate(_contenders(high, low, best.squares)):
        sides, draws = np.divmod(np.flatnonzero(marked), errors.shape[1])
        for start in range(0, len(draws), step):
            some = slice(start, start + step)
            best.try_partners(sides[some], draws[some], place)
    return best.squares, best.sides[_FIRST], best.sides[_SECOND]


class _BestPairs:
    """The largest square found so far in each draw, and the sides that gave it."""

    def __init__(self, errors: Floats, down: Floats, up: Floats) -> None:
        self._errors, self._reaches = errors, (down, up)
        self.every_draw = np.arange(errors.shape[1])
        self.squares = np.zeros(errors.shape[1])
        self.sides = np.zeros((2, errors.shape[1]), int)

    def try_partners(self, sides: Ints, draws: Ints, place: int) -> None:
        """Work out all the pairs that have these sides, one a draw, in that `place`."""
        errors = self._errors
        alone = self._reaches[place]
        others = self._reaches[1 - place]
        error = errors[sides, draws]
        if draws is not self.every_draw:
            errors, others = errors.take(draws, 1), others.take(draws, 1)
        squares = _square(error - errors, others + alone[sides, draws])
        # For a second side these gaps run the other way.
        partners = (
            squares.argmin(axis=0) if place == _SECOND else squares.argmax(axis=0)
        )
        found = np.abs(squares[partners, np.arange(len(draws))])
        np.maximum.at(self.squares, draws, found)
        won = np.flatnonzero(found == self.squares[draws])
        self.sides[place, draws[won]] = sides[won]
        self.sides[1 - place, draws[won]] = partners[won]


def _contenders(high: Floats, low: Floats, to_beat: Floats) -> tuple[Bools, Bools]:
    """Mark the first sides, and the second sides, that may be in a better pair."""
    # The margin covers rounding.
    to_beat = to_beat * (1 - 1e-12)
    high_needed, low_needed = to_beat + low.min(axis=0), to_beat - high.max(axis=0)
    # A better pair has one of each kind, so it is enough to try the rarer.
    by_highs = high_needed > low_needed
    needed = np.maximum(high_needed, low_needed)
    needed[needed <= 0] = -np.inf
    highs = high >= np.where(by_highs, needed, np.inf)
    lows = low <= np.where(by_highs, -np.inf, -needed)
    return highs, lows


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
