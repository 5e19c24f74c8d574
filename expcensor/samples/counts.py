"""Numbers of censored units, given as counts or as shares."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from expcensor._types import Floats, Label
from expcensor.samples.labels import by_group
from expcensor.samples.messages import cells, quoted
from expcensor.samples.numeric import read_numbers
from expcensor.samples.options import check_whole, is_real

MAX_UNITS = 10**12
# Sums of counts up to this are exact in floating point.
MAX_TOTAL_UNITS = 10**15


def read_counts(values: pd.Series, name: str) -> Floats:
    """Read a column of whole numbers of units, with NaN for blanks."""
    counts = read_numbers(values, name)
    bad = (counts < 0) | (counts > MAX_UNITS) | (np.floor(counts) < counts)
    if bad.any():
        raise ValueError(
            f"{name} must hold whole numbers of units from 0 to {MAX_UNITS:,}, but has "
            f"{cells(values[bad])}. Correct those rows."
        )
    if np.nansum(counts) > MAX_TOTAL_UNITS:
        raise ValueError(f"{name} adds up to over {MAX_TOTAL_UNITS:,} units. Check it.")
    return counts


def read_unseen(value: Any, labels: Sequence[Label], name: str) -> list[int]:
    """Read `n_left` or `n_right`: a count for each group."""
    if len(labels) > 1 and not is_list_like(value):
        return read_unseen(value, labels[:1], name) * len(labels)
    counts = []
    for label, entry in zip(labels, by_group(value, labels, name), strict=True):
        where = f"{name} for group {quoted(label)}"
        if is_real(entry) and 0 < entry < 1:
            raise ValueError(
                f"{where} must be a whole number of units; got {entry}. To hide a "
                "share of a complete sample, use censor()."
            )
        counts.append(check_whole(where, entry, 0, MAX_UNITS))
    return counts


def hidden_counts(n: int, left: Any, right: Any, label: Label) -> tuple[int, int]:
    """Return how many of a group's `n` units to hide at each end."""
    n_left, n_right = _ends(n, left, right, label)
    if n - n_left - n_right < 2:
        raise ValueError(
            f"Censoring {n_left:,} on the left and {n_right:,} on the right leaves "
            f"fewer than two of the {n:,} values in group {quoted(label)}. Censor "
            "fewer."
        )
    return n_left, n_right


def smallest_size(left: Any, right: Any, label: Label) -> int:
    """Return a size from which on this censoring leaves two failures observed."""
    fixed = sum(_ends(0, left, right, label))
    share = sum(x for x in (left, right) if x < 1)
    if share >= 1:
        raise ValueError(
            f"left and right hide all of group {quoted(label)}. Censor fewer."
        )
    n = math.ceil((2 + fixed) / (1 - share))
    while n - 1 - sum(_ends(n - 1, left, right, label)) >= 2:
        n -= 1
    return n


def _ends(n: int, left: Any, right: Any, label: Label) -> tuple[int, int]:
    group = f"for group {quoted(label)}"
    return _count_or_share(left, n, f"left {group}"), _count_or_share(
        right, n, f"right {group}"
    )


def _check_share(name: str, share: Any) -> float:
    if not is_real(share):
        raise TypeError(f"{name} must be a number; got {quoted(share)}.")
    if not 0 <= share < 1:
        raise ValueError(
            f"{name} must be a count (an int) or a share from 0 to below 1, such as "
            f"0.1 for 10%; got {share}."
        )
    # By way of text, a float32 0.29 is 0.29 rather than 0.28999999.
    return float(str(share)) if hasattr(share, "dtype") else float(share)


def _count_or_share(value: Any, n: int, name: str) -> int:
    if isinstance(value, numbers.Integral):
        return check_whole(name, value, 0, MAX_UNITS)
    # 0.29 * 100 is 28.999999999999996 in floating point.
    return math.floor(_check_share(name, value) * n * (1 + 1e-15))
