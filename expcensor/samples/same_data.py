"""Whether two life tests hold the same units, however each was read."""

import numpy as np

from expcensor._types import Ints
from expcensor.samples.life_test import LifeTest
from expcensor.samples.tally import Spans, Tally
from expcensor.samples.totals import Totals


def places_of(labels_of: LifeTest, other: LifeTest) -> Ints:
    """Return where each group of the first stands in the `other`; -1 if nowhere."""
    places = {label: i for i, label in enumerate(other.labels)}
    return np.array([places.get(label, -1) for label in labels_of.labels])


def difference(one: LifeTest, other: LifeTest) -> str:
    """Say in a few words how the data differ, or nothing."""
    places = places_of(other, one)
    if len(one.labels) != len(places) or places.min() < 0:
        return "other groups"
    if isinstance(one, Totals) != isinstance(other, Totals):
        return "totals for lifetimes, or the reverse"
    start = max(one.location or 0, other.location or 0)
    ours, theirs = (
        _units(one, np.arange(len(places)), start),
        _units(other, places, start),
    )
    for name, columns in ours.items():
        if not all(map(_agree, columns, theirs[name])):
            return f"other {name}"
    return ""


def _units(
    data: LifeTest, places: Ints, start: float
) -> dict[str, tuple[np.ndarray, ...]]:
    order = places.argsort()
    if isinstance(data, Totals):
        return {"totals": (data.total_time[order], data.total_failures[order])}

    def renumbered(units: Tally) -> Tally:
        return Tally.of(places[units.groups], units.times, units.counts)

    # One model's unseen early failures are another's values below a limit.
    bounds = data.bounds
    spanned = (bounds.lower < bounds.upper) & (bounds.upper < np.inf)
    groups, lower, upper, counts = bounds.take(spanned)
    # A model does not keep that a unit worked before its lives start.
    lower = np.where(lower > start, lower, -np.inf)
    spans: tuple[np.ndarray, ...] = (np.empty(0),)
    if len(groups):
        spans = Spans.of(places[groups], lower, upper, counts + 0.0)
    return {
        "failures": renumbered(data.failures),
        "units still working": renumbered(data.suspensions.joined(data.early)),
        "failures below limits or between inspections": spans,
    }


def _agree(one: np.ndarray, other: np.ndarray) -> bool:
    return one.shape == other.shape and np.allclose(one, other, rtol=1e-12, atol=0)
