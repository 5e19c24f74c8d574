"""A family of differences between groups, with estimates and standard errors."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from expcensor._types import Alternative, Estimator, Floats, Ints, Variance
from expcensor.inference.estimators import Parameter, estimate
from expcensor.inference.scheme import Statistics


@dataclass(frozen=True, eq=False)
class Contrasts:
    """The differences `parameter[first] - parameter[second]`."""

    statistics: Statistics
    first: Ints
    second: Ints
    parameter: Parameter
    estimator: Estimator
    variance: Variance
    alternative: Alternative

    def estimates(self) -> tuple[Floats, Floats]:
        """Return each difference's estimate and its standard error."""
        values, se = estimate(self.statistics, self.parameter, self.estimator)
        combine = np.hypot if self.variance == "sum" else np.maximum
        return (
            values[..., self.first] - values[..., self.second],
            combine(se[..., self.first], se[..., self.second]),
        )


class Intervals(Protocol):
    """What every method offers: one family of intervals for each level."""

    @property
    def contrasts(self) -> Contrasts: ...

    def critical_value(self, alpha: float) -> float: ...

    def limits(self, alpha: float) -> tuple[Floats, Floats]: ...

    def pvalues(self) -> Floats: ...


def involved_groups(first: Ints, second: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the groups that occur in a family, and its pairs renumbered among them."""
    groups, renumbered = np.unique(np.concatenate([first, second]), return_inverse=True)
    return groups, renumbered[: len(first)], renumbered[len(first) :]


def oriented(values: Floats, alternative: Alternative) -> Floats:
    """Return `values` so that large ones speak for the alternative."""
    if alternative == "two-sided":
        return np.abs(values)
    return values if alternative == "greater" else -values


def open_ends(
    lower: Floats, upper: Floats, alternative: Alternative
) -> tuple[Floats, Floats]:
    """Replace the limit that a one-sided alternative leaves open."""
    if alternative == "greater":
        return lower, np.full_like(upper, np.inf)
    if alternative == "less":
        return np.full_like(lower, -np.inf), upper
    return lower, upper
