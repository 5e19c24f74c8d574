"""The confidence law of the log slope, for one slope or for many side by side.

Each closed group that has the slope b adds to the log density of log(b):

    log(integral of its padded likelihood over a) - share log(b) - log(1 + b overlap)

The group's *bounded share* is the part of its information on a that comes from units
bounded on both sides, or censored by Type-II. Under Type-II censoring it is 1, and the
overlap is 0, which gives Lawless's exact law. Where the units bounded on both sides
exceed the summed shares by less than 1, the *shortfall* times log(b) is added, to make
the law proper. The manual writes these as w, Delta and e: see "The confidence law" in
docs/conditional_methods.md.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import interpolate, special

from expcensor._types import Floats, Ints
from expcensor.inference.conditional.shape_tests import Maxima
from expcensor.inference.conditional.slope_grids import (
    GRID_DEPTH,
    grid_steps,
    node_scores,
)
from expcensor.inference.likelihood.integration import integrate
from expcensor.inference.likelihood.newton import Point, derivatives, eliminated
from expcensor.inference.likelihood.rows import LogRows
from expcensor.inference.likelihood.sample import LogSample
from expcensor.numerics.caching import cached_property

_MOST_ITERATIONS = 60
# The log density is taken at five points, through which a quartic is laid. They lie the
# first number of standard errors apart, but no more than the second in log(b).
_STENCIL, _STENCIL_IN_ERRORS, _WIDEST_STENCIL = np.arange(-2.0, 3), 0.3, 0.04
_TO_POLYNOMIAL = np.linalg.inv(np.vander(_STENCIL, increasing=True)).T
# A maximum is not sought further below the MLE than this, in log(b).
_LOWEST = -8
# Seeded. Nodes are even in u, where log(b) is the mode plus this times sinh(u).
_LINEAR_RANGE = 1.5
_FEWEST_GRID_STEPS, _MOST_GRID_STEPS = 32, 2**12
# Seeded. A spline of degree 7 needs eight knots, and an odd number puts one in the
# middle. Pairs are added as the law widens, so that knots lie under 0.2 apart in u.
_SPLINE_DEGREE, _FEWEST_KNOTS, _KNOT_PAIRS_PER_U = 7, 9, 2.5
# Past this many pairs of a group and a knot, quantiles are worked out when asked for.
_MOST_KEPT_LAWS = 2**17


class SlopeGrid(NamedTuple):
    """Nodes of log(b) and their weights, each in the shape (slopes, nodes)."""

    log_slopes: Floats
    weights: Floats
    from_knots: Floats
    """The matrix (nodes, knots) that carries a smooth function to the nodes."""


@dataclass(frozen=True, eq=False)
class SlopeLaw:
    """The laws of some slopes. `owners` has the number of each group's slope."""

    sample: LogSample
    """The groups, which must all be closed."""
    owners: Ints
    mle: Point
    """The maximum likelihood, where searches start. Its slopes may be shared otherwise.
    """
    bounded_shares: Floats
    """Each group's bounded share, as the module defines it."""
    proper: bool = True
    """Whether the shortfall is added. The test of equal shapes leaves it out."""

    @classmethod
    def of(cls, sample: LogSample, owners: Ints) -> SlopeLaw:
        """Find the maximum likelihood, and each group's bounded share there."""
        mle, rows = sample.mle(owners), sample.pooled_rows
        b = mle.b[rows.groups]
        information = -rows.terms(
            b * rows.y - mle.a[rows.groups], b * rows.half_widths
        ).by_zz
        loose = sample.is_loose(rows)
        total = np.maximum(rows.summed(information), 1e-300)
        return cls(sample, owners, mle, 1 - rows.summed(information * loose) / total)

    @cached_property
    def rows(self) -> LogRows:
        """The rows of the padded likelihood, condensed where they are many."""
        return self.sample.with_half_units(
            self.sample.pooled_rows.condensed(self.mle.b)
        )

    def log_densities(self, log_slopes: Floats) -> Floats:
        """Return the log density, less a constant. Both are shaped (slopes, points)."""
        b = np.exp(log_slopes[self.owners])
        log_integrals, _ = integrate(self.rows, b, self.guess_a(b))
        return self._from_integrals(log_slopes, log_integrals)

    def guess_a(self, b: Floats) -> Floats:
        """Guess each group's best a by a line, at slopes shaped (groups, points)."""
        return self.mle.a[:, None] + self._at_mle[0][:, None] * (
            b - self.mle.b[:, None]
        )

    @cached_property
    def maxima(self) -> Maxima:
        """Each law's mode, or NaN where it has none.

        The density has no handy derivatives. So Newton's steps are taken on a quartic
        through five points, and the last quartic gives the mode and the curvature
        there.
        """
        start = np.bincount(self.owners, np.log(self.mle.b)) / np.bincount(self.owners)
        centres, spacing = (
            start,
            np.minimum(_STENCIL_IN_ERRORS * self._at_mle[1], _WIDEST_STENCIL),
        )
        for _ in range(_MOST_ITERATIONS):
            values = self.log_densities(centres[:, None] + spacing[:, None] * _STENCIL)
            quartic = ((values - values[:, [2]]) @ _TO_POLYNOMIAL).T
            steps = (quartic[1] / np.maximum(-2 * quartic[2], 1e-300)).clip(
                -1 / spacing, 1 / spacing
            )
            lost = centres < start + _LOWEST
            going = (abs(steps) > 1) & ~lost
            if not going.any():
                break
            centres = centres + going * steps * spacing
        lost |= going
        polynomial, x = np.polynomial.polynomial, np.where(lost, np.nan, steps)
        derivative, curvature = (polynomial.polyder(quartic, order) for order in (1, 2))
        for _ in range(2):
            x -= polynomial.polyval(x, derivative, False) / polynomial.polyval(
                x, curvature, False
            )
        precision = -polynomial.polyval(x, curvature, False) / spacing**2
        slopes = np.exp(centres + x * spacing)
        peaks = values[:, 2] + polynomial.polyval(x, quartic, False)
        with np.errstate(invalid="ignore"):
            return Maxima(slopes, slopes / np.sqrt(precision), peaks, precision / 2)

    @cached_property
    def knots(self) -> Floats:
        """The log slopes at which the integrals are worked out, shaped (slopes, knots).

        Splines carry the results from these to the nodes of any grid.
        """
        low, high = self._ends
        n_pairs = round(_KNOT_PAIRS_PER_U * (high - low).max())
        return self._nodes(_FEWEST_KNOTS + 2 * n_pairs)[0]

    @cached_property
    def tabulated(self) -> tuple[Floats, Floats | None]:
        """The log density at the `knots`, and the quantiles of each group's a there.

        The first is 0 at the mode, in the shape (slopes, knots). The second has the
        shape (groups, knots, SCORES), and is None where that would be too large to
        keep.
        """
        b = np.exp(self.knots[self.owners])
        power = self.sample.widening_power if b.size < _MOST_KEPT_LAWS else None
        log_integrals, quantiles = integrate(self.rows, b, self.guess_a(b), power)
        densities = self._from_integrals(self.knots, log_integrals)
        densities -= self.maxima.values[:, None]
        return densities, None if power is None else quantiles

    def grid(self, sharpness: float | None = None) -> SlopeGrid:
        """Return a grid for an integrand's `sharpness`, as `grid_steps` has it."""
        (low, high), se = self._ends, self.maxima.se / self.maxima.slopes
        widths = _LINEAR_RANGE * (high - low)
        return self.grid_of(
            grid_steps(widths, se, sharpness, _FEWEST_GRID_STEPS, _MOST_GRID_STEPS)
        )

    def grid_of(self, n_steps: int) -> SlopeGrid:
        if n_steps not in self._grids:
            self._grids[n_steps] = self._new_grid(n_steps)
        return self._grids[n_steps]

    @cached_property
    def _grids(self) -> dict[int, SlopeGrid]:
        return {}

    def _new_grid(self, n_steps: int) -> SlopeGrid:
        log_slopes, u = self._nodes(n_steps + 1)
        from_knots = spline_matrix(self.knots.shape[1], n_steps + 1)
        log_weights = self.tabulated[0] @ from_knots.T + np.log(np.cosh(u))
        return SlopeGrid(log_slopes, special.softmax(log_weights, axis=1), from_knots)

    @cached_property
    def score_curves(self) -> tuple[Floats, Floats]:
        """A fine grid's nodes and their normal scores, shaped (slopes, nodes)."""
        log_slopes, weights, _ = self.grid()
        return log_slopes, node_scores(weights)

    def _from_integrals(self, log_slopes: Floats, log_integrals: Floats) -> Floats:
        """Add up the log densities, from log integrals shaped (groups, points)."""
        owners, sample = self.owners, self.sample
        logs = log_slopes[owners]
        terms = log_integrals - self.bounded_shares[:, None] * logs
        terms -= np.log1p(np.exp(logs) * sample.overlap[:, None])
        totals: Any = np.column_stack([np.bincount(owners, each) for each in terms.T])
        if not self.proper:
            return totals
        spare = np.bincount(owners, sample.n_bounded - self.bounded_shares)
        shortfall = np.maximum(0, 1 - spare)
        return totals + shortfall[:, None] * log_slopes

    @cached_property
    def _at_mle(self) -> tuple[Floats, Floats]:
        """The drift of each group's best a with b, and each log(b)'s standard error."""
        found = derivatives(self.rows, self.mle)
        _, (_, drift) = eliminated(found, self.owners)
        curvature = (found.hessian[1, 1] + found.hessian[0, 1] * drift) * self.mle.b**2
        return drift, np.maximum(-np.bincount(self.owners, curvature), 1e-2) ** -0.5

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        """The u at each law's two ends, where its density has become negligible."""
        slopes, se, peaks, _ = self.maxima
        if not np.isfinite(se).all():
            raise FloatingPointError("The search for the shape did not converge.")
        # The first guess, at ten standard errors, is right for the variance of normal
        # data. An end will do if it has fallen by one to two times GRID_DEPTH.
        x = 10 * np.minimum(se / slopes, 0.7)
        offsets = np.column_stack([-x * (1 + 0.6 * x), np.log1p(2 * x * (1 + x)) / 2])
        for _ in range(_MOST_ITERATIONS):
            falls = peaks[:, None] - self.log_densities(
                np.log(slopes)[:, None] + offsets
            )
            missed = (falls < GRID_DEPTH - 5) | (falls > 2 * GRID_DEPTH)
            if not missed.any():
                break
            # The fall grows about as the offset below the mode, and faster above it.
            exponents = np.where(offsets < 0, 1.5, 2 + 2 * offsets)
            factors = ((GRID_DEPTH + 10) / np.maximum(falls, 1)) ** (1 / exponents)
            offsets = np.where(missed, offsets * factors.clip(0.5, 2), offsets)
        low, high = np.arcsinh(offsets / _LINEAR_RANGE).T
        return low, high

    def _nodes(self, count: int) -> tuple[Floats, Floats]:
        """Return even nodes as log(b) and as u, each shaped (slopes, nodes)."""
        u = np.linspace(*self._ends, count, axis=1)
        return np.log(self.maxima.slopes)[:, None] + _LINEAR_RANGE * np.sinh(u), u


@lru_cache(maxsize=64)
def spline_matrix(n_knots: int, n_nodes: int) -> Floats:
    """Return the matrix that takes values at even knots to even nodes on their span."""
    spline = interpolate.make_interp_spline(
        np.linspace(0, 1, n_knots), np.eye(n_knots), _SPLINE_DEGREE
    )
    return spline(np.linspace(0, 1, n_nodes))
