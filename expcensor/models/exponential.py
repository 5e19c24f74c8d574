"""The paper's model: two-parameter exponential lifetimes."""

from collections.abc import Hashable, Mapping
from typing import Any, ClassVar

from expcensor._types import Estimator, Table, Terminated
from expcensor.checks import check_choice
from expcensor.distributions import EXPONENTIAL
from expcensor.inference.assumptions import Assumptions
from expcensor.inference.catalogue import fit_model
from expcensor.inference.fitted_model import FittedModel
from expcensor.messages import label_text
from expcensor.models.fit import Fit
from expcensor.models.model import AnyModel
from expcensor.models.regression import ParametricModel
from expcensor.samples.reading.tables import as_frame, column, group_columns
from expcensor.samples.totals import read_totals


class DoublyCensoredExponentialResults(Fit):
    """A fitted model, as `DoublyCensoredExponential.fit` returns it.

    Its `params` are ``location``, ``scale`` and ``mean``. Under Type-II censoring,
    its intervals are exact at any sample size, whichever the estimator. Each holds
    for its own group; for differences, use `PairwiseComparison`.

    Attributes
    ----------
    model : DoublyCensoredExponential
        The model that was fitted.
    estimator : {"unbiased", "mle"}
        The estimator behind the point estimates.
    """


class DoublyCensoredExponential(ParametricModel):
    """Two-parameter exponential lifetimes under doubly Type-II censoring.

    Each group's lifetimes are ``location + scale * Exp(1)``, and the groups are
    independent. Type-II means that a fixed *number* of the earliest and latest
    failures went unobserved. Lifetimes may be negative.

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
    location : float or timedelta, optional
        Fix every group's location. 0 gives the ordinary exponential, whose mean is
        the MTBF, and a group may then have one failure or none. By default each
        group's location is estimated.

    See Also
    --------
    DoublyCensoredWeibull : For a failure rate that changes with age.
    PairwiseComparison : To compare the groups.

    References
    ----------
    Patra, D. and Patra, L. K. Parametric bootstrap simultaneous confidence interval
    based on doubly type-II censoring.

    Examples
    --------
    >>> import expcensor as ec
    >>> hours = [112, 118, 125, 131, 140, 152, 171, 195]
    >>> model = ec.DoublyCensoredExponential(hours, n_left=2, n_right=2)
    >>> model.fit("mle").params.round(2)
           location  scale    mean
    group
    all      102.56  51.75  154.31
    """

    _keyword: ClassVar = {"location": None}

    @classmethod
    def from_totals(
        cls: type[AnyModel],
        data: Table,
        time: Hashable,
        failures: Hashable,
        group: Hashable | list[Hashable] | None = None,
        *,
        terminated: Terminated = "time",
        unit: str | None = None,
    ) -> AnyModel:
        """Build the model, with location 0, from total times and counts of failures.

        Totals cannot show whether the failure rate is constant, which is assumed.

        Parameters
        ----------
        data : table
            As for `from_frame`. A group's rows are summed.
        time : column name
            The time on test of all a row's units together: numbers or timedeltas.
        failures : column name
            How many failures that time saw, which may be none.
        group : column name or list of them, optional
            The groups: one for each combination present.
        terminated : {"time", "failure"}
            Whether counting stopped at a set time, or at a failure, which is exact.
        unit : str, optional
            For timedeltas, the unit of the results.

        Returns
        -------
        DoublyCensoredExponential

        Examples
        --------
        >>> import expcensor as ec
        >>> fleet = {"pump": ["new", "old"], "hours": [30000, 90000], "failed": [3, 30]}
        >>> model = ec.DoublyCensoredExponential.from_totals(
        ...     fleet, "hours", "failed", "pump"
        ... )
        >>> ec.PairwiseComparison(model, compare="ratio").fit().conf_int().round(2)
                       lower  upper
        group1 group2
        new    old      1.14   13.2
        """
        data = as_frame(data)
        columns = column(data, time, "time"), column(data, failures, "failures")
        totals = read_totals(
            data, *columns, group_columns(data, group), terminated, unit
        )
        return cls._holding({"_life_test": totals})

    def fit(
        self, estimator: Estimator = "unbiased"
    ) -> DoublyCensoredExponentialResults:
        """Estimate each group's location, scale and mean.

        Parameters
        ----------
        estimator : {"unbiased", "mle"}
            The minimum-variance unbiased or the maximum-likelihood estimator.
            Inspections and limits have only the second, and get it either way.

        Returns
        -------
        DoublyCensoredExponentialResults
        """
        check_choice("estimator", estimator, Assumptions(EXPONENTIAL).estimators)
        if self._life_test.spans is not None:
            estimator = "mle"
        fitted = fit_model(EXPONENTIAL.key, self._life_test, estimator)
        return DoublyCensoredExponentialResults(self, estimator, fitted)

    def _for_regression(self) -> FittedModel:
        if self._life_test.location != 0:
            raise ValueError(
                "A stress scales the whole life, so a regression needs lives that "
                "start at 0, and no estimated location. Build the model with "
                "location=0, or use DoublyCensoredWeibull."
            )
        return fit_model(EXPONENTIAL.key, self._life_test, "mle")

    @property
    def _assumption(self) -> str:
        location = self._life_test.location
        return "" if location is None else f", location {label_text(location)}"

    def _location_for(self, keyword: Mapping[str, Any]) -> Any:
        return keyword["location"]
