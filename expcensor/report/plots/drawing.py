"""What all plots share: the figure, plain-text labels, and the series' styles."""

import math
import re
import textwrap
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams, rcParamsDefault
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_hex, to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from expcensor._types import Floats, Ints
from expcensor.report.content.row_labels import levels_text

# Labels come from the data, so a dollar sign in one must not start mathtext.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
CAUTION: dict[str, Any] = {"size": "small", "weight": "bold", **PLAIN}

_MARKERS = "osD^vpPXh*"
_DASHES = ["-", "--", ":", "-.", (0, (7, 2)), (0, (1, 3)), (0, (4, 1, 1, 1, 1, 1))]
_LABEL_WIDTH = 42
_WIDEST_SIDE = 60
_MOST_ROOMY_ROWS, _MOST_LABELLED_ROWS = 50, 300
_INCHES_PER_CHARACTER = 0.08
_INCHES_PER_LINE = 0.17
# The families of settings that bear on a drawing, and not on where it is shown.
_STYLED = re.compile(
    r"(axes|figure|grid|hatch|image|legend|lines|markers|patch|path|savefig|text|.tick|.axis)\."
    r"|font\.(size|stretch|style|variant|weight)"
)
_FOR_A_PAGE, _STYLE_IN_USE = ContextVar("for_a_page", default=False), threading.Lock()


@contextmanager
def page_style() -> Iterator[None]:
    """Draw apart from pyplot, and in matplotlib's default style, whatever is set.

    The style is global, so one thread holds it at a time. The user's fonts stay as a
    fallback, since a label may need their glyphs.
    """
    with _STYLE_IN_USE:
        own = {
            key: rcParamsDefault[key]
            for key in filter(_STYLED.match, rcParamsDefault)
            if rcParams[key] != rcParamsDefault[key]
        }
        own["font.family"] = ["DejaVu Sans", *rcParams["font.family"]]
        before, token = {key: rcParams[key] for key in own}, _FOR_A_PAGE.set(True)
        try:
            rcParams.update(own)
            yield
        finally:
            rcParams.update(before)
            _FOR_A_PAGE.reset(token)


def colour(series: int) -> str:
    """Fix the style's colour now, since the figure may be shown outside the style."""
    return to_hex(f"C{series}")


def ink(strength: float = 1) -> tuple[float, float, float, float]:
    """Return the style's colour for text, which shows on its background."""
    return to_rgba(rcParams["text.color"], strength)


def line(series: int) -> dict[str, Any]:
    """Change the dashes each time that the colours start again."""
    lap = series // len(rcParams["axes.prop_cycle"])
    return {"color": colour(series), "linestyle": _DASHES[lap % len(_DASHES)]}


def marker(series: int) -> str:
    return _MARKERS[(series + series // len(_MARKERS)) % len(_MARKERS)]


def wrapped(text: str, width: int = _LABEL_WIDTH) -> str:
    return "\n".join(
        textwrap.fill(part, width, break_on_hyphens=False) for part in text.split("\n")
    )


def new_figure(width: float, height: float) -> Figure:
    if _FOR_A_PAGE.get():
        return Figure((width, height), layout="constrained")
    import matplotlib.pyplot as plt

    return plt.figure(figsize=(width, height), layout="constrained")


def new_axes(width: float, height: float) -> Axes:
    return new_figure(width, height).add_subplot()


def figure_of(ax: Axes) -> Figure:
    """Return the top figure, even for axes in a subfigure."""
    return ax.figure.figure


def row_axes(
    index: pd.Index,
    ax: Axes | None,
    lines_per_row: float = 1,
    legend_entries: int = 0,
    breaks: Sequence[int] = (),
) -> tuple[Axes, Ints]:
    """Return axes labelled by `index` from the top down, and each row's height.

    All its levels but the last become headings between the rows.
    """
    texts: list[str] = []
    headings, stratum = [], ()
    for key, middle in zip_longest(index, breaks):
        *outer, label = key if index.nlevels > 1 else [key]
        if tuple(outer) != stratum:
            stratum = tuple(outer)
            headings.append(len(texts))
            texts.append(wrapped(levels_text(index.names[:-1], outer, ", ")))
        if middle and len(label) > _LABEL_WIDTH:
            texts.append(
                wrapped(f"{label[:middle]}\n{label[middle + 1 :]}", _WIDEST_SIDE)
            )
        else:
            texts.append(wrapped(label))
    shown = range(0, len(texts), math.ceil(len(texts) / _MOST_LABELLED_ROWS))
    if ax is None:
        lines = max(lines_per_row, *(text.count("\n") + 1 for text in texts))
        longest = max(len(part) for text in texts for part in text.split("\n"))
        row_height = _INCHES_PER_LINE * lines + (0.05 if lines == 1 else 0.16)
        crowded = lines == 1 and len(shown) > _MOST_ROOMY_ROWS
        row_height = _INCHES_PER_LINE if crowded else row_height
        ax = new_axes(
            5.4 + _INCHES_PER_CHARACTER * longest,
            1.2
            + 0.11 * legend_entries
            + max(row_height * len(shown), min(0.4 * len(shown), 2.0)),
        )
        if crowded:
            ax.tick_params(axis="y", labelsize="small")
    ax.set_yticks(shown, [texts[row] for row in shown], **PLAIN)
    ax.set_ylim(len(texts) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    for row, text in zip(shown, ax.get_yticklabels(), strict=True):
        if row in headings:
            text.set_fontweight("bold")
    for row in headings[1:]:
        ax.axhline(row - 0.5, color=ink(0.25), linewidth=0.5)
    return ax, np.delete(np.arange(len(texts)), headings)


def dodged(rows: Ints, series: int, n_series: int) -> Floats:
    """Return a series' heights, set apart from the others within each row."""
    return rows + (series - (n_series - 1) / 2) * 0.75 / n_series


def label_axes(ax: Axes, x: str, y: str = "") -> None:
    if "\n" in x and figure_of(ax).get_layout_engine() is None:
        # Nothing will make room for a second line in the caller's figure.
        ax.set_xlabel(x.replace("\n", "; "), fontsize="small", **PLAIN)
    else:
        ax.set_xlabel(wrapped(x, 66), **PLAIN)
    ax.set_ylabel(wrapped(y), **PLAIN)


def plain_log_ticks(axis: Axis, *, few: bool = False) -> None:
    """Label a log axis 0.5, 1, 2 rather than in powers of ten; `few` suits a panel."""
    low, high = axis.get_view_interval()
    decades = math.log10(high / low)
    if decades < 0.7:
        axis.set_major_locator(MaxNLocator(4 if few else 6, steps=[1, 2, 2.5, 5, 10]))
    elif decades < 1.1 and not few:
        axis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
    elif decades < (1.8 if few else 3):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    else:
        axis.set_major_locator(
            LogLocator(numticks=4 if few else 8 if decades < 6 else 6)
        )
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(_plain_number)


def _plain_number(value: float, _: float) -> str:
    if not 1e-7 < value < 1e10:
        return f"{value:g}"
    return np.format_float_positional(value, 10, fractional=False, trim="-")


def legend_above(
    ax: Axes, entries: Sequence[tuple[str, Artist]], caution: str = ""
) -> None:
    texts = [wrapped(text) for text, _ in entries]
    longest = max(len(part) for text in texts for part in text.split("\n"))
    n_columns = max(1, min(4, 76 // (longest + 9), len(entries)))
    # matplotlib fills a legend down its columns, and a reader goes along its rows.
    order = sorted(range(len(entries)), key=lambda i: i % n_columns)
    legend = ax.legend(
        [entries[i][1] for i in order],
        ["."] * len(entries),
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=n_columns,
        frameon=False,
        handlelength=2.6,
        fontsize="small",
    )
    places = np.argsort(order).tolist()
    legend.texts[:] = [legend.texts[i] for i in places]
    legend.legend_handles[:] = [legend.legend_handles[i] for i in places]
    # Set afterwards: matplotlib skips a legend label that starts with an underscore.
    for artist, text in zip(legend.get_texts(), texts, strict=True):
        artist.set(text=text, **PLAIN)
    legend.set_title(wrapped(caution, 66))
    legend.get_title().set(**CAUTION)


def caution_above(ax: Axes, caution: str) -> None:
    if caution:
        ax.set_title(wrapped(caution, 66), **CAUTION)


def inset(ax: Axes, lines: list[str], *, right: bool = False) -> None:
    """Write in an upper corner: the left one, which a rising line leaves empty."""
    ax.annotate(
        "\n".join(wrapped(line, 48) for line in lines),
        (int(right), 1),
        (-5 if right else 5, -5),
        xycoords="axes fraction",
        textcoords="offset points",
        ha="right" if right else "left",
        va="top",
        size="x-small",
        **PLAIN,
    ).set_in_layout(False)
