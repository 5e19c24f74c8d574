"""What is asked: of which pairs, against which value, and in which direction."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from expcensor._types import Bools, Compare, Floats, Hypothesis, Ints
from expcensor.arguments.options import read_hypothesis
from expcensor.inference.questions.operations import OPERATIONS, Operation
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.questions.parameter import Parameter


@dataclass(frozen=True)
class Question:
    """The hypothesis that every pair is tested on."""

    parameter: Parameter
    alternative: Hypothesis
    compare: str = "difference"
    values: tuple[float, ...] = (0.0,)
    """The null value, or the two margins of equivalence."""
    geometric: bool = False
    """Whether a side joins several groups on the log scale."""
    interaction: bool = False
    """Whether a side has two terms, as A1 + B2 has in (A1 - B1) - (A2 - B2)."""

    @classmethod
    def read(
        cls,
        parameter: Parameter,
        compare: Compare,
        alternative: Any,
        value: Any,
        unit: str | None = None,
        geometric: bool = False,
        interaction: bool = False,
    ) -> Question:
        neutral = OPERATIONS[compare].neutral
        unit = unit if parameter.t is None else None
        alternative, values = read_hypothesis(
            alternative, value, compare, neutral, unit
        )
        question = cls(parameter, alternative, compare, values, geometric, interaction)
        low, high = question.ends
        if not low < min(values) <= max(values) < high:
            raise ValueError(
                f"A difference in survival lies between {low:g} and {high:g}, and so "
                "must value. For five percentage points, write 0.05."
            )
        return question

    @property
    def operation(self) -> Operation:
        return OPERATIONS[self.compare]

    @property
    def needs_draws(self) -> bool:
        """Whether no joining of the groups' own bounds can answer it."""
        return self.parameter.kind in ("survival", "rate") or self.geometric

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the most that a pair can be, which stand for open limits."""
        if self.parameter.kind != "survival" or self.operation.relative:
            return self.operation.lowest, np.inf
        return (-2.0, 2.0) if self.interaction else (-1.0, 1.0)

    @property
    def has_margin(self) -> bool:
        return self.values != (self.operation.neutral,)

    @property
    def one_sided(self) -> bool:
        return self.alternative in ("greater", "less")

    def parts(self, n_pairs: int | None) -> list[Question]:
        """Return the questions whose limits answer this one: lower, then upper.

        One-sided bounds of a whole family would not keep the level of equivalence,
        since its true nulls can lie on both sides.
        """
        if self.alternative != "equivalence":
            return [self]
        if n_pairs != 1:
            return [replace(self, alternative="two-sided")]
        return [replace(self, alternative="greater"), replace(self, alternative="less")]

    def level(self, alpha: float, n_pairs: int | None) -> float:
        """Return the chance that all limits hold, as `alpha` is spent on each part."""
        return 1 - alpha * len(self.parts(n_pairs))

    def directed(self, pairs: Pairs) -> tuple[Ints, Ints]:
        """Order each pair so that its interval can miss by lying too high."""
        first, second = pairs.first, pairs.second
        if self.alternative == "two-sided":
            return pairs.both_ways
        return (first, second) if self.alternative == "greater" else (second, first)

    def claims(self, centres: Floats) -> list[tuple[float, Bools]]:
        """Return all that a rejection shows: a value, and which pairs lie above it."""
        every = np.ones(centres.shape, bool)
        if self.alternative == "equivalence":
            return [(self.values[0], every), (self.values[1], ~every)]
        if self.alternative == "two-sided":
            return [(self.values[0], centres > self.values[0])]
        return [(self.values[0], every if self.alternative == "greater" else ~every)]

    def rejects(self, lower: Floats, upper: Floats) -> Bools:
        above, below = lower > self.values[0], upper < self.values[-1]
        return above & below if self.alternative == "equivalence" else above | below

    def detects(self, lower: Floats, upper: Floats, truth: Floats) -> Bools:
        """Mark the rejections that are right, and on the right side."""
        return self.is_false(truth) & self.rejects(
            np.minimum(lower, truth), np.maximum(upper, truth)
        )

    def is_false(self, truth: Floats) -> Bools:
        """Mark the true values that contradict the null hypothesis."""
        return self.rejects(*open_ends(truth, truth, self.alternative))


def open_ends(
    lower: Floats, upper: Floats, alternative: Hypothesis, lowest: float = -np.inf
) -> tuple[Floats, Floats]:
    """Replace the limit that a one-sided alternative leaves open."""
    if alternative == "greater":
        return lower, np.full_like(upper, np.inf)
    if alternative == "less":
        return np.full_like(lower, lowest), upper
    return lower, upper
