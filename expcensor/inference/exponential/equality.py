"""The test of whether any groups differ."""

import numpy as np

from expcensor._types import Floats
from expcensor.inference.exponential.curves import BoundCurves
from expcensor.inference.exponential.pivot import pivot_score
from expcensor.inference.exponential.statistics import ExponentialStatistics
from expcensor.inference.parameter import Parameter
from expcensor.numerics.searches import where_least

_SCORES = np.sinh(np.linspace(-4.25, 4.25, 65))
_MOST_STARTS = 500
_VALUES_PER_BATCH = 2**20


def least_squared_scores(
    statistics: ExponentialStatistics, parameter: Parameter
) -> float:
    """Return the least, over t, of the squared scores at which the bounds are t."""
    # A group with no upper bound fits any t above its centre.
    highest = np.where(statistics.unbounded, 0, np.inf)
    statistics = statistics.widened()
    offsets, v = parameter.a * statistics.x, statistics.v
    curves, groups = BoundCurves(statistics.scheme, parameter), np.arange(len(v))

    def total(points: Floats) -> Floats:
        batches = np.array_split(points, 1 + len(points) * len(v) // _VALUES_PER_BATCH)
        pivots = ((some - offsets[:, None]) / v[:, None] for some in batches)
        return np.concatenate(
            [
                (np.minimum(curves.scores(groups, x), highest[:, None]) ** 2).sum(
                    axis=0
                )
                for x in pivots
            ]
        )

    # There may be several local minima, so look wherever some group's bounds are.
    with np.errstate(over="ignore"):
        bounds = offsets[:, None] + v[:, None] * curves(
            groups, np.tile(_SCORES, (len(v), 1))
        )
    centres = bounds[:, len(_SCORES) // 2]
    points = np.unique(bounds.clip(centres.min(), centres.max()))
    points = points[
        np.linspace(0, len(points) - 1, min(len(points), _MOST_STARTS), dtype=int)
    ]
    pivots = (offsets - where_least(total, points)) / v
    scores = pivot_score(
        statistics.scheme, parameter.a, np.full(len(v), parameter.c), pivots
    )
    return float((np.minimum(-scores, highest) ** 2).sum())
