"""The result of a comparison."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from expcensor._types import Alternative, Bools, Floats, Variance
from expcensor.arguments.families import Family, check_all_pairs
from expcensor.arguments.options import check_alpha, check_draws
from expcensor.inference.analysis import Analysis
from expcensor.inference.methods import METHODS
from expcensor.inference.methods.base import Method
from expcensor.inference.question import Pairs, Question
from expcensor.report import notes
from expcensor.report.facts import data_facts, exactness, level_text, seed_text
from expcensor.report.letters import compact_letters
from expcensor.report.names import pair_index, with_printed_pairs
from expcensor.report.record import Forest, Report, Summarised
from expcensor.storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class PairwiseComparisonResults(Stored, Summarised):
    """Simultaneous intervals, as `PairwiseComparison.fit` returns them.

    The result is immutable and picklable. Its Series and frames are indexed by
    (``group1``, ``group2``).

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
    _analysis: Analysis
    _family: Family
    _question: Question
    _variance: Variance
    _maxima: Floats | None

    @property
    def alternative(self) -> Alternative:
        """The alternative: "two-sided", "greater" or "less"."""
        return self._question.alternative

    @property
    def params(self) -> pd.Series:
        """The estimates of ``group1 - group2``, or of ``group1 / group2``."""
        return self._by_pair(self._estimates[0], "estimate")

    @property
    def bse(self) -> pd.Series:
        """The standard errors. A ratio's is that of the delta method."""
        return self._by_pair(self._estimates[1], "se")

    @property
    def pvalues(self) -> pd.Series:
        """Adjusted p-values: the least `alpha` at which each interval excludes zero."""
        return self._by_pair(self._pvalues, "pvalue")

    @property
    def reject(self) -> pd.Series:
        """Whether each interval excludes zero at this result's `alpha`."""
        return self._by_pair(self._question.rejects(*self._limits), "reject")

    @property
    def notes(self) -> tuple[str, ...]:
        """The summary's notes: what a reader must know before trusting it."""
        life_test, pooled = self._analysis.life_test, self._analysis.spacings.pooled
        fewest = int(life_test.sizes["n_obs"][self._applied.pairs.groups].min())
        found = notes.misfit_notes(pooled, life_test.labels) + notes.data_notes(
            life_test
        )
        found += notes.threshold_notes(life_test, self._question.parameter, fewest)
        if self._applied.asymptotic:
            found += notes.small_sample_notes(self.method, fewest)
        if self._question.operation.relative and self.alternative == "two-sided":
            found += notes.open_ratio_notes(*self._limits)
        return tuple(found)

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
            normal score to which the groups' exact bounds are taken.
        """
        alpha = self.alpha if alpha is None else check_alpha(alpha)
        if self.n_draws:
            check_draws(self.n_draws, alpha, len(self._family.first))
        return self._applied.rule(self._maxima).radius(alpha)

    def conf_int(self, alpha: float | None = None) -> pd.DataFrame:
        """Return the simultaneous intervals at any level, without drawing again.

        Parameters
        ----------
        alpha : float, optional
            One minus the level; by default this result's.

        Returns
        -------
        DataFrame
            Columns ``lower`` and ``upper``. An open end is infinite, or 0 for a ratio.
        """
        radius = self.critical_value(alpha)
        lower, upper = self._limits if alpha is None else self._applied.limits(radius)
        return pd.DataFrame({"lower": lower, "upper": upper}, index=self._index)

    def summary_frame(self) -> pd.DataFrame:
        """Tabulate the comparison.

        Returns
        -------
        DataFrame
            Columns ``estimate``, ``se``, ``lower``, ``upper``, ``pvalue`` and
            ``reject``.
        """
        columns = [self.params, self.bse, self.conf_int(), self.pvalues, self.reject]
        return pd.concat(columns, axis=1)

    def letters(self) -> pd.Series:
        """Return a compact letter display of a two-sided, all-pairs result.

        Returns
        -------
        Series
            Each group's letters, with "a" at the largest estimate. Two groups share
            a letter exactly when they do not differ.
        """
        life_test, family = self._analysis.life_test, self._family
        check_all_pairs(family, len(life_test.labels), self.alternative)
        first, second = family.first, family.second
        alike = np.ones((len(life_test.labels),) * 2, dtype=bool)
        alike[first, second] = alike[second, first] = ~self.reject.to_numpy()
        letters = compact_letters(alike, self._applied.side_estimates[0])
        return pd.Series(letters, life_test.index, name="letters")

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw a forest plot of the intervals, on `ax` or a new figure."""
        from expcensor.report.forest import forest_plot

        forest = self._forest()
        named = replace(forest, level=f"{forest.level}, {self.method}")
        return forest_plot({self.method: named}, ax)

    def _report(self) -> Report:
        name, operation = self._question.parameter.name, self._question.operation
        compared = f"{operation.name}s {operation.preposition} the {name}"
        title = f"{self._level.capitalize()} for {compared}"
        table = with_printed_pairs(self.summary_frame(), operation.symbol)
        return Report(title, *self._facts(), [table], self.notes)

    def _facts(self) -> tuple[dict[str, object], dict[str, object]]:
        family = f"{self._family.name} ({len(self._family.first):,})"
        return data_facts(self._analysis.life_test) | {"Family": family}, {
            "Method": self.method,
            "Estimator": self._analysis.estimator,
            "Variance": self._variance,
            "Alternative": self.alternative,
            "Critical value": self.critical_value(),
            "Draws": self.n_draws or "none",
            "Seed": seed_text(self.seed) if self.n_draws else "none",
        }

    def _forest(self) -> Forest:
        life_test, question = self._analysis.life_test, self._question
        columns = [self.params, self.conf_int(), self.reject]
        return Forest(
            with_printed_pairs(pd.concat(columns, axis=1), question.operation.symbol),
            f"{question.operation.name.capitalize()} {question.operation.preposition} "
            f"the {question.parameter.name} of {life_test.response}",
            self._level,
            (question.value,),
            notes.misfit_line(self._analysis.spacings.pooled, life_test.labels),
            question.operation.relative,
        )

    def _description(self) -> tuple[dict[str, object], Forest]:
        left, right = self._facts()
        asked = {"Parameter": self._question.parameter.name, "Level": self._level}
        return asked | left | right, self._forest()

    @property
    def _level(self) -> str:
        level, life_test = (
            level_text(self.alpha, self.alternative),
            self._analysis.life_test,
        )
        if self._applied.exact or life_test.approximate:
            return f"{exactness(life_test)} {level}"
        return level

    @cached_property
    def _applied(self) -> Method:
        return apply_method(
            self.method, self._analysis, self._family, self._question, self._variance
        )

    @cached_property
    def _estimates(self) -> tuple[Floats, Floats]:
        pairs = self._applied.pairs
        return self._applied.estimates(pairs.first, pairs.second)

    @cached_property
    def _limits(self) -> tuple[Floats, Floats]:
        return self._applied.limits(self.critical_value())

    @cached_property
    def _pvalues(self) -> Floats:
        return self._applied.rule(self._maxima).alpha(self._applied.observed())

    @property
    def _index(self) -> pd.MultiIndex:
        family = self._family
        return pair_index(self._analysis.life_test.labels, family.first, family.second)

    def _by_pair(self, values: Floats | Bools, name: str) -> pd.Series:
        return pd.Series(values, index=self._index, name=name, copy=True)


def apply_method(
    name: str,
    analysis: Analysis,
    family: Family,
    question: Question,
    variance: Variance,
) -> Method:
    pairs = Pairs.of(family.sides, family.first, family.second)
    statistics = analysis.statistics.take(pairs.groups)
    return METHODS[name].applied(
        statistics, pairs, question, analysis.estimator, variance
    )


def describe(result: PairwiseComparisonResults) -> tuple[dict[str, object], Forest]:
    """Hand a result's facts and rows to the package, without making them public."""
    return result._description()
