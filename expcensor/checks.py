"""Checks of single values, which tables and options share."""

import math
import numbers
from collections.abc import Collection, Mapping
from typing import Any, get_args

import numpy as np

from expcensor.messages import listed, quoted


def is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def check_choice(name: str, value: Any, valid: Any) -> Any:
    """Return `value` if it is one of a Literal type's values, or in a collection."""
    choices = valid if isinstance(valid, Mapping | tuple) else get_args(valid)
    if not isinstance(value, str) or value not in choices:
        raise ValueError(
            f"{name} must be one of {listed(choices)}; got {quoted(value)}."
        )
    return value


def check_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False; got {quoted(value)}.")
    return bool(value)


def check_keywords(given: Collection[str], valid: Collection[str]) -> None:
    unknown = [name for name in given if name not in valid]
    if unknown:
        raise TypeError(
            f"Unknown option {listed(unknown)}. The options are "
            f"{listed(valid, most=len(valid))}."
        )


def check_whole(name: str, value: Any, least: int, most: int) -> int:
    if not is_real(value):
        raise TypeError(f"{name} must be a whole number; got {quoted(value)}.")
    if not least <= value <= most or value != int(value):
        raise ValueError(
            f"{name} must be a whole number from {least:,} to {most:,}; got {value}."
        )
    return int(value)


def check_finite(name: str, value: Any, *, positive: bool = False) -> float:
    if not is_real(value):
        raise TypeError(f"{name} must be a number; got {quoted(value)}.")
    if not math.isfinite(value) or (positive and value <= 0):
        wanted = "finite and positive" if positive else "finite"
        raise ValueError(f"{name} must be {wanted}; got {value}.")
    return float(value)
