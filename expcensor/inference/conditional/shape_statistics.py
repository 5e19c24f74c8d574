"""What the conditional method needs of a model, and the estimates that follow."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from expcensor._types import Estimator, Floats, Ints
from expcensor.distributions import Distribution
from expcensor.inference.conditional.mixtures import Grid
from expcensor.inference.questions.parameter import Parameter
from expcensor.inference.statistics import Estimates, Statistics

# After a stop by the clock, a group's own bounds follow conventions of their own.
Purpose = Literal["comparisons", "lower bounds", "upper bounds"]


class Peak(NamedTuple):
    """The estimates of the slope b and the intercept a, with a value for each group."""

    b: Floats
    b_se: Floats
    a: Floats
    drift: Floats
    """The derivative by b of the a that is best at b."""
    information: Floats
    """The precision that a would have if b were known."""


class ShapeStatistics(Statistics):
    """Some `groups` of a test, by position. A common slope still rests on them all."""

    distribution: Distribution
    groups: Ints

    @property
    @abstractmethod
    def owners(self) -> Ints:
        """The number of the slope that each group has."""

    @property
    @abstractmethod
    def log_longest(self) -> Floats:
        """The log of each group's longest time, against which its a counts time."""

    @property
    @abstractmethod
    def largest_score(self) -> float:
        """The largest normal score that its grids can serve."""

    @property
    @abstractmethod
    def _all_owners(self) -> Ints | None:
        """The number of each slope, for all the test's groups; None if it is known."""

    @abstractmethod
    def _alone(self, groups: Ints) -> ShapeStatistics:
        """Return the statistics of a test of just these groups, with a slope each."""

    def take(self, groups: Ints) -> ShapeStatistics:
        owners, groups = self._all_owners, self.groups[groups]
        if owners is not None and len(groups) != len(owners) == owners[-1] + 1:
            # Slopes of their own owe nothing to the others, whose grids are saved.
            return self._alone(groups)
        return replace(self, groups=groups)  # type: ignore[type-var]

    @abstractmethod
    def peak(self, estimator: Estimator) -> Peak:
        """Return the point estimates, from which those of every parameter follow."""

    @abstractmethod
    def grid(self, sharpness: float, purpose: Purpose = "comparisons") -> Grid:
        """Return nodes of b, with each group's law of a at each.

        The nodes suit an integrand that changes `sharpness` times as fast as the law of
        b.
        """

    @abstractmethod
    def slope_quantiles(self, score: float) -> Floats:
        """Return each group's b at a normal score."""

    @property
    def origins(self) -> Floats:
        """When each group's lives start, from which its a counts."""
        return np.zeros(len(self.owners))

    def starts(self, parameter: Parameter) -> Floats:
        """Return what each group's origin adds to a parameter: itself, or else 0."""
        return self.origins * (parameter.kind in ("mean", "quantile", "location"))

    @property
    def is_shared(self) -> bool:
        """Whether all these groups have one slope."""
        return bool((self.owners == self.owners[0]).all())

    def has_pivotal_ratios(self, parameter: Parameter) -> bool:
        scaled = parameter.t is None and not self.starts(parameter).any()
        return parameter.kind == "shape" or (self.is_shared and scaled)

    def log_ages(self, time: float) -> Floats:
        """Return each group's y at a `time`: the log of its age over its longest."""
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(time - self.origins, 0)) - self.log_longest

    def _estimate(self, parameter: Parameter, estimator: Estimator) -> Estimates:
        """Return a parameter at the `peak`, with the delta method's standard errors."""
        if parameter.kind == "location":
            return Estimates.independent(self.origins, 0 * self.origins)
        peak = self.peak(estimator)
        is_open = np.logical_or(*self.open_ends(parameter))
        with np.errstate(all="ignore"):
            values, by_a, by_b = self._values_and_derivatives(parameter, peak)
            separate = np.where(by_a == 0, 0, abs(by_a) / np.sqrt(peak.information))
            shared = np.where(is_open | (peak.b_se == 0), 0, by_b * peak.b_se)
        values = values + self.starts(parameter)
        separate = np.where(is_open, np.nan, separate)
        if self.is_shared:
            return Estimates(values, separate, shared)
        return Estimates.independent(values, np.hypot(separate, shared))

    def sharpness(self, parameter: Parameter) -> float:
        """Return the most that the error in b moves a group's parameter.

        It is counted in units of what the error in that group's a does.
        """
        peak = self.peak("marginal")
        if parameter.t is None:
            factor, _ = parameter.log_factor(self.distribution, peak.b)
            ages: Floats = np.nan_to_num(peak.a, posinf=0, neginf=0) / peak.b + factor
        else:
            ages = self.log_ages(parameter.t)
        ratios = abs(peak.drift - ages) * np.sqrt(peak.information + 1)
        return float((np.nan_to_num(ratios, posinf=0) * peak.b_se).max())

    def _values_and_derivatives(
        self, parameter: Parameter, peak: Peak
    ) -> tuple[Floats, Floats, Floats]:
        """Return the parameter, its derivative by a, and that by b as a follows."""
        distribution, b = self.distribution, peak.b
        if parameter.kind == "shape":
            shapes = distribution.convert(b)
            return shapes, np.zeros_like(b), distribution.shape_power * shapes / b
        if parameter.t is not None:
            ages = self.log_ages(parameter.t)
            z = np.where(np.isinf(ages), ages, b * ages - peak.a)
            density = np.nan_to_num(np.exp(distribution.log_density(z)[0]))
            by_b = np.nan_to_num(density * (peak.drift - ages))
            return np.exp(-distribution.hazard_at(z)), density, by_b
        factor, factor_by_b = parameter.log_factor(distribution, b)
        values = np.exp(self.log_longest + peak.a / b + factor)
        return (
            values,
            values / b,
            values * (peak.drift / b - peak.a / b**2 + factor_by_b),
        )
