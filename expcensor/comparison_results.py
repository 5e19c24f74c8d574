"""The result of a comparison."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from expcensor._types import Bools, Floats, Hypothesis, Ints, Variance
from expcensor.arguments.families import Family
from expcensor.arguments.options import check_alpha, check_draws
from expcensor.inference.analysis import Analysis
from expcensor.inference.answer import Answer
from expcensor.inference.question import Pairs, Question
from expcensor.messages import label_text
from expcensor.report import facts, hypotheses, notes
from expcensor.report.letters import family_letters
from expcensor.report.names import pair_index, side_index, with_printed_pairs
from expcensor.report.record import Forest, Report, Summarised
from expcensor.storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class PairwiseComparisonResults(Stored, Summarised):
    """Simultaneous intervals, as `PairwiseComparison.fit` returns them.

    The result is immutable and picklable. Its Series and frames are indexed by
    (``group1``, ``group2``), after the levels of `by`. A list of groups has a label
    such as ``"average(A, B)"``.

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
        life_test, family, question = (
            self._analysis.life_test,
            self._family,
            self._question,
        )
        fewest = int(life_test.sizes["n_obs"][self._answer.pairs.groups].min())
        found = notes.misfit_notes(self._analysis.spacings.pooled, life_test.labels)
        found += hypotheses.margin_notes(
            question, family, self.alpha, self.reject.iloc[0]
        )
        found += hypotheses.family_notes(family, facts.percent(self.alpha))
        found += notes.data_notes(life_test)
        found += notes.threshold_notes(life_test, question.parameter, fewest)
        if self._answer.method.asymptotic:
            found += notes.small_sample_notes(self.method, fewest)
        if question.operation.relative and not question.one_sided:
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
            normal score to which the exact bounds are taken. Of two one-sided tests,
            the larger.
        """
        return max(self._radii(alpha))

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
        lower, upper = (
            self._limits if alpha is None else self._answer.limits(self._radii(alpha))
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
        columns = [self.params, self.bse, self.conf_int(), self.pvalues, self.reject]
        return pd.concat(columns, axis=1)

    def letters(self) -> pd.Series:
        """Return a compact letter display of a two-sided, all-pairs result.

        Returns
        -------
        Series
            Each group's or level's letters, with "a" at the largest estimate. Within
            a level of `by`, two share a letter exactly when they are not shown to
            differ.
        """
        life_test, family = self._analysis.life_test, self._family
        if self._question.has_margin:
            raise ValueError(
                "letters() shows which groups differ, and this result tests a margin. "
                "Fit one without value."
            )
        members = sorted(group for side in family.sides for group in side)
        every_group = members == list(range(len(life_test.labels)))
        letters = None
        if every_group and not self._question.one_sided:
            estimates = self._answer.method.side_estimates[0][self._side_positions]
            letters = family_letters(family, self.reject.to_numpy(), estimates)
        if letters is None or not (family.factors or len(letters) == len(members)):
            raise ValueError(
                "letters() needs a two-sided comparison of all pairs. Fit one without "
                "control, pairs or alternative."
            )
        index = side_index(family) if family.factors else life_test.index
        return pd.Series(letters, index, name="letters")

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw a forest plot of the intervals, on `ax` or a new figure."""
        from expcensor.report.forest import forest_plot

        forest = self._forest()
        named = replace(forest, level=f"{forest.level}, {self.method}")
        return forest_plot({self.method: named}, ax)

    def _report(self) -> Report:
        title = (
            f"{self._level.capitalize()} for {hypotheses.compared_text(self._question)}"
        )
        return Report(
            title, *self._facts(), [self._printed(self.summary_frame())], self.notes
        )

    def _facts(self) -> tuple[dict[str, object], dict[str, object]]:
        family = f"{self._family.name} ({len(self._family.first):,})"
        return facts.data_facts(self._analysis.life_test) | {"Family": family}, {
            "Method": self.method,
            "Estimator": self._analysis.estimator,
            "Variance": self._variance,
            **hypotheses.hypothesis_facts(self._question),
            "Critical value": self.critical_value(),
            "Draws": self.n_draws or "none",
            "Seed": facts.seed_text(self.seed) if self.n_draws else "none",
        }

    def _forest(self) -> Forest:
        life_test, question = self._analysis.life_test, self._question
        compared = hypotheses.compared_text(question).capitalize()
        averaged = self._family.averaged
        over = f", averaged over {label_text(averaged)}" if averaged else ""
        return Forest(
            self._printed(
                pd.concat([self.params, self.conf_int(), self.reject], axis=1)
            ),
            f"{compared} of {life_test.response}{over}",
            self._level,
            label_text(self._family.factors) or facts.factors_text(life_test),
            question,
            notes.misfit_line(self._analysis.spacings.pooled, life_test.labels),
        )

    def _description(self) -> tuple[dict[str, object], Forest]:
        left, right = self._facts()
        asked = {
            "Compared": hypotheses.compared_text(self._question),
            "Level": self._level,
        }
        return asked | left | right, self._forest()

    def _printed(self, frame: pd.DataFrame) -> pd.DataFrame:
        return with_printed_pairs(frame, self._family, self._question.operation.symbol)

    @property
    def _level(self) -> str:
        life_test = self._analysis.life_test
        level = hypotheses.level_text(
            self._question, self.alpha, len(self._family.first)
        )
        if self._answer.method.exact or life_test.approximate:
            return f"{facts.exactness(life_test)} {level}"
        return level

    @cached_property
    def _answer(self) -> Answer:
        return answer_for(
            self.method, self._analysis, self._family, self._question, self._variance
        )

    def _radii(self, alpha: float | None) -> list[float]:
        alpha = self.alpha if alpha is None else check_alpha(alpha)
        if self.n_draws:
            check_draws(self.n_draws, alpha, len(self._family.first))
        return [rule.radius(alpha) for rule in self._answer.rules(self._maxima)]

    @cached_property
    def _limits(self) -> tuple[Floats, Floats]:
        return self._answer.limits(self._radii(None))

    @cached_property
    def _pvalues(self) -> Floats:
        return self._answer.pvalues(self._maxima)

    @property
    def _side_positions(self) -> Ints:
        """Where each of the family's sides stands among the answer's."""
        family, pairs = self._family, self._answer.pairs
        positions = np.zeros(len(family.sides), int)
        positions[family.first], positions[family.second] = pairs.first, pairs.second
        return positions

    def _by_pair(self, values: Floats | Bools, name: str) -> pd.Series:
        return pd.Series(values, pair_index(self._family), name=name, copy=True)


def answer_for(
    method: str,
    analysis: Analysis,
    family: Family,
    question: Question,
    variance: Variance,
) -> Answer:
    pairs = Pairs.of(family.sides, family.first, family.second)
    statistics = analysis.statistics.take(pairs.groups)
    return Answer.of(method, statistics, pairs, question, analysis.estimator, variance)


def describe(result: PairwiseComparisonResults) -> tuple[dict[str, object], Forest]:
    """Hand a result's facts and rows to the package, without making them public."""
    return result._description()
