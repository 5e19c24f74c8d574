"""What the conditional method needs of a model, and the estimates that follow."""

from __future__ import annotations

from abc import abstractmethod
from typing import Literal, NamedTuple

import numpy as np

from expcensor._types import Estimator, Floats, Ints
from expcensor.distributions import Distribution
from expcensor.inference.conditional.mixtures import Grid
from expcensor.inference.questions.parameter import Parameter
from expcensor.inference.statistics import Estimates, Statistics

# A grid of log(b) ends where its log density has fallen this far, which serves normal
# scores up to the second.
GRID_DEPTH, LARGEST_GRID_SCORE = 45, 8.0

# After a stop by the clock, a group's own bounds follow conventions of their own.
Purpose = Literal["comparisons", "lower bounds", "upper bounds"]


class Peak(NamedTuple):
    """Each group at the estimate of its slope."""

    b: Floats
    b_se: Floats
    a: Floats
    drift: Floats
    """The derivative of the best a by b."""
    information: Floats
    """The precision that a would have if b were known."""


class ShapeStatistics(Statistics):
    """Some groups of a test. A common shape still rests on all of them."""

    distribution: Distribution

    @property
    @abstractmethod
    def owners(self) -> Ints:
        """The shape that each group has, by number."""

    @property
    @abstractmethod
    def log_units(self) -> Floats:
        """The log of the unit in which each group's a counts its times."""

    @property
    @abstractmethod
    def largest_score(self) -> float:
        """The largest normal score that its grids can serve."""

    @abstractmethod
    def take(self, groups: Ints) -> ShapeStatistics: ...

    @abstractmethod
    def peak(self, estimator: Estimator) -> Peak: ...

    @abstractmethod
    def grid(self, sharpness: float, purpose: Purpose = "comparisons") -> Grid:
        """Return a grid for an integrand that changes so much faster than b's law."""

    @abstractmethod
    def slope_quantiles(self, score: float) -> Floats:
        """Return each group's b at a normal score."""

    @property
    def origins(self) -> Floats:
        """When each group's lives start, from which its a counts."""
        return np.zeros(len(self.owners))

    def starts(self, parameter: Parameter) -> Floats:
        """Return what the origins add to a parameter."""
        return self.origins * (parameter.kind in ("mean", "quantile", "location"))

    @property
    def is_shared(self) -> bool:
        return bool((self.owners == self.owners[0]).all())

    def has_pivotal_ratios(self, parameter: Parameter) -> bool:
        scaled = parameter.t is None and not self.starts(parameter).any()
        return parameter.kind == "shape" or (self.is_shared and scaled)

    def log_ages(self, time: float) -> Floats:
        """Return the log of `time` in each group's unit."""
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(time - self.origins, 0)) - self.log_units

    def _estimate(self, parameter: Parameter, estimator: Estimator) -> Estimates:
        """Standard errors are the delta method's."""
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
        """Return the most that b's error moves a group, in units of its a's error."""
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
        values = np.exp(self.log_units + peak.a / b + factor)
        return (
            values,
            values / b,
            values * (peak.drift / b - peak.a / b**2 + factor_by_b),
        )


def drawn_nodes(weights: Floats, size: int, rng: np.random.Generator) -> Ints:
    """Draw each node as often as its weight says, to within one, in a random order."""
    edges = np.floor(weights.cumsum() * size + rng.random()).clip(max=size).astype(int)
    edges[-1] = size
    nodes = np.arange(len(weights)).repeat(np.diff(edges, prepend=0))
    rng.shuffle(nodes)
    return nodes
