"""Gathering from a fit what each kind of plot needs."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from expcensor._types import Ints, PlotKind
from expcensor.inference.fitted_model import FittedModel
from expcensor.inference.life_table import LifeTable
from expcensor.inference.questions.parameter import Parameter
from expcensor.messages import label_text
from expcensor.report.content.facts import exact_level_text, factors_text, spans_decades
from expcensor.report.content.notes import parameter_notes
from expcensor.report.content.records import Forest
from expcensor.report.content.row_labels import levels_text, with_printed_groups
from expcensor.report.plots import panels, probability
from expcensor.report.plots.forest import forest_plot
from expcensor.report.plots.panel_grid import Layout, Panel
from expcensor.samples.labels import level_ranks
from expcensor.samples.life_test import LifeTest


def plot_estimates(
    fitted: FittedModel,
    shown: Ints,
    parameter: Parameter,
    limits: pd.DataFrame,
    alpha: float,
    ax: Axes | None,
) -> Figure:
    life_test, estimates = fitted.life_test, fitted.estimate(parameter).values[shown]
    forest = Forest(
        with_printed_groups(limits.assign(estimate=estimates)),
        f"{life_test.response}: {parameter.name}",
        f"intervals: {exact_level_text(fitted, alpha, 'per group', parameter)}",
        factors_text(life_test),
        caution=" ".join(parameter_notes(fitted, parameter, shown))
        if parameter.t
        else "",
        log_scale=spans_decades(estimates),
    )
    return forest_plot({"": forest}, ax)


def plot_data(
    fitted: FittedModel,
    shown: Ints,
    kind: PlotKind,
    alpha: float,
    ax: Axes | None,
    overlay: bool,
) -> Figure:
    life_test = fitted.life_test
    groups = [
        panels.FittedGroup(
            LifeTable.of(life_test, i), fitted.lifetimes(i), life_test.location
        )
        for i in shown
    ]
    layout = Layout(_panels(life_test, shown), ax, overlay or ax is not None)
    if kind == "probability":
        plot = (
            probability.logarithmic_plot
            if fitted.assumptions.distribution.has_shape
            else probability.linear_plot
        )
        return plot(groups, life_test.response, layout)
    if kind == "histogram":
        return panels.histogram_plot(groups, life_test.response, layout)
    if kind == "box":
        return panels.box_plot(groups, life_test.response, layout)
    bands = []
    for position, group in zip(shown[:, None], groups, strict=True):
        times = group.time_grid()
        points = [Parameter.named("survival", time) for time in times]
        (lower,), (upper,) = fitted.limits(position, points, alpha, "two-sided")
        bands.append((times, lower, upper))
    level = exact_level_text(fitted, alpha, "pointwise")
    return panels.survival_plot(groups, bands, life_test.response, level, layout)


def _panels(life_test: LifeTest, shown: Ints) -> list[Panel]:
    """Name the groups, and place them by level where there are two factors."""
    labels = [label_text(life_test.labels[i]) for i in shown]
    if len(life_test.factors) != 2:
        # A number alone does not say what it measures.
        name = factors_text(life_test)
        named = name and life_test.index.dtype.kind in "iufb"
        return [Panel(x, f"{name} = {x}" if named else x) for x in labels]
    keys = life_test.index[shown]
    places = []
    for factor, order in enumerate(life_test.orders):
        found = keys.get_level_values(factor)
        ranks = level_ranks(order, found)
        places.append([ranks[level] for level in found])
    titles = (levels_text(keys.names, key, "\n") for key in keys)
    return list(map(Panel, labels, titles, zip(*places, strict=True)))
