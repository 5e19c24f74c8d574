"""A regression's page: the life at the conditions of use, and what it rests on."""

from functools import partial

import numpy as np
import pandas as pd

from expcensor._types import Alternative
from expcensor.inference.questions.parameter import Parameter
from expcensor.messages import sentences
from expcensor.report.content import facts, lay
from expcensor.report.content.digits import pvalue_text
from expcensor.report.content.regression import BEYOND_THE_STRESSES, Regression
from expcensor.report.content.row_labels import levels_text, with_printed_groups
from expcensor.report.content.standings import evidence
from expcensor.report.page.markup import Markup
from expcensor.report.page.sections import add_method
from expcensor.report.plots.stress import stress_plot

_MOST_GROUPS = 45


def regression_page(
    regression: Regression,
    asked: pd.DataFrame,
    parameter: Parameter,
    alpha: float,
    alternative: Alternative,
    remark: str | None,
) -> Markup:
    line, stresses = regression.line, regression.stresses
    fitted, life_test = line.groups_fit, line.groups_fit.life_test
    found = line.predicted(stresses.rows(asked), parameter, alpha, alternative)
    numbers, page = lay.Numbers.of(parameter, life_test, found[0]), Markup(life_test)
    cells = list(map(numbers.texts, lay.with_open_limits_lacking(found, parameter).T))
    places = [
        levels_text(list(asked), row, " and ") or "any condition"
        for row in asked.astype(object).to_numpy()
    ]
    estimate, least, most = cells[0]
    amount = lay.amount(estimate, least, most, numbers.unit)
    page.add("h2", "Conclusion")
    page.add(
        "p",
        f"At {places[0]}, the {lay.subject(parameter, life_test)} is {amount}.",
        "headline",
    )
    condition = (
        f"if the {fitted.assumptions.distribution.name} model and the fitted law hold"
    )
    level = lay.own_level(len(asked), alpha, regression.exactness, condition)
    beyond = BEYOND_THE_STRESSES if stresses.continuous else ""
    page.add("p", sentences(lay.meaning(fitted, parameter), level, beyond))
    rejections = [f"{x}. Every prediction is in doubt." for x in regression.rejections]
    page.caution(map(lay.without_code, rejections + regression.doubts))
    if len(asked) > 1:
        page.table(
            _ranges(
                cells,
                pd.Index(places, name="conditions"),
                lay.plain_name(parameter),
                alpha,
            )
        )
    page.remark(remark)

    page.add("h2", "What was tested")
    if stresses.continuous:
        # The plot is one of lives, so it marks the median in place of a share.
        life = parameter if parameter.t is None else Parameter.named("median")
        draw = partial(stress_plot, regression, asked, life, alpha, alternative, None)
        page.figure(draw, "The data and the fitted law, against the stress")
    if len(fitted.groups) <= _MOST_GROUPS:
        counts = evidence(life_test, fitted.groups[:, None].tolist())
        counts.pop("exposure", None)
        page.table(with_printed_groups(pd.DataFrame(counts, life_test.index)))
    if not np.isnan(pvalue := line.lack_of_fit.pvalue):
        page.add(
            "p",
            "A test of how far the groups stray from the law gives "
            f"{pvalue_text(pvalue)}; a value below 0.05 rejects the law.",
        )
    limits = f"{facts.percent(alpha)} {facts.limits_text(alternative)}"
    add_method(
        page,
        f"{regression.exactness} {limits}",
        regression.data_facts | regression.method_facts,
        regression.notes,
        [beyond],
    )
    terms = regression.coefficients(alpha, "two-sided")[["estimate", "lower", "upper"]]
    page.table(
        _ranges(
            list(map(lay.Numbers().texts, terms.to_numpy())),
            terms.index,
            "coefficient",
            alpha,
        )
    )
    return page


def _ranges(
    cells: list[list[str]], index: pd.Index, name: str, alpha: float
) -> pd.DataFrame:
    ranges = lay.range_column(alpha, (row[1:] for row in cells))
    return pd.DataFrame({name: [row[0] for row in cells], **ranges}, index)
