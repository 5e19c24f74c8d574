"""How results show themselves at a prompt and in a notebook."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
import pandas as pd

from expcensor._types import Ints
from expcensor.report.record import Report

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

# Picks the rows to report, given how many there are.
Pick: TypeAlias = Callable[[int], Ints]


def every_row(n_rows: int) -> Ints:
    return np.arange(n_rows)


def displayed_rows(n_rows: int) -> Ints:
    """Keep the head and the tail of a long table, by pandas' options."""
    most = pd.get_option("display.max_rows")
    if not most or n_rows <= most:
        return np.arange(n_rows)
    half = max(1, min(pd.get_option("display.min_rows") or most, most) // 2)
    return np.r_[:half, n_rows - half : n_rows]


def summary_of(report: Report, title: str | None = None) -> Summary:
    from expcensor.report.summary import build_summary

    return build_summary(report, title)


class Summarised(ABC):
    """A result that displays as its summary, cut short if that is long."""

    @abstractmethod
    def _report(self, pick: Pick) -> Report: ...

    def summary(self, *, title: str | None = None) -> Summary:
        """Report what was done and what was found.

        Parameters
        ----------
        title : str, optional
            A title in place of the usual one.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Print it, or use ``as_html()``, ``as_latex()`` or ``as_csv()``.
        """
        return summary_of(self._report(every_row), title)

    def __repr__(self) -> str:
        return summary_of(self._report(displayed_rows)).as_text()

    def _repr_html_(self) -> str:
        return summary_of(self._report(displayed_rows)).as_html()
