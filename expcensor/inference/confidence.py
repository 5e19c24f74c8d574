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

import numpy as np

from expcensor._types import Bools, Floats, Ints
from expcensor.inference.largest_scores import Scorer
from expcensor.inference.method import RADIUS_MARGIN, DrawingMethod
from expcensor.inference.pairs import Pairs
from expcensor.inference.parameter import Parameter
from expcensor.inference.quantile_tables import (
    least_scores,
    limits_at,
    medians,
    tabulated,
)
from expcensor.inference.question import open_ends
from expcensor.inference.statistics import Statistics
from expcensor.inference.threads import drawn_in_batches, two_at_a_time
from expcensor.numerics.caching import cached_property

_FEWEST_TABLE_DRAWS, _ENOUGH_FOR_MANY_PAIRS = 2000, 10_000
_VALUES_IN_MEMORY, _VALUES_PER_BATCH = 2**22, 2**18
_DRAWS_FOR_OWN_LIMITS = 200_000
# Draws are squeezed past the first, and so a limit past the second is open.
_LARGEST_LOG, _OPEN_BEYOND = 600, 1e250
# At the default draws, the score of a limit differs by about this between two seeds.
_SCORE_BETWEEN_SEEDS = 0.03


@dataclass(frozen=True, eq=False)
class ConfidenceDraws(DrawingMethod[Statistics]):
    table: Floats | None = None
    """Each pair's quantiles at the nodes' scores, and then those of `_capped`."""

    general = universal = True

    @property
    def exact(self) -> bool:
        pivotal = self.statistics.has_pivotal_ratios(self.question.parameter)
        return pivotal and self.question.operation.relative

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
        size = _affordable(size, self.pairs)
        sides = drawn_in_batches(self.side_draws, size, len(self.pairs.members), rng)
        step = max(1, _VALUES_PER_BATCH // sides.shape[1])
        batches = [slice(start, start + step) for start in range(0, len(first), step)]

        def rows(pairs: slice) -> Floats:
            return tabulated(sides[first[pairs]] - sides[second[pairs]])

        table = two_at_a_time(rows, batches)
        _, others = self._capped
        return np.vstack(
            [*table, *(tabulated(self._certainty - sides[[x]]) for x in others)]
        )

    def draw(self, n_draws: int, rng: np.random.Generator) -> Floats:
        maxima = self.own_maxima(n_draws, rng)
        if not self._needs_a_floor:
            return maxima
        as_ratios = replace(self.question, compare="ratio", values=(1.0,))
        asked = self.statistics, self.pairs, as_ratios, self.estimator, self.variance
        floor: ConfidenceDraws = _OnLogScale(*asked)
        floor = floor.with_table(floor.tabulate(n_draws, rng))
        # Both are sorted, so this takes the larger radius at every level.
        return np.maximum(maxima, floor.own_maxima(n_draws, rng))

    def own_maxima(self, n_draws: int, rng: np.random.Generator) -> Floats:
        """Return the sorted draws of T, before any floor."""
        scorer = Scorer(self.pairs.first, self.pairs.second, self._scores, self._within)

        def largest(size: int, rng: np.random.Generator) -> Floats:
            return scorer.largest(self.side_draws(size, rng))

        maxima = drawn_in_batches(largest, n_draws, len(self.pairs.members), rng)
        maxima.sort()
        return maxima

    def upper_limits(self, first: Ints, second: Ints, radius: Floats) -> Floats:
        limits = limits_at(self._directed, self._rows(first, second), radius)
        if self.question.operation.relative:
            return _ratios(limits)
        return np.where(
            limits > _OPEN_BEYOND, np.inf, np.maximum(limits, -_OPEN_BEYOND)
        )

    def is_open(self, first: Ints, second: Ints, unbounded: Bools) -> Bools:
        if self.question.parameter.t is None:
            return unbounded[first]
        assert self.table is not None
        return unbounded[first] & (len(self.table) == len(self.pairs.first))

    def touching(self, first: Ints, second: Ints, value: Floats) -> Floats:
        gaps = np.log(value) if self.question.operation.relative else value
        rows = self._rows(first, second)
        return least_scores(self._directed, rows, gaps) - RADIUS_MARGIN

    def is_unsteady(self, radius: float) -> bool:
        if self.question.operation.relative or self.question.parameter.t is not None:
            return False
        second, first = self.question.directed(self.pairs)
        # A limit that would need a missing upper bound is open, whatever the seed.
        closed = ~self.pairs.holding(self.statistics.unbounded)[first]
        first, second = first[closed], second[closed]
        centres, limits, moved = (
            self.upper_limits(first, second, np.full(len(first), score))
            for score in (0, radius, radius + _SCORE_BETWEEN_SEEDS)
        )
        with np.errstate(invalid="ignore"):
            return bool((moved - limits > abs(limits - centres) / 10).any())

    @property
    def _needs_a_floor(self) -> bool:
        """Whether it is a family of single groups that `_OnLogScale` would change."""
        question, pairs = self.question, self.pairs
        on_log_scale = question.operation.relative and question.parameter.t is None
        return len(pairs.first) > 1 and not (on_log_scale or pairs.has_averages)

    def side_draws(self, size: int, rng: np.random.Generator) -> Floats:
        logs = self.statistics.log_draws(self.question.parameter, size, rng)
        if self.question.operation.relative:
            return _weighted(self.pairs, logs.clip(-1e200, 1e200, out=logs))
        if self._near_certain:
            return _weighted(self.pairs, np.expm1(logs))
        return _weighted(self.pairs, _exp_in_order(logs))

    @cached_property
    def _near_certain(self) -> bool:
        """Whether survivals are drawn less 1, lest they all round to it."""
        survival = self.question.parameter.t is not None
        return survival and self.group_estimates.values.min() > 1 - 1e-6

    @property
    def _certainty(self) -> float:
        """A survival of 1, as `side_draws` has it."""
        return 0.0 if self.question.operation.relative or self._near_certain else 1.0

    @cached_property
    def _capped(self) -> tuple[Ints, Ints]:
        """The pairs, either way round, whose first side's survival is taken as 1.

        With no failure its life has no upper bound, but its survival has.
        """
        first, second = self._both_ways
        unfailed = self.pairs.holding(self.statistics.unbounded)[first]
        capped = unfailed & (self.question.parameter.t is not None)
        return first[capped], second[capped]

    @property
    def _both_ways(self) -> tuple[Ints, Ints]:
        first, second = self.pairs.first, self.pairs.second
        return np.append(first, second), np.append(second, first)

    def _scores(self, pairs: Ints, gaps: Floats) -> Floats:
        """Return the radius at which each gap is within the limits asked for."""
        if self.question.one_sided:
            low = np.full(gaps.shape, self.question.alternative == "greater")
        else:
            low = gaps < medians(self._directed)[pairs]
        rows = pairs + low * len(self.pairs.first)
        # The margin keeps a gap within its own limit, where the table is very steep.
        return least_scores(self._directed, rows, gaps * (1 - 2 * low)) + RADIUS_MARGIN

    def _within(self, score: float) -> tuple[Floats, Floats]:
        rows = np.arange(2 * len(self.pairs.first)).reshape(2, -1)
        high, mirrored = limits_at(self._directed, rows, np.full(rows.shape, score))
        return open_ends(-mirrored, high, self.question.alternative)

    @cached_property
    def _directed(self) -> Floats:
        """The rows of the pairs, of the same swapped, and of `_capped`."""
        assert self.table is not None
        pairs, capped = np.split(self.table, [len(self.pairs.first)])
        return np.vstack([pairs, -pairs[:, ::-1], capped])

    def _rows(self, first: Ints, second: Ints) -> Ints:
        """Return where each of these pairs stands in `_directed`."""
        ones, others = map(np.append, self._both_ways, self._capped)
        n_sides = len(self.pairs.sizes)
        keys = (ones * n_sides + others)[: len(self._directed)]
        order = np.argsort(keys, kind="stable")
        # A capped pair stands twice, and its later row is the one that counts.
        wanted = first * n_sides + second
        return order[np.searchsorted(keys, wanted, "right", sorter=order) - 1]


class _OnLogScale(ConfidenceDraws):
    """The same pairs as ratios of lives or of cumulative hazards, to floor the radius.

    At any one radius, two groups are found to differ on every scale or on none. But on
    a skewed scale, one group's long tail takes all its pairs with it, and so makes the
    radius too small. On this one the radius is often exact, and otherwise nearer.
    """

    def side_draws(self, size: int, rng: np.random.Generator) -> Floats:
        logs = super().side_draws(size, rng)
        if self.question.parameter.t is None:
            return logs
        return -np.log(np.maximum(-logs, np.finfo(float).tiny))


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


def geometric_limits(
    statistics: Statistics,
    pairs: Pairs,
    parameter: Parameter,
    alpha: float,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Return each side's own limits, as the geometric average of its groups."""
    size = _affordable(_DRAWS_FOR_OWN_LIMITS, pairs)
    logs = _weighted(pairs, statistics.log_draws(parameter, size, rng))
    with np.errstate(over="ignore"):
        lower, upper = np.exp(np.quantile(logs, [alpha / 2, 1 - alpha / 2], axis=1))
    return lower, upper


def _affordable(n_draws: int, pairs: Pairs) -> int:
    """Return how many draws to hold in memory at once."""
    room = _VALUES_IN_MEMORY // len(pairs.members)
    return max(_FEWEST_TABLE_DRAWS, min(n_draws, room))


def _weighted(pairs: Pairs, draws: Floats) -> Floats:
    """Turn a row a group into a row a side."""
    if not pairs.has_averages:
        return draws
    return pairs.summed(draws[pairs.members] * pairs.weights[:, None])
