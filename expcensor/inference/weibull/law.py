"""The Weibull, with a common shape, separate shapes or a known one."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import stats

from expcensor._types import (
    Alternative,
    Compare,
    Estimator,
    Floats,
    Ints,
    ParameterName,
)
from expcensor.inference.law import Law, Plan, Rejection
from expcensor.inference.multiplicity import normal_score
from expcensor.inference.parameter import SCALE, SHAPE, Parameter
from expcensor.inference.question import open_ends
from expcensor.inference.spacings import Spacings
from expcensor.inference.weibull import checks, words
from expcensor.inference.weibull.bounds import own_limits
from expcensor.inference.weibull.likelihood import log_likelihood
from expcensor.inference.weibull.powers import Powers
from expcensor.inference.weibull.shapes import EstimatedShape, PointShape, ShapeLaw
from expcensor.inference.weibull.statistics import WeibullStatistics
from expcensor.messages import UnanswerableError, label_text
from expcensor.numerics.caching import cached_property
from expcensor.samples.life_data import LifeTest


@dataclass(frozen=True, eq=False)
class WeibullLaw(Law):
    """What holds however the shape is treated."""

    shape: Any
    """The model's option: a word, or a number (in a study, one for each group)."""

    name = "Weibull"
    reported = ("shape", "scale", "mean")
    estimators = ("marginal", "mle")
    logarithmic_paper = True
    lacks: ClassVar[dict[str, str]] = {
        "location": "A Weibull starts at 0, and has no location. Compare a low "
        "quantile, or fit DoublyCensoredExponential."
    }

    def __post_init__(self) -> None:
        self._check_shape()

    @classmethod
    def of_simulated(cls, life_test: LifeTest, plan: Plan, estimator: Estimator) -> Law:
        return cls(life_test, estimator, cls.assumption[1])

    @cached_property
    def statistics(self) -> WeibullStatistics:
        return WeibullStatistics(self._shape_law(), self.groups)

    @cached_property
    def spacings(self) -> Spacings:
        return checks.log_spacings(self.life_test)

    def log_likelihood(self) -> float:
        shapes, _, profile = self.statistics.profile(self.estimator)
        return log_likelihood(self._powers, shapes, profile.log_scale)

    def limits(
        self,
        groups: Ints,
        parameters: list[Parameter],
        alpha: float,
        alternative: Alternative,
    ) -> tuple[Floats, Floats]:
        own, score = self.statistics.take(groups), normal_score(alpha, alternative)
        return open_ends(*own_limits(own, parameters, score), alternative, 0)

    def survival_limits(
        self, groups: Ints, times: Floats, alpha: float, alternative: Alternative
    ) -> tuple[Floats, Floats]:
        limits, aged = np.ones((2, len(groups), len(times))), times > 0
        if aged.any():
            parameters = list(map(Parameter.survival, times[aged]))
            limits[..., aged] = self.limits(groups, parameters, alpha, alternative)
        lower, upper = open_ends(limits[0], limits[1], alternative, 0)
        return lower, np.minimum(upper, 1)

    def tested_groups(self, parameter: Parameter) -> Ints:
        if parameter.kind == "shape":
            return np.flatnonzero(checks.with_own_shapes(self._powers))
        return self.groups

    def equality_statistic(self, parameter: Parameter) -> float:
        if parameter.kind != "shape":
            return checks.any_difference_statistic(self.statistics, parameter)
        if len(self.tested_groups(SHAPE)) < 2:
            raise ValueError(
                "A test of equal shapes needs two groups that each have failures at "
                "two different times, and three failures where exits are staggered. "
                "With fewer, a common shape can only be assumed."
            )
        return checks.equal_shapes_statistic(self._powers)

    def distribution(self, groups: Ints | int) -> Any:
        shape, scale = (self.estimate(x).values[groups] for x in (SHAPE, SCALE))
        return stats.weibull_min(shape, scale=scale)

    def design_arguments(self) -> dict[str, Any]:
        truth = {x.name: self.estimate(x).values.tolist() for x in (SHAPE, SCALE)}
        return truth | {"location": 0, "fitted_shape": self.assumption[1]}

    @property
    def estimated(self) -> tuple[ParameterName, ...]:
        return self.reported

    @property
    def facts(self) -> dict[str, object]:
        return super().facts | {"Shape": self.shape}

    def exactness(self, parameter: Parameter = SCALE) -> str:
        # The mean's factor depends on the shape, so it has no pivot.
        return "approximate" if parameter.kind == "mean" else super().exactness()

    def rejections(self) -> list[Rejection]:
        return [words.rejection(self.life_test, self.spacings.pooled)]

    def ratio_notes(self, parameter: Parameter) -> list[str]:
        holds = self.statistics.shape_law.is_shared and parameter.kind != "survival"
        return [words.SAME_FOR_EVERY_QUANTILE] if holds else []

    @classmethod
    def check_comparison(cls, parameter: Parameter, compare: Compare) -> None:
        if parameter.kind == "shape" and compare != "ratio":
            raise ValueError("Shapes are compared as ratios. Pass compare='ratio'.")

    @cached_property
    def _powers(self) -> Powers:
        return Powers.of(self.life_test)

    @abstractmethod
    def _shape_law(self) -> ShapeLaw: ...

    @abstractmethod
    def _check_shape(self) -> None:
        """Refuse data that cannot estimate what is to be estimated."""


class CommonShape(WeibullLaw):
    assumption = "Shape", "common"
    shared = ("shape",)

    @classmethod
    def check_comparison(cls, parameter: Parameter, compare: Compare) -> None:
        if parameter.kind == "shape":
            raise ValueError(
                "The groups share one shape, so there is nothing to compare. Fit with "
                "shape='separate', or call the fit's test_equal('shape')."
            )

    def rejections(self) -> list[Rejection]:
        tied = self._powers.tied
        shapes = words.common_shape_rejection(
            self.life_test, self._shapes_pvalue, ~self._powers.informative & ~tied, tied
        )
        return [*super().rejections(), shapes]

    def doubts(self) -> list[str]:
        return [words.pull_note(self.life_test, self._pull)] if self._pull else []

    def exactness(self, parameter: Parameter = SCALE) -> str:
        return "approximate" if self._pull else super().exactness(parameter)

    @cached_property
    def _pull(self) -> checks.ShapePull | None:
        return checks.unchecked_pull(self._powers)

    @cached_property
    def _shapes_pvalue(self) -> float:
        df = len(self.tested_groups(SHAPE)) - 1
        return stats.chi2.sf(self.equality_statistic(SHAPE), df) if df > 0 else np.nan

    def _shape_law(self) -> ShapeLaw:
        return EstimatedShape.of(self._powers, np.zeros_like(self.groups))

    def _check_shape(self) -> None:
        if not self._powers.informative.any():
            why = (
                "no unit failed before its group's last time"
                if self._powers.n_obs.any()
                else "no unit failed"
            )
            raise UnanswerableError(
                f"The shape cannot be estimated, because {why}. Give one from "
                "experience, as in shape=2."
            )


class SeparateShapes(WeibullLaw):
    assumption = "Shape", "separate"
    fewest_failures = 2

    def _shape_law(self) -> ShapeLaw:
        return EstimatedShape.of(self._powers, self.groups)

    def _check_shape(self) -> None:
        if not self._powers.informative.all():
            raise UnanswerableError(
                f"In {self.life_test.named(~self._powers.informative)}, no unit failed "
                "before the last time, so a shape of its own cannot be estimated. Use "
                "shape='common', or give one from experience, as in shape=2."
            )


class KnownShape(WeibullLaw):
    assumption = "Shape", "known"
    lacks: ClassVar[dict[str, str]] = WeibullLaw.lacks | {
        "shape": "The shape is fixed, so there is nothing to bound or compare. Choose "
        "another parameter, or have it estimated."
    }

    @classmethod
    def of_simulated(cls, life_test: LifeTest, plan: Plan, estimator: Estimator) -> Law:
        return cls(life_test, estimator, plan.shape)

    @cached_property
    def spacings(self) -> Spacings:
        return checks.powered_spacings(self.life_test, self.shape)

    @property
    def estimated(self) -> tuple[ParameterName, ...]:
        return ("scale", "mean")

    @property
    def facts(self) -> dict[str, object]:
        return super().facts | {"Shape": f"fixed at {label_text(self.shape)}"}

    def exactness(self, parameter: Parameter = SCALE) -> str:
        return super().exactness()

    def rejections(self) -> list[Rejection]:
        return [
            words.known_shape_rejection(
                self.life_test, self.spacings.pooled, self.shape
            )
        ]

    def _shape_law(self) -> ShapeLaw:
        return PointShape.of(self._powers, self.shape)

    def _check_shape(self) -> None:
        return
