"""Several comparisons, or several fits, in one table and one plot."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import pandas as pd

from expcensor._types import Label
from expcensor.arguments.points import read_shown_groups
from expcensor.comparisons.results import PairwiseComparisonResults, describe
from expcensor.inference.fitted_model import Fitted
from expcensor.messages import label_text, listed, quoted
from expcensor.models.any_fit import AnyFit, fitted_model, stored_notes
from expcensor.report.content.comparisons import Described
from expcensor.report.content.model_choice import (
    lives_frame,
    model_names,
    models_report,
)
from expcensor.report.content.records import Pick, Report, displayed_rows, every_row
from expcensor.report.content.side_by_side import joint_report, numbered, telling_names
from expcensor.report.summarised import Summarised
from expcensor.samples.same_data import difference
from expcensor.storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Result = PairwiseComparisonResults | AnyFit


class SideBySide(Stored, Summarised):
    """Comparisons of the same pairs, or fits of the same data, set side by side.

    The summary of fits has each model's test of fit and AIC, and then each group's B10
    life and median under each model, with 95% intervals.

    Parameters
    ----------
    results : list or mapping of PairwiseComparisonResults, or of fits
        A mapping gives the names. In the summary and the plot, a list's results are
        named by what differs between them.

    Examples
    --------
    >>> import expcensor as ec
    >>> data = ec.datasets.load_jute()
    >>> model = ec.DoublyCensoredExponential.from_formula("strength ~ gauge", data)
    >>> comparison = ec.PairwiseComparison(model.censor(3, 3))
    >>> both = ec.SideBySide([comparison.fit("profile"), comparison.fit("sidak")])
    >>> both.summary_frame().xs("lower", axis=1, level=1).round()
                   profile  sidak
    group1 group2
    5 mm   10 mm    -243.0 -320.0
           20 mm    -223.0 -301.0
    10 mm  20 mm    -229.0 -326.0
    """

    def __init__(self, results: Iterable[Result] | Mapping[str, Result]) -> None:
        given = results.values() if isinstance(results, Mapping) else results
        members: list[Any] = list(given) if isinstance(given, Iterable) else []
        kinds = (PairwiseComparisonResults, AnyFit)
        if not members or not any(
            all(isinstance(x, k) for x in members) for k in kinds
        ):
            raise TypeError(
                "results must be a list or mapping of PairwiseComparison.fit's "
                "results, or one of models' fits. Call fit() on each; do not mix them."
            )
        if isinstance(results, Mapping):
            names = list(map(label_text, results))
        elif isinstance(members[0], AnyFit):
            names = model_names(list(map(fitted_model, members)))
        else:
            names = [each.method for each in members]
        self._results = dict(zip(numbered(names), members, strict=True))
        if self._models:
            _check_same_data(self._models)
        else:
            _check_same_pairs(self._results)

    def summary_frame(self) -> pd.DataFrame:
        """Join the results' tables, under a column level of their keys.

        Comparisons give their summary frames. A list's keys are their methods, with
        their places in it where one is repeated. Fits give each group's ``b10`` and
        ``median``, with ``_lower`` and ``_upper``.
        """
        if models := self._models:
            return lives_frame(models, next(iter(models.values())).groups)
        return pd.concat(
            {name: r.summary_frame() for name, r in self._results.items()}, axis=1
        )

    def plot(
        self, ax: Axes | None = None, *, groups: Label | Iterable[Label] | None = None
    ) -> Figure:
        """Draw comparisons in one forest plot, or each fit's probability plot.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw comparisons; by default a new figure, which fits always get.
        groups : label or list of labels, optional
            The groups of fits to show; by default all.

        Returns
        -------
        Figure
        """
        from expcensor.report.plots.comparisons import pairs_forest
        from expcensor.report.plots.fits import plot_models
        from expcensor.report.plots.forest import forest_plot

        if not (models := self._models):
            if groups is not None:
                raise ValueError(
                    "groups picks among the groups of fits. To draw fewer comparisons, "
                    "make them with pairs= or control=."
                )
            described = self._described(every_row)
            return forest_plot(
                {name: pairs_forest(x) for name, x in described.items()}, ax
            )
        if ax is not None:
            raise ValueError(
                "Each model needs axes of its own. Leave out ax, or call each fit's "
                "plot(ax=...)."
            )
        lead = next(iter(models.values())).life_test
        lead.check_lifetimes("A probability plot")
        return plot_models(
            models, read_shown_groups(groups, lead.labels, "probability")
        )

    @property
    def _models(self) -> dict[str, Fitted]:
        """Empty where the results are comparisons."""
        return {
            name: fitted_model(each)
            for name, each in self._results.items()
            if isinstance(each, AnyFit)
        }

    def _report(self, pick: Pick) -> Report:
        if models := self._models:
            stored = {name: stored_notes(fit) for name, fit in self._results.items()}
            return models_report(models, stored, pick)
        results = self._described(pick)
        lengths = [
            these.question.operation.lengths(*result.conf_int().to_numpy().T)
            for these, result in zip(
                results.values(), self._results.values(), strict=True
            )
        ]
        return joint_report(results, lengths)

    def _described(self, pick: Pick) -> dict[str, Described]:
        described = [describe(result, pick) for result in self._results.values()]
        names = list(self._results)
        if names == numbered([result.method for result in self._results.values()]):
            names = telling_names(described)
        return dict(zip(names, described, strict=True))


def _check_same_data(models: Mapping[str, Fitted]) -> None:
    (first, lead), *others = models.items()
    for name, fitted in others:
        if found := difference(lead.life_test, fitted.life_test):
            raise ValueError(
                f"Fit {quoted(name)} is of different data than {quoted(first)}: it has "
                f"{found}. Models compare only on the same data, so read each from the "
                "same rows, with the same censoring."
            )


def _check_same_pairs(results: Mapping[str, PairwiseComparisonResults]) -> None:
    pairs = list(next(iter(results.values())).params.index)
    for name, result in results.items():
        if list(result.params.index) != pairs:
            raise ValueError(
                f"Result {quoted(name)} compares other pairs than the first. Use the "
                "same groups, control and pairs for all."
            )
    described = {name: describe(each, displayed_rows) for name, each in results.items()}
    _check_factors(described)
    if len({each.question.compare for each in described.values()}) > 1:
        raise ValueError(
            "Differences and ratios share no scale. Set each kind side by side alone."
        )


def _check_factors(results: Mapping[str, Described]) -> None:
    """Refuse results whose levels match by chance, as 1, 2, 3 of two columns do."""
    named = {
        name: x.compared_columns for name, x in results.items() if x.compared_columns
    }
    for (one, these), (other, theirs) in pairwise(named.items()):
        if these != theirs:
            raise ValueError(
                f"Result {quoted(one)} compares levels of {listed(these)}, and "
                f"{quoted(other)} levels of {listed(theirs)}. Use the same factor and "
                "by for all; if two columns mean the same, give them one name."
            )
