"""Summaries in statsmodels' style: facts, then tables, then notes."""

import copy
import textwrap
from collections.abc import Mapping
from itertools import chain, repeat, zip_longest
from typing import Any

import pandas as pd
from statsmodels.iolib import summary as stock
from statsmodels.iolib.table import SimpleTable

from expcensor._types import Layout
from expcensor.checks import check_choice, check_whole
from expcensor.messages import label_text
from expcensor.report.content.digits import MOST_DIGITS, cell_text, row_text
from expcensor.report.content.records import Report, cut_note
from expcensor.report.tables.latex_pages import captioned, grouped_tabulars
from expcensor.report.tables.latex_text import latex_text
from expcensor.report.tables.table import (
    NO_MATHJAX,
    SummaryTable,
    csv_field,
    html_text,
    plain_note,
    text_width,
    typed_labels,
    typeset,
)
from expcensor.storage.public_names import PublicClass

_WIDTH = 78
_PAIR_HEADINGS = ["estimate", "lower", "upper"]
_WIDE_COLUMNS = ("lower", "upper", "length", "log length")


class Summary(stock.Summary, metaclass=PublicClass):  # type: ignore[misc]
    """A statsmodels Summary whose labels and notes stay text in every format.

    Attributes
    ----------
    tables : list of SummaryTable
        Edit, remove or add to them, and every format follows.
    """

    tables: list[SimpleTable]
    _layout: Layout = "long"

    def as_text(self) -> str:
        """Return the summary as it prints."""
        width = max([_WIDTH, *map(text_width, self.tables)])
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
        notes = [f"{start}{html_text(x)}</p>" for x in self._plain_notes()]
        # The box is as wide as the widest table, and the others fill it.
        tables = [
            table.as_html().replace(' style="', ' style="width:100%;', 1)
            if isinstance(table, SummaryTable)
            else table.as_html()
            for table in self.tables
        ]
        return "\n".join(['<div style="display:table">', *tables, *notes, "</div>"])

    def as_latex(
        self,
        *,
        caption: str | None = None,
        label: str | None = None,
        layout: Layout | None = None,
    ) -> str:
        """Return LaTeX that needs only the package booktabs.

        Parameters
        ----------
        caption : str, optional
            Plain text, which makes the summary a numbered table.
        label : str, optional
            The key by which to refer to that table. With no `caption`, the title
            becomes one.
        layout : {"long", "wide"}, optional
            For comparisons side by side, "wide" is the paper's layout: a row for each
            pair, and a group of columns for each result. It is the default where all
            are the paper's procedures. "long" sets the tables as they print.
        """
        tables, notes = list(self.tables), self._plain_notes()
        if label is not None and caption is None and tables:
            tables[0] = copy.copy(tables[0])
            caption, tables[0].title = tables[0].title or "", ""
        layout = check_choice("layout", layout or self._layout, Layout)
        across = list(filter(_is_of_a_pair, tables)) if layout == "wide" else []
        if layout == "wide" and not across and self._layout == "long":
            raise ValueError(
                "layout='wide' sets the results of a SideBySide of comparisons in "
                "columns, and this summary has none. Leave layout out."
            )
        kept = (table for table in tables if not any(table is x for x in across))
        blocks = [table.as_latex_tabular() for table in kept]
        blocks += _wide_tabulars(across)
        blocks += [rf"{{\raggedright {latex_text(note)}\par}}" for note in notes]
        body = "\n\n".join(blocks)
        return body if caption is None else captioned(body, label_text(caption), label)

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

    def _plain_notes(self) -> list[str]:
        ours = (table for table in self.tables if isinstance(table, SummaryTable))
        typed = "\n".join(map(typed_labels, ours))
        return [plain_note(note, typed) for note in self._notes()]


def _is_of_a_pair(table: SimpleTable) -> bool:
    """Whether it is one of a SideBySide's, which have a row for each result."""
    return isinstance(table, SummaryTable) and typeset(table)[0][1:4] == _PAIR_HEADINGS


def _wide_tabulars(tables: list[SummaryTable]) -> list[str]:
    """Turn a table for each pair into a group of columns for each result."""
    if not tables:
        return []
    every = [typeset(table) for table in tables]
    limits = [i for i, name in enumerate(every[0][0]) if i and name in _WIDE_COLUMNS]
    results = dict.fromkeys(row[0] for rows in every for row in rows[1:])
    groups = []
    for name in results:
        rows = (next((x for x in rows[1:] if x[0] == name), None) for rows in every)
        body = [[row[i] if row else "" for i in limits] for row in rows]
        groups.append((name, [[every[0][0][i].capitalize() for i in limits], *body]))
    return list(grouped_tabulars(["Pair", *(rows[0][0] for rows in every)], groups))


def build_summary(report: Report, title: str | None, digits: int | None) -> Summary:
    """Lay out a report, with its notes numbered."""
    left = report.left if title is None else {**report.title_facts, **report.left}
    title = report.title if title is None else label_text(title)
    if digits is not None:
        digits = check_whole("digits", digits, 1, MOST_DIGITS)
    summary = Summary()
    if report.wide:
        summary._layout = "wide"
    summary.tables = [_facts_table(title, left, report.right, digits)]
    lines = [f"[{i}] {note}" for i, note in enumerate(report.notes, 1)]
    for frame, whole in zip(
        report.frames, chain(report.lengths, repeat(0)), strict=False
    ):
        summary.tables.append(
            frame_table(frame, len(frame) < whole, digits, report.least_pvalue)
        )
        if len(frame) < whole:
            lines.append(cut_note(len(frame), whole))
    if lines:
        summary.add_extra_txt(list(dict.fromkeys(lines)))
    return summary


def _facts_table(
    title: str,
    left: Mapping[str, object],
    right: Mapping[str, object],
    digits: int | None,
) -> SummaryTable:
    sides = [
        [(f"{key}:", fact) for key, fact in side.items()] for side in (left, right)
    ]
    values = [[*one, *other] for one, other in zip_longest(*sides, fillvalue=("", ""))]
    body = [[cell_text(value, digits) for value in row] for row in values]
    return SummaryTable([], body, values, "lrlr", title)


def frame_table(
    frame: pd.DataFrame, cut: bool, digits: int | None, least_pvalue: float
) -> SummaryTable:
    names, depth = list(map(label_text, frame.columns)), frame.index.nlevels
    header = [[*map(label_text, frame.index.names), *names]]
    stubs = [list(map(label_text, x if depth > 1 else [x])) for x in frame.index]
    rows = list(zip(stubs, frame.itertuples(index=False, name=None), strict=True))
    body = [
        [*stub, *row_text(zip(names, row, strict=True), digits, least_pvalue)]
        for stub, row in rows
    ]
    values = [[*stub, *row] for stub, row in rows]
    for each in (body, values) if cut else ():
        each.insert(len(each) // 2, ["..."] * len(header[0]))
    return SummaryTable(header, body, values, "l" * depth + "r" * len(names))
