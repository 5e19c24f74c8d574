"""The exponential's sufficient statistics."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from expcensor._types import Estimator, Floats, Ints
from expcensor.inference.exponential.estimators import mle_scale, weights
from expcensor.inference.exponential.scheme import Scheme
from expcensor.inference.parameter import Parameter
from expcensor.inference.statistics import Estimates, Statistics


@dataclass(frozen=True, eq=False)
class ExponentialStatistics(Statistics):
    """X and V, as `Scheme` defines them, perhaps with a leading axis of replicates."""

    scheme: Scheme
    x: Floats
    v: Floats
    mle_scale: Floats | None = None
    """Given only where it is no multiple of V."""

    def take(self, groups: Ints) -> ExponentialStatistics:
        return replace(self._part((..., groups)), scheme=self.scheme.take(groups))

    def replicates(self, rows: slice) -> ExponentialStatistics:
        return self._part(rows)

    def estimate(self, parameter: Parameter, estimator: Estimator) -> Estimates:
        b, w = weights(self.scheme, parameter, estimator)
        above: Floats = b * self.v
        if estimator == "mle" and self.mle_scale is not None:
            above = parameter.c * self.mle_scale
        return Estimates(parameter.a * self.x + above, np.sqrt(w) * self.v)

    def with_known_location(self, location: Floats | float) -> ExponentialStatistics:
        """Fold the wait for the first observed failure into V.

        The new V is Gamma(m): exactly without left censoring, and very nearly with it.
        """
        scheme, wait = self.scheme, self.x - location
        seen_first = scheme.r == 1
        weight = np.where(seen_first, scheme.n, scheme.h1 / scheme.h2)
        m = scheme.m + np.where(seen_first, 1, weight * scheme.h1)
        total = self.v + scheme.at_risk * wait
        return ExponentialStatistics(
            Scheme(m, np.zeros_like(m), m),
            np.zeros_like(wait) + location,
            self.v + weight * wait,
            None
            if seen_first.all()
            else mle_scale(total, wait, scheme.m + 1, scheme.r - 1),
        )

    def drawing_order(self) -> Ints:
        """Order the groups so that rows, labels and units cannot change the draws."""
        scheme, sizes = self.scheme, np.log(self.v / self.v.max()).round(9)
        return np.lexsort((sizes, scheme.m, scheme.r, scheme.n))

    def _part(self, index: Any) -> ExponentialStatistics:
        scale = None if self.mle_scale is None else self.mle_scale[index]
        return replace(self, x=self.x[index], v=self.v[index], mle_scale=scale)
