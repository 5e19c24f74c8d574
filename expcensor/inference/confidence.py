"""Comparisons from confidence draws, where the groups' bounds cannot be joined.

Each group's parameter is drawn from its confidence law, and each pair's difference or
log ratio is worked out in every draw. A pair's limit at normal score z is the Phi(z)
quantile of its draws, and T is a draw's largest score over the pairs. So every pair has
its own equal-tailed interval, all at one level.

The quantiles are tabulated from a separate set of draws. The table's error then moves
only the balance between the limits, and not their joint level.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from expcensor._types import Floats, Ints
from expcensor.inference.largest_scores import Scorer
from expcensor.inference.method import RADIUS_MARGIN, DrawingMethod, drawn_maxima
from expcensor.inference.pairs import Pairs
from expcensor.inference.parameter import Parameter
from expcensor.inference.question import open_ends
from expcensor.inference.statistics import Statistics

_NODES_PER_SCORE, _LARGEST_SCORE = 4, 8
_SCORES = np.linspace(
    -_LARGEST_SCORE, _LARGEST_SCORE, 2 * _LARGEST_SCORE * _NODES_PER_SCORE + 1
)
# A quantile with fewer draws beyond it is extrapolated instead.
_FEWEST_BEYOND = 10
_FEWEST_TABLE_DRAWS, _ENOUGH_FOR_MANY_PAIRS = 2000, 10_000
_VALUES_IN_MEMORY, _VALUES_PER_BATCH = 2**22, 2**18
_DRAWS_FOR_OWN_LIMITS = 200_000
# Draws are capped at the first, and so a limit past the second is open.
_LARGEST_LOG, _OPEN_BEYOND = 600, 1e250


@dataclass(frozen=True, eq=False)
class ConfidenceDraws(DrawingMethod[Statistics]):
    table: Floats | None = None
    """Each pair's quantiles at the nodes' scores."""

    general = universal = True

    @property
    def exact(self) -> bool:
        question = self.question
        return question.operation.relative and self.statistics.has_pivotal_ratios(
            question.parameter
        )

    @property
    def floor_tails(self) -> int:
        # Where a law has an atom, one tail may hold nothing. The other keeps its share.
        return 1 if self.question.one_sided else 2

    def with_table(self, table: Floats | None) -> ConfidenceDraws:
        return replace(self, table=table)

    def tabulate(self, n_draws: int, rng: np.random.Generator) -> Floats:
        first, second = self.pairs.first, self.pairs.second
        # A difference has the longer tails, and so the noisier quantiles.
        wanted = n_draws if self.question.operation.relative else 4 * n_draws
        size = min(wanted, max(_VALUES_IN_MEMORY // len(first), _ENOUGH_FOR_MANY_PAIRS))
        sides = self._side_draws(_affordable(size, self.pairs), rng)
        step = max(1, _VALUES_PER_BATCH // sides.shape[1])
        batches = (slice(start, start + step) for start in range(0, len(first), step))
        return np.vstack(
            [_quantiles(sides[first[x]] - sides[second[x]]) for x in batches]
        )

    def draw(self, n_draws: int, rng: np.random.Generator) -> Floats:
        maxima = self._drawn_maxima(n_draws, rng)
        if not self._ratios_set_a_floor:
            return maxima
        as_ratios = replace(self.question, compare="ratio", values=(1.0,))
        ratios = replace(self, question=as_ratios)
        ratios = ratios.with_table(ratios.tabulate(n_draws, rng))
        # Both are sorted, so this takes the larger radius at every level.
        return np.maximum(maxima, ratios._drawn_maxima(n_draws, rng))

    @property
    def _ratios_set_a_floor(self) -> bool:
        """Whether these are differences whose family of ratios would be exact.

        At any one radius, a difference excludes 0 just when its ratio excludes 1. So
        below the ratios' radius, equal groups would be found to differ too often.
        """
        return (
            not (self.question.operation.relative or self.pairs.has_averages)
            and len(self.pairs.first) > 1
            and self.statistics.has_pivotal_ratios(self.question.parameter)
        )

    def _drawn_maxima(self, n_draws: int, rng: np.random.Generator) -> Floats:
        scorer = Scorer(self.pairs.first, self.pairs.second, self._scores, self._within)
        batch = max(1, 4 * _VALUES_PER_BATCH // len(self.pairs.members))
        return drawn_maxima(
            lambda size: self._side_draws(size, rng),
            scorer.largest,
            n_draws,
            min(batch, 2**15),
        )

    def upper_limits(self, first: Ints, second: Ints, radius: Floats) -> Floats:
        limits = _limits(self._directed, self._rows(first, second), radius)
        limits = np.where(
            abs(limits) > _OPEN_BEYOND, np.copysign(np.inf, limits), limits
        )
        with np.errstate(over="ignore"):
            return np.exp(limits) if self.question.operation.relative else limits

    def touching(self, first: Ints, second: Ints, value: Floats) -> Floats:
        gaps = np.log(value) if self.question.operation.relative else value
        return (
            _least_scores(self._directed, self._rows(first, second), gaps)
            - RADIUS_MARGIN
        )

    def _side_draws(self, size: int, rng: np.random.Generator) -> Floats:
        logs = self.statistics.log_draws(self.question.parameter, size, rng)
        if self.question.operation.relative:
            return _weighted(self.pairs, logs.clip(-1e200, 1e200, out=logs))
        return _weighted(self.pairs, np.exp(np.minimum(logs, _LARGEST_LOG)))

    def _scores(self, pairs: Ints, gaps: Floats) -> Floats:
        """Return the radius at which each gap is within the limits asked for."""
        if self.question.one_sided:
            low = np.full(gaps.shape, self.question.alternative == "greater")
        else:
            low = gaps < self._directed[pairs, len(_SCORES) // 2]
        rows = pairs + low * len(self.pairs.first)
        # The margin keeps a gap within its own limit, where the table is very steep.
        return (
            _least_scores(self._directed, rows, np.where(low, -gaps, gaps))
            + RADIUS_MARGIN
        )

    def _within(self, score: float) -> tuple[Floats, Floats]:
        rows = np.arange(len(self._directed)).reshape(2, -1)
        high, mirrored = _limits(self._directed, rows, np.full(rows.shape, score))
        return open_ends(-mirrored, high, self.question.alternative)

    @cached_property
    def _directed(self) -> Floats:
        """The table, followed by that of each pair with its sides swapped."""
        assert self.table is not None
        return np.vstack([self.table, -self.table[:, ::-1]])

    def _rows(self, first: Ints, second: Ints) -> Ints:
        pairs, n_sides = self.pairs, len(self.pairs.sizes)
        keys = np.append(pairs.first, pairs.second) * n_sides + np.append(
            pairs.second, pairs.first
        )
        order = np.argsort(keys, kind="stable")
        return order[np.searchsorted(keys, first * n_sides + second, sorter=order)]


def geometric_limits(
    statistics: Statistics,
    pairs: Pairs,
    parameter: Parameter,
    alpha: float,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Return each side's own limits, as the geometric average of its groups."""
    logs = statistics.log_draws(
        parameter, _affordable(_DRAWS_FOR_OWN_LIMITS, pairs), rng
    )
    with np.errstate(over="ignore"):
        lower, upper = np.exp(
            np.quantile(_weighted(pairs, logs), [alpha / 2, 1 - alpha / 2], axis=1)
        )
    return lower, upper


def _affordable(n_draws: int, pairs: Pairs) -> int:
    """Return how many draws to hold in memory at once."""
    return max(
        _FEWEST_TABLE_DRAWS, min(n_draws, _VALUES_IN_MEMORY // len(pairs.members))
    )


def _weighted(pairs: Pairs, draws: Floats) -> Floats:
    """Turn a row a group into a row a side."""
    if not pairs.has_averages:
        return draws
    return pairs.summed(draws[pairs.members] * pairs.weights[:, None])


def _quantiles(gaps: Floats) -> Floats:
    """Return each row's quantiles at the nodes, sorting the row in place."""
    gaps.sort(axis=1)
    n_draws = gaps.shape[1]
    seen = _SCORES[abs(_SCORES) <= -special.ndtri(_FEWEST_BEYOND / n_draws)]
    places = special.ndtr(seen) * (n_draws + 1) - 1
    below = places.astype(int)
    inner = gaps[:, below] + (places - below) * (gaps[:, below + 1] - gaps[:, below])
    n_more = (len(_SCORES) - len(seen)) // 2
    lower = -_continued(-inner[:, ::-1], n_more)[:, ::-1]
    return np.hstack([lower, inner, _continued(inner, n_more)])


def _continued(rising: Floats, n_more: int) -> Floats:
    """Carry each row on, its steps growing as they did over its last two scores."""
    before, last = np.diff(rising[:, -1 - 2 * _NODES_PER_SCORE :: _NODES_PER_SCORE]).T[
        ..., None
    ]
    with np.errstate(all="ignore"):
        growth = np.fmin(np.fmax(last / before, 1), 1000)
    ahead = np.arange(1, n_more + 1) / _NODES_PER_SCORE
    rate = np.log(growth)
    steps = growth * ahead * special.exprel(rate * ahead) / special.exprel(rate)
    return rising[:, -1:] + last * steps


def _limits(table: Floats, rows: Ints, scores: Floats) -> Floats:
    places = (scores.clip(*_SCORES[[0, -1]]) - _SCORES[0]) * _NODES_PER_SCORE
    nodes = np.minimum(places.astype(int), len(_SCORES) - 2)
    below, above = table[rows, nodes], table[rows, nodes + 1]
    limits = below + (places - nodes) * (above - below)
    return np.where(abs(scores) > _LARGEST_SCORE, np.copysign(np.inf, scores), limits)


def _least_scores(table: Floats, rows: Ints, gaps: Floats) -> Floats:
    """Invert `_limits`: return the least score at which each limit reaches its gap."""
    starts = rows * len(_SCORES)
    places, step = starts.copy(), len(_SCORES) // 2
    # Bisect for the last node below the gap.
    while step:
        places += step * (table.take(places + step) < gaps)
        step //= 2
    below, above = table.take(places), table.take(places + 1)
    with np.errstate(all="ignore"):
        scores = (
            _SCORES[0]
            + (places - starts + (gaps - below) / (above - below)) / _NODES_PER_SCORE
        )
    return np.where(gaps > above, np.inf, np.where(gaps <= below, -np.inf, scores))
