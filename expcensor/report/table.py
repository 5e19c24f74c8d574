"""A statsmodels table whose text stays text in every format."""

import csv
import html
import io
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from statsmodels.iolib.table import SimpleTable, pad

from expcensor.report.escaping import latex_text, spreadsheet_text

# Notebooks would otherwise set whatever stands between two dollar signs as maths.
NO_MATHJAX = "tex2jax_ignore mathjax_ignore"


class Table(SimpleTable):  # type: ignore[misc]
    """Rows of printed cells, and the unrounded values behind them for CSV.

    SimpleTable lays out the text. It escapes little or nothing, so the other
    formats are written here.
    """

    def __init__(
        self,
        header: list[list[str]],
        body: list[list[str]],
        values: list[list[Any]],
        aligns: str,
        title: str = "",
    ) -> None:
        # SimpleTable aligns all headers alike, so the stubs' header is padded to fit.
        widths = [max(map(len, cells)) for cells in zip(*header, *body, strict=True)]
        padded = [list(map(pad, row, widths, aligns)) for row in header]
        padded = [
            [x if a == "l" else x.strip() for x, a in zip(row, aligns, strict=True)]
            for row in padded
        ]
        super().__init__(
            body,
            headers=["\n".join(lines) for lines in zip(*padded, strict=True)],
            title=title,
            txt_fmt={"data_aligns": aligns, "header_align": "r", "colsep": "  "},
        )
        self._header, self._body, self._values = header, body, values
        self._aligns = aligns

    def as_text_of_width(self, width: int, **fmt_dict: Any) -> str:
        """Return the text, with the columns spread to at least `width` characters."""
        widths = [
            max(map(len, cells))
            for cells in zip(*self._header, *self._body, strict=True)
        ]
        stretchy = [i for i, align in enumerate(self._aligns) if align == "r"]
        for extra in range(width - sum(widths) - 2 * (len(widths) - 1)):
            widths[stretchy[extra % len(stretchy)]] += 1
        return self.as_text(colwidths=widths, **fmt_dict)

    def as_html(self, **fmt_dict: Any) -> str:
        def line(cells: list[str], tag: str) -> str:
            sides = ("left" if align == "l" else "right" for align in self._aligns)
            return "".join(
                f'<{tag} style="text-align: {side}">{html.escape(cell)}</{tag}>'
                for cell, side in zip(cells, sides, strict=True)
            )

        return "\n".join(
            [
                f'<table class="simpletable {NO_MATHJAX}">',
                f"<caption>{html.escape(self.title)}</caption>" if self.title else "",
                *(f"<tr>{line(cells, 'th')}</tr>" for cells in self._header),
                *(f"<tr>{line(cells, 'td')}</tr>" for cells in self._body),
                "</table>",
            ]
        )

    def as_latex_tabular(self, center: bool = True, **fmt_dict: Any) -> str:
        def line(cells: Iterable[str]) -> str:
            return " & ".join(cells) + r" \\"

        title = rf"\multicolumn{{{len(self._aligns)}}}{{c}}{{{latex_text(self.title)}}}"
        lines = [
            rf"\begin{{tabular}}{{{self._aligns}}}",
            line([title]) if self.title else "%",
            r"\toprule",
            *(line(map(latex_text, cells)) for cells in self._header),
            r"\midrule" if self._header else "%",
            *(
                line(map(_latex_cell, cells, values))
                for cells, values in zip(self._body, self._values, strict=True)
            ),
            r"\bottomrule",
            r"\end{tabular}",
        ]
        return "\n".join(
            [r"\begin{center}", *lines, r"\end{center}"] if center else lines
        )

    def as_csv(self, **fmt_dict: Any) -> str:
        title = [[self.title]] if self.title else []
        return csv_text([*title, *self._header, *self._values])


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    def field(value: Any) -> Any:
        if isinstance(value, str):
            return spreadsheet_text(value)
        return "" if pd.isna(value) else value

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(field, row) for row in rows)
    return out.getvalue().removesuffix("\n")


def _latex_cell(text: str, value: Any) -> str:
    if isinstance(value, float) and text.startswith("-"):
        return f"$-${text[1:]}"
    return latex_text(text)
