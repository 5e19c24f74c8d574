"""Several results for the same pairs, in one table and one plot."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING

import pandas as pd

from expcensor.comparisons.results import PairwiseComparisonResults, describe
from expcensor.messages import label_text, listed, quoted
from expcensor.report.content.comparisons import Described
from expcensor.report.content.hypotheses import compared_text
from expcensor.report.content.records import Report
from expcensor.report.content.shown_rows import Pick, displayed_rows, every_row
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
        A list is named by method; a mapping gives the names.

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
        self._results = dict(zip(_numbered(list(names)), members, strict=True))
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
        """Join the results' summary frames, under a column level of their names."""
        return pd.concat(
            {name: r.summary_frame() for name, r in self._results.items()}, axis=1
        )

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw all the results in one forest plot, on `ax` or a new figure."""
        from expcensor.report.plots.forest import forest_plot

        results = self._results.items()
        return forest_plot({x: describe(r, every_row).forest() for x, r in results}, ax)

    def _report(self, pick: Pick) -> Report:
        results = {
            name: describe(result, pick) for name, result in self._results.items()
        }
        facts = pd.DataFrame(
            {
                name: {"Compared": compared_text(x.question), "Level": x.level}
                | x.data_facts
                | x.method_facts
                for name, x in results.items()
            },
            dtype=object,
        )
        if list(facts.loc["Method"]) == list(results):
            facts = facts.drop("Method")
        common = facts.nunique(axis=1, dropna=False) == 1
        lead, *_ = results.values()
        margins = any(x.question.has_margin for x in results.values())
        columns = ["lower", "upper", *["reject"] * margins]
        limits = {name: x.frame[columns] for name, x in results.items()}
        differing = [] if common.all() else [facts[~common].rename_axis("")]
        return Report.balanced(
            "Simultaneous intervals, side by side",
            facts[common].iloc[:, 0].to_dict(),
            [*differing, lead.printed(pd.concat(limits, axis=1))],
            _attributed_notes(results),
            [*map(len, differing), len(lead.family.first)],
        )


def _check_factors(results: Mapping[str, Described]) -> None:
    """Refuse results whose levels match by chance, as 1, 2, 3 of two columns do."""
    named = {
        name: x.compared_columns for name, x in results.items() if x.compared_columns
    }
    for (one, own), (other, theirs) in pairwise(named.items()):
        if own != theirs:
            raise ValueError(
                f"Result {quoted(one)} compares levels of {listed(own)}, and "
                f"{quoted(other)} levels of {listed(theirs)}. Use the same factor and "
                "by for all; if two columns mean the same, give them one name."
            )


def _attributed_notes(results: Mapping[str, Described]) -> list[str]:
    """Give each note once, with the names of its results unless it is everyone's."""
    owners = defaultdict(list)
    for name, result in results.items():
        for note in result.notes:
            owners[note].append(name)
    return [
        note if len(names) == len(results) else f"{'; '.join(names)}: {note}"
        for note, names in owners.items()
    ]


def _numbered(names: list[str]) -> list[str]:
    """Tell repeated names apart by their place in the list."""
    counts = Counter(names)
    return [
        name if counts[name] == 1 else f"{name} {i}" for i, name in enumerate(names, 1)
    ]
