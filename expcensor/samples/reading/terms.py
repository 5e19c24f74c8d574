"""Splitting a formula into its response and its grouping terms."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from expcensor.messages import quoted

_TOKEN = re.compile(
    r"""`[^`]*` | "[^"]*" | '[^']*'
    | \b\d[\d.]*[eE][+-]\d      # an exponent's sign
    | (?:[<>=%&|]|//)\s*[+-]    # a sign after a Python operator, as in x > -5
    | \*\* | // | .""",
    re.DOTALL | re.VERBOSE,
)
# The second kind come later, since a bare column name such as km/h may hold them.
_OPERATORS = (("+", "*", "**", ":"), ("-", "/"))
_ARITHMETIC, _COMPARISON = re.compile(r"[<>=%]|//"), re.compile(r"[<>=]")
_CONSTANT = re.compile(r"""[+-]?\s*[\d.]+([eE][+-]?\d+)?|"[^"]*"|'[^']*'""")
_QUOTED_NAME = re.compile(r"""`(.*)`|Q\(\s*["'](.*)["']\s*\)""")


def split_formula(formula: Any, columns: Collection[Any]) -> tuple[str, list[str]]:
    """Return the response and the terms whose combinations are the groups."""
    reader = _Reader(columns)
    sides = reader.split(formula, ["~"]) if isinstance(formula, str) else []
    if len(sides) != 3 or not all(sides):
        raise ValueError(
            "formula must look like 'time ~ group', 'time ~ temp + volt' or, for one "
            f"group, 'time ~ 1'; got {quoted(formula)}."
        )
    response, _, grouping = sides
    if grouping not in columns:
        reader.check_intercepts(grouping)
    terms = reader.terms(grouping)
    if terms is None:
        # A last "- 1" drops a regression's intercept, after arithmetic too.
        terms = reader.terms_with_arithmetic(re.sub(r"\s*-\s*1$", "", grouping))
    if terms is None:
        raise ValueError(
            f"formula: {grouping!r} is not a list of grouping terms. Between columns, "
            "+ - * / : and ** combine terms, as in statsmodels. Put arithmetic inside "
            "I(...), and a column's name in backticks."
        )
    return response, terms


def with_names_quoted(code: str) -> str:
    """Write each name in backticks as a call of Q."""
    return "".join(
        f"Q({token[1:-1]!r})" if len(token) > 1 and token[0] == "`" else token
        for token in _TOKEN.findall(code)
    )


def coded_column(term: Any) -> Any:
    """Return the column that a term such as C(Q("Lot no")) stands for, or the term."""
    coded = isinstance(term, str) and re.fullmatch(r"C\(\s*(.*?)\s*\)", term)
    if not coded:
        return term
    name = _QUOTED_NAME.fullmatch(coded[1])
    return name[1] or name[2] if name else coded[1]


class _Reader:
    """Reads the right side of a formula on a table with these `columns`."""

    def __init__(self, columns: Collection[Any]) -> None:
        self._columns = columns
        self._signed_names = tuple(
            x for x in columns if isinstance(x, str) and x.endswith(tuple("<>=%&|"))
        )

    def terms(self, text: str, expressions: Collection[str] = ()) -> list[str] | None:
        """Read `text` as a formula, but for its `expressions`; None if it is none."""
        from patsy import ModelDesc, PatsyError

        names: dict[str, str] = {}

        def outline(text: str, level: int, enclosed: bool = False) -> str:
            """Name each operand, as patsy misreads backticks and (a > 1) & (b > 1)."""
            if text not in self._columns and text not in expressions:
                if level < len(_OPERATORS):
                    parts = self.split(text, _OPERATORS[level])
                    if level == 0 and expressions:
                        parts = _with_constants_attached(parts)
                    enclosed = enclosed or "/" in parts
                    parts[::2] = [outline(x, level + 1, enclosed) for x in parts[::2]]
                    return " ".join(parts)
                if not text or re.fullmatch(r"[\d.]+", text):
                    return text
                if self._is_bracketed_formula(text):
                    return f"({outline(text[1:-1].strip(), 0, True)})"
                # (a + b > 2), a / b > 1 and (a + "_" + b) are arithmetic as a whole.
                mixed = enclosed and self._has(_ARITHMETIC, text)
                if mixed or text.startswith(("'", '"')):
                    raise PatsyError(text)
            return names.setdefault(text, f"x{len(names)}")

        try:
            found = ModelDesc.from_formula(outline(text, 0)).rhs_termlist
        except PatsyError:
            return None
        kept = {factor.code for term in found for factor in term.factors}
        # An operand that the operators leave out, like b in a - b, was not a term.
        return list(names) if kept == set(names.values()) else None

    def terms_with_arithmetic(self, text: str) -> list[str] | None:
        """Take each term that has no meaning as a formula for an expression."""
        parts = _with_constants_attached(self.split(text, _OPERATORS[0]))[::2]
        expressions = [
            part
            for part in parts
            if part and self.terms(part) is None and not self._joins_columns(part)
        ]
        return self.terms(text, expressions)

    def check_intercepts(self, text: str) -> None:
        """Refuse a 1 beside a comparison, which is an intercept or else a number."""

        def compares(part: str) -> bool:
            return part not in self._columns and self._has(_COMPARISON, part)

        parts = self.split(text, ["+", "-"])
        for one, sign, other in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
            leads = one == "1" and sign == "+" and compares(other)
            if leads or (other == "1" and compares(one)):
                raise ValueError(
                    f"formula: {text!r} is ambiguous, since a formula ignores + 1 and "
                    "- 1. Put the whole condition inside I(...), or leave the 1 out."
                )

    def split(self, text: str, separators: Collection[str]) -> list[str]:
        """Split around the separators that stand outside quotes and brackets."""
        parts = [""]
        for token, outside in self._tokens(text):
            if outside and token in separators:
                parts += [token, ""]
            else:
                parts[-1] += token
        return [part.strip() for part in parts]

    def _tokens(self, text: str) -> Iterator[tuple[str, bool]]:
        """Yield each token, and whether it stands outside all brackets."""
        depth = 0
        for match in _TOKEN.finditer(text):
            token = match[0]
            depth += (token in "([{") - (token in ")]}")
            # The % of "dose% + amps" ends a column's name, so the + is no sign.
            ends_name = text[: match.start() + 1].endswith(self._signed_names)
            for piece in token if ends_name else [token]:
                yield piece, depth == 0

    def _has(self, operator: re.Pattern[str], text: str) -> bool:
        return any(outside and operator.match(x) for x, outside in self._tokens(text))

    def _is_bracketed_formula(self, text: str) -> bool:
        """Tell (a + b) from (a > 1) and from (a + b) // 2."""
        if not text.startswith("(") or self.split(text, [")"])[1:] != [")", ""]:
            return False
        inside = text[1:-1].strip()
        several = len(self.split(inside, sum(_OPERATORS, ()))) > 1
        return several or self._is_bracketed_formula(inside)

    def _joins_columns(self, text: str) -> bool:
        """Whether it is only operators between columns, which are never arithmetic."""
        if self._is_bracketed_formula(text):
            text = text[1:-1].strip()
        operands = [x for x in self.split(text, sum(_OPERATORS, ()))[::2] if x]
        return len(operands) > 1 and all(
            x in self._columns
            or re.fullmatch(r"C\(.*\)", x)
            or _QUOTED_NAME.fullmatch(x)
            or self._joins_columns(x)
            for x in operands
        )


def _with_constants_attached(parts: list[str]) -> list[str]:
    """Join the 2 of a * 2 + b to its neighbour. `parts` alternate with operators."""
    parts = list(parts)
    for operator in ("**", "*", "+"):
        i = 1
        while i < len(parts):
            one, other = parts[i - 1], parts[i + 1]
            intercepts = ("0", "1", "-1") if operator == "+" else ()
            constant = any(
                _CONSTANT.fullmatch(x) and x not in intercepts for x in (one, other)
            )
            if parts[i] == operator and constant:
                parts[i - 1 : i + 2] = [f"{one} {operator} {other}"]
            else:
                i += 2
    return parts
