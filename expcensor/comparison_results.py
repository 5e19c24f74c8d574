"""The result of a comparison."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from expcensor._types import Alternative, Bools, Floats, Method
from expcensor.inference.contrasts import Intervals
from expcensor.report.display import Summarised
from expcensor.report.facts import data_facts, data_notes, level_text
from expcensor.report.names import pair_index, with_printed_pairs
from expcensor.samples.families import Family
from expcensor.samples.options import check_alpha, check_draws
from expcensor.samples.sample import LifeTest

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


@dataclass(frozen=True, eq=False, repr=False)
class PairwiseComparisonResults(Summarised):
    """Simultaneous intervals, as `PairwiseComparison.fit` returns them.

    The result is immutable and picklable. Its Series and frames are indexed by
    (``group1``, ``group2``).

    Attributes
    ----------
    method : str
        The method.
    alpha : float
        One minus the simultaneous level.
    n_draws : int
        The number of draws.
    seed : int or None
        The value of `rng` that reproduces this result; None if `rng` was a
        generator.
    """

    method: Method
    alpha: float
    n_draws: int
    seed: int | None
    _test: LifeTest
    _family: Family
    _intervals: Intervals

    @property
    def alternative(self) -> Alternative:
        """The alternative: "two-sided", "greater" or "less"."""
        return self._intervals.contrasts.alternative

    @property
    def params(self) -> pd.Series:
        """The estimated differences, ``group1 - group2``."""
        return self._by_pair(self._intervals.contrasts.estimates()[0], "estimate")

    @property
    def bse(self) -> pd.Series:
        """The differences' standard errors, under the chosen `variance`."""
        return self._by_pair(self._intervals.contrasts.estimates()[1], "se")

    @property
    def pvalues(self) -> pd.Series:
        """Adjusted p-values: the least `alpha` at which each interval excludes zero."""
        return self._by_pair(self._pvalues, "pvalue")

    @property
    def reject(self) -> pd.Series:
        """Whether each interval excludes zero at this result's `alpha`."""
        return self._by_pair(
            excludes_zero(*self._intervals.limits(self.alpha)), "reject"
        )

    def critical_value(self, alpha: float | None = None) -> float:
        """Return the critical value behind the intervals.

        Parameters
        ----------
        alpha : float, optional
            One minus the level; by default this result's.

        Returns
        -------
        float
            The multiple of the standard error.
        """
        return self._intervals.critical_value(self._checked(alpha))

    def conf_int(self, alpha: float | None = None) -> pd.DataFrame:
        """Return the simultaneous intervals at any level, without drawing again.

        Parameters
        ----------
        alpha : float, optional
            One minus the level; by default this result's.

        Returns
        -------
        DataFrame
            Columns ``lower`` and ``upper``. An open end is infinite.
        """
        lower, upper = self._intervals.limits(self._checked(alpha))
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

    def summary(self) -> Summary:
        """Report what was compared and how, then the table.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Print it, or use ``as_html()``, ``as_latex()`` or ``as_csv()``.
        """
        from expcensor.report.summary import build_summary

        contrasts = self._intervals.contrasts
        procedure = {
            "Method": self.method,
            "Estimator": contrasts.estimator,
            "Variance": contrasts.variance,
            "Alternative": self.alternative,
            "Critical value": self.critical_value(),
            "Draws": self.n_draws,
            "Seed": "a Generator" if self.seed is None else str(self.seed),
        }
        return build_summary(
            f"{level_text(self.alpha, self.alternative)} for differences in the "
            f"{contrasts.parameter.name}",
            data_facts(self._test)
            | {"Family": f"{self._family.name} ({len(self._family.first):,})"},
            procedure,
            [with_printed_pairs(self.summary_frame())],
            data_notes(self._test),
        )

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw a forest plot of the intervals.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default a new figure sized to the number of pairs.

        Returns
        -------
        Figure
        """
        from expcensor.report.forest import forest_plot

        frame = pd.concat([self.params, self.conf_int(), self.reject], axis=1)
        return forest_plot(
            {self.method: with_printed_pairs(frame)},
            f"{self._quantity}\n{level_text(self.alpha, self.alternative)}, "
            f"{self.method}",
            ax,
        )

    @property
    def _quantity(self) -> str:
        parameter = self._intervals.contrasts.parameter
        return f"Difference in the {parameter.name} of {self._test.response}"

    @cached_property
    def _pvalues(self) -> Floats:
        return self._intervals.pvalues()

    @property
    def _index(self) -> pd.MultiIndex:
        return pair_index(self._test.labels, self._family.first, self._family.second)

    def _by_pair(self, values: Floats | Bools, name: str) -> pd.Series:
        return pd.Series(values, index=self._index, name=name, copy=True)

    def _checked(self, alpha: float | None) -> float:
        if alpha is None:
            return self.alpha
        alpha = check_alpha(alpha)
        check_draws(self.n_draws, alpha, len(self._family.first))
        return alpha


def excludes_zero(lower: Floats, upper: Floats) -> Bools:
    return (lower > 0) | (upper < 0)
