"""What a result hands to the reports."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from expcensor.inference.question import Question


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
    ``letters`` is printed beside them.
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
