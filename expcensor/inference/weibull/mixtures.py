"""A group's confidence law for one parameter: a gamma tail, averaged over the shape."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import special

from expcensor._types import Floats, Ints
from expcensor.inference.tails import SCORE_LIMIT, gamma_tail
from expcensor.numerics.caching import cached_property
from expcensor.numerics.searches import rising_roots

# Quantiles are sought up to the sinh of this, in conditional standard deviations.
_WIDEST = 40.0


@dataclass(frozen=True, eq=False)
class GammaMixtures:
    """A row's P(X <= x) is the weighted sum of P(Gamma(m) >= exp(offset - slope x))."""

    m: Floats
    weights: Floats
    offsets: Floats
    slopes: Floats

    @classmethod
    def joined(cls, parts: Iterable[GammaMixtures]) -> GammaMixtures:
        fields = ((x.m, x.weights, x.offsets, x.slopes) for x in parts)
        return cls(*map(np.concatenate, zip(*fields, strict=True)))

    @cached_property
    def centres(self) -> tuple[Floats, Floats]:
        """A typical value of each row, and a unit for its spread."""
        modes = np.arange(len(self.m)), self.weights.argmax(axis=1)
        slopes = self.slopes[modes]
        centres = (self.offsets[modes] - np.log(self.m)) / slopes
        return centres, 1 / (slopes * np.sqrt(self.m))

    def scores(self, rows: Ints, x: Floats) -> Floats:
        """Return the normal score of one `x` in each of `rows`."""
        above = x > self.centres[0][rows]
        with np.errstate(over="ignore"):
            g = np.exp(self.offsets[rows] - self.slopes[rows] * x[:, None])
        tails = gamma_tail(self.m[rows, None], g, ~above[:, None])
        scores = special.ndtri((self.weights[rows] * tails).sum(axis=1))
        scores = scores.clip(-SCORE_LIMIT, SCORE_LIMIT)
        return np.where(above, -scores, scores)

    def quantiles(self, score: float, reach: float) -> Floats:
        """Return each row's at a normal score, which past `reach` is infinite."""
        if abs(score) > reach:
            return np.full(len(self.m), np.copysign(np.inf, score))
        centres, units = self.centres

        def scores(w: Floats, rows: Ints) -> Floats:
            return self.scores(rows, centres[rows] + units[rows] * np.sinh(w))

        roots = rising_roots(scores, np.full(len(self.m), score), -_WIDEST, _WIDEST)
        return centres + units * np.sinh(roots)
