"""The estimates of a family's pairs."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from expcensor._types import Estimator, Floats, Ints, Variance
from expcensor.inference.pairs import Pairs
from expcensor.inference.question import Question
from expcensor.inference.statistics import Estimates, Statistics
from expcensor.numerics.caching import cached_property

Own = TypeVar("Own", bound=Statistics)


@dataclass(frozen=True, eq=False)
class Contrasts(Generic[Own]):
    """A question put to the groups of `pairs`, in one sample or in replicates."""

    statistics: Own
    pairs: Pairs
    question: Question
    estimator: Estimator
    variance: Variance

    def estimates(self, first: Ints, second: Ints) -> tuple[Floats, Floats]:
        """Return the pairs' estimates and standard errors."""
        sides, operation = self.side_estimates, self.question.operation
        one, other = sides.values[..., first], sides.values[..., second]
        larger = self.variance == "max" and not operation.relative
        # Two infinite estimates have no difference, and no ratio.
        with np.errstate(invalid="ignore"):
            own, shared = (
                operation.spreads(one, other, part[..., first], part[..., second])
                for part in (sides.own, sides.shared)
            )
            se = (np.maximum if larger else np.hypot)(*own)
            if sides.shared.any():
                se = np.hypot(se, np.subtract(*shared))
            return operation(one, other), np.where(np.isinf(one + other), np.nan, se)

    @cached_property
    def group_estimates(self) -> Estimates:
        return self.statistics.estimate(self.question.parameter, self.estimator)

    @cached_property
    def side_estimates(self) -> Estimates:
        groups, pairs = self.group_estimates, self.pairs
        if not self.question.geometric:
            parts = pairs.root_total(groups.own), pairs.total(groups.shared)
            return Estimates(pairs.total(groups.values), *parts)
        values = np.exp(pairs.total(np.log(groups.values)))
        own = pairs.root_total(groups.own / groups.values)
        shared = pairs.total(groups.shared / groups.values)
        return Estimates(values, values * own, values * shared)
