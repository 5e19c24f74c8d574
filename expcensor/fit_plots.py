"""Gathering from a fit what each kind of plot needs."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from expcensor._types import Ints, PlotKind
from expcensor.inference.analysis import Analysis
from expcensor.inference.estimators import Parameter
from expcensor.messages import label_text
from expcensor.report import panels
from expcensor.report.facts import exact_level_text, factors_text
from expcensor.report.forest import forest_plot
from expcensor.report.names import with_printed_groups
from expcensor.report.record import Forest


def plot_estimates(
    analysis: Analysis,
    shown: Ints,
    parameter: Parameter,
    limits: pd.DataFrame,
    alpha: float,
    ax: Axes | None,
) -> Figure:
    forest = Forest(
        with_printed_groups(
            limits.assign(estimate=analysis.estimate(parameter)[0][shown])
        ),
        f"{parameter.name.capitalize()} of {analysis.life_test.response}",
        f"intervals: {exact_level_text(analysis.life_test, alpha, 'per group')}",
        factors_text(analysis.life_test),
    )
    return forest_plot({"": forest}, ax)


def plot_data(
    analysis: Analysis, shown: Ints, kind: PlotKind, alpha: float, ax: Axes | None
) -> Figure:
    life_test = analysis.life_test
    location, _ = analysis.estimate(Parameter.named("location"))
    scale, _ = analysis.estimate(Parameter.named("scale"))
    groups = [
        panels.FittedGroup(
            label_text(life_test.labels[i]),
            analysis.life_table(i),
            location[i],
            scale[i],
        )
        for i in shown
    ]
    if kind != "survival":
        return getattr(panels, f"{kind}_plot")(groups, life_test.response, ax)
    bands = []
    for position, group in zip(shown[:, None], groups, strict=True):
        times = group.time_grid()
        (lower,), (upper,) = analysis.survival_limits(
            position, times, alpha, "two-sided"
        )
        bands.append((times, lower, upper))
    level = exact_level_text(life_test, alpha, "pointwise")
    return panels.survival_plot(groups, bands, life_test.response, level, ax)
