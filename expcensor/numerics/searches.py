"""Roots of rising functions and minima of smooth ones, many at a time."""

from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import find_root

from expcensor._types import Floats, Ints

_ROOTS_PER_BATCH = 4096
# A root is first sought this near its guess.
_NEAR = 0.75
_MINIMA_REFINED, _ZOOMS = 4, 7


def rising_roots(
    function: Callable[[Floats, Ints], Floats],
    targets: Floats,
    low: Floats | float,
    high: Floats | float,
    tolerance: float = 1e-12,
    guess: Floats | None = None,
    slack: float = 0,
) -> Floats:
    """Return where each row's rising `function(x, rows)` meets its target.

    A root below `low` is -inf, and one above `high` is inf. The search compares
    arcsinhs, which tames the steep functions of far tails. A `guess` saves steps, and
    must lie well within the two ends. So does `slack`, by which the target may be
    missed.
    """

    def gap(x: Floats, rows: Ints) -> Floats:
        rows = rows.astype(int)
        values = np.clip(function(x, rows), -1e300, 1e300)
        return np.arcsinh(values) - np.arcsinh(targets[rows])

    def solve(rows: Ints, low: Floats, high: Floats) -> Floats:
        found = find_root(
            gap,
            (low, high),
            args=(rows,),
            tolerances={"xatol": tolerance, "fatol": slack},
        )
        below, above = found.f_bracket[0] > 0, found.f_bracket[1] < 0
        if not (found.success | below | above).all():
            raise FloatingPointError(
                "The search for a limit or a p-value met a number that floating point "
                "cannot hold. Give the times in a unit that brings them nearer 1."
            )
        return np.select([found.success, above], [found.x, np.inf], -np.inf)

    roots = np.full(len(targets), np.inf)
    low, high = (np.broadcast_to(end, roots.shape) for end in (low, high))
    for start in range(0, len(roots), _ROOTS_PER_BATCH):
        rows = np.arange(start, min(start + _ROOTS_PER_BATCH, len(roots)))
        if guess is not None:
            roots[rows] = solve(rows, guess[rows] - _NEAR, guess[rows] + _NEAR)
            rows = rows[np.isinf(roots[rows])]
        if len(rows):
            roots[rows] = solve(rows, low[rows], high[rows])
    return roots


def where_least(total: Callable[[Floats], Floats], points: Floats) -> Floats:
    """Return where each row's `total` is least, given a row of rising `points` each.

    `total` takes a row of points for each row. Its best few minima are refined.
    """
    totals = total(points)
    padded = np.pad(totals, [(0, 0), (1, 1)], constant_values=np.inf)
    is_minimum = (totals <= padded[:, :-2]) & (totals <= padded[:, 2:])
    n_minima = min(_MINIMA_REFINED, is_minimum.sum(axis=1).max())
    best = np.argsort(np.where(is_minimum, totals, np.inf))[:, :n_minima, None]
    grids = points[:, None]
    for _ in range(_ZOOMS):
        neighbours = (best + np.array([-1, 1])).clip(0, grids.shape[-1] - 1)
        ends = np.take_along_axis(grids, neighbours, -1)
        grids = np.linspace(ends[..., 0], ends[..., 1], 17, axis=-1)
        totals = total(grids.reshape(len(points), -1))
        best = totals.reshape(grids.shape).argmin(axis=-1)[..., None]
    return grids.reshape(len(points), -1)[range(len(points)), totals.argmin(axis=1)]
