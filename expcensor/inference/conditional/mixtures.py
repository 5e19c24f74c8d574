"""Confidence laws as averages, over a grid of slopes, of the laws given the slope."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from expcensor._types import Bools, Floats, Ints
from expcensor.numerics.caching import cached_property
from expcensor.numerics.searches import rising_roots
from expcensor.numerics.special import SCORE_LIMIT

# Quantiles are sought up to the sinh of this, in units of their spread.
_WIDEST = 40.0


class LawsGivenSlope(ABC):
    """Laws with a row for each group or pair, and a column for each node of b."""

    @property
    @abstractmethod
    def typical(self) -> tuple[Floats, Floats]:
        """Each law's centre, and a unit for its spread."""

    @abstractmethod
    def tails(self, rows: Ints, values: Floats, upper: Bools) -> Floats:
        """Return the chance below each value, or above it where `upper`."""


class LawsOfA(LawsGivenSlope):
    @abstractmethod
    def differences(self, first: Ints, second: Ints) -> LawsGivenSlope:
        """Return the laws of one group's a less another's."""


class Grid(NamedTuple):
    """Nodes of the slope, with a row for each group."""

    log_slopes: Floats
    weights: Floats
    laws: LawsOfA


@dataclass(frozen=True, eq=False)
class Mixtures:
    """A row's P(X <= x) is the weighted sum of its laws' P(A <= slope x + offset)."""

    laws: LawsGivenSlope
    law_rows: Ints
    weights: Floats
    slopes: Floats
    offsets: Floats

    @cached_property
    def typical(self) -> tuple[Floats, Floats]:
        """A central value of each row, and a unit for its spread."""
        nodes = self.weights.argmax(axis=1)
        modes = np.arange(len(nodes)), nodes
        centres, units = (each[self.law_rows, nodes] for each in self.laws.typical)
        slopes = self.slopes[modes]
        return (centres - self.offsets[modes]) / slopes, units / slopes

    def scores(self, rows: Ints, x: Floats) -> Floats:
        """Return the normal score of one `x` in each of `rows`."""
        above = x > self.typical[0][rows]
        with np.errstate(over="ignore"):
            values = self.slopes[rows] * x[:, None] + self.offsets[rows]
        tails = self.laws.tails(self.law_rows[rows], values, above[:, None])
        return tail_scores((self.weights[rows] * tails).sum(axis=1), above)

    def quantiles(self, scores: Floats | float, largest_score: float) -> Floats:
        """Return each row's at its normal score, which past the largest is infinite."""
        (centres, units), scores = self.typical, scores + np.zeros(len(self.weights))
        served = np.flatnonzero(abs(scores) <= largest_score)

        def score_at(w: Floats, rows: Ints) -> Floats:
            rows = served[rows]
            return self.scores(rows, centres[rows] + units[rows] * np.sinh(w))

        roots, targets = np.copysign(np.inf, scores), scores[served]
        roots[served] = rising_roots(
            score_at, targets, -_WIDEST, _WIDEST, guess=np.arcsinh(targets)
        )
        return centres + units * np.sinh(roots)


def tail_scores(tails: Floats, upper: Bools) -> Floats:
    scores = special.ndtri(np.minimum(tails, 1)).clip(-SCORE_LIMIT, SCORE_LIMIT)
    return np.where(upper, -scores, scores)
