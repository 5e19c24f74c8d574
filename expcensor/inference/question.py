"""What is asked: of which pairs, against which value, and in which direction."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from expcensor._types import Alternative, Bools, Floats, Ints
from expcensor.inference.estimators import Parameter


@dataclass(frozen=True, eq=False)
class Pairs:
    """The groups that occur in a family, and its pairs as positions among them."""

    groups: Ints
    first: Ints
    second: Ints

    @classmethod
    def of(cls, first: Ints, second: Ints) -> Pairs:
        groups, places = np.unique([first, second], return_inverse=True)
        return cls(groups, *places.reshape(2, -1))


@dataclass(frozen=True)
class Question:
    """The hypothesis that every pair is tested on."""

    parameter: Parameter
    alternative: Alternative
    value: float = 0.0

    def contrast(self, first: Floats, second: Floats) -> Floats:
        return first - second

    def mirror(self, values: Floats) -> Floats:
        """Return the contrasts with their sides swapped."""
        return -values

    def looks_above(self, centres: Floats) -> Bools:
        """Mark the pairs that are tested for lying above the value, not below it."""
        if self.alternative == "two-sided":
            return centres > self.value
        return np.full(centres.shape, self.alternative == "greater")

    def rejects(self, lower: Floats, upper: Floats) -> Bools:
        return (lower > self.value) | (upper < self.value)

    def detects(self, lower: Floats, upper: Floats, truth: Floats) -> Bools:
        """Mark the rejections that are right, and on the right side."""
        return self.is_false(truth) & self.rejects(
            np.minimum(lower, truth), np.maximum(upper, truth)
        )

    def is_false(self, truth: Floats) -> Bools:
        """Mark the true values that contradict the null hypothesis."""
        return self.rejects(*open_ends(truth, truth, self.alternative))


def open_ends(
    lower: Floats, upper: Floats, alternative: Alternative
) -> tuple[Floats, Floats]:
    """Replace the limit that a one-sided alternative leaves open."""
    if alternative == "greater":
        return lower, np.full_like(upper, np.inf)
    if alternative == "less":
        return np.full_like(lower, -np.inf), upper
    return lower, upper
