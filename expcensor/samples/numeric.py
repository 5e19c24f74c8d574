"""Reading a column as numbers, without ever guessing."""

import decimal
import re
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from expcensor._types import Floats
from expcensor.checks import is_real
from expcensor.messages import cells
from expcensor.samples.columns import is_blank
from expcensor.samples.hints import cell_hint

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
            f"{name} must hold numbers, but has {cells(unreadable)}. {cell_hint(first)}"
        )
    numbers = np.full(len(values), np.nan)
    numbers[filled] = parsed
    return numbers


def _parse(cell: Any) -> float | None:
    if isinstance(cell, str):
        text = cell.strip().replace("\N{MINUS SIGN}", "-")
        return float(text) if _NUMBER.fullmatch(text) else None
    return float(cell) if is_real(cell) or isinstance(cell, decimal.Decimal) else None
