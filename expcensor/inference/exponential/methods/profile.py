"""The profile intervals.

The normal scores of the groups' true values are exactly independent standard
normals. An interval is the range of a difference while its two scores stay in a disc.
"""

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.exponential.methods.base import BoundMethod
from expcensor.inference.multiplicity import DiscRule, Rule

_VALUES_PER_BATCH = 2**17
# A limit may have several local maxima along the arc, so the whole arc is searched.
_ARC = np.cos(np.linspace(0, np.pi / 2, 257))


class Profile(BoundMethod):
    def rule(self, maxima: Floats | None) -> Rule:
        sizes = len(self.pairs.groups), len(self.pairs.first)
        return DiscRule(*sizes, self.question.one_sided)

    def upper_limits(self, first: Ints, second: Ints, radius: Floats) -> Floats:
        x, v, curves = self.statistics.x, self.statistics.v, self.curves
        limit = self.question.parameter.a * (x[..., first] - x[..., second])
        step = max(1, _VALUES_PER_BATCH // (len(_ARC) * v[..., 0].size))
        for start in range(0, len(first), step):
            pairs = slice(start, start + step)
            one, other = first[pairs], second[pairs]
            scores = radius[pairs, None] * _ARC
            # One-sided levels below 50% have a negative radius, and take the minimum.
            sign = np.where(radius[pairs] < 0, -1.0, 1.0)
            reach = v[..., one, None] * (sign[:, None] * curves(one, scores))
            reach -= v[..., other, None] * (
                sign[:, None] * curves(other, -scores[:, ::-1])
            )
            limit[..., pairs] += sign * reach.max(axis=-1)
        return limit
