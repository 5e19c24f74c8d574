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
QUALIFIERS_AS_BELOW = (
    "If these are a laboratory's qualifiers, pass them as below= in place of status=, "
    "where a blank marks a measured value."
)
SEPARATORS = (
    "Where commas are decimal marks, convert the column with "
    r".replace(r'\.(?=\d{3}\b)', '', regex=True).replace(',', '.', regex=True) if "
    "its points mark thousands, or with the second call alone if they do not. Where "
    "commas mark thousands, use .replace(',', '', regex=True)."
)
TAKE_DIFFERENCES = "If the counts are cumulative, take each group's differences."
TOTAL = r"(grand |sub-?)?totals?:?|sum"
TOTAL_ROW = "This looks like a row of totals: remove it, or read with skipfooter=1."

_MARK = "This looks like a censoring mark: keep the number alone, and give the row"
_SIGN = r"([<>\u2264\u2265]=?\s*)?"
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
        f"decimal=',' or thousands=',' to say which. Or convert it now. {SEPARATORS}"
    ),
    rf"{_SIGN}[+-]?\d+([\s'\u2019]\d{{3}})+[\d.,]*": (
        "The digits seem to be grouped: join them with "
        r".replace(r'(?<=\d)[^\w.,](?=\d{3})', '', regex=True)."
    ),
    rf"{_SIGN}1\s*[:/]\s*\d+": (
        "If these are titres from a dilution series, each is an interval: in twofold "
        "steps, 1:20 lies between 20 and 40. Give both ends to from_intervals. If they "
        "are durations, write them as hh:mm:ss, and convert with pandas.to_timedelta."
    ),
    r".*\d:\d\d.*": "Convert durations held as text with pandas.to_timedelta.",
    r"n\.?d\.?|bdl|bql|blq|uj?|(<\s*)?(l?lo[dq]|[mr]?[dr]l)|non?t?[ -]?detect(ed)?"
    r"|trace|<": (
        "A value below a detection limit needs that limit: write it as in '<0.5'."
    ),
    r"[<>\u2264\u2265]=?\s*[-+.\d]+": "Only lifetimes can be limits.",
    r"[\d.]+\s*(-|\u2013|to)\s*[\d.]+": TWO_ENDS,
    r"[\d.]+\s*-": f"{_MARK} the status 'left' (failed earlier, unseen).",
    r".*\d\s*[+*]": f"{_MARK} the status 'right' (still working).",
}
_QUALIFIED = re.compile(r"([^\d]*?)[+-]?\.?\d[\d.,]*([^\d]*)")
_UNKNOWN_QUALIFIER = (
    "The meaning of {} would be a guess. If it marks a value below its limit, write "
    "that as in '<0.5', or as '>100' for one above. Remove it only if it gives the "
    "units, or remarks on a measured value."
)
_OTHER_TEXT = (
    "Write a value below its limit as in '<0.5', and remove any units or repeated "
    "headers. If the text stands for a missing value, read the file with na_values=. "
    + COUNT_SURVIVORS
)


def cell_hint(cell: Any) -> str:
    """Say why a cell is not a number."""
    if isinstance(cell, datetime.date | np.datetime64):
        return "These are dates: subtract each unit's start to get durations."
    if not isinstance(cell, str):
        return f"Convert these {type(cell).__name__} values, or choose another column."
    for pattern, cause in _TEXT_CAUSES.items():
        if re.fullmatch(pattern, cell.strip(), re.IGNORECASE | re.DOTALL):
            return cause
    parts = _QUALIFIED.fullmatch(cell)
    qualifier = " ".join(
        re.sub("[<>=()]", " ", " ".join(parts.groups() if parts else ())).split()
    )
    return _UNKNOWN_QUALIFIER.format(repr(qualifier)) if qualifier else _OTHER_TEXT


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
