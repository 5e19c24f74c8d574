"""Roots of rising functions and minima of smooth ones, many at a time."""

from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import find_root

from expcensor._types import Floats, Ints

_ROOTS_PER_BATCH, _MOST_SECANTS = 4096, 10
_MINIMA_REFINED, _ZOOMS = 4, 7


def rising_roots(
    function: Callable[[Floats, Ints], Floats],
    targets: Floats,
    low: Floats | float,
    high: Floats | float,
    tolerance: float = 1e-12,
    guess: Floats | None = None,
) -> Floats:
    """Return where each row's rising `function(x, rows)` meets its target.

    A root below `low` is -inf, and one above `high` is inf. The search compares
    arcsinhs, which tames the steep functions of far tails. Where they rise at about
    the rate 1, a `guess` lets a few secant steps do the work.
    """

    def gap(x: Floats, rows: Ints) -> Floats:
        rows = rows.astype(int)
        values = np.clip(function(x, rows), -1e300, 1e300)
        return np.arcsinh(values) - np.arcsinh(targets[rows])

    roots = np.full(len(targets), np.nan)
    low, high = (np.broadcast_to(end, roots.shape) for end in (low, high))
    if guess is not None:
        roots = _by_secants(gap, guess, low, high, tolerance)
    unsolved = np.flatnonzero(np.isnan(roots))
    for start in range(0, len(unsolved), _ROOTS_PER_BATCH):
        rows = unsolved[start : start + _ROOTS_PER_BATCH]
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


def _by_secants(
    gap: Callable[[Floats, Ints], Floats],
    x: Floats,
    low: Floats,
    high: Floats,
    tolerance: float,
) -> Floats:
    """Return the roots that the steps settle on, and NaN for the others."""
    roots, rows = np.full(len(x), np.nan), np.arange(len(x))
    gaps = gap(x, rows)
    steps = -gaps
    for _ in range(_MOST_SECANTS):
        x, before = x + steps, gaps
        going = (low[rows] < x) & (x < high[rows])
        # The next step would be about the square of this one.
        settled = going & (abs(gaps) < tolerance**0.75) & (abs(steps) < tolerance**0.6)
        roots[rows[settled]] = x[settled]
        rows, x, before, steps = (
            each[going & ~settled] for each in (rows, x, before, steps)
        )
        if len(rows) == 0:
            break
        gaps = gap(x, rows)
        with np.errstate(all="ignore"):
            steps = steps * gaps / (before - gaps)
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
