"""Plots of coverage studies and of planning curves."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from expcensor.report.plots import drawing


def coverage_plot(
    coverage: pd.DataFrame, level: float, n_sim: int, ax: Axes | None
) -> Figure:
    """Draw a row for each design and a marker for each procedure."""
    n_series = coverage.shape[1]
    ax, rows = drawing.row_axes(coverage.index, ax, max(1.5, 0.45 * n_series), n_series)
    error = 1.96 * np.sqrt(level * (1 - level) / n_sim)
    band = ax.axvspan(
        level - error, level + error, color=drawing.ink(0.15), linewidth=0, zorder=0
    )
    ax.axvline(level, color=drawing.ink(0.65), linewidth=0.8)
    for boundary in np.arange(1, len(coverage)) - 0.5:
        ax.axhline(boundary, color=drawing.ink(0.25), linewidth=0.5)
    entries: list[tuple[str, Artist]] = []
    for i, (name, values) in enumerate(coverage.items()):
        y = drawing.dodged(rows, i, n_series)
        (points,) = ax.plot(
            values.to_numpy(), y, drawing.marker(i), color=drawing.colour(i)
        )
        entries.append((name, points))
    ax.use_sticky_edges = False
    drawing.label_axes(ax, "Simultaneous coverage")
    drawing.legend_above(ax, [*entries, ("nominal, 95% error band", band)])
    return drawing.figure_of(ax)


def planning_plot(
    curve: pd.Series,
    target: float,
    n: int,
    size_name: str,
    measure: str,
    ax: Axes | None,
) -> Figure:
    ax = drawing.new_axes(6, 3.6) if ax is None else ax
    (line,) = ax.plot(
        curve.index.to_numpy(), curve.to_numpy(), ".-", color=drawing.colour(0)
    )
    goal = ax.axhline(target, color=drawing.ink(0.65), linewidth=0.8, linestyle="--")
    (answer,) = ax.plot(n, curve[n], "D", color=drawing.colour(1))
    ax.set_xscale("log")
    drawing.plain_log_ticks(ax.xaxis)
    if str(curve.name).endswith("length"):
        ax.set_yscale("log")
        drawing.plain_log_ticks(ax.yaxis)
    drawing.label_axes(ax, size_name, measure)
    drawing.legend_above(
        ax, [("simulated", line), ("target", goal), (f"n = {n:,}", answer)]
    )
    return drawing.figure_of(ax)
