"""The statistic of the test that all groups are equal.

At its true value, each group's normal score is a standard normal. So the least sum of
the groups' squared scores at one common value is nearly chi-squared, on one degree of
freedom less than there are groups.
"""

from collections.abc import Callable

import numpy as np

from expcensor._types import Bools, Floats
from expcensor.numerics.searches import where_least

_SCORES_PER_BATCH = 2**18


def least_squared_scores(
    scores: Callable[[Floats], Floats],
    starts: Floats,
    open_ends: tuple[Bools, Bools],
    cost: int = 1,
) -> tuple[Floats, Floats]:
    """Return the least sum of squared scores, and the common value at which it lies.

    `starts` has the shape (problems, points), and rises along each row. `scores` turns
    such points into the shape (groups, problems, points). Each score costs it `cost`
    values of memory.
    """

    def total(points: Floats) -> Floats:
        n_batches = 1 + points.size * len(open_ends[0]) * cost // _SCORES_PER_BATCH
        batches = np.array_split(points, min(n_batches, points.shape[1]), axis=1)
        return np.hstack([squared_sum(scores(some), open_ends) for some in batches])

    best = where_least(total, starts)
    return total(best[:, None])[:, 0], best


def squared_sum(scores: Floats, open_ends: tuple[Bools, Bools]) -> Floats:
    """Sum the squared scores over a first axis of groups.

    A group with no bound at one end fits any value past its centre, that way.
    """
    no_lower, no_upper = open_ends
    low, high = np.where(no_lower, 0, -np.inf), np.where(no_upper, 0, np.inf)
    return (scores.T.clip(low, high) ** 2).sum(axis=-1).T
