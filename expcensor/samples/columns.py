"""Finding the user's columns and lining them up as Series."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_hashable, is_list_like, is_string_dtype

from expcensor._types import Bools
from expcensor.samples.messages import listed, quoted


def check_frame(data: Any) -> pd.DataFrame:
    if not isinstance(data, pd.DataFrame):
        raise TypeError(
            f"data must be a pandas DataFrame; got {type(data).__name__}. "
            "Convert it with pandas.DataFrame(data)."
        )
    return data


def column(data: pd.DataFrame, name: Hashable, argument: str) -> pd.Series:
    """Return the one column called `name`."""
    if not is_hashable(name):
        raise TypeError(
            f"{argument} must be a column name; got {type(name).__name__}. "
            "Pass arrays to DoublyCensoredExponential itself."
        )
    if name not in data.columns:
        raise ValueError(
            f"{argument}: there is no column {quoted(name)}. The columns are "
            f"{listed(data.columns, most=30)}.{_reading_hint(data, name)}"
        )
    found = data[name]
    if isinstance(found, pd.DataFrame):
        raise ValueError(
            f"{argument}: {found.shape[1]} columns are called {quoted(name)}. "
            "Rename all but one."
        )
    return found


def _reading_hint(data: pd.DataFrame, name: Hashable) -> str:
    """Name the likely cause when a file was not read into the expected columns."""
    headers = [str(header) for header in data.columns]
    wanted = str(name).strip().casefold()
    for header in headers:
        if header.strip().casefold() == wanted:
            return f" Did you mean {header!r}?"
    for separator in ";\t|":
        if any(separator in header for header in headers):
            return f" Read the file with sep={separator!r}."
    if len(headers) == 1 or any(header.startswith("Unnamed:") for header in headers):
        return " If the file has lines above its header, read it with skiprows=."
    return ""


def aligned(arguments: Mapping[str, Any]) -> dict[str, pd.Series]:
    """Turn one-value-a-row arguments into Series with one common index."""
    series = {name: as_series(values, name) for name, values in arguments.items()}
    lead, *others = series
    for name in others:
        if len(series[name]) != len(series[lead]):
            raise ValueError(
                f"{name} has {len(series[name]):,} values but {lead} has "
                f"{len(series[lead]):,}. Give one value for each row."
            )
    indexed = [name for name in series if isinstance(arguments[name], pd.Series)]
    index = series[indexed[0] if indexed else lead].index
    for name in indexed:
        if not series[name].index.equals(index):
            raise ValueError(
                f"The indexes of {indexed[0]} and {name} do not match. Align the "
                "Series, or pass .to_numpy() of each to pair them by position."
            )
    return {
        name: values if name in indexed else values.set_axis(index)
        for name, values in series.items()
    }


def reusable(values: Any) -> Any:
    """Turn an iterator, which can be read only once, into a list."""
    return list(values) if isinstance(values, Iterator) else values


def as_series(values: Any, name: str) -> pd.Series:
    if isinstance(values, pd.Series):
        return values
    values = reusable(values)
    if (
        not is_list_like(values, allow_sets=False)
        or isinstance(values, Mapping)
        or (getattr(values, "ndim", 1) != 1)
    ):
        shape = f" of shape {values.shape}" if hasattr(values, "shape") else ""
        raise TypeError(
            f"{name} must be one-dimensional, with one value a row; got "
            f"{type(values).__name__}{shape}. Use from_frame for column names, and "
            "from_samples for one sample a group."
        )
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        # pandas handles neither half precision nor a foreign byte order.
        values = values.astype(float, copy=False)
    return pd.Series(values, copy=False)


def is_blank(values: pd.Series) -> Bools:
    """Mark missing values, and text that holds nothing but spaces."""
    blank = values.isna().to_numpy(dtype=bool)
    if is_string_dtype(values.dtype) or isinstance(values.dtype, pd.CategoricalDtype):
        spaces = [isinstance(cell, str) and not cell.strip() for cell in values]
        return blank | np.array(spaces, dtype=bool)
    return blank


def wholly_empty(columns: list[pd.Series]) -> Bools:
    """Mark rows that are blank in every column.

    A blank in a lone column is a missing value, not an empty row.
    """
    empty = np.full(len(columns[0]), len(columns) > 1)
    # Numbers first: they are quick to check, and leave few rows for the text.
    for values in sorted(columns, key=lambda values: values.dtype.kind != "f"):
        if empty.all():
            empty = is_blank(values).copy()
        elif empty.any():
            empty[empty] = is_blank(values[empty])
    return empty
