"""Parameters, their point estimates and standard errors, and the likelihood."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from expcensor._types import Estimator, Floats, ParameterName
from expcensor.inference.scheme import Scheme, Statistics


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


def weights(
    scheme: Scheme, parameter: Parameter, estimator: Estimator
) -> tuple[Floats, Floats]:
    """Return (b, w): the estimate is a X + b V, and w V**2 estimates its variance."""
    a, c, m = parameter.a, parameter.c, scheme.m
    if estimator == "unbiased":
        b = (c - a * scheme.h1) / m
    else:
        b = (c - a * np.log1p((scheme.r - 1) / scheme.at_risk)) / (m + 1)
    return b, (a**2 * scheme.h2 + m * b**2) / (m * (m + 1))


def estimate(
    statistics: Statistics, parameter: Parameter, estimator: Estimator
) -> tuple[Floats, Floats]:
    """Return each group's estimate and its standard error."""
    b, w = weights(statistics.scheme, parameter, estimator)
    return parameter.a * statistics.x + b * statistics.v, np.sqrt(w) * statistics.v


def log_likelihood(statistics: Statistics, estimator: Estimator) -> Floats:
    """Return each group's log-likelihood at its estimates, up to a constant."""
    scheme = statistics.scheme
    location_weight, _ = weights(scheme, Parameter.named("location"), estimator)
    scale_weight, _ = weights(scheme, Parameter.named("scale"), estimator)
    z = -location_weight / scale_weight
    left_share = np.where(scheme.r > 1, -np.expm1(-z), 1.0)
    return (
        (scheme.r - 1) * np.log(left_share)
        - (scheme.m + 1) * np.log(scale_weight * statistics.v)
        - scheme.at_risk * z
        - 1 / scale_weight
    )
