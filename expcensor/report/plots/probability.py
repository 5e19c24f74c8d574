"""Probability plots: the failures on paper that makes the fitted law a line."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import Locator, NullLocator

from expcensor._types import Floats
from expcensor.report.plots import drawing
from expcensor.report.plots.panel_grid import Layout
from expcensor.report.plots.panels import MOST_POINTS, FittedGroup, with_failures

# Each list suits a wider range than the one before.
_PERCENTS = (
    [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 50, 70, 90, 99],
    [0.001, 0.01, 0.1, 1, 10, 50, 90, 99.9],
    [1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 0.01, 1, 50, 99.9],
)
_MOST_TICKS = 10


def linear_plot(groups: Sequence[FittedGroup], response: str, layout: Layout) -> Figure:
    def draw(ax: Axes, i: int, series: int) -> None:
        ranks, times = groups[i].table.spread_ranks(MOST_POINTS)
        hazards = groups[i].table.expected(ranks)
        ends = np.array([0, 1.04 * hazards[-1]])
        _draw(ax, series, (hazards, times), (ends, groups[i].lifetimes.time_at(ends)))

    label = "Expected standard exponential value"
    return with_failures(groups, layout).draw(draw, label, response, marked=True)


def logarithmic_plot(
    groups: Sequence[FittedGroup], response: str, layout: Layout
) -> Figure:
    """Draw on Weibull paper, where groups of one shape have parallel lines."""

    def draw(ax: Axes, i: int, series: int) -> None:
        ranks, times = groups[i].table.spread_ranks(MOST_POINTS)
        hazards = np.exp(groups[i].table.expected_logs(ranks))
        ends = hazards[[0, -1]] * [0.7, 1.4]
        ax.set(xscale="log", yscale="log")
        _draw(ax, series, (times, hazards), (groups[i].lifetimes.time_at(ends), ends))
        ax.grid(True, color=drawing.ink(0.15), linewidth=0.5)

    # Slopes compare only on common axes.
    figure = with_failures(groups, layout).draw(
        draw, response, "Percent failed", shared=(True, True), marked=True
    )
    for ax in [layout.ax] if layout.ax else figure.axes:
        if ax.lines:
            drawing.plain_log_ticks(ax.xaxis, few=not layout.overlaid)
            ax.yaxis.set_major_locator(_PercentLocator())
            ax.yaxis.set_minor_locator(NullLocator())
            ax.yaxis.set_major_formatter(_percent_failed)
    return figure


def _percent_failed(hazard: float, _: float) -> str:
    return f"{-100 * np.expm1(-hazard):.4g}"


def _draw(
    ax: Axes, series: int, points: tuple[Floats, Floats], line: tuple[Floats, Floats]
) -> None:
    style = drawing.line(series)
    ax.plot(*points, drawing.marker(series), color=style["color"], markersize=3.5)
    ax.plot(*line, linewidth=1, **style)


class _PercentLocator(Locator):
    """Ticks an axis of cumulative hazards at round percentages failed."""

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        low, high = self.axis.get_view_interval()
        for percents in _PERCENTS:
            hazards = -np.log1p(-np.array(percents) / 100)
            shown = hazards[(low <= hazards) & (hazards <= high)]
            if len(shown) <= _MOST_TICKS and low > hazards[0] / 10:
                break
        return shown.tolist()
