"""What all models that are fitted by the conditional method share."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np
from scipy import stats

from expcensor._types import Alternative, Bools, Floats, Ints
from expcensor.inference.conditional import group_laws
from expcensor.inference.conditional.shape_statistics import ShapeStatistics
from expcensor.inference.conditional.shape_tests import (
    OwnShapes,
    equal_shapes_statistic,
    unchecked_pull,
)
from expcensor.inference.fitted_model import FittedModel, ShapeChecks, ShapePull
from expcensor.inference.questions.parameter import SCALE, Parameter
from expcensor.inference.questions.question import open_ends
from expcensor.inference.simultaneous.multiplicity import normal_score
from expcensor.numerics.caching import cached_property


class FittedWithShape(FittedModel):
    """A fitted model whose bounds and tests are averages over the law of its slope."""

    @property
    @abstractmethod
    def statistics(self) -> ShapeStatistics: ...

    @property
    @abstractmethod
    def own_shapes(self) -> OwnShapes: ...

    @property
    def owners(self) -> Ints:
        """The number of the slope that each group has, where they are estimated."""
        separate = self.assumptions.shape == "separate"
        return self.groups if separate else self.life_test.tests

    @cached_property
    def unfittable(self) -> Bools:
        if "shape" not in self.assumptions.estimated:
            return super().unfittable
        return ~self.own_shapes.has_shape(self.owners)[self.owners]

    def limits(
        self,
        groups: Ints,
        parameters: list[Parameter],
        alpha: float,
        alternative: Alternative,
    ) -> tuple[Floats, Floats]:
        statistics = self.statistics.take(groups)
        # Every unit survives until lives start.
        start = self.life_test.origins.max()
        limits = np.ones((2, len(groups), len(parameters)))
        asked = [i for i, x in enumerate(parameters) if x.t is None or x.t > start]
        if asked:
            limits[..., asked] = group_laws.group_bounds(
                statistics,
                [parameters[i] for i in asked],
                normal_score(alpha, alternative),
            )
        lower, upper = open_ends(limits[0], limits[1], alternative, 0)
        return lower, upper if parameters[0].t is None else np.minimum(upper, 1)

    def exactness(self, parameter: Parameter = SCALE) -> str:
        # The mean's factor depends on the shape, so it has no pivot.
        unpivoted = parameter.kind == "mean" and "shape" in self.assumptions.estimated
        inexact = unpivoted or self.life_test.approximate or self.shape_pull
        return "approximate" if inexact else "exact"

    @cached_property
    def shape_pull(self) -> ShapePull | None:
        common = self.assumptions.shape == "common"
        return unchecked_pull(self.own_shapes) if common else None

    @cached_property
    def shape_checks(self) -> ShapeChecks | None:
        if self.assumptions.shape != "common":
            return None
        shapes = self.own_shapes
        df = shapes.tested.sum() - 1
        pvalue = stats.chi2.sf(equal_shapes_statistic(shapes), df) if df > 0 else np.nan
        shapeless = ~shapes.estimable & ~shapes.tied
        return ShapeChecks(pvalue, shapeless, shapes.tied)

    def tested_groups(self, parameter: Parameter) -> Ints:
        if parameter.kind == "shape":
            return np.flatnonzero(self.own_shapes.tested)
        return self.groups

    def equality_statistic(self, parameter: Parameter) -> float:
        if parameter.kind != "shape":
            return group_laws.any_difference_statistic(self.statistics, parameter)
        if self.own_shapes.tested.sum() < 2:
            raise ValueError(
                "A test of equal shapes needs two groups that each have failures at "
                "two different times, and three failures where exits are staggered. "
                "With fewer, a common shape can only be assumed."
            )
        return equal_shapes_statistic(self.own_shapes)
