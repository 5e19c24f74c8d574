"""Point estimates, their standard errors, and the likelihood (Patra and Patra)."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from expcensor._types import Estimator, Floats
from expcensor.inference.exponential.scheme import Scheme
from expcensor.inference.questions.parameter import Parameter

_BISECTIONS = 60
_COEFFICIENTS = {"mean": (1.0, 1.0), "location": (1.0, 0.0), "scale": (0.0, 1.0)}


class Linear(NamedTuple):
    """A parameter as `a` times the location plus `c` times the scale."""

    a: float
    c: Any

    @classmethod
    def of(cls, parameter: Parameter) -> Linear:
        if parameter.kind == "quantile":
            return cls(1.0, parameter.hazard)
        return cls(*_COEFFICIENTS[parameter.kind])


def weights(
    scheme: Scheme, linear: Linear, estimator: Estimator
) -> tuple[Floats, Floats]:
    """Return each group's (b, w): its estimate is a X + b V, with variance w V**2.

    See "One group" in docs/methods.md.
    """
    (a, c), m = linear, scheme.m
    if estimator == "unbiased" or scheme.known_location:
        b = (c - a * scheme.h1) / m
    else:
        b = (c - a * np.log1p((scheme.r - 1) / scheme.at_risk)) / (m + 1)
    return b, (a**2 * scheme.h2 + m * b**2) / (m * (m + 1))


def mle_scale(total: Floats, wait: Floats, n_obs: Floats, n_left: Floats) -> Floats:
    """Return the maximum-likelihood scale, where the location is known.

    `total` is the time on test of all units but the `n_left`, which failed within
    `wait`. In the likelihood equation each of these weighs from 0 to 1 failure.
    """
    low, high = total / (n_obs + n_left), total / n_obs
    if not n_left.any():
        return high
    for _ in range(_BISECTIONS):
        scale = low * np.sqrt(high / low)
        too_large = scale * (n_obs + n_left / special.exprel(wait / scale)) > total
        low, high = np.where(too_large, low, scale), np.where(too_large, scale, high)
    return high


def log_likelihood(scheme: Scheme, v: Floats, wait: Floats, scale: Floats) -> Floats:
    """Return each group's log-likelihood, where X lies `wait` past the location."""
    z = wait / scale
    return (
        special.xlogy(scheme.r - 1, np.where(scheme.r > 1, -np.expm1(-z), 1.0))
        - (scheme.m + 1) * np.log(scale)
        - scheme.at_risk * z
        - v / scale
    )
