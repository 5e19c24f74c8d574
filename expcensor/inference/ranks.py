"""The moments of exponential order statistics, in constant time for any count."""

import numpy as np
from scipy import special

from expcensor._types import Floats

# From here on a difference of digammas loses more digits than the series does.
_SERIES_FROM = 1000


def harmonic_sum(top: Floats, terms: Floats) -> Floats:
    """Sum 1 / j over the `terms` integers up to `top`."""
    low, high = top - terms + 0.5, top + 0.5
    sums = np.log1p(terms / low) - (low**-2 - high**-2) / 24
    few = low <= _SERIES_FROM
    sums[few] = special.digamma(top[few] + 1) - special.digamma((top - terms)[few] + 1)
    return sums


def squared_harmonic_sum(top: Floats, terms: Floats) -> Floats:
    """Sum 1 / j**2 over the same."""
    low, high = top - terms + 0.5, top + 0.5
    sums = terms / (low * high) - (low**-3 - high**-3) / 12
    few = low <= _SERIES_FROM
    sums[few] = special.zeta(2, (top - terms)[few] + 1) - special.zeta(2, top[few] + 1)
    return sums
