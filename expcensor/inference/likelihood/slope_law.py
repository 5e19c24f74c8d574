"""The law of log(b), for one slope or for many.

Its density is proportional to exp(l), with a sum over the closed groups that share b:

    l = sum(log(integral of L~ over a) - w log(b) - log(1 + b overlap)) + e log(b).

w is the share of a group's information on a that comes from units bounded on both
sides, or censored by Type-II. e = max(0, 1 - sum(r - w)), where r counts the units
bounded on both sides, makes the law proper.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import integrate as quadrature
from scipy import interpolate, special

from expcensor._types import Floats, Ints
from expcensor.inference.conditional.shape_statistics import GRID_DEPTH
from expcensor.inference.conditional.shape_tests import Maxima
from expcensor.inference.likelihood.integration import integrate
from expcensor.inference.likelihood.newton import Point, derivatives, eliminated
from expcensor.inference.likelihood.rows import ABOVE, BELOW, LogRows
from expcensor.inference.likelihood.sample import LogSample
from expcensor.numerics.caching import cached_property

_MOST_STEPS = 60
_STENCIL = np.arange(-2.0, 3)
_TO_POLYNOMIAL = np.linalg.inv(np.vander(_STENCIL, increasing=True)).T
# A maximum of l is not sought further below the MLE than this, in log(b).
_LOWEST = -8
# Nodes are even in u, where log(b) is the mode plus this times sinh(u).
_LINEAR_RANGE = 1.5
_STEP, _WIDEST_STEP, _FEWEST_STEPS, _MOST_GRID_STEPS = 0.5, 0.3, 32, 2**12
_FINE_STEPS = 2**10


class SlopeGrid(NamedTuple):
    """With a row for each slope, and a column a node."""

    log_slopes: Floats
    weights: Floats
    from_knots: Floats
    """Takes a smooth function from the law's `knots` to these nodes."""


@dataclass(frozen=True, eq=False)
class SlopeLaw:
    sample: LogSample
    """Its groups are all closed."""
    owners: Ints
    mle: Point
    """Where searches start. It may be that of other owners."""
    w: Floats
    proper: bool = True
    """Whether l has its term in e."""

    @classmethod
    def of(cls, sample: LogSample, owners: Ints) -> SlopeLaw:
        mle, rows = sample.mle(owners), sample.pooled_rows
        b = mle.b[rows.groups]
        information = -rows.terms(
            b * rows.y - mle.a[rows.groups], b * rows.half_widths
        ).by_zz
        loose = (rows.kinds == ABOVE) & sample.inexact_above[rows.groups]
        loose |= (rows.kinds == BELOW) & sample.inexact_below[rows.groups]
        total = np.maximum(rows.summed(information), 1e-300)
        return cls(sample, owners, mle, 1 - rows.summed(information * loose) / total)

    @cached_property
    def rows(self) -> LogRows:
        """Those of L~."""
        return self.sample.with_half_units(
            self.sample.pooled_rows.condensed(self.mle.b)
        )

    def values(self, log_slopes: Floats) -> Floats:
        """Return l, with a row for each slope."""
        b = np.exp(log_slopes[self.owners])
        log_integrals, _ = integrate(self.rows, b, self.guess_a(b))
        return self._from_integrals(log_slopes, log_integrals)

    def guess_a(self, b: Floats) -> Floats:
        return self.mle.a[:, None] + self._at_mle[0][:, None] * (
            b - self.mle.b[:, None]
        )

    @cached_property
    def maxima(self) -> Maxima:
        """Climb by Newton's method on five points. With no maximum, all is NaN."""
        start = np.bincount(self.owners, np.log(self.mle.b)) / np.bincount(self.owners)
        centres, spacing = start, np.minimum(0.3 * self._at_mle[1], 0.04)
        for _ in range(_MOST_STEPS):
            values = self.values(centres[:, None] + spacing[:, None] * _STENCIL)
            c = ((values - values[:, [2]]) @ _TO_POLYNOMIAL).T
            steps = (c[1] / np.maximum(-2 * c[2], 1e-300)).clip(
                -1 / spacing, 1 / spacing
            )
            lost = centres < start + _LOWEST
            going = (abs(steps) > 1) & ~lost
            if not going.any():
                break
            centres = centres + going * steps * spacing
        lost |= going
        polynomial, x = np.polynomial.polynomial, np.where(lost, np.nan, steps)
        slope, curvature = (polynomial.polyder(c, order) for order in (1, 2))
        for _ in range(2):
            x -= polynomial.polyval(x, slope, False) / polynomial.polyval(
                x, curvature, False
            )
        precision = -polynomial.polyval(x, curvature, False) / spacing**2
        slopes = np.exp(centres + x * spacing)
        peaks = values[:, 2] + polynomial.polyval(x, c, False)
        with np.errstate(invalid="ignore"):
            return Maxima(slopes, slopes / np.sqrt(precision), peaks, precision / 2)

    @cached_property
    def knots(self) -> Floats:
        """The log slopes at which integrals are worked out, for splines to join."""
        low, high = self._ends
        return self._nodes(9 + 2 * round(2.5 * (high - low).max()))[0]

    @cached_property
    def tabulated(self) -> tuple[Floats, Floats | None]:
        """l at the `knots`, and the quantiles of a there, unless they are too many."""
        b = np.exp(self.knots[self.owners])
        power = self.sample.power if b.size < 2**17 else None
        log_integrals, quantiles = integrate(self.rows, b, self.guess_a(b), power)
        values = self._from_integrals(self.knots, log_integrals)
        return values - self.maxima.values[
            :, None
        ], None if power is None else quantiles

    def grid(self, sharpness: float | None = None) -> SlopeGrid:
        """Return one for an integrand so much sharper than the law; else a fine one."""
        (low, high), se = self._ends, self.maxima.se / self.maxima.slopes
        step = np.minimum(_STEP * se, _WIDEST_STEP) / np.hypot(1, sharpness or 0)
        needed = (_LINEAR_RANGE * (high - low) / step).max()
        needed = max(needed, _FINE_STEPS if sharpness is None else _FEWEST_STEPS)
        return self.grid_of(int(min(2 ** np.ceil(np.log2(needed)), _MOST_GRID_STEPS)))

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
        """The nodes of a fine grid, and their normal scores."""
        log_slopes, weights, _ = self.grid()
        # Sum from the nearer end, which keeps a small tail precise.
        below, above = (
            np.maximum.accumulate(quadrature.cumulative_simpson(x, initial=0), axis=1)
            for x in (weights, weights[:, ::-1])
        )
        above = above[:, ::-1]
        scores = special.ndtri(np.maximum(np.minimum(below, above), 1e-300))
        return log_slopes, np.copysign(scores, below - above)

    def _from_integrals(self, log_slopes: Floats, log_integrals: Floats) -> Floats:
        owners, sample = self.owners, self.sample
        logs = log_slopes[owners]
        terms = log_integrals - self.w[:, None] * logs
        terms -= np.log1p(np.exp(logs) * sample.overlap[:, None])
        totals = np.column_stack([np.bincount(owners, each) for each in terms.T])
        e = np.maximum(0, 1 - np.bincount(owners, sample.n_bounded - self.w))
        return totals + self.proper * e[:, None] * log_slopes

    @cached_property
    def _at_mle(self) -> tuple[Floats, Floats]:
        """The drift of each group's a with b, and a standard error of each log(b)."""
        found = derivatives(self.rows, self.mle)
        _, (_, drift) = eliminated(found, self.owners)
        curvature = (found.hessian[1, 1] + found.hessian[0, 1] * drift) * self.mle.b**2
        return drift, np.maximum(-np.bincount(self.owners, curvature), 1e-2) ** -0.5

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        """Where l has fallen far enough on each side, in u."""
        slopes, se, peaks, _ = self.maxima
        if not np.isfinite(se).all():
            raise FloatingPointError("The search for the shape did not converge.")
        # The first guess is right for the variance of normal data.
        x = 10 * np.minimum(se / slopes, 0.7)
        offsets = np.column_stack([-x * (1 + 0.6 * x), np.log1p(2 * x * (1 + x)) / 2])
        for _ in range(_MOST_STEPS):
            falls = peaks[:, None] - self.values(np.log(slopes)[:, None] + offsets)
            missed = (falls < GRID_DEPTH - 5) | (falls > 2 * GRID_DEPTH)
            if not missed.any():
                break
            # Below the mode l falls about as fast as log(b), and above it far faster.
            exponents = np.where(offsets < 0, 1.5, 2 + 2 * offsets)
            factors = ((GRID_DEPTH + 10) / np.maximum(falls, 1)) ** (1 / exponents)
            offsets = np.where(missed, offsets * factors.clip(0.5, 2), offsets)
        low, high = np.arcsinh(offsets / _LINEAR_RANGE).T
        return low, high

    def _nodes(self, count: int) -> tuple[Floats, Floats]:
        u = np.linspace(*self._ends, count, axis=1)
        return np.log(self.maxima.slopes)[:, None] + _LINEAR_RANGE * np.sinh(u), u


@lru_cache(maxsize=64)
def spline_matrix(n_knots: int, n_nodes: int) -> Floats:
    """Return the matrix that takes values at even knots to even nodes on their span."""
    spline = interpolate.make_interp_spline(
        np.linspace(0, 1, n_knots), np.eye(n_knots), 7
    )
    return spline(np.linspace(0, 1, n_nodes))
