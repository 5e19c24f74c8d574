"""The likelihood's part in the conditional method: estimates, grids and draws.

`ConfidenceLaw` joins the law of the slope b to each group's law of its intercept a,
given b. `LikelihoodStatistics` offers that to the methods, for the groups of a
question.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from expcensor._types import Bools, Estimator, Floats, Ints
from expcensor.distributions import Distribution
from expcensor.inference.conditional.mixtures import Grid
from expcensor.inference.conditional.shape_statistics import (
    Peak,
    Purpose,
    ShapeStatistics,
)
from expcensor.inference.conditional.slope_grids import (
    LARGEST_GRID_SCORE,
    drawn_nodes,
    slopes_at,
)
from expcensor.inference.likelihood.integration import SCORES, integrate
from expcensor.inference.likelihood.newton import Point, best_a, derivatives, eliminated
from expcensor.inference.likelihood.sample import LogSample
from expcensor.inference.likelihood.slope_law import SlopeGrid, SlopeLaw, spline_matrix
from expcensor.inference.likelihood.tabulated_laws import TabulatedLaws
from expcensor.inference.questions.parameter import Parameter
from expcensor.numerics.caching import cached_property

# Seeded. A draw of a is linear in a normal variable, within each of so many steps.
_DRAW_STEPS = 64
# Seeded. The table of draws has as many nodes of b as its size allows, within these.
_MOST_DRAW_NODES, _FEWEST_DRAW_NODES, _DRAW_TABLE_SIZE = 256, 16, 2**21
# Seeded. Groups take their random numbers together, up to so many at a time.
_NORMALS_AT_A_TIME = 2**15


@dataclass(frozen=True, eq=False)
class ConfidenceLaw:
    """The joint law of the slopes and the intercepts, for all the groups of a test."""

    sample: LogSample
    owners: Ints
    """The number of the slope that each group has."""
    known: Floats | None = None
    """The value of each slope, where they are not estimated."""
    _peaks: dict[Estimator, Peak] = field(default_factory=dict)

    @cached_property
    def slope_law(self) -> SlopeLaw:
        """The law of the slopes, to which only the closed groups add anything."""
        closed = self.sample.closed
        return SlopeLaw.of(self.sample.take(closed), self.owners[closed])

    def peak(self, estimator: Estimator) -> Peak:
        estimator = estimator if self.known is None else "mle"
        if estimator not in self._peaks:
            self._peaks[estimator] = self._new_peak(estimator)
        return self._peaks[estimator]

    def grid(self, sharpness: float | None) -> SlopeGrid:
        """Return the nodes of the slopes' laws. A known slope is a single node."""
        if self.known is None:
            return self.slope_law.grid(sharpness)
        logs = np.log(self.known)[:, None]
        return SlopeGrid(logs, np.ones_like(logs), np.ones((1, 1)))

    def quantiles(self, groups: Ints, *, as_failed: bool = False) -> Floats:
        """Tabulate the quantiles of each group's intercept a, given the slope b.

        The result has the shape (groups, knots of b, SCORES). For its own bounds, an
        open group is taken `as_failed`: one unit fails when it was last seen, which
        gives the success-run bound.
        """
        sample = self.sample
        quantiles = np.empty((len(groups), self._knots.shape[1], len(SCORES)))
        closed = np.isin(groups, sample.closed)
        kept = None if self.known is not None else self.slope_law.tabulated[1]
        if kept is not None:
            quantiles[closed] = kept[np.searchsorted(sample.closed, groups[closed])]
        elif closed.any():
            quantiles[closed] = self._tabulate(groups[closed], as_failed=False)
        if not closed.all():
            quantiles[~closed] = self._tabulate(groups[~closed], as_failed)
        return quantiles

    @property
    def _knots(self) -> Floats:
        return (
            self.slope_law.knots if self.known is None else np.log(self.known)[:, None]
        )

    def _tabulate(self, groups: Ints, as_failed: bool) -> Floats:
        """Work out `quantiles` afresh, for groups whose table the slope's law lacks."""
        sample, peak = self.sample.take(groups), self.peak("mle")
        b, slopes = np.exp(self._knots[self.owners[groups]]), peak.b[groups]
        rows = sample.pooled_rows.condensed(slopes)
        a = np.nan_to_num(peak.a[groups], posinf=0, neginf=0)
        start = a[:, None] + peak.drift[groups, None] * (b - slopes[:, None])
        power: Floats
        if as_failed:
            rows, power = sample.with_one_failure(rows), np.ones(len(b))
        else:
            rows, power = sample.with_half_units(rows), sample.widening_power
        return integrate(rows, b, start, power)[1]

    def _new_peak(self, estimator: Estimator) -> Peak:
        """Estimate the slopes, and then each group's a at its slope.

        "mle" maximises the likelihood, and "marginal" the density of the slope's law.
        An open group's a is infinite.
        """
        sample, closed = self.sample, self.sample.closed
        owners = self.owners[closed]
        start: Floats = np.zeros(len(closed))
        if self.known is not None:
            slopes, se = self.known, np.zeros_like(self.known)
            rows = sample.take(closed).pooled_rows
        else:
            law = self.slope_law
            slopes, rows = np.empty(owners.max() + 1), law.sample.pooled_rows
            slopes[owners] = law.mle.b
            if estimator != "mle":
                slopes, se, _, _ = law.maxima
            start = law.guess_a(slopes[owners, None])[:, 0]
        a = np.where(sample.unbounded, np.inf, -np.inf)
        drift, information = np.zeros((2, len(a)))
        if len(closed):
            a[closed] = best_a(rows, slopes[owners], start, exactly=True)[0]
            found = derivatives(rows, Point(a[closed], slopes[owners], 0 * start))
            by_owner, (_, drift[closed]) = eliminated(found, owners)
            information[closed] = -found.hessian[0, 0]
            if self.known is None and estimator == "mle":
                se = (-by_owner.hessian[0, 0]) ** -0.5
        return Peak(slopes[self.owners], se[self.owners], a, drift, information)


@dataclass(frozen=True, eq=False)
class LikelihoodStatistics(ShapeStatistics):
    """Some `groups` of a test, by their positions in its confidence `law`."""

    law: ConfidenceLaw
    groups: Ints

    @property
    def _all_owners(self) -> Ints | None:
        return self.law.owners if self.law.known is None else None

    def _alone(self, groups: Ints) -> LikelihoodStatistics:
        every = np.arange(len(groups))
        return LikelihoodStatistics(
            ConfidenceLaw(self.law.sample.take(groups), every), every
        )

    @property
    def distribution(self) -> Distribution:  # type: ignore[override]
        return self.law.sample.rows.distribution

    @cached_property
    def owners(self) -> Ints:
        return self.law.owners[self.groups]

    @cached_property
    def unbounded(self) -> Bools:
        return self.law.sample.unbounded[self.groups]

    @cached_property
    def unbounded_below(self) -> Bools:
        return self.law.sample.unbounded_below[self.groups]

    @property
    def origins(self) -> Floats:
        return self.law.sample.origins[self.groups]

    @property
    def log_longest(self) -> Floats:
        return self.law.sample.log_longest[self.groups]

    @property
    def largest_score(self) -> float:
        return LARGEST_GRID_SCORE

    def peak(self, estimator: Estimator) -> Peak:
        return Peak._make(each[self.groups] for each in self.law.peak(estimator))

    def grid(self, sharpness: float, purpose: Purpose = "comparisons") -> Grid:
        log_slopes, weights, from_knots = self.law.grid(sharpness)
        quantiles = self._quantiles if purpose == "comparisons" else self._for_bounds
        laws = TabulatedLaws(from_knots @ quantiles)
        return Grid(log_slopes[self.owners], weights[self.owners], laws)

    def slope_quantiles(self, score: float) -> Floats:
        log_slopes, scores = self.law.slope_law.score_curves
        return slopes_at(score, log_slopes[self.owners], scores[self.owners])

    def _log_draws(
        self, parameter: Parameter, size: int, rng: np.random.Generator
    ) -> Floats:
        """Draw a node of b, and then a normal score, at which `_draw_table` is read.

        Groups with one slope share its nodes, draw by draw. The result has the shape
        (groups, draws).
        """
        order, draws = self._drawing_order, np.empty((len(self.groups), size))
        if parameter.kind == "shape":
            log_slopes, weights, _ = self.law.grid(None)
            for i, owner in zip(order, self.owners[order], strict=True):
                draws[i] = log_slopes[owner, drawn_nodes(weights[owner], size, rng)]
            return self.distribution.shape_power * draws
        weights, table = self._draw_table(parameter)
        shared = drawn_nodes(weights[0], size, rng) if self.is_shared else None
        step = max(1, _NORMALS_AT_A_TIME // size)
        for start in range(0, len(order), step):
            some = order[start : start + step]
            nodes: Any = shared
            if shared is None:
                nodes = np.array([drawn_nodes(weights[i], size, rng) for i in some])
            # Each normal becomes a place among the table's steps.
            places = rng.standard_normal((len(some), size))
            places *= _DRAW_STEPS / np.ptp(SCORES)
            places += _DRAW_STEPS / 2
            below = places.astype(int).clip(0, _DRAW_STEPS - 1)
            places -= below
            below += (nodes + some[:, None] * table.shape[1]) * table.shape[2]
            low = table.take(below)
            below += 1
            places *= table.take(below) - low
            draws[some] = places + low
        if (starts := self.starts(parameter)).any():
            with np.errstate(divide="ignore"):
                return np.logaddexp(np.log(starts)[:, None], draws)
        if parameter.t is None:
            return draws
        return -np.minimum(self.distribution.hazard_at(draws), 1e150)

    def _draw_table(self, parameter: Parameter) -> tuple[Floats, Floats]:
        """Return the weights of the nodes of b, and the parameter by node and score.

        The shapes are (groups, nodes) and (groups, nodes, scores). The table holds the
        log of a life, which is a / b plus the log of its factor; or for survival, z at
        that time.
        """
        if parameter in self._draw_tables:
            return self._draw_tables[parameter]
        room = _DRAW_TABLE_SIZE // (len(self.groups) * _DRAW_STEPS)
        n_steps = int(np.clip(room, _FEWEST_DRAW_NODES, _MOST_DRAW_NODES))
        known = self.law.known is not None
        grid = self.law.grid(0) if known else self.law.slope_law.grid_of(n_steps)
        finer = spline_matrix(len(SCORES), _DRAW_STEPS + 1)
        table = grid.from_knots @ (self._quantiles @ finer.T)
        b = np.exp(grid.log_slopes[self.owners])[..., None]
        if parameter.t is None:
            table /= b
            table += (
                self.log_longest[:, None, None]
                + parameter.log_factor(self.distribution, b)[0]
            )
        else:
            table = (b * self.log_ages(parameter.t)[:, None, None] - table).clip(-1e100)
        found = grid.weights[self.owners], table
        return self._draw_tables.setdefault(parameter, found)

    @cached_property
    def _draw_tables(self) -> dict[Parameter, tuple[Floats, Floats]]:
        return {}

    @cached_property
    def _quantiles(self) -> Floats:
        return self.law.quantiles(self.groups)

    @cached_property
    def _for_bounds(self) -> Floats:
        """The quantiles of a for own bounds, in which open groups count a failure."""
        if not (self.unbounded | self.unbounded_below).any():
            return self._quantiles
        return self.law.quantiles(self.groups, as_failed=True)

    @cached_property
    def _drawing_order(self) -> Ints:
        """Order the groups so that rows, labels and units cannot change the draws."""
        sample = self.law.sample
        keys = sample.mean_y.round(9), sample.log_longest, *sample.counts_by_kind
        return np.lexsort([each[self.groups] for each in keys])
