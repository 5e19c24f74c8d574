"""Groups and pairs as indexes and as printed text."""

from collections.abc import Sequence

import pandas as pd

from expcensor._types import Ints, Label
from expcensor.samples.messages import label_text


def pair_index(labels: Sequence[Label], first: Ints, second: Ints) -> pd.MultiIndex:
    level = pd.Index(list(labels), tupleize_cols=False)
    index = pd.MultiIndex(
        levels=[level, level], codes=[first, second], names=["group1", "group2"]
    )
    return index.remove_unused_levels()


def with_printed_pairs(frame: pd.DataFrame) -> pd.DataFrame:
    """Replace a (group1, group2) index by text of the form "A - B"."""
    pairs = [f"{_operand(first)} - {_operand(second)}" for first, second in frame.index]
    return frame.set_axis(pd.Index(pairs, name="group1 - group2"))


def _operand(label: Label) -> str:
    text = label_text(label)
    return f"({text})" if isinstance(label, tuple) or " - " in text else text
