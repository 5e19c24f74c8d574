"""The forest plot: one row of intervals for each pair or group."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from expcensor._types import Bools, Floats
from expcensor.inference.questions.question import Question
from expcensor.report.content.facts import BELOW_LIMIT
from expcensor.report.content.hypotheses import margin_text, verdicts
from expcensor.report.content.records import Forest
from expcensor.report.plots import drawing

_Text = TypeVar("_Text")


def forest_plot(series: Mapping[str, Forest], ax: Axes | None) -> Figure:
    """Draw named series of intervals whose rows are the same."""
    forests = list(series.values())
    frames = [forest.frame for forest in forests]
    questions = [forest.question for forest in forests if forest.question]
    log_scale = forests[0].log_scale
    ax, rows = drawing.row_axes(
        frames[0].index, ax, 0.9 * len(frames), len(frames), forests[0].breaks
    )
    if log_scale:
        ax.set_xscale("log")
    marks = [x for each in questions for x in (each.operation.neutral, *each.values)]
    ends, tips = _view_limits(frames, marks, log_scale)
    for i, frame in enumerate(frames):
        y = drawing.dodged(rows, i, len(frames))
        bold = frame["reject"].to_numpy() if questions else np.ones(len(frame), bool)
        for is_bold in set(bold):
            marked = bold == is_bold
            style = _style(ax, drawing.colour(i), drawing.marker(i), is_bold)
            _draw_intervals(ax, frame[marked], y[marked], tips, log_scale, style)
    ax.set_xlim(*ends)
    if log_scale:
        drawing.plain_log_ticks(ax.xaxis)
    kind = "Ratio" if log_scale else "Difference"
    quantity = _shared({forest.quantity for forest in forests}, kind)
    level = _shared({forest.level for forest in forests}, "simultaneous intervals")
    drawing.label_axes(ax, f"{quantity}\n{level}", forests[0].rows_name)
    entries = []
    if questions:
        entries = _legend(ax, list(series), questions) + _draw_nulls(ax, questions)
    if "beside" in frames[0]:
        beside = ax.secondary_yaxis("right")
        size = ax.get_yticklabels()[0].get_fontsize()
        beside.set_yticks(rows, frames[0]["beside"], size=size, **drawing.PLAIN)
        beside.tick_params(length=0)
    caution = max(forest.caution for forest in forests)
    if entries:
        drawing.legend_above(ax, entries, caution)
    else:
        drawing.caution_above(ax, caution)
    return drawing.figure_of(ax)


def without_unmeasured(frame: pd.DataFrame) -> pd.DataFrame:
    """Move an estimate that lies somewhere below a limit to the axis's open end."""
    unknown = frame["remark"] == BELOW_LIMIT
    return frame.assign(estimate=frame["estimate"].mask(unknown, -np.inf))


def _draw_nulls(ax: Axes, questions: list[Question]) -> list[tuple[str, Artist]]:
    """Mark no difference and each margin, and return the margins' legend entries."""
    line: dict[str, Any] = {"color": drawing.ink(0.65), "linewidth": 0.8, "zorder": 1}
    margins = {each.values: margin_text(each) for each in questions if each.has_margin}
    ax.axvline(
        questions[0].operation.neutral, linestyle=":" if margins else "--", **line
    )
    entries: list[tuple[str, Artist]] = []
    for values, text in margins.items():
        edges = [ax.axvline(value, linestyle="--", **line) for value in values]
        if len(values) == 1:
            entries.append((f"margin {text}", edges[0]))
        else:
            band = ax.axvspan(*values, color=drawing.ink(0.12), zorder=0, linewidth=0)
            entries.append((f"margins {text}", band))
    return entries


def _shared(texts: set[_Text], otherwise: _Text) -> _Text:
    return texts.pop() if len(texts) == 1 else otherwise


def _style(ax: Axes, colour: Any, marker: str, bold: bool) -> dict[str, Any]:
    return {
        "color": colour,
        "marker": marker,
        "markersize": 5.5,
        # Left to itself, the edge would fade with a transparent face.
        "markeredgecolor": colour,
        "markerfacecolor": colour if bold else ax.get_facecolor(),
        "linewidth": 2.2 if bold else 1.0,
    }


def _is_open(limits: Floats, log_scale: bool) -> Bools:
    return ~np.isfinite(limits) | (log_scale & (limits <= 0))


def _view_limits(
    frames: list[pd.DataFrame], marks: list[float], log_scale: bool
) -> tuple[Floats, Floats]:
    """Return the ends of the axis, and just inside them the arrows' tips."""
    values = np.concatenate([f[["estimate", "lower", "upper"]] for f in frames])
    is_open = _is_open(values, log_scale)
    shown = np.append(values[~is_open], marks)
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
    estimates = frame["estimate"].to_numpy()
    known = ~_is_open(estimates, log_scale)
    ax.plot(estimates[known], y[known], linestyle="none", zorder=3, **style)
    for row in np.flatnonzero(frame["remark"]) if "remark" in frame else ():
        _remark(
            ax, frame["remark"].iloc[row], estimates[row], y[row], tips, style["color"]
        )


def _remark(
    ax: Axes, text: str, estimate: float, y: float, tips: Floats, colour: Any
) -> None:
    """Say, at the end where its marker would be, that a group has only one bound."""
    at_left = estimate <= 0
    ax.annotate(
        text,
        (tips[0 if at_left else 1], y),
        (7 if at_left else -7, 1.5),
        textcoords="offset points",
        ha="left" if at_left else "right",
        va="bottom",
        size="x-small",
        color=colour,
    )


def _legend(
    ax: Axes, names: list[str], questions: list[Question]
) -> list[tuple[str, Artist]]:
    key = drawing.colour(0) if len(names) == 1 else drawing.ink()
    entries = [
        (name, _style(ax, drawing.colour(i), drawing.marker(i), bold=True))
        for i, name in enumerate(names)
        if len(names) > 1
    ]
    shown, not_shown = _shared(
        set(map(verdicts, questions)), ("rejected", "not rejected")
    )
    entries += [
        (shown, _style(ax, key, "o", bold=True)),
        (not_shown, _style(ax, key, "o", bold=False)),
    ]
    return [(name, Line2D([], [], **style)) for name, style in entries]
