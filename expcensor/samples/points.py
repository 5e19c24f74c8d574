"""The probabilities and times at which to evaluate a fit."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from expcensor.samples.columns import as_series
from expcensor.samples.durations import holds_durations, read_lifetimes
from expcensor.samples.options import check_q


def read_probabilities(q: Any) -> pd.Index:
    return pd.Index([check_q(each) for each in _one_or_more(q, "q")], name="q")


def read_times(t: Any, unit: str | None) -> pd.Index:
    values = _one_or_more(t, "t")
    if holds_durations(values) and unit is None:
        raise TypeError("t is a timedelta, but the lifetimes were not. Pass a number.")
    times, _ = read_lifetimes(values, "t", unit if holds_durations(values) else None)
    if not np.isfinite(times).all():
        raise ValueError("t must be finite. Remove its missing and infinite values.")
    return pd.Index(times, name="t")


def _one_or_more(values: Any, name: str) -> pd.Series:
    series = as_series(values if is_list_like(values) else np.ravel(values), name)
    if series.empty:
        raise ValueError(f"{name} is empty. Give at least one value.")
    return series
