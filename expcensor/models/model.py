"""What every model offers: the ways to read a life test, and to censor one."""

from __future__ import annotations

import inspect
from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable
from dataclasses import fields, replace
from itertools import repeat
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_hashable

from expcensor._types import Missing, PerGroup, Stop, Table
from expcensor.arguments.plans import hidden_counts
from expcensor.checks import check_keywords
from expcensor.distributions import Distribution
from expcensor.models.fit import Fit
from expcensor.samples.labels import by_group
from expcensor.samples.reading.formula import read_formula
from expcensor.samples.reading.inspections import Readouts, as_intervals
from expcensor.samples.reading.lifetimes import (
    ROW_OPTIONS,
    Columns,
    Options,
    read_life_test,
)
from expcensor.samples.reading.tables import (
    as_frame,
    column,
    group_columns,
    is_table,
    stack_samples,
)
from expcensor.storage import Stored

_GROUP_OPTIONS = tuple(each.name for each in fields(Options))

AnyModel = TypeVar("AnyModel", bound="Model")
_PARAMETERS = """\
endog : array_like
    The lifetimes, in any order. The texts "<0.5" and ">100" are censored at those
    limits, and imply ``approximate=True``.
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
    Accept censored rows at times of their own, as after a stop by the clock or at a
    detection limit. No interval is then exact, and every summary says so.
unit : str, optional
    For timedeltas, the unit of the results, from "microseconds" to "weeks".
    The default is "hours".
stop : float, timedelta or mapping, optional
    The time at which a test of fixed duration ended: one for all groups, or a
    mapping by group. Units in `n_right`, and those still working with no time, ran
    until then. It implies ``approximate=True``."""


class Model(Stored, ABC):
    """The constructors and members that every model shares."""

    _distribution: ClassVar[Distribution]
    _keyword: ClassVar[tuple[str, Any]]
    """The one keyword that a model adds, and its default."""

    def __init_subclass__(cls) -> None:
        """Show the shared text and the model's own keyword in help()."""
        super().__init_subclass__()
        if "_distribution" not in vars(cls):
            return
        cls.__doc__ = filled(cls.__doc__)
        _, *shared, _ = inspect.signature(Model.__init__).parameters.values()
        name, default = cls._keyword
        added = inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
        cls.__signature__ = inspect.Signature([*shared, added])  # type: ignore[attr-defined]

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
        stop: Stop = None,
        **keyword: Any,
    ) -> None:
        self._check_options(keyword, _GROUP_OPTIONS + ROW_OPTIONS)
        if is_table(groups):
            factors = [values for _, values in as_frame(groups).items()]
        else:
            factors = [] if groups is None else [groups]
        self._load(
            Columns(endog, factors, status, counts, removed),
            n_left=n_left,
            n_right=n_right,
            missing=missing,
            approximate=approximate,
            unit=unit,
            stop=stop,
            **keyword,
        )

    @classmethod
    def from_frame(
        cls: type[AnyModel],
        data: Table,
        value: Hashable,
        group: Hashable | list[Hashable] | None = None,
        **options: Any,
    ) -> AnyModel:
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
        model
        """
        data = as_frame(data)
        columns = Columns(column(data, value, "value"), group_columns(data, group))
        return cls._from_columns(data, columns, options)

    @classmethod
    def from_formula(
        cls: type[AnyModel], formula: str, data: Table, **options: Any
    ) -> AnyModel:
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
        model
        """
        frame = inspect.currentframe()
        caller = frame and frame.f_back
        scope = {**caller.f_globals, **caller.f_locals} if caller else {}
        censored = any(options.get(name) is not None for name in ("status", "removed"))
        data = as_frame(data)
        columns = read_formula(formula, data, scope, censored)
        return cls._from_columns(data, columns, options)

    @classmethod
    def from_samples(cls: type[AnyModel], samples: Table, **options: Any) -> AnyModel:
        """Build the model from one sample for each group.

        Parameters
        ----------
        samples : mapping, table or grouped Series
            Labels and their observed lifetimes, a wide table with a column for each
            group, or ``data.groupby("lot")["hours"]``. In a table, a column's
            trailing blanks are padding. A group with no failure is an empty sample.
        **options
            The constructor's keyword arguments, except those with one value a row.

        Returns
        -------
        model
        """
        cls._check_options(options, _GROUP_OPTIONS)
        values, factors, every_label = stack_samples(samples)
        return cls._loaded(Columns(values, factors, every_label=every_label), **options)

    @classmethod
    def from_intervals(
        cls: type[AnyModel],
        data: Table,
        lower: Hashable,
        upper: Hashable,
        group: Hashable | list[Hashable] | None = None,
        *,
        status: Hashable | None = None,
        counts: Hashable | None = None,
        **options: Any,
    ) -> AnyModel:
        """Build the model from bounds on each lifetime.

        An exponential needs a known `location`, unless every failure is exact.

        Parameters
        ----------
        data : table
            As for `from_frame`.
        lower, upper : column name
            Each unit failed after `lower`, and by `upper`. Equal ends are an exact
            time. A blank or 0 `lower` is left-censored, and a blank or infinite
            `upper` right-censored.
        group : column name or list of them, optional
            The groups: one for each combination present.
        status : column name, optional
            For files that give a censored row a time in both columns. A "left" row
            failed by its later time, a "right" row outlasted its earlier one, and an
            "interval" or "failed" row is read by its ends.
        counts : column name, optional
            The number of units that each row stands for.
        **options
            The constructor's other keyword arguments. `approximate` is implied.

        Returns
        -------
        model

        Examples
        --------
        >>> import expcensor as ec
        >>> table = {"after": [0, 100, 200, 300], "by": [100, 200, 300, None]}
        >>> table["units"] = [2, 5, 6, 7]
        >>> ec.DoublyCensoredWeibull.from_intervals(
        ...     table, "after", "by", counts="units"
        ... ).sizes
                n  n_left  n_obs  n_right  n_interval
        group
        all    20       2      0        7          11
        """
        cls._check_options(options, _GROUP_OPTIONS)
        data = as_frame(data)
        ends = column(data, lower, "lower"), column(data, upper, "upper")
        columns = Columns(ends[0], group_columns(data, group), upper=ends[1])
        options |= {"status": status, "counts": counts}
        return cls._from_columns(data, columns, options)

    @classmethod
    def from_inspections(
        cls: type[AnyModel],
        data: Table,
        time: Hashable,
        failed: Hashable,
        group: Hashable | list[Hashable] | None = None,
        *,
        n: PerGroup | Hashable | None = None,
        removed: Hashable | None = None,
        tested: Hashable | None = None,
        **options: Any,
    ) -> AnyModel:
        """Build the model from readouts, with a row for each inspection.

        One of `n`, `removed` and `tested` is needed, and the first two may go together.
        An exponential needs a known `location`.

        Parameters
        ----------
        data : table
            As for `from_frame`. The rows may be in any order.
        time : column name
            When the units were inspected, counted from their start.
        failed : column name
            How many were found failed since the group's inspection before.
        group : column name or list of them, optional
            The groups: one for each combination present.
        n : int, mapping or column name, optional
            How many units each group started with. Those left over outlasted its last
            inspection.
        removed : column name, optional
            How many were taken out at each inspection while still working.
        tested : column name, optional
            The size of each row's batch, where every unit is looked at just once.
        **options
            `unit`, and the model's `shape` or `location`.

        Returns
        -------
        model

        Examples
        --------
        >>> import expcensor as ec
        >>> readouts = {"hours": [100, 200, 300], "failed": [2, 5, 6]}
        >>> model = ec.DoublyCensoredWeibull.from_inspections(
        ...     readouts, "hours", "failed", n=20
        ... )
        >>> model.fit("mle").params.round(1)
               shape  scale   mean
        group
        all      2.1  293.8  260.2
        """
        cls._check_options(options, ("unit", "approximate"))
        data, names = as_frame(data), Readouts(time, failed, n, removed, tested)
        columns = as_intervals(data, names, group_columns(data, group))
        return cls._loaded(columns, **options)

    @property
    def sizes(self) -> pd.DataFrame:
        """Each group's units: ``n`` = ``n_left`` + ``n_obs`` + ``n_right``.

        Inspections and limits add ``n_interval``, the units that failed between two
        times. Totals have only ``n_obs`` and ``total_time``.
        """
        return pd.DataFrame(self._life_test.sizes, index=self._life_test.index)

    def censor(self: AnyModel, left: PerGroup = 0, right: PerGroup = 0) -> AnyModel:
        """Hide the smallest and largest values of complete samples.

        Parameters
        ----------
        left, right : int, float or mapping
            How many to hide at each end: an int is a count, and a float below 1 a
            share, rounded down. A mapping gives one for each group.

        Returns
        -------
        model
            A new one.
        """
        self._life_test.check_lifetimes("censor()")
        labels, sizes = self._life_test.labels, self._life_test.sizes["n"].tolist()
        ends = by_group(left, labels, "left"), by_group(right, labels, "right")
        fewest = repeat(self._life_test.fewest_failures)
        hidden = np.array(list(map(hidden_counts, sizes, *ends, labels, fewest)))
        return self._holding(
            vars(self) | {"_life_test": self._life_test.censor(*hidden.T)}
        )

    def __repr__(self) -> str:
        data = self._life_test
        return (
            f"{type(self).__name__}: {data.response}, censoring {data.censoring}"
            f"{self._assumption}\n{self.sizes}"
        )

    @abstractmethod
    def fit(self) -> Fit: ...

    @property
    @abstractmethod
    def _assumption(self) -> str:
        """The model's own option, as its repr ends."""

    @abstractmethod
    def _location_for(self, keyword: Any) -> Any:
        """Check and keep the model's keyword, and return where lives start."""

    def _load(self, columns: Columns, **options: Any) -> None:
        location = self._location_for(options.pop(*self._keyword))
        self._life_test = read_life_test(
            columns, Options(**options), self._distribution, location
        )

    @classmethod
    def _check_options(cls, options: Collection[str], shared: tuple[str, ...]) -> None:
        check_keywords(options, (*shared, cls._keyword[0]))

    @classmethod
    def _from_columns(
        cls: type[AnyModel],
        data: pd.DataFrame,
        columns: Columns,
        options: dict[str, Any],
    ) -> AnyModel:
        cls._check_options(options, _GROUP_OPTIONS + ROW_OPTIONS)
        by_row = {name: options.pop(name, None) for name in ROW_OPTIONS}
        for name, given in by_row.items():
            if given is not None and is_hashable(given):
                by_row[name] = column(data, given, name)
        return cls._loaded(replace(columns, source=data, **by_row), **options)

    @classmethod
    def _loaded(cls: type[AnyModel], columns: Columns, **options: Any) -> AnyModel:
        model = cls._holding({})
        model._load(columns, **options)
        return model

    @classmethod
    def _holding(cls: type[AnyModel], attributes: dict[str, Any]) -> AnyModel:
        model = cls.__new__(cls)
        vars(model).update(attributes)
        return model


def filled(docstring: str | None) -> str | None:
    """Put the shared parameters in place of {parameters}."""
    # Under python -OO there are no docstrings.
    return docstring and inspect.cleandoc(docstring).replace(
        "{parameters}", _PARAMETERS
    )
