"""The page's sections, from the conclusion down to the method."""

import base64
import html
import io
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from expcensor._types import Ints
from expcensor.inference.fitted_model import FIRMLY_REJECTED_BELOW, FittedModel
from expcensor.messages import sentences
from expcensor.report.content import facts
from expcensor.report.content.comparisons import Described
from expcensor.report.content.conclusions import (
    Findings,
    by_strength,
    conclusion,
    leader_sentence,
    plain_name,
)
from expcensor.report.content.digits import cell_text, pvalue_text
from expcensor.report.content.fits import own_intervals
from expcensor.report.content.misfit import lay_rejection_notes, misfit_notes
from expcensor.report.content.row_labels import with_printed_groups
from expcensor.report.plots.fits import plot_data
from expcensor.report.tables.summary import frame_table
from expcensor.report.tables.table import plain_note, with_powers
from expcensor.samples.totals import Totals

_MOST_ROWS, _MOST_PANELS = 45, 12
_DOTS_PER_INCH, _PIXELS_PER_INCH = 150, 90


def page_sections(
    described: Described,
    plot: Callable[[], Figure],
    table: Callable[[Ints], pd.DataFrame],
    least_pvalue: float,
    ranking: pd.DataFrame | None,
) -> str:
    """`plot` draws the comparisons, and `table` gives some of their rows in full."""
    parts = [
        *_conclusion(described, ranking),
        *_comparisons(described, plot, table, least_pvalue),
        *_groups(described, ranking),
        *_fit(described),
        *_method(described),
    ]
    return "\n".join(parts)


def _conclusion(described: Described, ranking: pd.DataFrame | None) -> Iterator[str]:
    found = conclusion(described)
    yield _tag("h2", "Conclusion")
    yield _tag("p", found.headline, "headline")
    yield _tag("p", sentences(found.level, *found.meanings))
    if doubts := lay_rejection_notes(described.fitted) + described.doubts:
        yield '<aside class="doubts">'
        yield _tag("h3", "Read this conclusion with caution")
        yield from (_tag("p", plain_note(note)) for note in doubts)
        yield "</aside>"
    if ranking is not None and "beats" in ranking and not described.family.by:
        yield _tag("p", leader_sentence(described, ranking))
    yield from _findings(found.shown)
    yield from _findings(found.not_shown)
    yield from (_tag("p", note, "small") for note in described.open_group_notes)


def _findings(findings: Findings) -> Iterator[str]:
    if findings.sentences:
        yield _tag("h3", findings.lead)
        yield _list(map(with_powers, findings.sentences))
    if findings.rest:
        yield _tag("p", findings.rest)


def _comparisons(
    described: Described,
    plot: Callable[[], Figure],
    table: Callable[[Ints], pd.DataFrame],
    least_pvalue: float,
) -> Iterator[str]:
    yield _tag("h2", "The comparisons")
    yield _figure(plot, "Plot of the comparisons")
    n_rows, rows = len(described.frame), np.sort(by_strength(described)[:_MOST_ROWS])
    frame = table(rows).drop(columns="se").rename(columns={"reject": "shown"})
    printed = described.printed(frame, brief=True)
    if str(printed.index.names[-1]).startswith("group1 "):
        printed.index = printed.index.set_names([*printed.index.names[:-1], "pair"])
    yield _table(printed, least_pvalue)
    key = (
        f"Each row is a {described.question.operation.name}, with its "
        "limits. The p-values allow for the number of comparisons."
    )
    if len(rows) < n_rows:
        key += f" These are the {len(rows)} clearest of the {n_rows:,} rows."
    yield _tag("p", key, "small")


def _groups(described: Described, ranking: pd.DataFrame | None) -> Iterator[str]:
    fitted, parameter = described.fitted, described.question.parameter
    key = (
        f"Each row has its {plain_name(parameter)}, with its own "
        f"{facts.percent(described.alpha)} limits. Rows that overlap may still differ."
    )
    if ranking is None:
        groups = described.answer.pairs.groups
        frame = with_printed_groups(
            own_intervals(fitted, groups, parameter, described.alpha)
        )
    else:
        frame = with_printed_groups(ranking, len(described.family.by))
        if "letters" in ranking:
            key += " Rows that share a letter are not shown to differ."
        else:
            key += f" A row beats those that are shown to be {described.losing_side}."
        if described.family.by:
            key += " Each block of rows is ranked on its own."
    yield _tag("h2", "Each group" if ranking is None else "The ranking")
    yield _table(frame, 0)
    yield _tag("p", key, "small")


def _fit(described: Described) -> Iterator[str]:
    fitted, groups = described.fitted, described.answer.pairs.groups
    if not isinstance(fitted, FittedModel):
        yield _tag("h2", "The data")
        draw = partial(
            plot_data,
            fitted,
            groups[:_MOST_PANELS],
            "survival",
            described.alpha,
            None,
            False,
        )
        yield _figure(draw, "Each group's curve")
        return
    yield _tag("h2", "Does the model fit?")
    if isinstance(fitted.life_test, Totals):
        yield _tag("p", "Totals hold no lifetimes, so the model cannot be checked.")
        return
    pvalue = fitted.fit_test.pvalue
    caption = "If the model fits, the points follow the line. " + (
        "The data are too few to test it."
        if np.isnan(pvalue)
        else f"The test of fit gives p = {pvalue:.2g}; a value below 0.05 rejects it."
    )
    if fitted.stages.pvalue < FIRMLY_REJECTED_BELOW:
        caption += (
            f" A check by stages rejects it ({pvalue_text(fitted.stages.pvalue)})."
        )
    if len(groups) > _MOST_PANELS:
        caption += f" These are the first {_MOST_PANELS} of {len(groups):,} groups."
    shown = groups[:_MOST_PANELS]
    draw = partial(
        plot_data, fitted, shown, "probability", described.alpha, None, False
    )
    yield _figure(draw, "Probability plot of the data against the model", caption)


def _method(described: Described) -> Iterator[str]:
    yield _tag("h2", "How it was computed")
    yield _tag("p", f"The Python package expcensor gave {described.level}.")
    yield '<dl class="small">'
    for name, value in (described.data_facts | described.method_facts).items():
        text = cell_text(value)
        yield _tag("dt", name) + _tag(
            "dd", text if name == "Response" else with_powers(text)
        )
    yield "</dl>"
    said = {*described.doubts, *described.conclusions, *described.family.remarks}
    said.update(described.open_group_notes, misfit_notes(described.fitted))
    if notes := [plain_note(note) for note in described.notes if note not in said]:
        yield _list(notes)


def _tag(name: str, text: str, style: str = "") -> str:
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{html.escape(text, quote=False)}</{name}>"


def _list(items: Iterable[str]) -> str:
    return "\n".join(["<ul>", *(_tag("li", item) for item in items), "</ul>"])


def _table(frame: pd.DataFrame, least_pvalue: float) -> str:
    table = frame_table(frame, False, None, least_pvalue)
    return f'<div class="scrolls">{table.as_html()}</div>'


def _figure(draw: Callable[[], Figure], description: str, caption: str = "") -> str:
    image = io.BytesIO()
    with plt.ioff():
        figure = draw()
    try:
        figure.savefig(
            image,
            format="png",
            dpi=_DOTS_PER_INCH,
            transparent=False,
            metadata={"Software": None},
        )
    finally:
        plt.close(figure)
    data = base64.b64encode(image.getvalue()).decode()
    width = round(figure.get_figwidth() * _PIXELS_PER_INCH)
    source = f"data:image/png;base64,{data}"
    picture = f'<img alt="{description}" width="{width}" src="{source}">'
    below = caption and _tag("figcaption", with_powers(caption))
    return f"<figure>{picture}{below}</figure>"
