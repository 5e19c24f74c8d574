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
_TOLERANCE = 1e-10


class LawsGivenSlope(ABC):
    """Laws at given slopes, with a row for each group or pair and a column a node."""

    @property
    @abstractmethod
    def typical(self) -> tuple[Floats, Floats]:
        """Each law's centre and spread, in the shape (rows, nodes)."""

    @abstractmethod
    def tails(self, rows: Ints, values: Floats, upper: Bools) -> Floats:
        """Return the chance below each value, or above it where `upper`.

        `values` and the result have the shape (len(rows), nodes).
        """


class LawsOfA(LawsGivenSlope):
    """The laws of each group's intercept a."""

    @abstractmethod
    def differences(self, first: Ints, second: Ints) -> LawsGivenSlope:
        """Return the laws of one group's a less another's."""


class Grid(NamedTuple):
    """Nodes of the log slope, their weights, and the laws of a at them.

    Each has the shape (groups, nodes).
    """

    log_slopes: Floats
    weights: Floats
    laws: LawsOfA


@dataclass(frozen=True, eq=False)
class Mixtures:
    """The laws of some quantities X, each an average over the nodes of the slope.

    A row's P(X <= x) is the weighted sum of P(A <= factor x + offset), where A has the
    law at that node. For the log of a life, the factor is b. `weights`, `factors` and
    `offsets` have the shape (rows, nodes).
    """

    laws: LawsGivenSlope
    law_rows: Ints
    """The row of `laws` that each row takes."""
    weights: Floats
    factors: Floats
    offsets: Floats

    @cached_property
    def typical(self) -> tuple[Floats, Floats]:
        """Each row's centre and spread, at its heaviest node."""
        nodes = self.weights.argmax(axis=1)
        modes = np.arange(len(nodes)), nodes
        centres, spreads = (each[self.law_rows, nodes] for each in self.laws.typical)
        factors = self.factors[modes]
        return (centres - self.offsets[modes]) / factors, spreads / factors

    def scores(self, rows: Ints, x: Floats) -> Floats:
        """Return the normal score of one `x` in each of `rows`."""
        above = x > self.typical[0][rows]
        with np.errstate(over="ignore"):
            values = self.factors[rows] * x[:, None] + self.offsets[rows]
        tails = self.laws.tails(self.law_rows[rows], values, above[:, None])
        return tail_scores((self.weights[rows] * tails).sum(axis=1), above)

    def quantiles(
        self, scores: Floats | float, largest_score: float, slack: float = 0
    ) -> Floats:
        """Return each row's quantile at a score, or infinity past the largest.

        The score may be missed by about the share `slack` of it.
        """
        (centres, spreads), scores = self.typical, scores + np.zeros(len(self.weights))
        served = np.flatnonzero(abs(scores) <= largest_score)

        def score_at(stretched: Floats, rows: Ints) -> Floats:
            rows = served[rows]
            return self.scores(rows, centres[rows] + spreads[rows] * np.sinh(stretched))

        roots, targets = np.copysign(np.inf, scores), scores[served]
        roots[served] = rising_roots(
            score_at, targets, -_WIDEST, _WIDEST, _TOLERANCE, np.arcsinh(targets), slack
        )
        return centres + spreads * np.sinh(roots)


def tail_scores(tails: Floats, upper: Bools) -> Floats:
    """Return the normal scores of lower tails, or of upper ones where `upper`."""
    scores = special.ndtri(np.minimum(tails, 1)).clip(-SCORE_LIMIT, SCORE_LIMIT)
    return np.where(upper, -scores, scores)
