"""The bootstrap and fiducial intervals of Patra and Patra.

Both are the estimate plus or minus so many standard errors. The multiple is a quantile
of the largest studentised error, which they draw in different ways.
"""

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.exponential.estimators import Linear, weights
from expcensor.inference.exponential.methods.extremes import (
    CACHE_VALUES,
    can_rule_out,
    largest_over_pairs,
    signed_root,
    worst_of_all_pairs,
)
from expcensor.inference.exponential.methods.pivot_draws import PivotIntervals, screened
from expcensor.inference.simultaneous.multiplicity import tail_count
from expcensor.numerics.caching import cached_property


class Bootstrap(PivotIntervals):
    def upper_limits(self, first: Ints, second: Ints, critical: Floats) -> Floats:
        difference, se = self.contrasts.estimates(first, second)
        return difference + critical * se

    def invert_test(self, first: Ints, second: Ints, value: Floats) -> Floats:
        difference, se = self.contrasts.estimates(first, second)
        return (value - difference) / se

    def maxima(self, z: Floats, g: Floats) -> Floats:
        se, (errors, variances) = self._relative_se, self._standard_draws(z, g)
        if self.contrasts.variance != "sum" or not can_rule_out(
            self.pairs, self.question
        ):
            return signed_root(self._largest_squares(se, errors, variances))
        errors *= se[:, None]
        variances *= se[:, None] ** 2
        squares, step = [], 2 * CACHE_VALUES // len(se)
        for start in range(0, len(z), step):
            some, spreads = (x[:, start : start + step] for x in (errors, variances))
            squares.append(worst_of_all_pairs(some, spreads, spreads)[0])
        return np.sqrt(np.concatenate(squares))

    def critical_values(self, z: Floats, g: Floats, alpha: float) -> Floats:
        draws, se = self._standard_draws(z, g), self._relative_se
        bounds = self._bounds(*draws)
        order = np.argsort(-bounds)
        errors, variances = (each.take(order, axis=1) for each in draws)

        def squares(rows: slice, some: slice) -> Floats:
            return self._largest_squares(se[rows], errors[:, some], variances[:, some])

        found = screened(squares, len(se), bounds[order], tail_count(alpha, len(order)))
        return signed_root(np.concatenate([quantiles for _, _, quantiles in found]))

    def _bounds(self, errors: Floats, variances: Floats) -> Floats:
        """Bound each draw's T**2 at any scales: by Cauchy-Schwarz, or a triangle."""
        ratios = errors / np.sqrt(variances)
        above, below = ratios.max(axis=0).clip(min=0), ratios.min(axis=0).clip(max=0)
        bound = (
            above**2 + below**2
            if self.contrasts.variance == "sum"
            else (above - below) ** 2
        )
        # The margin covers rounding in T.
        return bound * (1 + 1e-12)

    def _rescaled(self, error: Floats, g: Floats) -> tuple[Floats, Floats]:
        # The resampling scale is V / m, where the paper prints V.
        m = self.statistics.scheme.m
        error /= m
        variance = g / m
        return error, np.square(variance, out=variance)

    def _standard_draws(self, z: Floats, g: Floats) -> tuple[Floats, Floats]:
        """Turn draws of (Z, G) into e / se and A* / se**2, of shape (groups, draws).

        In units of each group's observed standard error they are free of the data.
        """
        (a, c), (b, w) = Linear.of(self.question.parameter), self._weights
        error = b * g
        if a:
            error += z
        error -= c
        error /= np.sqrt(w)
        errors, variances = self._rescaled(error, g)
        return np.ascontiguousarray(errors.T), np.ascontiguousarray(variances.T)

    @cached_property
    def _weights(self) -> tuple[Floats, Floats]:
        linear = Linear.of(self.question.parameter)
        return weights(self.statistics.scheme, linear, self.contrasts.estimator)

    @cached_property
    def _relative_se(self) -> Floats:
        """The groups' standard errors, scaled so that their squares are safe."""
        se = self.contrasts.side_estimates.separate
        return se / np.exp(np.log(se).mean(axis=-1, keepdims=True))

    def _largest_squares(self, se: Floats, errors: Floats, variances: Floats) -> Floats:
        """Return T |T| for each draw, and each replicate if `se` has such an axis."""
        if se.ndim == 2:
            errors, variances = errors[:, None], variances[:, None]
        scale = np.ascontiguousarray(se.T)[..., None]
        errors, variances = scale * errors, scale**2 * variances
        combine = np.add if self.contrasts.variance == "sum" else np.maximum
        first, second = self.pairs.first, self.pairs.second
        if self.question.alternative == "less":
            first, second = second, first

        def signed_square(pairs: int | slice) -> Floats:
            one, other = first[pairs], second[pairs]
            t = errors[one] - errors[other]
            t *= t if self.question.alternative == "two-sided" else np.abs(t)
            t /= combine(variances[one], variances[other])
            return t

        return largest_over_pairs(signed_square, len(first), errors[0].size)


class Fiducial(Bootstrap):
    def _rescaled(self, error: Floats, g: Floats) -> tuple[Floats, Floats]:
        return error / g, np.ones_like(g)
