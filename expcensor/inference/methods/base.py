"""What every method offers: limits at a radius, and the radius for a level."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.optimize.elementwise import find_root

from expcensor._types import Estimator, Floats, Ints, Variance
from expcensor.inference.curves import SCORE_LIMIT, SCORE_TOLERANCE, BoundCurves
from expcensor.inference.estimators import estimate
from expcensor.inference.lookahead import made_ahead
from expcensor.inference.methods.extremes import CACHE_VALUES
from expcensor.inference.multiplicity import DrawnRule, Rule
from expcensor.inference.pairs import Pairs
from expcensor.inference.question import Question
from expcensor.inference.scheme import Statistics

_VALUES_PER_BATCH = 2**18
# Keeps the interval at alpha = p-value clear of the value, despite rounding.
RADIUS_MARGIN = 1e-9


@dataclass(frozen=True, eq=False)
class Method(ABC):
    """A method applied to the groups of `pairs`, in one sample or in replicates."""

    statistics: Statistics
    pairs: Pairs
    question: Question
    estimator: Estimator
    variance: Variance

    options: ClassVar[tuple[str, ...]] = ()
    """Those of "estimator" and "variance" on which its limits depend."""
    asymptotic: ClassVar[bool] = False
    """Whether its level needs large samples."""
    symmetric: ClassVar[bool] = False
    exact: ClassVar[bool] = False
    """Whether it is the F law's."""
    general: ClassVar[bool] = False
    """Whether it answers ratios and averages too."""
    reach: ClassVar[float] = SCORE_LIMIT
    """The largest radius that it tells from the next."""
    tolerance: ClassVar[float] = SCORE_TOLERANCE
    """The error allowed in its curves' scores."""

    @abstractmethod
    def upper_limits(self, first: Ints, second: Ints, radius: Floats) -> Floats:
        """Return the pairs' upper limits, which grow with their `radius`."""

    @abstractmethod
    def rule(self, maxima: Floats | None) -> Rule:
        """Return what ties the radius to the family's level."""

    def specialised(self) -> Method:
        """Return the method that answers this question: by default, this one."""
        return self

    @cached_property
    def curves(self) -> BoundCurves:
        scheme, parameter = self.statistics.scheme, self.question.parameter
        return BoundCurves(scheme, parameter, self.reach, self.tolerance)

    def estimates(self, first: Ints, second: Ints) -> tuple[Floats, Floats]:
        """Return the pairs' estimates and standard errors."""
        (values, se), operation = self.side_estimates, self.question.operation
        one, other = values[..., first], values[..., second]
        spreads = operation.spreads(one, other, se[..., first], se[..., second])
        larger = self.variance == "max" and not operation.relative
        return operation(one, other), (np.maximum if larger else np.hypot)(*spreads)

    @cached_property
    def side_estimates(self) -> tuple[Floats, Floats]:
        values, se = estimate(self.statistics, self.question.parameter, self.estimator)
        return self.pairs.total(values), self.pairs.root_total(se)

    @property
    def centres(self) -> Floats:
        """The value of each side from which its limits spread."""
        return self.side_estimates[0]

    def touching(self, first: Ints, second: Ints, value: Floats) -> Floats:
        """Return the radius at which each pair's upper limit is its `value`."""
        _, se = self.estimates(first, second)

        def gap(radius: Floats, rows: Ints) -> Floats:
            rows = rows.astype(int)
            with np.errstate(over="ignore"):
                over = (
                    self.upper_limits(first[rows], second[rows], radius) - value[rows]
                )
                return np.arcsinh(np.clip(over / se[rows], -1e300, 1e300))

        found = find_root(
            gap,
            (-self.reach, self.reach),
            args=(np.arange(len(first)),),
            tolerances={"xatol": RADIUS_MARGIN / 10},
        )
        out_of_reach = np.where(found.f_bracket[1] < 0, self.reach, -self.reach)
        return np.where(found.success, found.x, out_of_reach) - RADIUS_MARGIN


class DrawingMethod(Method):
    """A method whose radius is a quantile of draws of T, the family's largest."""

    floors_bounds: ClassVar[bool] = False
    """Whether a one-sided radius is at least that of one normal bound."""

    @abstractmethod
    def maxima(self, z: Floats, g: Floats) -> Floats:
        """Return one sample's T for each draw of (Z, G)."""

    @abstractmethod
    def critical_values(self, z: Floats, g: Floats, alpha: float) -> Floats:
        """Return the radius of each replicate, from draws that they share."""

    def rule(self, maxima: Floats | None) -> Rule:
        assert maxima is not None
        return DrawnRule(maxima, self.floored)

    @property
    def floored(self) -> bool:
        return self.floors_bounds and self.question.one_sided

    def draw(self, n_draws: int, rng: np.random.Generator) -> Floats:
        """Return sorted draws of T, made in batches of bounded size."""
        scheme, order = self.statistics.scheme, self.statistics.drawing_order()
        batch = min(CACHE_VALUES, _VALUES_PER_BATCH // len(order))
        starts, maxima = range(0, n_draws, batch), np.empty(n_draws)
        batches = made_ahead(
            lambda size: scheme.draw(size, rng, order),
            [min(batch, n_draws - start) for start in starts],
        )
        for start, (z, g) in zip(starts, batches, strict=True):
            maxima[start : start + batch] = self.maxima(z, g)
        maxima.sort()
        return maxima
