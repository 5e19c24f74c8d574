"""The profile and Sidak intervals.

The normal scores of the groups' true values are exactly independent standard
normals. An interval is the range of a difference while its two scores stay in
a region: a disc for "profile", a square for "sidak".
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root

from expcensor._types import Floats, Ints, Method
from expcensor.inference.contrasts import Contrasts, open_ends
from expcensor.inference.curves import SCORE_LIMIT, BoundCurves
from expcensor.inference.multiplicity import BoxRule, DiscRule, radius_for

# A limit may have several local maxima along the arc, so the whole arc is searched.
_ARC = np.cos(np.linspace(0, np.pi / 2, 257))
_CORNER = np.ones(1)
_VALUES_PER_BATCH = 2**17
# Keeps the interval at alpha = p-value clear of zero, whatever the roots' rounding.
_RADIUS_MARGIN = 1e-9


@dataclass(frozen=True, eq=False)
class RegionIntervals:
    """Intervals and p-values that use no random numbers."""

    contrasts: Contrasts
    method: Method

    def critical_value(self, alpha: float) -> float:
        return radius_for(self._rule(), alpha)

    def limits(self, alpha: float) -> tuple[Floats, Floats]:
        first, second = self.contrasts.first, self.contrasts.second
        curves, radius = self._curves(), np.full(len(first), self.critical_value(alpha))
        return open_ends(
            -self._upper_limit(curves, second, first, radius),
            self._upper_limit(curves, first, second, radius),
            self.contrasts.alternative,
        )

    def pvalues(self) -> Floats:
        contrasts, curves = self.contrasts, self._curves()
        first, second = contrasts.first, contrasts.second
        if contrasts.alternative == "two-sided":
            swap = self._upper_limit(curves, first, second, np.zeros(len(first))) > 0
        else:
            swap = np.full(len(first), contrasts.alternative == "greater")
        below, above = np.where(swap, second, first), np.where(swap, first, second)
        _, se = contrasts.estimates()

        def gap(radius: Floats, pairs: Ints) -> Floats:
            pairs = pairs.astype(int)
            with np.errstate(over="ignore"):
                limit = self._upper_limit(curves, below[pairs], above[pairs], radius)
                return np.arcsinh(np.clip(limit / se[pairs], -1e300, 1e300))

        found = find_root(
            gap,
            (-SCORE_LIMIT, SCORE_LIMIT),
            args=(np.arange(len(first)),),
            tolerances={"xatol": _RADIUS_MARGIN / 10},
        )
        out_of_reach = np.where(found.f_bracket[1] < 0, SCORE_LIMIT, -SCORE_LIMIT)
        radius = np.where(found.success, found.x, out_of_reach)
        return self._rule().alpha(radius - _RADIUS_MARGIN)

    def _rule(self) -> DiscRule | BoxRule:
        first, second = self.contrasts.first, self.contrasts.second
        n_groups = len(self.contrasts.statistics.scheme.n)
        one_sided = self.contrasts.alternative != "two-sided"
        if self.method == "profile":
            return DiscRule(n_groups, len(first), one_sided)
        # A one-sided family needs both ends only of groups on both sides of a minus.
        both_ends = len(np.intersect1d(first, second)) if one_sided else n_groups
        return BoxRule(both_ends, n_groups - both_ends)

    def _curves(self) -> BoundCurves:
        return BoundCurves(self.contrasts.statistics.scheme, self.contrasts.parameter)

    def _upper_limit(
        self, curves: BoundCurves, first: Ints, second: Ints, radius: Floats
    ) -> Floats:
        """Return the upper limit of first - second, at each pair's own radius."""
        x, v = self.contrasts.statistics.x, self.contrasts.statistics.v
        edge = _ARC if self.method == "profile" else _CORNER
        limit = self.contrasts.parameter.a * (x[..., first] - x[..., second])
        step = max(1, _VALUES_PER_BATCH // (len(edge) * v[..., 0].size))
        for start in range(0, len(first), step):
            pairs = slice(start, start + step)
            one, other, scores = first[pairs], second[pairs], radius[pairs, None] * edge
            # One-sided levels below 50% have a negative radius, and take the minimum.
            sign = np.where(radius[pairs] < 0, -1.0, 1.0)
            reach = v[..., one, None] * (sign[:, None] * curves(one, scores))
            reach -= v[..., other, None] * (
                sign[:, None] * curves(other, -scores[:, ::-1])
            )
            limit[..., pairs] += sign * reach.max(axis=-1)
        return limit
