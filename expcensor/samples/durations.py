"""Lifetimes that are numbers or timedeltas."""

import datetime
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from expcensor._types import Floats
from expcensor.checks import check_finite
from expcensor.messages import listed, quoted
from expcensor.samples.numeric import read_numbers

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
    if not isinstance(values.dtype, np.dtype):
        values = values.astype(object)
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
