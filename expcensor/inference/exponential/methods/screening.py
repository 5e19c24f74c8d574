"""The critical value of each of many replicates that share one set of draws.

Plainly, one would work out a statistic for every replicate and draw, and take each
replicate's `count`-th largest. But each draw has a bound that holds in every
replicate, and a draw whose bound is below that value cannot change it. So the draws
are taken in falling order of their bounds, and most are never reached.
"""

from collections.abc import Callable, Iterator

import numpy as np

from expcensor._types import Floats
from expcensor.inference.exponential.methods.extremes import CACHE_VALUES


def screened(
    statistic: Callable[[slice, slice], Floats],
    n_replicates: int,
    falling_bounds: Floats,
    count: int,
    least_needed: Callable[[Floats], Floats] = np.asarray,
) -> Iterator[tuple[slice, Floats, Floats]]:
    """Yield batches of replicates, each with its values and its critical values.

    The values are `statistic(replicates, draws)`, for the leading draws. They take in
    all that may exceed `least_needed(critical)`, by default the critical value itself.
    """
    rising_bounds, n_draws = falling_bounds[::-1].copy(), len(falling_bounds)

    def draws_needed(critical: Floats) -> int:
        return n_draws - int(
            np.searchsorted(rising_bounds, least_needed(critical).min())
        )

    start, n_tried = 0, min(3 * count, n_draws)
    while start < n_replicates:
        replicates = slice(start, start + max(1, CACHE_VALUES // n_tried))
        values = statistic(replicates, slice(n_tried))
        critical = _largest(values, count)
        n_needed = draws_needed(critical)
        # More draws can only raise the critical values, so one top-up is enough.
        if n_needed > n_tried:
            values = np.hstack(
                [values, statistic(replicates, slice(n_tried, n_needed))]
            )
            critical = _largest(values, count)
        yield replicates, values, critical
        # The next batch will need about as many draws as this one.
        start, n_tried = replicates.stop, max(n_needed, count)


def _largest(values: Floats, count: int) -> Floats:
    """Return each row's `count`-th largest."""
    return np.partition(values, -count)[:, -count]
