"""A statsmodels table whose text stays text in every format."""

import html
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd
from statsmodels.iolib.table import Cell, SimpleTable

from expcensor.report.tables.latex_pages import pieces
from expcensor.report.tables.latex_text import SUPERSCRIPTS, TIMES_TEN, latex_text
from expcensor.storage import FORMAT, check_format, format1
from expcensor.storage.public_names import PublicClass

# Notebooks would otherwise set whatever stands between two dollar signs as maths.
NO_MATHJAX = "tex2jax_ignore mathjax_ignore"
# Styles are inline and name no colour, so they serve in any page, light or dark.
_TABLE_STYLE = (
    "border-collapse:collapse;table-layout:auto;margin:0.6em 0;"
    "border-top:1px solid;border-bottom:1px solid;font-variant-numeric:tabular-nums"
)
_CAPTION_STYLE = "caption-side:top;color:inherit;font-weight:bold;padding:0.4em 0"
_CELL_STYLE = "padding:0.15em 0.7em"
_SIDES = {"l": "left", "r": "right;white-space:nowrap", "c": "center"}
_SIGNED_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
_SCIENTIFIC = re.compile(r"(?<![\w'.])(\d(?:\.\d+)?)e([+-]\d\d+)(?![\w'])")
_SUPERSCRIPTS = str.maketrans("-0123456789", SUPERSCRIPTS)
_NAMING_FACTS = ("Response:", "Groups:", "Family:")
_ANSWERS = {"True": "yes", "False": "no"}
_ANSWERS_IN_NOTES = "Where reject is True,", "Where reject is yes,"
_HEADINGS = {
    "n_left": "left-censored",
    "n_obs": "failures",
    "n_interval": "interval-censored",
    "n_right": "right-censored",
    "n_sim": "replicates",
    "fit_pvalue": "fit p-value",
    "shapes_pvalue": "equal shapes p-value",
    "stages_pvalue": "stages p-value",
    "aic": "AIC",
    "delta_aic": "AIC above best",
    "b10": "B10 life",
    "pvalue": "p-value",
    "power_all": "power (all)",
    "power_any": "power (any)",
}


class SummaryTable(SimpleTable, metaclass=PublicClass):  # type: ignore[misc]
    """One of a summary's ``tables``: a statsmodels SimpleTable, open to edits.

    Each printed cell has the unrounded value behind it, for CSV.
    """

    def __init__(
        self,
        header: list[list[str]],
        body: list[list[str]],
        values: Sequence[Sequence[Any]],
        aligns: str,
        title: str = "",
    ) -> None:
        formats = {"data_aligns": aligns, "colsep": "  "}
        super().__init__([*header, *body], title=title, txt_fmt=formats)
        _mark_header(self, len(header))
        for row, unrounded in zip(self[len(header) :], values, strict=True):
            for cell, value in zip(row, unrounded, strict=True):
                cell.unrounded = cell.data, value

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        n_header = self._n_header()
        cells = [[cell.data for cell in row] for row in self]
        contents = {
            "header": cells[:n_header],
            "body": cells[n_header:],
            "values": [list(map(_value, row)) for row in self[n_header:]],
            "aligns": self._aligns() if self else "",
            "title": self.title,
        }
        state = {"format": FORMAT, "contents": contents, "styles": self.output_formats}
        return type(self), ([], [], [], ""), state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "format" in state:
            check_format(self, state)
            SummaryTable.__init__(self, **state["contents"])
            self.output_formats = state["styles"]
        elif "_body" in state:
            SummaryTable.__init__(self, **format1.table_contents(self, state))
        else:
            # Format 2 held statsmodels' own rows and cells.
            self.__dict__ = state

    def as_text(self, **fmt_dict: Any) -> str:
        # SimpleTable keeps the widths that it first found, even after an edit.
        self._colwidths: dict[Any, Any] = {}
        return super().as_text(**fmt_dict)

    def as_text_of_width(self, width: int, **fmt_dict: Any) -> str:
        """Return the text, with the columns spread to at least `width` characters."""
        widths = self._widths()
        stretchy = [i for i, align in enumerate(self._aligns()) if align == "r"] or [0]
        for extra in range(width - _line_width(widths)):
            widths[stretchy[extra % len(stretchy)]] += 1
        return self.as_text(measured_widths=widths, **fmt_dict)

    def get_colwidths(self, output_format: str, **fmt_dict: Any) -> list[int]:
        # SimpleTable measures by formatting every cell, which is slow in a long table.
        measured = fmt_dict.get("measured_widths")
        return measured or super().get_colwidths(output_format, **fmt_dict)

    def as_html(self, **fmt_dict: Any) -> str:
        def cells(tag: str, more: str = "") -> list[str]:
            styles = (f"{_CELL_STYLE};text-align:{_SIDES[x]}" for x in self._aligns())
            return [f'<{tag} style="{style}{more}">%s</{tag}>' for style in styles]

        copy = self._copy([list(map(html_text, row)) for row in self._typeset()])
        copy.title = html_text(self.title or "")
        for row in copy[: self._n_header()]:
            rule = ";border-bottom:1px solid" if row.dec_below else ""
            row.add_format("html", data_fmts=cells("th", rule))
        page = copy.as_html(**{"data_fmts": cells("td"), "colwidths": 0} | fmt_dict)
        page = page.replace("<caption>", f'<caption style="{_CAPTION_STYLE}">', 1)
        return page.replace(
            'table">', f'table {NO_MATHJAX}" style="{_TABLE_STYLE}">', 1
        )

    def as_latex_tabular(self, center: bool = True, **fmt_dict: Any) -> str:
        blocks = []
        title = rf"{latex_text(self.title)}\par\nobreak\smallskip" if self.title else ""
        for setup, aligns, rows in pieces(
            self._typeset(), self._n_header(), self._aligns()
        ):
            formats = {"data_aligns": aligns, "replacements": {}, "colwidths": 0}
            tabular = self._copy(rows).as_latex_tabular(False, **formats | fmt_dict)
            start, end = (r"\begin{center}", r"\end{center}") if center else ("{", "}")
            blocks.append("\n".join(filter(None, [start, title, setup, tabular, end])))
            title = ""
        return "\n\n".join(blocks)

    def as_csv(self, **fmt_dict: Any) -> str:
        separator = fmt_dict.get("colsep", ",")
        rows = [[csv_field(_value(cell), separator) for cell in row] for row in self]
        text = self._copy(rows).as_csv(**{"colwidths": 0} | fmt_dict)
        return f"{csv_field(self.title, separator)}\n{text}" if self.title else text

    def _texts(self) -> list[list[str]]:
        return [list(map(str, row)) for row in self]

    def _widths(self) -> list[int]:
        return [max(map(len, cells)) for cells in zip(*self._texts(), strict=True)]

    def _typeset(self) -> list[list[str]]:
        """Return the texts with plain headings and numbers. Labels stay as they are."""
        rows, n_header = self._texts(), self._n_header()
        aligns = self._aligns() if rows else ""
        for i, row in enumerate(rows):
            for j, align in enumerate(aligns[: len(row)]):
                if align != "r" or (not n_header and row[j - 1] in _NAMING_FACTS):
                    continue
                plain = plain_heading if i == n_header - 1 else plain_value
                row[j] = plain(row[j]) if n_header else _plain_fact(row[j])
        return rows

    def _aligns(self) -> str:
        return self[-1].get_aligns("txt")

    def _n_header(self) -> int:
        return next(
            (i for i, x in enumerate(self) if x.datatype != "header"), len(self)
        )

    def _copy(self, rows: list[list[str]]) -> SimpleTable:
        """Return a stock table of escaped cells, since it would not escape them."""
        return _mark_header(SimpleTable(rows), self._n_header())


def text_width(table: SimpleTable) -> int:
    """Return the length of a table's lines, without writing them if it is ours."""
    if isinstance(table, SummaryTable):
        return _line_width(table._widths())
    return len(table.as_text().split("\n")[-1])


def _line_width(widths: list[int]) -> int:
    return sum(widths) + 2 * (len(widths) - 1)


def typeset(table: SummaryTable) -> list[list[str]]:
    """Hand a table's typeset texts to the package, without making them public."""
    return table._typeset()


def typed_labels(table: SummaryTable) -> str:
    """Join the cells that hold a user's own names."""
    aligns = table._aligns() if table else ""
    return "\n".join(
        text
        for row in table._texts()
        for j, (text, align) in enumerate(zip(row, aligns, strict=False))
        if align == "l" or row[j - 1] in _NAMING_FACTS
    )


def _mark_header(table: SimpleTable, n_header: int) -> SimpleTable:
    """Make the top rows a header whose cells align with their columns."""
    for i, row in enumerate(table[:n_header], 1):
        row.datatype = "header"
        row.dec_below = "header_dec_below" if i == n_header else None
    return table


def _value(cell: Cell) -> Any:
    printed, value = getattr(cell, "unrounded", (None, None))
    return value if printed == cell.data else cell.data


def html_text(text: str) -> str:
    """Escape all but ASCII too, since a bare file declares no encoding."""
    return html.escape(text, quote=False).encode("ascii", "xmlcharrefreplace").decode()


def csv_field(value: Any, separator: str) -> str:
    """Quote a field, with an apostrophe before text that a spreadsheet would run."""
    text = "" if pd.isna(value) else str(value)
    risky = isinstance(value, str) and text.lstrip().startswith(("=", "+", "-", "@"))
    if risky and not _SIGNED_NUMBER.fullmatch(text):
        text = f"'{text}"
    if any(special in text for special in (separator, '"', "\n", "\r")):
        return '"{}"'.format(text.replace('"', '""'))
    return text


def plain_heading(name: str) -> str:
    # These stand beside the column that they belong to.
    short = re.sub(r"^[a-z\d]+_(?=(se|lower|upper)$)", "", name)
    return _HEADINGS.get(short, short.replace("_", " "))


def plain_value(text: str) -> str:
    text = re.sub(r"\binf\b", "\N{INFINITY}", text)
    return _ANSWERS.get(text) or with_powers(text)


def _plain_fact(text: str) -> str:
    """Counts name their groups in brackets."""
    return with_powers(text, text.partition("(")[2])


def plain_note(note: str, typed: str) -> str:
    note = re.sub(r"\bpower_(all|any)\b", lambda name: _HEADINGS[name[0]], note)
    return with_powers(note.replace(*_ANSWERS_IN_NOTES), typed)


def with_powers(text: str, typed: str = "") -> str:
    """Write 5.6e+07 with a power of ten, unless a `typed` label or a quote holds it."""

    def power(found: re.Match[str]) -> str:
        if found[0] in typed:
            return found[0]
        exponent = str(int(found[2])).translate(_SUPERSCRIPTS)
        return f"{found[1]}{TIMES_TEN}{exponent}"

    return _SCIENTIFIC.sub(power, text)
