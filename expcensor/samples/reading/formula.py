"""Evaluating formulas such as ``np.log(time) ~ temp + `Stress (MPa)```."""

import ast
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from expcensor._types import Bools, Ints
from expcensor.messages import DataWarning, listed, quoted, warn
from expcensor.samples.reading.cells import holds_durations, read_numbers
from expcensor.samples.reading.lifetimes import Columns
from expcensor.samples.reading.tables import as_series, column, is_blank
from expcensor.samples.reading.terms import split_formula, with_names_quoted
from expcensor.samples.reading.texts import split_limits

_FUNCTIONS = {"np": np, "pd": pd, "log": np.log, "exp": np.exp, "sqrt": np.sqrt}
# A regression's coding of a factor does not change its groups.
_CODINGS = dict.fromkeys(
    ["Treatment", "Sum", "Diff", "Helmert", "Poly"], lambda *_, **__: None
)
_BITWISE = (ast.BitAnd, ast.BitOr, ast.BitXor, ast.LShift, ast.RShift, ast.Invert)
# Like a comparison, these give a blank an answer, as if it were a value.
_CONDITIONS = {
    *("gt", "ge", "lt", "le", "eq", "ne", "between", "isin", "isclose"),
    *("greater", "greater_equal", "less", "less_equal", "equal", "not_equal"),
    *("digitize", "searchsorted", "astype"),
}
_HANDLE_BLANKS = {"isna", "isnull", "notna", "notnull", "isnan", "isfinite"}
_OWN_SCOPES = (ast.Lambda, ast.ListComp, ast.GeneratorExp, ast.SetComp, ast.DictComp)


def read_formula(
    formula: Any, data: pd.DataFrame, scope: Mapping[str, Any], censored: bool
) -> Columns:
    response, terms = split_formula(formula, data.columns)
    plain, signs = _without_signs(response, data)
    values, inputs = _evaluate(response, plain, scope, as_numbers=True)
    factors = []
    for term in terms:
        labels, columns = _evaluate(term, data, scope, as_numbers=False)
        _warn_of_relabelling(labels, columns)
        factors.append(labels)
    if not inputs or values.dtype.kind not in "iufm":
        return Columns(values, factors, signs=signs, transformed=bool(inputs))
    given = np.logical_and.reduce([_is_finite(each) for each in inputs])
    if (censored or signs is not None) and len(inputs) == 1:
        ordered = values[given].iloc[np.argsort(inputs[0][given].to_numpy())]
        if not ordered.dropna().is_monotonic_increasing:
            raise ValueError(
                f"formula: {values.name!r} changes the order of the lifetimes, which "
                "would swap the censored ends. Use an increasing transformation."
            )
    return Columns(
        values,
        factors,
        signs=signs,
        undefined=given & ~_is_finite(values),
        transformed=True,
    )


def _without_signs(
    response: str, data: pd.DataFrame
) -> tuple[pd.DataFrame, Ints | None]:
    """Take the signs of limits off the one column that an expression transforms."""
    if _is_name(response, data):
        return data, None
    name, *others = set(_column_names(_parse(response), data))
    if others:
        return data, None
    values, signs = split_limits(column(data, name, "formula"))
    if values.dtype == object:
        data = data.copy()
        data[name] = values
    return data, signs


def _is_name(term: str, data: pd.DataFrame) -> bool:
    return term in data.columns or bool(re.fullmatch(r"[\w ]*", term))


def _warn_of_relabelling(labels: pd.Series, inputs: list[pd.Series]) -> None:
    """A term such as np.log(volts) looks like a regression, and only renames groups."""
    # C() and a floor division say that groups are meant.
    if len(inputs) != 1 or re.search(r"^C\(|//", str(labels.name)):
        return
    (given,) = inputs
    name = quoted(given.name)
    numeric = {labels.dtype.kind, given.dtype.kind} <= set("iuf")
    if numeric and labels.nunique() == given.nunique():
        warn(
            f"formula: {labels.name!r} only relabels the groups of {name}. "
            "There is no regression here: each value is a group of its own. "
            f"Group by {name} itself. For a trend in it, then call the model's "
            f"regress({labels.name!r}).",
            DataWarning,
        )


def _is_finite(values: pd.Series) -> Bools:
    if values.dtype.kind == "f":
        return np.isfinite(values.to_numpy(float, na_value=np.nan))
    return values.notna().to_numpy()


def _evaluate(
    term: str, data: pd.DataFrame, scope: Mapping[str, Any], *, as_numbers: bool
) -> tuple[pd.Series, list[pd.Series]]:
    """Return a term's values and, if it is an expression, the columns it reads."""
    if _is_name(term, data):
        return column(data, term, "formula"), []
    tree = _parse(term)
    names = _column_names(tree, data)
    if isinstance(tree, ast.Call) and ast.unparse(tree.func) == "Q":
        return column(data, names[0], "formula"), []
    inputs = {name: column(data, name, "formula") for name in names}
    if as_numbers:
        inputs = {name: _operand(values) for name, values in inputs.items()}
    variables = {**_FUNCTIONS, **_CODINGS, **scope, "I": lambda x: x, "C": _factor}
    variables |= {**inputs, "Q": inputs.__getitem__}

    def value_of(node: ast.expr) -> Any:
        try:
            with np.errstate(all="ignore"):
                code = compile(ast.Expression(node), "<formula>", "eval")
                return eval(code, variables)
        except Exception as error:
            raise ValueError(
                f"formula: cannot work out {term!r} ({error}). The columns are "
                f"{listed(data.columns, most=30)}."
            ) from error

    _check_logic(term, tree, value_of)
    result = value_of(tree)
    values = as_series(result, f"The formula's term {term!r}").rename(_name(term, tree))
    if len(values) == len(data) and not isinstance(result, pd.Series):
        values = values.set_axis(data.index)
    if not values.index.equals(data.index):
        raise ValueError(f"formula: {term!r} must keep the rows, and their order.")
    if not as_numbers:
        undecided = undecided_rows(tree, value_of, values, inputs.values())
        values = _blanked(values, undecided)
    return values, list(inputs.values())


def _blanked(labels: pd.Series, rows: Bools) -> pd.Series:
    if not rows.any():
        return labels
    ordered = isinstance(labels.dtype, pd.CategoricalDtype)
    return (labels if ordered else labels.astype(object)).mask(rows)


def _name(term: str, tree: ast.expr) -> str:
    """Leave the levels and the coding out of a factor's name."""
    match tree:
        case ast.Call(ast.Name("C"), [first, *rest], options) if rest or options:
            return f"C({ast.unparse(first)})"
    return term


def _factor(values: pd.Series, contrast: Any = None, levels: Any = None) -> pd.Series:
    """Stand in for patsy's C, whose `levels` set the groups' order."""
    if isinstance(contrast, list | tuple):
        raise TypeError("give the order as levels=[...]")
    if levels is None:
        return values
    levels = list(levels)
    unlisted = values[~values.isin(levels) & ~is_blank(values)].unique()
    if len(unlisted):
        raise ValueError(f"levels lacks {listed(unlisted)}; list every group")
    known = values.astype(object).where(values.isin(levels))
    return known.astype(pd.CategoricalDtype(levels))


def _check_logic(
    term: str, tree: ast.expr, value_of: Callable[[ast.expr], Any]
) -> None:
    """Allow & | ^ and ~ on conditions alone: on numbers they merge groups."""
    for operand in _bitwise_operands(tree):
        if infer_dtype(np.ravel(value_of(operand))) != "boolean":
            raise ValueError(
                f"formula: {term!r} would be bitwise arithmetic. Join grouping "
                "columns with +, or conditions as in (temp > 175) & (volt > 200)."
            )


def _bitwise_operands(node: ast.AST) -> Iterator[ast.expr]:
    """Yield those that stand outside every function call."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, _BITWISE):
        yield from (node.left, node.right)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, _BITWISE):
        yield node.operand
    inside = [node.func] if isinstance(node, ast.Call) else ast.iter_child_nodes(node)
    for child in inside:
        yield from _bitwise_operands(child)


def _parse(term: str) -> ast.expr:
    try:
        return ast.parse(with_names_quoted(term), mode="eval").body
    except SyntaxError:
        raise ValueError(
            f"formula: {term!r} is neither a column nor an expression. Put names with "
            "spaces or signs in backticks, as in `Stress (MPa)`."
        ) from None


def _column_names(tree: ast.expr, data: pd.DataFrame) -> list[Any]:
    """List the columns that an expression reads, by bare name or through Q."""
    called = {node.func for node in ast.walk(tree) if isinstance(node, ast.Call)}
    names = []
    for node in ast.walk(tree):
        match node:
            case ast.Call(func=ast.Name(id="Q"), args=[ast.Constant(value=name)]):
                names.append(name)
            case ast.Name(id=name) if name in data.columns and node not in called:
                names.append(name)
    if not names:
        # A term without any column would read the caller's variables instead.
        column(data, ast.unparse(tree), "formula")
    return names


def _operand(values: pd.Series) -> pd.Series:
    """Make arithmetic safe: text would repeat, and small integers overflow."""
    if values.dtype == object and infer_dtype(values) in ("date", "datetime"):
        return pd.to_datetime(values)
    if values.dtype.kind in "Mb" or holds_durations(values):
        return values
    numbers = read_numbers(values, f"Column {quoted(values.name)}")
    return pd.Series(numbers, index=values.index)


def undecided_rows(
    tree: ast.expr,
    value_of: Callable[[ast.expr], Any],
    labels: pd.Series,
    inputs: Collection[pd.Series],
) -> Bools:
    """Mark the rows whose label rests on a blank, as False does in NaN > 175."""
    nodes, none = list(ast.walk(tree)), np.zeros(len(labels), bool)
    blanks = np.logical_or.reduce([is_blank(each) for each in inputs])
    if not blanks.any() or _HANDLE_BLANKS & {_called(node) for node in nodes}:
        return none
    operands = [x for node in nodes for x in _operands(node)]
    if any(isinstance(node, _OWN_SCOPES) for node in nodes):
        return blanks if operands else none
    if not operands:
        return blanks if infer_dtype(labels) == "boolean" else none
    columns = (
        pd.Series(value)
        for value in map(value_of, operands)
        if isinstance(value, pd.Series | np.ndarray) and value.shape == none.shape
    )
    return blanks & np.logical_or.reduce([none, *map(is_blank, columns)])


def _called(node: ast.AST) -> str:
    return ast.unparse(node.func).split(".")[-1] if isinstance(node, ast.Call) else ""


def _operands(node: ast.AST) -> Iterator[ast.expr]:
    """Yield what a condition looks at, if `node` is one."""
    if isinstance(node, ast.Compare):
        yield from (node.left, *node.comparators)
    elif isinstance(node, ast.Call) and _called(node) in _CONDITIONS:
        yield from node.args
        if isinstance(node.func, ast.Attribute):
            yield node.func.value
