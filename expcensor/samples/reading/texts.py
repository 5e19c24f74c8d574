"""Values as a laboratory writes them: "<0.5", "0.5 U", "ND (0,5)" or "1.2 J"."""

import re
from typing import Any

import numpy as np
import pandas as pd

from expcensor._types import Ints
from expcensor.messages import DataWarning, cells, quoted, warn
from expcensor.samples.hints import SEPARATORS
from expcensor.samples.reading.status import (
    FAILED,
    LEFT,
    RIGHT,
    UNKNOWN,
    plain_text,
    qualifier_code,
)

_CELL = re.compile(
    r"(?P<before>[^\d,+-]*?)"
    r"(?P<number>[+-]?(\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?)"
    r"(?P<after>[^\d<>=]*)",
    re.IGNORECASE,
)
_SIGN = re.compile(r"[<>]=?|=")
_SIGNS = {"<": LEFT, ">": RIGHT}
# These say which limit a sign stands for, and nothing without one.
_NAME_OF_LIMIT = re.compile(r"[lu]?lo[dqr]|[mrpi]?[dq]l|m?rl", re.IGNORECASE)
_GROUPED = r"[+-]?[1-9]\d{0,2}(%s\d{3})+"
_POINT_THOUSANDS, _COMMA_THOUSANDS = (re.compile(_GROUPED % x) for x in (r"\.", ","))


def split_limits(values: pd.Series) -> tuple[pd.Series, Ints | None]:
    """Take the qualifiers off a column's texts, and leave their plain numbers.

    The second result says of each row whether it is LEFT or RIGHT of its number, or
    else FAILED. It is None if no row is a limit. A text that cannot be read is left as
    it is, for `read_numbers` to refuse.
    """
    if values.dtype.kind in "iufbmM":
        return values, None
    column = values.astype(object).to_numpy()
    texts = {cell for cell in column if isinstance(cell, str)}
    readings = {text: reading for text in texts if (reading := _read_cell(text))}
    if not readings:
        return values, None
    numbers = {text: number for text, (number, _) in readings.items()}
    limits = {text: code for text, (_, code) in readings.items() if code != FAILED}
    # A lone "1,5" among real numbers is as likely a slip as a convention.
    all_text = all(isinstance(x, str) for x in column[values.notna().to_numpy()])
    if (limits or all_text) and _has_decimal_commas(set(numbers.values())):
        numbers = {text: number.replace(",", ".") for text, number in numbers.items()}
    elif limits:
        _check_separators(values, numbers, set(limits))

    def by_row(found: dict[str, Any], others: Any) -> list[Any]:
        pairs = zip(column, others, strict=True)
        return [
            found.get(x, other) if isinstance(x, str) else other for x, other in pairs
        ]

    plain = pd.Series(by_row(numbers, column), values.index, object, values.name)
    if not limits:
        return plain, None
    return plain, np.array(by_row(limits, [FAILED] * len(column)), np.int8)


def _read_cell(text: str) -> tuple[str, int] | None:
    """Return a cell's number and its status, if all else in it is known."""
    parts = _CELL.fullmatch(plain_text(text))
    if not parts:
        return None
    before, after = parts["before"], parts["after"]
    signs = {_SIGNS.get(sign[0], FAILED) for sign in _SIGN.findall(before)}
    codes = set(signs)
    for remark in (_SIGN.sub(" ", before), after):
        words = re.sub(r"[()\[\]:]", " ", remark).split()
        if signs - {FAILED}:
            words = [word for word in words if not _NAME_OF_LIMIT.fullmatch(word)]
        # An estimate, which J marks, may be that of a limit.
        words = [word for word in words if word.casefold() != "j"]
        if words:
            codes.add(qualifier_code(" ".join(words)))
    if UNKNOWN in codes or len(codes) > 1:
        return None
    return parts["number"], codes.pop() if codes else FAILED


def _has_decimal_commas(numbers: set[str]) -> bool:
    """Whether some comma cannot mark thousands, and no number has another mark."""
    with_commas = [number for number in numbers if "," in number]
    return not any(
        "." in number or number.count(",") > 1 for number in numbers
    ) and not all(map(_COMMA_THOUSANDS.fullmatch, with_commas))


def _check_separators(
    values: pd.Series, numbers: dict[str, str], limits: set[str]
) -> None:
    """Refuse commas that could mean either, and warn of points that could."""

    def examples(texts: set[str]) -> str:
        return cells(values[values.astype(object).isin(texts).to_numpy()])

    name = "The column" if values.name is None else quoted(values.name)
    if with_commas := {text for text, number in numbers.items() if "," in number}:
        raise ValueError(
            f"{name} has {examples(with_commas)}, where a comma may be a decimal mark "
            f"or a thousands separator. {SEPARATORS}"
        )
    pointed = {text for text, number in numbers.items() if "." in number}
    if not pointed or not all(_POINT_THOUSANDS.fullmatch(numbers[x]) for x in pointed):
        return
    # Values to three decimals would not stand beside whole ones, nor far below a limit.
    least = min(int(numbers[text].partition(".")[0]) for text in pointed)
    whole = {text for text, number in numbers.items() if number.isdigit()}
    if whole - limits or any(int(numbers[text]) > 5 * least for text in whole):
        warn(
            f"{name} has {examples(pointed)}, where the points are read as decimal "
            "marks. If they mark thousands, remove them with "
            r".replace(r'\.', '', regex=True).",
            DataWarning,
        )
