"""Tests of fit, from the gaps between failures.

In every group, the inner failures' shares of the time on test are uniform order
statistics, whatever its location and scale. So a Kolmogorov-Smirnov test of them is
exact, and so is a test of their trend.
"""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from expcensor._types import Bools, Floats, Ints
from expcensor.inference.fitted_model import FittedModel, FitTest
from expcensor.numerics.caching import cached_property
from expcensor.samples.tally import Tally

# SciPy's exact laws are slow beyond these sizes, where their limits serve.
_LARGEST_EXACT_TEST = 20_000
_LARGEST_EXACT_TREND = 1000
# The trend finds most departures, so it gets most of the pooled test's size.
_TREND_SHARE = 0.8


@dataclass(frozen=True, eq=False)
class Spacings:
    """All groups' distinct failure times, as shares of their time on test."""

    groups: Ints
    starts: Ints
    shares: Floats
    inner: Ints
    """The failures at each time, but for a group's first and last."""
    tied: Bools

    @classmethod
    def of_times(cls, failures: Tally, suspensions: Tally) -> Spacings:
        (groups, times, failed), (owners, exits, leaving) = failures, suspensions
        edges = failures.edges(groups[-1] + 1)
        ends, rows = edges[1:] - 1, failures.latest(owners, exits)
        gone = failed.copy()
        np.add.at(gone, rows, leaving)
        gone = gone.cumsum()
        gaps = (gone[ends][groups] - gone) * np.diff(times, append=0)
        gaps += np.bincount(rows, leaving * (exits - times[rows]), len(times))
        return cls.of_gaps(failures, gaps)

    @classmethod
    def of_gaps(cls, failures: Tally, gaps: Floats) -> Spacings:
        """Take the gap that follows each row of `failures`. Every group needs a row."""
        groups, _, failed = failures
        edges = failures.edges(groups[-1] + 1)
        starts, ends = edges[:-1], edges[1:] - 1
        gaps[ends] = 0
        totals = np.add.reduceat(gaps, starts)
        gaps /= np.where(totals > 0, totals, 1)[groups]
        shares = gaps.cumsum() - gaps
        inner = failed.copy()
        inner[starts] -= 1
        inner[ends] -= 1
        inner[(totals == 0)[groups]] = 0
        tied = np.maximum.reduceat(failed, starts) > 1
        return cls(groups, starts, shares - shares[starts][groups], inner, tied)

    @cached_property
    def sizes(self) -> Ints:
        return np.add.reduceat(self.inner, self.starts)

    @cached_property
    def distances(self) -> Floats:
        """Each group's Kolmogorov-Smirnov statistic; NaN with nothing to test."""
        ranks = self.inner.cumsum() - (self.sizes.cumsum() - self.sizes)[self.groups]
        size = np.maximum(self.sizes, 1)[self.groups]
        above = ranks / size - self.shares
        distances = np.maximum(above, self.inner / size - above) * (self.inner > 0)
        largest = np.maximum.reduceat(distances, self.starts)
        return np.where(self.sizes > 0, largest, np.nan)

    def pvalues(self, groups: Ints) -> Floats:
        distance, size = self.distances[groups], self.sizes[groups]
        root = np.sqrt(np.maximum(size, 1))
        # This corrected limit errs by under 1e-5 where it is used.
        pvalues = special.kolmogorov(distance * root + 1 / (6 * root))
        exact = (size > 0) & (size <= _LARGEST_EXACT_TEST)
        pvalues[exact] = stats.kstwo.sf(distance[exact], size[exact])
        return pvalues

    @cached_property
    def pooled(self) -> FitTest:
        """Join the trend in all shares with the worst group's own test."""
        tested = np.flatnonzero(self.sizes)
        if len(tested) == 0:
            return FitTest(np.nan, np.nan)
        excess = np.add.reduceat(self.inner * (self.shares - 0.5), self.starts)
        z, trend = _trend_test(float(excess.sum()), int(self.sizes.sum()))
        # Among groups of one size, only the most distant can be the worst.
        tested = tested[np.argsort(-self.distances[tested])]
        candidates = tested[np.unique(self.sizes[tested], return_index=True)[1]]
        pvalues = self.pvalues(candidates)
        worst = -np.expm1(len(tested) * special.log1p(-pvalues.min()))
        trend, worst = trend / _TREND_SHARE, worst / (1 - _TREND_SHARE)
        if trend <= worst:
            return FitTest(z, min(1.0, trend), None, z)
        group = int(candidates[pvalues.argmin()])
        in_group = excess[group] * np.sqrt(12 / self.sizes[group])
        return FitTest(z, min(1.0, worst), group, in_group, bool(self.tied[group]))


def _trend_test(excess: float, size: int) -> tuple[float, float]:
    """Return z and the p-value of `size` uniforms whose sum is `excess` too high."""
    z = excess * np.sqrt(12 / size)
    if size > _LARGEST_EXACT_TREND:
        return z, 2 * special.ndtr(-abs(z))
    return z, 2 * stats.irwinhall.cdf(size / 2 - abs(excess), size)


class FittedWithSpacings(FittedModel):
    """A model whose fit is tested by its spacings."""

    @property
    @abstractmethod
    def _spacings(self) -> Spacings: ...

    @property
    def fit_test(self) -> FitTest:
        return self._spacings.pooled

    def group_fit_tests(self, groups: Ints) -> tuple[Floats, Floats]:
        return self._spacings.distances[groups], self._spacings.pvalues(groups)

    @property
    def untested(self) -> Bools:
        return self._spacings.sizes == 0
