"""Groups and pairs as indexes and as printed text."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from expcensor._types import Floats, Ints, Label
from expcensor.messages import label_text


def pair_index(labels: Sequence[Label], first: Ints, second: Ints) -> pd.MultiIndex:
    level = pd.Index(list(labels), tupleize_cols=False)
    index = pd.MultiIndex(
        levels=[level, level], codes=[first, second], names=["group1", "group2"]
    )
    return index.remove_unused_levels()


def with_printed_pairs(frame: pd.DataFrame, symbol: str) -> pd.DataFrame:
    """Replace a (group1, group2) index by text of the form "A - B"."""

    def operand(label: Label) -> str:
        text = label_text(label)
        return (
            f"({text})" if isinstance(label, tuple) or f" {symbol} " in text else text
        )

    pairs = [f"{operand(one)} {symbol} {operand(other)}" for one, other in frame.index]
    return frame.set_axis(pd.Index(pairs, name=f"group1 {symbol} group2"))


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
