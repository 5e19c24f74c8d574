"""Critical values for many replicates that share one set of draws."""

import numpy as np

from expcensor._types import Floats, Method, Variance
from expcensor.inference.contrasts import Contrasts
from expcensor.inference.resampling import (
    CACHE_VALUES,
    max_statistic,
    relative_se,
    standard_draws,
    tail_count,
)


def critical_values(
    contrasts: Contrasts, method: Method, z: Floats, g: Floats, alpha: float
) -> Floats:
    """Return each replicate's critical value, just as if every draw were used.

    A draw whose bound is below a replicate's critical value cannot affect it, so
    the draws are taken in order of their bounds and most are never reached.
    """
    errors, variances = standard_draws(contrasts, method, z, g)
    bounds = _bounds(errors, variances, contrasts.variance)
    order = np.argsort(-bounds)
    errors, variances = errors.take(order, axis=1), variances.take(order, axis=1)
    rising_bounds = bounds[order[::-1]]
    count, se = tail_count(alpha, len(order)), relative_se(contrasts)

    def maxima(rows: slice, start: int, stop: int) -> Floats:
        draws = slice(start, stop)
        return max_statistic(contrasts, se[rows], errors[:, draws], variances[:, draws])

    critical = np.empty(len(se))
    done, used = 0, min(3 * count, len(order))
    while done < len(se):
        rows = slice(done, done + max(1, CACHE_VALUES // used))
        top = _largest(maxima(rows, 0, used), count)
        # More draws can only raise the critical values, so one top-up is enough.
        needed = len(order) - int(np.searchsorted(rising_bounds, top[:, 0].min()))
        if needed > used:
            top = _largest(np.hstack([top, maxima(rows, used, needed)]), count)
        critical[rows] = top[:, 0]
        done, used = rows.stop, max(needed, count)
    return critical


def _bounds(errors: Floats, variances: Floats, variance: Variance) -> Floats:
    """Bound each draw's T at any scales: by Cauchy-Schwarz, or the triangle rule."""
    ratios = errors / np.sqrt(variances)
    above, below = ratios.max(axis=0).clip(min=0), ratios.min(axis=0).clip(max=0)
    bound = np.hypot(above, below) if variance == "sum" else above - below
    # The margin covers rounding in T.
    return bound * (1 + 1e-12)


def _largest(values: Floats, count: int) -> Floats:
    """Return each row's `count` largest values, with the least of them first."""
    values.partition(-count, axis=1)
    return values[:, -count:]
