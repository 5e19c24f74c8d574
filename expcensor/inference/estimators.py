"""Parameters, their point estimates and standard errors, and the likelihood."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from expcensor._types import Estimator, Floats, ParameterName
from expcensor.inference.scheme import Scheme, Statistics

_BISECTIONS = 60


@dataclass(frozen=True)
class Parameter:
    """The parameter a mu + c sigma, where `a` is 0 or 1."""

    name: str
    a: float
    c: float

    @classmethod
    def named(cls, name: ParameterName, q: float | None = None) -> Parameter:
        if q is not None:
            return cls(f"{q:.15g} quantile", 1.0, -math.log1p(-q))
        coefficients = {
            "mean": (1.0, 1.0),
            "location": (1.0, 0.0),
            "scale": (0.0, 1.0),
            "median": (1.0, math.log(2)),
        }
        return cls(name, *coefficients[name])

    @property
    def is_quantile(self) -> bool:
        return self.name.endswith(("quantile", "median"))


def weights(
    scheme: Scheme, parameter: Parameter, estimator: Estimator
) -> tuple[Floats, Floats]:
    """Return (b, w): the estimate is a X + b V, and w V**2 estimates its variance."""
    a, c, m = parameter.a, parameter.c, scheme.m
    if estimator == "unbiased" or scheme.known_location:
        b = (c - a * scheme.h1) / m
    else:
        b = (c - a * np.log1p((scheme.r - 1) / scheme.at_risk)) / (m + 1)
    return b, (a**2 * scheme.h2 + m * b**2) / (m * (m + 1))


def estimate(
    statistics: Statistics, parameter: Parameter, estimator: Estimator
) -> tuple[Floats, Floats]:
    """Return each group's estimate and its standard error."""
    b, w = weights(statistics.scheme, parameter, estimator)
    above: Floats = b * statistics.v
    if estimator == "mle" and statistics.mle_scale is not None:
        above = parameter.c * statistics.mle_scale
    return parameter.a * statistics.x + above, np.sqrt(w) * statistics.v


def with_known_location(statistics: Statistics, location: Floats | float) -> Statistics:
    """Fold the wait for the first observed failure into V.

    The new V is Gamma(m): exactly without left censoring, and very nearly with it.
    """
    scheme, wait = statistics.scheme, statistics.x - location
    seen_first = scheme.r == 1
    weight = np.where(seen_first, scheme.n, scheme.h1 / scheme.h2)
    m = scheme.m + np.where(seen_first, 1, weight * scheme.h1)
    return Statistics(
        Scheme(m, np.zeros_like(m), m),
        np.zeros_like(wait) + location,
        statistics.v + weight * wait,
        None if seen_first.all() else _mle_scale(statistics, wait),
    )


def _mle_scale(statistics: Statistics, wait: Floats) -> Floats:
    """Bisect the likelihood equation, in which an unseen failure weighs 0 to 1."""
    scheme = statistics.scheme
    total = statistics.v + scheme.at_risk * wait
    low, high = total / (scheme.m + scheme.r), total / (scheme.m + 1)
    for _ in range(_BISECTIONS):
        scale = low * np.sqrt(high / low)
        failures = scheme.m + 1 + (scheme.r - 1) / special.exprel(wait / scale)
        too_large = scale * failures > total
        low, high = np.where(too_large, low, scale), np.where(too_large, scale, high)
    return high


def log_likelihood(statistics: Statistics, wait: Floats, scale: Floats) -> Floats:
    """Return each group's, up to a constant, where X lies `wait` past the location."""
    scheme, z = statistics.scheme, wait / scale
    return (
        special.xlogy(scheme.r - 1, np.where(scheme.r > 1, -np.expm1(-z), 1.0))
        - (scheme.m + 1) * np.log(scale)
        - scheme.at_risk * z
        - statistics.v / scale
    )
