"""Signs, in the columns that a call uses, that they are not read as they were meant."""

import re
from collections.abc import Iterator, Mapping
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from expcensor._types import Bools, Floats, Label
from expcensor.messages import callers_variables, quoted
from expcensor.samples import column_names as names
from expcensor.samples.column_names import few_values, is_named, words_of
from expcensor.samples.hints import FAILURE_MODES, REVERSED_STATUS, TOTAL, TOTAL_ROW
from expcensor.samples.reading.rows import Rows, Times
from expcensor.samples.reading.status import FAILED, INTERVAL, RIGHT, status_code
from expcensor.samples.reading.tables import as_series, is_table
from expcensor.samples.tally import Tally

_FOOTER_ROWS = 5
_FEWEST_LIMITS = 3
_NO_MODE = re.compile(
    r"|none|no|n a|na|nil|ok|pass(ed)?|cens(or)?|susp|survivors|intact"
)
_LOOK_LIKE_LIMITS = (
    "The rows with a status of 0 count as units still working, with lives above their "
    "values. But they lie low, as detection limits do. If they are limits, pass below= "
    "in place of status=, with True on those rows."
)


def column_doubts(
    columns: Mapping[str, pd.Series],
    factors: list[pd.Series],
    source: pd.DataFrame | None,
    found: Times,
) -> Iterator[str]:
    """Yield a message, with its fix, for each sign in a status or a grouping column."""
    status, below = columns.get("status"), columns.get("below")
    if status is not None and _is_backwards(status, names.MARKS_CENSORING, source):
        yield (
            f"status is {quoted(status.name)}, whose name suggests that 1 marks a "
            "censored unit, but 1 is read as a failure. If it marks detection limits, "
            "pass it as below=. If it marks units still working, say so in words, as "
            "with .astype(int).map({0: 'failed', 1: 'right'}). Or rename the column."
        )
    if below is not None and _is_backwards(below, names.MARKS_DETECTS, source):
        yield (
            f"below is {quoted(below.name)}, whose name suggests that it marks the "
            "measured values, but it is read as marking the limits. Pass its opposite, "
            "or rename the column."
        )
    for factor in factors if status is None else []:
        if names.looks_like_status(factor) or _is_unnamed_flag(factor, found.times):
            yield (
                "The groups look like a status, and so every unit counts as a failure. "
                "If they say which units failed, pass them as status=; if they are "
                "groups, give them as a Series with a name that says so."
            )


def exact_at_inspections(found: Times) -> Iterator[str]:
    """Yield a message if the rows with equal ends seem to be the censored ones."""
    exact, between = found.status == FAILED, found.status == INTERVAL
    if RIGHT in found.status or not exact.any() or found.lower is None:
        return
    ends = np.append(found.lower[between], found.times[between])
    if np.isin(found.times[exact], ends).all():
        yield (
            "Rows with equal ends count as exact failures, but all of them lie at "
            "inspection times, and no unit survived. If they are censored, pass the "
            "column that says so as status=, or leave their unknown end blank."
        )


def total_row_doubts(index: pd.Index, columns: list[pd.Series]) -> Iterator[str]:
    """Yield a message if a last row says "Total", in its label or in any column."""
    for values in (index[-_FOOTER_ROWS:].to_series(), *columns):
        if (row := _total_row(values)) is not None:
            yield f"Row {quoted(row)} is read as data. {TOTAL_ROW}"
            break


def _is_backwards(
    flags: pd.Series, name: re.Pattern[str], source: pd.DataFrame | None
) -> bool:
    """Whether a flag has the `name` of its opposite, and was not turned round."""
    if not is_named(flags, name):
        return False
    if few_values(flags) not in ({"0", "1"}, {"y", "n"}, {"yes", "no"}):
        return False
    # data["censored"] == 0 keeps its column's name, and is already the fix. Only the
    # table that it came from can show that, so the caller's tables are looked up too.
    tables = [source, *callers_variables().values()]
    return not any(is_table(x) and _is_turned_round(flags, x) for x in tables)


def _is_turned_round(flags: pd.Series, table: Any) -> bool:
    try:
        original = as_series(table[flags.name], "").reindex(flags.index)
    except (KeyError, TypeError, ValueError):
        return False
    both = pd.DataFrame({"given": flags, "original": original}).dropna()
    if few_values(both["original"]) != {"0", "1"}:
        # Words that were turned into flags were read by the caller.
        return few_values(both["original"]) not in (set(), few_values(flags))
    given, before = (both[name].map(status_code) for name in both)
    return bool((given != before).all())


def _is_unnamed_flag(values: pd.Series, times: Floats) -> bool:
    """Tell the E of M(T, E) from two groups that are coded 0 and 1."""
    if values.name is not None or values.dtype.kind not in "biuf" or values.hasnans:
        return False
    ones = (values == 1).to_numpy(bool)
    if ones.all() or not ones.any() or (values[~ones] != 0).any():
        return False
    # Groups are mostly listed one after the other, or are of like size.
    scattered = np.count_nonzero(np.diff(ones)) > 1 and ones.mean() >= 0.6
    return scattered or bool((times[~ones] == times.max()).all())


def _total_row(values: pd.Series) -> Any:
    """Return the label of a last row that alone says "Total", or else None."""
    if values.dtype.kind not in "OU":
        return None
    for row, cell in values.iloc[-_FOOTER_ROWS:].items():
        says_total = isinstance(cell, str) and re.fullmatch(TOTAL, cell.strip().lower())
        if says_total and (values == cell).sum() == 1:
            return row
    return None


def group_doubts(
    rows: Rows, labels: list[Label], columns: Mapping[str, pd.Series]
) -> Iterator[str]:
    """Yield a message, with its fix, for each sign in how the survivors fall."""
    if rows.only_survivors_lack_labels or _are_modes(rows, labels, columns):
        yield FAILURE_MODES
    if "status" not in columns:
        return
    if _none_failed_by_mistake(rows, columns["status"]):
        yield REVERSED_STATUS
    if not rows.in_words and _survivors_are_limits(
        rows, len(labels), columns["status"]
    ):
        yield _LOOK_LIKE_LIMITS


def _survivors_are_limits(rows: Rows, n_groups: int, status: pd.Series) -> bool:
    """Whether the survivors are several, share values, and lie below most failures.

    A status that is named for detection needs only that they mostly lie lower.
    """
    rows = rows.take(np.isfinite(rows.times) & (rows.groups >= 0) & (rows.units > 0))
    survivors, failed = (rows.take(rows.status == x) for x in (RIGHT, FAILED))
    if len(survivors.times) == 0 or len(failed.times) == 0:
        return False
    middle = _median(failed)
    if is_named(status, names.MARKS_DETECTS, names.MARKS_NON_DETECTS):
        low = _median(survivors) <= middle
    else:
        n_units = survivors.units.sum()
        low = survivors.times.max() <= middle and n_units >= _FEWEST_LIMITS
        low = low and len(np.unique(survivors.times)) < n_units
    if not low:
        return False
    # Units that left at a failure, or after their group's last, are real survivors.
    failures = Tally.of(failed.groups, failed.times, failed.counts)
    at_end = survivors.times >= failures.ends(n_groups)[1][survivors.groups]
    return not (at_end | failures.has(survivors.groups, survivors.times)).all()


def _median(rows: Rows) -> float:
    if rows.counts is None:
        return float(np.median(rows.times))
    order = rows.times.argsort()
    ranks = rows.counts[order].cumsum()
    middle = ranks.searchsorted([ranks[-1] / 2, (ranks[-1] + 1) / 2])
    return float(rows.times[order[middle]].mean())


def survivors_apart(rows: Rows, n_groups: int) -> Bools:
    """Mark the groups without a failure, if they hold every unit still working."""
    survived = rows.status == RIGHT
    failed, working = (rows.take(x).totals(n_groups) > 0 for x in (~survived, survived))
    return working & (failed.any() and not (failed & working).any())


def _none_failed_by_mistake(rows: Rows, status: pd.Series) -> bool:
    """A test that all units survive ends for them at one time, or at a few."""
    if (rows.status != RIGHT).any() or few_values(status) != {"0"}:
        return False
    return pd.Series(rows.times).nunique() > max(1, np.nansum(rows.units) / 2)


def _are_modes(
    rows: Rows, labels: list[Label], columns: Mapping[str, pd.Series]
) -> bool:
    """Tell a group of survivors from a part so good that none of its units failed."""
    if RIGHT not in rows.status:
        return False
    rows = rows.take(rows.groups >= 0)
    apart = survivors_apart(rows, len(labels))
    if not apart.any():
        return False
    factors = [x for key, x in columns.items() if key.startswith("groups")]
    parts = [
        x
        for label in compress(labels, apart)
        for x in (label if isinstance(label, tuple) else [label])
    ]
    exits = rows.times[rows.status == RIGHT]
    last = np.nanmax(rows.times[rows.status != RIGHT], initial=-np.inf)
    return (
        any(is_named(factor, names.FAILURE_MODE) for factor in factors)
        or any(
            isinstance(x, str)
            and (status_code(x) == RIGHT or _NO_MODE.fullmatch(words_of(x)))
            for x in parts
        )
        # Units left all along the test, yet no other group lost one. That is no sign
        # where each has a stress, and so a group, of its own.
        or len(np.unique(exits[exits < last])) > max(2, apart.sum())
    )


def totals_doubts(
    rows: Rows,
    n_groups: int,
    columns: Mapping[str, pd.Series],
    source: pd.DataFrame | None,
) -> Iterator[str]:
    """Yield a message if each row seems to hold a total time, and not a lifetime."""
    one_row_each = len(rows.times) == n_groups
    if not (one_row_each or is_named(columns["endog"], names.TOTAL_TIME)):
        return
    if (rows.status != FAILED).any() or rows.removed is not None:
        return
    if rows.counts is not None and (rows.counts > 1).any():
        counted = one_row_each or is_named(columns["counts"], names.FAILURE_COUNTS)
    else:
        used = {values.name for values in columns.values()}
        counted = source is not None and any(
            is_named(values, names.FAILURE_COUNTS)
            and values.dtype.kind in "iuf"
            and (values > 1).any()
            for name, values in source.items()
            if name not in used
        )
    if counted:
        yield (
            "These rows look like totals, but each time is read as the lifetime of "
            "every unit in its row. For total times and counts of failures, use "
            "DoublyCensoredExponential.from_totals."
        )
