"""Formulas such as ``np.log(time) ~ temp + `Stress (MPa)```."""

import ast
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from expcensor.samples.columns import as_series, column
from expcensor.samples.durations import holds_durations
from expcensor.samples.messages import listed, quoted
from expcensor.samples.numeric import read_numbers

_TOKEN = re.compile(r"""`[^`]*`|"[^"]*"|'[^']*'|.""", re.DOTALL)
_FORMULA_FUNCTIONS = {"I": lambda values: values, "C": lambda values: values}
_FUNCTIONS = {
    "np": np,
    "pd": pd,
    "log": np.log,
    "exp": np.exp,
    "sqrt": np.sqrt,
}


def read_formula(
    formula: Any, data: pd.DataFrame, scope: Mapping[str, Any], censored: bool
) -> tuple[pd.Series, list[pd.Series]]:
    """Return the response and the grouping columns."""
    sides = _split(formula, "~") if isinstance(formula, str) else []
    if len(sides) != 2 or not all(sides):
        raise ValueError(
            "formula must look like 'time ~ group', 'time ~ temp + volt' or, for one "
            f"group, 'time ~ 1'; got {quoted(formula)}."
        )
    response, grouping = sides
    if grouping in data.columns:
        terms = [grouping]
    else:
        # "- 1" drops a regression's intercept, which means nothing for groups.
        terms = _split(re.sub(r"-\s*1$", "", grouping), "+*:")
    values, inputs = _evaluate(response, data, scope, as_numbers=True)
    return _checked_response(values, inputs, censored), [
        _evaluate(term, data, scope, as_numbers=False)[0]
        for term in dict.fromkeys(terms)
        if term not in ("0", "1")
    ]


def _split(text: str, separators: str) -> list[str]:
    """Split at the separators that stand outside quotes and brackets."""
    parts, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in "([") - (token in ")]")
        if depth == 0 and token in separators:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts]


def _evaluate(
    term: str, data: pd.DataFrame, scope: Mapping[str, Any], *, as_numbers: bool
) -> tuple[pd.Series, list[pd.Series]]:
    """Return a term's values and, if it is an expression, the columns it reads."""
    if term in data.columns or re.fullmatch(r"[\w ]*", term):
        return column(data, term, "formula"), []
    tree = _parse(term)
    names = _column_names(tree, data)
    if isinstance(tree.body, ast.Call) and ast.unparse(tree.body.func) == "Q":
        return column(data, names[0], "formula"), []
    inputs = {name: column(data, name, "formula") for name in names}
    if as_numbers:
        inputs = {name: _operand(values) for name, values in inputs.items()}
    try:
        with np.errstate(all="ignore"):
            result = eval(
                compile(tree, "<formula>", "eval"),
                {**_FUNCTIONS, **scope, **_FORMULA_FUNCTIONS}
                | {**inputs, "Q": inputs.__getitem__},
            )
    except Exception as error:
        raise ValueError(
            f"formula: cannot work out {term!r} ({error}). Its names must be "
            f"functions or columns: {listed(data.columns, most=30)}."
        ) from error
    values = as_series(result, f"The formula's term {term!r}").rename(term)
    if len(values) == len(data) and not isinstance(result, pd.Series):
        values = values.set_axis(data.index)
    if not values.index.equals(data.index):
        raise ValueError(f"formula: {term!r} must keep the rows, and their order.")
    return values, list(inputs.values())


def _checked_response(
    values: pd.Series, inputs: list[pd.Series], censored: bool
) -> pd.Series:
    """Keep a transformation from changing what a censored row means."""
    if not inputs or values.dtype.kind not in "iufm":
        return values
    given = np.logical_and.reduce([each.notna().to_numpy() for each in inputs])
    if censored and len(inputs) == 1:
        ordered = values[given].iloc[np.argsort(inputs[0][given].to_numpy())]
        if not ordered.dropna().is_monotonic_increasing:
            raise ValueError(
                f"formula: {values.name!r} changes the order of the lifetimes, which "
                "would swap the censored ends. Use an increasing transformation."
            )
    if values.dtype.kind != "f":
        return values
    # The log of a negative time is a fault, where a blank could mean "beyond the end".
    return values.mask(given & values.isna().to_numpy(), np.inf)


def _parse(term: str) -> ast.Expression:
    source = "".join(
        f"Q({token[1:-1]!r})" if len(token) > 1 and token[0] == "`" else token
        for token in _TOKEN.findall(term)
    )
    try:
        return ast.parse(source, mode="eval")
    except SyntaxError:
        raise ValueError(
            f"formula: {term!r} is neither a column nor an expression. Put names with "
            "spaces or signs in backticks, as in `Stress (MPa)`."
        ) from None


def _column_names(tree: ast.Expression, data: pd.DataFrame) -> list[Any]:
    """List the columns that an expression reads, by bare name or through Q."""
    names = []
    for node in ast.walk(tree):
        match node:
            case ast.Call(func=ast.Name(id="Q"), args=[ast.Constant(value=name)]):
                names.append(name)
            case ast.Name(id=identifier) if identifier in data.columns:
                names.append(identifier)
    if not names:
        # A term without any column would read the caller's variables instead.
        column(data, ast.unparse(tree), "formula")
    return names


def _operand(values: pd.Series) -> pd.Series:
    """Make arithmetic safe: text would repeat, and small integers overflow."""
    if values.dtype.kind in "Mb" or holds_durations(values):
        return values
    numbers = read_numbers(values, f"Column {quoted(values.name)}")
    return pd.Series(numbers, index=values.index)
