"""Censoring schemes, and the law of the sufficient statistics under them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from expcensor._types import Floats, Ints

# From here on a difference of digammas loses more digits than the series does.
_SERIES_FROM = 1000
_LONG_ROW = 500


@dataclass(frozen=True, eq=False)
class Scheme:
    """For each group: of `n` units, `m` + 1 failures are seen, from rank `r` on.

    The first of them is X = mu + sigma Z, and the time on test after it is
    V = sigma G. Z is the r-th of n standard exponentials, G is Gamma(m), and
    they are independent. Where the location is known, r is 0: then Z is 0, and X
    is the location itself.
    """

    n: Floats
    r: Floats
    m: Floats

    @classmethod
    def from_counts(cls, n: Ints, n_left: Ints, n_obs: Ints) -> Scheme:
        return cls(n + 0.0, n_left + 1.0, n_obs - 1.0)

    def take(self, groups: Ints) -> Scheme:
        return Scheme(self.n[groups], self.r[groups], self.m[groups])

    def distinct(self) -> tuple[tuple[tuple[float, float, float], ...], Ints]:
        """Return the different (n, r, m), and each group's position among them."""
        rows = np.column_stack([self.n, self.r, self.m])
        unique, position = np.unique(rows, axis=0, return_inverse=True)
        return tuple(map(tuple, unique.tolist())), position.ravel()

    @property
    def known_location(self) -> bool:
        return not self.r.any()

    @property
    def at_risk(self) -> Floats:
        """Units on test just before the first observed failure."""
        return self.n - self.r + 1

    @property
    def h1(self) -> Floats:
        """The mean of Z."""
        return harmonic_sum(self.n, self.r)

    @property
    def h2(self) -> Floats:
        """The variance of Z: the sum of 1 / j**2 over the `r` integers up to `n`."""
        low, high = self.at_risk - 0.5, self.n + 0.5
        series = self.r / (low * high) - (low**-3 - high**-3) / 12
        exact = special.zeta(2, self.at_risk) - special.zeta(2, self.n + 1)
        return np.where(low > _SERIES_FROM, series, exact)

    def draw(
        self, size: int, rng: np.random.Generator, order: Ints | None = None
    ) -> tuple[Floats, Floats]:
        """Draw (Z, G), each of shape (size, groups), taking the groups in `order`."""
        turns = np.arange(len(self.m)) if order is None else order
        gammas = np.empty((3, len(turns), size))
        for shapes, values in zip((self.r, self.at_risk, self.m), gammas, strict=True):
            if size < _LONG_ROW:
                values[turns] = rng.standard_gamma(shapes[turns, None], values.shape)
                continue
            # The same numbers, but NumPy is faster with one shape at a time.
            for group in turns:
                rng.standard_gamma(shapes[group], out=values[group])
        # exp(-Z) is a beta variable; as a ratio of gammas it stays precise near 1.
        z, later, g = gammas
        z /= later
        return np.log1p(z, out=z).T, g.T


@dataclass(frozen=True, eq=False)
class Statistics:
    """The sufficient statistics X and V, perhaps with a leading axis of replicates."""

    scheme: Scheme
    x: Floats
    v: Floats
    mle_scale: Floats | None = None
    """Given only where it is no multiple of V."""

    def take(self, groups: Ints) -> Statistics:
        return self._part(self.scheme.take(groups), (..., groups))

    def replicates(self, rows: slice) -> Statistics:
        return self._part(self.scheme, rows)

    def drawing_order(self) -> Ints:
        """Order the groups so that rows, labels and units cannot change the draws."""
        scheme, sizes = self.scheme, np.log(self.v / self.v.max()).round(9)
        return np.lexsort((sizes, scheme.m, scheme.r, scheme.n))

    def _part(self, scheme: Scheme, index: Any) -> Statistics:
        mle_scale = None if self.mle_scale is None else self.mle_scale[index]
        return Statistics(scheme, self.x[index], self.v[index], mle_scale)


def harmonic_sum(top: Floats, terms: Floats) -> Floats:
    """Sum 1 / j over the `terms` integers up to `top`, in constant time."""
    low, high = top - terms + 0.5, top + 0.5
    series = np.log1p(terms / low) - (low**-2 - high**-2) / 24
    exact = special.digamma(top + 1) - special.digamma(top - terms + 1)
    return np.where(low > _SERIES_FROM, series, exact)
