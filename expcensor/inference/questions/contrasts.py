"""The estimates of a family's pairs."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from expcensor._types import Bools, Estimator, Floats, Ints, Variance
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.questions.question import Question
from expcensor.inference.statistics import Estimates, Statistics
from expcensor.numerics.caching import cached_property

AnyStatistics = TypeVar("AnyStatistics", bound=Statistics)


@dataclass(frozen=True, eq=False)
class Contrasts(Generic[AnyStatistics]):
    """A question put to the groups of `pairs`, in one sample or in replicates."""

    statistics: AnyStatistics
    pairs: Pairs
    question: Question
    estimator: Estimator
    variance: Variance

    def estimates(self, first: Ints, second: Ints) -> tuple[Floats, Floats]:
        """Return the pairs' estimates and standard errors."""
        sides, operation = self.side_estimates, self.question.operation
        one, other = sides.values[..., first], sides.values[..., second]
        larger = self.variance == "max" and not operation.relative
        # Two infinite estimates have no difference, and two of 0 no ratio either.
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            separate, shared = (
                operation.spreads(one, other, part[..., first], part[..., second])
                for part in (sides.separate, sides.shared)
            )
            se = (np.maximum if larger else np.hypot)(*separate)
            if sides.shared.any():
                se = np.hypot(se, np.subtract(*shared))
            values = operation(one, other)
            if operation.relative:
                values = np.where((one == 0) & (other == 0), np.nan, values)
            if self._below_limits.any():
                # That a side lies somewhere below a limit gives no estimate of a pair.
                unknown = self._below_limits[first] | self._below_limits[second]
                values = np.where(unknown, np.nan, values)
            return values, np.where(np.isinf(one + other), np.nan, se)

    @cached_property
    def open_sides(self) -> tuple[Bools, Bools]:
        """Mark the sides that lack a lower bound, and those that lack an upper one."""
        no_lower, no_upper = self.statistics.open_ends(self.question.parameter)
        return self.pairs.holding(no_lower), self.pairs.holding(no_upper)

    @cached_property
    def _below_limits(self) -> Bools:
        unmeasured = self.statistics.unmeasured(self.question.parameter)
        return self.pairs.holding(unmeasured.below)

    def needs_open_side(self, first: Ints, second: Ints) -> Bools:
        """Mark the pairs whose upper limits would rest on a bound that is lacking."""
        no_lower, no_upper = self.open_sides
        return no_upper[first] | no_lower[second]

    @cached_property
    def group_estimates(self) -> Estimates:
        return self.statistics.estimate(self.question.parameter, self.estimator)

    @cached_property
    def side_estimates(self) -> Estimates:
        groups, pairs = self.group_estimates, self.pairs
        if not self.question.geometric:
            parts = pairs.root_total(groups.separate), pairs.total(groups.shared)
            return Estimates(pairs.total(groups.values), *parts)
        values = np.exp(pairs.total(np.log(groups.values)))
        separate = pairs.root_total(groups.separate / groups.values)
        shared = pairs.total(groups.shared / groups.values)
        return Estimates(values, values * separate, values * shared)
