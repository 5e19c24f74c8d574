"""What the data say of the shape: one law for all groups, one for each, or a point.

The density of the log shape is proportional to its marginal likelihood. See "The law of
the shape" in docs/conditional_methods.md.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from expcensor._types import Estimator, Floats, Ints
from expcensor.inference.conditional.slope_grids import (
    GRID_DEPTH,
    LARGEST_GRID_SCORE,
    grid_steps,
    node_scores,
    slopes_at,
)
from expcensor.inference.weibull import shape_likelihoods as likelihood
from expcensor.inference.weibull.powers import Powers
from expcensor.numerics.caching import cached_property
from expcensor.numerics.special import SCORE_LIMIT

_MOST_GRID_STEPS = 2**13
_TOTALS_IN_MEMORY = 2**21
# Seeded. The ends are sought from ten standard errors out, or from 2 in the log shape,
# and move out by this factor at a time.
_FIRST_END_IN_ERRORS, _WIDEST_FIRST_END, _END_GROWTH = 10, 2, 1.3
# Seeded. A Chebyshev series for log V has this degree, and so many more for each unit
# that the log shape spans.
_LEAST_DEGREE, _DEGREES_PER_UNIT = 12, 10


class ShapeGrid(NamedTuple):
    """Nodes of the log shape and their weights, each in the shape (laws, nodes)."""

    log_shapes: Floats
    weights: Floats
    log_totals: Callable[[Ints], Floats]
    """Takes some groups, and returns their log V in the shape (groups, nodes)."""


@dataclass(frozen=True, eq=False)
class ShapeLaw(ABC):
    powers: Powers
    owners: Ints
    """The number of the law that each group's shape has."""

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
        """Return a grid for an integrand's `sharpness`, as `grid_steps` has it."""


@dataclass(frozen=True, eq=False)
class PointShape(ShapeLaw):
    """Known shapes, whose laws are single points."""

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
        (shapes, se), (low, high) = self._mode, self._ends
        n_steps = grid_steps(high - low, se / shapes, sharpness, 1, _MOST_GRID_STEPS)
        if n_steps not in self._grids:
            self._grids[n_steps] = self._new_grid(n_steps)
        return self._grids[n_steps]

    def quantiles(self, score: float) -> Floats:
        """Return each law's shape at a normal score."""
        log_shapes, weights, _ = self.grid()
        return slopes_at(score, log_shapes, node_scores(weights))

    def maxima(self) -> Floats:
        """Return each law's log density at its mode, up to a constant."""
        return self._log_densities(np.log(self._mode[0])[:, None])[:, 0]

    @cached_property
    def _mode(self) -> tuple[Floats, Floats]:
        return likelihood.maximise(likelihood.marginal, self.powers, self.owners)

    @cached_property
    def _mle(self) -> tuple[Floats, Floats]:
        return likelihood.maximise(likelihood.full, self.powers, self.owners)

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        """The log shapes at each law's two ends, where its density is negligible."""
        shapes, se = self._mode
        centres, floor = np.log(shapes)[:, None], self.maxima()[:, None] - GRID_DEPTH
        offsets = np.minimum(_FIRST_END_IN_ERRORS * se / shapes, _WIDEST_FIRST_END)[
            :, None
        ] * [-1, 1]
        while (near := self._log_densities(centres + offsets) > floor).any():
            offsets[near] *= _END_GROWTH
        low, high = (centres + offsets).T
        # Below this a shape's inverse overflows.
        return np.maximum(low, -600), high

    def _log_densities(self, log_shapes: Floats) -> Floats:
        """Return the log density, up to a constant. Both are shaped (laws, points)."""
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
        batches = np.array_split(every, 1 + len(every) * n_steps // _TOTALS_IN_MEMORY)
        for groups in batches:
            totals, powers = log_totals(groups), self.powers.take(groups)
            terms = likelihood.marginal_values(powers, nodes(groups), totals)
            owners, starts = np.unique(self.owners[groups], return_index=True)
            values[owners] += np.add.reduceat(terms, starts)
        # Many groups' totals are too large to keep, and are worked out when asked for.
        kept = totals.__getitem__ if len(batches) == 1 else log_totals
        return ShapeGrid(log_shapes, special.softmax(values, axis=1), kept)


def _log_totals_on_grid(powers: Powers, log_shapes: Floats) -> Floats:
    """Return log V at even nodes of the log shape, in the shape (groups, nodes).

    It is smooth, so with many rows it pays to work out a few points and interpolate.
    """
    low, high, n_nodes = log_shapes[:, :1], log_shapes[:, -1:], log_shapes.shape[1]
    degree = _LEAST_DEGREE + int(_DEGREES_PER_UNIT * (high - low).max())
    if 2 * degree >= n_nodes or len(powers.rows.logs) < 2 * n_nodes:
        return powers.log_totals(np.exp(log_shapes))
    nodes = chebyshev.chebpts1(degree + 1)
    known = powers.log_totals(np.exp((low + high) / 2 + nodes * (high - low) / 2))
    coefficients = chebyshev.chebfit(nodes, known.T, degree)
    return (chebyshev.chebvander(np.linspace(-1, 1, n_nodes), degree) @ coefficients).T
