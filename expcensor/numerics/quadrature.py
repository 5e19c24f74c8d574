"""Integrals of log-concave functions, many at a time."""

from collections.abc import Callable

import numpy as np

from expcensor._types import Floats, Ints

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_EDGES = (np.concatenate([[-1], _NODES, [1]]) + 1) / 2
_NEGLIGIBLE_LOG_RATIO = -30
_MOST_ZOOMS = 12


def log_integral(
    log_integrand: Callable[[Ints, Floats], Floats], low: Floats, high: Floats
) -> Floats:
    """Return the log of each row's integral from `low` to `high`.

    `log_integrand(rows, x)` gets a row of points for each of `rows`. A
    log-concave function has one hump, so the Gauss-Legendre nodes both find it
    and, once it fills half the window, integrate it.
    """
    result = np.full(len(low), -np.inf)
    rows = np.flatnonzero(low < high)
    low, width = low[rows], (high - low)[rows]
    for _ in range(_MOST_ZOOMS):
        if len(rows) == 0:
            break
        values = log_integrand(rows, low[:, None] + width[:, None] * _EDGES[1:-1])
        peak = np.maximum(values.max(axis=1), np.finfo(float).min)
        values -= peak[:, None]
        with np.errstate(divide="ignore"):
            result[rows] = peak + np.log(np.exp(values) @ _WEIGHTS * width / 2)
        hump = values > _NEGLIGIBLE_LOG_RATIO
        start = _EDGES[hump.argmax(axis=1)]
        share = _EDGES[-1 - hump[:, ::-1].argmax(axis=1)] - start
        zoom = share < 0.5
        low, width = (low + start * width)[zoom], (share * width)[zoom]
        rows = rows[zoom]
    return result
