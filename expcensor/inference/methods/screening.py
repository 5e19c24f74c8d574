"""Quantiles for many replicates that share one set of draws."""

from collections.abc import Callable, Iterator

import numpy as np

from expcensor._types import Floats
from expcensor.inference.methods.extremes import CACHE_VALUES


def screened(
    statistic: Callable[[slice, slice], Floats],
    n_replicates: int,
    falling_bounds: Floats,
    count: int,
    least_needed: Callable[[Floats], Floats] = np.asarray,
) -> Iterator[tuple[slice, Floats, Floats]]:
    """Yield some replicates, their `statistic(rows, draws)` and its `count`-th largest.

    A draw whose bound is below that quantile cannot affect it, so the draws are
    taken in order of their bounds and most are never reached. All those that may
    exceed `least_needed(quantile)` are there.
    """
    rising_bounds, n_draws = falling_bounds[::-1].copy(), len(falling_bounds)
    done, used = 0, min(3 * count, n_draws)
    while done < n_replicates:
        rows = slice(done, done + max(1, CACHE_VALUES // used))
        values = statistic(rows, slice(used))
        quantiles = np.partition(values, -count)[:, -count]
        # More draws can only raise the quantiles, so one top-up is enough.
        least = least_needed(quantiles).min()
        needed = n_draws - int(np.searchsorted(rising_bounds, least))
        if needed > used:
            values = np.hstack([values, statistic(rows, slice(used, needed))])
            quantiles = np.partition(values, -count)[:, -count]
        yield rows, values, quantiles
        done, used = rows.stop, max(needed, count)
