"""The model that assumes no distribution, for data that fit none of the others."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from expcensor._types import Alternative, Label, ParameterName, Time
from expcensor.arguments.pairs import check_several
from expcensor.checks import check_choice
from expcensor.inference.nonparametric.fitted_nonparametric import (
    NONPARAMETRIC,
    FittedNonparametric,
)
from expcensor.inference.questions.parameter import Parameter
from expcensor.models.any_fit import AnyFit
from expcensor.models.equality import EqualityTestResults
from expcensor.models.model import Model
from expcensor.report.content import nonparametric  # noqa: F401 (registers its notes)
from expcensor.samples.reading.lifetimes import Reads

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WHOLE_CURVE = Parameter("survival", "survival")
_NEED_A_MODEL = {
    "test_fit": "A test of fit",
    "llf": "A log-likelihood",
    "aic": "AIC",
    "bic": "BIC",
    "design": "Planning or simulating a test",
    "regress": "A regression",
}


class _NeedsAModelError(AttributeError, ValueError):
    """A member that only the other models have was asked for."""


class _LacksAModel:
    """Says why the members that need a distribution are missing."""

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in _NEED_A_MODEL:
                return object.__getattribute__(self, name)
            raise _NeedsAModelError(
                f"{_NEED_A_MODEL[name]} needs a model, such as DoublyCensoredWeibull, "
                f"and so the nonparametric one has no {name}."
            )


class DoublyCensoredNonparametricResults(AnyFit, _LacksAModel):
    """Each group's own curve, as `DoublyCensoredNonparametric.fit` returns it.

    Its `params` are the medians. One that is never reached is infinite. One that lies
    below a limit, or between inspections, is given by its upper bound, and the summary
    prints it as such. On complete data, the limits of survival are Clopper and
    Pearson's, and those of a quantile are two of the values.

    Attributes
    ----------
    model : DoublyCensoredNonparametric
        The model that was fitted.
    estimator : {"mle"}
        The nonparametric maximum likelihood: Turnbull's curve, which is Kaplan and
        Meier's under right censoring.
    """

    @property
    def sizes(self) -> pd.DataFrame:
        """Each group's units, as the model's `sizes` has them."""
        return self.model.sizes

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        parameter: ParameterName = "median",
        q: float | None = None,
        t: Time | None = None,
        alternative: Alternative = "two-sided",
    ) -> pd.DataFrame:
        """Return each group's own interval, as ``lower`` and ``upper``.

        Parameters
        ----------
        alpha : float
            One minus the level.
        parameter : {"median", "quantile", "survival"}
            What to bound.
        q, t, alternative
            As for the other models.

        Returns
        -------
        DataFrame
            A quantile's open ends are 0 and infinity.
        """
        return self._conf_int(self._parameter(parameter, q, t), alpha, alternative)

    def test_equal(self) -> EqualityTestResults:
        """Test whether the groups' curves differ at all, by the log-rank test.

        Returns
        -------
        EqualityTestResults

        Raises
        ------
        ValueError
            If the bounds leave the order of the failures unknown, as when the groups
            were inspected at different times. Compare survival at a time instead.
        """
        check_several(len(self._fitted.groups))
        statistic = self._fitted.equality_statistic(_WHOLE_CURVE)
        return EqualityTestResults(statistic, self._fitted, _WHOLE_CURVE)

    def plot(
        self,
        kind: Literal["survival", "estimates"] = "survival",
        ax: Axes | None = None,
        *,
        groups: Label | Iterable[Label] | None = None,
        parameter: ParameterName = "median",
        q: float | None = None,
        t: Time | None = None,
        alpha: float | None = 0.05,
        overlay: bool = False,
    ) -> Figure:
        """Plot each group's curve with its pointwise band, or the estimates.

        Parameters
        ----------
        kind : {"survival", "estimates"}
            The curves, or each group's interval for a parameter.
        ax, groups, parameter, q, t, alpha, overlay
            As for the other models.

        Returns
        -------
        Figure
        """
        check_choice("kind", kind, ("survival", "estimates"))
        return self._plot(kind, ax, groups, (parameter, q, t), alpha, overlay)


class DoublyCensoredNonparametric(Model, _LacksAModel):
    """Positive lifetimes or measurements of any distribution, censored in any way.

    It bounds and compares survival at a time, medians and other quantiles. Its
    intervals are longer than a true model's, and it says nothing of what lies past the
    data. Censoring must be independent of the lives, and needs no ``approximate=True``
    here.

    Parameters
    ----------
    endog : array_like
        The values, in any order. Texts such as "<0.5" are censored at that limit.
    groups : array_like or DataFrame, optional
        Each row's group.
    n_left, n_right, status, below, counts, removed, stop, approximate
        What was censored, as `__init__` describes.
    missing, unit
        How blanks and timedeltas are read, likewise.

    See Also
    --------
    DoublyCensoredWeibull : For shorter intervals, means and plans, if it fits.
    SideBySide : To see whether the choice of a model matters.

    References
    ----------
    Fay, M. P., Brittain, E. H. and Proschan, M. A. (2013). Biostatistics 14, for the
    beta product procedure.

    Fay, M. P., Proschan, M. A. and Brittain, E. H. (2015). Biometrics 71, for comparing
    two such laws.

    Examples
    --------
    >>> import expcensor as ec
    >>> days = {"soaked": [2, 2, 3, 3, 3, 4, 5, 5, 6], "dry": [4, 9]}
    >>> seeds = ec.DoublyCensoredNonparametric.from_samples(
    ...     days, n_right={"soaked": 3, "dry": 10}, stop=30
    ... )
    >>> seeds.fit().sf(10, alpha=0.05).round(2)
            estimate  lower  upper
    group
    soaked      0.25   0.05   0.57
    dry         0.83   0.52   0.98
    """

    _reads = Reads(positive_for="nonparametric model", any_censoring=True)

    def fit(self) -> DoublyCensoredNonparametricResults:
        """Estimate each group's curve.

        Returns
        -------
        DoublyCensoredNonparametricResults
        """
        fitted = FittedNonparametric(NONPARAMETRIC, self._life_test, "mle")
        return DoublyCensoredNonparametricResults(self, "mle", fitted)
