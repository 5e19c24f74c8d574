"""Gamma and beta probabilities, precise in the far tails and for huge shapes."""

import numpy as np
from scipy import special

from expcensor._types import Bools, Floats

# No normal score goes past this one, whose tail is near 1e-292.
SCORE_LIMIT = 36.5
# SciPy's incomplete gamma function is wrong in the lower tail above this shape,
# where the Wilson-Hilferty approximation is good to seven digits.
_LARGE_SHAPE = 1e6


def gamma_tail(m: Floats, g: Floats, upper: Bools) -> Floats:
    """Return a tail of Gamma(m) at each row of `g`; `m` and `upper` are columns."""
    probability = np.empty_like(g)
    large, above = m[:, 0] > _LARGE_SHAPE, upper[:, 0]
    for rows, function in ((above, special.gammaincc), (~above, special.gammainc)):
        rows = rows & ~large
        probability[rows] = function(m[rows], g[rows])
    m = m[large]
    score = 3 * np.sqrt(m) * (np.cbrt(g[large] / m) - 1 + 1 / (9 * m))
    probability[large] = special.ndtr(np.where(upper[large], -score, score))
    return probability


def beta_tail(a: Floats, b: Floats, x: Floats, rest: Floats, upper: Bools) -> Floats:
    """Return a tail of Beta(a, b) at x, where `rest` is 1 - x to full precision."""
    a, b, x, rest = np.broadcast_arrays(
        np.where(upper, b, a),
        np.where(upper, a, b),
        np.where(upper, rest, x),
        np.where(upper, x, rest),
    )
    probability = special.betainc(a, b, x)
    # Rounding an x near 1 costs as many digits as a has. The complement is slower.
    rounded = (a > _LARGE_SHAPE) & (x > 0.999)
    probability[rounded] = special.betaincc(b[rounded], a[rounded], rest[rounded])
    return probability
