"""Comparisons from confidence draws, where the groups' bounds cannot be joined.

Each group's parameter is drawn from its confidence law, and each pair's difference or
log ratio is worked out in every draw. A pair's limit at normal score z is the Phi(z)
quantile of its draws, and T is a draw's largest score over the pairs. So every pair has
its own equal-tailed interval, all at one level.

The quantiles are tabulated from a separate set of draws. The table's error then moves
only the balance between the limits, and not their joint level. See "Confidence draws"
in docs/methods.md.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from expcensor._types import Bools, Floats, Ints
from expcensor.inference.questions.contrasts import Contrasts
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.questions.question import open_ends
from expcensor.inference.simultaneous.intervals import (
    INVERSION_MARGIN,
    Draws,
    Intervals,
)
from expcensor.inference.simultaneous.largest_scores import Scorer
from expcensor.inference.simultaneous.quantile_tables import (
    NODES_PER_SCORE,
    least_scores,
    limits_at,
    medians,
    tabulated,
)
from expcensor.inference.statistics import Statistics
from expcensor.numerics.caching import cached_property
from expcensor.numerics.threads import drawn_in_batches, two_at_a_time

# Seeded. A table rests on as many draws as keep its values under the first number. But
# many pairs still get the second number of draws, and many groups the third.
_TABLE_DRAWS_IN_MEMORY, _ENOUGH_FOR_MANY_PAIRS, _FEWEST_TABLE_DRAWS = (
    2**22,
    10_000,
    2000,
)
# Seeded. A difference has the longer tails, so its table takes so many times the draws.
_MORE_FOR_DIFFERENCES = 4
# Seeded.
_DRAWS_FOR_OWN_LIMITS = 200_000
_GAPS_PER_BATCH = 2**18
# Draws are squeezed past the first, and so a limit past the second is open.
_LARGEST_LOG, _OPEN_BEYOND = 600, 1e250
# At the default draws, the score of a limit differs by about this between two seeds.
_SCORE_BETWEEN_SEEDS = 0.03
_TINY = np.finfo(float).tiny


@dataclass(frozen=True, eq=False)
class ConfidenceDraws(Intervals[Statistics]):
    """Limits that are read from a table of quantiles of each pair's draws.

    A pair's *gap* is its difference, or the log of its ratio.
    """

    table: Floats | None = None
    """The quantiles of the gaps, in the shape (rows, scores).

    There is a row for each pair, and then one for each of `_closed`.
    """
    as_floor: bool = False
    """Whether a ratio of survivals stands for one of cumulative hazards."""

    @property
    def draws(self) -> bool:
        return True

    @property
    def exact(self) -> bool:
        pivotal = self.statistics.has_pivotal_ratios(self.question.parameter)
        return pivotal and self.question.operation.relative and not self._sums_lives

    @property
    def floor_tails(self) -> int:
        # Where a law has an atom, one tail may hold nothing. The other keeps its share.
        return 1 if self.question.one_sided else 2

    def with_table(self, table: Floats | None) -> ConfidenceDraws:
        return replace(self, table=table)

    def draw(self, n_draws: int, rng: np.random.Generator) -> Draws:
        wanted = (
            n_draws
            if self.question.operation.relative or not self.statistics.has_long_tails
            else _MORE_FOR_DIFFERENCES * n_draws
        )
        table = self.tabulate(wanted, rng)
        return Draws(self.with_table(table).draw_maxima(n_draws, rng), table)

    def draw_maxima(self, n_draws: int, rng: np.random.Generator) -> Floats:
        """Return the sorted draws of T, raised to those on the log scale if need be."""

        def largest(size: int, rng: np.random.Generator) -> Floats:
            return self._largest_scores(self._side_draws(size, rng), rng)

        maxima = drawn_in_batches(largest, n_draws, len(self.pairs.members), rng)
        maxima.sort()
        if self.as_floor or (floor := _on_log_scale(self.contrasts)) is None:
            return maxima
        floor = floor.with_table(floor.tabulate(n_draws, rng))
        # Both are sorted, so this takes the larger critical value at every level.
        return np.maximum(maxima, floor.draw_maxima(n_draws, rng))

    def upper_limits(self, first: Ints, second: Ints, critical: Floats) -> Floats:
        limits = limits_at(self._directed, self._rows(first, second), critical)
        if self.question.operation.relative:
            return _ratios(limits)
        floored = np.maximum(limits, -_OPEN_BEYOND)
        return np.where(limits > _OPEN_BEYOND, np.inf, floored)

    def invert_test(self, first: Ints, second: Ints, value: Floats) -> Floats:
        gaps = np.log(value) if self.question.operation.relative else value
        rows = self._rows(first, second)
        return least_scores(self._directed, rows, gaps) - INVERSION_MARGIN

    def closes(self, first: Ints, second: Ints) -> Bools:
        return self._rows(first, second) >= 2 * len(self.pairs.first)

    def is_unsteady(self, critical: float) -> bool:
        if self.question.operation.relative or self.question.parameter.t is not None:
            return False
        second, first = self.question.directed(self.pairs)
        # A limit that would need a missing bound is open, whatever the seed.
        closed = ~self.contrasts.needs_open_side(first, second)
        first, second = first[closed], second[closed]
        centres, limits, moved = (
            self.upper_limits(first, second, np.full(len(first), score))
            for score in (0, critical, critical + _SCORE_BETWEEN_SEEDS)
        )
        with np.errstate(invalid="ignore"):
            return bool((moved - limits > abs(limits - centres) / 10).any())

    def tabulate(self, n_draws: int, rng: np.random.Generator) -> Floats:
        """Draw the gaps, and return their quantiles as `table` holds them."""
        first, second = self.pairs.first, self.pairs.second
        size = min(
            n_draws, max(_TABLE_DRAWS_IN_MEMORY // len(first), _ENOUGH_FOR_MANY_PAIRS)
        )
        size = _affordable(size, self.pairs)
        sides = drawn_in_batches(self._side_draws, size, len(self.pairs.members), rng)
        ones, others = self._closed
        if len(ones):
            # Two more sides stand at the ends, in place of those that lack a bound.
            no_lower, no_upper = self.contrasts.open_sides
            first = np.append(first, np.where(no_upper[ones], -1, ones))
            second = np.append(second, np.where(no_lower[others], -2, others))
            sides = np.vstack([sides, np.outer(self._ends, np.ones(size))])
        step = max(1, _GAPS_PER_BATCH // size)
        batches = [slice(start, start + step) for start in range(0, len(first), step)]

        def rows(pairs: slice) -> Floats:
            return self._tabulated(sides[first[pairs]] - sides[second[pairs]])

        return np.vstack(two_at_a_time(rows, batches))

    def _tabulated(self, gaps: Floats) -> Floats:
        """Turn `gaps` in the shape (pairs, draws) into rows of the table."""
        return tabulated(gaps, NODES_PER_SCORE)

    def _largest_scores(self, sides: Floats, rng: np.random.Generator) -> Floats:
        """Return each draw's T, from `_side_draws`."""
        directed = self._directed[: 2 * len(self.pairs.first)]
        return _scorer(self.contrasts, directed).largest(sides)

    def _side_draws(self, size: int, rng: np.random.Generator) -> Floats:
        """Return draws whose differences are the gaps, in the shape (sides, draws).

        They are the parameter itself for a difference, and its log for a ratio.
        """
        logs = self.statistics.log_draws(self.question.parameter, size, rng)
        if not self.question.operation.relative:
            values = np.expm1(logs) if self._near_certain else _exp_in_order(logs)
            return _weighted(self.pairs, values)
        if self._sums_lives:
            return np.log(_weighted(self.pairs, _exp_in_order(logs)) + _TINY)
        logs = _weighted(self.pairs, logs.clip(-1e200, 1e200, out=logs))
        if self.as_floor and self.question.parameter.t is not None:
            return -np.log(np.maximum(-logs, _TINY))
        return logs

    @property
    def _sums_lives(self) -> bool:
        """Whether its sides are arithmetic averages."""
        return self.pairs.has_averages and not self.question.geometric

    @cached_property
    def _near_certain(self) -> bool:
        """Whether survivals are drawn less 1, lest they all round to it."""
        survival = self.question.parameter.t is not None
        return survival and self.contrasts.group_estimates.values.min() > 1 - 1e-6

    @property
    def _ends(self) -> tuple[float, float]:
        """The least and the most that a side can be, as `_side_draws` has it."""
        survival = self.question.parameter.t is not None
        if self.question.operation.relative:
            return -np.inf, 0 if survival else np.inf
        return (-1, 0) if self._near_certain else (0, 1 if survival else np.inf)

    @cached_property
    def _closed(self) -> tuple[Ints, Ints]:
        """The pairs, either way round, in which an end stands for a lacking bound.

        With no failure, a group's life has no upper bound, but its survival has: 1.
        """
        first, second = self.pairs.both_ways
        (no_lower, no_upper), (low, high) = self.contrasts.open_sides, self._ends
        endless = (no_upper[first] & np.isinf(high)) | (
            no_lower[second] & np.isinf(low)
        )
        closed = self.contrasts.needs_open_side(first, second) & ~endless
        return first[closed], second[closed]

    @cached_property
    def _directed(self) -> Floats:
        """The table with a row for each pair, each pair swapped, and each of `_closed`.

        A lower limit is then the upper limit of the swapped pair, mirrored.
        """
        assert self.table is not None
        pairs, closed = np.split(self.table, [len(self.pairs.first)])
        return np.vstack([pairs, -pairs[:, ::-1], closed])

    def _rows(self, first: Ints, second: Ints) -> Ints:
        """Return where each of these pairs stands in `_directed`."""
        keys, order = self._keys
        # A closed pair stands twice, and its later row is the one that counts.
        wanted = first * len(self.pairs.sizes) + second
        return order[keys.searchsorted(wanted, "right", sorter=order) - 1]

    @cached_property
    def _keys(self) -> tuple[Ints, Ints]:
        """A number for each row of `_directed`, and the order that sorts them."""
        ones, others = map(np.append, self.pairs.both_ways, self._closed)
        keys = (ones * len(self.pairs.sizes) + others)[: len(self._directed)]
        return keys, np.argsort(keys, kind="stable")


def _on_log_scale(contrasts: Contrasts[Statistics]) -> ConfidenceDraws | None:
    """Return the same pairs as ratios of lives or of cumulative hazards, as a floor.

    At any one critical value, two groups are found to differ on every scale or on none.
    But on a skewed scale, one group's long tail takes all its pairs with it, and so
    makes the critical value too small. On this one it is often exact, or else nearer.
    """
    question, pairs = contrasts.question, contrasts.pairs
    already = question.operation.relative and question.parameter.t is None
    if already or pairs.has_averages or len(pairs.first) == 1:
        return None
    if not contrasts.statistics.has_long_tails:
        return None
    as_ratios = replace(question, compare="ratio", values=(1.0,))
    return ConfidenceDraws(replace(contrasts, question=as_ratios), as_floor=True)


def _scorer(contrasts: Contrasts[Statistics], directed: Floats) -> Scorer:
    """Return what finds each draw's largest score, from a `_directed` table."""
    pairs, question = contrasts.pairs, contrasts.question

    def scores(rows: Ints, gaps: Floats) -> Floats:
        """Return the critical value at which each gap is within the limits."""
        if question.one_sided:
            low = np.full(gaps.shape, question.alternative == "greater")
        else:
            low = gaps < medians(directed)[rows]
        rows = rows + low * len(pairs.first)
        # The margin keeps a gap within its own limit, where the table is very steep.
        return least_scores(directed, rows, gaps * (1 - 2 * low)) + INVERSION_MARGIN

    def limits(score: float) -> tuple[Floats, Floats]:
        rows = np.arange(len(directed)).reshape(2, -1)
        high, mirrored = limits_at(directed, rows, np.full(rows.shape, score))
        return open_ends(-mirrored, high, question.alternative)

    return Scorer(pairs.first, pairs.second, scores, limits)


def _ratios(logs: Floats) -> Floats:
    """Exponentiate, keeping off 1 all that is off it, as the p-values do."""
    with np.errstate(over="ignore"):
        ratios = np.exp(logs)
    return np.where(ratios == 1, 1 + np.sign(logs) * np.finfo(float).eps, ratios)


def _exp_in_order(logs: Floats) -> Floats:
    """Exponentiate, squeezing what would overflow so that its order is kept."""
    values = np.exp(np.minimum(logs, _LARGEST_LOG))
    if logs.max() > _LARGEST_LOG:
        values *= 1 + np.log1p((logs - _LARGEST_LOG).clip(0, 1e300))
    return values


def drawn_side_limits(
    contrasts: Contrasts[Statistics], alpha: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return each side's own limits, as percentiles of its average's draws."""
    pairs, question = contrasts.pairs, contrasts.question
    size = _affordable(_DRAWS_FOR_OWN_LIMITS, pairs)
    logs = contrasts.statistics.log_draws(question.parameter, size, rng)
    sides = _weighted(pairs, logs if question.geometric else _exp_in_order(logs))
    limits = np.quantile(sides, [alpha / 2, 1 - alpha / 2], axis=1)
    with np.errstate(over="ignore"):
        lower, upper = np.exp(limits) if question.geometric else limits
    return lower, upper


def _affordable(n_draws: int, pairs: Pairs) -> int:
    """Return how many draws to hold in memory at once."""
    room = _TABLE_DRAWS_IN_MEMORY // len(pairs.members)
    return max(_FEWEST_TABLE_DRAWS, min(n_draws, room))


def _weighted(pairs: Pairs, draws: Floats) -> Floats:
    """Sum each side's weighted groups, turning (groups, draws) into (sides, draws)."""
    if not pairs.has_averages:
        return draws
    return pairs.summed(draws[pairs.members] * pairs.weights[:, None])
