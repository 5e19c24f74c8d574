"""The result of a comparison."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from expcensor._types import (
    Bools,
    ComparisonPlot,
    Floats,
    Hypothesis,
    Ints,
    RankingKind,
    Variance,
)
from expcensor.arguments.families import Family
from expcensor.arguments.options import check_alpha, check_draws
from expcensor.checks import check_choice
from expcensor.comparisons.ranking import Ranking
from expcensor.inference.answer import Answer, contrasts_of
from expcensor.inference.fitted_model import Fitted
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.questions.question import Question
from expcensor.numerics.caching import cached_property
from expcensor.report.content.comparisons import Described
from expcensor.report.content.conclusions import comparison_title
from expcensor.report.content.facts import seed_text
from expcensor.report.content.lay import lay_parameter
from expcensor.report.content.records import Pick, Report, every_row
from expcensor.report.content.row_labels import pair_index
from expcensor.report.page.document import ComparisonReport, deliver
from expcensor.report.summarised import Summarised
from expcensor.storage import Stored
from expcensor.storage.corrections import as_stored, correction_notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from expcensor.report.tables.summary import Summary

_MOST_PLOTTED_PAIRS = 100


@dataclass(frozen=True, eq=False, repr=False)
class PairwiseComparisonResults(Stored, Summarised):
    """Simultaneous intervals, as `PairwiseComparison.fit` returns them.

    The result is immutable and picklable. Its Series and frames are indexed by
    (``group1``, ``group2``), after the levels of `by`, or for interactions ``by1`` and
    ``by2``. A list of groups has a label such as ``"average(A, B)"``.

    Attributes
    ----------
    method : str
        The method.
    alpha : float
        One minus the simultaneous level.
    n_draws : int or None
        The number of draws; None for the methods that need none.
    seed : int or None
        The value of `rng` that reproduces this result; None if `rng` was a
        generator, or nothing was drawn.
    """

    method: str
    alpha: float
    n_draws: int | None
    seed: int | None
    _fitted: Fitted
    _family: Family
    _question: Question
    _variance: Variance
    _maxima: Floats | None
    _table: Floats | None = None
    _corrections: tuple[str, ...] = ()

    @property
    def alternative(self) -> Hypothesis:
        """The alternative: "two-sided", "greater", "less" or "equivalence"."""
        return self._question.alternative

    @property
    def value(self) -> float | tuple[float, ...]:
        """The null value, or the two margins of equivalence."""
        values = self._question.values
        return values if len(values) > 1 else values[0]

    @property
    def params(self) -> pd.Series:
        """The estimates of ``group1 - group2``, or of ``group1 / group2``."""
        return self._by_pair(self._answer.estimates()[0], "estimate")

    @property
    def bse(self) -> pd.Series:
        """The standard errors. A ratio's is that of the delta method."""
        return self._by_pair(self._answer.estimates()[1], "se")

    @property
    def pvalues(self) -> pd.Series:
        """Adjusted p-values: the least `alpha` at which each row is rejected."""
        return self._by_pair(self._pvalues, "pvalue")

    @property
    def reject(self) -> pd.Series:
        """Whether each interval excludes `value`, or lies within both margins."""
        return self._by_pair(self._question.rejects(*self._limits), "reject")

    @property
    def notes(self) -> tuple[str, ...]:
        """The summary's notes: what a reader must know before trusting it."""
        return self._described(every_row).notes

    def critical_value(self, alpha: float | None = None) -> float:
        """Return the critical value behind the intervals.

        Parameters
        ----------
        alpha : float, optional
            One minus the level; by default this result's.

        Returns
        -------
        float
            The multiple of the standard error; beyond the paper's methods, the
            normal score to which the exact bounds are taken. Of two one-sided tests,
            the larger.
        """
        return max(self._critical_values(alpha))

    def conf_int(self, alpha: float | None = None) -> pd.DataFrame:
        """Return the simultaneous intervals at any level, without drawing again.

        Parameters
        ----------
        alpha : float, optional
            One minus the level; by default this result's.

        Returns
        -------
        DataFrame
            Columns ``lower`` and ``upper``. An open end is infinite; but it is 0 for a
            ratio, and -1 or 1 for a difference in survival.
        """
        lower, upper = (
            self._limits
            if alpha is None
            else self._answer.limits(self._critical_values(alpha))
        )
        return pd.DataFrame({"lower": lower, "upper": upper}, pair_index(self._family))

    def summary_frame(self) -> pd.DataFrame:
        """Tabulate the comparison.

        Returns
        -------
        DataFrame
            Columns ``estimate``, ``se``, ``lower``, ``upper``, ``pvalue`` and
            ``reject``.
        """
        return self._frame(every_row(len(self._family.first)))

    def summary(
        self,
        alpha: float | None = None,
        *,
        title: str | None = None,
        digits: int | None = None,
    ) -> Summary:
        """Report what was compared and how, then the table.

        Parameters
        ----------
        alpha : float, optional
            One minus the level of the limits and decisions; by default this result's.
        title : str, optional
            A title in place of the usual one.
        digits : int, optional
            Significant digits. By default 5, or more where the limits need them.

        Returns
        -------
        Summary
            Print it, or use ``as_html()``, ``as_latex()`` or ``as_csv()``.
        """
        if alpha is None:
            return super().summary(title=title, digits=digits)
        return replace(self, alpha=check_alpha(alpha)).summary(
            title=title, digits=digits
        )

    def letters(self) -> pd.Series:
        """Return a compact letter display of a two-sided, all-pairs result.

        Returns
        -------
        Series
            Each group's or level's letters, with "a" at the largest estimate, or the
            lowest failure rate. Within a level of `by`, two share a letter exactly when
            they are not shown to differ.
        """
        return self._ranking.letters.copy()

    def ranking(self, kind: RankingKind = "letters") -> pd.DataFrame:
        """Rank the groups or levels of a two-sided, all-pairs result.

        Parameters
        ----------
        kind : {"letters", "wins"}
            "letters" sorts from the largest estimate down, so a group with no failure
            comes first. "wins" suits many groups: it counts the others that each is
            shown to exceed and to fall short of, and sorts by the difference, then by
            the lower bound. With failure rates the lowest come first, and win.

        Returns
        -------
        DataFrame
            ``estimate``, ``lower`` and ``upper``; then ``letters``, or ``beats`` and
            ``beaten_by``, within each level of `by`. The limits bound each row on its
            own, so do not judge differences by their overlap. An average's limits are
            approximate.
        """
        return self._ranking.frame(check_choice("kind", kind, RankingKind))

    def plot(
        self,
        ax: Axes | ComparisonPlot | None = None,
        *,
        kind: ComparisonPlot | None = None,
    ) -> Figure:
        """Draw the comparisons.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default a new figure, sized to the rows. A kind may stand
            here instead, as in ``plot("ranking")``.
        kind : {"pairs", "ranking", "matrix"}, optional
            A forest plot with a row for each pair; the `ranking`, with its letters, or
            its wins where the letters grow long; or every pair as a cell. The default
            is "pairs", or "matrix" where all pairs make more than 100 rows.

        Returns
        -------
        Figure
        """
        if isinstance(ax, str):
            return self.plot(kind=ax)
        kind = self._usual_plot if kind is None else kind
        return self._plot(
            self._described(every_row), check_choice("kind", kind, ComparisonPlot), ax
        )

    def report(
        self,
        path: str | PathLike[str] | None = None,
        *,
        title: str | None = None,
        remark: str | None = None,
    ) -> ComparisonReport | None:
        """Write one page for a reader who is no statistician.

        It opens with the conclusion, any doubt about the model, and each group's
        estimate. Then come the comparisons, the probability plot and the method. It
        needs no network or script.

        Parameters
        ----------
        path : str or path, optional
            The HTML file to write. One that is there is replaced once the new is whole.
        title : str, optional
            A title in place of the usual one.
        remark : str, optional
            Your own plain text, to stand under the conclusion.

        Returns
        -------
        ComparisonReport or None
            Without a `path`, the page, which a notebook displays.
        """
        from expcensor.report.page.comparison import comparison_page

        parameter = lay_parameter(self._question.parameter, self._fitted.life_test)
        question = replace(self._question, parameter=parameter)
        described = replace(self._described(every_row), question=question)
        sections = partial(
            comparison_page,
            described,
            self._unchecked_ranking.standings(described),
            partial(self._plot, described, self._usual_plot, None),
            partial(self._answer.pvalues, self._maxima),
            self._answer.least_pvalue(self._maxima),
        )
        return deliver(path, title, comparison_title(described), remark, sections)

    def _plot(
        self, described: Described, kind: ComparisonPlot, ax: Axes | None
    ) -> Figure:
        from expcensor.report.plots.comparisons import (
            pairs_forest,
            pairs_matrix,
            ranking_forest,
        )
        from expcensor.report.plots.forest import forest_plot
        from expcensor.report.plots.matrix import matrix_plot

        if kind == "pairs":
            return forest_plot({self.method: pairs_forest(described, named=True)}, ax)
        if kind == "matrix":
            ranks = not self._unchecked_ranking.refusal
            order = self._ranking.order("wins") if ranks else None
            return matrix_plot(pairs_matrix(described, order), ax)
        clearest = self._ranking.clearest_kind
        remarks = described.side_remarks[self._ranking.sides(clearest)]
        ranking = self._ranking.frame(clearest).assign(remark=remarks)
        return forest_plot({"": ranking_forest(described, ranking)}, ax)

    @property
    def _ranking(self) -> Ranking:
        if self._unchecked_ranking.refusal:
            raise ValueError(self._unchecked_ranking.refusal)
        return self._unchecked_ranking

    @cached_property
    def _unchecked_ranking(self) -> Ranking:
        return Ranking(
            self._fitted, self._family, self._answer, self.alpha, self._limits
        )

    @property
    def _usual_plot(self) -> ComparisonPlot:
        family = self._family
        # The matrix is the shorter only where each side is in many pairs.
        dense = len(family.first) > max(_MOST_PLOTTED_PAIRS, 2 * len(family.sides))
        return "matrix" if dense and not family.across else "pairs"

    def _report(self, pick: Pick) -> Report:
        floor = self._answer.least_pvalue(self._maxima)
        return self._described(pick, pvalues=True).report(floor)

    def _described(self, pick: Pick, *, pvalues: bool = False) -> Described:
        draws = {"Draws": self.n_draws, "Seed": seed_text(self.seed)}
        return Described(
            self._fitted,
            self._family,
            self._question,
            self.method,
            self._answer,
            self.alpha,
            critical=self.critical_value(),
            draw_facts=draws if self.n_draws else {},
            frame=self._frame(pick(len(self._family.first)), pvalues),
            stored_notes=correction_notes(self._corrections),
            every_limit=self._joint_limits() if self._family.across else None,
        )

    def _frame(self, rows: Ints, pvalues: bool = True) -> pd.DataFrame:
        """Work out these rows alone, unless they are all, which are then kept."""
        answer, whole = self._answer, len(rows) == len(self._family.first)
        estimate, se = answer.estimates(rows)
        lower, upper = (
            self._limits if whole else answer.limits(self._critical_values(None), rows)
        )
        columns: dict[str, Any] = {
            "estimate": estimate,
            "se": se,
            "lower": lower,
            "upper": upper,
        }
        if pvalues:
            columns["pvalue"] = (
                self._pvalues if whole else answer.pvalues(self._maxima, rows)
            )
        columns["reject"] = self._question.rejects(lower, upper)
        return pd.DataFrame(columns, pair_index(self._family, rows))

    @cached_property
    def _answer(self) -> Answer:
        pairs = Pairs.of_family(self._family)
        contrasts = contrasts_of(self._fitted, pairs, self._question, self._variance)
        answer = Answer.of(self.method, as_stored(contrasts, self._corrections))
        return answer.with_table(self._table)

    def _critical_values(self, alpha: float | None) -> list[float]:
        alpha = self.alpha if alpha is None else check_alpha(alpha)
        if self.n_draws:
            check_draws(self.n_draws, alpha, len(self._family.first))
        return self._answer.critical_values(self._maxima, alpha)

    @cached_property
    def _limits(self) -> tuple[Floats, Floats]:
        return self._answer.limits(self._critical_values(None))

    def _joint_limits(self) -> tuple[Floats, Floats]:
        """Return limits that hold together, as two one-sided tests' do not."""
        alpha = self.alpha / len(self._answer.parts)
        if self.n_draws and alpha < self._answer.least_pvalue(self._maxima):
            return self._answer.limits([np.inf])
        return self._answer.limits(self._answer.critical_values(self._maxima, alpha))

    @cached_property
    def _pvalues(self) -> Floats:
        return self._answer.pvalues(self._maxima)

    def _by_pair(self, values: Floats | Bools, name: str) -> pd.Series:
        return pd.Series(values, pair_index(self._family), name=name, copy=True)


def describe(result: PairwiseComparisonResults, pick: Pick) -> Described:
    """Hand a result's facts and rows to the package, without making them public."""
    return result._described(pick)
