"""Probability plots: the data on paper that makes the fitted distribution a line.

The data coordinates are times and probabilities of failure, for every model.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import Locator, NullLocator
from scipy import special

from expcensor._types import Bools, Floats
from expcensor.distributions import Distribution, Lifetimes
from expcensor.report.content.digits import rounded
from expcensor.report.plots import drawing
from expcensor.report.plots.panel_grid import Layout
from expcensor.report.plots.panels import (
    MOST_POINTS,
    FittedGroup,
    shows_bands,
    spread,
    with_failures,
)

# The roundest come first, and take a place before any that would crowd them.
_PERCENTS = [
    50,
    10,
    90,
    1,
    99,
    0.1,
    99.9,
    5,
    95,
    20,
    80,
    30,
    70,
    40,
    60,
    2,
    0.5,
    0.2,
    98,
]
_PERCENTS += [10.0**-power for power in range(2, 15)] + [99.99, 99.999, 0.05, 0.02]
_LEAST, _MOST = 1e-300, 1 - 1e-15
_SCORES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(9)
_MOST_LISTED = 6


def probability_plot(
    groups: Sequence[FittedGroup],
    response: str,
    band_name: str,
    model: str,
    layout: Layout,
) -> Figure:
    distribution, banded = groups[0].lifetimes.distribution, shows_bands(groups, layout)
    layout, drawn = with_failures(groups, layout), []
    points = {i: _points(x) for i, x in enumerate(groups) if i not in layout.blanks}
    low, high = _shown_range(distribution, [shares for _, shares, _ in points.values()])

    def draw(ax: Axes, i: int, series: int) -> None:
        group, line, (times, shares, exact) = groups[i], drawing.line(series), points[i]
        if ax not in drawn:
            _rule_paper(ax, distribution)
            drawn.append(ax)
        marks = {"marker": drawing.marker(series), "color": line["color"], "ls": "none"}
        if exact.any():
            ax.plot(times[exact], shares[exact], markersize=3.5, **marks)
        if not exact.all():
            ax.plot(times[~exact], shares[~exact], mfc="none", markersize=5, **marks)
        along = _times_along(group, times, low, high)
        ax.plot(along, group.lifetimes.cdf(along), linewidth=1, **line)
        if banded and group.band:
            top, bottom = ((1 - x).clip(_LEAST, _MOST) for x in group.band(along))
            ax.fill_between(along, bottom, top, color=line["color"], alpha=0.16, lw=0)
        if not layout.overlaid:
            drawing.inset(ax, [model, *_parameters(group.lifetimes)])

    key = [f"band: {band_name}"] if banded and points else []
    if not all(exact.all() for *_, exact in points.values()):
        bound = "an inspection or limit" if groups[0].has_ages else "a limit"
        key.append(f"open marks: share below {bound} (Turnbull)")
    # Slopes compare only on common axes. A linear one would squeeze short lives.
    figure = layout.draw(
        draw,
        "\n".join([response, *key]),
        "Percent below",
        shared=(distribution.has_shape, True),
        marked=True,
    )
    for ax in drawn:
        ax.set_ylim(low, high)
        if distribution.has_shape:
            drawing.plain_log_ticks(ax.xaxis, few=not layout.overlaid)
    if layout.overlaid and drawn:
        listed = [
            f"{layout.panels[i].label}: {', '.join(_parameters(groups[i].lifetimes))}"
            for i in points
        ]
        if len(listed) > _MOST_LISTED:
            firsts = {_parameters(groups[i].lifetimes)[0] for i in points}
            listed = list(firsts) if len(firsts) == 1 else []
        drawing.inset(drawn[0], [model, *listed])
    return figure


def _points(group: FittedGroup) -> tuple[Floats, Floats, Bools]:
    """Return times, the shares failed by them, and which are exact failures."""
    if (curve := group.curve) is not None:
        exact = curve.lower == curve.upper
        # An exact failure stands half way up its step.
        shares = np.where(exact, (curve.before + curve.failed) / 2, curve.failed)
        shown = np.flatnonzero(shares < 1 - 1e-9)
        shown = shown[spread(len(shown))]
        return curve.upper[shown], shares[shown], exact[shown]
    # Each failure stands at the height that its rank has on this paper, on average.
    distribution = group.lifetimes.distribution
    ranks, times = group.table.spread_ranks(MOST_POINTS)
    shapes, rates = (each[:, None] for each in group.table.hazards(ranks))
    hazards = special.gammaincinv(shapes, special.ndtr(_SCORES)) / rates
    heights = _heights(distribution, hazards) @ _WEIGHTS / _WEIGHTS.sum()
    return times, _shares(distribution, heights), np.ones(len(times), bool)


def _heights(distribution: Distribution, hazards: Floats) -> Floats:
    return distribution.z_at(hazards) if distribution.has_shape else hazards


def _heights_of_shares(distribution: Distribution, shares: Floats) -> Floats:
    least = _LEAST if distribution.has_shape else -np.inf
    return _heights(distribution, -np.log1p(-np.clip(shares, least, _MOST)))


def _shares(distribution: Distribution, heights: Floats) -> Floats:
    hazards = distribution.hazard_at(heights) if distribution.has_shape else heights
    return -np.expm1(-np.maximum(hazards, -700))


def _shown_range(distribution: Distribution, shares: list[Floats]) -> Floats:
    """Return the shares at the bottom and the top of the paper, with room to spare."""
    every = np.concatenate([np.empty(0), *shares])
    ends = [every.min(), every.max()] if len(every) else [0.1, 0.9]
    low, high = _heights_of_shares(distribution, np.array(ends))
    if not distribution.has_shape:
        return _shares(distribution, np.array([-0.03, 1.15]) * high)
    room = max(0.1 * (high - low), 0.3)
    return _shares(distribution, np.array([low - room, high + room])).clip(max=_MOST)


def _times_along(group: FittedGroup, times: Floats, low: float, high: float) -> Floats:
    """Return times that span the data, and the fitted line a little beyond them."""
    lifetimes = group.lifetimes
    first, last = (times.min(), times.max()) if len(times) else group.span
    if not lifetimes.distribution.has_shape:
        start = min(group.start, first)
        ends = np.linspace(start, last + 0.08 * (last - start), 40)
        return np.unique(np.append(ends[ends > group.start], [group.start, first]))
    room = max(
        (last / first) ** 0.15,
        np.exp(0.4 / lifetimes.distribution.convert(lifetimes.shape)),
    )
    bottom, top = lifetimes.time_at(-np.log1p(-np.array([low, high])))
    return np.geomspace(
        np.clip(bottom, first / room, first), np.clip(top, last, last * room), 40
    )


def _rule_paper(ax: Axes, distribution: Distribution) -> None:
    if distribution.has_shape:
        ax.set_xscale("log")
    scale = partial(_heights_of_shares, distribution), partial(_shares, distribution)
    ax.set_yscale("function", functions=scale)
    ax.yaxis.set_major_locator(_PercentLocator([] if distribution.has_shape else [0]))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_formatter(_percent)
    ax.grid(True, color=drawing.ink(0.15), linewidth=0.5)


def _percent(share: float, _: float) -> str:
    return f"{100 * share:.5g}"


def _parameters(lifetimes: Lifetimes) -> list[str]:
    names = ("shape" if lifetimes.distribution.has_shape else "location", "scale")
    return [f"{name} {rounded(getattr(lifetimes, name), 4)}" for name in names]


class _PercentLocator(Locator):
    """Ticks round percentages, as many as have room."""

    def __init__(self, first: list[float]) -> None:
        self._shares = np.array([*first, *_PERCENTS]) / 100

    def __call__(self) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        transform = self.axis.get_transform().transform
        low, high = transform(np.sort(self.axis.get_view_interval()))
        gap = (high - low) / max(1.4 * self.axis.get_tick_space(), 6)
        ticks: dict[float, float] = {}
        for share, height in zip(self._shares, transform(self._shares), strict=True):
            if low <= height <= high and all(
                abs(height - x) > gap for x in ticks.values()
            ):
                ticks[share] = height
        return sorted(ticks)
