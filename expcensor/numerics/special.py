"""Special functions, precise in the far tails and for huge counts.

They are the tails of the gamma and beta laws, the law of log(G1 / G2) for independent
gamma variables, and the moments of exponential order statistics.
"""

import numpy as np
from scipy import special

from expcensor._types import Bools, Floats
from expcensor.numerics.searches import rising_roots

# No normal score goes past this one, whose tail is near 1e-292.
SCORE_LIMIT = 36.5
# SciPy's incomplete gamma function is wrong in the lower tail above this shape,
# where the Wilson-Hilferty approximation is good to seven digits.
_LARGE_SHAPE = 1e6
_SCORE_TOLERANCE = 1e-8
# Past these, the odds leave the range of floats.
_LARGEST_LOG = 700.0
# From here on a difference of digammas loses more digits than the series does.
_SERIES_FROM = 1000


def gamma_tail(m: Floats, g: Floats, upper: Bools) -> Floats:
    """Return the chance that Gamma(m) lies below `g`, or above it where `upper`."""
    m, g, upper = np.broadcast_arrays(m, g, upper)
    probability, large = np.empty(g.shape), m > _LARGE_SHAPE
    for side, function in ((upper, special.gammaincc), (~upper, special.gammainc)):
        side = side & ~large
        probability[side] = function(m[side], g[side])
    if large.any():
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


def f_tail(m1: Floats, m2: Floats, log_odds: Floats, upper: Bools) -> Floats:
    return beta_tail(m1, m2, special.expit(log_odds), special.expit(-log_odds), upper)


def f_score(m1: Floats, m2: Floats, log_odds: Floats) -> Floats:
    """Return the normal score of `log_odds`."""
    upper = log_odds > np.log(m1 / m2)
    score = np.maximum(special.ndtri(f_tail(m1, m2, log_odds, upper)), -SCORE_LIMIT)
    return np.where(upper, -score, score)


def f_quantile(m1: Floats, m2: Floats, score: Floats) -> Floats:
    """Invert `f_score`."""
    m1, m2, score = np.broadcast_arrays(m1, m2, score)
    upper, tail = score > 0, special.ndtr(-np.abs(score))
    a, b = np.where(upper, m2, m1), np.where(upper, m1, m2)
    with np.errstate(all="ignore"):
        low = np.log(special.betaincinv(a, b, tail) / special.betainccinv(b, a, tail))
    log_odds = np.where(upper, -low, low)
    # SciPy's inverse can fail without a sign where the shapes are far apart.
    wrong = ~(abs(f_score(m1, m2, log_odds) - score) < _SCORE_TOLERANCE)
    wrong &= abs(score) < SCORE_LIMIT
    if wrong.any():
        m1, m2 = m1[wrong], m2[wrong]
        log_odds[wrong] = rising_roots(
            lambda x, rows: f_score(m1[rows], m2[rows], x),
            score[wrong],
            -_LARGEST_LOG,
            _LARGEST_LOG,
            tolerance=1e-15,
        )
    return log_odds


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
