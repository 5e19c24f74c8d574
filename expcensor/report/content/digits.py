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
    "coverage": 4,
    "coverage_se": 2,
    "power": 3,
    "power_all": 3,
    "power_any": 3,
}
_MOST_DIGITS = 16
_MOST_VALUES_LISTED = 5
_DIGITS_OF_SPREAD = 3


def cell_text(value: object, digits: int = _DIGITS) -> str:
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
        return f"{value:.0f}"
    return f"{value:#.{digits}g}".replace(".e", "e").removesuffix(".")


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


def row_text(row: Iterable[tuple[str, object]]) -> list[str]:
    """Write a row of (column, value), with the digits that tell its limits apart."""
    cells = list(row)

    def sizes(*endings: str) -> list[float]:
        return [
            value
            for name, value in cells
            if name.endswith(endings) and isinstance(value, float)
        ]

    limits = [limit for limit in sizes("lower", "upper") if math.isfinite(limit)]
    lengths = [
        high - low for low, high in zip(sizes("lower"), sizes("upper"), strict=True)
    ]
    spreads = [spread for spread in sizes("se") + lengths if 0 < spread < math.inf]
    digits = _DIGITS
    if spreads and any(limits):
        lost = math.log10(max(map(abs, limits))) - math.log10(min(spreads))
        digits = min(_MOST_DIGITS, max(digits, math.ceil(lost) + _DIGITS_OF_SPREAD))

    def digits_for(name: str) -> int:
        if name in _SHARE_DIGITS:
            return _SHARE_DIGITS[name]
        return _DIGITS if name.endswith("se") else digits

    return [cell_text(value, digits_for(name)) for name, value in cells]
