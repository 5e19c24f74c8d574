"""Reading a column as numbers, without ever guessing."""

import datetime
import decimal
import re
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from expcensor._types import Floats
from expcensor.samples.columns import is_blank
from expcensor.samples.messages import cells
from expcensor.samples.options import is_real

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def read_numbers(values: pd.Series, name: str) -> Floats:
    """Return the column as floats, with NaN for blanks."""
    if values.dtype.kind in "iuf" or infer_dtype(values) in ("floating", "integer"):
        return values.to_numpy(dtype=float, na_value=np.nan)
    filled = ~is_blank(values)
    parsed = [_parse(cell) for cell in values[filled]]
    if None in parsed:
        unreadable = values[filled][np.array([cell is None for cell in parsed])]
        first = unreadable.iloc[0]
        error = ValueError if isinstance(first, str) else TypeError
        raise error(
            f"{name} must hold numbers, but has {cells(unreadable)}. {_cause(first)}"
        )
    numbers = np.full(len(values), np.nan)
    numbers[filled] = parsed
    return numbers


def _parse(cell: Any) -> float | None:
    if isinstance(cell, str):
        text = cell.strip().replace("\N{MINUS SIGN}", "-")
        return float(text) if _NUMBER.fullmatch(text) else None
    return float(cell) if is_real(cell) or isinstance(cell, decimal.Decimal) else None


def _cause(cell: Any) -> str:
    if isinstance(cell, datetime.date | np.datetime64):
        return "These are dates: subtract each unit's start to get durations."
    if not isinstance(cell, str):
        return f"Convert these {type(cell).__name__} values, or choose another column."
    text = cell.strip()
    if re.fullmatch(r"[+-]?[\d.]*,[\d.,]*([eE][+-]?\d+)?", text):
        return (
            "A comma may be a decimal mark or a thousands separator: read the file "
            "with decimal=',' or thousands=',' to say which."
        )
    if re.fullmatch(
        r"[+-]?\d+([\s'\N{RIGHT SINGLE QUOTATION MARK}]\d{3})+[\d.,]*", text
    ):
        return "The digits seem to be grouped: read the file with thousands=."
    if re.search(r"\d:\d\d", text):
        return "Convert durations held as text with pandas.to_timedelta."
    if re.match(r"[<>\u2264\u2265]|.*\d\s*[+*]$", text):
        return (
            "This looks like a censoring mark: keep the number alone in this column, "
            "and say in a status column that the unit was censored."
        )
    return (
        "Remove any units, notes, totals or repeated headers; if the text stands for "
        "a missing value, read the file with na_values=."
    )
