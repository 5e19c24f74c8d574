"""The forest plot: one row of intervals for each pair or group."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from expcensor._types import Floats
from expcensor.report import canvas
from expcensor.samples.messages import label_text


def forest_plot(
    series: Mapping[str, pd.DataFrame], xlabel: str, ax: Axes | None, caution: str = ""
) -> Figure:
    """Draw frames of estimate, lower and upper that share one index.

    Frames with a `reject` column are differences, and get a zero line.
    """
    frames = list(series.values())
    differences = "reject" in frames[0]
    labels = [label_text(label) for label in frames[0].index]
    ax = canvas.row_axes(labels, ax, 0.9 * len(frames), len(frames))
    ends = _view_limits(frames, differences)
    for i, frame in enumerate(frames):
        y = canvas.dodged(len(frame), i, len(frames))
        bold = frame["reject"].to_numpy() if differences else np.ones(len(frame), bool)
        for is_bold in set(bold):
            rows = bold == is_bold
            style = _style(canvas.colour(i), canvas.marker(i), is_bold)
            _draw_intervals(ax, frame[rows], y[rows], ends, style)
    ax.set_xlim(*ends)
    canvas.label_axes(ax, xlabel)
    if differences:
        ax.axvline(0, color="0.35", linewidth=0.8, linestyle="--", zorder=1)
        canvas.legend_above(ax, _legend(list(series)), caution)
    return canvas.figure_of(ax)


def _style(colour: str, marker: str, bold: bool) -> dict[str, Any]:
    return {
        "color": colour,
        "marker": marker,
        "markersize": 5.5,
        "markerfacecolor": colour if bold else "white",
        "linewidth": 2.2 if bold else 1.0,
    }


def _view_limits(frames: list[pd.DataFrame], with_zero: bool) -> tuple[float, float]:
    values = np.concatenate(
        [f[["estimate", "lower", "upper"]].to_numpy() for f in frames]
    )
    shown = np.append(values[np.isfinite(values)], [0.0] * with_zero)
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
