"""Summaries in statsmodels' style: facts, then tables, then notes."""

import html
import textwrap
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

import pandas as pd
from statsmodels.iolib.summary import Summary

from expcensor.messages import label_text
from expcensor.report.digits import cell_text, row_text
from expcensor.report.escaping import latex_text
from expcensor.report.table import NO_MATHJAX, Table, csv_text

_WIDTH = 78


class EscapedSummary(Summary):  # type: ignore[misc]
    """A statsmodels Summary whose notes, like its tables, stay text."""

    tables: list[Table]

    def as_text(self) -> str:
        width = max(_WIDTH, *(len(t.as_text().split("\n")[-1]) for t in self.tables))
        *upper, last = self.tables
        blocks = [table.as_text_of_width(width, table_dec_below="") for table in upper]
        blocks.append(last.as_text_of_width(width, table_dec_below="="))
        blocks += [
            textwrap.fill(note, width, subsequent_indent="    ", break_on_hyphens=False)
            for note in self._notes()
        ]
        return "\n".join(line.rstrip() for line in "\n".join(blocks).split("\n"))

    def as_html(self) -> str:
        notes = [
            f'<p class="{NO_MATHJAX}">{html.escape(note, quote=False)}</p>'
            for note in self._notes()
        ]
        return "\n".join([table.as_html() for table in self.tables] + notes)

    def as_latex(self) -> str:
        notes = [rf"\noindent {latex_text(note)}" for note in self._notes()]
        return "\n\n".join([table.as_latex_tabular() for table in self.tables] + notes)

    def as_csv(self) -> str:
        notes = csv_text([note] for note in self._notes())
        return "\n\n".join([*(table.as_csv() for table in self.tables), notes]).rstrip()

    def __repr__(self) -> str:
        return self.as_text()

    def _notes(self) -> list[str]:
        return self.extra_txt.split("\n") if self.extra_txt else []


def build_summary(report: Any) -> Summary:
    """Lay out a Report, with its notes numbered."""
    summary = EscapedSummary()
    summary.tables = [_facts_table(report.title, report.left, report.right)]
    summary.tables += map(_frame_table, report.frames)
    if report.notes:
        summary.add_extra_txt([f"[{i}] {x}" for i, x in enumerate(report.notes, 1)])
    return summary


def _facts_table(
    title: str, left: Mapping[str, object], right: Mapping[str, object]
) -> Table:
    sides = [
        [(f"{key}:", fact) for key, fact in side.items()] for side in (left, right)
    ]
    values = [[*one, *other] for one, other in zip_longest(*sides, fillvalue=("", ""))]
    body = [[cell_text(value) for value in row] for row in values]
    return Table([], body, values, "lrlr", title)


def _frame_table(frame: pd.DataFrame) -> Table:
    names = [label_text(name) for name in frame.columns.get_level_values(-1)]
    depth = frame.index.nlevels
    header = [[*map(label_text, frame.index.names), *names]]
    if frame.columns.nlevels > 1:
        tops = map(label_text, frame.columns.get_level_values(0))
        header.insert(0, [*[""] * depth, *tops])
    stubs = [list(map(label_text, x if depth > 1 else [x])) for x in frame.index]
    rows = list(zip(stubs, frame.itertuples(index=False, name=None), strict=True))
    return Table(
        header,
        [[*stub, *row_text(zip(names, row, strict=True))] for stub, row in rows],
        [[*stub, *row] for stub, row in rows],
        "l" * depth + "r" * len(names),
    )
