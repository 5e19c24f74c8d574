"""Signs, in a table's columns or in its groups, that it is not read as it was meant."""

import re
from collections.abc import Iterator, Mapping
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from expcensor._types import Bools, Floats, Label
from expcensor.messages import named, quoted
from expcensor.samples.hints import FAILURE_MODES, REVERSED_STATUS, TOTAL, TOTAL_ROW
from expcensor.samples.reading.rows import Rows, Times
from expcensor.samples.reading.status import (
    BLANK,
    FAILED,
    INTERVAL,
    LEFT,
    RIGHT,
    UNKNOWN,
    is_in_words,
    status_code,
)
from expcensor.samples.reading.tables import is_blank

_MARKS_CENSORING = re.compile(
    r"(?!.*\b(not?|non)\b)(.* )?"
    r"(r?cens?|censor(ed|ing|ship)?|cnsr|susp|suspen(ded|sions?)|surviv(ed|or)|alive"
    r"|nd|bdl|non ?detects?|run ?outs?)( .*)?"
)
_MARKS_FAILURE = re.compile(
    r"(is |has |did )?(e|delta|f?status|event|fail(ed|ure)?|dead|death|died|observed"
    r"|uncensored|(not|non) censored)( (flag|indicator|observed|status|code))?"
)
_COUNTS = re.compile(r"counts?|qty|quantity|(n|no|num|number)( of)? units")
# These also name sizes, IDs, hertz and kilograms.
_PERHAPS_COUNTS = re.compile(r"n|num|number|units|freq(uency)?|weights?|wt")
_REMOVALS = re.compile(r"(n )?(removed|removals?|withdrawn|withdrawals?)")
_IF_UNUSED = {
    "status": "every row counts as a failure",
    "counts": "every row counts as one unit",
    "removed": "no unit counts as withdrawn",
}
_YES_OR_NO = ({"1", "2"}, {"yes", "no"}, {"y", "n"})
_FOOTER_ROWS = 5
_FAILURE_COUNTS = re.compile(
    r"((n|no|num|number|total)( of)? )?(fail(s|ed|ures?)|events|deaths)( count)?"
)
_MODE = re.compile(r"(.* )?(modes?|cause|reason|mechanism|status|outcome|event)( .*)?")
_NO_MODE = re.compile(
    r"|none|no|n a|na|nil|ok|pass(ed)?|cens(or)?|susp|survivors|intact"
)
_TOTAL_TIME = re.compile(r"(.* )?(total|cumulative|accumulated|exposure|fleet)( .*)?")
ROWS_PEEKED = 100


def table_doubts(
    columns: Mapping[str, pd.Series],
    factors: list[pd.Series],
    source: pd.DataFrame | None,
    found: Times,
) -> Iterator[str]:
    """Yield a message, with its fix, for each sign."""
    response, status = columns["endog"], columns.get("status")
    others = [] if source is None else [values for _, values in source.items()]
    if status is not None and _reads_backwards(status, others):
        yield (
            f"status is {quoted(status.name)}, whose name suggests that 1 marks a "
            "censored unit, but 1 is read as a failure. Say which it is in words, as "
            "with .astype(int).map({0: 'failed', 1: 'right'}), or with 'left' for "
            "values below a limit. Or rename the column."
        )
    for factor in factors if status is None else []:
        if _is_status(factor) or _is_unnamed_flag(factor, found.times):
            yield (
                "The groups look like a status, and so every unit counts as a failure. "
                "If they say which units failed, pass them as status=; if they are "
                "groups, give them as a Series with a name that says so."
            )
    used = {x.name for x in columns.values()}
    for values in (x for x in others if x.name not in used):
        argument = _evident_argument(values, columns)
        if argument == "status" and found.lower is not None:
            if (misread := _misread_as_exact(values, found)).any():
                yield (
                    f"The column {quoted(values.name)} is not used, so "
                    f"{named('row', response.index[misread])} count as exact failures, "
                    f"though it says otherwise. Pass status={quoted(values.name)}."
                )
                return
        # The signs of limits are a status already.
        elif argument and not (argument == "status" and found.in_words):
            yield _unused(values, argument)
    if status is None and found.lower is not None and _exact_at_inspections(found):
        yield (
            "Rows with equal ends count as exact failures, but all of them lie at "
            "inspection times, and no unit survived. If they are censored, pass the "
            "column that says so as status=, or leave their unknown end blank."
        )
    footer = response.index[-_FOOTER_ROWS:].to_series()
    yield from total_row_doubts([footer, *factors, *others])


def unused_removals(columns: list[pd.Series]) -> list[str]:
    unused = (x for x in columns if _evident_argument(x, {}) == "removed")
    return [_unused(values, "removed") for values in unused]


def _unused(values: pd.Series, argument: str) -> str:
    return (
        f"The column {quoted(values.name)} is not used, so {_IF_UNUSED[argument]}. "
        f"Pass {argument}={quoted(values.name)}, or leave the column out if it means "
        "something else."
    )


def _misread_as_exact(status: pd.Series, found: Times) -> Bools:
    stated = status[~is_blank(status)]
    if len(stated) != len(found.times):
        return found.status == FAILED
    censored = stated.map(status_code).to_numpy() != FAILED
    if _MARKS_CENSORING.fullmatch(words_of(status.name)) and not is_in_words(stated):
        censored = ~censored
    return censored & (found.status == FAILED)


def _exact_at_inspections(found: Times) -> bool:
    exact, between = found.status == FAILED, found.status == INTERVAL
    if RIGHT in found.status or not exact.any() or found.lower is None:
        return False
    ends = np.append(found.lower[between], found.times[between])
    return bool(np.isin(found.times[exact], ends).all())


def total_row_doubts(columns: list[pd.Series]) -> Iterator[str]:
    for values in columns:
        if (row := _total_row(values)) is not None:
            yield f"Row {quoted(row)} is read as data. {TOTAL_ROW}"
            break


def _reads_backwards(status: pd.Series, source: list[pd.Series]) -> bool:
    if not _MARKS_CENSORING.fullmatch(words_of(status.name)):
        return False
    # 1 - data.censored keeps the name, and is already the fix.
    derived = any(
        x.name == status.name and not x.dropna().equals(status.dropna()) for x in source
    )
    return not derived and few_values(status) == {"0", "1"}


def _is_status(values: pd.Series) -> bool:
    """Whether the name, or else the words, tell failures from censored units."""
    name = words_of(values.name)
    by_name = _MARKS_CENSORING.fullmatch(name) or _MARKS_FAILURE.fullmatch(name)
    head = values.iloc[:ROWS_PEEKED].dropna()
    if not by_name and (
        head.dtype.kind not in "OU" or UNKNOWN in map(status_code, head)
    ):
        return False
    found = few_values(values)
    codes = {status_code(word) for word in found} - {BLANK}
    if UNKNOWN not in codes and codes & {FAILED, INTERVAL} and len(codes) > 1:
        return bool(by_name) or min(map(len, found)) > 1
    if by_name and codes == {LEFT, RIGHT}:
        return True
    if name in ("e", "event", "delta"):
        return False
    return bool(by_name) and (found in _YES_OR_NO or {FAILED, RIGHT} <= codes)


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


def _evident_argument(values: pd.Series, given: Mapping[str, Any]) -> str:
    """Name the argument that an unused column seems to be meant for."""
    if "status" not in given and _is_status(values):
        return "status"
    name = words_of(values.name)
    patterns = (_COUNTS, _PERHAPS_COUNTS, _REMOVALS)
    counts, perhaps, removals = (pattern.fullmatch(name) for pattern in patterns)
    if not (counts or perhaps or removals) or values.dtype.kind not in "iuf":
        return ""
    numbers = values.dropna().to_numpy(float)
    if (numbers < 0).any() or (numbers != np.floor(numbers)).any():
        return ""
    if removals:
        # With a status, the withdrawn units may have rows of their own.
        stated = "removed" in given or "status" in given
        return "removed" if numbers.any() and not stated else ""
    if "counts" in given or (numbers == 1).all():
        return ""
    running = (np.diff(numbers) == 1).mean() > 0.7 if len(numbers) > 2 else False
    return "counts" if (counts and not running) or (numbers == 1).mean() > 0.5 else ""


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
    rows: Rows,
    labels: list[Label],
    columns: Mapping[str, pd.Series],
    source: pd.DataFrame | None,
) -> Iterator[str]:
    """Yield a message, with its fix, for each sign."""
    if rows.only_survivors_lack_labels or _are_modes(rows, labels, columns):
        yield FAILURE_MODES
    if "status" in columns and _none_failed_by_mistake(rows, columns["status"]):
        yield REVERSED_STATUS
    if _holds_totals(rows, len(labels), columns, source):
        yield (
            "These rows look like totals, but each time is read as the lifetime of "
            "every unit in its row. For total times and counts of failures, use "
            "DoublyCensoredExponential.from_totals."
        )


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
    names = [x.name for key, x in columns.items() if key.startswith("groups")]
    parts = [
        x
        for label in compress(labels, apart)
        for x in (label if isinstance(label, tuple) else [label])
    ]
    exits = rows.times[rows.status == RIGHT]
    last = np.nanmax(rows.times[rows.status != RIGHT], initial=-np.inf)
    return (
        any(_MODE.fullmatch(words_of(name)) for name in names)
        or any(
            isinstance(x, str)
            and (status_code(x) == RIGHT or _NO_MODE.fullmatch(words_of(x)))
            for x in parts
        )
        # Units left all along the test, yet no other group lost one.
        or len(np.unique(exits[exits < last])) > 2
    )


def _holds_totals(
    rows: Rows,
    n_groups: int,
    columns: Mapping[str, pd.Series],
    source: pd.DataFrame | None,
) -> bool:
    one_row_each = len(rows.times) == n_groups
    if not (one_row_each or _TOTAL_TIME.fullmatch(words_of(columns["endog"].name))):
        return False
    if (rows.status != FAILED).any() or rows.removed is not None:
        return False
    if rows.counts is not None and (rows.counts > 1).any():
        counts_failures = _FAILURE_COUNTS.fullmatch(words_of(columns["counts"].name))
        return one_row_each or bool(counts_failures)
    used = {values.name for values in columns.values()}
    return source is not None and any(
        _FAILURE_COUNTS.fullmatch(words_of(name))
        and values.dtype.kind in "iuf"
        and (values > 1).any()
        for name, values in source.items()
        if name not in used
    )


def words_of(name: Any) -> str:
    """Write isCensored, is_censored and "Is censored?" alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", str(name))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def few_values(values: pd.Series) -> set[str]:
    """Return the values as words, or nothing if they are too many for a status."""
    if values.iloc[:ROWS_PEEKED].astype(str).nunique() > 8:
        return set()
    try:
        found = values.dropna().unique()
    except TypeError:
        return set()
    words = {str(x).strip().casefold().removesuffix(".0") for x in found[:100]}
    return {{"true": "1", "false": "0"}.get(word, word) for word in words} - {""}
