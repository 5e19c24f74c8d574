"""The calibrated intervals, wherever the groups' exact bounds can be joined.

The groups' exact bounds are joined by the root of their squared reaches (MOVER),
and a parametric bootstrap sets the radius at which all of them are taken.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.contrasts import Contrasts
from expcensor.inference.exponential.methods.base import PivotMethod
from expcensor.inference.exponential.methods.covering import RADII, CoveringRadii
from expcensor.inference.exponential.methods.reaches import ReachMethod
from expcensor.inference.exponential.methods.scale_ratios import ScaleRatio, ScaleRatios
from expcensor.inference.exponential.statistics import ExponentialStatistics
from expcensor.inference.method import Method
from expcensor.inference.multiplicity import least_radius

# Chosen by simulation. Without the taper, tiny groups under-cover.
_SHIFT_FACTOR, _SHIFT_TAPER = 0.25, 5


class JoinedBounds(ReachMethod, PivotMethod):
    # Coarser curves than the other methods' cost far less, and the draws' own error
    # is still much the larger.
    reach, tolerance = RADII[-1] + 1, 2e-3
    floors_bounds = True

    @staticmethod
    def serves(contrasts: Contrasts[Any]) -> bool:
        exponential = isinstance(contrasts.statistics, ExponentialStatistics)
        return exponential and not contrasts.question.needs_draws

    @property
    def slips_without_failures(self) -> bool:
        # Such a group's reach is so long that it drowns its partner's.
        return not self.question.operation.relative and len(self.pairs.first) > 1

    def specialised(self) -> Method[ExponentialStatistics]:
        """Allow for the clock, and use the exact F law for ratios of two scales."""
        statistics, pairs, question = (
            self.statistics.widened(),
            self.pairs,
            self.question,
        )
        of_scales = statistics.has_pivotal_ratios(question.parameter)
        kind: type[Method[ExponentialStatistics]] = JoinedBounds
        if question.operation.relative and of_scales and not pairs.has_averages:
            kind = ScaleRatio if len(pairs.first) == 1 else ScaleRatios
        return kind(statistics, pairs, question, self.estimator, self.variance)

    @cached_property
    def shifts(self) -> Floats:
        """Move some of alpha from the short tail to the long one, to shorten."""
        m = self.statistics.scheme.m
        if self.question.one_sided or self.question.operation.relative:
            return np.zeros(len(m))
        scores = np.tile([-2.0, 0.0, 2.0], (len(m), 1))
        down, up = np.diff(self.curves(np.arange(len(m)), scores)).T
        return -_SHIFT_FACTOR * m / (m + _SHIFT_TAPER) * np.log(up / down)

    def upper_limits(self, first: Ints, second: Ints, radius: Floats) -> Floats:
        up, down = (
            np.sign(radius) * np.abs(self.reaches(sides, x, np.hypot))
            for sides, x in ((first, radius), (second, -radius))
        )
        centres = self.centres[..., first], self.centres[..., second]
        limits = self.question.operation.root_limit(*centres, up, down)
        return np.where(radius == np.inf, np.inf, limits)

    def maxima(self, z: Floats, g: Floats) -> Floats:
        return self._covering.of_draws(self._scales, *self._standard_draws(z, g))

    def critical_values(self, z: Floats, g: Floats, alpha: float) -> Floats:
        radii = self._covering.quantiles(
            self._scales, *self._standard_draws(z, g), alpha
        )
        return np.maximum(radii, least_radius(alpha, self.floor_tails))

    def _standard_draws(self, z: Floats, g: Floats) -> tuple[Floats, Floats]:
        """Return the centres' errors at unit scale, and G**2, as (groups, draws)."""
        parameter, z, g = self.question.parameter, z.T, g.T
        errors = parameter.a * z - parameter.c + g * self.centre_pivots[:, None]
        return np.ascontiguousarray(errors), np.ascontiguousarray(g * g)

    @cached_property
    def _scales(self) -> Floats:
        """The weighted scales of each side's members, at a size safe to square."""
        pairs = self.pairs
        scales = pairs.terms(self.statistics.v / self.statistics.scheme.m)
        if self.question.operation.relative:
            units = np.where(self.centres > 0, self.centres, scales[..., pairs.starts])
            scales /= units.repeat(pairs.sizes, axis=-1)
        logs = np.log(scales[..., pairs.starts])
        return scales / np.exp(logs.mean(axis=-1, keepdims=True))

    @cached_property
    def _covering(self) -> CoveringRadii:
        # Groups with one censoring scheme have one curve, and so share a row.
        _, kinds = self.statistics.scheme.distinct()
        groups = np.unique(kinds, return_index=True)[1]
        pivots = self.curves(groups, self.shifts[groups, None] + RADII)
        steps = pivots - self.centre_pivots[groups, None]
        return CoveringRadii(steps, kinds, self.pairs, self.question)
