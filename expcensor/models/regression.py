"""Life at any stress, from a law fitted through the stresses that were run."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from expcensor._types import Alternative, Floats, Table, Time
from expcensor.arguments.options import check_alpha, check_alternative, check_parameter
from expcensor.arguments.stresses import Stresses
from expcensor.checks import check_choice
from expcensor.inference.fitted_model import FittedModel
from expcensor.inference.questions.parameter import Parameter
from expcensor.inference.regression.fitted_line import FittedLine
from expcensor.inference.regression.weighted_points import FEWEST_EFFECTIVE
from expcensor.messages import DataWarning, warn_each
from expcensor.models.model import Model
from expcensor.numerics.caching import cached_property
from expcensor.report.content.lay import lay_parameter, plain_name
from expcensor.report.content.records import Pick, Report
from expcensor.report.content.regression import Regression, why_no_maximum
from expcensor.report.page.document import ComparisonReport, deliver
from expcensor.report.summarised import Summarised, summary_of
from expcensor.storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from expcensor.report.tables.summary import Summary

Predicted = Literal["median", "quantile", "mean", "scale", "survival"]
_MEDIAN = Parameter.named("median")


@dataclass(frozen=True, eq=False, repr=False)
class StressRegressionResults(Stored, Summarised):
    """A law of life against stress, as a model's `regress` returns it.

    The estimates are maximum likelihood's. The limits are those of Lawless's
    conditional method, which need no seed. Under Type-II censoring they are exact, but
    for a mean's with an estimated shape.

    References
    ----------
    Lawless, J. F. (1978). Confidence interval estimation for the Weibull and extreme
    value distributions. Technometrics 20.
    """

    _fitted: FittedModel
    _formula: str

    @property
    def params(self) -> pd.Series:
        """The coefficients of the log of the scale, by patsy's names."""
        return self._by_term(self._line.coefficients, "estimate")

    @property
    def bse(self) -> pd.Series:
        """The standard errors of `params`. No limit rests on them."""
        return self._by_term(np.sqrt(np.diag(self._line.covariance))[:-1], "se")

    @property
    def shape(self) -> float:
        """The shape that all stresses share, estimated or known; an exponential's 1."""
        return self._line.shape

    @property
    def llf(self) -> float:
        """The log-likelihood at its maximum, on the same scale as a fit's."""
        return self._line.log_likelihood

    @property
    def aic(self) -> float:
        """Akaike's criterion, to choose among laws or models. Lower is better."""
        return 2 * (len(self.params) + self._line.estimates_shape - self.llf)

    @property
    def notes(self) -> tuple[str, ...]:
        """The summary's notes: what a reader must know before trusting it."""
        return self._regression.notes

    def conf_int(
        self, alpha: float = 0.05, *, alternative: Alternative = "two-sided"
    ) -> pd.DataFrame:
        """Return each coefficient's own interval.

        Parameters
        ----------
        alpha : float
            One minus the level.
        alternative : {"two-sided", "greater", "less"}
            "greater" gives a lower bound, and "less" an upper bound.

        Returns
        -------
        DataFrame
            Columns ``lower`` and ``upper``.
        """
        frame = self.summary_frame(alpha, alternative=alternative)
        return frame[["lower", "upper"]].iloc[: len(self.params)]

    def predict(
        self,
        at: Table,
        parameter: Predicted = "median",
        *,
        q: float | None = None,
        t: Time | None = None,
        alpha: float = 0.05,
        alternative: Alternative = "two-sided",
        relative_to: Table = None,
    ) -> pd.DataFrame:
        """Estimate and bound a life, or the survival, at any conditions.

        Parameters
        ----------
        at : table or mapping
            The conditions, with a value or a column for each stress in the formula.
        parameter : {"median", "quantile", "mean", "scale", "survival"}
            What to predict.
        q : float, optional
            The probability, for ``parameter="quantile"``; 0.1 is the B10 life.
        t : float or timedelta, optional
            The time, for ``parameter="survival"``.
        alpha, alternative
            As for `conf_int`.
        relative_to : table or mapping, optional
            Another condition, or one for each row of `at`. The result is then the life
            at `at` over that there: the acceleration factor, alike for every quantile.

        Returns
        -------
        DataFrame
            Columns ``estimate``, ``lower`` and ``upper``. Each row holds on its own. A
            table keeps its index, and a mapping's conditions become one.

        Raises
        ------
        ValueError
            If a stress is lacking, or a level was not tested.
        """
        stresses, conditions = self._regression.stresses, self._conditions(at, "at")
        target, rows = self._parameter(parameter, q, t), stresses.rows(conditions)
        level = check_alpha(alpha), check_alternative(alternative)
        if relative_to is None:
            found = self._line.predicted(rows, target, *level)
        else:
            other = stresses.rows(self._conditions(relative_to, "relative_to"))
            _check_relative(target, len(other), len(rows))
            with np.errstate(over="ignore"):
                found = np.exp(self._line.linear(rows - other, *level))
        index = conditions.index
        if isinstance(at, Mapping | pd.Series) and conditions.shape[1]:
            index = conditions.set_index(list(conditions)).index
        return pd.DataFrame(found.T, index, ["estimate", "lower", "upper"])

    def test_fit(self) -> pd.DataFrame:
        """Test the law against a scale for each group.

        Returns
        -------
        DataFrame
            One row: an F ``statistic``, ``df_num``, ``df_denom`` and ``pvalue``. With a
            known shape it is chi-squared, and ``df_denom`` is infinite. All are NaN
            unless there are more groups than coefficients, at most 20 of them, and
            three failures in each on average.
        """
        return pd.DataFrame([self._line.lack_of_fit], ["lack of fit"])

    def summary_frame(
        self, alpha: float = 0.05, *, alternative: Alternative = "two-sided"
    ) -> pd.DataFrame:
        """Tabulate the coefficients, with a last row for the shape if it is estimated.

        Parameters
        ----------
        alpha, alternative
            As for `conf_int`.

        Returns
        -------
        DataFrame
            Columns ``estimate``, ``se``, ``lower`` and ``upper``.
        """
        return self._regression.coefficients(
            check_alpha(alpha), check_alternative(alternative)
        )

    def summary(
        self,
        alpha: float = 0.05,
        *,
        alternative: Alternative = "two-sided",
        title: str | None = None,
        digits: int | None = None,
    ) -> Summary:
        """Report the data, the lack of fit, the coefficients and any doubts.

        Parameters
        ----------
        alpha, alternative
            As for `conf_int`.
        title : str, optional
            A title in place of the usual one.
        digits : int, optional
            Significant digits. By default 5, or more where the limits need them.

        Returns
        -------
        Summary
        """
        level = check_alpha(alpha), check_alternative(alternative)
        return summary_of(self._regression.report(*level), title, digits)

    def plot(self, at: Table = None, *, ax: Axes | None = None) -> Figure:
        """Plot life against the first stress, on the axis that makes the law a line.

        It has the data, the lines below which 10%, 50% and 90% lie, and the median's
        95% band. With further stresses, it has the median's line for each of their
        levels.

        Parameters
        ----------
        at : table or mapping, optional
            Conditions at which to mark the median, and out to which the lines run.
        ax : Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        Figure
        """
        from expcensor.report.plots.stress import stress_plot

        stresses = self._regression.stresses
        if not stresses.continuous:
            raise ValueError(
                "The formula has only levels, and no stress to plot along. Plot the "
                "model's own fit, with fit().plot('estimates')."
            )
        asked = stresses.tested[:0] if at is None else self._conditions(at, "at")
        return stress_plot(self._regression, asked, _MEDIAN, 0.05, "two-sided", ax)

    def report(
        self,
        path: str | PathLike[str] | None = None,
        *,
        at: Table,
        parameter: Predicted = "median",
        q: float | None = None,
        t: Time | None = None,
        alpha: float = 0.05,
        alternative: Alternative = "two-sided",
        title: str | None = None,
        remark: str | None = None,
    ) -> ComparisonReport | None:
        """Write one page that opens with the life at some conditions, and its limits.

        Parameters
        ----------
        path, title, remark
            As for `PairwiseComparisonResults.report`.
        at, parameter, q, t, alpha, alternative
            As for `predict`. The headline has the first row of `at`.

        Returns
        -------
        ComparisonReport or None
            Without a `path`, the page, which a notebook displays.
        """
        from expcensor.report.page.regression import regression_page

        life_test, conditions = self._fitted.life_test, self._conditions(at, "at")
        asked = lay_parameter(self._parameter(parameter, q, t), life_test)
        level = check_alpha(alpha), check_alternative(alternative)
        sections = partial(regression_page, self._regression, conditions, asked, *level)
        usual_title = (
            f"{life_test.response}: {plain_name(asked)} at the conditions of use"
        )
        return deliver(path, title, usual_title, remark, sections)

    @cached_property
    def _regression(self) -> Regression:
        stresses = Stresses.of(self._formula, self._fitted.life_test)
        return Regression(FittedLine(self._fitted, stresses.design), stresses)

    @property
    def _line(self) -> FittedLine:
        return self._regression.line

    def _report(self, pick: Pick) -> Report:
        return self._regression.report(0.05, "two-sided")

    def _conditions(self, given: Table, argument: str) -> pd.DataFrame:
        stresses = self._regression.stresses
        conditions = stresses.conditions(given, argument)
        if not stresses.kelvin_doubts(stresses.tested):
            warn_each(stresses.kelvin_doubts(conditions), DataWarning)
        return conditions

    def _parameter(self, name: Any, q: float | None, t: Time | None) -> Parameter:
        check_choice("parameter", name, Predicted)
        return Parameter.named(
            *check_parameter(name, q, t, self._fitted.life_test.unit)
        )

    def _by_term(self, values: Floats, name: str) -> pd.Series:
        terms = pd.Index(self._regression.stresses.names, name="term")
        return pd.Series(values, terms, name=name)


class ParametricModel(Model):
    """A model with a distribution, whose scale can follow a law of stress."""

    def regress(self, formula: str) -> StressRegressionResults:
        """Fit a law of life against stress, to predict it at other conditions.

        The log of the scale is linear in the formula's terms, and all stresses share
        one shape. A stress with no failure counts, and each unit may have its own.

        Parameters
        ----------
        formula : str
            The right-hand side of a patsy formula, such as ``"arrhenius(celsius) +
            np.log(volts)"``, with up to 12 coefficients. It sees the model's grouping
            columns, ``np``, patsy's own functions and `arrhenius`. It is evaluated as
            code, so never take one from an untrusted source.

        Returns
        -------
        StressRegressionResults

        Raises
        ------
        ValueError
            If the shapes are separate, the location is not 0, the terms are collinear,
            or the likelihood has no maximum.

        Warns
        -----
        DataWarning
            If a temperature seems to be in kelvin.

        Examples
        --------
        >>> import expcensor as ec
        >>> hours = {150: [2100, 3300, 4700], 180: [520, 800, 1250], 210: [150, 390]}
        >>> model = ec.DoublyCensoredWeibull.from_samples(hours, n_right=2)
        >>> model.regress("arrhenius(group)").predict({"group": 100}).round(-3)
               estimate    lower     upper
        group
        100     57000.0  10000.0  369000.0
        """
        self._life_test.check_lifetimes("A regression")
        result = StressRegressionResults(self._for_regression(), formula)
        _check_answerable(result._regression)
        return result

    @abstractmethod
    def _for_regression(self) -> FittedModel:
        """Return the groups' maximum-likelihood fit, or refuse the model's option."""


def _check_answerable(regression: Regression) -> None:
    line, stresses = regression.line, regression.stresses
    warn_each(stresses.kelvin_doubts(stresses.tested), DataWarning)
    if line.runaway:
        raise ValueError(why_no_maximum(line.runaway, line, stresses))
    if line.points.n_effective < FEWEST_EFFECTIVE:
        raise ValueError(
            f"The failures are too few for {len(stresses.names)} coefficients: their "
            "limits cannot be worked out reliably. Use fewer terms, or give a shape "
            "from experience."
        )


def _check_relative(parameter: Parameter, n_others: int, n_rows: int) -> None:
    if parameter.t is not None:
        raise ValueError(
            "relative_to gives a ratio of lives, and survival is no life. Leave it "
            "out, or leave out parameter and t."
        )
    if n_others not in (1, n_rows):
        raise ValueError(
            f"relative_to has {n_others:,} conditions. Give one, or one for each of "
            f"the {n_rows:,} in at."
        )
