"""A question answered by a method: limits and p-values for any of its pairs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from expcensor._types import Bools, Estimator, Floats, Ints, Variance
from expcensor.inference.contrasts import Contrasts
from expcensor.inference.method import RADIUS_MARGIN, DrawingMethod, Method
from expcensor.inference.methods import METHODS
from expcensor.inference.multiplicity import Rule
from expcensor.inference.pairs import Pairs
from expcensor.inference.question import Question, open_ends
from expcensor.inference.statistics import Statistics
from expcensor.numerics.caching import cached_property

ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Answer:
    contrasts: Contrasts[Any]
    parts: Sequence[Method[Any]]
    """One for both limits, or one for the lower and one for the upper."""

    @classmethod
    def of(
        cls,
        method: str,
        statistics: Statistics,
        pairs: Pairs,
        question: Question,
        estimator: Estimator,
        variance: Variance,
    ) -> Answer:
        """`statistics` are those of the groups in `pairs`."""
        parts = [
            METHODS[method](statistics, pairs, part, estimator, variance).specialised()
            for part in question.parts(len(pairs.first))
        ]
        return cls(Contrasts(statistics, pairs, question, estimator, variance), parts)

    @property
    def question(self) -> Question:
        return self.contrasts.question

    @cached_property
    def unbounded(self) -> Bools:
        """Mark the sides with no upper bound. A limit that needs one is open."""
        return self.pairs.holding(self.contrasts.statistics.unbounded)

    @property
    def method(self) -> Method[Any]:
        return self.parts[0]

    @property
    def pairs(self) -> Pairs:
        return self.method.pairs

    def draw(
        self, n_draws: int, rng: np.random.Generator
    ) -> tuple[Floats | None, Floats | None]:
        """Return the draws of T and the table of limits, where the method has them."""
        if not isinstance(self.method, DrawingMethod):
            return None, None
        table = self.method.tabulate(n_draws, rng)
        tabulated: Any = self.method.with_table(table)
        return tabulated.draw(n_draws, rng), table

    def with_table(self, table: Floats | None) -> Answer:
        return Answer(self.contrasts, [part.with_table(table) for part in self.parts])

    def rules(self, maxima: Floats | None) -> list[Rule]:
        """Take the first part's draws. A second is the same pair the other way."""
        mirrored = None if maxima is None or len(self.parts) == 1 else -maxima[::-1]
        return [
            x.rule(own) for x, own in zip(self.parts, (maxima, mirrored), strict=False)
        ]

    def estimates(self, rows: Ints | slice = ALL) -> tuple[Floats, Floats]:
        return self.contrasts.estimates(self.pairs.first[rows], self.pairs.second[rows])

    def limits(
        self, radii: Sequence[float | Floats], rows: Ints | slice = ALL
    ) -> tuple[Floats, Floats]:
        """Take each part's radius: a number, or one for each replicate."""
        first, second = self.pairs.first[rows], self.pairs.second[rows]
        low, high = (np.add.outer(radii[i], np.zeros(len(first))) for i in (0, -1))
        operation = self.question.operation
        lower = operation.mirror(self.parts[0].upper_limits(second, first, low))
        upper = self.parts[-1].upper_limits(first, second, high)
        lower = np.where(self._is_open(second, first), operation.lowest, lower)
        upper = np.where(self._is_open(first, second), np.inf, upper)
        lower, upper = open_ends(lower, upper, self.question.alternative)
        return lower.clip(*self.question.ends), upper.clip(*self.question.ends)

    def least_pvalue(self, maxima: Floats | None) -> float:
        """Return the floor that the number of draws, or the method's reach, sets."""
        if maxima is not None:
            return 1 / (len(maxima) + 1)
        radius = np.array([self.method.largest_radius - 2 * RADIUS_MARGIN])
        return float(self.method.rule(None).alpha(radius)[0])

    def pvalues(self, maxima: Floats | None, rows: Ints | slice = ALL) -> Floats:
        """Return the least alpha at which each pair is rejected."""
        first, second = self.pairs.first[rows], self.pairs.second[rows]
        centres = self.method.upper_limits(first, second, np.zeros(len(first)))
        rules, pvalues = self.rules(maxima), []
        for end, (value, above) in zip(
            (0, -1), self.question.claims(centres), strict=False
        ):
            # A lower limit is the mirror of the swapped pair's upper one.
            values = np.full(len(first), value)
            lesser, greater = np.where(above, [second, first], [first, second])
            values = np.where(above, self.question.operation.mirror(values), values)
            alpha = rules[end].alpha(self.parts[end].touching(lesser, greater, values))
            pvalues.append(np.where(self._is_open(lesser, greater), 1, alpha))
        return np.max(pvalues, axis=0)

    def _is_open(self, first: Ints, second: Ints) -> Bools:
        return self.method.is_open(first, second, self.unbounded)
