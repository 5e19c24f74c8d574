"""Critical values for many replicates that share one set of draws."""

from collections.abc import Callable

import numpy as np

from expcensor._types import Floats, Variance
from expcensor.inference.methods.base import CACHE_VALUES
from expcensor.inference.multiplicity import tail_count


def screened_quantiles(
    statistic: Callable[..., Floats],
    se: Floats,
    draws: tuple[Floats, ...],
    bounds: Floats,
    alpha: float,
) -> Floats:
    """Return each replicate's critical value, just as if every draw were used.

    A draw whose bound is below a replicate's critical value cannot affect it, so
    the draws are taken in order of their bounds and most are never reached.
    """
    order = np.argsort(-bounds)
    draws = tuple(each.take(order, axis=1) for each in draws)
    rising_bounds, count = bounds[order[::-1]], tail_count(alpha, len(order))

    def maxima(rows: slice, start: int, stop: int) -> Floats:
        return statistic(se[rows], *(each[:, start:stop] for each in draws))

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


def draw_bounds(errors: Floats, variances: Floats, variance: Variance) -> Floats:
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
