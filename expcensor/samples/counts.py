"""Numbers of units, in a column or by group."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from expcensor._types import Floats, Ints, Label
from expcensor.checks import check_whole, is_real
from expcensor.messages import cells, quoted
from expcensor.samples.hints import GROUP_WITHOUT_ROWS
from expcensor.samples.labels import by_group
from expcensor.samples.numeric import read_numbers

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


def read_unseen(value: Any, labels: Sequence[Label], name: str) -> Ints:
    """Read `n_left` or `n_right`: a count for each group."""
    if len(labels) > 1 and not is_list_like(value):
        return read_unseen(value, labels[:1], name).repeat(len(labels))
    try:
        entries = by_group(value, labels, name)
    except ValueError as error:
        raise ValueError(f"{error} {GROUP_WITHOUT_ROWS}") from None
    counts = []
    for label, entry in zip(labels, entries, strict=True):
        where = f"{name} for group {quoted(label)}"
        if is_real(entry) and 0 < entry < 1:
            raise ValueError(
                f"{where} must be a whole number of units; got {entry}. To hide a "
                "share of a complete sample, use censor()."
            )
        counts.append(check_whole(where, entry, 0, MAX_UNITS))
    return np.array(counts)
