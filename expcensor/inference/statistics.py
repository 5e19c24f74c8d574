"""What the methods need of a model's data."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from expcensor._types import Bools, Estimator, Floats, Ints
from expcensor.inference.questions.parameter import SCALE, Parameter


@dataclass(frozen=True, eq=False)
class Estimates:
    values: Floats
    separate: Floats
    """The part of the standard error that is independent between groups."""
    shared: Floats
    """The part, with its sign, that an estimate common to all groups adds."""

    @classmethod
    def independent(cls, values: Floats, se: Floats) -> Estimates:
        return cls(values, se, np.zeros_like(se))

    @property
    def se(self) -> Floats:
        return np.hypot(self.separate, self.shared)


class Unmeasured(NamedTuple):
    """Marks the groups whose estimate is only a bound, since the data show no more."""

    beyond: Bools
    """It lies past all the data, and is given as infinite."""
    below: Bools
    """It lies below all the data, and is given as the lowest limit."""
    boxed: Bools
    """It lies between two bounds, and is given as the later one."""


class Statistics(ABC):
    """The groups' data, reduced to all that bears on their parameters."""

    has_long_tails: ClassVar[bool] = True
    """Whether confidence draws can lie far past the data, as a model's do."""

    @abstractmethod
    def take(self, groups: Ints) -> Statistics:
        """Return the statistics of the groups at these positions."""

    def estimate(self, parameter: Parameter, estimator: Estimator) -> Estimates:
        """Estimate a parameter in each group. An open one's standard error is NaN."""
        if parameter.kind != "rate":
            return self._estimate(parameter, estimator)
        scales = self._estimate(SCALE, estimator)
        with np.errstate(divide="ignore", invalid="ignore"):
            rates = 1 / scales.values
            return Estimates.independent(rates, rates * (rates * scales.se))

    def log_draws(
        self, parameter: Parameter, size: int, rng: np.random.Generator
    ) -> Floats:
        """Return logs of a parameter's confidence draws, shaped (groups, draws)."""
        if parameter.kind == "rate":
            return -self._log_draws(SCALE, size, rng)
        return self._log_draws(parameter, size, rng)

    @abstractmethod
    def _estimate(self, parameter: Parameter, estimator: Estimator) -> Estimates: ...

    @abstractmethod
    def _log_draws(
        self, parameter: Parameter, size: int, rng: np.random.Generator
    ) -> Floats: ...

    @property
    @abstractmethod
    def unbounded(self) -> Bools:
        """Mark the groups with no failure, whose lives have no upper bound."""

    @property
    def unbounded_below(self) -> Bools:
        """Mark the groups wholly below their limits, which have no lower bound."""
        return np.zeros_like(self.unbounded)

    def open_ends(self, parameter: Parameter) -> tuple[Bools, Bools]:
        """Mark the groups whose parameter lacks a lower bound, and an upper one."""
        if parameter.kind == "shape":
            return np.zeros_like(self.unbounded), np.zeros_like(self.unbounded)
        if parameter.kind == "rate":
            return self.unbounded, self.unbounded_below
        return self.unbounded_below, self.unbounded

    @abstractmethod
    def has_pivotal_ratios(self, parameter: Parameter) -> bool:
        """Whether ratios of the confidence draws are exact, under Type-II censoring."""

    def has_atoms(self, parameter: Parameter) -> bool:
        """Whether many confidence draws of a group can have just the same value."""
        return False

    def unmeasured(self, parameter: Parameter) -> Unmeasured:
        """Mark the estimates that are only bounds. A model's never are."""
        none = np.zeros_like(self.unbounded)
        return Unmeasured(none, none, none)
