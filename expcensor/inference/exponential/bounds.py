"""Exact bounds for one group at a time, from the quantiles of its pivot.

On them rest an average's own interval, and the test of any difference. See "Exact
intervals" in docs/methods.md.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from expcensor._types import Alternative, Floats, Ints
from expcensor.inference.any_difference import least_squared_scores, squared_sum
from expcensor.inference.exponential.curves import BoundCurves
from expcensor.inference.exponential.estimators import Linear, weights
from expcensor.inference.exponential.pivot import PivotAxis, pivot_score
from expcensor.inference.exponential.scheme import Scheme
from expcensor.inference.exponential.sufficient import ExponentialStatistics
from expcensor.inference.questions.contrasts import Contrasts
from expcensor.inference.questions.parameter import Parameter
from expcensor.inference.questions.question import open_ends
from expcensor.inference.simultaneous.multiplicity import normal_score
from expcensor.numerics.searches import rising_roots

# Seeded. An average's own interval takes as many draws as its pivots have room for,
# within these two, and makes them a batch at a time.
_MOST_DRAWS, _FEWEST_DRAWS = 40_000, 2000
_PIVOTS_IN_ALL, _PIVOTS_AT_A_TIME = 2**23, 2**18
# The test of any difference starts its search at the bounds with these normal scores.
_SCORES = np.sinh(np.linspace(-4.25, 4.25, 65))
_MOST_STARTS = 500


def exact_limits(
    statistics: ExponentialStatistics,
    parameters: list[Linear],
    alpha: float,
    alternative: Alternative,
) -> tuple[Floats, Floats]:
    """Return equal-tailed limits, in the shape (groups, parameters).

    The `parameters` must all have one coefficient of the location.
    """
    scheme, a = statistics.scheme, parameters[0].a
    distinct, position = scheme.distinct()
    pivots = _pivot_quantiles(
        distinct,
        a,
        tuple(each.c for each in parameters),
        normal_score(alpha, alternative),
    )
    lower, upper = (
        a * statistics.x[:, None] - statistics.v[:, None] * pivots[:, position]
    )
    return open_ends(lower, upper, alternative)


def survival_limits(
    statistics: ExponentialStatistics,
    times: Floats,
    alpha: float,
    alternative: Alternative,
) -> tuple[Floats, Floats]:
    """Return limits for the survival probability, a row a group and a column a time.

    The quantile mu + c sigma has survival exp(-c), and its bound is t just when c
    is a quantile of Z - p G at p = (X - t) / V.
    """
    shape = (2, len(statistics.x), len(times))
    side, group, time = np.indices(shape).reshape(3, -1)
    scheme = statistics.scheme.take(group)
    p = (statistics.x[group] - times[time]) / statistics.v[group]
    score = normal_score(alpha, alternative)
    mean = scheme.h1 - p * scheme.m
    sd = np.hypot(np.sqrt(scheme.h2), p * np.sqrt(scheme.m))
    # A log-concave law has at most exp(1 - k) of its mass k deviations out.
    widest = 2 - special.log_ndtr(-abs(score))

    def score_at(k: Floats, rows: Ints) -> Floats:
        return pivot_score(scheme.take(rows), 1, mean[rows] + k * sd[rows], p[rows])

    ends = np.full(len(p), widest)
    c = mean + sd * _solve(score_at, score * (1 - 2 * side), -ends, ends)
    lower, upper = np.exp(-np.maximum(c, 0)).reshape(shape)
    lower, upper = open_ends(lower, upper, alternative)
    return lower.clip(0, 1), upper.clip(0, 1)


@lru_cache(maxsize=64)
def _pivot_quantiles(
    schemes: tuple[tuple[float, float, float], ...],
    a: float,
    cs: tuple[float, ...],
    score: float,
) -> Floats:
    """Return the pivot's quantiles at +/- `score`, of shape (2, schemes, cs)."""
    shape = (2, len(schemes), len(cs))
    side, group, which = np.indices(shape).reshape(3, -1)
    scheme, c = Scheme(*np.array(schemes).T).take(group), np.array(cs)[which]
    axis = PivotAxis.of(scheme, a, c)

    def score_at(w: Floats, rows: Ints) -> Floats:
        part = axis.take(rows)
        return pivot_score(scheme.take(rows), a, c[rows], part.p(part.u(w)))

    w = _solve(score_at, score * (1 - 2 * side), *axis.w_range())
    return axis.p(axis.u(w)).reshape(shape)


def _solve(
    score_at: Callable[[Floats, Ints], Floats],
    target: Floats,
    low: Floats,
    high: Floats,
) -> Floats:
    """Find where each row's increasing `score_at(x, rows)` meets its target."""
    roots = rising_roots(score_at, target, low, high)
    if np.isinf(roots).any():
        raise FloatingPointError("An exact bound is beyond floating point's range.")
    return roots


def bootstrap_t_limits(
    contrasts: Contrasts[ExponentialStatistics],
    alpha: float,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Return each side's limits, from draws of (estimate - truth) / se.

    Joining the cells' exact bounds would fail here, since their bias does not average
    out as their errors do.
    """
    statistics, pairs = contrasts.statistics.widened(), contrasts.pairs
    scheme, v = statistics.scheme, statistics.v
    a, c = linear = Linear.of(contrasts.question.parameter)
    b, w = weights(scheme, linear, contrasts.estimator)
    scales, order = v / scheme.m, statistics.drawing_order()
    n_draws = np.clip(_PIVOTS_IN_ALL // len(v), _FEWEST_DRAWS, _MOST_DRAWS)
    batch, pivots = min(n_draws, max(1, _PIVOTS_AT_A_TIME // len(v))), []
    for _ in range(0, n_draws, batch):
        z, g = scheme.draw(batch, rng, order)
        errors = pairs.total(scales * (a * z + b * g - c))
        pivots.append(errors / pairs.root_total(scales * np.sqrt(w) * g))
    high, low = np.quantile(np.vstack(pivots), [1 - alpha / 2, alpha / 2], axis=0)
    estimates = pairs.total(a * statistics.x + b * v)
    se = pairs.root_total(np.sqrt(w) * v)
    return estimates - high * se, estimates - low * se


def any_difference_statistic(
    statistics: ExponentialStatistics, parameter: Parameter
) -> float:
    """Return the least sum of the groups' squared normal scores at one common value."""
    ends, statistics = statistics.open_ends(parameter), statistics.widened()
    (a, c), scheme, v = Linear.of(parameter), statistics.scheme, statistics.v
    curves, groups = BoundCurves(scheme, parameter), np.arange(len(v))
    offsets, units = a * statistics.x[:, None], v[:, None]

    def scores(points: Floats) -> Floats:
        return curves.scores(groups, (points - offsets) / units)[:, None]

    # There may be several local minima, so look wherever some group's bounds are.
    with np.errstate(over="ignore"):
        bounds = offsets + units * curves(groups, np.tile(_SCORES, (len(v), 1)))
    centres = bounds[:, len(_SCORES) // 2]
    points = np.unique(bounds.clip(centres.min(), centres.max()))
    starts = np.linspace(0, len(points) - 1, min(len(points), _MOST_STARTS), dtype=int)
    _, best = least_squared_scores(scores, points[None, starts], ends)
    exact = -pivot_score(scheme, a, np.full(len(v), c), (offsets[:, 0] - best) / v)
    return float(squared_sum(exact, ends))
