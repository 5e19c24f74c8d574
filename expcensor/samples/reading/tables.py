"""Finding the user's columns, in a long table or a wide one, and lining them up."""

from collections.abc import Hashable, Iterator, KeysView, Mapping, ValuesView
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_hashable, is_list_like, is_string_dtype

from expcensor._types import Bools, Ints, Label
from expcensor.messages import listed, named, quoted, sentences
from expcensor.samples.hints import header_hint

_EXACT_INTEGERS, _LARGEST_INTEGER = 2.0**53, 2.0**64


def is_table(data: Any) -> bool:
    return (
        isinstance(data, pd.DataFrame | Mapping)
        or (isinstance(data, np.ndarray) and data.dtype.names is not None)
        or (_library(data) == "polars" and hasattr(data, "get_columns"))
        or (_library(data) == "pyarrow" and hasattr(data, "schema"))
    )


def as_frame(data: Any) -> pd.DataFrame:
    """Read a table of any kind, without importing its library."""
    if isinstance(data, pd.DataFrame):
        return _with_plain_types(data)
    if not is_table(data):
        raise TypeError(
            "data must be a pandas, polars or Arrow table, a dict of columns or a "
            f"structured array; got {_library(data)}.{type(data).__name__}. Convert "
            "it with pandas.DataFrame(data), or collect() a lazy one."
        )
    if _library(data) == "pyarrow":
        frame = data.to_pandas()
        for name, values in zip(data.column_names, data.columns, strict=True):
            if _is_gapped_integer(values) and name in frame:
                frame[name] = _foreign_series(values).array
        return frame
    if isinstance(data, Mapping):
        names = list(data)
    else:
        names = data.dtype.names if isinstance(data, np.ndarray) else data.columns
    columns = aligned({f"Column {name!r}": data[name] for name in names} or {"": []})
    return pd.DataFrame(dict(zip(names, columns.values(), strict=False)))


def _with_plain_types(data: pd.DataFrame) -> pd.DataFrame:
    if not any(map(_is_awkward, data.dtypes)):
        return data
    columns = [_with_plain_type(values) for _, values in data.items()]
    return pd.concat(columns, axis=1).set_axis(data.columns, axis=1)


def _is_awkward(dtype: Any) -> bool:
    """Whether pandas can hold the type, but not always work with it."""
    if isinstance(dtype, np.dtype):
        return not dtype.isnative or dtype == np.float16
    return isinstance(dtype, pd.ArrowDtype) and dtype.kind == "m"


def _with_plain_type(values: pd.Series) -> pd.Series:
    if not _is_awkward(values.dtype):
        return values
    if isinstance(values.dtype, pd.ArrowDtype):
        plain = values.array.__arrow_array__().to_numpy()
    elif values.dtype == np.float16:
        plain = values.to_numpy().astype(float)
    else:
        plain = values.to_numpy().astype(values.dtype.newbyteorder("="))
    return pd.Series(plain, values.index, name=values.name)


def column(data: pd.DataFrame, name: Hashable, argument: str) -> pd.Series:
    """Return the one column called `name`."""
    if not is_hashable(name):
        raise TypeError(
            f"{argument} must be a column name; got {type(name).__name__}. "
            "Pass arrays to the model's class itself."
        )
    if name not in data.columns:
        raise ValueError(
            sentences(
                f"{argument}: there is no column {quoted(name)}.",
                f"The columns are {listed(data.columns, most=30)}.",
                header_hint(data, name),
            )
        )
    found = data[name]
    if isinstance(found, pd.DataFrame):
        raise ValueError(
            f"{argument}: {found.shape[1]} columns are called {quoted(name)}. "
            "Rename all but one."
        )
    return found


def group_columns(data: pd.DataFrame, names: Any) -> list[pd.Series]:
    """Return the columns for one name, a list of them, or None."""
    wanted = names if isinstance(names, list) else [] if names is None else [names]
    return [column(data, name, "group") for name in wanted]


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


def as_series(values: Any, name: str) -> pd.Series:
    if isinstance(values, pd.Series):
        return _with_plain_type(values)
    if _library(values) in ("polars", "pyarrow") and not hasattr(values, "schema"):
        return _foreign_series(values)
    if isinstance(values, Iterator | KeysView | ValuesView):
        values = list(values)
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
        single = values.dtype.itemsize == 4
        values = values.astype(np.float32 if single else float, copy=False)
    if isinstance(values, np.ndarray) and values.dtype.kind == "S":
        values = np.char.decode(values)
    series = _with_plain_type(pd.Series(values, copy=False))
    if isinstance(values, list | tuple) and has_rounded_integers(series):
        return pd.Series(values, dtype=object)
    return series


def has_rounded_integers(values: pd.Series | pd.Index) -> bool:
    """Whether floats are so large that two whole numbers could have become one."""
    if values.dtype.kind != "f":
        return False
    sizes = abs(values.to_numpy(float, na_value=0))
    return bool(((sizes > _EXACT_INTEGERS) & (sizes < _LARGEST_INTEGER)).any())


def factorize(values: pd.Series, *, sort: bool = False) -> tuple[Ints, pd.Index]:
    """Number the values that occur, as pandas does but for Arrow's dictionaries.

    There, pandas returns the entries that no row uses too.
    """
    try:
        codes, found = pd.factorize(values, sort=sort)
    except NotImplementedError:
        # Older releases of pandas cannot number a dictionary at all.
        return pd.factorize(values.astype(object), sort=sort)
    if not isinstance(values.dtype, pd.ArrowDtype):
        return codes, found
    occurs = np.isin(np.arange(len(found)), codes)
    return np.append(occurs.cumsum() - 1, -1)[codes], found[occurs]


def _library(values: Any) -> str:
    return type(values).__module__.partition(".")[0]


def _is_gapped_integer(values: Any) -> bool:
    """Whether a polars or Arrow column has whole numbers and blanks."""
    if _library(values) == "pyarrow":
        return "int" in str(values.type)[:4] and values.null_count > 0
    return values.dtype.is_integer() and values.null_count() > 0


def _foreign_series(values: Any) -> pd.Series:
    is_arrow = _library(values) == "pyarrow"
    if _is_gapped_integer(values):
        # Either library would make floats of them, and so merge large ones.
        numbers = values.to_pylist() if is_arrow else values.to_list()
        dtype = "Int64" if max(filter(None, numbers), default=0) < 2**63 else "UInt64"
        return pd.Series(numbers, dtype=dtype, name=getattr(values, "name", "") or None)
    if is_arrow:
        return values.to_pandas()
    # The conversion that polars offers would need pyarrow.
    series = pd.Series(values.to_numpy(), name=values.name or None)
    if type(values.dtype).__name__ == "Enum":
        return series.astype(pd.CategoricalDtype(list(values.dtype.categories)))
    return series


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
    parts = [(key if len(names) > 1 else _only(key), part) for key, part in grouped]
    # pandas leaves out the rows with a missing label, which are ours to report.
    unlabelled = grouped.obj[grouped.ngroup().isna().to_numpy()]
    parts.append(((None,) * len(names), unlabelled))
    keys, columns = zip(*parts, strict=True)
    values = pd.concat([part for part in columns if len(part)] or [unlabelled])
    labels = pd.DataFrame(list(keys), columns=names, dtype=object)
    rows = np.repeat(range(len(keys)), list(map(len, columns)))
    return values, [x for _, x in labels.iloc[rows].set_axis(values.index).items()]


def _only(key: Any) -> tuple[Any]:
    """Grouping by a list of one column gives tuples, and by its name does not."""
    return key if isinstance(key, tuple) and len(key) == 1 else (key,)


def _without_padding(values: pd.Series) -> pd.Series:
    filled = np.flatnonzero(~is_blank(values))
    return values.iloc[: filled[-1] + 1 if len(filled) else 0]
