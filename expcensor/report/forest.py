"""The forest plot: one row of intervals for each pair or group."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from expcensor._types import Floats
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
    ends = _view_limits(frames, nulls)
    for i, frame in enumerate(frames):
        y = canvas.dodged(len(frame), i, len(frames))
        bold = frame["reject"].to_numpy() if nulls else np.ones(len(frame), bool)
        for is_bold in set(bold):
            rows = bold == is_bold
            style = _style(canvas.colour(i), canvas.marker(i), is_bold)
            _draw_intervals(ax, frame[rows], y[rows], ends, style)
    ax.set_xlim(*ends)
    quantity = _shared({forest.quantity for forest in forests}, "Difference")
    level = _shared({forest.level for forest in forests}, "simultaneous intervals")
    canvas.label_axes(ax, f"{quantity}\n{level}")
    for value in nulls:
        ax.axvline(value, color="0.35", linewidth=0.8, linestyle="--", zorder=1)
    if nulls:
        caution = max(forest.caution for forest in forests)
        canvas.legend_above(ax, _legend(list(series)), caution)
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


def _view_limits(frames: list[pd.DataFrame], nulls: list[float]) -> tuple[float, float]:
    values = np.concatenate(
        [f[["estimate", "lower", "upper"]].to_numpy() for f in frames]
    )
    shown = np.append(values[np.isfinite(values)], nulls)
    open_low, open_high = np.isneginf(values).any(), np.isposinf(values).any()
    span = np.ptp(shown)
    return (
        shown.min() - span * (0.18 if open_low else 0.05),
        shown.max() + span * (0.18 if open_high else 0.05),
    )


def _draw_intervals(
    ax: Axes,
    frame: pd.DataFrame,
    y: Floats,
    ends: tuple[float, float],
    style: dict[str, Any],
) -> None:
    inset = 0.02 * (ends[1] - ends[0])
    limits = frame[["lower", "upper"]].to_numpy()
    drawn = limits.clip(ends[0] + inset, ends[1] - inset)
    ax.hlines(y, *drawn.T, color=style["color"], linewidth=style["linewidth"])
    for side, arrow in enumerate("<>"):
        is_open = np.isinf(limits[:, side])
        for rows, end in ((is_open, arrow), (~is_open, "|")):
            if rows.any():
                cap = {"marker": end, "color": style["color"], "markersize": 6}
                ax.plot(drawn[rows, side], y[rows], linestyle="none", **cap)
    ax.plot(frame["estimate"].to_numpy(), y, linestyle="none", zorder=3, **style)


def _legend(names: list[str]) -> list[tuple[str, Line2D]]:
    key = canvas.colour(0) if len(names) == 1 else "0.25"
    entries = [
        (name, _style(canvas.colour(i), canvas.marker(i), bold=True))
        for i, name in enumerate(names)
        if len(names) > 1
    ]
    entries += [
        ("excludes zero", _style(key, "o", bold=True)),
        ("includes zero", _style(key, "o", bold=False)),
    ]
    return [(name, Line2D([], [], **style)) for name, style in entries]
