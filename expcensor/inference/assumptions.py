"""What an analysis assumes, and so what may be asked of it, before any data."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from expcensor._types import Average, Compare, Estimator, FittedShape, ParameterName
from expcensor.arguments.families import Family
from expcensor.distributions import Distribution
from expcensor.inference.questions.parameter import Parameter


class Scope(ABC):
    """What may be asked of any fit, with or without a distribution."""

    known_location: bool = True
    exact_times: bool = True

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    def has_pivots(self) -> bool:
        """Whether the paper's two statistics, and the methods on them, serve it."""
        return False

    @property
    @abstractmethod
    def reported(self) -> tuple[ParameterName, ...]:
        """The columns of a fit's `params`."""

    @property
    def estimated(self) -> tuple[ParameterName, ...]:
        """The `reported` parameters that are not fixed."""
        return self.reported

    @property
    @abstractmethod
    def averages(self) -> tuple[Average, ...]:
        """The averages that may be named, with the default first."""

    @abstractmethod
    def parameter(self, name: ParameterName, at: float | None) -> Parameter:
        """Return the named parameter, or say why it cannot be bounded or compared."""

    @abstractmethod
    def check_comparison(
        self, family: Family, parameter: Parameter, compare: Compare
    ) -> None:
        """Refuse a comparison that it cannot make."""


@dataclass(frozen=True)
class Assumptions(Scope):
    """A distribution, and how its location and its shape are treated."""

    distribution: Distribution
    shape: FittedShape | None = None
    """How the shape is treated; None for the exponential, which has none."""
    known_location: bool = True
    exact_times: bool = True
    """Whether no failure is known only from inspections or limits."""

    @property
    def name(self) -> str:
        if self.shape:
            return self.distribution.name
        return f"{'one' if self.known_location else 'two'}-parameter exponential"

    @property
    def treatment(self) -> tuple[str, str]:
        """Its optional parameter and how that is treated, as ("Shape", "common")."""
        if self.shape:
            return "Shape", self.shape
        return "Location", "known" if self.known_location else "estimated"

    @property
    def has_pivots(self) -> bool:
        return not self.shape and self.exact_times

    @property
    def reported(self) -> tuple[ParameterName, ...]:
        return ("shape" if self.shape else "location", "scale", "mean")

    @property
    def estimated(self) -> tuple[ParameterName, ...]:
        return self.reported[1:] if self.treatment[1] == "known" else self.reported

    @property
    def estimators(self) -> tuple[Estimator, ...]:
        """The estimators that it offers, with the default first."""
        if self.shape:
            return "marginal", "mle"
        return ("unbiased", "mle") if self.exact_times else ("mle",)

    @property
    def averages(self) -> tuple[Average, ...]:
        return ("geometric",) if self.shape else ("arithmetic", "geometric")

    @property
    def fewest_failures(self) -> int:
        """How many failures each group of a design must leave observed."""
        return 2 if self.shape == "separate" or not self.known_location else 1

    def parameter(self, name: ParameterName, at: float | None) -> Parameter:
        if name == "shape" and not self.shape:
            raise ValueError(
                "An exponential has no shape to estimate. Fit DoublyCensoredWeibull."
            )
        if name == "rate" and self.shape:
            raise ValueError(
                f"A {self.name}'s failure rate changes with age, so it has no one "
                "rate. Use 'survival' at a time, or fit DoublyCensoredExponential."
            )
        if name == "location" and self.shape:
            raise ValueError(
                f"A {self.name} starts at 0, and has no location. Compare a low "
                "quantile, or fit DoublyCensoredExponential."
            )
        if name in self.reported and name not in self.estimated:
            raise ValueError(
                f"The {name} is fixed, so there is nothing to bound or compare. Choose "
                f"another parameter, or have the {name}s estimated."
            )
        return Parameter.named(name, at)

    def check_comparison(
        self, family: Family, parameter: Parameter, compare: Compare
    ) -> None:
        if parameter.kind == "shape" and self.shape == "common":
            raise ValueError(
                "The groups share one shape, so there is nothing to compare. Fit with "
                "shape='separate', or call the fit's test_equal('shape')."
            )
        if parameter.kind == "shape" and compare != "ratio":
            raise ValueError("Shapes are compared as ratios. Pass compare='ratio'.")
