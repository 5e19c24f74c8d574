"""Gathering from a fit what each kind of plot needs."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from expcensor._types import Floats, Ints, PlotKind
from expcensor.inference.failure_ranks import FailureRanks
from expcensor.inference.fitted_model import Fitted, FittedModel
from expcensor.inference.questions.parameter import Parameter
from expcensor.inference.turnbull import turnbull_curve
from expcensor.messages import label_text, sentences
from expcensor.report.content import facts
from expcensor.report.content.fits import own_intervals
from expcensor.report.content.misfit import misfit_line
from expcensor.report.content.notes import parameter_notes
from expcensor.report.content.records import Forest
from expcensor.report.content.row_labels import levels_text, with_printed_groups
from expcensor.report.plots import drawing, panels
from expcensor.report.plots.forest import forest_plot, without_unmeasured
from expcensor.report.plots.interaction import interaction_plot
from expcensor.report.plots.panel_grid import Layout, Panel
from expcensor.report.plots.probability import probability_plot
from expcensor.samples.labels import level_ranks
from expcensor.samples.life_test import LifeTest
from expcensor.samples.same_data import places_of


def plot_estimates(
    fitted: Fitted,
    shown: Ints,
    parameter: Parameter,
    alpha: float | None,
    ax: Axes | None,
    overlay: bool,
) -> Figure:
    life_test, level = fitted.life_test, "estimates"
    if alpha is not None:
        level = facts.exact_level_text(fitted, alpha, "per group", parameter)
        level = f"intervals: {level}"
    frame = own_intervals(fitted, shown, parameter, alpha)
    if parameter.kind != "shape":
        remarks = np.take(facts.open_remarks(fitted, parameter), shown)
        frame = without_unmeasured(frame.assign(remark=remarks))
    crossed = overlay and len(life_test.factors) == 2
    misfit = misfit_line(fitted)
    cautions = parameter_notes(fitted, parameter, shown) if parameter.t else []
    forest = Forest(
        frame if crossed else with_printed_groups(frame),
        f"{life_test.response}: {parameter.label}",
        level,
        facts.factors_text(life_test),
        caution=sentences(f"{misfit}." if misfit and cautions else misfit, *cautions),
        log_scale=facts.spans_decades(frame["estimate"].to_numpy()),
    )
    if crossed:
        return interaction_plot(forest, _places(life_test, shown), ax)
    return forest_plot({"": forest}, ax)


def plot_data(
    fitted: Fitted,
    shown: Ints,
    kind: PlotKind,
    alpha: float | None,
    ax: Axes | None,
    overlay: bool,
    name: str = "",
) -> Figure:
    life_test, response = fitted.life_test, fitted.life_test.response
    if life_test.spans is not None and kind in ("histogram", "box"):
        raise ValueError(
            f"A {kind} plot needs exact values, and some of these are known only from "
            "inspections or limits. plot('probability') and plot('survival') show them "
            "as they are."
        )
    groups = _fitted_groups(fitted, shown, alpha)
    overlaid = overlay or ax is not None
    layout = Layout(
        _panels(life_test, shown), ax, overlaid, caution=misfit_line(fitted)
    )
    if kind == "histogram":
        return panels.histogram_plot(groups, response, layout)
    if kind == "box":
        return panels.box_plot(groups, response, layout)
    band = "" if alpha is None else facts.exact_level_text(fitted, alpha, "pointwise")
    if kind == "survival":
        # Values above a detection limit mostly have a long tail.
        limited = life_test.spans is not None and not life_test.has_ages
        ends = np.concatenate([group.ends for group in groups])
        log_scale = limited and not life_test.location and facts.spans_decades(ends)
        return panels.survival_plot(groups, response, band, layout, log_scale=log_scale)
    model = facts.model_text(fitted)
    title = model if name in ("", model) else f"{name}: {model}"
    return probability_plot(groups, response, band, title, layout)


def plot_models(models: Mapping[str, Fitted], shown: Ints) -> Figure:
    """Set the probability plots of several fits of the same data side by side.

    A fit with no distribution has no paper, so beside it all show their survival.
    """
    papers = all(isinstance(each, FittedModel) for each in models.values())
    kind: PlotKind = "probability" if papers else "survival"
    columns = len(models) if len(models) < 4 else 2 if len(models) == 4 else 3
    rows = -(-len(models) // columns)
    figure = drawing.new_figure(5.4 * columns, 5 * rows)
    lead = next(iter(models.values())).life_test
    for place, (name, fitted) in enumerate(models.items(), 1):
        ax = figure.add_subplot(rows, columns, place)
        groups = places_of(lead, fitted.life_test)[shown]
        plot_data(fitted, groups, kind, 0.05, ax, overlay=True, name=name)
        if not papers:
            drawing.inset(ax, [name], right=True)
    return figure


def _fitted_groups(
    fitted: Fitted, shown: Ints, alpha: float | None
) -> list[panels.FittedGroup]:
    life_test, remarks = fitted.life_test, facts.open_remarks(fitted)

    def band(group: int, times: Floats) -> tuple[Floats, Floats]:
        assert alpha is not None
        points = [Parameter.named("survival", time) for time in times]
        (lower,), (upper,) = fitted.limits(
            np.array([group]), points, alpha, "two-sided"
        )
        return lower, upper

    groups = []
    for i in shown:
        table = FailureRanks.of(life_test, i)
        times = np.append(table.times, table.exits)
        if life_test.spans:
            ends = np.append(*life_test.spans.of_group(i)[:2])
            times = np.append(times, ends[np.isfinite(ends)])
        groups.append(
            panels.FittedGroup(
                table,
                turnbull_curve(life_test, i) if life_test.spans else None,
                fitted.lifetimes(i) if isinstance(fitted, FittedModel) else None,
                ends=np.unique(times),
                n=life_test.sizes["n"][i],
                remark=remarks[i],
                origin=life_test.location,
                has_ages=life_test.has_ages,
                band=None if alpha is None else partial(band, i),
            )
        )
    return groups


def _panels(life_test: LifeTest, shown: Ints) -> list[Panel]:
    """Name the groups, and place them by level where there are two factors."""
    labels = [label_text(life_test.labels[i]) for i in shown]
    if len(life_test.factors) != 2:
        # A number alone does not say what it measures.
        name = facts.factors_text(life_test)
        named = name and life_test.index.dtype.kind in "iufb"
        return [Panel(x, f"{name} = {x}" if named else x) for x in labels]
    keys = life_test.index[shown]
    titles = (levels_text(keys.names, key, "\n") for key in keys)
    return list(map(Panel, labels, titles, _places(life_test, shown)))


def _places(life_test: LifeTest, shown: Ints) -> list[tuple[int, ...]]:
    """Return each group's rank among the levels of each factor."""
    keys, places = life_test.index[shown], []
    for factor, order in enumerate(life_test.orders):
        found = keys.get_level_values(factor)
        ranks = level_ranks(order, found)
        places.append([ranks[level] for level in found])
    return list(zip(*places, strict=True))
