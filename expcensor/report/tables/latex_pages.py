"""Fitting a table to the page of a plain article, with no package but booktabs."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from expcensor._types import Floats
from expcensor.messages import quoted
from expcensor.report.tables.latex_text import SUPERSCRIPTS, TIMES_TEN, latex_text

# In points, at the normal size.
_LINE_WIDTH, _COLUMN_GAP, _NARROWEST_WRAPPED = 340, 8, 90
_SIZES = {"normalsize": 1.0, "small": 0.93, "footnotesize": 0.86}
_CHARACTER_WIDTHS = dict.fromkeys(" .,:;'!ijlf-", 3.4) | dict.fromkeys("()tr", 3.9)
_CHARACTER_WIDTHS |= dict.fromkeys("mw%@&#=+<>", 8.4) | dict.fromkeys("MW", 10.3)
_CHARACTER_WIDTHS |= dict.fromkeys(SUPERSCRIPTS, 5.0) | {"\N{NO-BREAK SPACE}": 2.3}
_MOST_LINES, _LINES_PER_PAGE = 32, 42


class Piece(NamedTuple):
    """One tabular, with the commands that must come before it."""

    setup: str
    aligns: str
    rows: list[list[str]]


def pieces(rows: list[list[str]], n_header: int, aligns: str) -> Iterator[Piece]:
    """Shrink the type, then wrap the text, then split the columns and the rows."""
    widths = np.array([[_width(text) for text in row] for row in rows])
    natural = widths.max(axis=0)
    fitting = (
        x for x, scale in _SIZES.items() if _total(natural) * scale <= _LINE_WIDTH
    )
    size = next(fitting, "footnotesize")
    room = _LINE_WIDTH / _SIZES[size]
    words = [
        max(map(_width, " ".join(x).split()), default=0)
        for x in zip(*rows, strict=True)
    ]
    allowed, cap = natural, natural.max()
    while _total(allowed) > room and cap > _NARROWEST_WRAPPED:
        cap -= 5
        allowed = np.minimum(natural, np.maximum(words, cap))
    if _total(allowed) > room:
        # The columns will be split anyway, so only very long text need wrap.
        allowed = np.minimum(natural, np.maximum(words, 0.4 * room))

    def cell(i: int, j: int) -> str:
        text = _cell_text(rows[i][j])
        if widths[i, j] <= allowed[j]:
            return text
        ragged = "raggedright" if aligns[j] == "l" else "raggedleft"
        width = allowed[j] * _SIZES[size]
        return rf"\parbox[t]{{{width:.0f}pt}}{{\{ragged} {text}\strut}}"

    lines = np.where(widths > allowed, np.ceil(1.3 * widths / allowed.clip(1)), 1)
    lines = lines.max(axis=1)[n_header:]
    n_pages = max(1, math.ceil(lines.sum() / _MOST_LINES))
    pages = (lines.cumsum() - lines) * n_pages // max(1, lines.sum())
    n_stubs = len(aligns) - len(aligns.lstrip("l")) if n_header else 0
    for columns in _column_blocks(allowed, n_stubs, room):
        for page in np.split(
            range(n_header, len(rows)), np.flatnonzero(np.diff(pages)) + 1
        ):
            texts = [[cell(i, j) for j in columns] for i in (*range(n_header), *page)]
            yield Piece(_setup(size), "".join(aligns[j] for j in columns), texts)


def grouped_tabulars(
    stubs: list[str], groups: Sequence[tuple[str, list[list[str]]]]
) -> Iterator[str]:
    """Set named groups of columns side by side, as many to a tabular as fit.

    The stubs and each group's rows start with their headings.
    """

    def width(name: str, rows: list[list[str]]) -> float:
        widths = np.array([list(map(_width, row)) for row in rows]).max(axis=0)
        return max(_total(widths), _width(name) + _COLUMN_GAP)

    room = _LINE_WIDTH / _SIZES["footnotesize"] - max(map(_width, stubs)) - _COLUMN_GAP
    abreast = max(1, int(room // max(width(*each) for each in groups)))
    n_pages = math.ceil((len(stubs) - 1) / _MOST_LINES)
    for start in range(0, len(groups), abreast):
        names, blocks = zip(*groups[start : start + abreast], strict=True)
        span = len(blocks[0][0])
        heads = (rf"\multicolumn{{{span}}}{{c}}{{{latex_text(x)}}}" for x in names)
        firsts = range(2, 2 + span * len(names), span)
        header, *body = (
            " & ".join(map(_cell_text, chain([stub], *rows))) + r" \\"
            for stub, *rows in zip(stubs, *blocks, strict=True)
        )
        for page in np.array_split(body, n_pages):
            lines = [
                r"\begin{center}",
                _setup("footnotesize"),
                rf"\begin{{tabular}}{{l{'r' * span * len(names)}}}",
                r"\toprule",
                " & ".join(["", *heads]) + r" \\",
                " ".join(rf"\cmidrule(lr){{{i}-{i + span - 1}}}" for i in firsts),
                header,
                r"\midrule",
                *page,
                r"\bottomrule",
                r"\end{tabular}",
                r"\end{center}",
            ]
            yield "\n".join(lines)


def captioned(body: str, caption: str, label: str | None) -> str:
    """Make a numbered table of `body`: a float, unless it would outgrow a page."""
    if label is not None and not (
        isinstance(label, str) and re.fullmatch(r"[^\\{}%#~]+", label)
    ):
        raise ValueError(
            f"label must be a key such as 'tab:lives'; got {quoted(label)}."
        )
    head = rf"\caption{{{latex_text(caption)}}}" + (
        rf"\label{{{label}}}" if label else ""
    )
    n_lines = (
        body.count(r"\\") + 3 * body.count(r"\begin{tabular}") + 2 * body.count(r"\par")
    )
    if n_lines <= _LINES_PER_PAGE:
        return "\n".join([r"\begin{table}[htbp]", head, body, r"\end{table}"])
    in_place = r"\par\begingroup\expandafter\def\csname @captype\endcsname{table}"
    return "\n".join([in_place, head, r"\endgroup\nobreak", body])


def _setup(size: str) -> str:
    gap = _COLUMN_GAP / 2 * _SIZES[size]
    return rf"\{size}\setlength{{\tabcolsep}}{{{gap:.1f}pt}}"


def _cell_text(cell: str) -> str:
    text = latex_text(cell)
    number = re.fullmatch(rf"-(\N{{INFINITY}}|[\d.,]+({TIMES_TEN}\S+)?)", cell)
    return rf"\ensuremath{{-}}{text[1:]}" if number else text


def _column_blocks(widths: Floats, n_stubs: int, room: float) -> list[list[int]]:
    """Split the columns in twos, which keeps limits together, repeating the stubs."""
    stubs = list(range(n_stubs))
    blocks = [stubs]
    for start in range(n_stubs, len(widths), 2):
        more = list(range(start, min(start + 2, len(widths))))
        if blocks[-1] != stubs and _total(widths[blocks[-1] + more]) > room:
            blocks.append(stubs)
        blocks[-1] = blocks[-1] + more
    return blocks


def _total(widths: Floats) -> float:
    return float(widths.sum()) + _COLUMN_GAP * len(widths)


def _width(text: str) -> float:
    """Estimate the width in Computer Modern, on the high side."""
    width = 4.5 if text.startswith("-") else 0.0
    for char in text:
        plain = 5.0 if char.isdigit() else 5.4 if "a" <= char <= "z" else 7.6
        width += _CHARACTER_WIDTHS.get(char, plain)
    return width
