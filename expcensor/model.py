"""The model: two-parameter exponential lifetimes in one group or many."""

from __future__ import annotations

import inspect
from collections.abc import Hashable
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_hashable

from expcensor._types import Estimator, Missing, PerGroup, Table, Time
from expcensor.arguments.shares import hidden_counts
from expcensor.checks import check_choice, check_keywords
from expcensor.fit import DoublyCensoredExponentialResults
from expcensor.inference.analysis import Analysis
from expcensor.messages import label_text
from expcensor.samples.columns import as_frame, column, is_table
from expcensor.samples.formula import Variables, read_formula
from expcensor.samples.labels import by_group
from expcensor.samples.life_data import LifeTest, fewest_failures
from expcensor.samples.reading import read_life_test
from expcensor.samples.wide import stack_samples
from expcensor.storage import Stored

_GROUP_OPTIONS = ("n_left", "n_right", "missing", "approximate", "unit", "location")
_ROW_OPTIONS = ("status", "counts", "removed")


class DoublyCensoredExponential(Stored):
    """Two-parameter exponential lifetimes under doubly Type-II censoring.

    Each group's lifetimes are ``location + scale * Exp(1)``, and the groups are
    independent. Type-II means that a fixed *number* of the earliest and latest
    failures went unobserved.

    Parameters
    ----------
    endog : array_like
        The lifetimes, in any order. They may be negative.
    groups : array_like or DataFrame, optional
        Each row's group; with a DataFrame, each combination present is a group.
        Groups keep a Categorical's order, otherwise that of first appearance.
    n_left, n_right : int or mapping
        Units not in `endog` that fell below or above it: one number for every
        group, or a mapping by group in which an absent group has none.
    status : array_like, optional
        1, True or a word such as "failed" for an observed failure; 0, False,
        "suspended" or "right" for a unit still working; "left" for one that failed
        unseen. A censored row carries the time of the failure at which it left, or
        a blank or an infinity, meaning beyond that end.
    counts : array_like, optional
        The number of units that each row stands for.
    removed : array_like, optional
        The units withdrawn at each row's failure (progressive censoring).
    missing : {"raise", "drop"}
        Whether to refuse rows with a missing or infinite entry, or to leave them
        out and say so in the summaries. Never drop units that had not failed: count
        them with `status` or `n_right`.
    approximate : bool
        Accept suspensions at times other than failures, as in a test stopped by the
        clock. No interval is then exact, and every summary says so.
    unit : str, optional
        For timedeltas, the unit of the results, from "microseconds" to "weeks".
        The default is "hours".
    location : float or timedelta, optional
        Fix every group's location. 0 gives the ordinary exponential, whose mean is
        the MTBF, and one failure in a group is then enough. By default each group's
        location is estimated.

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

    def __init__(
        self,
        endog: ArrayLike,
        groups: ArrayLike | pd.DataFrame | None = None,
        *,
        n_left: PerGroup = 0,
        n_right: PerGroup = 0,
        status: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        removed: ArrayLike | None = None,
        missing: Missing = "raise",
        approximate: bool = False,
        unit: str | None = None,
        location: Time | None = None,
    ) -> None:
        if is_table(groups):
            factors = [values for _, values in as_frame(groups).items()]
        else:
            factors = [] if groups is None else [groups]
        self._life_test = read_life_test(
            endog,
            factors,
            n_left=n_left,
            n_right=n_right,
            status=status,
            counts=counts,
            removed=removed,
            missing=missing,
            approximate=approximate,
            unit=unit,
            location=location,
        )

    @classmethod
    def from_frame(
        cls,
        data: Table,
        value: Hashable,
        group: Hashable | list[Hashable] | None = None,
        **options: Any,
    ) -> DoublyCensoredExponential:
        """Build the model from the columns of a long table.

        Parameters
        ----------
        data : table
            A pandas, polars or Arrow table, a dict of columns or a structured
            array. Wholly empty rows are ignored.
        value : column name
            The lifetimes.
        group : column name or list of them, optional
            The groups: one for each combination present.
        **options
            The constructor's keyword arguments, with column names for `status`,
            `counts` and `removed`.

        Returns
        -------
        DoublyCensoredExponential
        """
        data = as_frame(data)
        names = group if isinstance(group, list) else [] if group is None else [group]
        factors = [column(data, name, "group") for name in names]
        return cls._from_columns(
            data, Variables(column(data, value, "value"), factors), options
        )

    @classmethod
    def from_formula(
        cls, formula: str, data: Table, **options: Any
    ) -> DoublyCensoredExponential:
        """Build the model from a formula such as ``"time ~ temp + volt"``.

        Parameters
        ----------
        formula : str
            The response, perhaps transformed as in ``np.log(time)``, then the
            grouping columns, or ``1`` for a single group. Put awkward names in
            backticks or ``Q("...")``. As in statsmodels, a formula is evaluated
            as code, so never take one from an untrusted source.
        data, **options
            As for `from_frame`.

        Returns
        -------
        DoublyCensoredExponential
        """
        frame = inspect.currentframe()
        caller = frame and frame.f_back
        scope = {**caller.f_globals, **caller.f_locals} if caller else {}
        censored = any(options.get(name) is not None for name in ("status", "removed"))
        data = as_frame(data)
        variables = read_formula(formula, data, scope, censored)
        return cls._from_columns(data, variables, options)

    @classmethod
    def from_samples(cls, samples: Table, **options: Any) -> DoublyCensoredExponential:
        """Build the model from one sample for each group.

        Parameters
        ----------
        samples : mapping, table or grouped Series
            Labels and their observed lifetimes, a wide table with a column for each
            group, or ``data.groupby("lot")["hours"]``. In a table, a column's
            trailing blanks are padding.
        **options
            The constructor's keyword arguments, except those with one value a row.

        Returns
        -------
        DoublyCensoredExponential
        """
        check_keywords(options, _GROUP_OPTIONS)
        return cls(*stack_samples(samples), **options)

    @property
    def sizes(self) -> pd.DataFrame:
        """Each group's units: ``n`` = ``n_left`` + ``n_obs`` + ``n_right``."""
        return pd.DataFrame(self._life_test.sizes, index=self._life_test.index)

    def censor(
        self, left: PerGroup = 0, right: PerGroup = 0
    ) -> DoublyCensoredExponential:
        """Hide the smallest and largest values of complete samples.

        Parameters
        ----------
        left, right : int, float or mapping
            How many to hide at each end: an int is a count, and a float below 1 a
            share, rounded down. A mapping gives one for each group.

        Returns
        -------
        DoublyCensoredExponential
            A new model.
        """
        labels, sizes = self._life_test.labels, self._life_test.sizes["n"].tolist()
        ends = by_group(left, labels, "left"), by_group(right, labels, "right")
        fewest = repeat(fewest_failures(self._life_test.location is not None))
        hidden = np.array(list(map(hidden_counts, sizes, *ends, labels, fewest)))
        return self._holding(self._life_test.censor(*hidden.T))

    def fit(
        self, estimator: Estimator = "unbiased"
    ) -> DoublyCensoredExponentialResults:
        """Estimate each group's location, scale and mean.

        Parameters
        ----------
        estimator : {"unbiased", "mle"}
            The minimum-variance unbiased or the maximum-likelihood estimator.

        Returns
        -------
        DoublyCensoredExponentialResults
        """
        check_choice("estimator", estimator, Estimator)
        return DoublyCensoredExponentialResults(
            self, estimator, Analysis(self._life_test, estimator)
        )

    def __repr__(self) -> str:
        data = self._life_test
        fixed = (
            "" if data.location is None else f", location {label_text(data.location)}"
        )
        name = type(self).__name__
        return (
            f"{name}: {data.response}, censoring {data.censoring}{fixed}\n{self.sizes}"
        )

    @classmethod
    def _from_columns(
        cls,
        data: pd.DataFrame,
        variables: Variables,
        options: dict[str, Any],
    ) -> DoublyCensoredExponential:
        check_keywords(options, _GROUP_OPTIONS + _ROW_OPTIONS)
        for name in _ROW_OPTIONS:
            if options.get(name) is not None and is_hashable(options[name]):
                options[name] = column(data, options[name], name)
        return cls._holding(read_life_test(*variables, source=data, **options))

    @classmethod
    def _holding(cls, life_test: LifeTest) -> DoublyCensoredExponential:
        model = cls.__new__(cls)
        vars(model).update(_life_test=life_test)
        return model
