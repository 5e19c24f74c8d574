"""The Weibull's tests: of its fit, of equal shapes, and of any difference."""

from dataclasses import replace

import numpy as np
from scipy import stats

from expcensor._types import Bools, Floats
from expcensor.inference.life_table import LifeTable
from expcensor.inference.parameter import SCALE, Parameter
from expcensor.inference.spacings import Spacings
from expcensor.inference.weibull.bounds import log_laws
from expcensor.inference.weibull.likelihood import marginal_terms
from expcensor.inference.weibull.mixtures import GammaMixtures
from expcensor.inference.weibull.powers import Powers
from expcensor.inference.weibull.shapes import EstimatedShape
from expcensor.inference.weibull.statistics import WeibullStatistics
from expcensor.numerics.searches import where_least
from expcensor.samples.life_data import LifeTest

_STARTS = 33
_VALUES_PER_BATCH = 2**18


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
    return (powers.n_obs >= 2) & powers.informative


def equal_shapes_statistic(powers: Powers) -> float:
    """Return the marginal likelihood ratio, with Bartlett's correction."""
    powers = powers.subset(with_own_shapes(powers))
    k = len(powers.m)
    separate, common = (
        EstimatedShape(powers, owners).maxima().sum()
        for owners in (np.arange(k), np.zeros(k, int))
    )
    df = 2 * marginal_terms(powers)[0]
    correction = 1 + ((1 / df).sum() - 1 / df.sum()) / (3 * (k - 1))
    return max(0.0, float(2 * (separate - common) / correction))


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
