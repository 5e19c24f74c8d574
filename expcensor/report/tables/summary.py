"""Summaries in statsmodels' style: facts, then tables, then notes."""

import textwrap
from collections.abc import Mapping
from itertools import chain, repeat, zip_longest
from typing import Any

import pandas as pd
from statsmodels.iolib import summary as stock
from statsmodels.iolib.table import SimpleTable

from expcensor.messages import label_text
from expcensor.report.content.digits import cell_text, row_text
from expcensor.report.content.records import Report
from expcensor.report.tables.latex_text import latex_text
from expcensor.report.tables.table import NO_MATHJAX, SummaryTable, csv_field, html_text

_WIDTH = 78


class Summary(stock.Summary):  # type: ignore[misc]
    """A statsmodels Summary whose labels and notes stay text in every format.

    Attributes
    ----------
    tables : list of SummaryTable
        Edit, remove or add to them, and every format follows.
    """

    __module__ = "expcensor"
    tables: list[SimpleTable]

    def as_text(self) -> str:
        """Return the summary as it prints."""
        width = max([_WIDTH, *(len(t.as_text().split("\n")[-1]) for t in self.tables)])
        blocks = []
        for table in self.tables:
            rule = {"table_dec_below": "=" if table is self.tables[-1] else ""}
            ours = isinstance(table, SummaryTable)
            blocks.append(
                table.as_text_of_width(width, **rule) if ours else table.as_text(**rule)
            )
        blocks += [
            textwrap.fill(note, width, subsequent_indent="    ", break_on_hyphens=False)
            for note in self._notes()
        ]
        return "\n".join(line.rstrip() for line in "\n".join(blocks).split("\n"))

    def as_html(self) -> str:
        """Return HTML that takes the colours of the page around it."""
        start = f'<p class="{NO_MATHJAX}" style="max-width:46em;margin:0.4em 0">'
        notes = [f"{start}{html_text(note)}</p>" for note in self._notes()]
        return "\n".join([table.as_html() for table in self.tables] + notes)

    def as_latex(self) -> str:
        """Return LaTeX that needs only the package booktabs."""
        notes = [rf"{{\raggedright {latex_text(x)}\par}}" for x in self._notes()]
        return "\n\n".join([table.as_latex_tabular() for table in self.tables] + notes)

    def as_csv(self, **fmt_dict: Any) -> str:
        """Return the unrounded numbers; ``colsep=";"`` changes the separator."""
        notes = "\n".join(
            csv_field(x, fmt_dict.get("colsep", ",")) for x in self._notes()
        )
        tables = [table.as_csv(**fmt_dict) for table in self.tables]
        return "\n\n".join(filter(None, [*tables, notes]))

    def __repr__(self) -> str:
        return self.as_text()

    def _notes(self) -> list[str]:
        return self.extra_txt.split("\n") if self.extra_txt else []


def build_summary(report: Report, title: str | None) -> Summary:
    """Lay out a report, with its notes numbered."""
    title = report.title if title is None else label_text(title)
    summary = Summary()
    summary.tables = [_facts_table(title, report.left, report.right)]
    lines = [f"[{i}] {note}" for i, note in enumerate(report.notes, 1)]
    for frame, whole in zip(
        report.frames, chain(report.lengths, repeat(0)), strict=False
    ):
        summary.tables.append(_frame_table(frame, cut=len(frame) < whole))
        if len(frame) < whole:
            lines.append(
                f"{len(frame)} of {whole:,} rows are shown; summary() has them all."
            )
    if lines:
        summary.add_extra_txt(list(dict.fromkeys(lines)))
    return summary


def _facts_table(
    title: str, left: Mapping[str, object], right: Mapping[str, object]
) -> SummaryTable:
    sides = [
        [(f"{key}:", fact) for key, fact in side.items()] for side in (left, right)
    ]
    values = [[*one, *other] for one, other in zip_longest(*sides, fillvalue=("", ""))]
    body = [[cell_text(value) for value in row] for row in values]
    return SummaryTable([], body, values, "lrlr", title)


def _frame_table(frame: pd.DataFrame, cut: bool) -> SummaryTable:
    names = [label_text(name) for name in frame.columns.get_level_values(-1)]
    depth = frame.index.nlevels
    header = [[*map(label_text, frame.index.names), *names]]
    if frame.columns.nlevels > 1:
        tops = map(label_text, frame.columns.get_level_values(0))
        header.insert(0, [*[""] * depth, *tops])
    stubs = [list(map(label_text, x if depth > 1 else [x])) for x in frame.index]
    rows = list(zip(stubs, frame.itertuples(index=False, name=None), strict=True))
    body = [[*stub, *row_text(zip(names, row, strict=True))] for stub, row in rows]
    values = [[*stub, *row] for stub, row in rows]
    for each in (body, values) if cut else ():
        each.insert(len(each) // 2, ["..."] * len(header[0]))
    return SummaryTable(header, body, values, "l" * depth + "r" * len(names))
