"""The sections that every kind of page shares."""

from collections.abc import Collection, Iterable, Mapping
from functools import partial

import numpy as np

from expcensor._types import Ints
from expcensor._version import __version__
from expcensor.inference.fitted_model import (
    FIRMLY_REJECTED_BELOW,
    REJECTED_BELOW,
    Fitted,
    FittedModel,
)
from expcensor.report.content import lay
from expcensor.report.content.digits import cell_text, pvalue_text
from expcensor.report.content.misfit import lay_rejection_notes, rejection_notes
from expcensor.report.page.markup import Markup
from expcensor.report.plots.fits import plot_data
from expcensor.samples.totals import Totals

_MOST_PANELS = 12


def add_doubts(page: Markup, fitted: Fitted, doubts: list[str]) -> list[str]:
    """Give any rejection and the `doubts`. Return the notes that this says in full."""
    page.caution(lay_rejection_notes(fitted) + list(map(lay.without_code, doubts)))
    whole = [note for note in doubts if lay.without_code(note) == note]
    return rejection_notes(fitted, REJECTED_BELOW) + whole


def add_fit_check(page: Markup, fitted: Fitted, groups: Ints, alpha: float) -> None:
    draw = partial(
        plot_data, fitted, groups[:_MOST_PANELS], alpha=alpha, ax=None, overlay=False
    )
    cut = ""
    if len(groups) > _MOST_PANELS:
        cut = f" These are the first {_MOST_PANELS} of {len(groups):,} groups."
    if not isinstance(fitted, FittedModel):
        page.add("h2", "The data")
        caption = (
            f"Each curve gives the share of its group that lies above each value.{cut}"
        )
        page.figure(partial(draw, "survival"), "Each group's curve", caption)
        return
    page.add("h2", "Does the model fit?")
    if isinstance(fitted.life_test, Totals):
        page.add("p", "Totals hold no lifetimes, so the model cannot be checked.")
        return
    statistics, pvalue = fitted.statistics, fitted.fit_test.pvalue
    verdict = "The data are too few to test the model."
    if not np.isnan(pvalue):
        verdict = (
            f"The test of fit gives {pvalue_text(pvalue)}; a value below 0.05 rejects "
            "the model."
        )
    if fitted.stages.pvalue < FIRMLY_REJECTED_BELOW:
        verdict += (
            f" A check by stages rejects it ({pvalue_text(fitted.stages.pvalue)})."
        )
    if (statistics.unbounded | statistics.unbounded_below)[groups[:_MOST_PANELS]].all():
        page.add("p", verdict)
        return
    page.figure(
        partial(draw, "probability"),
        "Probability plot of the data against the model",
        f"If the model fits, the points follow the line. {verdict}{cut}",
    )


def add_method(
    page: Markup,
    level: str,
    facts: Mapping[str, object],
    notes: Iterable[str],
    said: Collection[str],
) -> None:
    """Give the facts, and the `notes` that the page has not `said` in full."""
    page.add("h2", "How it was computed")
    page.add("p", f"The Python package expcensor {__version__} gave {level}.")
    page.facts((name, cell_text(value)) for name, value in facts.items())
    page.bullets(note for note in notes if note not in said)
