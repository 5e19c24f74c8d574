"""The result of a comparison."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from expcensor._types import Alternative, Bools, Floats, Method
from expcensor.inference.contrasts import Intervals
from expcensor.inference.estimators import estimate
from expcensor.inference.resampling import RESAMPLING_METHODS
from expcensor.inference.spacings import PooledTest
from expcensor.report.display import Summarised
from expcensor.report.facts import (
    data_facts,
    level_text,
    seed_text,
)
from expcensor.report.letters import compact_letters
from expcensor.report.names import pair_index, with_printed_pairs
from expcensor.report.notes import (
    data_notes,
    misfit_line,
    misfit_notes,
    small_sample_notes,
    threshold_notes,
)
from expcensor.samples.families import Family, check_all_pairs
from expcensor.samples.options import check_alpha, check_draws
from expcensor.samples.sample import LifeTest

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary

_UNTESTED = PooledTest(np.nan, np.nan)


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
    n_draws : int or None
        The number of draws; None for the methods that need none.
    seed : int or None
        The value of `rng` that reproduces this result; None if `rng` was a
        generator, or nothing was drawn.
    """

    method: Method
    alpha: float
    n_draws: int | None
    seed: int | None
    _test: LifeTest
    _family: Family
    _intervals: Intervals
    _check: PooledTest = _UNTESTED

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
        lower, upper = self._limits
        return self._by_pair((lower > 0) | (upper < 0), "reject")

    @property
    def notes(self) -> tuple[str, ...]:
        """The summary's notes: what a reader must know before trusting it."""
        contrasts = self._intervals.contrasts
        fewest = int(contrasts.statistics.scheme.m.min()) + 1
        notes = misfit_notes(self._check, self._test.labels) + data_notes(self._test)
        notes += threshold_notes(contrasts.parameter, fewest)
        if self.method in RESAMPLING_METHODS:
            notes += small_sample_notes(self.method, fewest)
        return tuple(notes)

    def critical_value(self, alpha: float | None = None) -> float:
        """Return the critical value behind the intervals.

        Parameters
        ----------
        alpha : float, optional
            One minus the level; by default this result's.

        Returns
        -------
        float
            The multiple of the standard error; for "profile" and "sidak", the
            normal score to which the groups' exact bounds are taken.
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
        if alpha is None:
            lower, upper = self._limits
        else:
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

        return build_summary(
            f"{self._level.capitalize()} for differences in the {self._parameter_name}",
            self._data_facts(),
            self._procedure_facts(),
            [with_printed_pairs(self.summary_frame())],
            self.notes,
        )

    def letters(self) -> pd.Series:
        """Return a compact letter display of a two-sided, all-pairs result.

        Returns
        -------
        Series
            Each group's letters, with "a" at the largest estimate. Two groups share
            a letter exactly when they do not differ.
        """
        contrasts = self._intervals.contrasts
        check_all_pairs(self._family, len(self._test.labels), self.alternative)
        first, second = self._family.first, self._family.second
        alike = np.ones((len(self._test.labels),) * 2, dtype=bool)
        alike[first, second] = alike[second, first] = ~self.reject.to_numpy()
        values, _ = estimate(
            contrasts.statistics, contrasts.parameter, contrasts.estimator
        )
        return pd.Series(
            compact_letters(alike, values), self._test.index, name="letters"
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

        label = f"{self._quantity}\n{self._level}, {self.method}"
        return forest_plot(
            {self.method: self._plotted_frame()}, label, ax, self._caution
        )

    @property
    def _parameter_name(self) -> str:
        return self._intervals.contrasts.parameter.name

    @property
    def _quantity(self) -> str:
        return f"Difference in the {self._parameter_name} of {self._test.response}"

    @property
    def _level(self) -> str:
        return "approximate " * self._test.approximate + level_text(
            self.alpha, self.alternative
        )

    def _data_facts(self) -> dict[str, object]:
        family = f"{self._family.name} ({len(self._family.first):,})"
        return data_facts(self._test) | {"Family": family}

    def _procedure_facts(self) -> dict[str, object]:
        return {
            "Method": self.method,
            "Estimator": self._intervals.contrasts.estimator,
            "Variance": self._intervals.contrasts.variance,
            "Alternative": self.alternative,
            "Critical value": self.critical_value(),
            "Draws": self.n_draws or "none",
            "Seed": seed_text(self.seed) if self.n_draws else "none",
        }

    @property
    def _caution(self) -> str:
        return misfit_line(self._check, self._test.labels)

    def _plotted_frame(self) -> pd.DataFrame:
        columns = [self.params, self.conf_int(), self.reject]
        return with_printed_pairs(pd.concat(columns, axis=1))

    @cached_property
    def _limits(self) -> tuple[Floats, Floats]:
        return self._intervals.limits(self.alpha)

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
        if self.n_draws:
            check_draws(self.n_draws, alpha, len(self._family.first))
        return alpha
