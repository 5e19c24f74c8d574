"""Intervals whose T follows from (Z, G), whose law is free of the parameters.

So a study's replicates can share one set of draws. Plainly, one would work out T for
every replicate and draw, and take each replicate's `count`-th largest. But each draw
has a bound that holds in every replicate, and a draw whose bound is below that value
cannot change it. So `screened` takes the draws in falling order of their bounds, and
never gets to most.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from expcensor._types import Floats
from expcensor.inference.exponential.methods.extremes import CACHE_VALUES
from expcensor.inference.exponential.sufficient import ExponentialStatistics
from expcensor.inference.simultaneous.intervals import Intervals
from expcensor.numerics.threads import made_ahead

# Seeded. A batch has at most so many draws, and so many pivots of all its groups.
_DRAWS_AT_A_TIME, _PIVOTS_AT_A_TIME = 2**14, 2**18
# At this rate, sharing draws adds about 2% to the variance of a coverage.
_DRAWS_PER_SHARING_REPLICATE = 50


class PivotIntervals(Intervals[ExponentialStatistics]):
    @abstractmethod
    def maxima(self, z: Floats, g: Floats) -> Floats:
        """Return one sample's T for each draw of `z` and `g`, as (draws, groups)."""

    @abstractmethod
    def critical_values(self, z: Floats, g: Floats, alpha: float) -> Floats:
        """Return the critical value of each replicate, from draws that they share."""

    @property
    def draws(self) -> bool:
        return True

    def draw_maxima(self, n_draws: int, rng: np.random.Generator) -> Floats | None:
        if not self.draws:
            return None
        scheme, order = self.statistics.scheme, self.statistics.drawing_order()
        batch = min(_DRAWS_AT_A_TIME, _PIVOTS_AT_A_TIME // len(order))
        starts, maxima = range(0, n_draws, batch), np.empty(n_draws)
        sizes = [min(batch, n_draws - start) for start in starts]
        pivots = made_ahead(lambda size: scheme.draw(size, rng, order), sizes)
        for start, (z, g) in zip(starts, pivots, strict=True):
            maxima[start : start + batch] = self.maxima(z, g)
        maxima.sort()
        return maxima


def shared_critical_values(
    every: Sequence[PivotIntervals],
    n_draws: int,
    alpha: float,
    rng: np.random.Generator,
) -> list[Floats]:
    """Return the critical value of each of these intervals, in each replicate."""
    scheme, n_replicates = every[0].statistics.scheme, len(every[0].statistics.v)
    criticals = np.empty((len(every), n_replicates))
    sharing = max(1, n_draws // _DRAWS_PER_SHARING_REPLICATE)
    for start in range(0, n_replicates, sharing):
        rows = slice(start, start + sharing)
        z, g = scheme.draw(n_draws, rng)
        for found, intervals in zip(criticals, every, strict=True):
            statistics = intervals.statistics.replicates(rows)
            contrasts: Any = replace(intervals.contrasts, statistics=statistics)
            some = replace(intervals, contrasts=contrasts)
            found[rows] = some.critical_values(z, g, alpha)
    return list(criticals)


def screened(
    statistic: Callable[[slice, slice], Floats],
    n_replicates: int,
    falling_bounds: Floats,
    count: int,
    least_needed: Callable[[Floats], Floats] = np.asarray,
) -> Iterator[tuple[slice, Floats, Floats]]:
    """Yield batches of replicates, each with its values and its critical values.

    The values are `statistic(replicates, draws)`, for the leading draws. They take in
    all that may exceed `least_needed(critical)`, by default the critical value itself.
    """
    rising_bounds, n_draws = falling_bounds[::-1].copy(), len(falling_bounds)

    def draws_needed(critical: Floats) -> int:
        return n_draws - int(
            np.searchsorted(rising_bounds, least_needed(critical).min())
        )

    start, n_tried = 0, min(3 * count, n_draws)
    while start < n_replicates:
        replicates = slice(start, start + max(1, CACHE_VALUES // n_tried))
        values = statistic(replicates, slice(n_tried))
        critical = _largest(values, count)
        n_needed = draws_needed(critical)
        # More draws can only raise the critical values, so one top-up is enough.
        if n_needed > n_tried:
            values = np.hstack(
                [values, statistic(replicates, slice(n_tried, n_needed))]
            )
            critical = _largest(values, count)
        yield replicates, values, critical
        # The next batch will need about as many draws as this one.
        start, n_tried = replicates.stop, max(n_needed, count)


def _largest(values: Floats, count: int) -> Floats:
    """Return each row's `count`-th largest."""
    return np.partition(values, -count)[:, -count]
