"""An arithmetic average's own interval: the equal-tailed bootstrap-t.

Joining the cells' exact bounds would fail here, since their bias does not average
out as their errors do.
"""

import numpy as np

from expcensor._types import Estimator, Floats
from expcensor.inference.exponential.estimators import weights
from expcensor.inference.exponential.statistics import ExponentialStatistics
from expcensor.inference.pairs import Pairs
from expcensor.inference.parameter import Parameter

_MOST_DRAWS, _FEWEST_DRAWS = 40_000, 2000
_VALUES_IN_ALL, _VALUES_PER_BATCH = 2**23, 2**18


def bootstrap_t_limits(
    statistics: ExponentialStatistics,
    pairs: Pairs,
    parameter: Parameter,
    estimator: Estimator,
    alpha: float,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Return each side's limits, from draws of (estimate - truth) / se."""
    statistics = statistics.widened()
    scheme, a, v = statistics.scheme, parameter.a, statistics.v
    b, w = weights(scheme, parameter, estimator)
    scales, order = v / scheme.m, statistics.drawing_order()
    n_draws = np.clip(_VALUES_IN_ALL // len(v), _FEWEST_DRAWS, _MOST_DRAWS)
    batch, pivots = min(n_draws, max(1, _VALUES_PER_BATCH // len(v))), []
    for _ in range(0, n_draws, batch):
        z, g = scheme.draw(batch, rng, order)
        errors = pairs.total(scales * (a * z + b * g - parameter.c))
        pivots.append(errors / pairs.root_total(scales * np.sqrt(w) * g))
    high, low = np.quantile(np.vstack(pivots), [1 - alpha / 2, alpha / 2], axis=0)
    estimates = pairs.total(a * statistics.x + b * v)
    se = pairs.root_total(np.sqrt(w) * v)
    return estimates - high * se, estimates - low * se
