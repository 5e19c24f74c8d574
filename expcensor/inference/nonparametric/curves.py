"""The point estimates: survival and quantiles, read from each group's own curve."""

from typing import NamedTuple

import numpy as np

from expcensor._types import Bools, Floats
from expcensor.inference.life_table import SAME_END, LifeTable
from expcensor.inference.turnbull import TurnbullCurve

# Turnbull's iteration leaves the shares about this far from their limits.
_SAME_SHARE = 1e-8


class Quantile(NamedTuple):
    value: float
    """Infinite where the curve never falls so far."""
    box_start: float
    """The start of the box that `value` ends; NaN if it lies in none."""


def product_limit(table: LifeTable, group: int) -> TurnbullCurve:
    """Return the curve of a group with no unit in doubt, as Kaplan and Meier's product.

    Turnbull's iteration would end at the same curve, but slowly.
    """
    lines = slice(*table.edges[group : group + 2])
    ends, leaving = table.ends[lines], table.leaving[lines]
    # At each line, the span that closes there comes first, and then the exact time.
    failed = np.column_stack([table.closing[lines], table.exact[lines]]).ravel()
    gone = failed + np.column_stack([0 * leaving, leaving]).ravel()
    at_risk = gone[::-1].cumsum()[::-1]
    lower = np.column_stack([np.append(-np.inf, ends[:-1]), ends]).ravel()
    kept = failed > 0
    survival = np.cumprod(1 - failed[kept] / at_risk[kept])
    lower, upper = lower[kept], ends.repeat(2)[kept]
    if leaving[-1]:
        lower, upper = np.append(lower, ends[-1]), np.append(upper, np.inf)
        survival = np.append(survival, 0)
    if table.backwards[group]:
        return TurnbullCurve(-upper[::-1], -lower[::-1], np.append(1, survival)[-2::-1])
    return TurnbullCurve(lower, upper, 1 - survival)


def survival_at(curve: TurnbullCurve, times: Floats) -> tuple[Floats, Bools]:
    """Return the survival at some times, and mark those that lie inside a box.

    A box is a span in which the curve falls unseen. Within one, survival is the middle
    of that fall. Past the last survivor, it stays as it was.
    """
    noise = SAME_END * abs(times)
    spans = curve.upper.searchsorted(times + noise, "right")
    before, after = np.append(0, curve.failed)[spans], np.append(curve.failed, 1)[spans]
    inside = np.append(curve.lower.clip(0), np.inf)[spans] < times - noise
    inside &= np.append(curve.upper, np.inf)[spans] < np.inf
    return 1 - np.where(inside, (before + after) / 2, before), inside


def greenwood_errors(table: LifeTable, group: int, times: Floats) -> Floats:
    """Return the relative standard errors of a right-censored group's survival."""
    lines = slice(*table.edges[group : group + 2])
    failed = table.exact[lines]
    at_risk = (failed + table.leaving[lines])[::-1].cumsum()[::-1]
    with np.errstate(divide="ignore"):
        variances = np.append(0, (failed / (at_risk * (at_risk - failed))).cumsum())
    passed = table.ends[lines].searchsorted(times + SAME_END * abs(times), "right")
    return np.sqrt(variances[passed])


def quantile_of(curve: TurnbullCurve, q: float) -> Quantile:
    """Return the time by which a share `q` has failed.

    In a box, that is its later end. Where the curve is flat at just `q`, it is the
    middle of the flat stretch, as in R's survfit.
    """
    noise = _SAME_SHARE * min(q, 1 - q)
    span = curve.failed.searchsorted(q - noise)
    start, end = float(curve.lower[span]), float(curve.upper[span])
    if curve.failed[span] < q + noise and end < curve.lower[span + 1]:
        return Quantile((end + curve.lower[span + 1]) / 2, np.nan)
    return Quantile(end, start if start < end < np.inf else np.nan)
