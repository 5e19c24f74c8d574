"""How many units to hide at each end, given as counts or as shares."""

import math
import numbers
from typing import Any

from expcensor._types import Label
from expcensor.checks import check_whole, is_real
from expcensor.messages import quoted
from expcensor.samples.counts import MAX_UNITS


def hidden_counts(
    n: int, left: Any, right: Any, label: Label, fewest: int
) -> tuple[int, int]:
    """Return how many of a group's `n` units to hide at each end."""
    n_left, n_right = _ends(n, left, right, label)
    if n - n_left - n_right < fewest:
        raise ValueError(
            f"Censoring {n_left:,} on the left and {n_right:,} on the right leaves "
            f"{'none' if fewest == 1 else 'fewer than two'} of the {n:,} values in "
            f"group {quoted(label)}. Censor fewer."
        )
    return n_left, n_right


def smallest_size(left: Any, right: Any, label: Label, fewest: int) -> int:
    """Return a size from which on this censoring leaves enough failures observed."""
    fixed = sum(_ends(0, left, right, label))
    share = sum(x for x in (left, right) if x < 1)
    if share >= 1:
        raise ValueError(
            f"left and right hide all of group {quoted(label)}. Censor fewer."
        )
    n = math.ceil((fewest + fixed) / (1 - share))
    while n - 1 - sum(_ends(n - 1, left, right, label)) >= fewest:
        n -= 1
    return n


def _ends(n: int, left: Any, right: Any, label: Label) -> list[int]:
    return [
        _count_or_share(value, n, f"{end} for group {quoted(label)}")
        for end, value in (("left", left), ("right", right))
    ]


def _count_or_share(value: Any, n: int, name: str) -> int:
    if isinstance(value, numbers.Integral) or not is_real(value):
        return check_whole(name, value, 0, MAX_UNITS)
    if not 0 <= value < 1:
        raise ValueError(
            f"{name} must be a count (an int) or a share from 0 to below 1, such as "
            f"0.1 for 10%; got {value}."
        )
    # By way of text, a float32 0.29 is 0.29 rather than 0.28999999.
    share = float(str(value)) if hasattr(value, "dtype") else float(value)
    # 0.29 * 100 is 28.999999999999996 in floating point.
    return math.floor(share * n * (1 + 1e-15))
