"""Which rows of a long table to work out and show."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import pandas as pd

from expcensor._types import Ints

# Picks the rows to report, given how many there are.
Pick: TypeAlias = Callable[[int], Ints]


def every_row(n_rows: int) -> Ints:
    return np.arange(n_rows)


def displayed_rows(n_rows: int) -> Ints:
    """Keep the head and the tail of a long table, by pandas' options."""
    most = pd.get_option("display.max_rows")
    if not most or n_rows <= most:
        return np.arange(n_rows)
    half = max(1, min(pd.get_option("display.min_rows") or most, most) // 2)
    return np.r_[:half, n_rows - half : n_rows]


def cut_note(n_shown: int, n_rows: int) -> str:
    return f"{n_shown} of {n_rows:,} rows are shown; summary() has them all."
