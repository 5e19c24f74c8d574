"""Numbers to significant digits."""

import decimal
import math
import numbers
from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from expcensor.messages import label_text

_DIGITS = 5
_SHARE_DIGITS = {
    "pvalue": 3,
    "fit_pvalue": 3,
    "shapes_pvalue": 3,
    "stages_pvalue": 3,
    "coverage": 4,
    "coverage_se": 2,
    "power": 3,
    "power_se": 2,
    "expected_failures": 3,
    "power_all": 3,
    "power_any": 3,
}
MOST_DIGITS = 16
_MOST_VALUES_LISTED = 5
_DIGITS_OF_SPREAD = 3


def cell_text(value: object, digits: int | None = None, *, strict: bool = False) -> str:
    """Write a value to so many significant digits.

    A whole part that is longer stands in full, unless the digits are `strict`.
    """
    digits = digits or _DIGITS
    if isinstance(value, bool | np.bool_):
        return str(value)
    if isinstance(value, numbers.Integral):
        return f"{int(value):,}"
    if value is None or value is pd.NA:
        return ""
    if not isinstance(value, float | np.floating):
        return label_text(value)
    if math.isnan(value):
        return ""
    if value == 0:
        return "0"
    if 10**digits <= math.fabs(value) < 1e7:
        return f"{float(f'{value:.{digits}g}') if strict else value:.0f}"
    return f"{value:#.{digits}g}".replace(".e", "e").removesuffix(".")


def rounded(value: float, digits: int = 3) -> str:
    """Write a number for a sentence: short, and with its thousands set apart."""
    text = f"{value:.{digits}g}"
    return f"{float(text):,.{max(digits, 15)}g}" if 1 <= abs(value) < 1e12 else text


def pvalue_text(pvalue: float) -> str:
    return f"p = {pvalue:.2g}" if pvalue > 1e-10 else "p < 1e-10"


def values_text(values: Collection[float]) -> str:
    """Write the groups' values: the one they share, a short list, or their range."""

    def text(value: float) -> str:
        return f"{value:.4g}" if isinstance(value, float) else str(value)

    if len(set(values)) == 1:
        return text(min(values))
    if len(values) <= _MOST_VALUES_LISTED:
        return ", ".join(map(text, values))
    return f"{text(min(values))} to {text(max(values))}"


def exp_text(log: float) -> str:
    """Write exp(`log`), however far it lies past the range of floats."""
    context = decimal.Context(_DIGITS, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
    return f"{context.exp(decimal.Decimal(log)):g}"


def row_text(
    row: Iterable[tuple[str, object]], digits: int | None, least_pvalue: float
) -> list[str]:
    """Write a row of (column, value), by default with its limits told apart."""
    cells = list(row)
    measures = digits or _digits_needed(cells)

    def text(name: str, value: object) -> str:
        if name == "pvalue" and isinstance(value, float) and 0 < value <= least_pvalue:
            return f"<{least_pvalue:.3g}"
        if name.endswith("aic") and not digits and isinstance(value, float):
            # Only differences matter, and those to a tenth.
            return "" if math.isnan(value) else f"{value:.1f}"
        if name in _SHARE_DIGITS:
            return cell_text(value, min(_SHARE_DIGITS[name], measures))
        wanted = digits if name.endswith("se") else measures
        return cell_text(value, wanted, strict=digits is not None)

    return [text(name, value) for name, value in cells]


def _digits_needed(cells: list[tuple[str, object]]) -> int:
    def sizes(*endings: str) -> list[float]:
        return [
            value
            for name, value in cells
            if name.endswith(endings) and isinstance(value, float)
        ]

    intervals = list(zip(sizes("lower"), sizes("upper"), strict=True))
    lengths = [high - low for low, high in intervals]
    spreads = [spread for spread in sizes("se") + lengths if 0 < spread < math.inf]
    # Only an interval far from 0 has digits that its two limits share. One that reaches
    # far to both sides of 0 has none, which its estimate shows.
    estimate = max(map(abs, sizes("estimate")), default=math.inf)
    offsets = [min(abs(low), abs(high), estimate) for low, high in intervals]
    offsets = [offset for offset in offsets if 0 < offset < math.inf]
    if not (spreads and offsets):
        return _DIGITS
    lost = math.log10(max(offsets)) - math.log10(min(spreads))
    return min(MOST_DIGITS, max(_DIGITS, math.ceil(lost) + _DIGITS_OF_SPREAD))
