"""The calibrated intervals, wherever the groups' exact bounds can be joined.

The groups' exact bounds are joined by the root of their squared reaches (MOVER),
and a parametric bootstrap sets the radius at which all of them are taken.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from expcensor._types import Bools, Floats, Ints
from expcensor.inference.contrasts import Contrasts
from expcensor.inference.exponential.methods.base import PivotMethod
from expcensor.inference.exponential.methods.covering import RADII, CoveringRadii
from expcensor.inference.exponential.methods.reaches import ReachMethod
from expcensor.inference.exponential.methods.scale_ratios import ScaleRatio, ScaleRatios
from expcensor.inference.exponential.statistics import ExponentialStatistics
from expcensor.inference.method import Method
from expcensor.inference.multiplicity import least_radius
from expcensor.numerics.caching import cached_property

# Chosen by simulation. Without the taper, tiny groups under-cover.
_SHIFT_FACTOR, _SHIFT_TAPER = 0.25, 5
_ARC = np.linspace(0, np.pi / 2, 17)


class JoinedBounds(ReachMethod, PivotMethod):
    # Coarser curves than the other methods' cost far less, and the draws' own error
    # is still much the larger.
    reach, tolerance = RADII[-1] + 1, 2e-3
    floors_bounds = True

    @staticmethod
    def serves(contrasts: Contrasts[Any]) -> bool:
        exponential = isinstance(contrasts.statistics, ExponentialStatistics)
        return exponential and not contrasts.question.needs_draws

    def specialised(self) -> Method[ExponentialStatistics]:
        """Allow for the clock, and use the exact F law for ratios of two scales."""
        statistics, pairs = self.statistics.widened(), self.pairs
        asked = statistics, pairs, self.question, self.estimator, self.variance
        of_scales = statistics.has_pivotal_ratios(self.question.parameter)
        if self.question.operation.relative and of_scales and not pairs.has_averages:
            return ScaleRatio(*asked) if len(pairs.first) == 1 else ScaleRatios(*asked)
        if self.statistics.unbounded.any():
            return BesideNoFailure(*asked, pairs.holding(self.statistics.unbounded))
        return JoinedBounds(*asked)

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
        limits = self.question.operation.root_limit(
            self.centres[..., first],
            self.centres[..., second],
            self._rise(first, radius),
            -self._rise(second, -radius),
        )
        return np.where(radius == np.inf, np.inf, limits)

    def maxima(self, z: Floats, g: Floats) -> Floats:
        return self._covering.of_draws(self._scales, *self._standard_draws(z, g))

    def critical_values(self, z: Floats, g: Floats, alpha: float) -> Floats:
        radii = self._covering.quantiles(
            self._scales, *self._standard_draws(z, g), alpha
        )
        return np.maximum(radii, least_radius(alpha, self.floor_tails))

    def _rise(self, sides: Ints, scores: Floats) -> Floats:
        """Return how far above its centre each side's bound lies at its score."""
        return np.sign(scores) * np.abs(self.reaches(sides, scores, np.hypot))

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


@dataclass(frozen=True, eq=False)
class BesideNoFailure(JoinedBounds):
    """Joined bounds, where some groups have no failure.

    Such a group's centre lies so far above its lower bound that its reach would drown
    its partner's in the root of their squares. So the pair's limit must also hold
    wherever the two sides' scores lie on the circle of the radius, as in `Profile`.
    """

    unfailed: Bools
    """For each side."""

    def upper_limits(self, first: Ints, second: Ints, radius: Floats) -> Floats:
        limits = super().upper_limits(first, second, radius)
        rows = np.flatnonzero(self.unfailed[second] & np.isfinite(radius))
        if len(rows) == 0:
            return limits
        first, second, radius = first[rows], second[rows], radius[rows]
        for angle in _ARC:
            on_the_arc = self.question.operation.corner_limit(
                self.centres[first],
                self.centres[second],
                self._rise(first, radius * np.sin(angle)),
                -self._rise(second, -radius * np.cos(angle)),
            )
            limits[rows] = np.maximum(limits[rows], on_the_arc)
        return limits
