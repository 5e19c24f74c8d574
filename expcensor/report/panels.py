"""Plots of each group's data against its fitted law."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy import stats

from expcensor._types import Floats
from expcensor.inference.life_table import LifeTable
from expcensor.report import canvas

_MOST_POINTS = 2000


@dataclass(frozen=True)
class FittedGroup:
    label: str
    table: LifeTable
    location: float
    scale: float

    def time_grid(self) -> Floats:
        start, end = min(self.location, self.table.times[0]), self.table.times[-1]
        grid = np.linspace(start - 0.08 * (end - start), end + 0.04 * (end - start), 80)
        # The curves have their corners at these two.
        return np.sort(np.append(grid, [self.location, self.table.times[0]]))


def probability_plot(
    groups: Sequence[FittedGroup], response: str, ax: Axes | None
) -> Figure:
    def draw(ax: Axes, i: int, series: int) -> None:
        group, colour = groups[i], canvas.colour(series)
        expected, times = group.table.order_statistics(_MOST_POINTS)
        ends = np.array([0, 1.04 * expected[-1]])
        ax.plot(expected, times, canvas.marker(series), color=colour, markersize=3.5)
        ax.plot(ends, group.location + group.scale * ends, color=colour, linewidth=1)

    return _panels(groups, draw, "Expected standard exponential value", response, ax)


def survival_plot(
    groups: Sequence[FittedGroup],
    bands: Sequence[tuple[Floats, ...]],
    response: str,
    band_name: str,
    ax: Axes | None,
) -> Figure:
    overlaid = ax is not None and len(groups) > 1

    def draw(ax: Axes, i: int, series: int) -> None:
        group, colour = groups[i], canvas.colour(series)
        times, lower, upper = bands[i]
        ax.fill_between(times, lower, upper, color=colour, alpha=0.18, linewidth=0)
        ax.plot(times, stats.expon.sf(times, group.location, group.scale), color=colour)
        steps = np.append(group.table.times[0], group.table.times)
        shown = np.linspace(0, len(steps) - 1, min(len(steps), _MOST_POINTS), dtype=int)
        ax.step(
            steps[shown],
            group.table.survival()[shown],
            where="post",
            color=colour if overlaid else "0.15",
            linewidth=0.9,
        )
        ax.set_ylim(-0.02, 1.02)

    key = f"{response}\nsteps: data; curve: fit; band: {band_name}"
    return _panels(groups, draw, key, "Survival", ax)


def histogram_plot(
    groups: Sequence[FittedGroup], response: str, ax: Axes | None
) -> Figure:
    def draw(ax: Axes, i: int, series: int) -> None:
        group, colour = groups[i], canvas.colour(series)
        bins = min(40, math.ceil(math.log2(group.table.failed.sum())) + 1)
        # Bars hold shares of all units, so that they match the density under censoring.
        mass, edges = np.histogram(
            group.table.times, bins, weights=-np.diff(group.table.survival())
        )
        widths = np.diff(edges)
        ax.bar(
            edges[:-1],
            mass / widths,
            widths,
            align="edge",
            color=colour,
            alpha=0.3,
            edgecolor="white",
        )
        times = np.linspace(group.location, edges[-1], 200)
        ax.plot(
            times, stats.expon.pdf(times, group.location, group.scale), color=colour
        )

    return _panels(groups, draw, response, "Density", ax)


def box_plot(groups: Sequence[FittedGroup], response: str, ax: Axes | None) -> Figure:
    ax, _ = canvas.row_axes(
        pd.Index([group.label for group in groups]), ax, lines_per_row=1.4
    )
    colour = canvas.colour(0)
    for y, group in enumerate(groups):
        (box,) = boxplot_stats(group.table.order_statistics(_MOST_POINTS)[1])
        ax.hlines(
            [y, y], [box["whislo"], box["q3"]], [box["q1"], box["whishi"]], colour
        )
        ax.barh(y, box["iqr"], 0.55, box["q1"], facecolor="none", edgecolor=colour)
        ax.vlines(box["med"], y - 0.275, y + 0.275, colour, linewidth=2)
        ax.plot(box["fliers"], np.full(len(box["fliers"]), y), ".", color=colour)
    ax.use_sticky_edges = False
    canvas.label_axes(ax, f"{response} (observed failures)")
    return canvas.figure_of(ax)


def _panels(
    groups: Sequence[FittedGroup],
    draw: Callable[[Axes, int, int], None],
    xlabel: str,
    ylabel: str,
    ax: Axes | None,
) -> Figure:
    """Give each group a panel of a new figure, or overlay them all on `ax`."""
    if ax is not None:
        for i in range(len(groups)):
            draw(ax, i, i)
        canvas.label_axes(ax, xlabel, ylabel)
        keys = [
            (group.label, Line2D([], [], color=canvas.colour(i)))
            for i, group in enumerate(groups)
        ]
        canvas.legend_above(ax, keys)
        return canvas.figure_of(ax)
    columns = len(groups) if len(groups) <= 3 else math.ceil(math.sqrt(len(groups)))
    rows = math.ceil(len(groups) / columns)
    titles = [canvas.wrapped(group.label, 28) for group in groups]
    height = 2.3 + 0.17 * max(title.count("\n") for title in titles)
    size = (max(5.8, 2.9 * columns + 0.4), height * rows + 0.9)
    figure = plt.figure(figsize=size, layout="constrained")
    for i, title in enumerate(titles):
        panel = figure.add_subplot(rows, columns, i + 1)
        draw(panel, i, 0)
        panel.set_title(title, fontsize="medium", **canvas.PLAIN)
        panel.locator_params(nbins=4)
        panel.ticklabel_format(scilimits=(-4, 5))
    figure.supxlabel(canvas.wrapped(xlabel, 66), fontsize="medium", **canvas.PLAIN)
    figure.supylabel(canvas.wrapped(ylabel, 34), fontsize="medium", **canvas.PLAIN)
    return figure
