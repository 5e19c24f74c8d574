"""The test of fit: is the probability plot bent?

The wider model has z + bend z**2 / 2, with the z**2 / 2 of the maximum-likelihood fit
as a fixed covariate (Pregibon, 1980, Applied Statistics 29). The root of the
likelihood ratio is biased in many small groups, and the score where the data barely
show a bend. So the statistic is the median of those two and 0, which is our own.
See "Its tests" in docs/conditional_methods.md.
"""

import numpy as np
from scipy import special

from expcensor._types import Floats, Ints
from expcensor.inference.likelihood.confidence_law import ConfidenceLaw
from expcensor.inference.likelihood.integration import SCORES
from expcensor.inference.likelihood.newton import (
    Covariate,
    Sharing,
    derivatives,
    eliminated,
    maximise,
)
from expcensor.inference.likelihood.rows import BETWEEN, EXACT, LogRows
from expcensor.inference.likelihood.sample import LogSample

# The score is smooth, so every other quantile within five deviations averages it.
_USED = np.flatnonzero((abs(SCORES) <= 5) & (SCORES % 1 == 0))
_WEIGHTS = special.softmax(-(SCORES[_USED] ** 2) / 2)
_ROW_TERMS_PER_BATCH = 2**16
_NOISE = 1e-12
# Most nodes of the slope weigh less than this, and are left out.
_LEAST_WEIGHT = 1e-7


def distinct_times(sample: LogSample) -> Ints:
    """Count each group's different times, up to the three that can show a bend."""
    rows, ends = (
        sample.rows,
        [np.where(np.isinf(x), sample.rows.y, x) for x in sample.bounds],
    )
    first = rows.extremes(np.minimum, ends[0])[rows.groups] + _NOISE
    last = rows.extremes(np.maximum, ends[1])[rows.groups] - _NOISE
    inner = 1.0 * np.any([(first < x) & (x < last) for x in ends], axis=0)
    return 1 + (rows.summed(1.0 * (first < last)) > 0) + (rows.summed(inner) > 0)


def bend_statistic(law: ConfidenceLaw, tests: Ints) -> Floats:
    """Return the z of each test of a bend, or NaN where the data cannot show one.

    `tests` has the number of the test to which each slope belongs.
    """
    root, score = bend_statistics(law, tests)
    return np.median([np.zeros_like(root), root, score], axis=0)


def bend_statistics(law: ConfidenceLaw, tests: Ints) -> tuple[Floats, Floats]:
    """Return each test's signed likelihood root, and the z of its mean score."""
    sample, owners, mle = law.slope_law.sample, law.slope_law.owners, law.slope_law.mle
    rows, in_test = sample.rows.condensed(mle.b), tests[owners]
    b = mle.b[rows.groups]
    covariate = _covariate(rows, b * rows.y - mle.a[rows.groups], b * rows.half_widths)
    straight = derivatives(rows, mle, covariate)
    information = -eliminated(eliminated(straight, owners)[0], tests)[0].hessian[0, 0]
    # Each group spends a time on its a, and each slope one more.
    spare = np.bincount(in_test, distinct_times(sample) - 1) - np.bincount(tests)
    gross = -np.bincount(in_test, straight.hessian[2, 2])
    testable = (spare > 0) & (information > 1e-8 * gross)
    if not testable.any():
        return np.full(len(testable), np.nan), np.full(len(testable), np.nan)
    covariate = Covariate(*(x * testable[in_test][rows.groups] for x in covariate))
    point, bent = maximise(rows, mle, Sharing(owners, tests), covariate)
    gain = np.bincount(in_test, bent.value - straight.value)
    root = np.sign(np.bincount(in_test, point.bend)) * np.sqrt(2 * gain.clip(0))
    score = np.bincount(in_test, _mean_scores(law))
    deviations = np.sqrt(np.where(testable, information, np.nan))
    return np.where(testable, root, np.nan), score / deviations


def _covariate(rows: LogRows, z: Floats, z_half_widths: Floats) -> Covariate:
    """Return the mean of z**2 / 2 at each row's two ends, and half its rise between.

    All arrays have the shape (rows, ...).
    """
    kinds = rows.kinds.reshape(-1, *[1] * (z.ndim - 1))
    two_sided = (kinds == EXACT) | (kinds == BETWEEN)
    return Covariate(
        (z**2 + z_half_widths**2 * (kinds == BETWEEN)) / 2,
        z * z_half_widths * two_sided,
    )


def _mean_scores(law: ConfidenceLaw) -> Floats:
    """Return each closed group's derivative by the bend, averaged over its a and b."""
    slope_law = law.slope_law
    log_slopes, weights, from_knots = slope_law.grid(0)
    nodes = np.flatnonzero(weights.max(axis=0) > _LEAST_WEIGHT)
    every = slope_law.sample.pooled_rows.condensed(slope_law.mle.b)
    means = np.empty(every.n_groups)
    size = len(nodes) * len(_USED)
    for groups, rows in every.batches(_ROW_TERMS_PER_BATCH // size):
        a = from_knots[nodes] @ law.quantiles(law.sample.closed[groups])[..., _USED]
        owners = slope_law.owners[groups]
        b = np.exp(log_slopes[owners][:, nodes, None])[rows.groups]
        z = b * rows.y[:, None, None] - a[rows.groups]
        z_half_widths = b * rows.half_widths[:, None, None]
        terms, (squares, half_rises) = (
            rows.terms(z, z_half_widths),
            _covariate(rows, z, z_half_widths),
        )
        scores = (
            rows.summed(
                terms.by_z * squares + terms.by_width * half_rises / z_half_widths
            )
            @ _WEIGHTS
        )
        means[groups] = (scores * weights[owners][:, nodes]).sum(axis=1)
    return means
