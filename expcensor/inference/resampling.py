"""The paper's bootstrap and fiducial intervals: estimate +/- q standard errors."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from expcensor._types import Floats, Ints, Method
from expcensor.inference.contrasts import Contrasts, open_ends, oriented
from expcensor.inference.estimators import estimate, weights

RESAMPLING_METHODS = ("bootstrap", "fiducial")

_VALUES_PER_BATCH = 2**18
# Temporaries of this many values stay in the processor's cache.
CACHE_VALUES = 2**14
# From this length on, a loop over rows beats copying many rows at once.
_LONG_ROW = 1000


@dataclass(frozen=True, eq=False)
class ResampledIntervals:
    """Intervals and p-values at any level from one set of draws of T."""

    contrasts: Contrasts
    sorted_maxima: Floats

    def critical_value(self, alpha: float) -> float:
        return float(self.sorted_maxima[-tail_count(alpha, len(self.sorted_maxima))])

    def limits(self, alpha: float) -> tuple[Floats, Floats]:
        return studentized_limits(self.contrasts, self.critical_value(alpha))

    def pvalues(self) -> Floats:
        difference, se = self.contrasts.estimates()
        observed = oriented(difference / se, self.contrasts.alternative)
        n_draws = len(self.sorted_maxima)
        as_extreme = n_draws - np.searchsorted(self.sorted_maxima, observed)
        return (1 + as_extreme) / (n_draws + 1)


def resample(
    contrasts: Contrasts, method: Method, n_draws: int, rng: np.random.Generator
) -> ResampledIntervals:
    """Draw the maximum statistic T `n_draws` times, in batches of bounded size."""
    scheme, v = contrasts.statistics.scheme, contrasts.statistics.v
    # Groups take their draws in an order that neither the rows' order, the labels
    # nor the units can change.
    order = np.lexsort((np.log(v / v.max()).round(9), scheme.m, scheme.r, scheme.n))
    ordered_scheme, back = scheme.take(order), np.argsort(order)
    se = relative_se(contrasts)
    batch = min(CACHE_VALUES, _VALUES_PER_BATCH // len(v))
    maxima = np.empty(n_draws)
    for start in range(0, n_draws, batch):
        z, g = ordered_scheme.draw(min(batch, n_draws - start), rng)
        errors, variances = standard_draws(contrasts, method, z[:, back], g[:, back])
        maxima[start : start + batch] = max_statistic(contrasts, se, errors, variances)
    maxima.sort()
    return ResampledIntervals(contrasts, maxima)


def standard_draws(
    contrasts: Contrasts, method: Method, z: Floats, g: Floats
) -> tuple[Floats, Floats]:
    """Turn draws of (Z, G) into e / se and A* / se**2, of shape (groups, draws).

    In units of each group's observed standard error they are free of the data.
    """
    scheme, parameter = contrasts.statistics.scheme, contrasts.parameter
    b, w = weights(scheme, parameter, contrasts.estimator)
    error = (parameter.a * z + b * g - parameter.c) / np.sqrt(w)
    if method == "bootstrap":
        # The resampling scale is V / m, where the paper prints V.
        error, variance = error / scheme.m, (g / scheme.m) ** 2
    else:
        error, variance = error / g, np.ones_like(g)
    return np.ascontiguousarray(error.T), np.ascontiguousarray(variance.T)


def relative_se(contrasts: Contrasts) -> Floats:
    """Return the groups' standard errors, scaled so that their squares are safe."""
    _, se = estimate(contrasts.statistics, contrasts.parameter, contrasts.estimator)
    return se / np.exp(np.log(se).mean(axis=-1, keepdims=True))


def max_statistic(
    contrasts: Contrasts, se: Floats, errors: Floats, variances: Floats
) -> Floats:
    """Return T for each draw, and for each replicate if `se` has an axis of them."""
    if se.ndim == 2:
        errors, variances = errors[:, None], variances[:, None]
    scale = np.ascontiguousarray(se.T)[..., None]
    errors, variances = scale * errors, scale**2 * variances
    combine = np.add if contrasts.variance == "sum" else np.maximum
    first, second = contrasts.first, contrasts.second
    if contrasts.alternative == "less":
        first, second = second, first

    def signed_square(one: Ints | int, other: Ints | int) -> Floats:
        t = errors[one] - errors[other]
        t *= t if contrasts.alternative == "two-sided" else np.abs(t)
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


def studentized_limits(
    contrasts: Contrasts, critical: float | Floats
) -> tuple[Floats, Floats]:
    """Return the limits for a critical value, or for one in each replicate."""
    difference, se = contrasts.estimates()
    margin = np.asarray(critical)[..., None] * se
    return open_ends(difference - margin, difference + margin, contrasts.alternative)


def tail_count(alpha: float, n_draws: int) -> int:
    """Return j such that the j-th largest draw is the critical value.

    It is the largest j with j / (n_draws + 1) <= alpha in floating point, so
    that no rounding can set a p-value against its interval.
    """
    count = math.floor(alpha * (n_draws + 1)) + 1
    while count / (n_draws + 1) > alpha:
        count -= 1
    return count
