"""What every fitted model offers: inference for each group, tests and plots."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_list_like

from expcensor._types import (
    Alternative,
    Estimator,
    Floats,
    Label,
    ParameterName,
    PlotKind,
    Time,
)
from expcensor.arguments.options import (
    check_alpha,
    check_alternative,
    check_optional_level,
    check_parameter,
)
from expcensor.arguments.pairs import check_several
from expcensor.arguments.points import read_probabilities, read_shown_groups, read_times
from expcensor.checks import check_choice, check_flag
from expcensor.design import Design
from expcensor.inference.fitted_model import FittedModel
from expcensor.inference.questions.parameter import SCALE, Parameter
from expcensor.inference.rivals import information_criteria
from expcensor.inference.statistics import Estimates
from expcensor.models.design_like import design_like
from expcensor.models.equality import EqualityTestResults
from expcensor.report.content.fits import fit_frame, fit_notes, fit_report
from expcensor.report.content.notes import warn_if_far, warn_of_doubts
from expcensor.report.content.records import Pick, Report, every_row
from expcensor.report.content.row_labels import by_group_and_point
from expcensor.report.summarised import Summarised, summary_of
from expcensor.storage import Stored
from expcensor.storage.corrections import correction_notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from expcensor.report.tables.summary import Summary


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Stored, Summarised):
    """The members of every model's fit. Each asks the fitted model."""

    model: Any  # Its class imports this one.
    estimator: Estimator
    _fitted: FittedModel
    _corrections: tuple[str, ...] = ()

    @property
    def params(self) -> pd.DataFrame:
        """The estimates: a row a group, and a column a parameter.

        A fixed parameter stands as it was given, with a standard error of 0.
        """
        return self._by_group(
            {
                name: self._estimate(name).values
                for name in self._fitted.assumptions.reported
            }
        )

    @property
    def bse(self) -> pd.DataFrame:
        """The standard errors of `params`.

        An exponential's are roots of unbiased variance estimates, and the others are
        the delta method's.
        """
        return self._by_group(
            {
                name: self._estimate(name).se
                for name in self._fitted.assumptions.reported
            }
        )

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

    @property
    def notes(self) -> tuple[str, ...]:
        """The summary's notes: what a reader must know before trusting it."""
        return (*stored_notes(self), *fit_notes(self._fitted))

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
        target = self._parameter(parameter, q, t)
        lower, upper = self._fitted.group_limits(
            self._fitted.groups,
            target,
            check_alpha(alpha),
            check_alternative(alternative),
        )
        self._warn_if_far(target)
        return self._by_group({"lower": lower, "upper": upper})

    def quantile(
        self,
        q: ArrayLike,
        alpha: float | None = None,
        *,
        alternative: Alternative = "two-sided",
    ) -> pd.Series | pd.DataFrame:
        """Estimate the time by which a share `q` of each group has failed.

        Parameters
        ----------
        q : float or array_like
            Probabilities strictly between 0 and 1.
        alpha : float, optional
            If given, add bounds at the level 1 - `alpha`.
        alternative : {"two-sided", "greater", "less"}
            As for `conf_int`.

        Returns
        -------
        Series or DataFrame
            Without `alpha`, the estimates: a Series for one `q`, or a column for
            each. With it, columns ``estimate``, ``lower`` and ``upper``, and a row
            for each group, or for each group and `q`.
        """
        points = read_probabilities(q)
        parameters = [Parameter.named("quantile", each) for each in points]
        estimates = [self._fitted.estimate(each).values for each in parameters]
        level = check_optional_level(alpha, alternative)
        limits = level and self._fitted.limits(self._fitted.groups, parameters, *level)
        self._warn_if_far(parameters[points.argmin()], parameters[points.argmax()])
        return by_group_and_point(
            self._fitted.life_test.index,
            points,
            not is_list_like(q),
            np.transpose(estimates),
            limits,
        )

    def sf(
        self,
        t: ArrayLike,
        alpha: float | None = None,
        *,
        alternative: Alternative = "two-sided",
    ) -> pd.Series | pd.DataFrame:
        """Estimate the probability of surviving past time `t`.

        Parameters
        ----------
        t : float or array_like
            Times, in the model's units; or timedeltas, if the lifetimes were.
        alpha : float, optional
            If given, add pointwise bounds at the level 1 - `alpha`.
        alternative : {"two-sided", "greater", "less"}
            As for `conf_int`. An open end is 0 or 1.

        Returns
        -------
        Series or DataFrame
            Laid out as by `quantile`. The estimate is the fitted law's.
        """
        points = read_times(t, self._fitted.life_test.unit)
        times = points.to_numpy()
        level = check_optional_level(alpha, alternative)
        parameters = [Parameter.named("survival", each) for each in times]
        limits = level and self._fitted.limits(self._fitted.groups, parameters, *level)
        self._warn_if_far(parameters[times.argmin()], parameters[times.argmax()])
        estimates = self._fitted.lifetimes(self._fitted.groups[:, None]).sf(times)
        return by_group_and_point(
            self._fitted.life_test.index,
            points,
            not is_list_like(t),
            estimates,
            limits,
        )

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

    def summary_frame(
        self, alpha: float = 0.05, *, alternative: Alternative = "two-sided"
    ) -> pd.DataFrame:
        """Tabulate the fit, a row a group.

        Parameters
        ----------
        alpha : float
            One minus the level of the intervals.
        alternative : {"two-sided", "greater", "less"}
            As for `conf_int`.

        Returns
        -------
        DataFrame
            The model's `sizes`; ``fit_statistic`` and ``fit_pvalue``; and for each
            of `params` the estimate, ``_se``, ``_lower`` and ``_upper``. A fixed
            parameter has no columns.
        """
        return fit_frame(
            self._fitted, check_alpha(alpha), check_alternative(alternative)
        )

    def summary(
        self,
        alpha: float = 0.05,
        *,
        alternative: Alternative = "two-sided",
        title: str | None = None,
        digits: int | None = None,
        parameter: ParameterName | None = None,
        q: float | None = None,
        t: Time | None = None,
    ) -> Summary:
        """Report the samples, the test of fit, and the estimates with intervals.

        Parameters
        ----------
        alpha : float
            One minus the level of the intervals.
        alternative : {"two-sided", "greater", "less"}
            As for `conf_int`.
        title : str, optional
            A title in place of the usual one.
        digits : int, optional
            Significant digits. By default 5, or more where the limits need them.
        parameter, q, t
            Show this, as for `conf_int`, in place of `params`. `q` alone asks for that
            quantile, and `t` alone for the survival at that time.

        Returns
        -------
        Summary
            Print it, or use ``as_html()``, ``as_latex()`` or ``as_csv()``.
        """
        level = check_alpha(alpha), check_alternative(alternative)
        if parameter is None and (q is not None or t is not None):
            parameter = "survival" if q is None else "quantile"
        asked = None if parameter is None else self._parameter(parameter, q, t)
        if asked:
            self._warn_if_far(asked)
        report = fit_report(self._fitted, every_row, *level, stored_notes(self), asked)
        return summary_of(report, title, digits)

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
        from expcensor.report.plots.fits import plot_data, plot_estimates

        check_choice("kind", kind, PlotKind)
        fitted, overlay = self._fitted, check_flag("overlay", overlay)
        alpha = None if alpha is None else check_alpha(alpha)
        if kind != "estimates":
            fitted.life_test.check_lifetimes(f"A {kind} plot")
        shown = read_shown_groups(groups, fitted.life_test.labels, kind)
        if kind != "estimates":
            return plot_data(fitted, shown, kind, alpha, ax, overlay)
        target = self._parameter(parameter, q, t)
        self._warn_if_far(target)
        return plot_estimates(fitted, shown, target, alpha, ax, overlay)

    def _report(self, pick: Pick) -> Report:
        return fit_report(self._fitted, pick, 0.05, "two-sided", stored_notes(self))

    def _parameter(
        self, name: ParameterName, q: float | None, t: Time | None = None
    ) -> Parameter:
        return self._fitted.assumptions.parameter(
            *check_parameter(name, q, t, self._fitted.life_test.unit)
        )

    def _estimate(self, name: ParameterName) -> Estimates:
        return self._fitted.estimate(Parameter.named(name))

    def _warn_if_far(self, *parameters: Parameter) -> None:
        for parameter in dict.fromkeys(parameters):
            warn_if_far(self._fitted, parameter, self._fitted.groups)

    def _by_group(self, columns: dict[str, Floats]) -> pd.DataFrame:
        return pd.DataFrame(columns, index=self._fitted.life_test.index)


def fitted_model(fit: Fit) -> FittedModel:
    """Hand a fit's numbers to the rest of the package, without making it public."""
    return fit._fitted


def stored_notes(fit: Fit) -> list[str]:
    """Say how a fit from an earlier release's pickle has been corrected."""
    return list(correction_notes(fit._corrections, refitted=True))
