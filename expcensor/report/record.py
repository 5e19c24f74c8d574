"""What a result hands to the reports, and how it shows itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from expcensor.inference.question import Question

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


@dataclass(frozen=True, eq=False)
class Report:
    """A title, two columns of facts, then frames, then notes."""

    title: str
    left: Mapping[str, object]
    right: Mapping[str, object]
    frames: Sequence[pd.DataFrame]
    notes: Sequence[str]

    @classmethod
    def balanced(
        cls,
        title: str,
        facts: Mapping[str, object],
        frames: Sequence[pd.DataFrame],
        notes: Sequence[str],
    ) -> Report:
        """Share the facts between the two columns."""
        items, half = list(facts.items()), (len(facts) + 1) // 2
        return cls(title, dict(items[:half]), dict(items[half:]), frames, notes)

    def summary(self) -> Summary:
        from expcensor.report.summary import build_summary

        return build_summary(self)


class Summarised(ABC):
    """A result that displays as its summary."""

    @abstractmethod
    def _report(self) -> Report: ...

    def summary(self) -> Summary:
        """Report what was done and what was found.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Print it, or use ``as_html()``, ``as_latex()`` or ``as_csv()``.
        """
        return self._report().summary()

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()


@dataclass(frozen=True, eq=False)
class Forest:
    """Rows of ``estimate``, ``lower`` and ``upper``, and what a plot says of them.

    Rows are set apart by all the levels of their index but the last.
    """

    frame: pd.DataFrame
    quantity: str
    level: str
    rows_name: str = ""
    question: Question | None = None
    """For comparisons, whose frame has a column ``reject`` too."""
    caution: str = ""
