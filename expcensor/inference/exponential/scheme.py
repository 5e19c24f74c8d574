"""Censoring schemes, and the law of the sufficient statistics under them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.numerics.special import harmonic_sum, squared_harmonic_sum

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
        """The variance of Z."""
        return squared_harmonic_sum(self.n, self.r)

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
