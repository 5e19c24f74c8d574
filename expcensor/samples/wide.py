"""One sample a column, or a mapping of samples, as one long column."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from expcensor.samples.columns import as_series, is_blank, wholly_empty
from expcensor.samples.messages import named, quoted


def stack_samples(samples: Any) -> tuple[pd.Series, pd.Series]:
    """Return the values and their groups, each keeping its own row labels."""
    if not isinstance(samples, Mapping | pd.DataFrame):
        raise TypeError(
            "samples must be a mapping from label to values, or a DataFrame with a "
            f"column for each group; got {type(samples).__name__}."
        )
    labels = pd.Index(list(samples), dtype=object, tupleize_cols=False)
    if len(labels) == 0:
        raise ValueError("samples is empty. Give at least one group.")
    if labels.has_duplicates:
        repeated = labels[labels.duplicated()].unique()
        raise ValueError(f"samples repeats {named('column', repeated)}. Rename them.")
    columns = [as_series(x, f"Sample {quoted(label)}") for label, x in samples.items()]
    if isinstance(samples, pd.DataFrame):
        empty = wholly_empty(columns)
        columns = [_without_padding(values[~empty]) for values in columns]
    lengths = np.array([len(values) for values in columns])
    if not lengths.all():
        raise ValueError(
            f"There are no values in {named('group', labels[lengths == 0])}. "
            "Leave such a group out."
        )
    if len({values.dtype for values in columns}) > 1:
        # Otherwise pandas picks a common type, and may turn booleans into numbers.
        columns = [values.astype(object) for values in columns]
    values = pd.concat(columns).rename(None)
    return values, pd.Series(labels.repeat(lengths), index=values.index, dtype=object)


def _without_padding(values: pd.Series) -> pd.Series:
    filled = np.flatnonzero(~is_blank(values))
    return values.iloc[: filled[-1] + 1 if len(filled) else 0]
