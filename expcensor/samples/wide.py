"""One sample a column, or a mapping of samples, as one long column."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from expcensor._types import Label
from expcensor.messages import named, quoted
from expcensor.samples.columns import (
    as_frame,
    as_series,
    is_blank,
    is_table,
    wholly_empty,
)


def stack_samples(samples: Any) -> tuple[pd.Series, list[pd.Series], list[Label]]:
    """Return the values, their groups, and all the labels if some have no value."""
    if type(samples).__name__ == "SeriesGroupBy":
        return *_ungrouped(samples), []
    if not is_table(samples):
        raise TypeError(
            "samples must be a mapping from label to values, a table with a column for "
            "each group, or a grouped Series such as data.groupby('lot')['hours']; got "
            f"{type(samples).__name__}."
        )
    if not isinstance(samples, Mapping):
        samples = as_frame(samples)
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
    if stray := [x for x in labels[lengths == 0] if str(x).startswith("Unnamed:")]:
        raise ValueError(
            f"There is no name and no value in {named('column', stray)}, as when a "
            "file's lines end in a comma. Remove it."
        )
    columns = [values for values in columns if len(values)] or [pd.Series(dtype=float)]
    if len({values.dtype for values in columns}) > 1:
        # Otherwise pandas picks a common type, and may turn booleans into numbers.
        columns = [values.astype(object) for values in columns]
    values = pd.concat(columns).rename(None)
    groups = pd.Series(labels.repeat(lengths), index=values.index, dtype=object)
    return values, [groups], [] if lengths.all() else labels.tolist()


def _ungrouped(grouped: Any) -> tuple[pd.Series, list[pd.Series]]:
    names = grouped.size().index.names
    parts = [(key if len(names) > 1 else _only(key), own) for key, own in grouped]
    # pandas leaves out the rows with a missing label, which are ours to report.
    unlabelled = grouped.obj[grouped.ngroup().isna().to_numpy()]
    parts.append(((None,) * len(names), unlabelled))
    keys, columns = zip(*parts, strict=True)
    values = pd.concat([own for own in columns if len(own)] or [unlabelled])
    labels = pd.DataFrame(list(keys), columns=names, dtype=object)
    rows = np.repeat(range(len(keys)), list(map(len, columns)))
    return values, [x for _, x in labels.iloc[rows].set_axis(values.index).items()]


def _only(key: Any) -> tuple[Any]:
    """Grouping by a list of one column gives tuples, and by its name does not."""
    return key if isinstance(key, tuple) and len(key) == 1 else (key,)


def _without_padding(values: pd.Series) -> pd.Series:
    filled = np.flatnonzero(~is_blank(values))
    return values.iloc[: filled[-1] + 1 if len(filled) else 0]
