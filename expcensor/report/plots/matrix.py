"""The matrix plot: every pair of a family as a cell."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from expcensor.messages import shortened
from expcensor.report.content.digits import rounded
from expcensor.report.content.records import Matrix
from expcensor.report.plots import drawing

_MOST_WITH_ESTIMATES, _MOST_LABELLED = 12, 100
_WIDEST_INCHES = 8.6


def matrix_plot(matrix: Matrix, ax: Axes | None) -> Figure:
    size, names = len(matrix.names), [shortened(x, 32) for x in matrix.names]
    labelled = range(0, size, math.ceil(size / _MOST_LABELLED))
    inches = np.clip(
        (0.55 if size <= _MOST_WITH_ESTIMATES else 0.24) * size, 3, _WIDEST_INCHES
    )
    points = min(9, 0.85 * 72 * inches / len(labelled))
    if ax is None:
        margin = points / 115 * max(map(len, names))
        ax = drawing.new_axes(max(inches + margin + 0.7, 6.4), inches + margin + 1.3)
    colours = [drawing.ink(0.08), to_rgba(drawing.colour(0), 0.75)]
    # The lighter of the two tells them apart in grey too.
    colours.append(to_rgba(drawing.colour(1), 0.5))
    cells = np.full((size, size), np.nan)
    cells[matrix.cells] = matrix.verdicts
    ax.imshow(cells, ListedColormap(colours), vmin=0, vmax=2, interpolation="nearest")
    shown, text = [names[i] for i in labelled], {"size": points, **drawing.PLAIN}
    upright = size * max(map(len, names)) * points < 95 * inches
    ax.set_yticks(labelled, shown, **text)
    ax.set_xticks(labelled, shown, rotation=0 if upright else 90, **text)
    ax.tick_params(length=0)
    ax.grid(False)
    if size <= _MOST_LABELLED:
        edges, ends = np.arange(1, size) - 0.5, (-0.5, size - 0.5)
        for rule in (ax.hlines, ax.vlines):
            rule(edges, *ends, color=ax.get_facecolor(), linewidth=0.5)
    caption = matrix.caption
    if size <= _MOST_WITH_ESTIMATES:
        caption += "\nthe numbers are estimates"
        for row, column, value in zip(*matrix.cells, matrix.estimates, strict=True):
            number = (
                "" if np.isnan(value) else rounded(value).replace("inf", "\N{INFINITY}")
            )
            ax.text(column, row, number, ha="center", va="center", size="x-small")
    drawing.label_axes(ax, caption, matrix.rows_name)
    keys = [(x, Patch(color=y)) for x, y in zip(matrix.keys, colours, strict=False)]
    drawing.legend_above(ax, [*keys[1:], keys[0]], matrix.caution)
    return drawing.figure_of(ax)
