"""The search behind every test of whether any groups differ."""

from collections.abc import Callable

import numpy as np

from expcensor._types import Floats

_MINIMA_REFINED = 4
_ZOOMS = 7


def where_least(total: Callable[[Floats], Floats], points: Floats) -> float:
    """Return where `total` is least, refining its best minima among rising `points`."""
    totals = total(points)
    padded = np.r_[np.inf, totals, np.inf]
    minima = np.flatnonzero((totals <= padded[:-2]) & (totals <= padded[2:]))
    best = minima[np.argsort(totals[minima])[:_MINIMA_REFINED]]
    grids, rows = np.tile(points, (len(best), 1)), np.arange(len(best))
    for _ in range(_ZOOMS):
        low, high = (
            grids[rows, (best + x).clip(0, grids.shape[1] - 1)] for x in (-1, 1)
        )
        grids = np.linspace(low, high, 17, axis=1)
        totals = total(grids.ravel()).reshape(grids.shape)
        best = totals.argmin(axis=1)
    return float(grids.flat[totals.argmin()])
