"""The quantities that can be estimated and compared."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from expcensor._types import Floats, ParameterName


@dataclass(frozen=True)
class Parameter:
    """In an exponential, it is `a` times the location plus `c` times the scale."""

    name: str
    a: float
    c: float
    t: float | None = None
    """The time, for the chance of surviving it. That is no sum of the two."""

    @classmethod
    def named(cls, name: ParameterName, q: float | None = None) -> Parameter:
        if q is not None:
            return cls(f"{q:.15g} quantile", 1.0, -math.log1p(-q))
        coefficients = {
            "mean": (1.0, 1.0),
            "location": (1.0, 0.0),
            "scale": (0.0, 1.0),
            "shape": (0.0, 0.0),
            "median": (1.0, math.log(2)),
        }
        return cls(name, *coefficients[name])

    @classmethod
    def survival(cls, t: float) -> Parameter:
        return cls(f"survival at {t:.10g}", 0.0, 0.0, float(t))

    @property
    def kind(self) -> str:
        """Its name without the particulars, and "quantile" for a median too."""
        if self.t is not None:
            return "survival"
        return "quantile" if self.name.endswith(("quantile", "median")) else self.name

    def log_factor(self, shape: Floats) -> Floats:
        """Return the log of what multiplies the scale, in a Weibull of this `shape`."""
        if self.kind == "mean":
            return special.gammaln(1 + 1 / shape)
        return math.log(self.c) / shape

    def terms(self, location: Floats, scale: Floats, shape: Floats) -> Floats:
        """Return two rows that sum to its value, in a Weibull shifted by `location`."""
        if self.t is not None:
            with np.errstate(over="ignore"):
                hazard = (np.maximum(self.t - location, 0) / scale) ** shape
            return np.array([np.zeros_like(shape), np.exp(-hazard)])
        if self.kind == "shape":
            return np.array([np.zeros_like(shape), shape])
        factor = (
            special.gamma(1 + 1 / shape)
            if self.kind == "mean"
            else self.c ** (1 / shape)
        )
        return np.array([self.a * location, factor * scale])


LOCATION = Parameter.named("location")
SCALE = Parameter.named("scale")
SHAPE = Parameter.named("shape")
MEAN = Parameter.named("mean")
