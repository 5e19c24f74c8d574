"""Several results for the same pairs, in one table and one plot."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING

import pandas as pd

from expcensor.comparisons.results import PairwiseComparisonResults, describe
from expcensor.messages import label_text, listed, quoted
from expcensor.report.content.comparisons import Described
from expcensor.report.content.records import Pick, Report, displayed_rows, every_row
from expcensor.report.content.side_by_side import joint_report, numbered, telling_names
from expcensor.report.summarised import Summarised
from expcensor.storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class SideBySide(Stored, Summarised):
    """Results for the same pairs, set side by side.

    Parameters
    ----------
    results : list or mapping of PairwiseComparisonResults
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

    def __init__(
        self,
        results: Iterable[PairwiseComparisonResults]
        | Mapping[str, PairwiseComparisonResults],
    ) -> None:
        given = results.values() if isinstance(results, Mapping) else results
        members = list(given) if isinstance(given, Iterable) else []
        if not members or not all(
            isinstance(m, PairwiseComparisonResults) for m in members
        ):
            raise TypeError(
                "results must be a list or mapping of PairwiseComparison.fit's results."
            )
        names = (
            map(label_text, results)
            if isinstance(results, Mapping)
            else (m.method for m in members)
        )
        self._results = dict(zip(numbered(list(names)), members, strict=True))
        pairs = list(members[0].params.index)
        for name, result in self._results.items():
            if list(result.params.index) != pairs:
                raise ValueError(
                    f"Result {quoted(name)} compares other pairs than the first. Use "
                    "the same groups, control and pairs for all."
                )
        described = [describe(result, displayed_rows) for result in members]
        _check_factors(dict(zip(self._results, described, strict=True)))
        if len({each.question.compare for each in described}) > 1:
            raise ValueError(
                "Differences and ratios share no scale. Set each kind side by side "
                "alone."
            )

    def summary_frame(self) -> pd.DataFrame:
        """Join the results' summary frames, under a column level of their keys.

        A list's keys are its methods, with their places in it where one is repeated.
        """
        return pd.concat(
            {name: r.summary_frame() for name, r in self._results.items()}, axis=1
        )

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw all the results in one forest plot, on `ax` or a new figure."""
        from expcensor.report.plots.forest import forest_plot

        return forest_plot(
            {name: x.forest() for name, x in self._described(every_row).items()}, ax
        )

    def _report(self, pick: Pick) -> Report:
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
