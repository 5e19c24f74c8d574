"""Splitting a formula into its response and its grouping terms."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from expcensor.messages import quoted

TOKEN = re.compile(
    r"""`[^`]*` | "[^"]*" | '[^']*'
    | \b\d[\d.]*[eE][+-]\d      # an exponent's sign
    | (?:[<>=%&|]|//)\s*[+-]    # a sign after a Python operator, as in x > -5
    | \*\* | // | .""",
    re.DOTALL | re.VERBOSE,
)
# The second kind come later, since a bare column name such as km/h may hold them.
_OPERATORS = (("+", "*", "**", ":"), ("-", "/"))
_PYTHON = re.compile(r"[<>=%]|//")


def split_formula(formula: Any, columns: Collection[Any]) -> tuple[str, list[str]]:
    """Return the response and the terms whose combinations are the groups."""
    from patsy import ModelDesc, PatsyError

    sides = _split(formula, ["~"]) if isinstance(formula, str) else []
    if len(sides) != 3 or not all(sides):
        raise ValueError(
            "formula must look like 'time ~ group', 'time ~ temp + volt' or, for one "
            f"group, 'time ~ 1'; got {quoted(formula)}."
        )
    response, _, grouping = sides
    names: dict[str, str] = {}

    def outline(text: str, level: int, enclosed: bool = False) -> str:
        """Name each operand, as patsy misreads backticks and (a > 1) & (b > 1)."""
        if text not in columns:
            if level < len(_OPERATORS):
                parts = _split(text, _OPERATORS[level])
                enclosed = enclosed or "/" in parts
                parts[::2] = [outline(x, level + 1, enclosed) for x in parts[::2]]
                return " ".join(parts)
            if not text or re.fullmatch(r"[\d.]+", text):
                return text
            if _is_bracketed_formula(text):
                return f"({outline(text[1:-1].strip(), 0, True)})"
            # (a + b > 2) and a / b > 1 could be meant either way.
            if enclosed and any(top and _PYTHON.match(x) for x, top in _tokens(text)):
                raise PatsyError(text)
        return names.setdefault(text, f"x{len(names)}")

    try:
        terms = ModelDesc.from_formula(outline(grouping, 0)).rhs_termlist
        kept = {factor.code for term in terms for factor in term.factors}
    except PatsyError:
        kept = None
    # An operand that the operators leave out, like b in a - b, was meant as arithmetic.
    if kept != set(names.values()):
        raise ValueError(
            f"formula: {grouping!r} is not a list of grouping terms. Here + - * / : "
            "and ** combine terms, as in statsmodels. Put arithmetic inside I(...), "
            "and a column's name in backticks."
        )
    return response, list(names)


def _tokens(text: str) -> Iterator[tuple[str, bool]]:
    """Yield each token, and whether it stands outside all brackets."""
    depth = 0
    for token in TOKEN.findall(text):
        depth += (token in "([{") - (token in ")]}")
        yield token, depth == 0


def _split(text: str, separators: Collection[str]) -> list[str]:
    """Split around the separators that stand outside quotes and brackets."""
    parts = [""]
    for token, outside in _tokens(text):
        if outside and token in separators:
            parts += [token, ""]
        else:
            parts[-1] += token
    return [part.strip() for part in parts]


def _is_bracketed_formula(text: str) -> bool:
    """Tell (a + b) from (a > 1) and from (a + b) // 2."""
    if not text.startswith("(") or _split(text, [")"])[1:] != [")", ""]:
        return False
    inside = text[1:-1].strip()
    return len(_split(inside, sum(_OPERATORS, ()))) > 1 or _is_bracketed_formula(inside)
