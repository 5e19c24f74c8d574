"""The Weibull's part in the conditional method, where the laws of a are closed forms.

Given the shape b, exp(a) is V(b) / Gamma(m), for a group's time on test V and its m
failures. See "The Weibull on exact times" in docs/conditional_methods.md.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from expcensor._types import Bools, Estimator, Floats, Ints
from expcensor.distributions import WEIBULL
from expcensor.inference.clock import widened
from expcensor.inference.conditional.mixtures import Grid, LawsGivenSlope, LawsOfA
from expcensor.inference.conditional.shape_statistics import (
    Peak,
    Purpose,
    ShapeStatistics,
)
from expcensor.inference.conditional.slope_grids import drawn_nodes
from expcensor.inference.questions.parameter import Parameter
from expcensor.inference.weibull.shapes import EstimatedShape, ShapeLaw
from expcensor.numerics.caching import cached_property
from expcensor.numerics.special import f_tail, gamma_tail

_LARGEST_LOG = 400


@dataclass(frozen=True, eq=False)
class GammaLaws(LawsOfA):
    """The laws of a = log V(b) - log Gamma(m)."""

    m: Floats
    """Each group's gamma shape, in the shape (groups, 1)."""
    log_totals: Floats
    """The log of V(b), in the shape (groups, nodes)."""

    @cached_property
    def typical(self) -> tuple[Floats, Floats]:
        centres = self.log_totals - np.log(self.m)
        return centres, np.broadcast_to(self.m**-0.5, centres.shape)

    def tails(self, rows: Ints, values: Floats, upper: Bools) -> Floats:
        with np.errstate(over="ignore"):
            g = np.exp(self.log_totals[rows] - values)
        return gamma_tail(self.m[rows], g, ~upper)

    def differences(self, first: Ints, second: Ints) -> _FLaws:
        gaps = self.log_totals[first] - self.log_totals[second]
        return _FLaws(self.m[first], self.m[second], gaps)


@dataclass(frozen=True, eq=False)
class _FLaws(LawsGivenSlope):
    """The laws of one group's a less another's: `gaps` + log(Gamma(m2) / Gamma(m1)).

    `gaps` has the shape (pairs, nodes), and the others (pairs, 1).
    """

    m1: Floats
    m2: Floats
    gaps: Floats

    @cached_property
    def typical(self) -> tuple[Floats, Floats]:
        spreads = np.broadcast_to(np.sqrt(1 / self.m1 + 1 / self.m2), self.gaps.shape)
        return self.gaps + np.log(self.m2 / self.m1), spreads

    def tails(self, rows: Ints, values: Floats, upper: Bools) -> Floats:
        return f_tail(self.m2[rows], self.m1[rows], values - self.gaps[rows], upper)


@dataclass(frozen=True, eq=False)
class WeibullStatistics(ShapeStatistics):
    """Some `groups` of a test, by their positions in its `shape_law`."""

    shape_law: ShapeLaw
    groups: Ints

    distribution = WEIBULL

    @property
    def _all_owners(self) -> Ints | None:
        law = self.shape_law
        return law.owners if isinstance(law, EstimatedShape) else None

    def _alone(self, groups: Ints) -> WeibullStatistics:
        every, powers = np.arange(len(groups)), self.shape_law.powers.take(groups)
        return WeibullStatistics(EstimatedShape(powers, every), every)

    @cached_property
    def owners(self) -> Ints:
        return self.shape_law.owners[self.groups]

    @property
    def unbounded(self) -> Bools:
        return self.shape_law.powers.m[self.groups] == 0

    @property
    def log_longest(self) -> Floats:
        return self.shape_law.powers.log_longest[self.groups]

    @property
    def largest_score(self) -> float:
        return self.shape_law.largest_score

    def peak(self, estimator: Estimator) -> Peak:
        shapes, se = (each[self.owners] for each in self.shape_law.estimate(estimator))
        at = self.shape_law.at_estimate(estimator)
        return Peak(
            shapes, se, *(x[self.groups] for x in (at.a, at.drift, at.information))
        )

    def grid(self, sharpness: float, purpose: Purpose = "comparisons") -> Grid:
        log_shapes, weights, log_totals = self.shape_law.grid(sharpness)
        m, log_factors = self._gamma_terms(purpose)
        laws = GammaLaws(m[:, None], log_totals(self.groups) + log_factors[:, None])
        return Grid(log_shapes[self.owners], weights[self.owners], laws)

    def slope_quantiles(self, score: float) -> Floats:
        assert isinstance(self.shape_law, EstimatedShape)
        return self.shape_law.quantiles(score)[self.owners]

    def _log_draws(
        self, parameter: Parameter, size: int, rng: np.random.Generator
    ) -> Floats:
        """Draw a node of the shape, and then each group's gamma variable.

        Groups with one shape share its nodes, draw by draw. The result has the shape
        (groups, draws).
        """
        grid, (m, log_factors) = self.shape_law.grid(), self._gamma_terms("comparisons")
        draws, last_owner = np.empty((len(m), size)), None
        for i in self._drawing_order():
            owner = self.owners[i]
            if owner != last_owner:
                nodes, last_owner = drawn_nodes(grid.weights[owner], size, rng), owner
                shapes = np.exp(grid.log_shapes[owner])
                drawn_shapes = shapes[nodes]
                factors, _ = parameter.log_factor(WEIBULL, shapes)
            if parameter.kind == "shape":
                draws[i] = grid.log_shapes[owner, nodes]
                continue
            logs = rng.standard_gamma(m[i], out=draws[i])
            np.log(logs, out=logs)
            log_totals = self._fine_totals[i] + log_factors[i]
            if parameter.t is None:
                logs /= drawn_shapes
                centres = self.log_longest[i] + log_totals / shapes + factors
                np.subtract(centres[nodes], logs, out=logs)
            else:
                logs += (shapes * self.log_ages(parameter.t)[i] - log_totals)[nodes]
                draws[i] = -np.exp(np.minimum(logs, _LARGEST_LOG))
        return draws

    def _gamma_terms(self, purpose: Purpose) -> tuple[Floats, Floats]:
        """Return each group's gamma shape, and the log of the factor on its V.

        Both allow for a stop by the clock, in the way that the `purpose` asks.
        """
        powers = self.shape_law.powers
        m, further = powers.m[self.groups], powers.further[self.groups]
        if purpose == "comparisons":
            m, factors = widened(m, further)
            return m, np.log(factors)
        # By convention, a lower bound allows for a failure just after the clock's stop.
        if purpose == "lower bounds":
            m = m + (further > 0)
        return np.maximum(m, 1), np.zeros_like(m)

    @cached_property
    def _fine_totals(self) -> Floats:
        """The log of V on the grid of the draws, in the shape (groups, nodes)."""
        return self.shape_law.grid().log_totals(self.groups)

    def _drawing_order(self) -> Ints:
        """Order the groups so that rows, labels and units cannot change the draws."""
        powers = self.shape_law.powers
        return np.lexsort(
            [x[self.groups] for x in (powers.first_log, powers.log_longest, powers.m)]
        )
