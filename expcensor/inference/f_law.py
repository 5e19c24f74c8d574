"""The law of log(G1 / G2), for independent gamma variables of shapes m1 and m2."""

import numpy as np
from scipy import special

from expcensor._types import Bools, Floats
from expcensor.inference.tails import SCORE_LIMIT, beta_tail
from expcensor.numerics.searches import rising_roots

_SCORE_TOLERANCE = 1e-8
# Past these, the odds leave the range of floats.
_LARGEST_LOG = 700.0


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
