"""The time at which a test of fixed duration ended."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from expcensor._types import Floats, Ints, Label
from expcensor.messages import named, quoted
from expcensor.samples.labels import by_group
from expcensor.samples.life_test import LifeTest
from expcensor.samples.reading.cells import is_duration, read_time
from expcensor.samples.reading.rows import SAME_TIME, Rows


def read_stops(stop: Any, labels: Sequence[Label], unit: str | None) -> Floats:
    """Return each group's stop, which is infinite where none is given."""
    if stop is None:
        return np.full(len(labels), np.inf)
    stops = zip(labels, by_group(stop, labels, "stop", None), strict=True)
    return np.array(
        [
            np.inf
            if x is None
            else read_time(x, f"stop for group {quoted(label)}", unit)
            for label, x in stops
        ]
    )


def check_after_start(stops: Floats, labels: Sequence[Label], start: float) -> None:
    if early := list(compress(labels, stops <= start)):
        raise ValueError(
            f"The test of {named('group', early)} stops at {quoted(stops.min())}, but "
            f"lives start at {quoted(start)}, so no unit was ever at risk. Give the "
            "stop on the same clock as the lifetimes and any location."
        )


def has_durations(stop: Any) -> bool:
    given = dict(stop).values() if isinstance(stop, Mapping | pd.Series) else [stop]
    return any(map(is_duration, given))


def within_stops(rows: Rows, labels: list[Label], stops: Floats) -> Rows:
    """Refuse times past their group's stop, but for those past it by rounding alone."""
    if np.isinf(stops).all():
        return rows
    ends = stops[rows.groups]
    late = rows.take(rows.times > ends + SAME_TIME * abs(ends))
    if len(late.times):
        raise ValueError(
            f"No time can lie past stop={quoted(stops[late.groups[0]])}, but some do, "
            f"up to {quoted(late.times.max())}, in {late.named(labels)}. Correct them, "
            "or give each group its own stop in a mapping."
        )
    return replace(rows, times=np.minimum(rows.times, ends))


def stop_doubts(
    life_test: LifeTest, stops: Floats, untimed: Ints, approximate: bool
) -> Iterator[str]:
    """Yield the signs that `untimed` survivors were given the wrong time."""
    if approximate and (guessed := (untimed > 0) & np.isinf(stops)).any():
        yield (
            f"Units still working in {life_test.named(guessed)} have no time, so they "
            "are taken to leave with the last unit that has one. If the test ran on "
            "after that, pass the time at which it ended as stop=."
        )
    # A stop in hours, beside the logarithms of hours, lies far past every failure.
    last = np.fmax.reduce(life_test.failure_ends[1])
    far = np.isfinite(stops) & (stops > 2 * abs(last))
    if (life_test.transformed or life_test.logged) and far.any():
        yield (
            f"stop is read in the units of {life_test.response}, and lies far past "
            f"every failure in {life_test.named(far)}. "
            "If it is a plain time, transform it as the response is."
        )


def run_out_doubts(life_test: LifeTest, stops: Floats) -> Iterator[str]:
    """Yield the sign that a table with no status lists its survivors at the stop."""
    groups, times, counts = life_test.failures
    at_stop = times >= stops[groups] * (1 - SAME_TIME * np.sign(stops[groups]))
    at_stop &= life_test.sizes["n_right"][groups] == 0
    if counts[at_stop].sum() > 1:
        yield (
            f"{counts[at_stop].sum():,} values in {life_test.named(groups[at_stop])} "
            "equal stop, and count as failures at just that time. If those units were "
            "still working, say so with status=, as in status=data['hours'] < stop."
        )
