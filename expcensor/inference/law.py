"""The one interface of a fitted law, which results, reports and studies ask."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from expcensor._types import Alternative, Estimator, Floats, Ints, ParameterName
from expcensor.inference.life_table import LifeTable
from expcensor.inference.pairs import Pairs
from expcensor.inference.parameter import Parameter
from expcensor.inference.spacings import Spacings
from expcensor.inference.statistics import Estimates, Statistics
from expcensor.samples.life_data import LifeTest


class Rejection(NamedTuple):
    """A test of one of the law's assumptions, in the words that a low p-value needs."""

    pvalue: float
    subject: str
    cause: str
    advice: str


class Plan(NamedTuple):
    """A design's sizes and true parameters, with a value for each group."""

    n: Ints
    left: Ints
    right: Ints
    location: Floats
    scale: Floats
    stop: Floats
    """Infinite where the test stops at a failure."""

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
    lacks: ClassVar[dict[str, str]] = {}
    """The parameters that it cannot bound or compare, each with the reason."""
    default_method: ClassVar[str] = "calibrated"
    """The default for differences of single groups."""
    fewest_failures: ClassVar[int] = 1
    """What a group of a design must leave observed."""
    if_not_positive: ClassVar[str] = ""
    """A second way out, where a ratio's side is estimated at or below 0."""

    @classmethod
    def parameter(cls, name: ParameterName, q: float | None) -> Parameter:
        if name in cls.lacks:
            raise ValueError(cls.lacks[name])
        return Parameter.named(name, q)

    @classmethod
    @abstractmethod
    def replicated(cls, plan: Plan, size: int, rng: np.random.Generator) -> Statistics:
        """Draw the statistics of many Type-II tests at once."""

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

    @abstractmethod
    def average_limits(
        self, pairs: Pairs, parameter: Parameter, alpha: float, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Return each side's own limits, as an average of its groups."""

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

    @abstractmethod
    def exactness(self) -> str:
        """Say what becomes of an exact method on these data."""

    @abstractmethod
    def level_notes(self) -> list[str]:
        """Say why that is less than exact."""

    @abstractmethod
    def rejections(self) -> list[Rejection]: ...

    def untested(self) -> tuple[str, list[str]]:
        """Say why the fit may go untested: in brief, and in notes that name groups."""
        groups = self.spacings.sizes == 0
        where = self.life_test.named(groups)
        note = f"The failures are too few to test the fit in {where}."
        return "too few failures", [note] if groups.any() else []

    @abstractmethod
    def fit_notes(self) -> list[str]:
        """Say what else a reader of the fit's summary must know."""

    @abstractmethod
    def parameter_notes(self, parameter: Parameter, groups: Ints) -> list[str]:
        """Say what results for this parameter of these groups rest on."""

    def extrapolations(self, parameter: Parameter, groups: Ints) -> list[str]:
        """Say where such results lie so far beyond the data as to need a warning."""
        return []

    def far_times(self, time: float) -> list[str]:
        """Say the same of survival at `time`."""
        return []
