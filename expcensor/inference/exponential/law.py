"""The exponential, with its location estimated or known."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from scipy import special, stats

from expcensor._types import Alternative, Estimator, Floats, Ints, ParameterName
from expcensor.inference.clock import further_failure
from expcensor.inference.exponential import words
from expcensor.inference.exponential.averages import bootstrap_t_limits
from expcensor.inference.exponential.equality import least_squared_scores
from expcensor.inference.exponential.estimators import log_likelihood, weights
from expcensor.inference.exponential.exact import exact_limits, survival_limits
from expcensor.inference.exponential.scheme import Scheme
from expcensor.inference.exponential.statistics import ExponentialStatistics
from expcensor.inference.law import Law, Plan, Rejection
from expcensor.inference.pairs import Pairs
from expcensor.inference.parameter import LOCATION, SCALE, Parameter
from expcensor.inference.question import Question
from expcensor.inference.spacings import Spacings
from expcensor.messages import UnanswerableError, label_text
from expcensor.numerics.caching import cached_property
from expcensor.samples.life_data import LifeTest
from expcensor.samples.tally import Tally
from expcensor.samples.totals import Totals


class ExponentialLaw(Law):
    """What holds whether or not the location is known."""

    reported = ("location", "scale", "mean")
    estimators = ("unbiased", "mle")
    averages = ("arithmetic", "geometric")
    joins_bounds = True
    far_point = (
        "It assumes that the failure rate stays constant long after the ages tested, "
        "which these data cannot show; with wear-out, units fail far sooner."
    )
    far_mean = (
        "Read it as a failure rate over the ages tested (one failure in so much time "
        "on test), and not as a life."
    )
    lacks: ClassVar[dict[str, str]] = {
        "shape": "An exponential has no shape to estimate. Fit DoublyCensoredWeibull."
    }

    @classmethod
    def replicated(
        cls, plan: Plan, size: int, rng: np.random.Generator
    ) -> ExponentialStatistics:
        scheme = Scheme.from_counts(plan.n, plan.left, plan.n - plan.left - plan.right)
        z, g = scheme.draw(size, rng)
        return ExponentialStatistics(
            scheme, plan.location + plan.scale * z, plan.scale * g
        )

    @cached_property
    def statistics(self) -> ExponentialStatistics:
        return self._from_first_failure

    def limits(
        self,
        groups: Ints,
        parameters: list[Parameter],
        alpha: float,
        alternative: Alternative,
    ) -> tuple[Floats, Floats]:
        return exact_limits(
            self.statistics.take(groups), parameters, alpha, alternative
        )

    def average_limits(
        self, pairs: Pairs, question: Question, alpha: float, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        if question.geometric:
            return super().average_limits(pairs, question, alpha, rng)
        own, parameter = self.statistics.take(pairs.groups), question.parameter
        return bootstrap_t_limits(own, pairs, parameter, self.estimator, alpha, rng)

    def equality_statistic(self, parameter: Parameter) -> float:
        return least_squared_scores(self.statistics, parameter)

    def distribution(self, groups: Ints | int) -> Any:
        return stats.expon(
            *(self.estimate(x).values[groups] for x in (LOCATION, SCALE))
        )

    def design_arguments(self) -> dict[str, Any]:
        return {x.name: self.estimate(x).values.tolist() for x in (LOCATION, SCALE)}

    def rejections(self) -> list[Rejection]:
        return [words.rejection(self.life_test, self.spacings.pooled)]

    @cached_property
    def _from_first_failure(self) -> ExponentialStatistics:
        data = self.life_test
        scheme = Scheme.from_counts(data.sizes["n"], data.n_left, data.sizes["n_obs"])
        # A group with no failure has a known location to start from.
        x = data.failure_ends[0]
        x = x if data.location is None else np.where(np.isnan(x), data.location, x)
        v = _time_on_test(x, data.failures) + _time_on_test(x, data.suspensions)
        n_spent = self.fewest_failures - 1
        further = further_failure(data, n_spent) if data.approximate else None
        return ExponentialStatistics(scheme, x, v, further=further)

    def _log_likelihood(self, wait: Floats) -> float:
        free, scale = self._from_first_failure, self.estimate(SCALE).values
        # With no failure, the likelihood at an infinite scale is 1.
        seen = np.flatnonzero(np.isfinite(scale))
        own = free.scheme.take(seen), free.v[seen], wait[seen], scale[seen]
        return float(log_likelihood(*own).sum())


class EstimatedLocation(ExponentialLaw):
    """The paper's model."""

    name = "two-parameter exponential"
    assumption = "Location", "estimated"
    default_method = "bootstrap"
    fewest_failures = 2
    if_not_positive = ", or fit with location=0"

    @classmethod
    def of_simulated(cls, life_test: LifeTest, plan: Plan, estimator: Estimator) -> Law:
        if life_test.sizes["n_obs"].min() < cls.fewest_failures:
            raise UnanswerableError("A location and a scale need two failures.")
        return cls(life_test, estimator)

    @classmethod
    def why_no_logs(cls, parameter: Parameter, location: Floats | float | None) -> str:
        reason = f"with an estimated location, the {parameter.name} may be 0 or less"
        return reason if parameter.a else ""

    @cached_property
    def spacings(self) -> Spacings:
        return Spacings.of_times(self.life_test.failures, self.life_test.suspensions)

    def log_likelihood(self) -> float:
        b, _ = weights(self.statistics.scheme, LOCATION, self.estimator)
        return self._log_likelihood(-b * self.statistics.v)

    def survival_limits(
        self, groups: Ints, times: Floats, alpha: float, alternative: Alternative
    ) -> tuple[Floats, Floats]:
        return survival_limits(self.statistics.take(groups), times, alpha, alternative)

    @property
    def estimated(self) -> tuple[ParameterName, ...]:
        return self.reported

    def exactness(self, parameter: Parameter = SCALE) -> str:
        # With the location unknown, the unseen failures tell nothing more.
        return "approximate" if self.life_test.approximate else "exact"

    def fit_notes(self) -> list[str]:
        locations = self.estimate(LOCATION).values
        return super().fit_notes() + words.negative_location_notes(
            self.life_test, locations
        )

    def parameter_notes(self, parameter: Parameter, groups: Ints) -> list[str]:
        notes = super().parameter_notes(parameter, groups)
        return notes + words.threshold_notes(self.life_test, parameter, groups)


class KnownLocation(ExponentialLaw):
    """With a location of 0, the ordinary exponential."""

    name = "one-parameter exponential"
    assumption = "Location", "known"
    lacks: ClassVar[dict[str, str]] = ExponentialLaw.lacks | {
        "location": "The location is fixed, so there is nothing to bound or compare. "
        "Choose another parameter, or have the locations estimated."
    }

    @classmethod
    def replicated(
        cls, plan: Plan, size: int, rng: np.random.Generator
    ) -> ExponentialStatistics:
        return super().replicated(plan, size, rng).with_known_location(plan.location)

    @classmethod
    def of_simulated(cls, life_test: LifeTest, plan: Plan, estimator: Estimator) -> Law:
        locations: Any = plan.location
        return cls(replace(life_test, location=locations), estimator)

    @classmethod
    def why_no_logs(cls, parameter: Parameter, location: Floats | float | None) -> str:
        reason = f"with a negative location, the {parameter.name} may be 0 or less"
        negative = location is not None and np.min(location) < 0
        return reason if parameter.a and negative else ""

    @property
    def location(self) -> Any:
        """One number, but in a study one for each group."""
        return self.life_test.location

    @cached_property
    def statistics(self) -> ExponentialStatistics:
        return self._from_first_failure.with_known_location(self.location)

    @cached_property
    def spacings(self) -> Spacings:
        # The wait for the first failure is one more spacing, where it was seen.
        data = self.life_test
        starts = data.failures.with_first(data.n_left == 0, self.location)
        return Spacings.of_times(starts, data.suspensions)

    def log_likelihood(self) -> float:
        return self._log_likelihood(self._from_first_failure.x - self.location)

    def limits(
        self,
        groups: Ints,
        parameters: list[Parameter],
        alpha: float,
        alternative: Alternative,
    ) -> tuple[Floats, Floats]:
        own, question = self.statistics.take(groups), (parameters, alpha, alternative)
        lower, _ = exact_limits(own.for_lower_bounds(), *question)
        _, upper = exact_limits(own.for_upper_bounds(), *question)
        return lower, np.where(own.unbounded[:, None], np.inf, upper)

    def survival_limits(
        self, groups: Ints, times: Floats, alpha: float, alternative: Alternative
    ) -> tuple[Floats, Floats]:
        low, high = self.limits(groups, [SCALE], alpha, alternative)
        ages = np.maximum(times - self.location, 0)
        return np.exp(-ages / np.abs(low)) * (low > 0), np.exp(-ages / high)

    def design_arguments(self) -> dict[str, Any]:
        return super().design_arguments() | {"known_location": True}

    @property
    def estimated(self) -> tuple[ParameterName, ...]:
        return ("scale", "mean")

    @property
    def printed(self) -> tuple[ParameterName, ...]:
        # From a location of 0, the scale is the mean.
        return ("mean",) if self.location == 0 else self.estimated

    @property
    def facts(self) -> dict[str, object]:
        return super().facts | {"Location": f"fixed at {label_text(self.location)}"}


class FromTotals(KnownLocation):
    """The ordinary exponential, where only total times and failures are known."""

    life_test: Totals

    @cached_property
    def statistics(self) -> ExponentialStatistics:
        data = self.life_test
        m, zeros = data.total_failures + 0.0, np.zeros(len(data.labels))
        # With no share of failed units to go by, the chance is that of a small share.
        further = zeros + 0.5 if data.approximate else None
        return ExponentialStatistics(
            Scheme(m, zeros, m), zeros, data.total_time, further=further
        )

    def log_likelihood(self) -> float:
        m, v = self.statistics.scheme.m, self.statistics.v
        return float((special.xlogy(m, m / v) - m).sum())

    def level_notes(self) -> list[str]:
        return [
            "A constant failure rate is assumed, and totals cannot check it.",
            *super().level_notes(),
        ]

    def untested(self) -> tuple[str, list[str]]:
        return "needs lifetimes", []


def _time_on_test(starts: Floats, units: Tally) -> Floats:
    """Return the time that each group's `units` lived after its start."""
    lived = units.counts * (units.times - starts[units.groups])
    return np.array([lived[a:b].sum() for a, b in pairwise(units.edges(len(starts)))])
