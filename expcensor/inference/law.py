"""The one interface of a fitted law, which results, reports and studies ask."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from expcensor._types import (
    Alternative,
    Average,
    Bools,
    Compare,
    Estimator,
    Floats,
    Ints,
    ParameterName,
)
from expcensor.inference.confidence import geometric_limits
from expcensor.inference.life_table import LifeTable
from expcensor.inference.pairs import Pairs
from expcensor.inference.parameter import MEAN, SCALE, Parameter
from expcensor.inference.question import Question
from expcensor.inference.spacings import PooledTest, Spacings
from expcensor.inference.statistics import Estimates, Statistics
from expcensor.messages import quoted
from expcensor.samples.life_data import LifeTest


class Rejection(NamedTuple):
    """A test of one of the law's assumptions, in the words that a low p-value needs."""

    pvalue: float
    subject: str
    cause: str
    advice: str

    @classmethod
    def of_fit(
        cls,
        subject: str,
        life_test: LifeTest,
        check: PooledTest,
        cause: str,
        advice: str,
    ) -> Rejection:
        """Word the test of fit, whose `cause` stands unless one group is to blame."""
        if check.group is not None:
            cause = f"group {quoted(life_test.labels[check.group])} departs from it"
        ties = " Ties from coarse rounding can cause this too." if check.tied else ""
        return cls(check.pvalue, subject, cause, advice + ties)


class Plan(NamedTuple):
    """A design's sizes and true parameters, with a value for each group."""

    n: Ints
    left: Ints
    right: Ints
    location: Floats
    scale: Floats
    stop: Floats
    """Infinite where the test stops at a failure."""
    shape: Floats
    """1 for an exponential."""

    def take(self, groups: Ints) -> Plan:
        return Plan._make(each[groups] for each in self)


@dataclass(frozen=True, eq=False)
class Law(ABC):
    """A law of lifetimes fitted to a test. A subclass is one set of assumptions."""

    life_test: LifeTest
    estimator: Estimator

    name: ClassVar[str]
    assumption: ClassVar[tuple[str, str]]
    """What sets it apart in a study, such as ("Location", "known")."""
    reported: ClassVar[tuple[ParameterName, ...]]
    """The columns of a fit's `params`."""
    shared: ClassVar[tuple[ParameterName, ...]] = ()
    """Those of them that all groups have in common."""
    estimators: ClassVar[tuple[Estimator, ...]]
    """The default first."""
    averages: ClassVar[tuple[Average, ...]] = ("geometric",)
    """The default first."""
    joins_bounds: ClassVar[bool] = False
    """Whether the methods that join the groups' exact bounds can serve it."""
    logarithmic_paper: ClassVar[bool] = False
    """Whether its probability plot is straight in logarithms, or as it stands."""
    lacks: ClassVar[dict[str, str]] = {}
    """The parameters that it cannot bound or compare, each with the reason."""
    default_method: ClassVar[str] = "calibrated"
    """The default for differences of single groups."""
    fewest_failures: ClassVar[int] = 1
    """What a group of a design must leave observed."""
    far_point: ClassVar[str] = (
        "It assumes that the model holds long after the ages tested, which these data "
        "cannot show."
    )
    far_mean: ClassVar[str] = far_point
    if_not_positive: ClassVar[str] = ""
    """A second way out, where a ratio's side is estimated at or below 0."""

    @classmethod
    def parameter(cls, name: ParameterName, at: float | None) -> Parameter:
        """Return the named one, `at` its probability or time if it needs either."""
        if name in cls.lacks:
            raise ValueError(cls.lacks[name])
        if name == "survival" and at is not None:
            return Parameter.survival(at)
        return Parameter.named(name, at)

    @classmethod
    def check_comparison(cls, parameter: Parameter, compare: Compare) -> None:
        """Refuse a comparison that makes no sense under these assumptions."""
        return

    @classmethod
    def why_no_logs(cls, parameter: Parameter, location: Floats | float | None) -> str:
        """Say why its confidence draws may not be positive, or nothing."""
        return ""

    @classmethod
    def replicated(
        cls, plan: Plan, size: int, rng: np.random.Generator
    ) -> Statistics | None:
        """Draw the statistics of many Type-II tests at once, if their law allows it."""
        return None

    @classmethod
    @abstractmethod
    def of_simulated(cls, life_test: LifeTest, plan: Plan, estimator: Estimator) -> Law:
        """Fit a simulated test, knowing of its `plan` only what is assumed."""

    # The numbers.

    @property
    @abstractmethod
    def statistics(self) -> Statistics: ...

    @property
    @abstractmethod
    def spacings(self) -> Spacings:
        """The gaps that the test of fit looks at."""

    def estimate(self, parameter: Parameter) -> Estimates:
        return self.statistics.estimate(parameter, self.estimator)

    @abstractmethod
    def log_likelihood(self) -> float: ...

    @abstractmethod
    def limits(
        self,
        groups: Ints,
        parameters: list[Parameter],
        alpha: float,
        alternative: Alternative,
    ) -> tuple[Floats, Floats]:
        """Return the groups' own limits, with a column for each parameter."""

    @abstractmethod
    def survival_limits(
        self, groups: Ints, times: Floats, alpha: float, alternative: Alternative
    ) -> tuple[Floats, Floats]:
        """Return the groups' own limits, with a column for each time."""

    def own_limits(
        self, groups: Ints, parameter: Parameter, alpha: float, alternative: Alternative
    ) -> tuple[Floats, Floats]:
        """Return the groups' own limits for one parameter of any kind."""
        if parameter.t is None:
            lower, upper = self.limits(groups, [parameter], alpha, alternative)
        else:
            lower, upper = self.survival_limits(
                groups, np.array([parameter.t]), alpha, alternative
            )
        return lower[:, 0], upper[:, 0]

    def average_limits(
        self, pairs: Pairs, question: Question, alpha: float, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Return each side's own limits, as an average of its groups."""
        own = self.statistics.take(pairs.groups)
        return geometric_limits(own, pairs, question.parameter, alpha, rng)

    def tested_groups(self, parameter: Parameter) -> Ints:
        """Return the groups that take part in the test that all are equal."""
        return self.groups

    @abstractmethod
    def equality_statistic(self, parameter: Parameter) -> float:
        """Return the chi-squared statistic of the test that all groups are equal."""

    @abstractmethod
    def distribution(self, groups: Ints | int) -> Any:
        """Return the fitted law as SciPy's, with parameters shaped like `groups`."""

    @abstractmethod
    def design_arguments(self) -> dict[str, Any]:
        """Return the true parameters and assumptions of a `Design` like this fit."""

    @property
    def groups(self) -> Ints:
        return np.arange(len(self.life_test.labels))

    @property
    def origin(self) -> float | None:
        """The time before which no unit can fail, if that is known."""
        return self.life_test.location

    def life_table(self, group: int) -> LifeTable:
        return LifeTable.of(self.life_test, group)

    # The words.

    @property
    @abstractmethod
    def estimated(self) -> tuple[ParameterName, ...]:
        """Those of `reported` that have intervals."""

    @property
    def printed(self) -> tuple[ParameterName, ...]:
        """Those of `estimated` that a summary shows."""
        return self.estimated

    @property
    def facts(self) -> dict[str, object]:
        """What a summary says of the model."""
        return {"Model": self.name}

    def exactness(self, parameter: Parameter = SCALE) -> str:
        """Say how exact a group's own bounds are, and so any exact method's."""
        if self.life_test.approximate:
            return "approximate"
        return "nearly exact" if self.life_test.n_left.any() else "exact"

    def level_notes(self) -> list[str]:
        """Say why that is less than exact."""
        if self.exactness() != "nearly exact":
            return self.life_test.clock_notes()
        return [
            "With left censoring and a fixed start of life, the bounds are nearly "
            "exact: they rest on a close approximation."
        ]

    @abstractmethod
    def rejections(self) -> list[Rejection]: ...

    def untested(self) -> tuple[str, list[str]]:
        """Say why the fit may go untested: in brief, and in notes that name groups."""
        groups = self.spacings.sizes == 0
        where = self.life_test.named(groups)
        note = f"The failures are too few to test the fit in {where}."
        return "too few failures", [note] if groups.any() else []

    def doubts(self) -> list[str]:
        """Say what puts the fit in doubt, though no test can reject it."""
        return []

    def fit_notes(self) -> list[str]:
        """Say what else a reader of the fit's summary must know."""
        return self._far_mean_notes(MEAN, self.groups)

    def parameter_notes(self, parameter: Parameter, groups: Ints) -> list[str]:
        """Say what results for this parameter of these groups rest on."""
        far_means = self._far_mean_notes(parameter, groups)
        return self.extrapolations(parameter, groups) + far_means

    def ratio_notes(self, parameter: Parameter) -> list[str]:
        """Say what else a ratio of this parameter tells."""
        return []

    def extrapolations(self, parameter: Parameter, groups: Ints) -> list[str]:
        """Say where such results lie so far beyond the data as to need a warning."""
        if parameter.kind not in ("quantile", "survival"):
            return []
        what = parameter.name if parameter.t is None else f"time {parameter.t:.10g}"
        return self._far_notes(what, parameter, groups, self.far_point)

    def _far_mean_notes(self, parameter: Parameter, groups: Ints) -> list[str]:
        if parameter.kind not in ("mean", "scale"):
            return []
        return self._far_notes(parameter.name, parameter, groups, self.far_mean)

    def _far_notes(
        self, what: str, parameter: Parameter, groups: Ints, caution: str
    ) -> list[str]:
        far = self._far(parameter, groups)
        where = f"past twice the longest time in {self.life_test.named(far)}"
        return [f"The {what} lies {where}. {caution}"] if far.any() else []

    def _far(self, parameter: Parameter, groups: Ints) -> Bools:
        values, unbounded = self.estimate(parameter).values, self.statistics.unbounded
        if parameter.t is not None:
            values = np.full_like(values, parameter.t)
        elif unbounded.any():
            # What is read from such a group is its lower bound.
            values, unfailed = values.copy(), np.flatnonzero(unbounded)
            values[unfailed], _ = self.own_limits(unfailed, parameter, 0.05, "greater")
        return self.life_test.far_beyond(values) & np.isin(self.groups, groups)
