"""What a fit with a distribution adds: its likelihood, its tests and its design."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd

from expcensor._types import (
    Alternative,
    Label,
    ParameterName,
    PlotKind,
    Time,
)
from expcensor.arguments.pairs import check_several
from expcensor.checks import check_choice, check_flag
from expcensor.design import Design
from expcensor.inference.fitted_model import FittedModel
from expcensor.inference.questions.parameter import SCALE
from expcensor.inference.rivals import information_criteria
from expcensor.models.any_fit import AnyFit
from expcensor.models.design_like import design_like
from expcensor.models.equality import EqualityTestResults
from expcensor.report.content.notes import warn_of_doubts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Fit(AnyFit):
    """The members that the fits of all three distributions share."""

    _fitted: FittedModel

    @property
    def llf(self) -> float:
        """The log-likelihood at `params`, less the constant that counts orderings."""
        return self._fitted.log_likelihood()

    @property
    def aic(self) -> float:
        """Akaike's criterion at the maximum likelihood, whatever the estimator.

        Lower is better. An estimated location flatters it, so do not rank that model
        against the others.
        """
        return information_criteria(self._fitted).aic

    @property
    def bic(self) -> float:
        """Schwarz's criterion, as `aic`. Its n counts units, or failures in totals."""
        return information_criteria(self._fitted).bic

    @property
    def design(self) -> Design:
        """This test's sizes and censoring with the estimates as truth, to simulate.

        A progressive test becomes the doubly censored one with as many failures,
        for which an exponential's methods behave alike. A `stop` is kept, as are
        inspections and each group's most common detection limit.
        """
        return design_like(self._fitted)

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        parameter: ParameterName = "mean",
        q: float | None = None,
        t: Time | None = None,
        alternative: Alternative = "two-sided",
    ) -> pd.DataFrame:
        """Return each group's own equal-tailed confidence interval.

        Parameters
        ----------
        alpha : float
            One minus the level.
        parameter : str
            What to bound: "mean", "scale", "median", "quantile" or "survival"; or an
            exponential's "location" or "rate", which is 1 / scale; or another model's
            "shape".
        q : float, optional
            The probability, for ``parameter="quantile"``.
        t : float or timedelta, optional
            The time, for ``parameter="survival"``.
        alternative : {"two-sided", "greater", "less"}
            "greater" gives a lower bound, and "less" an upper bound.

        Returns
        -------
        DataFrame
            Columns ``lower`` and ``upper``. An open end is infinite; but what must
            be above 0 ends there, and survival lies between 0 and 1.

        Warns
        -----
        ExtrapolationWarning
            If a quantile or a time lies far outside the data.

        Examples
        --------
        A lower bound on the B10 life, which is also a 90%/95% tolerance limit:

        >>> import expcensor as ec
        >>> hours = [112, 118, 125, 131, 140, 152, 171, 195]
        >>> fit = ec.DoublyCensoredExponential(hours, n_right=2).fit()
        >>> fit.conf_int(parameter="quantile", q=0.1, alternative="greater").round(1)
               lower  upper
        group
        all     98.8    inf
        """
        return self._conf_int(self._parameter(parameter, q, t), alpha, alternative)

    def test_fit(self, *, pooled: bool = False) -> pd.DataFrame:
        """Test whether the lifetimes follow the model's law.

        The tests allow for censoring, and hold whatever the parameters are.

        Parameters
        ----------
        pooled : bool
            Whether to test all groups at once. This is the test by which the
            summaries call the model rejected.

        Returns
        -------
        DataFrame
            Columns ``statistic`` and ``pvalue``, NaN where the failures are too few
            to test. A row for each group holds its Kolmogorov-Smirnov test, not
            adjusted for the others. The one pooled row holds the z of the trend in
            the gaps. For an exponential it is positive under wear-out and negative
            under early failures. For the others, a negative one suggests a threshold.
            The lognormal, inspections and limits have a z in every row: that of a bend
            in the probability plot. The pooled row also has ``stages_pvalue``, from the
            check by stages, which rejects the model below 0.001.
        """
        if check_flag("pooled", pooled):
            test = self._fitted.fit_test
            columns = {"statistic": test.statistic, "pvalue": test.pvalue}
            columns["stages_pvalue"] = self._fitted.stages.pvalue
            return pd.DataFrame(columns, index=["pooled"])
        statistics, pvalues = self._fitted.group_fit_tests(self._fitted.groups)
        return self._by_group({"statistic": statistics, "pvalue": pvalues})

    def test_equal(
        self, parameter: ParameterName = "mean", *, q: float | None = None
    ) -> EqualityTestResults:
        """Test whether the groups differ at all.

        The chi-squared law is an approximation; the manual's study gives its size.

        Parameters
        ----------
        parameter, q
            What to test, as for `conf_int`. "shape" tests whether the groups
            have one shape, be it fitted as common or as separate.

        Returns
        -------
        EqualityTestResults
            With ``statistic``, ``df`` and ``pvalue``.
        """
        if isinstance(parameter, str) and parameter == "survival":
            raise ValueError(
                "test_equal does not take survival. Use PairwiseComparison(fit, "
                "'survival', t=...), whose least p-value tests for any difference."
            )
        fitted, target = self._fitted, self._parameter(parameter, q)
        check_several(len(self._fitted.groups))
        warn_of_doubts(fitted, target, fitted.groups)
        # Rates are equal just where scales are.
        statistic = fitted.equality_statistic(
            SCALE if target.kind == "rate" else target
        )
        return EqualityTestResults(statistic, fitted, target)

    def plot(
        self,
        kind: PlotKind = "probability",
        ax: Axes | None = None,
        *,
        groups: Label | Iterable[Label] | None = None,
        parameter: ParameterName = "mean",
        q: float | None = None,
        t: Time | None = None,
        alpha: float | None = 0.05,
        overlay: bool = False,
    ) -> Figure:
        """Plot the data against the fit.

        Parameters
        ----------
        kind : {"probability", "survival", "estimates", "histogram", "box"}
            A probability plot on the model's paper, or the fitted and empirical
            survival, both with a pointwise band; the estimates with their intervals; a
            histogram with the fitted density; or box plots of the failures, beside the
            censored units. The last two need exact values. On a probability plot, the
            data coordinates are times and probabilities of failure, from 0 to 1.
        ax : Axes, optional
            Where to draw, with the groups overlaid. By default, a new figure.
        groups : label or list of labels, optional
            The groups to show; by default all.
        parameter, q, t
            What "estimates" shows, as for `conf_int`.
        alpha : float or None
            One minus the level of the band or the intervals. None draws neither.
        overlay : bool
            Whether to draw all groups on one new set of axes, rather than a panel
            each. With two grouping columns, the panels form their grid, and overlaid
            "estimates" are an interaction plot.

        Returns
        -------
        Figure
        """
        check_choice("kind", kind, PlotKind)
        return self._plot(kind, ax, groups, (parameter, q, t), alpha, overlay)
