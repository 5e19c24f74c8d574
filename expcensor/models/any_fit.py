"""What every fit offers: inference for each group, summaries and plots."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_list_like

from expcensor._types import (
    Alternative,
    Estimator,
    Floats,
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
from expcensor.arguments.points import read_probabilities, read_shown_groups, read_times
from expcensor.checks import check_flag
from expcensor.inference.fitted_model import Fitted
from expcensor.inference.questions.parameter import Parameter
from expcensor.inference.statistics import Estimates
from expcensor.report.content.fits import (
    fit_frame,
    fit_notes,
    fit_report,
    usual_parameter,
)
from expcensor.report.content.lay import lay_parameter, plain_name
from expcensor.report.content.notes import warn_if_far
from expcensor.report.content.records import Pick, Report, every_row
from expcensor.report.content.row_labels import by_group_and_point
from expcensor.report.page.document import ComparisonReport, deliver
from expcensor.report.summarised import Summarised, summary_of
from expcensor.storage import Stored
from expcensor.storage.corrections import correction_notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from expcensor.report.tables.summary import Summary


@dataclass(frozen=True, eq=False, repr=False)
class AnyFit(Stored, Summarised):
    """The members of every fit, with or without a distribution."""

    model: Any  # Its class imports this one.
    estimator: Estimator
    _fitted: Fitted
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

        An exponential's are roots of unbiased variance estimates, and the other models'
        are the delta method's. With no model, a median has none, and gets NaN.
        """
        return self._by_group(
            {
                name: self._estimate(name).se
                for name in self._fitted.assumptions.reported
            }
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """The summary's notes: what a reader must know before trusting it."""
        return (*stored_notes(self), *fit_notes(self._fitted))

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
            Laid out as by `quantile`. The estimate is the fitted curve's.
        """
        points = read_times(t, self._fitted.life_test.unit)
        times = points.to_numpy()
        level = check_optional_level(alpha, alternative)
        parameters = [Parameter.named("survival", each) for each in times]
        limits = level and self._fitted.limits(self._fitted.groups, parameters, *level)
        self._warn_if_far(parameters[times.argmin()], parameters[times.argmax()])
        estimates = self._fitted.survival(times)
        return by_group_and_point(
            self._fitted.life_test.index,
            points,
            not is_list_like(t),
            estimates,
            limits,
        )

    def summary_frame(
        self,
        alpha: float = 0.05,
        *,
        alternative: Alternative = "two-sided",
        parameter: ParameterName | None = None,
        q: float | None = None,
        t: Time | None = None,
    ) -> pd.DataFrame:
        """Tabulate the fit, a row a group.

        Parameters
        ----------
        alpha : float
            One minus the level of the intervals.
        alternative : {"two-sided", "greater", "less"}
            As for `conf_int`.
        parameter, q, t
            Give this in place of `params`, as `summary` does. Its columns are named
            after `parameter`, as ``quantile`` and ``quantile_lower``.

        Returns
        -------
        DataFrame
            The model's `sizes`; with a distribution, ``fit_statistic`` and
            ``fit_pvalue``; and for each of `params` the estimate, ``_se``, ``_lower``
            and ``_upper``. A fixed parameter has no columns.
        """
        level = check_alpha(alpha), check_alternative(alternative)
        return fit_frame(self._fitted, *level, self._asked(parameter, q, t))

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
        asked = self._asked(parameter, q, t)
        report = fit_report(self._fitted, every_row, *level, stored_notes(self), asked)
        return summary_of(report, title, digits)

    def report(
        self,
        path: str | PathLike[str] | None = None,
        *,
        parameter: ParameterName | None = None,
        q: float | None = None,
        t: Time | None = None,
        alpha: float = 0.05,
        alternative: Alternative = "two-sided",
        title: str | None = None,
        remark: str | None = None,
    ) -> ComparisonReport | None:
        """Write one page of each group's estimate, for a reader who is no statistician.

        Parameters
        ----------
        path, title, remark
            As for `PairwiseComparisonResults.report`.
        parameter, q, t, alpha, alternative
            As for `summary`. The default is the mean, or with no model the median.

        Returns
        -------
        ComparisonReport or None
            Without a `path`, the page, which a notebook displays.
        """
        from expcensor.report.page.fit import fit_page

        fitted, level = (
            self._fitted,
            (check_alpha(alpha), check_alternative(alternative)),
        )
        asked = self._asked(parameter, q, t) or usual_parameter(fitted)
        asked = lay_parameter(asked, fitted.life_test)
        sections = partial(fit_page, fitted, asked, *level, stored_notes(self))
        usual_title = f"{fitted.life_test.response}: {plain_name(asked)}"
        return deliver(path, title, usual_title, remark, sections)

    def _report(self, pick: Pick) -> Report:
        return fit_report(self._fitted, pick, 0.05, "two-sided", stored_notes(self))

    def _conf_int(
        self, target: Parameter, alpha: float, alternative: Alternative
    ) -> pd.DataFrame:
        level = check_alpha(alpha), check_alternative(alternative)
        lower, upper = self._fitted.group_limits(self._fitted.groups, target, *level)
        self._warn_if_far(target)
        return self._by_group({"lower": lower, "upper": upper})

    def _plot(
        self,
        kind: PlotKind,
        ax: Axes | None,
        groups: Any,
        parameter: tuple[ParameterName, float | None, Time | None],
        alpha: float | None,
        overlay: bool,
    ) -> Figure:
        from expcensor.report.plots.fits import plot_data, plot_estimates

        fitted, overlay = self._fitted, check_flag("overlay", overlay)
        alpha = None if alpha is None else check_alpha(alpha)
        if kind != "estimates":
            fitted.life_test.check_lifetimes(f"A {kind} plot")
        shown = read_shown_groups(groups, fitted.life_test.labels, kind)
        if kind != "estimates":
            return plot_data(fitted, shown, kind, alpha, ax, overlay)
        target = self._parameter(*parameter)
        self._warn_if_far(target)
        return plot_estimates(fitted, shown, target, alpha, ax, overlay)

    def _parameter(
        self, name: ParameterName, q: float | None, t: Time | None = None
    ) -> Parameter:
        return self._fitted.assumptions.parameter(
            *check_parameter(name, q, t, self._fitted.life_test.unit)
        )

    def _asked(
        self, name: ParameterName | None, q: float | None, t: Time | None
    ) -> Parameter | None:
        """Read an optional parameter, which `q` or `t` alone is enough to name."""
        if name is None and (q is not None or t is not None):
            name = "survival" if q is None else "quantile"
        if name is None:
            return None
        asked = self._parameter(name, q, t)
        self._warn_if_far(asked)
        return asked

    def _estimate(self, name: ParameterName) -> Estimates:
        return self._fitted.estimate(Parameter.named(name))

    def _warn_if_far(self, *parameters: Parameter) -> None:
        for parameter in dict.fromkeys(parameters):
            warn_if_far(self._fitted, parameter, self._fitted.groups)

    def _by_group(self, columns: dict[str, Floats]) -> pd.DataFrame:
        return pd.DataFrame(columns, index=self._fitted.life_test.index)


def fitted_model(fit: AnyFit) -> Fitted:
    """Hand a fit's numbers to the rest of the package, without making it public."""
    return fit._fitted


def stored_notes(fit: AnyFit) -> list[str]:
    """Say how a fit from an earlier release's pickle has been corrected."""
    return list(correction_notes(fit._corrections, refitted=True))
