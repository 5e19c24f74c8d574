"""The quantities that can be estimated and compared."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from expcensor._types import Floats, ParameterName
from expcensor.distributions import Distribution


@dataclass(frozen=True)
class Parameter:
    kind: ParameterName
    """What it is. A median is of the kind "quantile"."""
    name: str
    q: float | None = None
    """The probability, for a quantile."""
    t: float | None = None
    """The time, for the chance of surviving it."""

    @classmethod
    def named(cls, name: ParameterName, at: float | None = None) -> Parameter:
        """Return the named parameter, `at` its probability or time if it has one."""
        if name == "median":
            return cls("quantile", name, 0.5)
        if at is None:
            return cls(name, name)
        if name == "survival":
            return cls(name, f"survival at {at:.10g}", t=float(at))
        return cls(name, f"{at:.15g} quantile", float(at))

    @property
    def life_name(self) -> str:
        """What engineers call a low quantile, such as "B10 life"; or nothing."""
        return f"B{100 * self.q:.10g} life" if self.q and self.q < 0.5 else ""

    @property
    def label(self) -> str:
        if self.kind == "rate":
            return "failure rate"
        return f"{self.name} ({self.life_name})" if self.life_name else self.name

    @property
    def plural(self) -> str:
        if self.life_name:
            return f"{self.name}s ({self.life_name.removesuffix('fe')}ves)"
        return self.label if self.kind == "survival" else f"{self.label}s"

    @property
    def hazard(self) -> float:
        """A quantile's cumulative hazard."""
        assert self.q is not None
        return -math.log1p(-self.q)

    def log_factor(
        self, distribution: Distribution, b: Floats
    ) -> tuple[Floats, Floats]:
        """Return the log of a life over the scale, and its derivative by the slope."""
        if self.kind == "mean":
            return distribution.log_mean(b)
        z = distribution.z_at(self.hazard) if self.kind == "quantile" else 0
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            return z / b, -z / b**2


LOCATION = Parameter.named("location")
SCALE = Parameter.named("scale")
SHAPE = Parameter.named("shape")
MEAN = Parameter.named("mean")
