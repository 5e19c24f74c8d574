"""The Weibull's tests: of its fit, of equal shapes, and of any difference."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import stats

from expcensor._types import Bools, Floats
from expcensor.inference.life_table import LifeTable
from expcensor.inference.parameter import SCALE, Parameter
from expcensor.inference.spacings import Spacings
from expcensor.inference.weibull.bounds import log_laws
from expcensor.inference.weibull.mixtures import GammaMixtures
from expcensor.inference.weibull.powers import Powers
from expcensor.inference.weibull.shapes import EstimatedShape
from expcensor.inference.weibull.statistics import WeibullStatistics
from expcensor.numerics.searches import where_least
from expcensor.samples.life_data import LifeTest

_STARTS = 33
_VALUES_PER_BATCH = 2**18
# Ties are reported once they raise the shape by so many of its standard errors.
_TIES_PULL = 0.5
# Groups with few failures are, once their shape is rejected and moves the common one.
_FEW_PULL_BELOW, _FEW_PULL_FACTOR = 0.001, 1.5


class ShapePull(NamedTuple):
    """Groups that take the common shape from `shape` to `pulled`."""

    groups: Bools
    tied: bool
    """Whether their failures are tied, or else just few."""
    shape: float
    pulled: float


def log_spacings(life_test: LifeTest) -> Spacings:
    """Divide each gap between log failure times by the gap expected at shape 1.

    Whatever the shape, the quotients are nearly independent exponentials.
    """
    failures = life_test.failures.with_first(life_test.sizes["n_obs"] == 0, 1.0)
    gaps, edges = np.zeros(len(failures.times)), failures.edges(len(life_test.labels))
    for group in np.flatnonzero(np.diff(edges) > 1).tolist():
        table = LifeTable.of(life_test, group)
        before = table.failed.cumsum()[:-1]
        this, following = table.expected_logs(np.array([before, before + 1]))
        expected = following - this
        seen = np.log(table.times[1:] / table.times[:-1])
        # Past some 1e13 failures, rounding leaves no expected gap.
        gaps[edges[group] : edges[group + 1] - 1] = seen / np.maximum(expected, 1e-15)
    return Spacings.of_gaps(failures, gaps)


def powered_spacings(life_test: LifeTest, shape: float) -> Spacings:
    """Return the exponential's own spacings of the times raised to a known shape."""
    failures, suspensions = (
        x._replace(times=(x.times / life_test.longest[x.groups]) ** shape)
        for x in (life_test.failures, life_test.suspensions)
    )
    return Spacings.of_times(failures.with_first(life_test.n_left == 0, 0), suspensions)


def with_own_shapes(powers: Powers) -> Bools:
    """Mark the groups that take part in the test of equal shapes."""
    enough = powers.n_obs >= np.where(powers.staggered, 3, 2)
    return enough & powers.informative & ~powers.tied


def equal_shapes_statistic(powers: Powers) -> float:
    """Return the marginal likelihood ratio, with Bartlett's correction."""
    common = _common_shape(powers, with_own_shapes(powers))
    k, df = len(common.owners), 2 * common.powers.shape_power
    separate = EstimatedShape(common.powers, np.arange(k))
    gain = separate.maxima().sum() - common.maxima().sum()
    correction = 1 + ((1 / df).sum() - 1 / df.sum()) / (3 * (k - 1))
    return max(0.0, float(2 * gain / correction))


def unchecked_pull(powers: Powers) -> ShapePull | None:
    """Find groups that the checks leave out, but that move the common shape."""
    tied, failed = powers.tied, powers.n_obs > 0
    if tied.any() and (powers.informative & ~tied).any():
        with_them, without = (_common_shape(powers, x) for x in (failed, ~tied))
        (pulled,), _ = with_them.estimate("marginal")
        (shape,), (se,) = without.estimate("marginal")
        if np.log(pulled / shape) > _TIES_PULL * se / shape:
            return ShapePull(tied, True, shape, pulled)
    checked = with_own_shapes(powers)
    few = failed & ~checked & ~tied
    if not (checked.any() and (few & powers.informative).any()):
        return None
    # Together, the groups left out may still be enough for a test.
    both = _common_shape(powers, checked | few)
    sides = [
        EstimatedShape(both.powers.take(rows), np.zeros_like(rows))
        for rows in (np.flatnonzero(x[checked | few]) for x in (checked, few))
    ]
    gain = sum(x.maxima().item() for x in sides) - both.maxima().item()
    correction = 1 + sum(1 / (6 * x.powers.shape_power.sum()) for x in sides)
    shape, pulled = (x.estimate("marginal")[0].item() for x in (sides[0], both))
    rejected = stats.chi2.sf(2 * gain / correction, 1) < _FEW_PULL_BELOW
    moved = max(pulled / shape, shape / pulled) > _FEW_PULL_FACTOR
    return ShapePull(few, False, shape, pulled) if rejected and moved else None


def _common_shape(powers: Powers, kept: Bools) -> EstimatedShape:
    groups = np.flatnonzero(kept)
    return EstimatedShape.of(powers.take(groups), np.zeros_like(groups))


def any_difference_statistic(
    statistics: WeibullStatistics, parameter: Parameter
) -> float:
    """Return the chi-squared statistic of the test that all groups are equal."""
    law, (m, log_factors) = statistics.shape_law, statistics.widened()
    # Under a shared shape, any parameter is equal just when the scales are.
    parameter = SCALE if law.is_shared else parameter
    grid = law.grid(2 * statistics.sharpness(parameter))
    laws = log_laws(statistics, parameter, grid, m)
    # Each group's times count from its own longest, and need one unit here.
    log_units = statistics.log_longest - statistics.log_longest.max()
    shifts = log_factors[:, None] + laws.slopes * log_units[:, None]
    laws = replace(laws, offsets=laws.offsets + shifts)
    if not law.is_shared or laws.weights.shape[1] == 1:
        return _least_squared_scores(laws, statistics.unbounded, law.reach)
    ones, df = np.ones((len(m), 1)), len(m) - 1
    at_each_shape = [
        _least_squared_scores(
            GammaMixtures(m, ones, x[:, None], ones), statistics.unbounded, np.inf
        )
        for x in laws.offsets.T
    ]
    pvalue = laws.weights[0] @ stats.chi2.sf(at_each_shape, df)
    return float(stats.chi2.isf(np.clip(pvalue, 2 * stats.norm.sf(law.reach), 1), df))


def _least_squared_scores(laws: GammaMixtures, unbounded: Bools, reach: float) -> float:
    """Return the least, over x, of the groups' squared scores at x."""
    groups = np.arange(len(laws.m))
    # A group with no upper bound fits any x above its centre.
    highest = np.where(unbounded, 0, reach)

    def total(points: Floats) -> Floats:
        totals = []
        n_batches = 1 + len(points) * laws.weights.size // _VALUES_PER_BATCH
        for some in np.array_split(points, min(len(points), n_batches)):
            scores = laws.scores(np.tile(groups, len(some)), some.repeat(len(groups)))
            scores = scores.reshape(len(some), -1).clip(-reach, highest)
            totals.append((scores**2).sum(axis=1))
        return np.concatenate(totals)

    centres, units = laws.centres
    even = np.linspace((centres - units).min(), (centres + units).max(), _STARTS)
    starts = np.unique(
        [*even, *np.quantile(centres, np.linspace(0, 1, _STARTS), method="nearest")]
    )
    return float(total(np.array([where_least(total, starts)]))[0])
