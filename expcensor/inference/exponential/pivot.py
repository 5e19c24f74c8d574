"""The law of the pivot P = (a Z - c) / G, for which theta = a X - V P.

Its distribution function is one integral, of G's tail over the law of Z or the other
way round. Each of those two laws holds a column of parameters, and is evaluated on a
row of points for each.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from expcensor._types import Bools, Floats, Ints
from expcensor.inference.exponential.scheme import Scheme
from expcensor.numerics.quadrature import log_integral
from expcensor.numerics.special import beta_tail, gamma_tail

# The normal tail underflows soon after this score.
LARGEST_SCORE = 37.3
_TINY, _HUGE = 1e-300, 1e295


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
    width = 39 * np.sqrt(variance)
    return np.maximum(mean - width, 0), mean + width + 760 * largest_scale


def _stirling_error(x: Floats) -> Floats:
    """Return log Gamma(x) less Stirling's formula, whose large terms would cancel."""
    direct = special.gammaln(x) - (x - 0.5) * np.log(x) + x - 0.5 * np.log(2 * np.pi)
    return np.where(x < 100, direct, 1 / (12 * x) - 1 / (360 * x**3))


def pivot_score(scheme: Scheme, a: float, c: Floats, p: Floats) -> Floats:
    """Return the normal score of Pr(P <= p), for one `c` and `p` a group.

    Whichever tail is the smaller is computed, so both keep their precision.
    """
    with np.errstate(all="ignore"):
        upper = c > a * scheme.h1 - p * scheme.m
        if a and not scheme.known_location:
            log_tail = _log_tail(scheme, c, np.where(p == 0, _TINY, p), upper)
        else:
            g = np.where(p < 0, -c / p, np.inf)[:, None]
            log_tail = np.log(GammaLaw(scheme.m[:, None]).tail(g, upper[:, None]))[:, 0]
    score = np.clip(special.ndtri_exp(log_tail), -LARGEST_SCORE, LARGEST_SCORE)
    return np.where(upper, -score, score)


def _log_tail(scheme: Scheme, c: Floats, p: Floats, upper: Bools) -> Floats:
    """Return log Pr(Z - p G <= c), or the log of its complement where `upper`.

    Integrating over the narrower of Z and p G keeps the other's distribution
    function from being nearly a step.
    """
    at_risk, h1, h2 = scheme.at_risk, scheme.h1, scheme.h2

    def z_law(rows: Ints) -> FirstFailureLaw:
        return FirstFailureLaw(*(x[rows, None] for x in (at_risk, scheme.r, h1, h2)))

    def g_law(rows: Ints) -> GammaLaw:
        return GammaLaw(scheme.m[rows, None])

    over_g = np.abs(p) * np.sqrt(scheme.m) < np.sqrt(h2)
    return np.where(
        over_g,
        _log_mean_tail(over_g, g_law, z_law, c, p, upper),
        _log_mean_tail(~over_g, z_law, g_law, -c / p, 1 / p, upper ^ (p > 0)),
    )


def _log_mean_tail(
    wanted: Bools,
    outer: Callable[[Ints], GammaLaw | FirstFailureLaw],
    inner: Callable[[Ints], GammaLaw | FirstFailureLaw],
    offset: Floats,
    factor: Floats,
    upper: Bools,
) -> Floats:
    """Return the log of the inner law's tail at offset + factor x, averaged over x.

    The outer law is that of x. Only the rows that are `wanted` are integrated.
    """

    def log_integrand(rows: Ints, x: Floats) -> Floats:
        at = np.maximum(offset[rows, None] + factor[rows, None] * x, 0)
        return outer(rows).log_density(x) + np.log(
            inner(rows).tail(at, upper[rows, None])
        )

    law = outer(np.arange(len(wanted)))
    low, high = (end[:, 0] for end in law.support())
    # Past the kink, the inner law's tail is exactly 0 or 1.
    kink, rising = np.clip(-offset / factor, low, high), factor > 0
    low, high = np.where(rising, kink, low), np.where(rising, high, kink)
    past_kink = upper * law.tail(kink[:, None], ~rising[:, None])[:, 0]
    integral = log_integral(log_integrand, low, np.where(wanted, high, low))
    return np.logaddexp(integral, np.log(past_kink))


@dataclass(frozen=True)
class PivotAxis:
    """Coordinates in which the pivot's heavy tails and narrow centre are both tame.

    p = unit sinh(u) is linear near zero and logarithmic far from it.
    u = centre + spread sinh(w) puts the bulk of P within a few units of w = 0.
    """

    log_unit: Floats
    centre: Floats
    spread: Floats

    @classmethod
    def of(cls, scheme: Scheme, a: float, c: Floats) -> PivotAxis:
        m, sd = scheme.m, a * np.sqrt(scheme.h2)
        unit = np.maximum(np.minimum(c, sd) / m, _TINY)
        typical = (a * scheme.h1 - c) / m
        spread = np.hypot(sd / m, typical / np.sqrt(m)) / np.hypot(typical, unit)
        return cls(np.log(unit), np.arcsinh(typical / unit), np.minimum(spread, 1))

    def take(self, rows: Ints) -> PivotAxis:
        return PivotAxis(self.log_unit[rows], self.centre[rows], self.spread[rows])

    def w_range(self) -> tuple[Floats, Floats]:
        largest = np.log(_HUGE) - self.log_unit
        low, high = (
            np.arcsinh((u - self.centre) / self.spread) for u in (-largest, largest)
        )
        return low, high

    def u(self, w: Floats) -> Floats:
        return self.centre + self.spread * np.sinh(w)

    def p(self, u: Floats) -> Floats:
        return (np.exp(self.log_unit + u) - np.exp(self.log_unit - u)) / 2

    def u_of(self, p: Floats) -> Floats:
        """Invert `p`, in logarithms since p / unit may overflow."""
        size = np.abs(p) + np.hypot(p, np.exp(self.log_unit))
        return np.sign(p) * (np.log(size) - self.log_unit)
