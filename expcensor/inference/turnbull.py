"""The data's own distribution, where failures are known only within bounds.

It is the nonparametric maximum-likelihood estimate of Turnbull (1976, Journal of the
Royal Statistical Society B 38). All its mass lies in the innermost spans, those that
hold no other bound, and it says nothing of where in such a span.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from expcensor._types import Floats, Ints
from expcensor.samples.life_test import LifeTest

_MOST_STEPS, _TOLERANCE = 500, 1e-10
# The order of bounds that fall on one time: "<t", both ends of t itself, and ">t".
_JUST_BELOW, _FROM, _UP_TO, _JUST_ABOVE = range(4)


class TurnbullCurve(NamedTuple):
    """A value for each span that holds some mass. An exact time has equal ends."""

    lower: Floats
    upper: Floats
    failed: Floats
    """The share that has failed by its upper end."""

    @property
    def before(self) -> Floats:
        return np.append(0, self.failed[:-1])


def turnbull_curve(life_test: LifeTest, group: int) -> TurnbullCurve:
    lower, upper, counts = _bounds(life_test, group)
    # Complex numbers sort by their real part first.
    ends, places = np.unique(np.append(lower, upper), return_inverse=True)
    opens = np.isin(ends.imag, [_FROM, _JUST_ABOVE])
    spans = np.flatnonzero(opens[:-1] & ~opens[1:])
    first, after = np.searchsorted(spans, places.reshape(2, -1))
    failed = _shares_failed(first, after, counts / counts.sum(), len(spans))
    kept = np.diff(failed) > 100 * _TOLERANCE * counts.min() / counts.sum()
    return TurnbullCurve(
        ends.real[spans][kept], ends.real[spans + 1][kept], failed[1:][kept]
    )


def _bounds(life_test: LifeTest, group: int) -> tuple[Any, Any, Floats]:
    """Return each row's two bounds, as a time with its order as the imaginary part."""
    times, failed = life_test.failures.of_group(group)
    exits, leaving = life_test.suspensions.of_group(group)
    spans: Any = np.empty((3, 0))
    if life_test.spans is not None:
        spans = life_test.spans.of_group(group)
    low, high, spanned = spans
    if unseen := life_test.n_left[group]:
        low, high, spanned = np.array([-np.inf]), times[:1], np.array([unseen])
    lower = np.r_[times, exits, low].astype(complex)
    upper = np.r_[times, np.full(len(exits), np.inf), high].astype(complex)
    lower.imag = np.repeat([_FROM, _JUST_ABOVE], [len(times), len(exits) + len(low)])
    upper.imag = np.where(lower.real == -np.inf, _JUST_BELOW, _UP_TO)
    return lower, upper, np.r_[failed, leaving, spanned] + 0.0


def _shares_failed(first: Ints, after: Ints, weights: Floats, n_spans: int) -> Floats:
    """Return the shares that have failed before each span, and after the last.

    A row covers the spans first:after, and holds a share `weights` of the units.
    Turnbull's own steps are sure but slow, so an isotonic Newton step follows each.
    """

    def at_ends(values: Floats, sign: int) -> Floats:
        size = n_spans + 1
        ending, starting = (np.bincount(x, values, size) for x in (after, first))
        return ending + float(sign) * starting

    def log_likelihood(failed: Floats) -> float:
        with np.errstate(divide="ignore"):
            return float(weights @ np.log(failed[after] - failed[first]))

    failed: Floats = np.linspace(0, 1, n_spans + 1)
    for _ in range(_MOST_STEPS if n_spans > 1 else 0):
        previous = failed
        pulls = -at_ends(weights / (failed[after] - failed[first]), -1).cumsum()[:-1]
        failed = np.append(0, (np.diff(failed) * pulls.clip(0)).cumsum())
        chances = failed[after] - failed[first]
        derivatives, curvatures = (
            at_ends(weights / chances, -1),
            at_ends(weights / chances**2, 1),
        )
        inner = isotonic_regression(
            (failed + derivatives / curvatures)[1:-1], weights=curvatures[1:-1]
        )
        step, reached = np.r_[0, inner.x.clip(0, 1), 1] - failed, log_likelihood(failed)
        for share in 0.5 ** np.arange(8):
            tried = np.maximum.accumulate(failed + share * step)
            if log_likelihood(tried) > reached:
                failed = tried
                break
        if abs(failed - previous).max() < _TOLERANCE:
            break
    return failed / failed[-1]
