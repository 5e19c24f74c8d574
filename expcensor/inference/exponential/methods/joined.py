"""`calibrated`, wherever the exponential's exact bounds can be joined.

A pair's limit joins its two groups' bounds by the root of their squared reaches. That
is the MOVER of Zou and Donner (2008, Statistics in Medicine 27). A parametric bootstrap
then sets the critical value at which all the bounds are taken. See "Joined bounds" in
docs/methods.md.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from expcensor._types import Bools, Floats, Ints
from expcensor.inference.exponential.curves import BoundCurves
from expcensor.inference.exponential.estimators import Linear
from expcensor.inference.exponential.methods.covering import (
    CRITICAL_NODES,
    CoveringValues,
)
from expcensor.inference.exponential.methods.pivot_draws import PivotIntervals
from expcensor.inference.exponential.methods.reaches import Reaches
from expcensor.inference.exponential.sufficient import ExponentialStatistics
from expcensor.inference.questions.contrasts import Contrasts
from expcensor.inference.simultaneous.multiplicity import least_critical_value
from expcensor.numerics.caching import cached_property

# Seeded, and chosen by simulation. Without the taper, tiny groups under-cover.
_SHIFT_FACTOR, _SHIFT_TAPER = 0.25, 5
# Seeded. Coarser curves than the other methods' cost far less, and the draws' own error
# is still much the larger.
_CURVE_TOLERANCE = 2e-3
_ARC = np.linspace(0, np.pi / 2, 17)


@dataclass(frozen=True, eq=False)
class JoinedBounds(PivotIntervals):
    unfailed: Bools
    """The sides with no failure."""

    @classmethod
    def of(cls, contrasts: Contrasts[ExponentialStatistics]) -> JoinedBounds:
        widened = replace(contrasts, statistics=contrasts.statistics.widened())
        return cls(widened, contrasts.open_sides[1])

    @property
    def floor_tails(self) -> int:
        return int(self.question.one_sided)

    @property
    def largest_score(self) -> float:
        return CRITICAL_NODES[-1] + 1

    @property
    def centres(self) -> Floats:
        return self._reaches.centres

    def upper_limits(self, first: Ints, second: Ints, critical: Floats) -> Floats:
        limits = self.question.operation.root_limit(
            self.centres[..., first],
            self.centres[..., second],
            self._rise(first, critical),
            -self._rise(second, -critical),
        )
        limits = np.where(critical == np.inf, np.inf, limits)
        rows = np.flatnonzero(self.unfailed[second] & np.isfinite(critical))
        if len(rows):
            on_disc = self._disc_limits(first[rows], second[rows], critical[rows])
            limits[rows] = np.maximum(limits[rows], on_disc)
        return limits

    def _disc_limits(self, first: Ints, second: Ints, critical: Floats) -> Floats:
        """Return the largest limits whose two scores lie on a circle, as in `Profile`.

        A group with no failure has its centre so far above its lower bound that its
        reach would drown its partner's, in the root of their squares.
        """
        on_the_arc = [
            self.question.operation.corner_limit(
                self.centres[first],
                self.centres[second],
                self._rise(first, critical * np.sin(angle)),
                -self._rise(second, -critical * np.cos(angle)),
            )
            for angle in _ARC
        ]
        return np.max(on_the_arc, axis=0)

    def maxima(self, z: Floats, g: Floats) -> Floats:
        return self._covering.of_draws(self._scales, *self._standard_draws(z, g))

    def critical_values(self, z: Floats, g: Floats, alpha: float) -> Floats:
        criticals = self._covering.quantiles(
            self._scales, *self._standard_draws(z, g), alpha
        )
        return np.maximum(criticals, least_critical_value(alpha, self.floor_tails))

    def _rise(self, sides: Ints, scores: Floats) -> Floats:
        """Return how far above its centre each side's bound lies at its score."""
        return np.sign(scores) * np.abs(self._reaches(sides, scores, np.hypot))

    def _standard_draws(self, z: Floats, g: Floats) -> tuple[Floats, Floats]:
        """Return the centres' errors at unit scale, and G**2, as (groups, draws)."""
        (a, c), z, g = Linear.of(self.question.parameter), z.T, g.T
        errors = a * z - c + g * self._reaches.centre_pivots[:, None]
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
    def _covering(self) -> CoveringValues:
        # Groups with one censoring scheme have one curve, and so share a row.
        _, kinds = self.statistics.scheme.distinct()
        groups, reaches = np.unique(kinds, return_index=True)[1], self._reaches
        pivots = reaches.curves(groups, reaches.shifts[groups, None] + CRITICAL_NODES)
        steps = pivots - reaches.centre_pivots[groups, None]
        return CoveringValues(steps, kinds, self.pairs, self.question)

    @cached_property
    def _reaches(self) -> Reaches:
        """How far each group's bounds lie from its centre.

        For two-sided differences the centre is shifted, which moves some of alpha from
        the short tail to the long one, and so shortens the intervals.
        """
        scheme, question = self.statistics.scheme, self.question
        m = scheme.m
        curves = BoundCurves(
            scheme, question.parameter, self.largest_score, _CURVE_TOLERANCE
        )
        shifts = np.zeros(len(m))
        if not (question.one_sided or question.operation.relative):
            scores = np.tile([-2.0, 0.0, 2.0], (len(m), 1))
            down, up = np.diff(curves(np.arange(len(m)), scores)).T
            shifts = -_SHIFT_FACTOR * m / (m + _SHIFT_TAPER) * np.log(up / down)
        return Reaches(self.contrasts, curves, shifts)
