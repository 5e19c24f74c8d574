"""Whether the groups share a shape, from the modes of the laws of their log slopes.

See "Equal shapes" in docs/conditional_methods.md.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy import stats

from expcensor._types import Bools, Floats, Ints
from expcensor.distributions import Distribution
from expcensor.inference.fitted_model import ShapePull
from expcensor.numerics.caching import cached_property
from expcensor.samples.reading.rows import SAME_TIME

# Times a billionth apart are tied, up to this spread in all.
_WIDEST_TIE = 1e-6
# Ties are reported once they raise the slope by so many of its standard errors.
_TIES_PULL = 0.5
# Groups with few failures are, once their shape is rejected and moves the common one.
_FEW_PULL_BELOW, _FEW_PULL_FACTOR = 0.001, 1.5


class Maxima(NamedTuple):
    """The modes of the laws of some log slopes, with a value for each law."""

    slopes: Floats
    se: Floats
    values: Floats
    """The log density at the mode, up to a constant that all partitions share."""
    df: Floats
    """The degrees of freedom that a variance with so much information has."""


class OwnShapes(ABC):
    """What each group says of the shape by itself."""

    distribution: Distribution

    @abstractmethod
    def has_shape(self, owners: Ints) -> Bools:
        """Mark the slopes that the data can estimate. `owners` numbers each group's."""

    @cached_property
    def estimable(self) -> Bools:
        """Mark the groups that could estimate a shape of their own."""
        return self.has_shape(np.arange(len(self.failed)))

    @property
    @abstractmethod
    def tested(self) -> Bools:
        """Mark the groups that take part in the test of equal shapes."""

    @property
    @abstractmethod
    def tied(self) -> Bools:
        """Mark the groups whose several failures all lie at their last time."""

    @property
    @abstractmethod
    def failed(self) -> Bools:
        """Mark the groups with a failure that is bounded on both sides."""

    @abstractmethod
    def maxima(self, kept: Bools, *partitions: Ints) -> list[Maxima]:
        """Return the modes for each way of numbering the `kept` groups' slopes."""

    def separate_and_common(self) -> list[Maxima]:
        """Return the modes of the `tested` groups: with a slope each, and with one."""
        every = np.arange(self.tested.sum())
        return self.maxima(self.tested, every, 0 * every)


def tied_groups(spreads: Floats, n_failed: Floats) -> Bools:
    """Mark the groups whose several failures, and last time, have no spread in logs."""
    close = spreads < np.minimum(2 * SAME_TIME * n_failed, _WIDEST_TIE)
    # Where no group is any wider, that is simply how far the data spread.
    return (spreads <= 0 if close.all() else close) & (n_failed > 1)


def equal_shapes_statistic(shapes: OwnShapes) -> float:
    """Return the chi-squared statistic of separate slopes against a common one."""
    return _likelihood_ratio(*shapes.separate_and_common())


def unchecked_pull(shapes: OwnShapes) -> ShapePull | None:
    """Find groups that the test leaves out, but that move the common shape."""
    tied, convert = shapes.tied, shapes.distribution.convert
    if tied.any() and (shapes.estimable & ~tied).any():
        pulled, alone = _common(shapes, np.ones_like(tied)), _common(shapes, ~tied)
        (slope,), (moved,) = alone.slopes, pulled.slopes
        if np.log(moved / slope) > _TIES_PULL * alone.se.item() / slope:
            return ShapePull(tied, True, convert(slope), convert(moved))
    few = shapes.failed & ~shapes.tested & ~tied
    if not (shapes.tested.any() and (few & shapes.estimable).any()):
        return None
    # Together, the groups left out may still be enough for a test.
    kept = shapes.tested | few
    apart, both = shapes.maxima(kept, few[kept].astype(int), np.zeros(kept.sum(), int))
    slope, moved = apart.slopes[0], both.slopes[0]
    rejected = stats.chi2.sf(_likelihood_ratio(apart, both), 1) < _FEW_PULL_BELOW
    if rejected and max(moved / slope, slope / moved) > _FEW_PULL_FACTOR:
        return ShapePull(few, False, convert(slope), convert(moved))
    return None


def _common(shapes: OwnShapes, kept: Bools) -> Maxima:
    """Return the mode of one slope for all the `kept` groups."""
    return shapes.maxima(kept, np.zeros(kept.sum(), int))[0]


def _likelihood_ratio(separate: Maxima, common: Maxima) -> float:
    """Return twice the log of the ratio of the modes, with Bartlett's correction."""
    gain, df = separate.values.sum() - common.values.sum(), separate.df
    correction = 1 + ((1 / df).sum() - 1 / df.sum()) / (3 * (len(df) - 1))
    return max(0.0, float(2 * gain / correction))
