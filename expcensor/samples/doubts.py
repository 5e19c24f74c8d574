"""Signs in a table's columns that it is not being read as it was meant."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from expcensor._types import Floats
from expcensor.messages import quoted
from expcensor.samples.cues import ROWS_PEEKED, few_values, words_of
from expcensor.samples.hints import TOTAL, TOTAL_ROW
from expcensor.samples.status import BLANK, FAILED, RIGHT, UNKNOWN, status_code

_MARKS_CENSORING = re.compile(
    r"(?!.*\b(not?|non)\b)(.* )?"
    r"(r?cens|censor(ed|ing|ship)?|cnsr|susp|suspen(ded|sions?)|surviv(ed|or)|alive"
    r"|run ?outs?)( .*)?"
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


def table_doubts(
    columns: Mapping[str, pd.Series],
    factors: list[pd.Series],
    source: pd.DataFrame | None,
    times: Floats,
) -> Iterator[str]:
    """Yield a message, with its fix, for each sign."""
    response, status = columns["endog"], columns.get("status")
    others = [] if source is None else [values for _, values in source.items()]
    if status is not None and _reads_backwards(status, others):
        yield (
            f"status is {quoted(status.name)}, whose name suggests that 1 marks a "
            "censored unit, but 1 is read as a failure. Say which it is in words, as "
            "with .astype(int).map({0: 'failed', 1: 'right'}), or rename the column."
        )
    for factor in factors if status is None else []:
        if _is_status(factor) or _is_unnamed_flag(factor, times):
            yield (
                "The groups look like a status, and so every unit counts as a failure. "
                "If they say which units failed, pass them as status=; if they are "
                "groups, give them as a Series with a name that says so."
            )
    used = {x.name for x in columns.values()}
    for values in (x for x in others if x.name not in used):
        argument = _evident_argument(values, columns)
        if argument:
            yield (
                f"The column {quoted(values.name)} is not used, so "
                f"{_IF_UNUSED[argument]}. Pass {argument}={quoted(values.name)}, or "
                "leave the column out if it means something else."
            )
    footer = response.index[-_FOOTER_ROWS:].to_series()
    yield from total_row_doubts([footer, *factors, *others])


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
    named = _MARKS_CENSORING.fullmatch(name) or _MARKS_FAILURE.fullmatch(name)
    head = values.iloc[:ROWS_PEEKED].dropna()
    if not named and (head.dtype.kind not in "OU" or UNKNOWN in map(status_code, head)):
        return False
    found = few_values(values)
    codes = {status_code(word) for word in found} - {BLANK}
    if UNKNOWN not in codes and FAILED in codes and len(codes) > 1:
        return bool(named) or min(map(len, found)) > 1
    if name in ("e", "event", "delta"):
        return False
    return bool(named) and (found in _YES_OR_NO or {FAILED, RIGHT} <= codes)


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
