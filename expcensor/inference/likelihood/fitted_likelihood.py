"""Any distribution on any bounds, with a common shape, separate ones or a known one."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from expcensor._types import Bools, Floats, Ints
from expcensor.distributions import Distribution
from expcensor.inference.conditional.fitted_with_shape import FittedWithShape
from expcensor.inference.conditional.shape_tests import Maxima, OwnShapes, tied_groups
from expcensor.inference.fitted_model import FitTest
from expcensor.inference.likelihood.bend import bend_statistic, distinct_times
from expcensor.inference.likelihood.confidence_law import (
    ConfidenceLaw,
    LikelihoodStatistics,
)
from expcensor.inference.likelihood.newton import Point
from expcensor.inference.likelihood.rows import EXACT
from expcensor.inference.likelihood.sample import LogSample
from expcensor.inference.likelihood.slope_law import SlopeLaw
from expcensor.numerics.caching import cached_property


class FittedLikelihood(FittedWithShape):
    """A model fitted by the general likelihood, whose numbers `ConfidenceLaw` gives."""

    @cached_property
    def statistics(self) -> LikelihoodStatistics:
        shape = self.assumptions.shape
        if shape == "common":
            law = self._common
        elif shape == "separate":
            law = ConfidenceLaw(self._sample, self.groups)
        else:
            slopes, owners = np.unique(self._known_slopes, return_inverse=True)
            law = ConfidenceLaw(self._sample, owners, slopes)
        return LikelihoodStatistics(law, self.groups)

    @cached_property
    def own_shapes(self) -> _OwnShapes:
        return _OwnShapes(
            self._sample, self._common if self._has_common_shape else None
        )

    def log_likelihood(self) -> float:
        sample = self._sample.take(self._sample.closed)
        if len(sample.closed) == 0:
            # An open group's likelihood rises to 1.
            return 0.0
        peak, rows = self.statistics.peak(self.estimator), sample.rows
        a, b = (each[self._sample.closed] for each in (peak.a, peak.b))
        log_times = (rows.y + sample.log_longest[rows.groups]) * (rows.kinds == EXACT)
        return float((sample.pooled_rows.in_a(a, b)[0] - rows.summed(log_times)).sum())

    @cached_property
    def fit_test(self) -> FitTest:
        if self.assumptions.shape == "separate":
            (z,) = self._statistic(self.statistics.law, np.zeros_like(self.groups))
        elif self._has_common_shape:
            (z,) = self._statistic(self._common, np.zeros(1, int))
        else:
            z = np.nan
        return FitTest(z, 2 * special.ndtr(-abs(z)), None, z)

    def group_fit_tests(self, groups: Ints) -> tuple[Floats, Floats]:
        z, estimable = np.full(len(groups), np.nan), self.own_shapes.estimable[groups]
        if estimable.any():
            every = np.arange(estimable.sum())
            alone = ConfidenceLaw(self._sample.take(groups[estimable]), every)
            z[estimable] = self._statistic(alone, every)
        return z, 2 * special.ndtr(-abs(z))

    @property
    def untested(self) -> Bools:
        needed = 3 if "shape" in self.assumptions.estimated else 2
        return ~self.own_shapes.estimable | (distinct_times(self._sample) < needed)

    def _statistic(self, law: ConfidenceLaw, tests: Ints) -> Floats:
        """Return the z of each test of fit, where `tests` numbers each slope's test.

        An estimated shape is tested for a bend. A known one is tested by its normal
        score in the law that an estimated one would have.
        """
        if "shape" in self.assumptions.estimated:
            return bend_statistic(law, tests)
        known, largest = np.log(self._known_slopes[0]), self.statistics.largest_score
        curves = zip(*law.slope_law.score_curves, strict=True)
        scores = np.clip(
            [np.interp(known, *each) for each in curves], -largest, largest
        )
        return -self.assumptions.distribution.shape_power * scores

    @cached_property
    def _sample(self) -> LogSample:
        return LogSample.of(self.life_test, self.assumptions.distribution)

    @cached_property
    def _common(self) -> ConfidenceLaw:
        return ConfidenceLaw(self._sample, self.life_test.tests)

    @cached_property
    def _has_common_shape(self) -> bool:
        return bool(self._sample.has_shape(self.life_test.tests).all())

    @property
    def _known_slopes(self) -> Floats:
        shapes = np.zeros(len(self.groups)) + (1 if self.shape is None else self.shape)
        return self.assumptions.distribution.convert(shapes)


@dataclass(frozen=True, eq=False)
class _OwnShapes(OwnShapes):
    sample: LogSample
    common: ConfidenceLaw | None
    """The law under a common shape, or None if there is none.

    Both sides of the test of equal shapes take their bounded shares from it, so that
    their log densities compare.
    """

    @property
    def distribution(self) -> Distribution:  # type: ignore[override]
        return self.sample.rows.distribution

    def has_shape(self, owners: Ints) -> Bools:
        return self.sample.has_shape(owners)

    @cached_property
    def tested(self) -> Bools:
        """Mark the groups whose own law of the slope has a mode."""
        tested = self.estimable & ~self.tied
        if tested.any():
            tested[tested] = self._separate.maxima.df > 0
        return tested

    @cached_property
    def tied(self) -> Bools:
        sample = self.sample
        exact = sample.counts_by_kind[EXACT]
        return tied_groups(sample.spread, np.where(exact == sample.n_bounded, exact, 0))

    @property
    def failed(self) -> Bools:
        return self.sample.n_bounded > 0

    def maxima(self, kept: Bools, *partitions: Ints) -> list[Maxima]:
        closed = np.isin(np.flatnonzero(kept), self.sample.closed)
        groups = np.flatnonzero(kept)[closed]
        law = SlopeLaw.of(self.sample.take(groups), np.zeros_like(groups))
        return [replace(law, owners=each[closed]).maxima for each in partitions]

    @cached_property
    def _separate(self) -> SlopeLaw:
        """The laws of the groups that can each estimate a slope, one for each."""
        groups = np.flatnonzero(self.estimable & ~self.tied)
        law = SlopeLaw.of(self.sample.take(groups), np.arange(len(groups)))
        if self.common:
            places = np.searchsorted(self.sample.closed, groups)
            law = replace(
                law, bounded_shares=self.common.slope_law.bounded_shares[places]
            )
        return replace(law, proper=False)

    def separate_and_common(self) -> list[Maxima]:
        law = self._separate
        kept = np.flatnonzero(law.maxima.df > 0)
        start, one = Point._make(each[kept] for each in law.mle), np.zeros_like(kept)
        common = SlopeLaw(
            law.sample.take(kept), one, start, law.bounded_shares[kept], proper=False
        )
        return [Maxima._make(each[kept] for each in law.maxima), common.maxima]
