"""The confidence law of (gamma, b), as a fixed set of weighted Sobol points.

Every limit is then a weighted quantile, and needs no seed. On a grid of log(b), the
best gamma and its information give Laplace's approximation to the law of log(b). The
points take log(b) from a flattened copy of that, and gamma from a t law about its best.
The weights then turn this proposal into the true law.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from expcensor._types import Floats
from expcensor.inference.regression.line import Line
from expcensor.numerics.caching import cached_property

# Seeded. The proposal is wider than the law, so that no weight can be large.
_FLATTENING, _DEGREES_OF_FREEDOM = 0.8, 5
# Seeded. There are as many points as keep the rows' terms under a total, within these.
_MOST_POINTS, _FEWEST_POINTS, _ROW_TERMS = 2**15, 2**11, 2**23
FEWEST_EFFECTIVE = 1000
# Seeded. The grid ends where the log density has fallen this far, and has so many
# nodes.
_DEPTH, _NODES, _CELLS = 25, 33, 2**10
# The search for those ends goes no further than this from the estimate, in log(b).
_FARTHEST = 60
# Seeded. No proposal is wider than ten units of z, however flat the likelihood.
_LEAST_INFORMATION = 0.01


@dataclass(frozen=True, eq=False)
class WeightedPoints:
    gamma: Floats
    """In the shape (points, coefficients)."""
    b: Floats
    weights: Floats

    @cached_property
    def n_effective(self) -> float:
        """How many points of equal weight would be as precise."""
        return float(1 / (self.weights**2).sum())

    def limits(self, values: Floats, tail: float) -> tuple[float, float]:
        """Return the quantiles of `values`, one a point, with `tail` beyond each.

        Past the last point, a limit is open.
        """
        order = values.argsort()
        values, weights = values[order], self.weights[order]
        lower, upper = (
            np.interp(tail, ours.cumsum() - ours / 2, those, left=end)
            for those, ours, end in (
                (values, weights, -np.inf),
                (values[::-1], weights[::-1], np.inf),
            )
        )
        return float(lower), float(upper)


class _Grid(NamedTuple):
    """At each node of log(b): the best gamma, its spread, and Laplace's log density."""

    log_slopes: Floats
    centres: Floats
    """In the shape (nodes, coefficients)."""
    factors: Floats
    """Cholesky's, of the covariance: shape (nodes, coefficients, coefficients)."""
    log_densities: Floats


def weighted_points(
    line: Line, b: float, log_b_se: float, log_prior: Callable[[Floats], Floats]
) -> WeightedPoints:
    """Weigh points by the `line`'s likelihood, times exp(`log_prior`) of log(b).

    `b` is the slope's estimate, which is known where `log_b_se` is 0. The line must be
    centred, so that its best gamma there is near 0.
    """
    grid = _grid(line, np.log(b), log_b_se, log_prior)
    affordable = 2 ** int(np.log2(max(_ROW_TERMS / len(line.rows.y), 1)))
    size = min(max(affordable, _FEWEST_POINTS), _MOST_POINTS)
    while True:
        gamma, log_slopes, log_proposal = _proposed(grid, size)
        slopes = np.exp(log_slopes)
        logs = line.log_likelihood(gamma, slopes) + log_prior(log_slopes) - log_proposal
        points = WeightedPoints(
            gamma, slopes, special.softmax(np.nan_to_num(logs, nan=-np.inf))
        )
        if points.n_effective >= FEWEST_EFFECTIVE or size == _MOST_POINTS:
            return points
        size *= 2


def _grid(
    line: Line, centre: float, se: float, log_prior: Callable[[Floats], Floats]
) -> _Grid:
    """Return nodes that span the law of log(b), and lie closest about its mode."""

    def at(log_slopes: Floats) -> _Grid:
        gamma, values, information = line.best_gamma(np.exp(log_slopes))
        information += _LEAST_INFORMATION * np.eye(gamma.shape[1])
        factors = np.linalg.cholesky(np.linalg.inv(information))
        log_volumes = np.log(np.diagonal(factors, axis1=1, axis2=2)).sum(axis=1)
        return _Grid(
            log_slopes, gamma, factors, values + log_volumes + log_prior(log_slopes)
        )

    if se == 0:
        return at(np.array([centre, centre]))
    unit = min(se, 0.5)
    # The density falls about as fast as log(b) below its mode, and far faster above it.
    ends = np.array([-12 * unit, min(9 * unit, 1.5)])
    mode = centre
    for _ in range(2 * _NODES):
        first, last = np.arcsinh((centre + ends - mode) / (2 * unit))
        steps = np.linspace(first, last, _NODES)
        grid = at(mode + 2 * unit * np.sinh(steps))
        peak = grid.log_densities.argmax()
        short = grid.log_densities[[0, -1]] > grid.log_densities[peak] - _DEPTH
        short &= abs(ends) < _FARTHEST
        if not short.any() and abs(grid.log_slopes[peak] - mode) < 2 * unit:
            break
        mode, ends = grid.log_slopes[peak], np.where(short, ends * [2.5, 1.5], ends)
    return grid


def _proposed(grid: _Grid, size: int) -> tuple[Floats, Floats, Floats]:
    """Return each point's gamma and log(b), and the log density of proposing it."""
    uniforms, deviates, log_densities = _standard_points(grid.centres.shape[1], size)
    # Each of many fine cells between the nodes is proposed evenly.
    edges = np.linspace(0, len(grid.log_slopes) - 1, _CELLS + 1)
    nodes = np.arange(len(grid.log_slopes))
    places = uniforms
    if grid.log_slopes[0] < grid.log_slopes[-1]:
        logs = _FLATTENING * np.interp(
            (edges[1:] + edges[:-1]) / 2, nodes, grid.log_densities
        )
        widths = np.diff(np.interp(edges, nodes, grid.log_slopes))
        passed = np.append(0, special.softmax(logs + np.log(widths)).cumsum())
        places = np.interp(uniforms, passed, edges)
        log_densities = log_densities + logs[passed.searchsorted(uniforms) - 1]
    below = places.astype(int)
    gamma, diagonals = np.zeros((2, *deviates.shape))
    for node, share in ((below, 1 + below - places), (below + 1, places - below)):
        factors = grid.factors[node]
        moves = np.einsum("pij,pj->pi", factors, deviates)
        gamma += share[:, None] * (grid.centres[node] + moves)
        diagonals += share[:, None] * np.diagonal(factors, axis1=1, axis2=2)
    log_slopes = np.interp(places, nodes, grid.log_slopes)
    return gamma, log_slopes, log_densities - np.log(diagonals).sum(axis=1)


@lru_cache(maxsize=4)
def _standard_points(p: int, size: int) -> tuple[Floats, Floats, Floats]:
    """Return a uniform, `p` deviates of a t law, and their log density, for each point.

    The deviates have the shape (points, p). The sequence is not scrambled, so no
    release of SciPy can change it.
    """
    uniforms = stats.qmc.Sobol(p + 2, scramble=False).random(size) + 0.5 / size
    df = _DEGREES_OF_FREEDOM
    deviates = special.ndtri(uniforms[:, 2:]) * np.sqrt(
        df / special.chdtri(df, uniforms[:, [1]])
    )
    log_densities = -(df + p) / 2 * np.log1p((deviates**2).sum(axis=1) / df)
    return uniforms[:, 0], deviates, log_densities
