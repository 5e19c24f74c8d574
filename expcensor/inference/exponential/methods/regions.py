"""Intervals that need no draws: the range of a pair over a region of normal scores.

The normal scores of the groups' true values are exactly independent standard normals.
`Profile` keeps each pair's two scores in a disc, and `Sidak` all of them in a box,
whose level is the product of its sides'.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.exponential.curves import BoundCurves
from expcensor.inference.exponential.estimators import Linear
from expcensor.inference.exponential.methods.reaches import Reaches
from expcensor.inference.exponential.sufficient import ExponentialStatistics
from expcensor.inference.questions.contrasts import Contrasts
from expcensor.inference.simultaneous.intervals import Intervals
from expcensor.inference.simultaneous.multiplicity import BoxRule, DiscRule, Rule
from expcensor.numerics.caching import cached_property

_ARC_POINTS_PER_BATCH = 2**17
# A limit may have several local maxima along the arc, so the whole arc is searched.
_ARC = np.cos(np.linspace(0, np.pi / 2, 257))


class Profile(Intervals[ExponentialStatistics]):
    def rule(self, maxima: Floats | None) -> Rule:
        sizes = len(self.pairs.groups), len(self.pairs.first)
        return DiscRule(*sizes, self.question.one_sided)

    def upper_limits(self, first: Ints, second: Ints, critical: Floats) -> Floats:
        x, v, curves = self.statistics.x, self.statistics.v, self._curves
        limit = Linear.of(self.question.parameter).a * (x[..., first] - x[..., second])
        step = max(1, _ARC_POINTS_PER_BATCH // (len(_ARC) * v[..., 0].size))
        for start in range(0, len(first), step):
            pairs = slice(start, start + step)
            one, other = first[pairs], second[pairs]
            scores = critical[pairs, None] * _ARC
            # One-sided levels below 50% have negative scores, and take the minimum.
            sign = np.where(critical[pairs] < 0, -1.0, 1.0)
            reach = v[..., one, None] * (sign[:, None] * curves(one, scores))
            reach -= v[..., other, None] * (
                sign[:, None] * curves(other, -scores[:, ::-1])
            )
            limit[..., pairs] += sign * reach.max(axis=-1)
        return limit

    @cached_property
    def _curves(self) -> BoundCurves:
        return BoundCurves(self.statistics.scheme, self.question.parameter)


@dataclass(frozen=True, eq=False)
class Sidak(Intervals[ExponentialStatistics]):
    above: Reaches
    below: Reaches
    """After a stop by the clock, lower bounds count a failure more than upper ones."""

    @classmethod
    def of(cls, contrasts: Contrasts[ExponentialStatistics]) -> Sidak:
        def reaches(statistics: ExponentialStatistics) -> Reaches:
            curves = BoundCurves(statistics.scheme, contrasts.question.parameter)
            shifts = np.zeros(len(contrasts.pairs.groups))
            return Reaches(replace(contrasts, statistics=statistics), curves, shifts)

        above = reaches(contrasts.statistics.for_upper_bounds())
        below = reaches(contrasts.statistics.for_lower_bounds())
        return cls(above.contrasts, above, below)

    @property
    def centres(self) -> Floats:
        return self.above.centres

    def rule(self, maxima: Floats | None) -> Rule:
        # A one-sided family needs both ends only of groups on both sides of a pair.
        high, low = map(self.pairs.members_of, self.question.directed(self.pairs))
        both = len(np.intersect1d(high, low))
        return BoxRule(both, len(self.pairs.groups) - both)

    def upper_limits(self, first: Ints, second: Ints, critical: Floats) -> Floats:
        return self.question.operation.corner_limit(
            self.above.centres[..., first],
            self.below.centres[..., second],
            self.above(first, critical, np.add),
            -self.below(second, -critical, np.add),
        )
