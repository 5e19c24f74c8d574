"""The paper's bootstrap and fiducial intervals: estimate +/- q standard errors."""

from functools import cached_property

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.estimators import weights
from expcensor.inference.methods.base import CACHE_VALUES, DrawingMethod
from expcensor.inference.methods.screening import draw_bounds, screened_quantiles

# From this length on, a loop over rows beats copying many rows at once.
_LONG_ROW = 1000


class Bootstrap(DrawingMethod):
    options = ("estimator", "variance")
    asymptotic = True

    def upper_limits(self, first: Ints, second: Ints, radius: Floats) -> Floats:
        difference, se = self.estimates(first, second)
        return difference + radius * se

    def touching(self, first: Ints, second: Ints, value: Floats) -> Floats:
        difference, se = self.estimates(first, second)
        return (value - difference) / se

    def maxima(self, z: Floats, g: Floats) -> Floats:
        return self._max_statistic(self._relative_se, *self._standard_draws(z, g))

    def critical_values(self, z: Floats, g: Floats, alpha: float) -> Floats:
        errors, variances = self._standard_draws(z, g)
        bounds = draw_bounds(errors, variances, self.variance)
        return screened_quantiles(
            self._max_statistic, self._relative_se, (errors, variances), bounds, alpha
        )

    def _rescaled(self, error: Floats, g: Floats) -> tuple[Floats, Floats]:
        # The resampling scale is V / m, where the paper prints V.
        m = self.statistics.scheme.m
        return error / m, (g / m) ** 2

    def _standard_draws(self, z: Floats, g: Floats) -> tuple[Floats, Floats]:
        """Turn draws of (Z, G) into e / se and A* / se**2, of shape (groups, draws).

        In units of each group's observed standard error they are free of the data.
        """
        parameter = self.question.parameter
        b, w = weights(self.statistics.scheme, parameter, self.estimator)
        error = (parameter.a * z + b * g - parameter.c) / np.sqrt(w)
        errors, variances = self._rescaled(error, g)
        return np.ascontiguousarray(errors.T), np.ascontiguousarray(variances.T)

    @cached_property
    def _relative_se(self) -> Floats:
        """The groups' standard errors, scaled so that their squares are safe."""
        _, se = self.group_estimates
        return se / np.exp(np.log(se).mean(axis=-1, keepdims=True))

    def _max_statistic(self, se: Floats, errors: Floats, variances: Floats) -> Floats:
        """Return T for each draw, and each replicate if `se` has an axis of them."""
        if se.ndim == 2:
            errors, variances = errors[:, None], variances[:, None]
        scale = np.ascontiguousarray(se.T)[..., None]
        errors, variances = scale * errors, scale**2 * variances
        combine = np.add if self.variance == "sum" else np.maximum
        first, second = self.pairs.first, self.pairs.second
        if self.question.alternative == "less":
            first, second = second, first

        def signed_square(one: Ints | int, other: Ints | int) -> Floats:
            t = errors[one] - errors[other]
            t *= t if self.question.alternative == "two-sided" else np.abs(t)
            t /= combine(variances[one], variances[other])
            return t

        largest = np.full(errors.shape[1:], -np.inf)
        if largest.size >= _LONG_ROW:
            for one, other in zip(first.tolist(), second.tolist(), strict=True):
                np.maximum(largest, signed_square(one, other), out=largest)
        else:
            step = CACHE_VALUES // largest.size
            for start in range(0, len(first), step):
                squares = signed_square(
                    first[start : start + step], second[start : start + step]
                )
                np.maximum(largest, squares.max(axis=0), out=largest)
        return np.copysign(np.sqrt(np.abs(largest)), largest)


class Fiducial(Bootstrap):
    def _rescaled(self, error: Floats, g: Floats) -> tuple[Floats, Floats]:
        return error / g, np.ones_like(g)
