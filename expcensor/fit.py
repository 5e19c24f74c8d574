"""The fitted model, and exact inference for each group."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_list_like
from scipy import stats

from expcensor._types import (
    Alternative,
    Estimator,
    Floats,
    Ints,
    Label,
    ParameterName,
    PlotKind,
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
from expcensor.equality_results import EqualityTestResults
from expcensor.inference.analysis import Analysis
from expcensor.inference.equality import least_squared_scores
from expcensor.inference.estimators import Parameter
from expcensor.messages import ExtrapolationWarning, warn
from expcensor.report.display import Pick, Summarised, every_row, summary_of
from expcensor.report.fits import REPORTED, fit_frame, fit_notes, fit_report
from expcensor.report.names import by_group_and_point
from expcensor.report.notes import (
    extrapolation_notes,
    warn_of_far_quantile,
    warn_of_misfit,
)
from expcensor.report.record import Report
from expcensor.storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


@dataclass(frozen=True, eq=False, repr=False)
class DoublyCensoredExponentialResults(Stored, Summarised):
    """A fitted model, as `DoublyCensoredExponential.fit` returns it.

    Its intervals are exact at any sample size, whichever the estimator. Each
    holds for its own group; for differences, use `PairwiseComparison`.

    Attributes
    ----------
    model : DoublyCensoredExponential
        The model that was fitted.
    estimator : {"unbiased", "mle"}
        The estimator behind the point estimates.
    """

    model: Any  # Its class imports this one.
    estimator: Estimator
    _analysis: Analysis

    @property
    def params(self) -> pd.DataFrame:
        """The estimates: a row a group; ``location``, ``scale`` and ``mean``.

        A fixed location stands as it was given, with a standard error of 0.
        """
        return self._by_group({name: self._estimate(name)[0] for name in REPORTED})

    @property
    def bse(self) -> pd.DataFrame:
        """The standard errors of `params`: roots of unbiased variance estimates."""
        return self._by_group({name: self._estimate(name)[1] for name in REPORTED})

    @property
    def llf(self) -> float:
        """The log-likelihood at `params`, less the constant that counts orderings."""
        return self._analysis.log_likelihood()

    @property
    def design(self) -> Design:
        """This test's sizes and censoring with the estimates as truth, to simulate.

        A progressive test becomes the doubly censored one with as many failures,
        for which every method behaves alike.
        """
        sizes, params = self.model.sizes, self.params
        return Design(
            sizes["n"].tolist(),
            params["location"].tolist(),
            params["scale"].tolist(),
            sizes["n_left"].tolist(),
            sizes["n_right"].tolist(),
            labels=self._analysis.life_test.labels,
            approximate=self._analysis.life_test.approximate,
            known_location=self._known_location,
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """The summary's notes: what a reader must know before trusting it."""
        return fit_notes(self._analysis)

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        parameter: ParameterName = "mean",
        q: float | None = None,
        alternative: Alternative = "two-sided",
    ) -> pd.DataFrame:
        """Return each group's exact, equal-tailed confidence interval.

        Parameters
        ----------
        alpha : float
            One minus the level.
        parameter : {"mean", "location", "scale", "median", "quantile"}
            What to bound.
        q : float, optional
            The probability, for ``parameter="quantile"``.
        alternative : {"two-sided", "greater", "less"}
            "greater" gives a lower bound, and "less" an upper bound.

        Returns
        -------
        DataFrame
            Columns ``lower`` and ``upper``. An open end is infinite.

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
        target = self._parameter(parameter, q)
        lower, upper = self._analysis.limits(
            self._groups, [target], check_alpha(alpha), check_alternative(alternative)
        )
        warn_of_far_quantile(self._analysis, target, self._groups)
        return self._by_group({"lower": lower[:, 0], "upper": upper[:, 0]})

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
            If given, add exact bounds at the level 1 - `alpha`.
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
        estimates = [self._analysis.estimate(each)[0] for each in parameters]
        level = check_optional_level(alpha, alternative)
        limits = level and self._analysis.limits(self._groups, parameters, *level)
        warn_of_far_quantile(self._analysis, parameters[points.argmax()], self._groups)
        return by_group_and_point(
            self._analysis.life_test.index,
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
            If given, add exact pointwise bounds at the level 1 - `alpha`.
        alternative : {"two-sided", "greater", "less"}
            As for `conf_int`. An open end is 0 or 1.

        Returns
        -------
        Series or DataFrame
            Laid out as by `quantile`. The estimate is the fitted law's.
        """
        points = read_times(t, self._analysis.life_test.unit)
        times = points.to_numpy()
        location, scale, _ = self.params.to_numpy().T[..., None]
        level = check_optional_level(alpha, alternative)
        limits = level and self._analysis.survival_limits(self._groups, times, *level)
        life_test, what = self._analysis.life_test, f"time {times.max():.10g}"
        for note in extrapolation_notes(
            life_test, what, life_test.far_beyond(times.max())
        ):
            warn(note, ExtrapolationWarning)
        estimates = stats.expon.sf(times, location, scale)
        return by_group_and_point(
            self._analysis.life_test.index,
            points,
            not is_list_like(t),
            estimates,
            limits,
        )

    def test_fit(self, *, pooled: bool = False) -> pd.DataFrame:
        """Test whether the lifetimes are exponential.

        The tests use the normalised spacings, so they hold under censoring whatever
        the locations and scales.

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
            the failure rate: positive for wear-out, negative for early failures.
        """
        spacings = self._analysis.spacings
        if check_flag("pooled", pooled):
            test = spacings.pooled
            columns = {"statistic": test.statistic, "pvalue": test.pvalue}
            return pd.DataFrame(columns, index=["pooled"])
        pvalues = spacings.pvalues(np.arange(len(spacings.sizes)))
        return self._by_group({"statistic": spacings.distances, "pvalue": pvalues})

    def test_equal(
        self, parameter: ParameterName = "mean", *, q: float | None = None
    ) -> EqualityTestResults:
        """Test whether the groups differ at all.

        The chi-squared law is an approximation, whose size in our study was near
        or below its level.

        Parameters
        ----------
        parameter, q
            What to test, as for `conf_int`.

        Returns
        -------
        EqualityTestResults
            With ``statistic``, ``df`` and ``pvalue``.
        """
        analysis, target = self._analysis, self._parameter(parameter, q)
        check_several(len(self._groups))
        warn_of_misfit(analysis)
        warn_of_far_quantile(analysis, target, self._groups)
        statistic = least_squared_scores(analysis.statistics, target)
        return EqualityTestResults(statistic, analysis, target)

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """Tabulate the fit, a row a group.

        Parameters
        ----------
        alpha : float
            One minus the level of the intervals.

        Returns
        -------
        DataFrame
            The model's `sizes`; ``fit_statistic`` and ``fit_pvalue``; and for the
            location, scale and mean the estimate, ``_se``, ``_lower`` and ``_upper``.
            A fixed location has no columns.
        """
        return fit_frame(self._analysis, self._groups, check_alpha(alpha))

    def summary(self, alpha: float = 0.05, *, title: str | None = None) -> Summary:
        """Report the samples, the test of fit, and the estimates with intervals.

        Parameters
        ----------
        alpha : float
            One minus the level of the intervals.
        title : str, optional
            A title in place of the usual one.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Print it, or use ``as_html()``, ``as_latex()`` or ``as_csv()``.
        """
        return summary_of(
            fit_report(self._analysis, every_row, check_alpha(alpha)), title
        )

    def plot(
        self,
        kind: PlotKind = "probability",
        ax: Axes | None = None,
        *,
        groups: Label | Iterable[Label] | None = None,
        parameter: ParameterName = "mean",
        q: float | None = None,
        alpha: float = 0.05,
        overlay: bool = False,
    ) -> Figure:
        """Plot the data against the fit.

        Parameters
        ----------
        kind : {"probability", "survival", "estimates", "histogram", "box"}
            An exponential probability plot; the fitted and empirical survival with
            a pointwise band; the estimates with their intervals; a histogram with
            the fitted density; or box plots of the observed failures.
        ax : Axes, optional
            Where to draw, with the groups overlaid. By default, a new figure.
        groups : label or list of labels, optional
            The groups to show; by default all.
        parameter, q
            What "estimates" shows, as for `conf_int`.
        alpha : float
            One minus the level of the band or the intervals.
        overlay : bool
            Whether to draw all groups on one new set of axes, rather than a panel
            each. With two grouping columns, the panels form their grid.

        Returns
        -------
        Figure
        """
        from expcensor.report.fit_plots import plot_data, plot_estimates

        check_choice("kind", kind, PlotKind)
        shown = read_shown_groups(groups, self._analysis.life_test.labels, kind)
        if kind == "estimates":
            limits = self.conf_int(alpha, parameter=parameter, q=q).iloc[shown]
            target = self._parameter(parameter, q)
            return plot_estimates(self._analysis, shown, target, limits, alpha, ax)
        return plot_data(
            self._analysis,
            shown,
            kind,
            check_alpha(alpha),
            ax,
            check_flag("overlay", overlay),
        )

    def _report(self, pick: Pick) -> Report:
        return fit_report(self._analysis, pick, 0.05)

    @property
    def _known_location(self) -> bool:
        return self._analysis.life_test.location is not None

    @property
    def _groups(self) -> Ints:
        return np.arange(len(self._analysis.life_test.labels))

    def _parameter(self, name: ParameterName, q: float | None) -> Parameter:
        return Parameter.named(*check_parameter(name, q, self._known_location))

    def _estimate(self, name: ParameterName) -> tuple[Floats, Floats]:
        return self._analysis.estimate(Parameter.named(name))

    def _by_group(self, columns: dict[str, Floats]) -> pd.DataFrame:
        return pd.DataFrame(columns, index=self._analysis.life_test.index)


def analysis_of(fit: DoublyCensoredExponentialResults) -> Analysis:
    """Hand a fit's record to the rest of the package, without making it public."""
    return fit._analysis
