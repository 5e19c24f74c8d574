"""How results show themselves at a prompt and in a notebook."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from expcensor.report.content.records import Pick, Report, displayed_rows, every_row

if TYPE_CHECKING:
    from expcensor.report.tables.summary import Summary


def summary_of(
    report: Report, title: str | None = None, digits: int | None = None
) -> Summary:
    from expcensor.report.tables.summary import build_summary

    return build_summary(report, title, digits)


class Summarised(ABC):
    """A result that displays as its summary, cut short if that is long."""

    @abstractmethod
    def _report(self, pick: Pick) -> Report: ...

    def summary(
        self, *, title: str | None = None, digits: int | None = None
    ) -> Summary:
        """Report what was done and what was found.

        Parameters
        ----------
        title : str, optional
            A title in place of the usual one.
        digits : int, optional
            Significant digits. By default 5, or more where the limits need them.

        Returns
        -------
        Summary
            Print it, or use ``as_html()``, ``as_latex()`` or ``as_csv()``.
        """
        return summary_of(self._report(every_row), title, digits)

    def __repr__(self) -> str:
        return summary_of(self._report(displayed_rows)).as_text()

    def _repr_html_(self) -> str:
        return summary_of(self._report(displayed_rows)).as_html()
