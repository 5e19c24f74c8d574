"""Indexing runs of unequal length that stand end to end in one array."""

import numpy as np

from expcensor._types import Ints


def run_places(starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Return the places that some runs fill, and the number of the run at each.

    Runs that start at 5 and 0, with 2 and 3 entries, give [5, 6, 0, 1, 2] and
    [0, 0, 1, 1, 1].
    """
    runs = np.arange(len(sizes)).repeat(sizes)
    offsets = np.subtract(starts, sizes.cumsum() - sizes)
    return np.arange(len(runs)) + offsets[runs], runs
