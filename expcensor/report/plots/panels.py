"""Plots of each group's data against its fitted law."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.figure import Figure

from expcensor._types import Floats
from expcensor.inference.life_table import LifeTable
from expcensor.report.content.facts import spans_decades
from expcensor.report.plots import drawing
from expcensor.report.plots.panel_grid import Layout

_MOST_POINTS = 2000
# More bands or bars than this, overlaid, hide each other.
_MOST_SHADED = 4


@dataclass(frozen=True)
class FittedGroup:
    table: LifeTable
    distribution: Any

    @property
    def location(self) -> float:
        return self.distribution.support()[0]

    def time_grid(self) -> Floats:
        start, end = min(self.location, self.table.times[0]), self.table.times[-1]
        span = end - start or self.distribution.std()
        grid = np.linspace(start - 0.08 * span, end + 0.04 * span, 80)
        # The curves have their corners at these two.
        return np.sort(np.append(grid, [self.location, self.table.times[0]]))


def probability_plot(
    groups: Sequence[FittedGroup], response: str, layout: Layout
) -> Figure:
    def draw(ax: Axes, i: int, series: int) -> None:
        group, line = groups[i], drawing.line(series)
        expected, times = group.table.order_statistics(_MOST_POINTS)
        ends = np.array([0, 1.04 * expected[-1]])
        ax.plot(
            expected, times, drawing.marker(series), color=line["color"], markersize=3.5
        )
        ax.plot(ends, group.distribution.isf(np.exp(-ends)), linewidth=1, **line)

    return layout.draw(
        draw, "Expected standard exponential value", response, marked=True
    )


def survival_plot(
    groups: Sequence[FittedGroup],
    bands: Sequence[tuple[Floats, ...]],
    response: str,
    band_name: str,
    layout: Layout,
) -> Figure:
    together = len(groups) if layout.overlaid else 1

    def draw(ax: Axes, i: int, series: int) -> None:
        group, line, (times, lower, upper) = groups[i], drawing.line(series), bands[i]
        if together <= _MOST_SHADED:
            ax.fill_between(times, lower, upper, color=line["color"], alpha=0.22, lw=0)
        ax.plot(times, group.distribution.sf(times), **line)
        steps = np.append(group.table.times[0], group.table.times)
        shown = np.linspace(0, len(steps) - 1, min(len(steps), _MOST_POINTS), dtype=int)
        style = line if together > 1 else {"color": drawing.ink()}
        ax.step(
            steps[shown], group.table.survival()[shown], where="post", lw=0.8, **style
        )
        ax.set_ylim(-0.02, 1.02)

    label, shared = _time_axis(groups, response, layout)
    key = "steps: data; curve: fit"
    if together <= _MOST_SHADED:
        key += f"; band: {band_name}"
    return layout.draw(draw, f"{label}\n{key}", "Survival", shared=shared)


def histogram_plot(
    groups: Sequence[FittedGroup], response: str, layout: Layout
) -> Figure:
    def draw(ax: Axes, i: int, series: int) -> None:
        group, line, times = groups[i], drawing.line(series), groups[i].table.times
        bins = min(40, math.ceil(math.log2(group.table.failed.sum())) + 1)
        ends = None if len(times) > 1 else (group.location, group.time_grid()[-1])
        # Bars hold shares of all units, so that they match the density under censoring.
        mass, edges = np.histogram(
            times, bins, ends, weights=-np.diff(group.table.survival())
        )
        widths = np.diff(edges)
        if layout.overlaid and len(groups) > _MOST_SHADED:
            ax.stairs(mass / widths, edges, linewidth=0.7, **line)
        else:
            bars = {
                "color": line["color"],
                "alpha": 0.35,
                "edgecolor": ax.get_facecolor(),
            }
            ax.bar(edges[:-1], mass / widths, widths, align="edge", **bars)
        times = np.linspace(group.location, edges[-1], 200)
        ax.plot(times, group.distribution.pdf(times), **line)

    label, shared = _time_axis(groups, response, layout)
    return layout.draw(draw, label, "Density", shared=shared)


def box_plot(groups: Sequence[FittedGroup], response: str, layout: Layout) -> Figure:
    labels = pd.Index([panel.label for panel in layout.panels])
    ax, rows = drawing.row_axes(labels, layout.ax, lines_per_row=1.4)
    colour = drawing.colour(0)
    for y, group in zip(rows, groups, strict=True):
        (box,) = boxplot_stats(group.table.order_statistics(_MOST_POINTS)[1])
        ax.hlines(
            [y, y], [box["whislo"], box["q3"]], [box["q1"], box["whishi"]], colour
        )
        ax.barh(y, box["iqr"], 0.55, box["q1"], facecolor="none", edgecolor=colour)
        ax.vlines(box["med"], y - 0.275, y + 0.275, colour, linewidth=2)
        ax.plot(box["fliers"], np.full(len(box["fliers"]), y), ".", color=colour)
    ax.use_sticky_edges = False
    drawing.label_axes(ax, f"{response} (observed failures)")
    return drawing.figure_of(ax)


def _time_axis(
    groups: Sequence[FittedGroup], response: str, layout: Layout
) -> tuple[str, bool]:
    """Return its label, and whether the panels share it."""
    first, last = np.array([group.table.times[[0, -1]] for group in groups]).T
    if layout.overlaid or not spans_decades(last - min(0, first.min())):
        return response, True
    return f"{response} (each panel on its own scale)", False
