"""Exact confidence bounds for one group at a time."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from expcensor._types import Alternative, Floats, Ints
from expcensor.inference.exponential.pivot import PivotAxis, pivot_score
from expcensor.inference.exponential.scheme import Scheme
from expcensor.inference.exponential.statistics import ExponentialStatistics
from expcensor.inference.multiplicity import normal_score
from expcensor.inference.parameter import Parameter
from expcensor.inference.question import open_ends
from expcensor.numerics.searches import rising_roots


def exact_limits(
    statistics: ExponentialStatistics,
    parameters: list[Parameter],
    alpha: float,
    alternative: Alternative,
) -> tuple[Floats, Floats]:
    """Return equal-tailed limits, a row a group, for parameters that share `a`."""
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
    reach = 2 - special.log_ndtr(-abs(score))

    def score_at(k: Floats, rows: Ints) -> Floats:
        return pivot_score(scheme.take(rows), 1, mean[rows] + k * sd[rows], p[rows])

    ends = np.full(len(p), reach)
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
