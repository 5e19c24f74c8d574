"""What every model offers: the ways to read a life test, and to censor one."""

from __future__ import annotations

import inspect
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from itertools import repeat
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypedDict, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_hashable

from expcensor._types import Column, Missing, PerGroup, Stop, Table, Time
from expcensor.arguments.plans import hidden_counts
from expcensor.checks import check_keywords
from expcensor.messages import callers_variables
from expcensor.models.any_fit import AnyFit
from expcensor.samples.labels import by_group
from expcensor.samples.reading.formula import read_formula
from expcensor.samples.reading.inspections import Readouts, as_intervals
from expcensor.samples.reading.lifetimes import (
    ROW_OPTIONS,
    Columns,
    Options,
    Reads,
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

if sys.version_info >= (3, 11) or TYPE_CHECKING:
    pass
else:
    # Python 3.10 needs only something that can be subscripted, for get_type_hints.
    pass


AnyModel = TypeVar("AnyModel", bound="Model")


class ModelOption(TypedDict, total=False):
    """The one keyword that a model may add to every constructor."""

    location: Time | None
    shape: Literal["common", "separate"] | float


class Model(Stored, ABC):
    """The constructors and members that every model shares."""

    _reads: ClassVar[Reads] = Reads()
    _keyword: ClassVar[Mapping[str, Any]] = {}
    """The keyword that a model adds to every constructor, if any, with its default."""

    def __init_subclass__(cls) -> None:
        """Show the model's own keyword in its signature."""
        super().__init_subclass__()
        if cls.__init__ is not Model.__init__:
            return
        _, *shared, _ = inspect.signature(Model.__init__).parameters.values()
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
            for name, default in cls._keyword.items()
        ]
        cls.__signature__ = inspect.Signature([*shared, *added])  # type: ignore[attr-defined]

    def __init__(
        self,
        endog: ArrayLike,
        groups: ArrayLike | pd.DataFrame | None = None,
        *,
        n_left: PerGroup = 0,
        n_right: PerGroup = 0,
        status: ArrayLike | None = None,
        below: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        removed: ArrayLike | None = None,
        missing: Missing = "raise",
        approximate: bool = False,
        unit: str | None = None,
        stop: Stop = None,
        **keyword: ModelOption | None,
    ) -> None:
        """Build the model from arrays with a value for each row.

        Parameters
        ----------
        endog : array_like
            The lifetimes, in any order. Texts such as "<0.5", "0.5 U" and ">100" are
            censored at those limits, and imply ``approximate=True``.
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
        below : array_like, optional
            Marks the values that are detection limits: by True, 1, "<", "U", "ND" and
            the like. False, 0, "=", "J" and blanks mark measured values, and ">" one
            above its limit. It implies ``approximate=True``.
        counts : array_like, optional
            The number of units that each row stands for.
        removed : array_like, optional
            The units withdrawn at each row's failure (progressive censoring).
        missing : {"raise", "drop"}
            Whether to refuse rows with a missing or infinite entry, or to leave them
            out and say so in the summaries. Never drop units that had not failed: count
            them with `status` or `n_right`.
        approximate : bool
            Accept censored rows at times of their own, as after a stop by the clock or
            at a detection limit. No interval is then exact, and every summary says so.
        unit : str, optional
            For timedeltas, the unit of the results, from "microseconds" to "weeks". The
            default is "hours".
        stop : float, timedelta or mapping, optional
            The time at which a test of fixed duration ended: one for all groups, or a
            mapping by group. Units in `n_right`, and those still working with no time,
            ran until then. It implies ``approximate=True``.
        **keyword
            The model's own `location` or `shape`.

        Raises
        ------
        ValueError
            If a row cannot be read, or the model does not cover the censoring. The
            message names the rows, and the next step.

        Warns
        -----
        DataWarning
            If the data can be read, but perhaps not as they were meant.
        """
        self._check_keyword(keyword, type(self).__init__)
        if is_table(groups):
            factors = [values for _, values in as_frame(groups).items()]
        else:
            factors = [] if groups is None else [groups]
        self._load(
            Columns(endog, factors, status, below, counts, removed),
            Options(n_left, n_right, missing, approximate, unit, stop),
            keyword,
        )

    @classmethod
    def from_frame(
        cls: type[AnyModel],
        data: Table,
        value: Hashable,
        group: Hashable | list[Hashable] | None = None,
        *,
        n_left: PerGroup = 0,
        n_right: PerGroup = 0,
        status: Column = None,
        below: Column = None,
        counts: Column = None,
        removed: Column = None,
        missing: Missing = "raise",
        approximate: bool = False,
        unit: str | None = None,
        stop: Stop = None,
        **keyword: ModelOption | None,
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
        status, below, counts, removed : column name or array_like, optional
            As for the constructor, which `__init__` describes.
        n_left, n_right, missing, approximate, unit, stop, **keyword
            Likewise.

        Returns
        -------
        model
        """
        cls._check_keyword(keyword, cls.from_frame)
        data = as_frame(data)
        columns = Columns(column(data, value, "value"), group_columns(data, group))
        columns = _with_rows(columns, data, status, below, counts, removed)
        options = Options(n_left, n_right, missing, approximate, unit, stop)
        return cls._loaded(columns, options, keyword)

    @classmethod
    def from_formula(
        cls: type[AnyModel],
        formula: str,
        data: Table,
        *,
        n_left: PerGroup = 0,
        n_right: PerGroup = 0,
        status: Column = None,
        below: Column = None,
        counts: Column = None,
        removed: Column = None,
        missing: Missing = "raise",
        approximate: bool = False,
        unit: str | None = None,
        stop: Stop = None,
        **keyword: ModelOption | None,
    ) -> AnyModel:
        """Build the model from a formula such as ``"time ~ temp + volt"``.

        Parameters
        ----------
        formula : str
            The response, perhaps transformed as in ``np.log(time)``, then the
            grouping columns, or ``1`` for a single group. Put awkward names in
            backticks or ``Q("...")``. As in statsmodels, a formula is evaluated
            as code, so never take one from an untrusted source.
        data, status, below, counts, removed
            As for `from_frame`.
        n_left, n_right, missing, approximate, unit, stop, **keyword
            Likewise.

        Returns
        -------
        model
        """
        cls._check_keyword(keyword, cls.from_formula)
        censored = any(x is not None for x in (status, below, removed))
        data = as_frame(data)
        columns = read_formula(formula, data, callers_variables(), censored)
        columns = _with_rows(columns, data, status, below, counts, removed)
        options = Options(n_left, n_right, missing, approximate, unit, stop)
        return cls._loaded(columns, options, keyword)

    @classmethod
    def from_samples(
        cls: type[AnyModel],
        samples: Table,
        *,
        n_left: PerGroup = 0,
        n_right: PerGroup = 0,
        missing: Missing = "raise",
        approximate: bool = False,
        unit: str | None = None,
        stop: Stop = None,
        **keyword: ModelOption | None,
    ) -> AnyModel:
        """Build the model from one sample for each group.

        Parameters
        ----------
        samples : mapping, table or grouped Series
            Labels and their observed lifetimes, a wide table with a column for each
            group, or ``data.groupby("lot")["hours"]``. In a table, a column's
            trailing blanks are padding. A group with no failure is an empty sample.
        n_left, n_right, missing, approximate, unit, stop, **keyword
            As for the constructor, which `__init__` describes.

        Returns
        -------
        model
        """
        cls._check_keyword(keyword, cls.from_samples)
        values, factors, every_label = stack_samples(samples)
        columns = Columns(values, factors, every_label=every_label)
        options = Options(n_left, n_right, missing, approximate, unit, stop)
        return cls._loaded(columns, options, keyword)

    @classmethod
    def from_intervals(
        cls: type[AnyModel],
        data: Table,
        lower: Hashable,
        upper: Hashable,
        group: Hashable | list[Hashable] | None = None,
        *,
        status: Column = None,
        counts: Column = None,
        n_left: PerGroup = 0,
        n_right: PerGroup = 0,
        missing: Missing = "raise",
        approximate: bool = False,
        unit: str | None = None,
        stop: Stop = None,
        **keyword: ModelOption | None,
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
        n_left, n_right, missing, approximate, unit, stop, **keyword
            As for the constructor, but that `approximate` is implied.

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
        cls._check_keyword(keyword, cls.from_intervals)
        data = as_frame(data)
        ends = column(data, lower, "lower"), column(data, upper, "upper")
        columns = Columns(ends[0], group_columns(data, group), upper=ends[1])
        columns = _with_rows(columns, data, status, None, counts, None)
        options = Options(n_left, n_right, missing, approximate, unit, stop)
        return cls._loaded(columns, options, keyword)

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
        unit: str | None = None,
        approximate: bool = False,
        **keyword: ModelOption | None,
    ) -> AnyModel:
        """Build the model from readouts, with a row for each inspection.

        One of `n`, `removed` and `tested` is needed, and the first two may go together.
        An exponential needs a known `location`.

        Parameters
        ----------
        data : table
            As for `from_frame`. The rows may be in any order.
        time : column name
            When the units were inspected, counted from their start. A row at an
            infinite time counts the units that never failed, and can stand for `n`.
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
        unit, approximate, **keyword
            As for the constructor, but that `approximate` is implied.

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
        cls._check_keyword(keyword, cls.from_inspections)
        data, names = as_frame(data), Readouts(time, failed, n, removed, tested)
        columns = as_intervals(data, names, group_columns(data, group))
        return cls._loaded(
            columns, Options(approximate=approximate, unit=unit), keyword
        )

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
    def fit(self) -> AnyFit: ...

    @property
    def _assumption(self) -> str:
        """The model's own option, as its repr ends."""
        return ""

    def _location_for(self, keyword: Mapping[str, Any]) -> Any:
        """Check and keep the model's keyword, and return where lives start."""
        return 0

    def _load(
        self, columns: Columns, options: Options, keyword: Mapping[str, Any]
    ) -> None:
        location = self._location_for({**self._keyword, **keyword})
        self._life_test = read_life_test(columns, options, self._reads, location)

    @classmethod
    def _check_keyword(
        cls, keyword: Mapping[str, Any], constructor: Callable[..., Any]
    ) -> None:
        """Refuse any but the model's own, and list the options of the `constructor`."""
        if set(keyword) - set(cls._keyword):
            every = inspect.signature(constructor).parameters.values()
            options = [each.name for each in every if each.kind == each.KEYWORD_ONLY]
            check_keywords(keyword, [*options, *cls._keyword])

    @classmethod
    def _loaded(
        cls: type[AnyModel],
        columns: Columns,
        options: Options,
        keyword: Mapping[str, Any],
    ) -> AnyModel:
        model = cls._holding({})
        model._load(columns, options, keyword)
        return model

    @classmethod
    def _holding(cls: type[AnyModel], attributes: dict[str, Any]) -> AnyModel:
        model = cls.__new__(cls)
        vars(model).update(attributes)
        return model


def _with_rows(columns: Columns, data: pd.DataFrame, *given: Any) -> Columns:
    """Add the `ROW_OPTIONS`, in order: each a column's name, its values or None."""
    by_row: dict[str, Any] = {
        name: column(data, each, name) if is_hashable(each) else each
        for name, each in zip(ROW_OPTIONS, given, strict=True)
        if each is not None
    }
    return replace(columns, source=data, **by_row)
