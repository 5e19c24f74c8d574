"""A group's confidence law for one parameter: a gamma tail, averaged over the shape."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special
from scipy.optimize.elementwise import find_root

from expcensor._types import Floats, Ints
from expcensor.inference.tails import SCORE_LIMIT, gamma_tail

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

        def gap(w: Floats, rows: Ints) -> Floats:
            rows = rows.astype(int)
            found = self.scores(rows, centres[rows] + units[rows] * np.sinh(w))
            return np.arcsinh(found) - np.arcsinh(score)

        found = find_root(
            gap,
            (-_WIDEST, _WIDEST),
            args=(np.arange(len(self.m)),),
            tolerances={"xatol": 1e-12},
        )
        beyond = np.where(found.f_bracket[1] < 0, np.inf, -np.inf)
        return np.where(found.success, centres + units * np.sinh(found.x), beyond)
