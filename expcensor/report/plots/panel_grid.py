"""Placing groups in a plot: a panel for each, or all on one set of axes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from expcensor.report.plots import drawing

_WIDEST_GRID = 8


class Panel(NamedTuple):
    label: str
    title: str
    place: tuple[int, ...] | None = None
    """Its row and column, in a design of two factors."""


@dataclass(frozen=True)
class Layout:
    panels: Sequence[Panel]
    ax: Axes | None
    overlaid: bool

    def draw(
        self,
        draw_group: Callable[[Axes, int, int], None],
        xlabel: str,
        ylabel: str,
        *,
        shared: bool = False,
        marked: bool = False,
    ) -> Figure:
        """Call `draw_group(axes, group, series)` for each, and label the whole."""
        if not self.overlaid:
            return self._grid(draw_group, xlabel, ylabel, shared)
        ax = self.ax or drawing.new_axes(6.8, 4.2 + 0.06 * len(self.panels))
        keys = []
        for i, panel in enumerate(self.panels):
            draw_group(ax, i, i)
            style: dict[str, Any] = {"marker": drawing.marker(i)} if marked else {}
            keys.append((panel.label, Line2D([], [], **drawing.line(i), **style)))
        drawing.label_axes(ax, xlabel, ylabel)
        drawing.legend_above(ax, keys)
        return drawing.figure_of(ax)

    def _grid(
        self,
        draw_group: Callable[[Axes, int, int], None],
        xlabel: str,
        ylabel: str,
        shared: bool,
    ) -> Figure:
        places = self._places()
        rows, columns = (max(each) + 1 for each in zip(*places, strict=True))
        titles = [drawing.wrapped(panel.title, 28) for panel in self.panels]
        height = 2.3 + 0.17 * max(title.count("\n") for title in titles)
        size = (max(5.8, 2.9 * columns + 0.4), height * rows + 0.9)
        figure = plt.figure(figsize=size, layout="constrained")
        for i, (title, (row, column)) in enumerate(zip(titles, places, strict=True)):
            first = figure.axes[0] if shared and i else None
            number = row * columns + column + 1
            ax = figure.add_subplot(rows, columns, number, sharex=first, sharey=first)
            draw_group(ax, i, 0)
            ax.set_title(title, fontsize="medium", **drawing.PLAIN)
            ax.locator_params(nbins=4)
            ax.ticklabel_format(scilimits=(-4, 5))
        figure.supxlabel(
            drawing.wrapped(xlabel, 66), fontsize="medium", **drawing.PLAIN
        )
        figure.supylabel(
            drawing.wrapped(ylabel, 34), fontsize="medium", **drawing.PLAIN
        )
        return figure

    def _places(self) -> list[tuple[int, ...]]:
        count, places = len(self.panels), [x.place for x in self.panels if x.place]
        if places:
            rows, columns = (max(each) + 1 for each in zip(*places, strict=True))
            # Nested factors would leave most of their grid empty.
            if rows * columns <= 2 * count and min(rows, columns) <= _WIDEST_GRID:
                return places if columns <= _WIDEST_GRID else [x[::-1] for x in places]
        columns = count if count <= 3 else math.ceil(math.sqrt(count))
        return [divmod(i, columns) for i in range(count)]
