"""What a result hands to the reports, and which rows of a long table they show."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pandas as pd

from expcensor._types import Floats, Ints
from expcensor.inference.questions.question import Question

# Picks the rows to report, given how many there are.
Pick: TypeAlias = Callable[[int], Ints]


@dataclass(frozen=True, eq=False)
class Report:
    """A title, two columns of facts, then frames, then notes."""

    title: str
    left: Mapping[str, object]
    right: Mapping[str, object]
    frames: Sequence[pd.DataFrame]
    notes: Sequence[str]
    lengths: Sequence[int] = ()
    """How many rows each frame has when it is not cut short."""
    least_pvalue: float = 0
    """The floor of the method's p-values, below which they may truly lie."""
    title_facts: Mapping[str, object] = field(default_factory=dict)
    """What only the title says, to be shown where a caller gives another."""
    wide: bool = False
    """Whether its LaTeX takes the paper's layout."""

    @classmethod
    def balanced(
        cls,
        title: str,
        facts: Mapping[str, object],
        frames: Sequence[pd.DataFrame],
        notes: Sequence[str],
        lengths: Sequence[int] = (),
    ) -> Report:
        """Share the facts between the two columns."""
        items, half = list(facts.items()), (len(facts) + 1) // 2
        return cls(
            title, dict(items[:half]), dict(items[half:]), frames, notes, lengths
        )


@dataclass(frozen=True, eq=False)
class Forest:
    """Rows of ``estimate``, ``lower`` and ``upper``, and what a plot says of them.

    Rows are set apart by all the levels of their index but the last. A column
    ``beside`` is printed beside them, and one ``remark`` at a row's open end.
    """

    frame: pd.DataFrame
    quantity: str
    level: str
    rows_name: str = ""
    question: Question | None = None
    """For comparisons, whose frame has a column ``reject`` too."""
    caution: str = ""
    log_scale: bool = False
    breaks: Sequence[int] = ()
    """Where each row's label is best broken in two."""


@dataclass(frozen=True, eq=False)
class Matrix:
    """Pairs as the cells of a square, and what a plot says of them."""

    names: Sequence[str]
    cells: tuple[Ints, Ints]
    """Each pair's row and column."""
    verdicts: Ints
    """Each pair's place among the `keys`. The first says that nothing is shown."""
    keys: Sequence[str]
    estimates: Floats
    caption: str
    rows_name: str
    caution: str


def every_row(n_rows: int) -> Ints:
    return np.arange(n_rows)


def displayed_rows(n_rows: int) -> Ints:
    """Keep the head and the tail of a long table, by pandas' options."""
    most = pd.get_option("display.max_rows")
    if not most or n_rows <= most:
        return np.arange(n_rows)
    half = max(1, min(pd.get_option("display.min_rows") or most, most) // 2)
    return np.r_[:half, n_rows - half : n_rows]


def cut_note(n_shown: int, n_rows: int) -> str:
    return f"{n_shown} of {n_rows:,} rows are shown; summary() has them all."
