"""Life against stress: the data, the fitted law, and the conditions that were asked."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, NullLocator
from scipy.interpolate import make_interp_spline

from expcensor._types import Alternative, Bools, Floats, Label
from expcensor.inference.questions.parameter import Parameter
from expcensor.messages import label_text
from expcensor.report.content import facts
from expcensor.report.content.digits import rounded
from expcensor.report.content.regression import Regression
from expcensor.report.content.row_labels import levels_text
from expcensor.report.plots import drawing
from expcensor.report.plots.panels import spread
from expcensor.samples.tally import Spans

_MOST_LINES, _MOST_BANDS, _MOST_TICKS, _POINTS_ALONG = 8, 2, 8, 40
_MOST_COUNTS = 12
_DASHES = {0.1: "--", 0.5: "-", 0.9: ":"}
_MARKS = {"exact": "o", "between": "|", "at most": "v", "at least": "^"}


def stress_plot(
    regression: Regression,
    asked: pd.DataFrame,
    parameter: Parameter,
    alpha: float,
    alternative: Alternative,
    ax: Axes | None,
) -> Figure:
    """Plot along the first stress, and mark a life at the conditions `asked`.

    The band is that of the same `parameter`.
    """
    line, stresses = regression.line, regression.stresses
    stress, tested = stresses.continuous[0], stresses.tested
    others = [name for name in tested if name != stress]
    levels = _levels(tested[others], asked[others])
    seen = np.append(tested[stress], asked[stress]).astype(float)
    along = np.linspace(seen.min(), seen.max(), _POINTS_ALONG)
    if along[0] > 0:
        along = np.geomspace(seen.min(), seen.max(), _POINTS_ALONG)
    ax = ax or drawing.new_axes(7, 5.2)
    ax.set_yscale("log")
    entries: list[tuple[str, Artist]] = []
    marks, unmatched, banded = set(), np.ones(len(tested), bool), False
    for series, (_, level) in enumerate(levels.iterrows()):
        rows = stresses.rows(pd.DataFrame({stress: along, **level}))
        colour = drawing.colour(series)
        for q in _DASHES if len(levels) == 1 else [0.5]:
            lives = line.estimate(rows, Parameter.named("quantile", q))
            (drawn,) = ax.plot(along, lives, _DASHES[q], color=colour, linewidth=1.2)
            name = (
                f"{q:.0%} below"
                if len(levels) == 1
                else levels_text(others, level, ", ")
            )
            entries.append((name, drawn))
        here = asked[(asked[others] == level).all(axis=1)]
        if len(levels) <= _MOST_BANDS or len(here) or (series == 0 and len(asked) == 0):
            _, *band = line.predicted(rows, parameter, alpha, "two-sided")
            ax.fill_between(along, *band, color=colour, alpha=0.15, linewidth=0)
            banded = True
        groups = (tested[others] == level).all(axis=1).to_numpy()
        marks |= _draw_data(ax, regression, stress, groups, colour)
        unmatched &= ~groups
    marks |= _draw_data(ax, regression, stress, unmatched, drawing.ink(0.4))
    key: dict[str, Any] = {
        "color": drawing.ink(0.7),
        "linestyle": "none",
        "mfc": "none",
    }
    entries += [
        (x, Line2D([], [], marker=_MARKS[x], **key)) for x in _MARKS if x in marks
    ]
    what = parameter.life_name or parameter.name
    if banded:
        entries.append(
            (
                f"{facts.percent(alpha)} band of the {what}",
                Patch(color=drawing.ink(0.15)),
            )
        )
    if len(asked):
        found = line.predicted(stresses.rows(asked), parameter, alpha, alternative)
        entries.append(
            (f"{what} asked for", _draw_asked(ax, asked[stress].to_numpy(float), found))
        )
    _rule_stress_axis(ax, regression, stress, along, levels.iloc[0], seen)
    drawing.plain_log_ticks(ax.yaxis)
    response = line.groups_fit.life_test.response
    unit = " (\N{DEGREE SIGN}C)" if stress in stresses.temperatures() else ""
    medians = "\nlines: medians" if len(levels) > 1 else ""
    drawing.label_axes(ax, f"{label_text(stress)}{unit}{medians}", response)
    drawing.legend_above(ax, entries, ". ".join(regression.rejections))
    return drawing.figure_of(ax)


def _levels(tested: pd.DataFrame, asked: pd.DataFrame) -> pd.DataFrame:
    """Return the other stresses' values at which to draw a line, a row for each."""
    if tested.shape[1] == 0:
        return pd.DataFrame(index=[0])
    levels = tested.drop_duplicates().sort_values(list(tested))
    if len(levels) > _MOST_LINES:
        levels = levels.iloc[[0, len(levels) // 2, -1]]
    both = [each.astype(object) for each in (levels, asked) if len(each)]
    return pd.concat(both).drop_duplicates()


def _draw_data(
    ax: Axes, regression: Regression, stress: Label, groups: Bools, colour: Any
) -> set[str]:
    """Draw some groups' rows, and return the names of the marks that they needed."""
    rows = regression.line.groups_fit.life_test.bounds
    rows = rows.take(groups[rows.groups] & ((rows.lower > 0) | (rows.upper < np.inf)))
    x = regression.stresses.tested[stress].to_numpy(float)[rows.groups]
    cases = [rows.lower == rows.upper, np.isinf(rows.upper), np.isinf(rows.lower)]
    kinds = np.select(cases, ["exact", "at least", "at most"], "between")
    style = {"color": colour, "linestyle": "none", "mfc": "none", "markersize": 5}
    for kind in np.unique(kinds):
        shown = np.flatnonzero(kinds == kind)
        shown = shown[spread(len(shown))]
        lower, upper = rows.lower[shown], rows.upper[shown]
        if kind == "between":
            ax.vlines(x[shown], lower, upper, colour, linewidth=1)
            ax.plot(np.tile(x[shown], 2), np.append(lower, upper), marker="_", **style)
        else:
            ax.plot(
                x[shown],
                upper if kind == "at most" else lower,
                marker=_MARKS[kind],
                **style,
            )
    _count_survivors(ax, x, rows, kinds == "at least", colour)
    return set(kinds.tolist())


def _count_survivors(
    ax: Axes, x: Floats, rows: Spans, marked: Bools, colour: Any
) -> None:
    """Say how many units a mark stands for, unless the numbers would crowd the plot."""
    shared = np.flatnonzero(marked & (rows.counts > 1))
    for i in shared if len(shared) <= _MOST_COUNTS else ():
        place: dict[str, Any] = {
            "xytext": (6, 0),
            "textcoords": "offset points",
            "va": "center",
        }
        ax.annotate(
            f"{rows.counts[i]:,.0f}",
            (x[i], rows.lower[i]),
            size="x-small",
            color=colour,
            **place,
        )


def _draw_asked(ax: Axes, x: Floats, found: Floats) -> Artist:
    """Mark each estimate, with a bar to each limit that is not open."""
    estimates, *limits = found
    for limit in limits:
        closed = np.isfinite(limit) & (limit > 0)
        ax.vlines(x[closed], estimates[closed], limit[closed], drawing.ink(), zorder=4)
        ax.plot(x[closed], limit[closed], "_", color=drawing.ink(), markersize=9)
    return ax.plot(x, estimates, "D", color=drawing.ink(), zorder=5)[0]


def _rule_stress_axis(
    ax: Axes,
    regression: Regression,
    stress: Label,
    along: Floats,
    level: pd.Series,
    seen: Floats,
) -> None:
    """Stretch the axis so that the law is a line, if the stress has one term."""
    rows = regression.stresses.rows(pd.DataFrame({stress: along, **level}))
    moves = rows - rows[0]
    term = moves[:, abs(moves[-1]).argmax()]
    term = term * np.sign(term[-1])
    if (
        np.linalg.matrix_rank(moves, 1e-9 * abs(moves).max()) == 1
        and (np.diff(term) > 0).all()
    ):
        forwards, back = (
            make_interp_spline(x, y, k=1) for x, y in ((along, term), (term, along))
        )
        ax.set_xscale("function", functions=(forwards, back))
        ax.set_xlim(*back(np.array([-0.06, 1.06]) * term[-1]))
    ticks = np.unique(seen)
    if len(ticks) > _MOST_TICKS:
        ticks = np.asarray(MaxNLocator(6).tick_values(*along[[0, -1]]))
        ticks = ticks[(ticks >= along[0]) & (ticks <= along[-1])]
    ax.set_xticks(ticks, [rounded(each, 4) for each in ticks])
    ax.xaxis.set_minor_locator(NullLocator())
