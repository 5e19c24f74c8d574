"""Gathering from a fit what each kind of plot needs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from expcensor._types import Ints, ParameterName, PlotKind
from expcensor.inference.estimators import Parameter, estimate
from expcensor.inference.exact import survival_limits
from expcensor.report import panels
from expcensor.report.forest import forest_plot
from expcensor.samples.messages import label_text

if TYPE_CHECKING:
    from expcensor.fit import DoublyCensoredExponentialResults


def plot_estimates(
    fit: DoublyCensoredExponentialResults,
    shown: Ints,
    parameter: ParameterName,
    q: float | None,
    alpha: float,
    ax: Axes | None,
) -> Figure:
    frame = fit.conf_int(alpha, parameter=parameter, q=q)
    target = Parameter.named(parameter, q)
    frame["estimate"], _ = estimate(fit._statistics, target, fit.estimator)
    label = f"{target.name.capitalize()} of {fit._test.response}"
    intervals = f"intervals: {fit._level_text(alpha, 'per group')}"
    return forest_plot({"": frame.iloc[shown]}, f"{label}\n{intervals}", ax)


def plot_data(
    fit: DoublyCensoredExponentialResults,
    shown: Ints,
    kind: PlotKind,
    alpha: float,
    ax: Axes | None,
) -> Figure:
    test = fit._test
    location, scale, _ = fit.params.to_numpy().T
    groups = [
        panels.FittedGroup(
            label_text(test.labels[i]),
            fit._life_table(test.samples[i]),
            location[i],
            scale[i],
        )
        for i in shown
    ]
    if kind == "probability":
        return panels.probability_plot(groups, test.response, ax)
    if kind == "histogram":
        return panels.histogram_plot(groups, test.response, ax)
    if kind == "box":
        return panels.box_plot(groups, test.response, ax)
    bands = []
    for position, group in zip(shown[:, None], groups, strict=True):
        times, statistics = group.time_grid(), fit._statistics.take(position)
        (lower,), (upper,) = survival_limits(statistics, times, alpha, "two-sided")
        bands.append((times, lower, upper))
    level = fit._level_text(alpha, "pointwise")
    return panels.survival_plot(groups, bands, test.response, level, ax)
