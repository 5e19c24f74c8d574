"""The quantities that can be estimated and compared."""

from __future__ import annotations

import math
from dataclasses import dataclass

from expcensor._types import ParameterName


@dataclass(frozen=True)
class Parameter:
    """In an exponential, it is `a` times the location plus `c` times the scale."""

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
    def kind(self) -> str:
        """Its name without the particulars, and "quantile" for a median too."""
        return "quantile" if self.name.endswith(("quantile", "median")) else self.name


LOCATION = Parameter.named("location")
SCALE = Parameter.named("scale")
MEAN = Parameter.named("mean")
