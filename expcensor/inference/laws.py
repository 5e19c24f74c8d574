"""The laws of Z and G, precise in the far tails and for very large samples.

Each law holds a column of parameters, and is evaluated on a row of points for each.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from expcensor._types import Bools, Floats

# SciPy's incomplete gamma function is wrong in the lower tail above this shape,
# where the Wilson-Hilferty approximation is good to seven digits.
_LARGE_SHAPE = 1e6


@dataclass(frozen=True)
class GammaLaw:
    """The law of G."""

    m: Floats

    def support(self) -> tuple[Floats, Floats]:
        return _support(self.m, self.m, largest_scale=1.0)

    def log_density(self, g: Floats) -> Floats:
        m = self.m
        constant = -0.5 * np.log(2 * np.pi * m) - _stirling_error(m)
        return special.xlogy(m - 1, g / m) - (g - m) + constant

    def tail(self, g: Floats, upper: Bools) -> Floats:
        probability = np.empty_like(g)
        large, above = self.m[:, 0] > _LARGE_SHAPE, upper[:, 0]
        for rows, function in ((above, special.gammaincc), (~above, special.gammainc)):
            rows = rows & ~large
            probability[rows] = function(self.m[rows], g[rows])
        m = self.m[large]
        score = 3 * np.sqrt(m) * (np.cbrt(g[large] / m) - 1 + 1 / (9 * m))
        probability[large] = special.ndtr(np.where(upper[large], -score, score))
        return probability


@dataclass(frozen=True)
class FirstFailureLaw:
    """The law of Z: exp(-Z) is Beta(at_risk, r)."""

    at_risk: Floats
    r: Floats
    mean: Floats
    variance: Floats

    def support(self) -> tuple[Floats, Floats]:
        return _support(self.mean, self.variance, largest_scale=1 / self.at_risk)

    def log_density(self, z: Floats) -> Floats:
        at_risk, r, total = self.at_risk, self.r, self.at_risk + self.r
        constant = (
            0.5 * np.log(at_risk * total / (2 * np.pi * r))
            + _stirling_error(total)
            - _stirling_error(at_risk)
            - _stirling_error(r)
        )
        return (
            special.xlogy(r - 1, -np.expm1(-z) * total / r)
            - at_risk * (z - np.log1p(r / at_risk))
            + constant
        )

    def tail(self, z: Floats, upper: Bools) -> Floats:
        return beta_tail(self.r, self.at_risk, -np.expm1(-z), np.exp(-z), upper)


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


def _support(
    mean: Floats, variance: Floats, largest_scale: Floats | float
) -> tuple[Floats, Floats]:
    """Bound a sum of exponentials but for a probability that underflows."""
    reach = 39 * np.sqrt(variance)
    return np.maximum(mean - reach, 0), mean + reach + 760 * largest_scale


def _stirling_error(x: Floats) -> Floats:
    """Return log Gamma(x) less Stirling's formula, whose large terms would cancel."""
    direct = special.gammaln(x) - (x - 0.5) * np.log(x) + x - 0.5 * np.log(2 * np.pi)
    return np.where(x < 100, direct, 1 / (12 * x) - 1 / (360 * x**3))
