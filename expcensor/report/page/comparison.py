"""A comparison's page: the groups first, and then what sets them apart."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from expcensor._types import Floats, Ints
from expcensor.messages import sentences
from expcensor.report.content import lay
from expcensor.report.content.comparisons import Described
from expcensor.report.content.conclusions import Conclusion, clearest_rows
from expcensor.report.content.standings import LEADING_ROWS, Standings
from expcensor.report.page.markup import Markup
from expcensor.report.page.sections import add_doubts, add_fit_check, add_method

_MOST_ROWS = 45


def comparison_page(
    described: Described,
    standings: Standings,
    plot: Callable[[], Figure],
    pvalues: Callable[[Ints], Floats],
    least_pvalue: float,
    remark: str | None,
) -> Markup:
    """`plot` draws the comparisons, and `pvalues` gives those of some rows."""
    fitted, page = described.fitted, Markup(described.fitted.life_test)
    conclusion = Conclusion(described, standings.numbers)
    doubts = lay.doubts(
        fitted, described.question.parameter, described.answer.pairs.groups
    )
    doubts += described.own_doubts
    page.add("h2", "Conclusion")
    lead = standings.lead_headline if standings.leads else ""
    page.add("p", lead or conclusion.headline, "headline")
    page.add("p", sentences(*standings.extremes()))
    said = add_doubts(page, fitted, doubts)
    key = sentences(standings.key, *conclusion.about_sides)
    if standings.leads:
        _add_both_ends(page, standings, key)
    else:
        _add_every_group(page, standings, key)
    page.remark(remark)

    page.add("h2", "The comparisons")
    page.add("p", sentences(conclusion.headline if lead else "", conclusion.level))
    for findings in conclusion.findings:
        page.add("h3", findings.lead)
        page.bullets(findings.sentences)
        page.add("p", findings.rest)
    page.figure(
        lambda: _in_percent(plot(), conclusion.numbers), "Plot of the comparisons"
    )
    _add_rows(page, conclusion, pvalues, least_pvalue)
    if standings.leads:
        page.add("h2", "Every group")
        _add_every_group(page, standings)
    add_fit_check(page, fitted, described.answer.pairs.groups, described.alpha)
    add_method(
        page,
        described.level,
        described.data_facts | described.method_facts,
        described.notes,
        [*said, *described.conclusions, *described.family.remarks],
    )
    return page


def _add_both_ends(page: Markup, standings: Standings, key: str) -> None:
    ranked = standings.table[~standings.set_apart]
    page.add("p", key, "small")
    for title, rows in zip(standings.lead_titles, (ranked, ranked[::-1]), strict=True):
        page.add("h3", title)
        page.table(rows[:LEADING_ROWS].drop(columns=["beats", "beaten by"]))


def _add_every_group(page: Markup, standings: Standings, key: str = "") -> None:
    page.table(standings.table[~standings.set_apart], key)
    if standings.set_apart.any():
        page.add("h3", "Too few data to rank")
        page.table(standings.table[standings.set_apart])


def _add_rows(
    page: Markup,
    conclusion: Conclusion,
    pvalues: Callable[[Ints], Floats],
    least_pvalue: float,
) -> None:
    described, numbers = conclusion.described, conclusion.numbers
    rejected = described.frame["reject"].to_numpy()
    chosen: list[int] = []
    for each in (rejected, ~rejected):
        chosen += clearest_rows(
            described, np.flatnonzero(each), _MOST_ROWS - len(chosen)
        )
    rows = np.sort(chosen)
    cells = list(map(conclusion.texts, rows))
    columns = {
        "clear": np.where(rejected[rows], "yes", "no"),
        "estimate": [row[0] or "unknown" for row in cells],
        **lay.range_column(described.alpha, (row[1:] for row in cells)),
        "p-value": [
            f"<{least_pvalue:.2g}" if 0 < x <= least_pvalue else f"{x:.2g}"
            for x in pvalues(rows)
        ],
    }
    frame = described.printed(
        pd.DataFrame(columns, described.frame.index[rows]), brief=True
    )
    if str(frame.index.names[-1]).startswith("group1 "):
        frame.index = frame.index.set_names([*frame.index.names[:-1], "pair"])
    unit = f", in{numbers.unit}" if numbers.unit else ""
    key = (
        f"Each row is a {described.question.operation.name}{unit}. It is clear where "
        "the data settle the question. The p-values allow for the number of "
        "comparisons."
    )
    if len(rows) < len(described.frame):
        key += (
            f" These are {len(rows)} of the clearest, out of {len(described.frame):,}."
        )
    page.table(frame, key)


def _in_percent(figure: Figure, numbers: lay.Numbers) -> Figure:
    """Label a forest's axis as the text has it. A matrix is an image, and has none."""
    if numbers.factor == 100 and not figure.axes[0].images:
        figure.axes[0].xaxis.set_major_formatter(PercentFormatter(1))
    return figure
