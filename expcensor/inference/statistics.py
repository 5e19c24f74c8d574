"""What the methods need of a model's data."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from expcensor._types import Bools, Estimator, Floats, Ints
from expcensor.inference.parameter import Parameter


@dataclass(frozen=True, eq=False)
class Estimates:
    values: Floats
    own: Floats
    """The part of the standard error that is independent between groups."""
    shared: Floats
    """The part, with its sign, that an estimate common to all groups adds."""

    @classmethod
    def independent(cls, values: Floats, se: Floats) -> Estimates:
        return cls(values, se, np.zeros_like(se))

    @property
    def se(self) -> Floats:
        return np.hypot(self.own, self.shared)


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

    @abstractmethod
    def log_draws(
        self, parameter: Parameter, size: int, rng: np.random.Generator
    ) -> Floats:
        """Return logs of confidence draws of a positive parameter, a row a group."""

    @abstractmethod
    def has_pivotal_ratios(self, parameter: Parameter) -> bool:
        """Whether ratios of those draws are exact, under Type-II censoring."""

    def as_type_ii(self) -> Statistics:
        """Ignore any stop by the clock, as results in formats 1 and 2 did."""
        return self
