"""Groups and pairs as indexes and as printed text."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from expcensor._types import Floats, Ints, Label
from expcensor.arguments.families import Family
from expcensor.messages import label_text


def pair_index(family: Family, rows: Ints | slice = slice(None)) -> pd.MultiIndex:
    """Index the rows by their levels of `by`, then ``group1`` and ``group2``."""
    first, second = family.first[rows], family.second[rows]
    columns = [(levels, first) for levels in zip(*family.strata, strict=True)]
    columns += [(family.labels, first), (family.labels, second)]
    return _multi_index(columns, [*family.by, "group1", "group2"])


def side_index(family: Family) -> pd.Index:
    """Index the sides by their levels of `by`, then by their own."""
    columns = [*zip(*family.strata, strict=True), family.labels]
    name = family.factors[0] if len(family.factors) == 1 else label_text(family.factors)
    every = np.arange(len(family.labels))
    index = _multi_index([(levels, every) for levels in columns], [*family.by, name])
    return index if family.by else index.get_level_values(0)


def _multi_index(
    columns: Sequence[tuple[Sequence[Label], Ints]], names: list[Label]
) -> pd.MultiIndex:
    """Number the levels as they appear, so that .loc finds the rows sorted."""
    levels, codes = [], []
    for labels, rows in columns:
        numbers, found = pd.Index(list(labels), tupleize_cols=False)[rows].factorize()
        levels.append(found)
        codes.append(numbers)
    return pd.MultiIndex(levels, codes, names=names)


def with_printed_pairs(
    frame: pd.DataFrame, family: Family, symbol: str
) -> pd.DataFrame:
    """Replace the index's ``group1`` and ``group2`` by text of the form "A - B"."""
    pairs = [
        f"{operand(x[-2], symbol)} {symbol} {operand(x[-1], symbol)}"
        for x in frame.index
    ]
    name = label_text(family.factors) or f"group1 {symbol} group2"
    printed = pd.Index(pairs, name=name)
    if not family.across:
        return _under_strata(frame, len(family.by), printed)
    levels = [
        f"{operand(x[0], symbol)} {symbol} {operand(x[1], symbol)}" for x in frame.index
    ]
    between = pd.Index(levels, name=label_text(family.across))
    return frame.set_axis(pd.MultiIndex.from_arrays([between, printed]))


def with_control_in_heading(
    frame: pd.DataFrame, family: Family, name: str, symbol: str
) -> pd.DataFrame:
    """Keep ``group1`` in the rows, under a heading of the form "lot - control"."""
    heading = f"{name or 'group'} {symbol} {operand(frame.index[0][-1], symbol)}"
    printed = pd.Index([label_text(x[-2]) for x in frame.index], name=heading)
    return _under_strata(frame, len(family.by), printed)


def levels_text(names: Sequence[Label], levels: Sequence[Label], joiner: str) -> str:
    """Write "celsius = 170" for each factor."""
    named = zip(names, levels, strict=True)
    return joiner.join(f"{label_text(name)} = {label_text(x)}" for name, x in named)


def operand(label: Label, symbol: str) -> str:
    text = label_text(label)
    return f"({text})" if isinstance(label, tuple) or f" {symbol} " in text else text


def with_printed_groups(frame: pd.DataFrame, n_kept: int = 0) -> pd.DataFrame:
    """Join the levels of an index, after the first `n_kept`, into one of text."""
    joined = frame.index.droplevel(list(range(n_kept)))
    index = pd.Index(map(label_text, joined), name=label_text(tuple(joined.names)))
    return _under_strata(frame, n_kept, index)


def _under_strata(frame: pd.DataFrame, n_kept: int, index: pd.Index) -> pd.DataFrame:
    strata = [frame.index.get_level_values(i) for i in range(n_kept)]
    return frame.set_axis(
        pd.MultiIndex.from_arrays([*strata, index]) if strata else index
    )


def by_group_and_point(
    groups: pd.Index,
    points: pd.Index,
    scalar: bool,
    estimates: Floats,
    limits: tuple[Floats, Floats] | None,
) -> pd.Series | pd.DataFrame:
    """Label arrays that have a row a group and a column a point."""
    if limits is None:
        wide = pd.DataFrame(estimates, index=groups, columns=points)
        return wide.iloc[:, 0] if scalar else wide
    index = groups
    if not scalar:
        repeated = groups.repeat(len(points))
        levels = [repeated.get_level_values(i) for i in range(groups.nlevels)]
        index = pd.MultiIndex.from_arrays(
            [*levels, points[np.tile(range(len(points)), len(groups))]]
        )
    columns = {"estimate": estimates, "lower": limits[0], "upper": limits[1]}
    return pd.DataFrame({name: x.ravel() for name, x in columns.items()}, index=index)
