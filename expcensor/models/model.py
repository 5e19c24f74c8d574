"""What every model offers: the ways to read a life test, and to censor one."""

from __future__ import annotations

import inspect
from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable
from itertools import repeat
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_hashable

from expcensor._types import Missing, PerGroup, Stop, Table
from expcensor.arguments.shares import hidden_counts
from expcensor.checks import check_keywords
from expcensor.models.docstrings import filled
from expcensor.models.fit import Fit
from expcensor.samples.columns import as_frame, column, group_columns, is_table
from expcensor.samples.formula import Variables, read_formula
from expcensor.samples.labels import by_group
from expcensor.samples.life_data import LifeTest
from expcensor.samples.wide import stack_samples
from expcensor.storage import Stored

_GROUP_OPTIONS = ("n_left", "n_right", "missing", "approximate", "unit", "stop")
_ROW_OPTIONS = ("status", "counts", "removed")


Own = TypeVar("Own", bound="Model")


class Model(Stored, ABC):
    """The constructors and members that every model shares."""

    _own_option: ClassVar[tuple[str, Any]]
    """The one keyword that a model adds, and its default."""

    def __init_subclass__(cls) -> None:
        """Show the shared text and the model's own keyword in help()."""
        if "_own_option" not in vars(cls):
            return
        cls.__doc__ = filled(cls.__doc__)
        _, *shared, _ = inspect.signature(Model.__init__).parameters.values()
        name, default = cls._own_option
        own = inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
        cls.__signature__ = inspect.Signature([*shared, own])  # type: ignore[attr-defined]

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
        **own: Any,
    ) -> None:
        self._check_options(own, _GROUP_OPTIONS + _ROW_OPTIONS)
        if is_table(groups):
            factors = [values for _, values in as_frame(groups).items()]
        else:
            factors = [] if groups is None else [groups]
        self._load(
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
            stop=stop,
            **own,
        )

    @classmethod
    def from_frame(
        cls: type[Own],
        data: Table,
        value: Hashable,
        group: Hashable | list[Hashable] | None = None,
        **options: Any,
    ) -> Own:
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
        variables = Variables(column(data, value, "value"), group_columns(data, group))
        return cls._from_columns(data, variables, options)

    @classmethod
    def from_formula(cls: type[Own], formula: str, data: Table, **options: Any) -> Own:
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
        variables = read_formula(formula, data, scope, censored)
        return cls._from_columns(data, variables, options)

    @classmethod
    def from_samples(cls: type[Own], samples: Table, **options: Any) -> Own:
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
        return cls._loaded(values, factors, every_label=every_label, **options)

    @property
    def sizes(self) -> pd.DataFrame:
        """Each group's units: ``n`` = ``n_left`` + ``n_obs`` + ``n_right``.

        Totals have only ``n_obs`` and ``total_time``.
        """
        return pd.DataFrame(self._life_test.sizes, index=self._life_test.index)

    def censor(self: Own, left: PerGroup = 0, right: PerGroup = 0) -> Own:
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
    def _read(self, own: Any, *columns: Any, **options: Any) -> LifeTest:
        """Check and keep the `own` option, and call `read_life_test` with the rest."""

    def _load(self, *columns: Any, **options: Any) -> None:
        own = options.pop(*self._own_option)
        self._life_test = self._read(own, *columns, **options)

    @classmethod
    def _check_options(cls, options: Collection[str], shared: tuple[str, ...]) -> None:
        check_keywords(options, (*shared, cls._own_option[0]))

    @classmethod
    def _from_columns(
        cls: type[Own],
        data: pd.DataFrame,
        variables: Variables,
        options: dict[str, Any],
    ) -> Own:
        cls._check_options(options, _GROUP_OPTIONS + _ROW_OPTIONS)
        for name in _ROW_OPTIONS:
            if options.get(name) is not None and is_hashable(options[name]):
                options[name] = column(data, options[name], name)
        return cls._loaded(*variables, source=data, **options)

    @classmethod
    def _loaded(cls: type[Own], *columns: Any, **options: Any) -> Own:
        model = cls._holding({})
        model._load(*columns, **options)
        return model

    @classmethod
    def _holding(cls: type[Own], attributes: dict[str, Any]) -> Own:
        model = cls.__new__(cls)
        vars(model).update(attributes)
        return model
