"""Plots of each group's data against its fitted law."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.figure import Figure

from expcensor._types import Bools, Floats, Ints
from expcensor.distributions import Lifetimes
from expcensor.inference.failure_ranks import FailureRanks
from expcensor.inference.turnbull import TurnbullCurve
from expcensor.report.plots import drawing
from expcensor.report.plots.panel_grid import Layout

MOST_POINTS = 2000
# More bands or bars than this, overlaid, hide each other.
_MOST_SHADED = 4
# A panel that fills less than this share of a common axis is hard to read.
_LEAST_FILLED = 0.2
# A log axis starts this many times below the lowest value or limit.
_ROOM_BELOW = 2


@dataclass(frozen=True)
class FittedGroup:
    table: FailureRanks
    curve: TurnbullCurve | None
    """The data's own, where some of a test's failures are known only within bounds."""
    fitted: Lifetimes | None
    """The fitted distribution, if the fit has one."""
    ends: Floats
    """Every time at which a unit was seen, in rising order."""
    n: int
    remark: str
    """Why it has only one bound, if so."""
    origin: float | None
    """Where the time axis starts, if the model says that no life is shorter."""
    has_ages: bool
    """Whether the test's values are known to be times to failure."""
    band: Callable[[Floats], tuple[Floats, Floats]] | None
    """From times to the pointwise limits of survival."""

    @property
    def lifetimes(self) -> Lifetimes:
        assert self.fitted is not None
        return self.fitted

    @property
    def start(self) -> float:
        """Where the fitted law begins."""
        return 0 if self.fitted is None else self.fitted.location

    @property
    def span(self) -> tuple[float, float]:
        return self.ends[0], self.ends[-1]

    def time_grid(self, *, log_scale: bool = False) -> Floats:
        first, end = self.span
        if self.fitted is None:
            # The band is flat between the ends, and steps just before or after each.
            sides = np.outer(
                self.ends[spread(len(self.ends))], 1 + np.array([-1e-9, 0, 1e-9])
            )
            return np.append(0, sides.ravel()[:-1])
        if log_scale:
            return np.geomspace(first / _ROOM_BELOW, end, 80)
        start = min(self.start, first)
        span = end - start
        margin = 0.08 * span if self.origin is None else 0
        grid = np.linspace(start - margin, end + 0.04 * span, 80)
        # The curves have their corners at these two.
        return np.sort(np.append(grid, [self.start, first]))


def shows_bands(groups: Sequence[FittedGroup], layout: Layout) -> bool:
    crowded = layout.overlaid and len(groups) > _MOST_SHADED
    return groups[0].band is not None and not crowded


def survival_plot(
    groups: Sequence[FittedGroup],
    response: str,
    band_name: str,
    layout: Layout,
    *,
    log_scale: bool,
) -> Figure:
    banded, together = shows_bands(groups, layout), layout.overlaid and len(groups) > 1
    modelled, drawn = groups[0].fitted is not None, set()

    def draw(ax: Axes, i: int, series: int) -> None:
        group, line = groups[i], drawing.line(series)
        times = group.time_grid(log_scale=log_scale)
        if banded and group.band:
            ax.fill_between(
                times, *group.band(times), color=line["color"], alpha=0.22, lw=0
            )
        style = line if together or not modelled else {"color": drawing.ink()}
        if modelled:
            ax.plot(times, group.lifetimes.sf(times), **line)
        style = {"lw": 0.8 if modelled else 1.5, **style}
        if group.curve is None:
            _draw_steps(ax, group, style)
        else:
            _draw_turnbull(ax, group, group.curve, style)
        ax.set_ylim(-0.02, 1.04)
        drawn.add(ax)

    spans = [group.time_grid()[[0, -1]] for group in groups]
    shared = log_scale or _readable_together(spans)
    key = "steps: data"
    if any(x.curve and _unseen(x.curve).any() for x in groups):
        key += ", somewhere within each box"
    if modelled:
        key += "; curve: fit"
    if groups[0].curve is None and any(len(group.table.exits) for group in groups):
        key += f"; |: {'suspended' if groups[0].has_ages else 'above a limit'}"
    if banded:
        key += f"\nband: {band_name}"
    label = f"{_time_label(response, shared, layout)}\n{key}"
    start = (
        min(x.span[0] for x in groups) / _ROOM_BELOW if log_scale else groups[0].origin
    )
    figure = layout.noting(_remarks(groups)).draw(
        draw,
        label,
        "Survival" if groups[0].has_ages else "Share above",
        shared=(shared, True),
        start=start,
    )
    for ax in drawn if log_scale else ():
        ax.set_xscale("log")
        ax.set_xlim(start, 1.2 * max(group.span[1] for group in groups))
        drawing.plain_log_ticks(ax.xaxis, few=not layout.overlaid)
    return figure


def _unseen(curve: TurnbullCurve) -> Bools:
    """Mark the spans in which the curve falls unseen, which are drawn as boxes."""
    return (curve.lower < curve.upper) & np.isfinite(curve.upper)


def _draw_turnbull(
    ax: Axes, group: FittedGroup, curve: TurnbullCurve, style: dict[str, Any]
) -> None:
    """Draw the curve where it is known, and a box wherever it falls unseen."""
    kept = np.flatnonzero(np.isfinite(curve.upper))
    kept = kept[spread(len(kept))]
    lower, upper = np.maximum(curve.lower[kept], group.start), curve.upper[kept]
    before, after = 1 - curve.before[kept], 1 - curve.failed[kept]
    unseen = _unseen(curve)[kept]
    times = np.column_stack([lower, np.where(unseen, np.nan, lower), upper]).ravel()
    heights = np.column_stack([before, before, after]).ravel()
    last = curve.lower[-1] if np.isinf(curve.upper[-1]) else upper[-1]
    ax.plot(
        np.r_[group.start, times, last],
        np.r_[1, heights, np.r_[1, after][-1]],
        **style,
    )
    boxes = {
        "fill": False,
        "edgecolor": style["color"],
        "linestyle": ":",
        "linewidth": 0.8,
    }
    sizes = (before - after)[unseen], (upper - lower)[unseen]
    ax.bar(lower[unseen], *sizes, after[unseen], align="edge", **boxes)
    ax.use_sticky_edges = False


def _draw_steps(ax: Axes, group: FittedGroup, style: dict[str, Any]) -> None:
    """Draw the Kaplan-Meier curve to the last unit's time, and mark suspensions."""
    table, survival = group.table, group.table.survival()
    # Before the first failure seen, unseen ones leave the curve unknown.
    start = table.times[0] if table.n_left else min(group.start, group.span[0])
    steps = np.r_[start, table.times, group.span[1]]
    heights = np.append(survival, survival[-1])
    shown = spread(len(steps))
    ax.step(steps[shown], heights[shown], where="post", **style)
    exits = table.exits[spread(len(table.exits))]
    marks = survival[np.searchsorted(table.times, exits, "right")]
    ax.plot(exits, marks, "|", color=style["color"], markersize=8)


def histogram_plot(
    groups: Sequence[FittedGroup], response: str, layout: Layout
) -> Figure:
    bars = {i: _bars(group) for i, group in enumerate(groups) if len(group.table.times)}

    def draw(ax: Axes, i: int, series: int) -> None:
        group, line, (heights, edges) = groups[i], drawing.line(series), bars[i]
        if layout.overlaid and len(groups) > _MOST_SHADED:
            ax.stairs(heights, edges, linewidth=0.7, **line)
        else:
            style = {
                "color": line["color"],
                "alpha": 0.35,
                "edgecolor": ax.get_facecolor(),
            }
            ax.bar(edges[:-1], heights, np.diff(edges), align="edge", **style)
        times = np.linspace(group.start, edges[-1], 200)
        times[0] += (times[1] - times[0]) / 1000
        density = group.lifetimes.pdf(times)
        # A density that is infinite at 0 would flatten the bars.
        ceiling = 2 * heights.max() if density[0] > 1.5 * density[1] else np.inf
        ax.plot(times, np.where(density < ceiling, density, np.nan), **line)

    spans = [
        (min(groups[i].start, edges[0]), edges[-1]) for i, (_, edges) in bars.items()
    ]
    across = _readable_together(spans)
    upwards = across and _readable_together([(0, x.max()) for x, _ in bars.values()])
    return with_failures(groups, layout).draw(
        draw,
        _time_label(response, across, layout),
        "Density",
        shared=(across, upwards),
        start=groups[0].origin,
    )


def _bars(group: FittedGroup) -> tuple[Floats, Floats]:
    """Return heights and edges, of shares of all units so as to match the density."""
    table = group.table
    bins = min(40, math.ceil(math.log2(table.failed.sum())) + 1)
    ends = None if len(table.times) > 1 else (group.start, group.time_grid()[-1])
    mass, edges = np.histogram(
        table.times, bins, ends, weights=-np.diff(table.survival())
    )
    return mass / np.diff(edges), edges


def box_plot(groups: Sequence[FittedGroup], response: str, layout: Layout) -> Figure:
    labels = pd.Index([panel.label for panel in layout.panels])
    ax, rows = drawing.row_axes(labels, layout.ax, lines_per_row=2)
    for y, group in zip(rows, groups, strict=True):
        if len(group.table.times):
            _draw_box(ax, y, group.table)
        _draw_censored(ax, y, group.table)
    ax.use_sticky_edges = False
    if groups[0].origin is not None:
        ax.set_xlim(left=groups[0].origin)
    key = f"boxes: {'failures' if groups[0].has_ages else 'measured values'} only"
    if any(group.table.n_left or len(group.table.exits) for group in groups):
        key += "\ntriangles: censored units, sized by share"
        beside = ax.secondary_yaxis("right")
        beside.set_yticks(rows, list(map(_fates, groups)), size="small")
        beside.tick_params(length=0)
    drawing.label_axes(ax, f"{response}\n{key}")
    drawing.caution_above(ax, layout.caution)
    return drawing.figure_of(ax)


def _draw_box(ax: Axes, y: float, table: FailureRanks) -> None:
    (box,) = boxplot_stats(table.spread_ranks(MOST_POINTS)[1])
    colour = drawing.colour(0)
    ax.hlines([y, y], [box["whislo"], box["q3"]], [box["q1"], box["whishi"]], colour)
    ax.barh(y, box["iqr"], 0.55, box["q1"], facecolor="none", edgecolor=colour)
    ax.vlines(box["med"], y - 0.275, y + 0.275, colour, linewidth=2)
    ax.plot(box["fliers"], np.full(len(box["fliers"]), y), ".", color=colour)


def _draw_censored(ax: Axes, y: float, table: FailureRanks) -> None:
    """Point from each censored unit's time to where its life must lie."""
    n = table.n_left + table.failed.sum() + table.leaving.sum()
    shown = spread(len(table.exits))
    ends = [(table.exits[shown], table.leaving[shown], ">")]
    if table.n_left:
        ends.append((table.times[:1], np.array([table.n_left]), "<"))
    for times, counts, marker in ends:
        area = 12 + 330 * counts / n
        ax.scatter(
            times,
            np.full(len(times), y),
            area,
            drawing.colour(1),
            marker=marker,
            lw=0,
            zorder=3,
        )


def _fates(group: FittedGroup) -> str:
    table, fates = group.table, ("below", "measured", "above")
    fates = ("failed unseen", "failed", "survived") if group.has_ages else fates
    counts = table.n_left, table.failed.sum(), table.leaving.sum()
    return ", ".join(
        f"{n:,} {fate}"
        for fate, n in zip(fates, counts, strict=True)
        if n or fate == fates[1]
    )


def _remarks(groups: Sequence[FittedGroup]) -> dict[int, str]:
    return {i: group.remark for i, group in enumerate(groups) if group.remark}


def with_failures(groups: Sequence[FittedGroup], layout: Layout) -> Layout:
    """Put words in place of the groups that have no failure to draw."""
    above = "survived" if groups[0].has_ages else "above their limits"
    blanks = {
        i: f"all {group.n:,} units "
        + (above if np.isinf(group.lifetimes.scale) else "below their limits")
        for i, group in enumerate(groups)
        if group.remark
    }
    return replace(layout.noting(_remarks(groups)), blanks=blanks)


def spread(count: int) -> Ints:
    return np.linspace(0, count - 1, min(count, MOST_POINTS), dtype=int)


def _readable_together(spans: Sequence[Any]) -> bool:
    """Whether each (low, high) would fill enough of an axis that holds them all."""
    if not spans:
        return True
    low, high = np.transpose(spans)
    return bool((high - low).min() >= _LEAST_FILLED * (high.max() - low.min()))


def _time_label(response: str, shared: bool, layout: Layout) -> str:
    if shared or layout.overlaid:
        return response
    return f"{response} (each panel on its own scale)"
