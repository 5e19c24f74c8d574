"""The rows on which a formula's condition has no answer."""

import ast
from collections.abc import Callable, Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from expcensor._types import Bools
from expcensor.samples.columns import is_blank

# Like a comparison, these give a blank an answer, as if it were a value.
_CONDITIONS = {
    *("gt", "ge", "lt", "le", "eq", "ne", "between", "isin", "isclose"),
    *("greater", "greater_equal", "less", "less_equal", "equal", "not_equal"),
    *("digitize", "searchsorted", "astype"),
}
_HANDLE_BLANKS = {"isna", "isnull", "notna", "notnull", "isnan", "isfinite"}
_OWN_SCOPES = (ast.Lambda, ast.ListComp, ast.GeneratorExp, ast.SetComp, ast.DictComp)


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
