"""What every method offers: limits at a radius, and the radius for a level."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from expcensor._types import Bools, Floats, Ints
from expcensor.inference.contrasts import Contrasts, Own
from expcensor.inference.multiplicity import DrawnRule, Rule
from expcensor.inference.tails import SCORE_LIMIT
from expcensor.numerics.searches import rising_roots

# Keeps the interval at alpha = p-value clear of the value, despite rounding.
RADIUS_MARGIN = 1e-9


class Method(Contrasts[Own], ABC):
    """A way to put limits on the contrasts."""

    options: ClassVar[tuple[str, ...]] = ()
    """Those of "estimator" and "variance" on which its limits depend."""
    asymptotic: ClassVar[bool] = False
    """Whether its level needs large samples."""
    symmetric: ClassVar[bool] = False
    general: ClassVar[bool] = False
    """Whether it answers ratios and averages too, and groups with no failure."""
    universal: ClassVar[bool] = False
    """Whether it answers every question, for every model."""
    reach: ClassVar[float] = SCORE_LIMIT
    """The largest radius that it tells from the next."""

    @abstractmethod
    def upper_limits(self, first: Ints, second: Ints, radius: Floats) -> Floats:
        """Return the pairs' upper limits, which grow with their `radius`."""

    @abstractmethod
    def rule(self, maxima: Floats | None) -> Rule:
        """Return what ties the radius to the family's level."""

    def is_open(self, first: Ints, second: Ints, unbounded: Bools) -> Bools:
        """Mark the upper limits that rest on a bound which `unbounded` sides lack."""
        return unbounded[first]

    def is_unsteady(self, radius: float) -> bool:
        """Whether another seed could well move a limit by a tenth of its reach."""
        return False

    def specialised(self) -> Method[Any]:
        """Return the method that answers this question: by default, this one."""
        return self

    def with_table(self, table: Floats | None) -> Method[Any]:
        """Return the method that reads its limits from what it tabulated."""
        return self

    @property
    def exact(self) -> bool | None:
        """Whether its level is exact wherever the groups' own bounds are.

        None where it never is, so that a summary need not say.
        """
        return None

    @property
    def largest_radius(self) -> float:
        return self.reach

    @property
    def centres(self) -> Floats:
        """The value of each side from which its limits spread."""
        return self.side_estimates.values

    def touching(self, first: Ints, second: Ints, value: Floats) -> Floats:
        """Return the radius at which each pair's upper limit is its `value`."""
        _, se = self.estimates(first, second)

        def excess(radius: Floats, rows: Ints) -> Floats:
            limits = self.upper_limits(first[rows], second[rows], radius)
            with np.errstate(over="ignore"):
                return (limits - value[rows]) / se[rows]

        ends = -self.reach, self.reach
        roots = rising_roots(excess, np.zeros(len(first)), *ends, RADIUS_MARGIN / 10)
        return roots.clip(*ends) - RADIUS_MARGIN


class DrawingMethod(Method[Own]):
    """A method whose radius is a quantile of draws of T, the family's largest."""

    floors_bounds: ClassVar[bool] = False
    """Whether a one-sided radius is at least that of one normal bound."""

    def tabulate(self, n_draws: int, rng: np.random.Generator) -> Floats | None:
        """Draw the table that its limits are read from, if it needs one."""
        return None

    @abstractmethod
    def draw(self, n_draws: int, rng: np.random.Generator) -> Floats:
        """Return sorted draws of T, made in batches of bounded size."""

    def rule(self, maxima: Floats | None) -> Rule:
        assert maxima is not None
        return DrawnRule(maxima, self.floor_tails)

    @property
    def floor_tails(self) -> int:
        return int(self.floors_bounds and self.question.one_sided)


class SharingMethod(DrawingMethod[Own]):
    """A method for which a study's replicates can share one set of draws."""

    @staticmethod
    @abstractmethod
    def shared_radii(
        methods: Sequence[Any], n_draws: int, alpha: float, rng: np.random.Generator
    ) -> list[Floats]:
        """Return each method's radius in each replicate."""
