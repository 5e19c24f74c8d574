"""What the data say of the shape: one law for all groups, one each, or a point.

The law of the log shape has a density proportional to exp(l). It is smooth and has one
mode, so the trapezoid rule on an even grid converges fast.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import integrate, special

from expcensor._types import Estimator, Floats, Ints
from expcensor.inference.conditional.shape_statistics import (
    GRID_DEPTH,
    LARGEST_GRID_SCORE,
)
from expcensor.inference.weibull import shape_likelihoods as likelihood
from expcensor.inference.weibull.powers import Powers
from expcensor.numerics.caching import cached_property
from expcensor.numerics.special import SCORE_LIMIT

# In standard deviations, and in the log shape itself, where the law is wide.
_STEP, _WIDEST_STEP = 0.5, 0.3
_MOST_NODES = 2**13
# Enough for quantiles of the shape itself, and for draws to look continuous.
_FINE_NODES = 2**10
_VALUES_IN_MEMORY = 2**21


class ShapeGrid(NamedTuple):
    """Each has a column a node. The first two have a row for each law."""

    log_shapes: Floats
    weights: Floats
    log_totals: Callable[[Ints], Floats]
    """From some groups to a row for each."""


@dataclass(frozen=True, eq=False)
class ShapeLaw(ABC):
    powers: Powers
    owners: Ints
    """The law that each group's shape has."""

    largest_score = SCORE_LIMIT
    """The largest normal score that its grids can serve."""

    @cached_property
    def is_shared(self) -> bool:
        return not self.owners.any()

    def at_estimate(self, estimator: Estimator) -> likelihood.AtShape:
        """Return what follows for each group from the estimate of its shape."""
        if estimator not in self._at_estimates:
            chosen = likelihood.full if estimator == "mle" else likelihood.marginal
            shapes = self.estimate(estimator)[0][self.owners]
            self._at_estimates[estimator] = chosen(self.powers, shapes)
        return self._at_estimates[estimator]

    @cached_property
    def _at_estimates(self) -> dict[Estimator, likelihood.AtShape]:
        return {}

    @abstractmethod
    def estimate(self, estimator: Estimator) -> tuple[Floats, Floats]:
        """Return each law's shape, and its standard error."""

    @abstractmethod
    def grid(self, sharpness: float | None = None) -> ShapeGrid:
        """Return a grid for an integrand that changes so much faster than the law.

        With no `sharpness`, it is a fine one.
        """


@dataclass(frozen=True, eq=False)
class PointShape(ShapeLaw):
    shapes: Floats

    @classmethod
    def of(cls, powers: Powers, shape: float | Floats) -> PointShape:
        shapes, owners = np.unique(shape + np.zeros_like(powers.m), return_inverse=True)
        return cls(powers, owners, shapes)

    def estimate(self, estimator: Estimator) -> tuple[Floats, Floats]:
        return self.shapes, np.zeros_like(self.shapes)

    def grid(self, sharpness: float | None = None) -> ShapeGrid:
        return self._point

    @cached_property
    def _point(self) -> ShapeGrid:
        shapes = self.shapes[:, None]
        totals = self.powers.log_totals(shapes[self.owners])
        return ShapeGrid(np.log(shapes), np.ones_like(shapes), totals.__getitem__)


@dataclass(frozen=True, eq=False)
class EstimatedShape(ShapeLaw):
    _grids: dict[int, ShapeGrid] = field(default_factory=dict)

    largest_score = LARGEST_GRID_SCORE

    @classmethod
    def of(cls, powers: Powers, owners: Ints) -> EstimatedShape:
        return cls(likelihood.allowing_for_exits(powers, owners), owners)

    def estimate(self, estimator: Estimator) -> tuple[Floats, Floats]:
        return self._mle if estimator == "mle" else self._mode

    def grid(self, sharpness: float | None = None) -> ShapeGrid:
        needed = self._fewest_steps * np.hypot(1, sharpness or 0)
        needed = max(needed, _FINE_NODES * (sharpness is None))
        n_steps = int(min(2 ** np.ceil(np.log2(needed)), _MOST_NODES))
        if n_steps not in self._grids:
            self._grids[n_steps] = self._new_grid(n_steps)
        return self._grids[n_steps]

    def quantiles(self, score: float) -> Floats:
        """Return each law's shape at a normal score."""
        if abs(score) > self.largest_score:
            return np.full(len(self._mode[0]), np.inf if score > 0 else 0.0)
        # Sum from the nearer end, which keeps a small tail precise.
        way = slice(None, None, -1 if score > 0 else 1)
        log_shapes, weights, _ = self.grid()
        tails = integrate.cumulative_simpson(weights[:, way], initial=0)
        scores = special.ndtri(np.maximum.accumulate(tails, axis=1).clip(1e-300, 0.999))
        rows = zip(scores, log_shapes[:, way], strict=True)
        return np.exp([np.interp(-abs(score), row, logs) for row, logs in rows])

    def maxima(self) -> Floats:
        """Return each law's largest l."""
        return self._values(np.log(self._mode[0])[:, None])[:, 0]

    @cached_property
    def _fewest_steps(self) -> float:
        (shapes, se), (low, high) = self._mode, self._ends
        return ((high - low) / np.minimum(_STEP * se / shapes, _WIDEST_STEP)).max()

    @cached_property
    def _mode(self) -> tuple[Floats, Floats]:
        return likelihood.maximise(likelihood.marginal, self.powers, self.owners)

    @cached_property
    def _mle(self) -> tuple[Floats, Floats]:
        return likelihood.maximise(likelihood.full, self.powers, self.owners)

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        """Step out from the mode, on each side, until l has fallen far enough."""
        shapes, se = self._mode
        centres, floor = np.log(shapes)[:, None], self.maxima()[:, None] - GRID_DEPTH
        offsets = np.minimum(10 * se / shapes, 2)[:, None] * [-1, 1]
        while (near := self._values(centres + offsets) > floor).any():
            offsets[near] *= 1.3
        low, high = (centres + offsets).T
        # Below this a shape's inverse overflows.
        return np.maximum(low, -600), high

    def _values(self, log_shapes: Floats) -> Floats:
        """Return each law's l."""
        log_shapes = log_shapes if self.is_shared else log_shapes[self.owners]
        log_totals = self.powers.log_totals(np.exp(log_shapes))
        values = likelihood.marginal_values(self.powers, log_shapes, log_totals)
        return np.column_stack([np.bincount(self.owners, x) for x in values.T])

    def _new_grid(self, n_steps: int) -> ShapeGrid:
        low, high = self._ends
        log_shapes = np.linspace(low, high, n_steps + 1, axis=1)

        def nodes(groups: Ints) -> Floats:
            return log_shapes if self.is_shared else log_shapes[self.owners[groups]]

        def log_totals(groups: Ints) -> Floats:
            return _log_totals_on_grid(self.powers.take(groups), nodes(groups))

        every, values = np.arange(len(self.owners)), np.zeros_like(log_shapes)
        batches = np.array_split(every, 1 + len(every) * n_steps // _VALUES_IN_MEMORY)
        for groups in batches:
            totals, powers = log_totals(groups), self.powers.take(groups)
            terms = likelihood.marginal_values(powers, nodes(groups), totals)
            owners, starts = np.unique(self.owners[groups], return_index=True)
            values[owners] += np.add.reduceat(terms, starts)
        # Many groups' totals are too large to keep, and are worked out when asked for.
        kept = totals.__getitem__ if len(batches) == 1 else log_totals
        return ShapeGrid(log_shapes, special.softmax(values, axis=1), kept)


def _log_totals_on_grid(powers: Powers, log_shapes: Floats) -> Floats:
    """log V is smooth, so with many rows it pays to work out a few and interpolate."""
    low, high, n_nodes = log_shapes[:, :1], log_shapes[:, -1:], log_shapes.shape[1]
    degree = 12 + int(10 * (high - low).max())
    if 2 * degree >= n_nodes or len(powers.rows.logs) < 2 * n_nodes:
        return powers.log_totals(np.exp(log_shapes))
    nodes = chebyshev.chebpts1(degree + 1)
    known = powers.log_totals(np.exp((low + high) / 2 + nodes * (high - low) / 2))
    coefficients = chebyshev.chebfit(nodes, known.T, degree)
    return (chebyshev.chebvander(np.linspace(-1, 1, n_nodes), degree) @ coefficients).T
