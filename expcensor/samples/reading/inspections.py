"""Readouts: a row for each inspection, with the units that it found failed."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_hashable

from expcensor._types import Floats, Ints, Label
from expcensor.checks import is_real
from expcensor.messages import (
    DataWarning,
    label_text,
    named,
    refuse_rows,
    warn_each,
)
from expcensor.samples.doubts import total_row_doubts
from expcensor.samples.hints import LABEL_READ_AS_BLANK, TAKE_DIFFERENCES
from expcensor.samples.labels import read_groups
from expcensor.samples.reading.cells import read_counts, read_lifetimes, read_unseen
from expcensor.samples.reading.lifetimes import Columns
from expcensor.samples.reading.rows import SAME_TIME
from expcensor.samples.reading.status import INTERVAL
from expcensor.samples.reading.tables import column, wholly_empty
from expcensor.samples.unused_columns import Reading, unused_column_doubts


class Readouts(NamedTuple):
    """The caller's arguments. All but `n` name columns."""

    time: Any
    failed: Any
    n: Any
    removed: Any
    tested: Any


def as_intervals(
    data: pd.DataFrame, names: Readouts, factors: list[pd.Series]
) -> Columns:
    """Give each inspection two rows: its failures, and the units that it last saw."""
    filled = ~wholly_empty([values for _, values in data.items()])
    data, factors = data[filled], [each[filled] for each in factors]
    if len(data) == 0:
        raise ValueError("There are no inspections. Check how the data were filtered.")
    time = column(data, names.time, "time")
    times, unit = read_lifetimes(time, label_text(time.name), None)
    # The labels are read again with the intervals, and any warning comes then.
    groups, labels = read_groups(factors, len(times), quietly=True)
    failed = _counts(data, names.failed, "failed")
    refuse_rows(
        data.index, groups < 0, "The group label is missing", LABEL_READ_AS_BLANK
    )
    refuse_rows(
        data.index,
        np.isnan(times) | (times < 0) | ((times == 0) & (failed > 0)),
        f"{label_text(time.name)} is blank, negative, or 0 beside a failure,",
        "Give the time since the units started.",
    )
    # A row at an infinite time lists the units that never failed.
    never = np.isinf(times)
    _check_arguments(names, lists_survivors=len(set(groups[never])) == len(labels))
    times = _without_rounding_noise(times)
    previous = np.full(len(times), -1)
    if names.tested is None:
        previous = _previous_rows(data, groups, times)
        working = _taken_out(data, names, groups, labels, failed, times)
    else:
        working = _counts(data, names.tested, "tested") - failed
        refuse_rows(
            data.index,
            working < 0,
            "More units failed than were tested",
            TAKE_DIFFERENCES,
        )
    refuse_rows(
        data.index,
        never & (previous < 0),
        f"{label_text(time.name)} is infinite, with no inspection before it,",
        "Add a row for the last inspection that those units outlasted.",
    )
    warn_each(_doubts(data, names, factors, times, groups), DataWarning)
    # Timedeltas stay so, to be read in the caller's unit.
    ends = time if unit else pd.Series(times, time.index, name=time.name)
    lower = ends.iloc[previous].mask(previous < 0).set_axis(ends.index)
    blank = ends.mask(np.ones(len(ends), bool))
    counts = pd.Series(np.append(failed, working), ends.index.append(ends.index))
    return Columns(
        pd.concat([lower, ends.mask(never, lower)]),
        [pd.concat([each, each]) for each in factors],
        counts=counts,
        upper=pd.concat([ends, blank]),
    )


def _without_rounding_noise(times: Floats) -> Floats:
    """Let the least of each run of times that differ by rounding stand for them all."""
    distinct, places = np.unique(times, return_inverse=True)
    new = np.append(True, distinct[1:] > distinct[:-1] * (1 + SAME_TIME))
    return distinct[new][new.cumsum() - 1][places]


def _check_arguments(names: Readouts, lists_survivors: bool) -> None:
    followed = names.n is not None or names.removed is not None
    followed = followed or (lists_survivors and names.tested is None)
    if followed == (names.tested is not None):
        raise ValueError(
            "Say how many units there were, in one way: n for those that started, "
            "with or without removed for those taken out working; or tested, if each "
            "row is a batch that was looked at once."
        )


def _counts(data: pd.DataFrame, name: Any, argument: str) -> Floats:
    counts = read_counts(column(data, name, argument), label_text(name))
    refuse_rows(
        data.index,
        np.isnan(counts),
        f"{label_text(name)} is blank",
        "Write 0 for none.",
    )
    return counts


def _previous_rows(data: pd.DataFrame, groups: Ints, times: Floats) -> Ints:
    """Return the row of each group's inspection before, or -1 for its first."""
    order, previous = np.lexsort((times, groups)), np.full(len(times), -1)
    previous[order[1:]] = np.where(np.diff(groups[order]) == 0, order[:-1], -1)
    refuse_rows(
        data.index,
        (previous >= 0) & (times[previous] == times),
        "An inspection is repeated",
        "Name the column that tells the groups apart, or add those rows up.",
    )
    return previous


def _taken_out(
    data: pd.DataFrame,
    names: Readouts,
    groups: Ints,
    labels: list[Label],
    failed: Floats,
    times: Floats,
) -> Floats:
    """Return the units last seen working at each row: removed, or left at the end."""
    working = np.zeros(len(times))
    if names.removed is not None:
        working += _counts(data, names.removed, "removed")
    if names.n is None:
        return working
    order = np.lexsort((times, groups))
    gone = pd.Series((failed + working)[order]).groupby(groups[order]).cumsum()
    left_over = _started(data, names.n, groups, labels)[groups]
    left_over[order] -= gone.to_numpy()
    over = named("group", [labels[i] for i in np.unique(groups[left_over < 0])])
    refuse_rows(
        data.index,
        left_over < 0,
        f"In {over}, more units have failed or left than started,",
        f"failed counts those newly found failed. {TAKE_DIFFERENCES} Or correct n.",
    )
    last = order[np.diff(groups[order], append=-1) != 0]
    working[last] += left_over[last]
    return working


def _started(data: pd.DataFrame, n: Any, groups: Ints, labels: list[Label]) -> Floats:
    if is_real(n) or isinstance(n, Mapping | pd.Series):
        started = read_unseen(n, labels, "n") + 0.0
    else:
        given, started = _counts(data, n, "n"), np.zeros(len(labels))
        np.maximum.at(started, groups, given)
        refuse_rows(
            data.index,
            given != started[groups],
            f"{label_text(n)} differs from the rest of its group",
            "n is how many units started. If each row is a batch, pass tested instead.",
        )
    if lacking := [labels[i] for i in np.flatnonzero(started == 0)]:
        raise ValueError(f"n gives no units to {named('group', lacking)}. Give some.")
    return started


def _doubts(
    data: pd.DataFrame,
    names: Readouts,
    factors: list[pd.Series],
    times: Floats,
    groups: Ints,
) -> Iterator[str]:
    yield from total_row_doubts(data.index, [values for _, values in data.items()])
    used = {
        argument: data[name] if is_hashable(name) and name in data else pd.Series()
        for argument, name in names._asdict().items()
        if name is not None
    }
    used |= {f"group {i}": values for i, values in enumerate(factors)}
    status = np.full(len(times), INTERVAL)
    yield from unused_column_doubts(
        data, Reading("inspections", used, times, groups, status)
    )
