"""Reading columns as numbers, times and counts, without ever guessing."""

import datetime
import decimal
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_list_like

from expcensor._types import Floats, Ints, Label
from expcensor.checks import check_finite, check_whole, is_real
from expcensor.messages import cells, listed, quoted
from expcensor.samples.hints import GROUP_WITHOUT_ROWS, cell_hint
from expcensor.samples.labels import by_group
from expcensor.samples.reading.status import plain_text
from expcensor.samples.reading.tables import is_blank

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_DEFAULT_UNIT = "hours"
_SHORT_NAMES = {
    "microseconds": "us",
    "milliseconds": "ms",
    "seconds": "s",
    "minutes": "min",
    "hours": "h",
    "days": "D",
    "weeks": "W",
}
MAX_UNITS = 10**12
# Sums of counts up to this are exact in floating point.
MAX_TOTAL_UNITS = 10**15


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
            f"{name} must hold numbers, but has {cells(unreadable)}. {cell_hint(first)}"
        )
    numbers = np.full(len(values), np.nan)
    numbers[filled] = parsed
    return numbers


def _parse(cell: Any) -> float | None:
    if isinstance(cell, str):
        text = plain_text(cell)
        return float(text) if _NUMBER.fullmatch(text) else None
    return float(cell) if is_real(cell) or isinstance(cell, decimal.Decimal) else None


def is_duration(value: Any) -> bool:
    return isinstance(value, datetime.timedelta | np.timedelta64)


def holds_durations(values: pd.Series) -> bool:
    return values.dtype.kind == "m" or (
        values.dtype == object and infer_dtype(values).startswith("timedelta")
    )


def read_lifetimes(
    values: pd.Series, name: str, unit: str | None
) -> tuple[Floats, str | None]:
    """Return the values as floats, and their unit if they were timedeltas."""
    if not holds_durations(values):
        if unit is not None:
            raise ValueError(
                f"unit is for timedeltas, and {name} has none. Leave it out."
            )
        return read_numbers(values, name), None
    unit = _full_name(_DEFAULT_UNIT if unit is None else unit)
    return (pd.to_timedelta(values) / pd.Timedelta(**{unit: 1})).to_numpy(float), unit


def in_unit(values: pd.Series, name: str, unit: str | None) -> Floats:
    """Read times in a model's unit: numbers, or timedeltas if its lifetimes were."""
    if not holds_durations(values):
        return read_numbers(values, name)
    if unit is None:
        raise TypeError(
            f"{name} is a timedelta, but the lifetimes were not. Pass a number."
        )
    return read_lifetimes(values, name, unit)[0]


def read_time(value: Any, name: str, unit: str | None) -> float:
    if is_duration(value):
        (value,) = in_unit(pd.Series([value]), name, unit)
    return check_finite(name, value)


def _full_name(unit: str) -> str:
    for name, short in _SHORT_NAMES.items():
        if unit in (name, name[:-1], short):
            return name
    raise ValueError(f"unit must be one of {listed(_SHORT_NAMES)}; got {quoted(unit)}.")


def read_counts(values: pd.Series, name: str) -> Floats:
    """Read a column of whole numbers of units, with NaN for blanks."""
    counts = read_numbers(values, name)
    bad = (counts < 0) | (counts > MAX_UNITS) | (np.floor(counts) < counts)
    if bad.any():
        raise ValueError(
            f"{name} must hold whole numbers of units from 0 to {MAX_UNITS:,}, but has "
            f"{cells(values[bad])}. Correct those rows."
        )
    if np.nansum(counts) > MAX_TOTAL_UNITS:
        raise ValueError(f"{name} adds up to over {MAX_TOTAL_UNITS:,} units. Check it.")
    return counts


def read_unseen(value: Any, labels: Sequence[Label], name: str) -> Ints:
    """Read `n_left` or `n_right`: a count for each group."""
    if len(labels) > 1 and not is_list_like(value):
        return read_unseen(value, labels[:1], name).repeat(len(labels))
    try:
        entries = by_group(value, labels, name)
    except ValueError as error:
        raise ValueError(f"{error} {GROUP_WITHOUT_ROWS}") from None
    counts = []
    for label, entry in zip(labels, entries, strict=True):
        where = f"{name} for group {quoted(label)}"
        if is_real(entry) and 0 < entry < 1:
            raise ValueError(
                f"{where} must be a whole number of units; got {entry}. To hide a "
                "share of a complete sample, use censor()."
            )
        counts.append(check_whole(where, entry, 0, MAX_UNITS))
    return np.array(counts)
