"""Placing groups in a plot: a panel for each, or all on one set of axes."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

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
    blanks: Mapping[int, str] = field(default_factory=dict)
    """The groups with nothing to draw, and what their panels say instead."""
    caution: str = ""

    def draw(
        self,
        draw_group: Callable[[Axes, int, int], None],
        xlabel: str,
        ylabel: str,
        *,
        shared: tuple[bool, bool] = (False, False),
        start: float | None = None,
        marked: bool = False,
    ) -> Figure:
        """Call `draw_group(axes, group, series)` for each, and label the whole.

        Panels have `shared` x and y axes, and the x axis may have a set `start`.
        """
        if self.overlaid:
            axes = [self._overlay(draw_group, marked)]
            drawing.label_axes(axes[0], xlabel, ylabel)
        else:
            axes = self._grid(draw_group, shared)
            figure, text = axes[0].figure, {"fontsize": "medium", **drawing.PLAIN}
            figure.supxlabel(drawing.wrapped(xlabel, 66), **text)
            figure.supylabel(drawing.wrapped(ylabel, 34), **text)
            if self.caution:
                figure.suptitle(drawing.wrapped(self.caution, 66), **drawing.CAUTION)
        for ax in axes if start is not None else []:
            ax.set_xlim(left=start)
        return drawing.figure_of(axes[0])

    def noting(self, remarks: Mapping[int, str]) -> "Layout":
        """Add a remark in brackets to the names of some groups."""
        panels = list(self.panels)
        for i, remark in remarks.items():
            label, title, place = panels[i]
            panels[i] = Panel(f"{label} ({remark})", f"{title} ({remark})", place)
        return replace(self, panels=panels)

    def _overlay(
        self, draw_group: Callable[[Axes, int, int], None], marked: bool
    ) -> Axes:
        ax = self.ax or drawing.new_axes(6.8, 4.2 + 0.06 * len(self.panels))
        keys = []
        for i, panel in enumerate(self.panels):
            style = drawing.line(i) | ({"marker": drawing.marker(i)} if marked else {})
            if i in self.blanks:
                style = {"linestyle": "none"}
            else:
                draw_group(ax, i, i)
            keys.append((panel.label, Line2D([], [], **style)))
        drawing.legend_above(ax, keys, self.caution)
        return ax

    def _grid(
        self, draw_group: Callable[[Axes, int, int], None], shared: tuple[bool, bool]
    ) -> list[Axes]:
        places = self._places()
        rows, columns = (max(each) + 1 for each in zip(*places, strict=True))
        titles = [drawing.wrapped(panel.title, 28) for panel in self.panels]
        height = 2.3 + 0.17 * max(title.count("\n") for title in titles)
        size = (max(5.8, 2.9 * columns + 0.4), height * rows + 0.9)
        figure = drawing.new_figure(*size)
        first: Axes | None = None
        for i, (title, (row, column)) in enumerate(zip(titles, places, strict=True)):
            x, y = (first if each and i not in self.blanks else None for each in shared)
            ax = figure.add_subplot(
                rows, columns, row * columns + column + 1, sharex=x, sharey=y
            )
            ax.set_title(title, fontsize="medium", **drawing.PLAIN)
            if i in self.blanks:
                ax.set(xticks=[], yticks=[])
                ax.text(0.5, 0.5, self.blanks[i], ha="center", transform=ax.transAxes)
                continue
            first = first or ax
            for name, scale in (("x", ax.get_xscale()), ("y", ax.get_yscale())):
                if scale == "linear":
                    _thin_ticks(ax, name)
            draw_group(ax, i, 0)
        return figure.axes

    def _places(self) -> list[tuple[int, ...]]:
        count, places = len(self.panels), [x.place for x in self.panels if x.place]
        if places:
            rows, columns = (max(each) + 1 for each in zip(*places, strict=True))
            # Nested factors would leave most of their grid empty.
            if rows * columns <= 2 * count and min(rows, columns) <= _WIDEST_GRID:
                return places if columns <= _WIDEST_GRID else [x[::-1] for x in places]
        columns = count if count <= 3 else math.ceil(math.sqrt(count))
        return [divmod(i, columns) for i in range(count)]


def _thin_ticks(ax: Axes, axis: Any) -> None:
    ax.locator_params(axis, nbins=4)
    ax.ticklabel_format(axis=axis, scilimits=(-4, 5))
