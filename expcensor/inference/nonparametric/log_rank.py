"""The log-rank test, on the life table of all the groups pooled."""

from typing import NamedTuple

import numpy as np

from expcensor._types import Bools, Floats, Ints
from expcensor.inference.life_table import LifeTable
from expcensor.samples.tally import Spans

# Merging can take all the test's power, so it may widen only this share of failures.
_MOST_WIDENED = 0.1
_MOST_GROUPS, _CELLS_PER_BATCH = 2000, 2**20
_INSTEAD = (
    "Use PairwiseComparison(fit, 'survival', t=...), whose least p-value tests for any "
    "difference at that time."
)


class LogRank(NamedTuple):
    statistic: float
    tested: Ints
    """The groups that had a unit at risk, beside another group's, at some failure."""


def log_rank(bounds: Spans, n_groups: int) -> LogRank:
    """Set each group's failures against its share of those at risk, step by step."""
    if n_groups > _MOST_GROUPS:
        raise ValueError(
            f"The log-rank test takes up to {_MOST_GROUPS:,} groups. Test fewer."
        )
    table = LifeTable.of(bounds._replace(groups=0 * bounds.groups), 1)
    failed = table.bounds.upper < np.inf
    _check_merging(table, failed)
    steps, row_steps = table.merged(), table.row_steps
    n, d = steps.at_risk, steps.failed
    # A unit is expected to have failed by the hazards of all the steps that it met.
    excess = bounds.counts * (failed - (d / np.maximum(n, 1)).cumsum()[row_steps])
    scores = np.bincount(bounds.groups, excess, n_groups)
    weights = d * (n - d) / np.maximum(n * n * (n - 1), 1)
    covariance = _covariance(bounds, row_steps, weights, n_groups)
    tested = np.flatnonzero(np.diag(covariance) > 0)
    if len(tested) < 2:
        raise ValueError(
            "The log-rank test needs a failure at which two groups had units at risk, "
            f"and some unit that outlasted it. {_INSTEAD}"
        )
    # The scores sum to 0, so one group is left out: the largest, for precision.
    free = np.delete(tested, np.diag(covariance)[tested].argmax())
    solved = np.linalg.solve(covariance[np.ix_(free, free)], scores[free])
    return LogRank(float(scores[free] @ solved), tested)


def _check_merging(table: LifeTable, failed: Bools) -> None:
    counts = table.bounds.counts
    widened = counts[failed & table.covered[table.lines].any(axis=0)].sum()
    if table.hidden.any():
        cause = "some units were last seen within the bounds of another's failure"
    elif widened > _MOST_WIDENED * counts[failed].sum():
        cause = (
            f"the bounds of {widened / counts[failed].sum():.0%} of the failures "
            "overlap, as when groups are inspected at different times"
        )
    else:
        return
    raise ValueError(
        f"The log-rank test needs the order of the failures, but {cause}. {_INSTEAD}"
    )


def _covariance(bounds: Spans, row_steps: Ints, weights: Floats, k: int) -> Floats:
    """Return the hypergeometric covariance of the scores, shaped (groups, groups).

    Each step adds its weight times the product of two groups' units at risk. The steps
    are taken in batches from the last, so that those units build up.
    """
    order = row_steps.argsort(kind="stable")
    row_steps, groups, counts = (
        row_steps[order],
        bounds.groups[order],
        bounds.counts[order],
    )
    products, later, size = np.zeros((k, k)), np.zeros(k), _CELLS_PER_BATCH // k
    for start in reversed(range(0, len(weights), size)):
        some, rows = (
            weights[start : start + size],
            slice(*row_steps.searchsorted([start, start + size])),
        )
        cells = (row_steps[rows] - start) * k + groups[rows]
        gone = np.bincount(cells, counts[rows], len(some) * k).reshape(-1, k)
        at_risk = later + gone[::-1].cumsum(axis=0)[::-1]
        products += (at_risk.T * some) @ at_risk
        later = at_risk[0]
    np.fill_diagonal(products, 0)
    return np.diag(products.sum(axis=1)) - products
