"""What every computation of simultaneous intervals offers.

Limits widen with one number for the whole family, the critical value. A rule ties that
to the level, and a p-value is found by test inversion: it is the level at which a
limit just reaches the null value.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple

import numpy as np

from expcensor._types import Bools, Floats, Ints
from expcensor.inference.questions.contrasts import AnyStatistics, Contrasts
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.questions.question import Question
from expcensor.inference.simultaneous.multiplicity import BoxRule, DrawnRule, Rule
from expcensor.numerics.searches import rising_roots
from expcensor.numerics.special import SCORE_LIMIT

# Keeps the interval at alpha = p-value clear of the value, despite rounding.
INVERSION_MARGIN = 1e-9


class Draws(NamedTuple):
    """All that a result keeps of its random numbers."""

    maxima: Floats | None = None
    """The sorted draws of T, the least critical value at which all limits hold."""
    table: Floats | None = None
    """The quantiles from which the limits are read, if those are drawn too."""


@dataclass(frozen=True, eq=False)
class Intervals(ABC, Generic[AnyStatistics]):
    """One way to compute the limits of a family's `contrasts`."""

    contrasts: Contrasts[AnyStatistics]

    @abstractmethod
    def upper_limits(self, first: Ints, second: Ints, critical: Floats) -> Floats:
        """Return the pairs' upper limits, which grow with their `critical` values.

        `first` and `second` number each pair's sides. `critical` and the result have
        the shape (pairs,), or in a study (replicates, pairs).
        """

    def rule(self, maxima: Floats | None) -> Rule:
        """Return what ties the critical value to the level of the family."""
        if maxima is None:
            return BoxRule.of_one(self.question.one_sided)
        return DrawnRule(maxima, self.floor_tails)

    def invert_test(self, first: Ints, second: Ints, value: Floats) -> Floats:
        """Return the critical value at which each pair's upper limit is its `value`."""
        _, se = self.contrasts.estimates(first, second)

        def excess(critical: Floats, rows: Ints) -> Floats:
            limits = self.upper_limits(first[rows], second[rows], critical)
            with np.errstate(over="ignore"):
                return (limits - value[rows]) / se[rows]

        ends = -self.largest_score, self.largest_score
        roots = rising_roots(excess, np.zeros(len(first)), *ends, INVERSION_MARGIN / 10)
        return roots.clip(*ends) - INVERSION_MARGIN

    @property
    def draws(self) -> bool:
        """Whether it needs random numbers."""
        return False

    def draw(self, n_draws: int, rng: np.random.Generator) -> Draws:
        """Make all the random draws that the limits and p-values will need."""
        table = self.tabulate(n_draws, rng)
        return Draws(self.with_table(table).draw_maxima(n_draws, rng), table)

    def tabulate(self, n_draws: int, rng: np.random.Generator) -> Floats | None:
        """Return the table of `Draws`, or None where limits need none."""
        return None

    def draw_maxima(self, n_draws: int, rng: np.random.Generator) -> Floats | None:
        """Return the maxima of `Draws`, or None where the critical value needs none."""
        return None

    def with_table(self, table: Floats | None) -> Intervals[Any]:
        return self

    @property
    def floor_tails(self) -> int:
        """The tails of the normal interval that sets a floor; 0 for no floor."""
        return 0

    @property
    def largest_score(self) -> float:
        """The largest critical value at which the limits still move."""
        return SCORE_LIMIT

    @property
    def exact(self) -> bool | None:
        """Whether its level is exact wherever the groups' own bounds are.

        None where it never is, so that a summary need not say.
        """
        return None

    @property
    def centres(self) -> Floats:
        """The value of each side from which its limits spread."""
        return self.contrasts.side_estimates.values

    def closes(self, first: Ints, second: Ints) -> Bools:
        """Mark the upper limits that it gives even where a side lacks a bound."""
        return np.zeros(len(first), bool)

    def is_unsteady(self, critical: float) -> bool:
        """Whether another seed could well move a limit by a tenth of its reach."""
        return False

    @property
    def statistics(self) -> AnyStatistics:
        return self.contrasts.statistics

    @property
    def pairs(self) -> Pairs:
        return self.contrasts.pairs

    @property
    def question(self) -> Question:
        return self.contrasts.question
