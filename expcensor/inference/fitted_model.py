"""The interface of a fit: the numbers that all other layers ask for."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from expcensor._types import Alternative, Bools, Estimator, Floats, Ints
from expcensor.distributions import DISTRIBUTIONS, Lifetimes
from expcensor.inference.assumptions import Assumptions, Scope
from expcensor.inference.questions.parameter import LOCATION, SCALE, SHAPE, Parameter
from expcensor.inference.stages import Stages, check_by_stages
from expcensor.inference.statistics import Estimates, Statistics
from expcensor.numerics.caching import cached_property
from expcensor.samples.life_test import LifeTest

# The check by stages rejects only below the second, where a comparison also warns.
REJECTED_BELOW, FIRMLY_REJECTED_BELOW = 0.05, 0.001
_FLIPPED: dict[Alternative, Alternative] = {"greater": "less", "less": "greater"}


class FitTest(NamedTuple):
    """The test of fit across all groups, and the departure that it found."""

    statistic: float
    pvalue: float
    group: int | None = None
    """The group that sets the p-value; None where all together do."""
    trend: float = np.nan
    """The z of the departure in that group, or else in all."""
    tied: bool = False


class ShapePull(NamedTuple):
    """Groups that no test checks, yet take the shape from `shape` to `pulled`."""

    groups: Bools
    tied: bool
    """Whether their failures are tied, or else just few."""
    shape: float
    pulled: float


class ShapeChecks(NamedTuple):
    """What the data say of a common shape."""

    pvalue: float
    """The p-value of the test of equal shapes; NaN without two groups to test."""
    shapeless: Bools
    """The groups that could not estimate a shape of their own."""
    tied: Bools


@dataclass(frozen=True, eq=False)
class Fitted(ABC):
    """What every fit has, with or without a distribution.

    Its fields are all that a pickle holds of it.
    """

    model: str
    """Its name in the catalogue: the key of its distribution, if it has one."""
    life_test: LifeTest
    estimator: Estimator
    shape: Any = None
    """"common", "separate" or a known value; None for a model with no shape.

    In a study, known values come as one for each group.
    """

    equality_test: ClassVar[str] = "Test"
    """What its test that all groups are equal is called."""

    @property
    @abstractmethod
    def assumptions(self) -> Scope: ...

    @property
    def groups(self) -> Ints:
        return np.arange(len(self.life_test.labels))

    @property
    @abstractmethod
    def statistics(self) -> Statistics: ...

    def estimate(self, parameter: Parameter) -> Estimates:
        return self.statistics.estimate(parameter, self.estimator)

    @abstractmethod
    def survival(self, times: Floats) -> Floats:
        """Return the estimated survival, in the shape (groups, times)."""

    @abstractmethod
    def limits(
        self,
        groups: Ints,
        parameters: list[Parameter],
        alpha: float,
        alternative: Alternative,
    ) -> tuple[Floats, Floats]:
        """Return the groups' own limits, each in the shape (groups, parameters).

        The `parameters` must be of one kind.
        """

    def group_limits(
        self, groups: Ints, parameter: Parameter, alpha: float, alternative: Alternative
    ) -> tuple[Floats, Floats]:
        if parameter.kind == "rate":
            flipped = _FLIPPED.get(alternative, alternative)
            shortest, longest = self.group_limits(groups, SCALE, alpha, flipped)
            with np.errstate(divide="ignore"):
                return 1 / longest, 1 / np.maximum(shortest, 0.0)
        lower, upper = self.limits(groups, [parameter], alpha, alternative)
        return lower[:, 0], upper[:, 0]

    @abstractmethod
    def exactness(self, parameter: Parameter = SCALE) -> str:
        """Return "exact", "nearly exact" or "approximate", for a group's own bounds."""

    @property
    def is_rejected(self) -> bool:
        """Whether any test rejects what it assumes."""
        return False

    def tested_groups(self, parameter: Parameter) -> Ints:
        """Return the groups that take part in the test that all are equal."""
        return self.groups

    @abstractmethod
    def equality_statistic(self, parameter: Parameter) -> float:
        """Return the chi-squared statistic of the test that all groups are equal."""


class FittedModel(Fitted):
    """What a fit with a distribution adds: its parameters, and tests of its fit."""

    @cached_property
    def assumptions(self) -> Assumptions:
        shape: Any = self.shape
        if not (shape is None or isinstance(shape, str)):
            shape = "known"
        data, distribution = self.life_test, DISTRIBUTIONS[self.model]
        return Assumptions(
            distribution, shape, data.location is not None, data.spans is None
        )

    @property
    def unfittable(self) -> Bools:
        """Mark the groups whose data cannot estimate what is to be estimated.

        All the other numbers need there to be none.
        """
        return np.zeros(len(self.groups), bool)

    def lifetimes(self, groups: Ints | int) -> Lifetimes:
        """Return the fitted distribution, with parameters shaped like `groups`."""
        free = "location" in self.assumptions.estimated
        return Lifetimes(
            self.assumptions.distribution,
            self.estimate(LOCATION).values[groups] if free else self.life_test.location,
            self.estimate(SCALE).values[groups],
            self.estimate(SHAPE).values[groups] if self.assumptions.shape else 1.0,
        )

    def survival(self, times: Floats) -> Floats:
        return self.lifetimes(self.groups[:, None]).sf(times)

    @abstractmethod
    def log_likelihood(self) -> float: ...

    @property
    @abstractmethod
    def fit_test(self) -> FitTest: ...

    @abstractmethod
    def group_fit_tests(self, groups: Ints) -> tuple[Floats, Floats]:
        """Return each group's own statistic and p-value; NaN with nothing to test."""

    @property
    @abstractmethod
    def untested(self) -> Bools:
        """Mark the groups that add nothing to the test of fit."""

    @cached_property
    def stages(self) -> Stages:
        """The check by stages, at this fit's own estimates."""
        is_open = self.statistics.unbounded | self.statistics.unbounded_below
        return check_by_stages(self.life_test, self.lifetimes, is_open)

    @property
    def is_rejected(self) -> bool:
        if self.fit_test.pvalue < REJECTED_BELOW:
            return True
        checks = self.shape_checks
        if checks is not None and checks.pvalue < REJECTED_BELOW:
            return True
        return self.stages.pvalue < FIRMLY_REJECTED_BELOW

    @property
    def passes(self) -> bool:
        """Whether the model can be fitted and tested, and is not rejected."""
        if self.unfittable.any() or np.isnan(self.fit_test.pvalue):
            return False
        return not self.is_rejected

    @property
    def shape_checks(self) -> ShapeChecks | None:
        """What the data say of a common shape; None unless one is assumed."""
        return None

    @property
    def shape_pull(self) -> ShapePull | None:
        return None
