"""The wording that messages and reports share, and the package's warnings."""

import datetime
import inspect
import warnings
from collections.abc import Callable, Collection, Iterable
from itertools import islice
from types import FrameType
from typing import Any

import numpy as np
import pandas as pd

_MOST_LISTED = 8
_LONGEST_CELL = 60


class LevelWarning(UserWarning):
    """`alpha` looks like a confidence level, such as 0.95, rather than 0.05."""


class DataWarning(UserWarning):
    """The data can be read, but perhaps not as they were meant."""


class FitWarning(UserWarning):
    """The data contradict the model."""


class ExtrapolationWarning(UserWarning):
    """An answer lies far beyond the data."""


class UnanswerableError(ValueError):
    """These data cannot answer the question, though others of their design could."""


def _caller() -> tuple[FrameType | None, int]:
    """Return the first frame outside the package, and how many lie before it."""
    frame, depth = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").startswith("expcensor."):
        frame, depth = frame.f_back, depth + 1
    return frame, depth


def callers_variables() -> dict[str, Any]:
    """Return the variables of the code that called the package, by name."""
    frame, _ = _caller()
    return {**frame.f_globals, **frame.f_locals} if frame else {}


def warn(message: str, category: type[Warning]) -> None:
    """Warn, pointing at the first caller outside the package."""
    warnings.warn(message, category, stacklevel=_caller()[1])


def warn_each(messages: Iterable[str], category: type[Warning]) -> None:
    for message in messages:
        warn(message, category)


def sentences(*parts: str) -> str:
    """Join the `parts` that are not empty, with spaces between them."""
    return " ".join(filter(None, parts))


def capitalised(text: str) -> str:
    """Raise the first letter alone, where `str.capitalize` would lower the rest."""
    return text[:1].upper() + text[1:]


def label_text(label: Any) -> str:
    """Write a label as a reader expects it, on one line."""
    if isinstance(label, tuple):
        return ", ".join(map(label_text, label))
    if isinstance(label, float) and label.is_integer() and abs(label) < 1e15:
        # One empty row is enough for pandas to read whole numbers as floats.
        return str(int(label))
    if isinstance(label, datetime.datetime):
        return str(label).removesuffix(" 00:00:00")
    return "".join(
        repr(char)[1:-1] if char < " " or char == "\x7f" else char
        for char in str(label)
    )


def quoted(value: Any) -> str:
    """Write a value for a message: text in quotes, and never very long."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, tuple):
        return f"({', '.join(map(quoted, value))})"
    text = repr(value) if isinstance(value, str) else label_text(value)
    return shortened(text, _LONGEST_CELL)


def shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[:longest]}..."


def listed(
    values: Collection[Any],
    show: Callable[[Any], str] = quoted,
    most: int = _MOST_LISTED,
) -> str:
    """List the first few values and count the rest."""
    text = ", ".join(map(show, islice(values, most)))
    return text if len(values) <= most else f"{text} and {len(values) - most:,} more"


def named(
    noun: str, values: Collection[Any], show: Callable[[Any], str] = quoted
) -> str:
    """Write "row 3" or "rows 3, 5"."""
    return f"{noun}{'' if len(values) == 1 else 's'} {listed(values, show)}"


def cells(column: pd.Series) -> str:
    """Show offending cells with their row labels."""
    return listed(
        range(len(column)),
        lambda i: f"{quoted(column.iloc[i])} in row {quoted(column.index[i])}",
        most=3,
    )


def refuse_rows(index: pd.Index, faulty: Any, fault: str, fix: str) -> None:
    """Raise an error that names the `faulty` rows, if there are any."""
    if faulty.any():
        raise ValueError(f"{fault} in {named('row', index[faulty])}. {fix}")
