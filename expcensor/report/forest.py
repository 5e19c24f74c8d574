"""The forest plot: one row of intervals for each pair or group."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from expcensor._types import Bools, Floats
from expcensor.messages import label_text
from expcensor.report import canvas
from expcensor.report.record import Forest


def forest_plot(series: Mapping[str, Forest], ax: Axes | None) -> Figure:
    """Draw named series of intervals whose rows are the same."""
    forests = list(series.values())
    frames = [forest.frame for forest in forests]
    nulls = sorted({value for forest in forests for value in forest.null_values})
    labels = [label_text(label) for label in frames[0].index]
    ax = canvas.row_axes(labels, ax, 0.9 * len(frames), len(frames))
    log_scale = forests[0].log_scale
    if log_scale:
        ax.set_xscale("log")
    ends, tips = _view_limits(frames, nulls, log_scale)
    for i, frame in enumerate(frames):
        y = canvas.dodged(len(frame), i, len(frames))
        bold = frame["reject"].to_numpy() if nulls else np.ones(len(frame), bool)
        for is_bold in set(bold):
            rows = bold == is_bold
            style = _style(canvas.colour(i), canvas.marker(i), is_bold)
            _draw_intervals(ax, frame[rows], y[rows], tips, log_scale, style)
    ax.set_xlim(*ends)
    if log_scale:
        canvas.plain_log_ticks(ax.xaxis)
    quantity = _shared(
        {forest.quantity for forest in forests}, "Ratio" if log_scale else "Difference"
    )
    level = _shared({forest.level for forest in forests}, "simultaneous intervals")
    canvas.label_axes(ax, f"{quantity}\n{level}")
    for value in nulls:
        ax.axvline(value, color="0.35", linewidth=0.8, linestyle="--", zorder=1)
    if nulls:
        caution = max(forest.caution for forest in forests)
        canvas.legend_above(
            ax, _legend(list(series), "1" if log_scale else "zero"), caution
        )
    return canvas.figure_of(ax)


def _shared(texts: set[str], otherwise: str) -> str:
    return texts.pop() if len(texts) == 1 else otherwise


def _style(colour: str, marker: str, bold: bool) -> dict[str, Any]:
    return {
        "color": colour,
        "marker": marker,
        "markersize": 5.5,
        "markerfacecolor": colour if bold else "white",
        "linewidth": 2.2 if bold else 1.0,
    }


def _is_open(limits: Floats, log_scale: bool) -> Bools:
    return np.isinf(limits) | (log_scale & (limits == 0))


def _view_limits(
    frames: list[pd.DataFrame], nulls: list[float], log_scale: bool
) -> tuple[Floats, Floats]:
    """Return the ends of the axis, and just inside them the arrows' tips."""
    values = np.concatenate([f[["estimate", "lower", "upper"]] for f in frames])
    is_open = _is_open(values, log_scale)
    shown = np.append(values[~is_open], nulls)
    shown = np.log(shown) if log_scale else shown
    outwards = np.array([-1, 1]) * (np.ptp(shown) or 1)
    margins = np.where(is_open[:, 1:].any(axis=0), 0.18, 0.05)
    ends = [shown.min(), shown.max()] + outwards * margins
    tips = ends - 0.025 * outwards
    return (np.exp(ends), np.exp(tips)) if log_scale else (ends, tips)


def _draw_intervals(
    ax: Axes,
    frame: pd.DataFrame,
    y: Floats,
    tips: Floats,
    log_scale: bool,
    style: dict[str, Any],
) -> None:
    limits = frame[["lower", "upper"]].to_numpy()
    drawn = limits.clip(*tips)
    ax.hlines(y, *drawn.T, color=style["color"], linewidth=style["linewidth"])
    for side, arrow in enumerate("<>"):
        is_open = _is_open(limits[:, side], log_scale)
        for rows, end in ((is_open, arrow), (~is_open, "|")):
            if rows.any():
                cap = {"marker": end, "color": style["color"], "markersize": 6}
                ax.plot(drawn[rows, side], y[rows], linestyle="none", **cap)
    ax.plot(frame["estimate"].to_numpy(), y, linestyle="none", zorder=3, **style)


def _legend(names: list[str], null: str) -> list[tuple[str, Line2D]]:
    key = canvas.colour(0) if len(names) == 1 else "0.25"
    entries = [
        (name, _style(canvas.colour(i), canvas.marker(i), bold=True))
        for i, name in enumerate(names)
        if len(names) > 1
    ]
    entries += [
        (f"excludes {null}", _style(key, "o", bold=True)),
        (f"includes {null}", _style(key, "o", bold=False)),
    ]
    return [(name, Line2D([], [], **style)) for name, style in entries]
