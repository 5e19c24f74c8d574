"""The likely causes of unreadable cells and tables, with their fixes."""

import datetime
import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

COUNT_SURVIVORS = (
    "Units that had not failed must be counted, with status= or n_right=, and not "
    "dropped."
)
FAILURE_MODES = (
    "The survivors stand apart, as when the groups are failure modes. Modes compete in "
    "the same units, so fit one mode at a time, on all the rows and with no groups: "
    "for one mode, the other modes' failures are suspensions, as in "
    "status=data['mode'] == 'wear', approximate=True."
)
GROUP_WITHOUT_ROWS = (
    "A group with no failure needs rows for its survivors, with status=, or an empty "
    "list in from_samples."
)
TWO_ENDS = "For failures between two times, use from_intervals or from_inspections."
ID_COLUMN = "If the groups come from an ID column, group by another."
LABEL_READ_AS_BLANK = (
    "If a group is named NA or None, read the file with keep_default_na=False."
)
REVERSED_ENDS = "Left and right look reversed: 'left' means failed earlier."
REVERSED_STATUS = (
    "The status looks reversed: 1 or True must mean an observed failure, so pass "
    "the opposite of a column that marks censored units."
)
TOTAL = r"(grand |sub-?)?totals?:?|sum"
TOTAL_ROW = "This looks like a row of totals: remove it, or read with skipfooter=1."

_MARK = "This looks like a censoring mark: keep the number alone, and give the row"
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
# The first pattern that matches a whole cell gives its cause.
_TEXT_CAUSES = {
    TOTAL: TOTAL_ROW,
    rf"\d{{1,4}}([-/.])\d\d?\1(\d\d|\d{{4}}|\d)\b.*|\d+-\d+-\d+T.*"
    rf"|(\d\d?\W+)?{_MONTH}\w*\W+\d.*": (
        "These are dates held as text: convert them with pandas.to_datetime, and "
        "subtract each unit's start to get durations."
    ),
    r"[+-]?[\d.]*,[\d.,]*(e[+-]?\d+)?": (
        "A comma may be a decimal mark or a thousands separator: read the file with "
        "decimal=',' or thousands=',' to say which."
    ),
    r"[+-]?\d+([\s'\u2019]\d{3})+[\d.,]*": (
        "The digits seem to be grouped: read the file with thousands=."
    ),
    r".*\d:\d\d.*": "Convert durations held as text with pandas.to_timedelta.",
    r"n\.?d\.?|bdl|bql|(<\s*)?(lo[dq]|[mr]?[dr]l)|non?t?[ -]?detect(ed)?|trace|<": (
        "A value below a detection limit needs that limit: write it as in '<0.5'."
    ),
    r"[<>\u2264\u2265]=?\s*[-+.\d].*": (
        "Only lifetimes can be limits, and each must be a sign and a number alone."
    ),
    r"[\d.]+\s*(-|\u2013|to)\s*[\d.]+": TWO_ENDS,
    r"[\d.]+\s*-": f"{_MARK} the status 'left' (failed earlier, unseen).",
    r".*\d\s*[+*]": f"{_MARK} the status 'right' (still working).",
    r".*": (
        "Remove any units, notes or repeated headers; if the text stands for a missing "
        f"value, read the file with na_values=. {COUNT_SURVIVORS}"
    ),
}


def cell_hint(cell: Any) -> str:
    """Say why a cell is not a number."""
    if isinstance(cell, datetime.date | np.datetime64):
        return "These are dates: subtract each unit's start to get durations."
    if not isinstance(cell, str):
        return f"Convert these {type(cell).__name__} values, or choose another column."
    return next(
        cause
        for pattern, cause in _TEXT_CAUSES.items()
        if re.fullmatch(pattern, cell.strip(), re.IGNORECASE | re.DOTALL)
    )


def header_hint(data: pd.DataFrame, name: Hashable) -> str:
    """Say why a file was not read into the expected columns."""
    headers = [str(header) for header in data.columns]
    wanted = str(name).strip().casefold()
    for header in headers:
        if header.strip().casefold() == wanted:
            return f"Did you mean {header!r}?"
    for separator in ";\t|":
        if any(separator in header for header in headers):
            return f"Read the file with sep={separator!r}."
    if len(headers) == 1 or any(header.startswith("Unnamed:") for header in headers):
        return "If the file has lines above its header, read it with skiprows=."
    return ""


def shift_hint(data: pd.DataFrame) -> str:
    """Spot the first column taken for the index, and the rest moved to the left."""
    numbered = data.index.equals(pd.RangeIndex(len(data)))
    if numbered or any(data.index.names) or data.iloc[:, -1:].notna().any(axis=None):
        return ""
    return (
        "The last column is empty, as when trailing commas shift every column: if so, "
        "read the file with index_col=False."
    )
