"""The laws of Z and G, precise in the far tails and for very large samples.

Each law holds a column of parameters, and is evaluated on a row of points for each.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from expcensor._types import Bools, Floats
from expcensor.inference.tails import beta_tail, gamma_tail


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
        return gamma_tail(self.m, g, upper)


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
