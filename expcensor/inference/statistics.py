"""What the methods need of a model's data."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from expcensor._types import Bools, Estimator, Floats, Ints
from expcensor.inference.parameter import Parameter


class Estimates(NamedTuple):
    values: Floats
    se: Floats


class Statistics(ABC):
    """The groups' data, reduced to all that bears on their parameters."""

    @abstractmethod
    def take(self, groups: Ints) -> Statistics:
        """Return those of some groups."""

    @abstractmethod
    def estimate(self, parameter: Parameter, estimator: Estimator) -> Estimates:
        """Return each group's. An infinite one has a standard error of NaN."""

    @property
    @abstractmethod
    def unbounded(self) -> Bools:
        """Mark the groups with no failure, whose lives have no upper bound."""

    def as_type_ii(self) -> Statistics:
        """Ignore any stop by the clock, as results in formats 1 and 2 did."""
        return self
