"""The interaction plot: one factor across, and a line for each level of the other."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from expcensor._types import Floats
from expcensor.messages import label_text
from expcensor.report.content.records import Forest
from expcensor.report.plots import drawing


def interaction_plot(
    forest: Forest, places: list[tuple[int, ...]], ax: Axes | None
) -> Figure:
    """`places` has each row's rank among the levels of both factors."""
    frame, ranks = forest.frame, np.transpose(places)
    across = int(ranks[1].max() >= ranks[0].max())
    names, (x, lines) = frame.index.names, ranks[[across, 1 - across]]
    ax = ax or drawing.new_axes(6.4, 4.4)
    if forest.log_scale:
        ax.set_yscale("log")
    values = frame[["estimate", "lower", "upper"]].to_numpy()
    values = np.where(
        np.isfinite(values) & ((values > 0) | ~np.bool_(forest.log_scale)),
        values,
        np.nan,
    )
    entries, n_lines = [], lines.max() + 1
    for series in range(n_lines):
        rows = np.flatnonzero(lines == series)
        rows = rows[x[rows].argsort()]
        at = x[rows] + (series - (n_lines - 1) / 2) * min(0.06, 0.4 / n_lines)
        style = drawing.line(series)
        (joined,) = ax.plot(at, values[rows, 0], marker=drawing.marker(series), **style)
        _draw_limits(ax, at, values[rows], style["color"])
        level = label_text(frame.index[rows[0]][1 - across])
        entries.append((f"{label_text(names[1 - across])} = {level}", joined))
    levels = pd.Series(frame.index.get_level_values(across), x).groupby(level=0).first()
    ax.set_xticks(levels.index, list(map(label_text, levels)), **drawing.PLAIN)
    ax.set_xlim(-0.4, x.max() + 0.4)
    if forest.log_scale:
        drawing.plain_log_ticks(ax.yaxis)
    drawing.label_axes(
        ax, f"{label_text(names[across])}\n{forest.level}", forest.quantity
    )
    drawing.legend_above(ax, entries, forest.caution)
    return drawing.figure_of(ax)


def _draw_limits(ax: Axes, at: Floats, values: Floats, colour: str) -> None:
    """A group with one bound has an arrow there, which points to where it may lie."""
    _, lower, upper = values.T
    ax.vlines(at, lower, upper, colour, linewidth=1)
    for bound, other, arrow in (
        (lower, upper, "$\\uparrow$"),
        (upper, lower, "$\\downarrow$"),
    ):
        alone = np.isnan(other) & ~np.isnan(bound)
        if alone.any():
            ax.plot(
                at[alone], bound[alone], ls="none", marker=arrow, color=colour, ms=10
            )
