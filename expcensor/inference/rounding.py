"""Values on a coarse grid, whose ties alone can make a test reject a true model."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from expcensor.inference.catalogue import fit_model
from expcensor.inference.fitted_model import FittedModel
from expcensor.samples.life_test import LifeTest
from expcensor.samples.tally import Spans

# A grid is coarse where this share of the exact values repeat another of their group,
# and some tie holds the second share of the root of the group's size. A test of fit
# feels a tie in proportion to that.
_REPEATED_SHARE, _LARGEST_TIE, _FEWEST_REPEATS = 0.2, 0.1, 3


class Rounding(NamedTuple):
    step: float | None
    """The spacing of the grid, if it is even."""
    explains: bool
    """Whether the model passes once each value is read as an interval that wide."""


# A summary, its plots and its page all ask.
_FOUND: WeakKeyDictionary[FittedModel, Rounding | None] = WeakKeyDictionary()


def coarse_rounding(fitted: FittedModel) -> Rounding | None:
    """Return what the grid does to a rejected model, or None if there is no grid."""
    if fitted not in _FOUND:
        _FOUND[fitted] = _coarse_rounding(fitted)
    return _FOUND[fitted]


def _coarse_rounding(fitted: FittedModel) -> Rounding | None:
    data = fitted.life_test
    groups, times, counts = data.failures
    repeats = counts.sum() - len(counts)
    if repeats < max(_FEWEST_REPEATS, _REPEATED_SHARE * counts.sum()):
        return None
    if (counts < _LARGEST_TIE * np.sqrt(data.sizes["n_obs"][groups])).all():
        return None
    gaps = np.diff(np.unique(times))
    even = len(gaps) and np.allclose(gaps / gaps.min(), (gaps / gaps.min()).round())
    if not even:
        return Rounding(None, False)
    step = float(gaps.min())
    if data.location is None or data.location < 0:
        return Rounding(step, False)
    # The values may have been rounded up, to the nearest, or down.
    rereadings = (_as_intervals(data, step, share) for share in (0, 0.5, 1))
    refits = (
        fit_model(fitted.model, each, "mle", fitted.shape)
        for each in rereadings
        if each
    )
    return Rounding(step, any(refit.passes for refit in refits))


def _as_intervals(data: LifeTest, step: float, share_above: float) -> LifeTest | None:
    """Widen each exact value to a `step`, with that share of it above the value."""
    groups, lower, upper, counts = data.bounds
    exact, failed = lower == upper, upper < np.inf
    upper = upper + exact * share_above * step
    lower = np.where(exact, upper - step, lower)
    if (upper <= data.origins[groups]).any():
        return None
    lower = np.where(lower > data.origins[groups] + 1e-9 * step, lower, -np.inf)
    spans = Spans.of(groups[failed], lower[failed], upper[failed], counts[failed] + 0.0)
    none = data.failures.take(np.zeros(len(data.failures.times), bool))
    return replace(data, n_left=0 * data.n_left, failures=none, spans=spans)
