"""The estimates of a family's pairs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from expcensor._types import Estimator, Floats, Ints, Variance
from expcensor.inference.pairs import Pairs
from expcensor.inference.question import Question
from expcensor.inference.statistics import Estimates, Statistics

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
        (values, se), operation = self.side_estimates, self.question.operation
        one, other = values[..., first], values[..., second]
        larger = self.variance == "max" and not operation.relative
        # Two infinite estimates have no difference, and no ratio.
        with np.errstate(invalid="ignore"):
            spreads = operation.spreads(one, other, se[..., first], se[..., second])
            se = (np.maximum if larger else np.hypot)(*spreads)
            return operation(one, other), np.where(np.isinf(one + other), np.nan, se)

    @cached_property
    def side_estimates(self) -> Estimates:
        values, se = self.statistics.estimate(self.question.parameter, self.estimator)
        return Estimates(self.pairs.total(values), self.pairs.root_total(se))
