"""Each group's exact bound as a smooth function of the normal score."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from expcensor._types import Floats, Ints
from expcensor.inference.exponential.estimators import Linear
from expcensor.inference.exponential.pivot import LARGEST_SCORE, PivotAxis, pivot_score
from expcensor.inference.exponential.scheme import Scheme
from expcensor.inference.questions.parameter import Parameter
from expcensor.numerics.caching import cached_property
from expcensor.numerics.special import SCORE_LIMIT

SCORE_TOLERANCE = 2e-6
_FIRST_NODES, _FEW_NODES = 97, 49
_MOST_HALVINGS = 30


class BoundCurves:
    """The functions Q for which a X + V Q(z) is a group's exact bound at score z."""

    def __init__(
        self,
        scheme: Scheme,
        parameter: Parameter,
        largest_score: float = SCORE_LIMIT,
        tolerance: float = SCORE_TOLERANCE,
    ) -> None:
        distinct, self._position = scheme.distinct()
        self._curves = [
            _curve(*each, *Linear.of(parameter), largest_score, tolerance)
            for each in distinct
        ]

    def __call__(self, groups: Ints, scores: Floats) -> Floats:
        """Evaluate each of `groups` on its row of `scores`."""
        return self._by_curve(_Curve.bound, groups, scores)

    def scores(self, groups: Ints, bounds: Floats) -> Floats:
        """Invert each of `groups` on its row of values of Q."""
        return self._by_curve(_Curve.score, groups, bounds)

    def _by_curve(
        self, function: Callable[["_Curve", Floats], Floats], groups: Ints, x: Floats
    ) -> Floats:
        values, position = np.empty_like(x), self._position[groups]
        for curve in np.unique(position):
            rows = position == curve
            values[rows] = function(self._curves[curve], x[rows])
        return values


@dataclass(frozen=True, eq=False)
class _Curve:
    axis: PivotAxis
    spline: CubicSpline
    """From the pivot's score to its coordinate u."""

    def bound(self, scores: Floats) -> Floats:
        return -self.axis.p(self.spline(np.clip(-scores, *self.spline.x[[0, -1]])))

    def score(self, bounds: Floats) -> Floats:
        return -self._inverse(
            np.clip(self.axis.u_of(-bounds), *self._inverse.x[[0, -1]])
        )

    @cached_property
    def _inverse(self) -> CubicSpline:
        return CubicSpline(self.spline(self.spline.x), self.spline.x)


@lru_cache(maxsize=1024)
def _curve(
    n: float,
    r: float,
    m: float,
    a: float,
    c: float,
    largest_score: float,
    tolerance: float,
) -> _Curve:
    """Tabulate the pivot's scores, halving each step that a spline cannot predict."""
    scheme = Scheme(*np.array([[n], [r], [m]]))
    axis = PivotAxis.of(scheme, a, np.array([c]))

    def score_at(w: Floats) -> Floats:
        copies = scheme.take(np.zeros(len(w), int))
        return pivot_score(copies, a, np.full(len(w), c), axis.p(axis.u(w)))

    (low,), (high,) = axis.w_range()
    w = np.linspace(
        low, high, _FIRST_NODES if tolerance <= SCORE_TOLERANCE else _FEW_NODES
    )
    z = score_at(w)
    rough = np.ones(len(w) - 1, bool)
    for _ in range(_MOST_HALVINGS):
        spline = _spline(z, axis.u(w))
        rough &= (z[:-1] < largest_score) & (z[1:] > -largest_score)
        steps = np.flatnonzero(rough)
        if len(steps) == 0:
            break
        middle = (w[steps] + w[steps + 1]) / 2
        score = score_at(middle)
        error = np.abs(spline(score) - axis.u(middle))
        allowed = tolerance * (1 + (score / 4) ** 4) * spline(score, 1)
        clipped = np.maximum(-z[steps], z[steps + 1]) >= LARGEST_SCORE
        rough[steps] = clipped | (error > allowed)
        w, z = np.insert(w, steps + 1, middle), np.insert(z, steps + 1, score)
        rough = np.insert(rough, steps + 1, rough[steps])
    return _Curve(axis, spline)


def _spline(z: Floats, u: Floats) -> CubicSpline:
    rising = np.diff(np.maximum.accumulate(z), prepend=-np.inf) > 0
    usable = rising & (np.abs(z) < LARGEST_SCORE)
    return CubicSpline(z[usable], u[usable])
