"""Columns that a call leaves out, though they would change what its rows mean.

`SIGNS` is one table for all the constructors. A sign only recognises a column, and
names the fix; what the column means is left to the readers, once it is passed.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from expcensor._types import Bools, Floats, Ints
from expcensor.messages import quoted
from expcensor.samples.column_names import (
    COUNTS,
    CUMULATIVE,
    ENTRY,
    FAILURE_COUNTS,
    MARKS_CENSORING,
    MARKS_DETECTS,
    MARKS_FAILURE,
    MARKS_NON_DETECTS,
    PERHAPS_COUNTS,
    QUALIFIER,
    REMOVALS,
    TRUNCATION,
    few_values,
    is_named,
    looks_like_status,
)
from expcensor.samples.hints import TAKE_DIFFERENCES
from expcensor.samples.reading.status import (
    FAILED,
    INTERVAL,
    LEFT,
    RIGHT,
    UNKNOWN,
    below_code,
    is_vague,
    marked,
    qualifier_code,
    status_code,
)
from expcensor.samples.reading.tables import is_blank

Layout = Literal["lifetimes", "intervals", "inspections", "totals"]

# Row numbers rise by 1 in more than this share of their steps, even if they restart.
_RUNNING_SHARE = 0.7


class Reading(NamedTuple):
    """How a table was read. Each array has a value for each of its rows."""

    layout: Layout
    used: Mapping[str, pd.Series]
    """The columns that the call names, by their arguments."""
    times: Floats
    groups: Ints
    status: Ints


class Sign(NamedTuple):
    argument: str
    """The sign is not sought where the call gives this argument."""
    shows_in: Callable[[pd.Series, Reading], bool]
    consequences: Mapping[Layout, str]
    """What leaving the column out does, with the fix, in each layout that it harms."""


def unused_column_doubts(table: pd.DataFrame, reading: Reading) -> Iterator[str]:
    """Yield a message for each column that shows a sign. `table` has the rows read."""
    used = {values.name for values in reading.used.values()}
    signs = [
        sign
        for sign in SIGNS
        if reading.layout in sign.consequences and sign.argument not in reading.used
    ]
    for name, values in table.items():
        shown = (x for x in signs if name not in used and x.shows_in(values, reading))
        if sign := next(shown, None):
            consequence = sign.consequences[reading.layout].replace("{}", quoted(name))
            yield (
                f"The column {quoted(name)} is not used, so {consequence} Leave the "
                "column out if it means something else."
            )
    for argument in ("counts", "failed", "failures", "removed"):
        if _is_cumulative(reading.used.get(argument), reading):
            yield (
                f"{quoted(reading.used[argument].name)} is read as the units that each "
                f"row adds. {TAKE_DIFFERENCES}"
            )


def _hides_limits(values: pd.Series, reading: Reading) -> bool:
    """Whether qualifiers or flags mark limits that are read as something else."""
    found = few_values(values, only_texts=not _is_named_flag(values))
    codes = {qualifier_code(word) for word in found}
    if _is_named_flag(values) and found == {"0", "1"}:
        limits = marked(values, lambda x: below_code(x) == LEFT)
        if is_named(values, MARKS_DETECTS):
            # Where there is a status, what was detected may well be a failure.
            limits = ~limits & ~is_blank(values) & ("status" not in reading.used)
        return bool((limits & (reading.status != LEFT)).any())
    # A lone U may also mean unknown, among the M and F of a column of sexes.
    plain = UNKNOWN not in codes or found & {"<", "nd"} or is_named(values, QUALIFIER)
    if not (plain and codes & {LEFT, RIGHT}):
        return False
    below = marked(values, lambda x: qualifier_code(x) == LEFT)
    above = marked(values, lambda x: qualifier_code(x) == RIGHT)
    misread = (below & (reading.status != LEFT)) | (above & (reading.status != RIGHT))
    return bool(misread.any())


def _is_named_flag(values: pd.Series) -> bool:
    return is_named(values, MARKS_NON_DETECTS, MARKS_DETECTS)


def _hides_censoring(values: pd.Series, reading: Reading) -> bool:
    """Whether a status, in any coding, sets apart some rows that pass for failures."""
    coded = reading.layout == "intervals" and _is_coded_status(values)
    if not (coded or looks_like_status(values)):
        return False
    survived = marked(values, lambda x: status_code(x) == RIGHT) & ~is_vague(values)
    if (survived & (reading.status == INTERVAL)).any():
        return True
    of_exact_rows = few_values(values[reading.status == FAILED])
    if len(of_exact_rows) != 1:
        return len(of_exact_rows) > 1
    (word,) = of_exact_rows
    if word in ("0", "1") and is_named(values, MARKS_CENSORING):
        return word == "1"
    if status_code(word) == UNKNOWN:
        return reading.layout == "intervals" and RIGHT not in reading.status
    return status_code(word) != FAILED


def _is_coded_status(values: pd.Series) -> bool:
    if not is_named(values, MARKS_CENSORING, MARKS_FAILURE):
        return False
    found = few_values(values)
    counted = is_named(values, FAILURE_COUNTS) and found != {"0", "1"}
    return len(found) > 1 and max(map(len, found)) <= 2 and not counted


def _holds_counts(values: pd.Series, reading: Reading) -> bool:
    if not is_named(values, COUNTS, PERHAPS_COUNTS, FAILURE_COUNTS):
        return False
    numbers = _whole_numbers(values)
    if len(numbers) == 0 or (numbers == 1).all():
        return False
    if (numbers == 1).mean() > 0.5 and numbers.max() > 1:
        return True
    if _is_running(numbers):
        return False
    if reading.layout == "lifetimes" or is_named(values, COUNTS):
        return is_named(values, COUNTS)
    # A table of intervals mostly has counts, unless this is each group's size.
    rows_in_group = np.bincount(reading.groups + 1)[reading.groups + 1]
    is_size = np.array_equal(numbers, rows_in_group)
    repeats = pd.MultiIndex.from_arrays([reading.groups, reading.times, reading.status])
    measures = re.search("weight|wt|freq", str(values.name), re.IGNORECASE)
    return (
        numbers.max() > 1 and not is_size and not (measures and repeats.has_duplicates)
    )


def _holds_removals(values: pd.Series, reading: Reading) -> bool:
    if not is_named(values, REMOVALS) or not _whole_numbers(values).any():
        return False
    if reading.layout != "inspections":
        # With a status, or two ends, the withdrawn units may have rows of their own.
        return not ("removed" in reading.used or RIGHT in reading.status)
    last = pd.Series(reading.times).groupby(reading.groups).transform("max").to_numpy()
    # Those who leave at the last inspection are among the left-overs of n.
    matter = (reading.times < last) | ("n" not in reading.used)
    return bool((values.to_numpy(float, na_value=0)[matter] > 0).any())


def _holds_entry_times(values: pd.Series, reading: Reading) -> bool:
    if not is_named(values, ENTRY, TRUNCATION):
        return False
    if values.dtype.kind == "m":
        return bool((values > pd.Timedelta(0)).any())
    if values.dtype.kind not in "iuf":
        return False
    entries = values.to_numpy(float, na_value=0)
    if is_named(values, TRUNCATION):
        return bool(entries.any())
    # No unit leaves before it enters, and a log's entries are numbered.
    late = entries > reading.times
    return bool(entries.any()) and not late.any() and not _is_running(entries)


def _is_cumulative(values: pd.Series | None, reading: Reading) -> bool:
    """Whether counts are named as running totals, and never fall within a group."""
    if values is None or not is_named(values, CUMULATIVE) or "tested" in reading.used:
        return False
    if reading.layout != "inspections" and "total" in str(values.name).casefold():
        return False
    order = np.lexsort((reading.times, reading.groups))
    numbers = pd.to_numeric(values, errors="coerce").to_numpy(float, na_value=0)[order]
    steps = np.diff(numbers)[np.diff(reading.groups[order]) == 0]
    return len(steps) > 0 and bool((steps >= 0).all())


def _whole_numbers(values: pd.Series) -> Floats:
    """Return the column's numbers if all are whole and none is negative; else none."""
    if values.dtype.kind not in "iuf":
        return np.empty(0)
    numbers: Any = values.dropna().to_numpy(float)
    whole: Bools = (numbers >= 0) & (numbers == np.floor(numbers))
    return numbers if whole.all() else np.empty(0)


def _is_running(numbers: Floats) -> bool:
    return len(numbers) > 2 and (np.diff(numbers) == 1).mean() > _RUNNING_SHARE


_ONE_UNIT = "every row counts as one unit. Pass counts={}."
_NONE_WITHDRAWN = "no unit counts as withdrawn. "
_FROM_THE_START = (
    "every unit counts as watched from its start. expcensor does not serve "
    "truncation, where units that failed before they entered are missing, and would "
    "overstate their lives. Keep to units with an entry of 0, or use lifelines' entry=."
)
SIGNS = (
    Sign(
        "below",
        _hides_limits,
        {
            "lifetimes": "its limits do not count as limits. Pass below={}, or the "
            "opposite of a column that marks the measured values.",
            "intervals": "its limits do not count as limits. Leave the lower end of a "
            "value below its limit blank, and the upper end of one above.",
        },
    ),
    Sign(
        "status",
        _hides_censoring,
        {
            "lifetimes": "the units that it calls censored count as failures. Pass "
            "status={}; or below={} if it marks detection limits.",
            "intervals": "the units that it calls censored count as failures. Pass "
            "status={}, after Series.map has turned any codes into 'left', 'interval', "
            "'failed' and 'right'.",
        },
    ),
    Sign("counts", _holds_counts, {"lifetimes": _ONE_UNIT, "intervals": _ONE_UNIT}),
    Sign(
        "tested",
        _holds_removals,
        {
            "lifetimes": _NONE_WITHDRAWN + "Pass removed={}.",
            "intervals": _NONE_WITHDRAWN + "Give those units rows of their own, with "
            "a blank upper end.",
            "inspections": "its units do not count as withdrawn. Pass removed={}, "
            "added to any other column of removals.",
        },
    ),
    Sign(
        "",
        _holds_entry_times,
        dict.fromkeys(("lifetimes", "intervals", "inspections"), _FROM_THE_START),
    ),
)
