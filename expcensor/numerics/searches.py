"""Roots of rising functions and minima of smooth ones, many at a time."""

from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import find_root

from expcensor._types import Floats, Ints

_ROOTS_PER_BATCH = 4096
_MINIMA_REFINED, _ZOOMS = 4, 7


def rising_roots(
    function: Callable[[Floats, Ints], Floats],
    targets: Floats,
    low: Floats | float,
    high: Floats | float,
    tolerance: float = 1e-12,
) -> Floats:
    """Return where each row's rising `function(x, rows)` meets its target.

    A root below `low` is -inf, and one above `high` is inf. The search compares
    arcsinhs, which tames the steep functions of far tails.
    """

    def gap(x: Floats, rows: Ints) -> Floats:
        rows = rows.astype(int)
        values = np.clip(function(x, rows), -1e300, 1e300)
        return np.arcsinh(values) - np.arcsinh(targets[rows])

    low, high, roots = np.broadcast_arrays(low, high, np.empty(len(targets)))
    for start in range(0, len(targets), _ROOTS_PER_BATCH):
        rows = np.arange(len(targets))[start : start + _ROOTS_PER_BATCH]
        found = find_root(
            gap, (low[rows], high[rows]), args=(rows,), tolerances={"xatol": tolerance}
        )
        below, above = found.f_bracket[0] > 0, found.f_bracket[1] < 0
        if not (found.success | below | above).all():
            raise FloatingPointError(
                "The search for a limit or a p-value met a number that floating point "
                "cannot hold. Give the times in a unit that brings them nearer 1."
            )
        roots[rows] = np.select([found.success, above], [found.x, np.inf], -np.inf)
    return roots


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
