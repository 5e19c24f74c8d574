"""The Weibull on exact times, with a common shape, separate shapes or a known one.

Its test of fit is that of Mann, Scheuer and Fertig (1973, Communications in Statistics
2): the gaps between log failure times, each over the gap expected, are nearly
independent exponentials whatever the shape.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from expcensor._types import Bools, Floats, Ints
from expcensor.distributions import WEIBULL
from expcensor.inference.conditional.fitted_with_shape import FittedWithShape
from expcensor.inference.conditional.shape_tests import Maxima, OwnShapes, tied_groups
from expcensor.inference.failure_ranks import FailureRanks
from expcensor.inference.questions.parameter import SCALE, Parameter
from expcensor.inference.spacings import FittedWithSpacings, Spacings
from expcensor.inference.weibull.gamma_laws import WeibullStatistics
from expcensor.inference.weibull.powers import Powers
from expcensor.inference.weibull.shape_likelihoods import (
    allowing_for_exits,
    log_likelihood,
)
from expcensor.inference.weibull.shapes import EstimatedShape, PointShape
from expcensor.numerics.caching import cached_property
from expcensor.samples.life_test import LifeTest


class FittedWeibull(FittedWithSpacings, FittedWithShape):
    @cached_property
    def statistics(self) -> WeibullStatistics:
        shape, powers = self.assumptions.shape, self.own_shapes.powers
        if shape == "known":
            return WeibullStatistics(PointShape.of(powers, self.shape), self.groups)
        return WeibullStatistics(EstimatedShape.of(powers, self.owners), self.groups)

    @cached_property
    def own_shapes(self) -> _OwnWeibullShapes:
        return _OwnWeibullShapes(Powers.of(self.life_test))

    def log_likelihood(self) -> float:
        peak = self.statistics.peak(self.estimator)
        return log_likelihood(self.own_shapes.powers, peak.b, peak.a)

    def exactness(self, parameter: Parameter = SCALE) -> str:
        exactness = super().exactness(parameter)
        nearly = exactness == "exact" and self.life_test.n_left.any()
        return "nearly exact" if nearly else exactness

    @cached_property
    def _spacings(self) -> Spacings:
        if self.assumptions.shape == "known":
            return _powered_spacings(self.life_test, self.shape)
        return _log_spacings(self.life_test)


@dataclass(frozen=True, eq=False)
class _OwnWeibullShapes(OwnShapes):
    powers: Powers

    distribution = WEIBULL

    def has_shape(self, owners: Ints) -> Bools:
        return np.bincount(owners, self.powers.informative) > 0

    @property
    def tested(self) -> Bools:
        enough = self.powers.n_obs >= np.where(self.powers.staggered, 3, 2)
        return enough & self.estimable & ~self.tied

    @property
    def tied(self) -> Bools:
        return tied_groups(-self.powers.first_log, self.powers.n_obs)

    @property
    def failed(self) -> Bools:
        return self.powers.n_obs > 0

    def maxima(self, kept: Bools, *partitions: Ints) -> list[Maxima]:
        groups = np.flatnonzero(kept)
        powers = allowing_for_exits(self.powers.take(groups), np.zeros_like(groups))
        return [
            Maxima(
                *law.estimate("marginal"),
                law.maxima(),
                2.0 * np.bincount(law.owners, powers.shape_power),
            )
            for law in (EstimatedShape(powers, owners) for owners in partitions)
        ]


def _log_spacings(life_test: LifeTest) -> Spacings:
    """Return the gaps between log failure times, each over that expected at shape 1."""
    failures = life_test.failures.with_first(life_test.sizes["n_obs"] == 0, 1.0)
    gaps, edges = np.zeros(len(failures.times)), failures.edges(len(life_test.labels))
    # Many groups are small, and so have their ranks in common.
    expected: dict[tuple[int, bytes, bytes], Floats] = {}
    for group in np.flatnonzero(np.diff(edges) > 1).tolist():
        table = FailureRanks.of(life_test, group)
        ranks = table.n_left, table.failed.tobytes(), table.at_risk.tobytes()
        if ranks not in expected:
            before = table.failed.cumsum()[:-1]
            this, following = table.expected_logs(np.array([before, before + 1]))
            # Past some 1e13 failures, rounding leaves no expected gap.
            expected[ranks] = np.maximum(following - this, 1e-15)
        seen = np.log(table.times[1:] / table.times[:-1])
        gaps[edges[group] : edges[group + 1] - 1] = seen / expected[ranks]
    return Spacings.of_gaps(failures, gaps)


def _powered_spacings(life_test: LifeTest, shape: float) -> Spacings:
    """Return the exponential's own spacings of the times raised to a known shape."""
    failures, suspensions = (
        x._replace(times=(x.times / life_test.longest[x.groups]) ** shape)
        for x in (life_test.failures, life_test.suspensions)
    )
    return Spacings.of_times(failures.with_first(life_test.n_left == 0, 0), suspensions)
