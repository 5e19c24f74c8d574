"""A regression's formula, which turns stresses into the rows of a design."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_list_like

from expcensor._types import Bools, Floats, Label
from expcensor.messages import label_text, listed, named, quoted
from expcensor.samples.column_names import words_of
from expcensor.samples.labels import level_ranks
from expcensor.samples.life_test import LifeTest
from expcensor.samples.reading.tables import as_frame, is_table
from expcensor.samples.reading.terms import coded_column, with_names_quoted

MOST_COEFFICIENTS = 12
_KELVIN_PER_ELECTRONVOLT, _ZERO_CELSIUS = 11604.518, 273.15
_OTHER_SCALE = re.compile(r"\b(kelvins?|k|deg ?k|fahrenheit|f|deg ?f)\b")
# A column that keeps less than this share of its size, beside the others, adds nothing.
_COLLINEAR = 1e-10


def arrhenius(celsius: ArrayLike) -> Any:
    """Return 1/kT, so that its coefficient in a regression is an energy in eV.

    Parameters
    ----------
    celsius : float or array_like
        Temperatures in degrees Celsius. For kelvin, pass ``kelvin - 273.15``.

    Returns
    -------
    float, ndarray or Series
        11604.518 / (`celsius` + 273.15).

    Raises
    ------
    ValueError
        If a temperature is at or below absolute zero.

    Examples
    --------
    >>> import expcensor as ec
    >>> print(ec.arrhenius([25, 125]).round(2))
    [38.92 29.15]
    """
    degrees = np.asarray(celsius, float)
    if (degrees <= -_ZERO_CELSIUS).any():
        raise ValueError(
            f"A temperature of {np.nanmin(degrees):g} is at or below absolute zero. "
            "arrhenius takes degrees Celsius, which lie above -273.15."
        )
    values = _KELVIN_PER_ELECTRONVOLT / (degrees + _ZERO_CELSIUS)
    if isinstance(celsius, pd.Series):
        return pd.Series(values, celsius.index, name=celsius.name)
    return values


@dataclass(frozen=True, eq=False)
class Stresses:
    """A formula as patsy read it on a test's groups. It is rebuilt, not pickled."""

    formula: str
    tested: pd.DataFrame
    """A row for each group, with the columns that the formula uses, in its order."""
    design: Floats
    """In the shape (groups, coefficients)."""
    _info: Any

    @classmethod
    def of(cls, formula: Any, life_test: LifeTest) -> Stresses:
        import patsy

        terms = _parsed(formula)
        codes = [factor.code for term in terms.rhs_termlist for factor in term.factors]
        tested = _groups_table(life_test, codes)
        scope = patsy.EvalEnvironment([{"np": np, "arrhenius": arrhenius}])
        try:
            with np.errstate(all="ignore"):
                matrix = patsy.dmatrix(
                    _parsed(formula), tested, scope, patsy.NAAction(NA_types=[])
                )
        except patsy.PatsyError as error:
            raise _refusal(error, life_test) from None
        stresses = cls(formula, tested, np.asarray(matrix), matrix.design_info)
        stresses._check_finite(stresses.design, tested)
        stresses._check_coefficients()
        return stresses

    @property
    def names(self) -> list[str]:
        """The coefficients' names, as patsy has them."""
        return list(self._info.column_names)

    @property
    def continuous(self) -> list[Label]:
        """The columns that enter as numbers alone, and so may take any value."""
        factors = self._info.factor_infos.items()
        levels = [factor.code for factor, x in factors if x.type == "categorical"]
        as_levels = {name for code in levels for name in _names_in(code)}
        return [name for name in self.tested if name not in as_levels]

    def conditions(self, given: Any, argument: str = "at") -> pd.DataFrame:
        """Read a table or a mapping of conditions, and keep the formula's columns."""
        if isinstance(given, pd.Series):
            given = given.to_dict()
        if not is_table(given):
            example = ", ".join(
                f"{name!r}: {quoted(x.iloc[0])}" for name, x in self.tested.items()
            )
            raise TypeError(
                f"{argument} must be a table or a mapping, such as {{{example}}}; got "
                f"{quoted(given)}."
            )
        if isinstance(given, Mapping):
            size = max((len(x) for x in given.values() if is_list_like(x)), default=1)
            given = {k: x if is_list_like(x) else [x] * size for k, x in given.items()}
        table = as_frame(given)
        if lacking := [name for name in self.tested if name not in table]:
            raise ValueError(
                f"{argument} lacks {named('column', lacking)}, which the formula uses. "
                "Give each a value."
            )
        table = table[list(self.tested)]
        if len(table) == 0 and (
            len(self.tested.columns) or isinstance(given, pd.DataFrame)
        ):
            raise ValueError(f"{argument} has no rows. Give at least one condition.")
        if table.isna().any(axis=None):
            raise ValueError(f"{argument} has a blank. Give every condition in full.")
        return table if len(table) else pd.DataFrame(index=[0])

    def rows(self, conditions: pd.DataFrame) -> Floats:
        """Return the design at some `conditions`, shaped (conditions, coefficients)."""
        import patsy

        plain = conditions.apply(lambda x: x.astype(object).infer_objects())
        for name in self.continuous:
            plain[name] = _as_numbers(plain[name])
        try:
            with np.errstate(all="ignore"):
                (matrix,) = patsy.build_design_matrices(
                    [self._info], plain, patsy.NAAction(NA_types=[])
                )
        except patsy.PatsyError as error:
            for name in (x for x in self.tested if x not in self.continuous):
                levels = self.tested[name].unique().tolist()
                if untested := [x for x in plain[name].unique() if x not in levels]:
                    raise ValueError(
                        f"{label_text(name)} = {listed(untested)} was not tested, and "
                        "a level says nothing of another. Choose among "
                        f"{listed(levels)}, or enter a stress as a number."
                    ) from None
            raise ValueError(str(error.__cause__ or error.message)) from None
        self._check_finite(np.asarray(matrix), conditions)
        return np.asarray(matrix)

    def describe(self, groups: Bools) -> str:
        """Name some groups by the one level that they share, or by their stresses."""
        for name, values in self.tested.items():
            if (values == values[groups].iloc[0]).tolist() == groups.tolist():
                return f"{label_text(name)} = {quoted(values[groups].iloc[0])}"
        return _conditions_text(self.tested[groups])

    def temperatures(self) -> Iterator[Label]:
        """Yield the columns that `arrhenius` takes just as they are."""
        for name in self.tested:
            spellings = (
                f"arrhenius({x})" for x in (name, f"Q({name!r})", f'Q("{name}")')
            )
            if any(x in column for x in spellings for column in self.names):
                yield name

    def kelvin_doubts(self, conditions: pd.DataFrame) -> list[str]:
        """Say which temperatures seem, by name or by value, not to be in Celsius."""
        doubts = []
        for name in self.temperatures():
            degrees = np.unique(_as_numbers(conditions[name]))
            whole = np.allclose(
                degrees - _ZERO_CELSIUS, np.round(degrees - _ZERO_CELSIUS), 0, 1e-4
            )
            round_in_celsius = len(degrees) > 1 and not ((degrees - 273) % 5).any()
            in_kelvin = degrees.min() > 200 and (whole or round_in_celsius)
            if in_kelvin or _OTHER_SCALE.search(words_of(name)):
                doubts.append(
                    f"arrhenius reads {quoted(name)} as degrees Celsius, but its "
                    f"{'values suggest' if in_kelvin else 'name suggests'} another "
                    "scale. Give Celsius throughout, or convert in the formula, as in "
                    "arrhenius(kelvin - 273.15)."
                )
        return doubts

    def _check_finite(self, rows: Floats, conditions: pd.DataFrame) -> None:
        faulty = ~np.isfinite(rows)
        if faulty.any():
            raise ValueError(
                f"{self.names[faulty.any(axis=0).argmax()]} is not a finite number at "
                f"{_conditions_text(conditions[faulty.any(axis=1)])}. Correct the "
                "stress, or use a term that is defined there."
            )

    def _check_coefficients(self) -> None:
        n_groups, p = self.design.shape
        if not 1 <= p <= MOST_COEFFICIENTS:
            raise ValueError(
                f"The formula has {p} coefficients, and a regression takes from 1 to "
                f"{MOST_COEFFICIENTS}. Enter a stress as a number, and not as levels, "
                "or leave out interactions."
            )
        added = abs(np.diag(np.linalg.qr(self.design, "r")))
        sizes = np.linalg.norm(self.design, axis=0)
        adds_nothing = np.pad(added, (0, p - len(added))) <= _COLLINEAR * sizes
        if adds_nothing.any():
            first = adds_nothing.argmax()
            raise ValueError(
                f"The terms are collinear: over the {n_groups:,} conditions tested, "
                f"{self.names[first]} follows from "
                f"{listed(self.names[:first], str) or 'nothing'}. Leave it out, or "
                "test at conditions that tell it apart."
            )


def _parsed(formula: Any) -> Any:
    import patsy

    try:
        terms = patsy.ModelDesc.from_formula(with_names_quoted(formula))
    except (patsy.PatsyError, TypeError):
        terms = None
    if terms is None or terms.lhs_termlist or not formula.strip():
        raise ValueError(
            "formula must be the right-hand side of a formula, such as "
            f"'arrhenius(celsius) + np.log(volts)'; got {quoted(formula)}. The model "
            "already has the response."
        )
    return terms


def _names_in(code: str) -> Iterator[Any]:
    """Yield the names that a factor reads, bare or through Q."""
    for node in ast.walk(ast.parse(code)):
        match node:
            case (
                ast.Name(id=name)
                | ast.Call(func=ast.Name("Q"), args=[ast.Constant(name)])
            ):
                yield name


def _groups_table(life_test: LifeTest, codes: list[str]) -> pd.DataFrame:
    """Tabulate the grouping columns that the factors' `codes` read."""
    index, columns = life_test.index, {}
    positions = {coded_column(x): i for i, x in enumerate(life_test.factors)}
    for code in codes:
        for name in (x for x in _names_in(code) if x in positions):
            values = index.get_level_values(positions[name]).infer_objects()
            # A Categorical keeps its order. One of numbers can still be a stress.
            order = life_test.orders[positions[name]]
            as_levels = code in (name, f"Q({name!r})") or code.startswith("C(")
            if order and as_levels:
                columns[name] = pd.Categorical(values, list(level_ranks(order, values)))
            else:
                columns.setdefault(
                    name,
                    values if values.dtype.kind in "ifb" else values.astype(object),
                )
    return pd.DataFrame(columns, range(len(index)))


def _as_numbers(values: pd.Series) -> pd.Series:
    try:
        return values.astype(float)
    except (TypeError, ValueError):
        raise ValueError(
            f"{label_text(values.name)} is a stress in the formula, so it must hold "
            f"numbers; got {listed(values.unique())}."
        ) from None


def _conditions_text(conditions: pd.DataFrame) -> str:
    rows = [
        " and ".join(f"{label_text(name)} = {quoted(x)}" for name, x in row.items())
        for row in conditions.drop_duplicates().to_dict("records")
    ]
    return listed(rows, str)


def _refusal(error: Any, life_test: LifeTest) -> ValueError:
    cause = error.__cause__
    if not isinstance(cause, NameError):
        return ValueError(f"formula: {cause or error.message}")
    columns = listed(list(map(coded_column, life_test.factors))) or "none"
    return ValueError(
        f"formula: {cause}. It can use only the model's grouping columns, which are "
        f"{columns}. Build the model with every stress among its groups, and put an "
        "awkward name in backticks."
    )
