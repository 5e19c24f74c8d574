"""A fit's page: each group's own estimate, with no comparison."""

from collections.abc import Sequence
from functools import partial

from expcensor._types import Alternative
from expcensor.inference.fitted_model import Fitted
from expcensor.inference.questions.parameter import Parameter
from expcensor.messages import sentences
from expcensor.report.content import facts, lay
from expcensor.report.content.fits import fit_report
from expcensor.report.content.standings import Standings
from expcensor.report.page.markup import Markup
from expcensor.report.page.sections import add_doubts, add_fit_check, add_method
from expcensor.report.plots.fits import plot_estimates

_MOST_PLOTTED = 50


def fit_page(
    fitted: Fitted,
    parameter: Parameter,
    alpha: float,
    alternative: Alternative,
    stored_notes: Sequence[str],
    remark: str | None,
) -> Markup:
    groups, page = fitted.groups, Markup(fitted.life_test)
    standings = Standings.of_groups(fitted, parameter, alpha, groups, alternative)
    exactness = facts.exactness(fitted, parameter)
    doubts = [*stored_notes, *lay.doubts(fitted, parameter, groups)]
    page.add("h2", "Conclusion")
    page.add("p", _headline(standings), "headline")
    level = lay.own_level(len(groups), alpha, exactness, lay.condition(fitted))
    if len(groups) > 1:
        level += " This page does not test whether the groups differ."
    page.add("p", level)
    said = add_doubts(page, fitted, doubts)
    page.table(standings.table, standings.key)
    page.remark(remark)
    if 1 < len(groups) <= _MOST_PLOTTED and alternative == "two-sided":
        draw = partial(plot_estimates, fitted, groups, parameter, alpha, None, False)
        page.figure(draw, "Plot of each group's estimate")
    add_fit_check(page, fitted, groups, alpha)
    # Only the summary's facts and notes are wanted, so it tabulates just one group.
    report = fit_report(
        fitted, lambda _: groups[:1], alpha, alternative, stored_notes, parameter
    )
    add_method(
        page,
        sentences(exactness, facts.percent(alpha), facts.limits_text(alternative)),
        {**report.title_facts, **report.left, **report.right},
        report.notes,
        said,
    )
    return page


def _headline(standings: Standings) -> str:
    cells, unit = standings.cells, standings.numbers.unit
    subject = lay.subject(standings.parameter, standings.fitted.life_test)
    if len(cells) == 1:
        row = cells.iloc[0]
        estimate = "" if row["marked"] else row["estimate"]
        amount = lay.amount(estimate, row["lower"], row["upper"], unit)
        return f"The {subject} is {amount}."
    order = standings.frame["estimate"].to_numpy().argsort()
    first, last = standings.names[order[[0, -1]]]
    least, most = cells["estimate"].iloc[order[[0, -1]]]
    if cells["marked"].any() or least == most:
        return f"Here is the {subject} in each of the {len(cells):,} groups."
    return f"The {subject} runs from about {least}{unit} ({first}) to {most} ({last})."
