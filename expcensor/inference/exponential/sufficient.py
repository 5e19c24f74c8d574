"""The exponential's sufficient statistics."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from expcensor._types import Bools, Estimator, Floats, Ints
from expcensor.inference.clock import widened
from expcensor.inference.exponential.estimators import Linear, mle_scale, weights
from expcensor.inference.exponential.scheme import Scheme
from expcensor.inference.questions.parameter import LOCATION, SCALE, Parameter
from expcensor.inference.statistics import Estimates, Statistics


@dataclass(frozen=True, eq=False)
class ExponentialStatistics(Statistics):
    """X and V, as `Scheme` defines them, perhaps with a leading axis of replicates."""

    scheme: Scheme
    x: Floats
    v: Floats
    mle_scale: Floats | None = None
    """Each group's maximum-likelihood scale, given only where it is no multiple of V.
    """
    further: Floats | None = None
    """After a stop by the clock, each group's chance of one more failure."""

    def take(self, groups: Ints) -> ExponentialStatistics:
        further = None if self.further is None else self.further[groups]
        part = self._part((..., groups))
        return replace(part, scheme=self.scheme.take(groups), further=further)

    def replicates(self, rows: slice) -> ExponentialStatistics:
        return self._part(rows)

    def _estimate(self, parameter: Parameter, estimator: Estimator) -> Estimates:
        if parameter.t is not None:
            return self._survival(parameter.t, estimator)
        a, c = linear = Linear.of(parameter)
        b, w = weights(self.for_upper_bounds().scheme, linear, estimator)
        above: Floats = b * self.v
        if estimator == "mle" and self.mle_scale is not None:
            above = c * self.mle_scale
        endless = self.unbounded & (c > 0)
        return Estimates.independent(
            np.where(endless, np.inf, a * self.x + above),
            np.where(endless, np.nan, np.sqrt(w) * self.v),
        )

    @property
    def unbounded(self) -> Bools:
        return self.scheme.m == 0

    def _log_draws(
        self, parameter: Parameter, size: int, rng: np.random.Generator
    ) -> Floats:
        stand_in = self.widened()
        z, g = stand_in.scheme.draw(size, rng, stand_in.drawing_order())
        scale = stand_in.v / g
        location = stand_in.x - scale * z
        if parameter.t is None:
            a, c = Linear.of(parameter)
            logs = np.log(a * location + c * scale)
        else:
            logs = np.minimum(location - parameter.t, 0) / scale
        return np.ascontiguousarray(logs.T)

    def has_pivotal_ratios(self, parameter: Parameter) -> bool:
        """Whether the parameter is a multiple of the scale, or of its inverse."""
        from_zero = self.scheme.known_location and not self.x.any()
        unshifted = from_zero or parameter.kind in ("scale", "rate")
        return parameter.t is None and unshifted

    def widened(self) -> ExponentialStatistics:
        """Return Type-II statistics that stand for these, clock and all."""
        if self.further is None:
            return self
        m, factor = widened(self.scheme.m, self.further)
        return ExponentialStatistics(replace(self.scheme, m=m), self.x, self.v * factor)

    def for_lower_bounds(self) -> ExponentialStatistics:
        """With a known location, allow by convention for a failure after the stop."""
        if self.further is None or not self.scheme.known_location:
            return self
        return self._with_failures(self.scheme.m + (self.further > 0))

    def for_upper_bounds(self) -> ExponentialStatistics:
        """Lend a failure to the `unbounded` groups, whose results must be replaced."""
        if not self.unbounded.any():
            return self
        return self._with_failures(self.scheme.m + self.unbounded)

    def _survival(self, time: float, estimator: Estimator) -> Estimates:
        """Estimate each group's survival at a `time`.

        Its standard error is that of the quantile which lies there, times the density.
        """
        location, scale = (
            self.estimate(x, estimator).values for x in (LOCATION, SCALE)
        )
        hazards: Any = np.maximum(time - location, 0) / scale
        _, w = weights(self.for_upper_bounds().scheme, Linear(1.0, hazards), estimator)
        se = np.exp(-hazards) / scale * np.sqrt(w) * self.v * (time > location)
        return Estimates.independent(
            np.exp(-hazards), np.where(self.unbounded, np.nan, se)
        )

    def _with_failures(self, m: Floats) -> ExponentialStatistics:
        return replace(self, scheme=replace(self.scheme, m=m), further=None)

    def with_known_location(self, location: Floats | float) -> ExponentialStatistics:
        """Fold the wait for the first observed failure into V.

        The new V is Gamma(m): exactly without left censoring, and very nearly with it.
        """
        scheme, wait = self.scheme, self.x - location
        seen_first = scheme.r == 1
        weight = np.where(seen_first, scheme.n, scheme.h1 / scheme.h2)
        m = scheme.m + np.where(seen_first, 1, weight * scheme.h1)
        total, n_obs = self.v + scheme.at_risk * wait, np.maximum(scheme.m + 1, 1)
        return ExponentialStatistics(
            Scheme(m, np.zeros_like(m), m),
            np.zeros_like(wait) + location,
            self.v + weight * wait,
            None if seen_first.all() else mle_scale(total, wait, n_obs, scheme.r - 1),
            self.further,
        )

    def drawing_order(self) -> Ints:
        """Order the groups so that rows, labels and units cannot change the draws."""
        scheme, sizes = self.scheme, np.log(self.v / self.v.max()).round(9)
        return np.lexsort((sizes, scheme.m, scheme.r, scheme.n))

    def _part(self, index: Any) -> ExponentialStatistics:
        scale = None if self.mle_scale is None else self.mle_scale[index]
        return replace(self, x=self.x[index], v=self.v[index], mle_scale=scale)
