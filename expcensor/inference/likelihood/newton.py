"""Maximum likelihood, by Newton's method on a concave log-likelihood.

A row has z = b y - a + bend c, and h = b half_width + bend c_spread. The bend is 0 but
in the test of fit. Each group has its own a, several may share a b, and several of
those a bend. So the equations are solved by eliminating a, then b, and no matrix is
larger than 3 by 3.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.likelihood.rows import LogRows

_MOST_STEPS, _MOST_HALVINGS = 200, 40
# In z, no group's best a lies this far beyond its rows.
_BEYOND_ROWS = 60


class Point(NamedTuple):
    """With a value for each group."""

    a: Floats
    b: Floats
    bend: Floats


class Covariate(NamedTuple):
    """With a value for each row."""

    c: Floats
    c_spread: Floats


class Sharing(NamedTuple):
    """The number of the b that each group has, and of the bend that each b has."""

    owners: Ints
    tests: Ints | None = None


class Derivatives(NamedTuple):
    """With a last axis of groups, after those of (a, b) or (a, b, bend)."""

    value: Floats
    gradient: Floats
    hessian: Floats


def derivatives(
    rows: LogRows, point: Point, covariate: Covariate | None = None
) -> Derivatives:
    a, b, bend = (each[rows.groups] for each in point)
    z, h = b * rows.y - a, b * rows.half_widths
    # What each parameter adds to z, and to h.
    to_z, to_h = [np.full(len(z), -1.0), rows.y], [np.zeros(len(z)), rows.half_widths]
    if covariate:
        z, h = z + bend * covariate.c, h + bend * covariate.c_spread
        to_z, to_h = [*to_z, covariate.c], [*to_h, covariate.c_spread]
    # A step too far makes h negative, and the value NaN.
    with np.errstate(all="ignore"):
        terms = rows.terms(z, h)
        value = rows.summed(np.where(h > 0, terms.value, np.nan))
        to_log_h, size = [each / h for each in to_h], len(to_z)
        gradient = np.empty((size, rows.n_groups))
        hessian = np.empty((size, size, rows.n_groups))
        for i, (x, r) in enumerate(zip(to_z, to_log_h, strict=True)):
            gradient[i] = rows.summed(terms.by_z * x + terms.by_h * r)
            by_z, by_h = (
                terms.by_zz * x + terms.by_zh * r,
                terms.by_zh * x + terms.by_hh * r,
            )
            for j in range(i + 1):
                hessian[i, j] = hessian[j, i] = rows.summed(
                    by_z * to_z[j] + by_h * to_log_h[j]
                )
    return Derivatives(value, gradient, hessian)


def eliminated(found: Derivatives, into: Ints) -> tuple[Derivatives, Floats]:
    """Maximise over the first parameter, and sum the rest by their numbers `into`.

    With them comes the first one's step: a constant, and its drift by each other.
    """
    value, gradient, hessian = found
    # Where all of a group lies deep inside one interval, its likelihood is flat.
    step = np.vstack([gradient[:1], hessian[0, 1:]]) / np.maximum(
        -hessian[0, 0], 1e-100
    )
    rest = (
        value,
        gradient[1:] + hessian[0, 1:] * step[0],
        hessian[1:, 1:] + hessian[0, 1:, None] * step[1:],
    )

    def summed(values: Floats) -> Floats:
        totals = [np.bincount(into, x) for x in values.reshape(-1, len(into))]
        return np.reshape(totals, (*values.shape[:-1], into.max() + 1))

    return Derivatives._make(map(summed, rest)), step


def maximise(
    rows: LogRows, point: Point, sharing: Sharing, covariate: Covariate | None = None
) -> tuple[Point, Derivatives]:
    """Climb from `point`, halving each step that does not rise."""
    units = sharing.owners if sharing.tests is None else sharing.tests[sharing.owners]
    found = derivatives(rows, point, covariate)
    going = np.ones(units.max() + 1, bool)
    for _ in range(_MOST_STEPS):
        steps = _newton_steps(found, sharing)
        value = np.bincount(units, found.value)
        gain = np.bincount(
            units, (steps[: len(found.gradient)] * found.gradient).sum(axis=0)
        )
        noise = 1e-13 * (1 + np.bincount(units, abs(found.value)))
        # No step may take a slope past three times itself, or below a third.
        change = steps[1] / point.b
        stretch = np.ones(len(going))
        np.maximum.at(stretch, units, np.maximum(change / 2, -1.5 * change))
        shares = going / stretch
        for _ in range(_MOST_HALVINGS):
            moves = np.where(shares[units] > 0, shares[units] * steps, 0)
            tried = Point(*(np.array(point) + moves))
            found = derivatives(rows, tried, covariate)
            fell = ~(np.bincount(units, found.value) >= value - noise)
            if not fell.any():
                break
            shares[fell] = np.where(shares[fell] > 1e-9, shares[fell] / 2, 0)
        point, going = tried, going & (gain > noise) & (shares > 0)
        if not going.any():
            return point, found
    # A bend may grow without end, and rounding may keep a steep slope from settling.
    # Either way, the likelihood has all but stopped rising.
    if covariate or gain[going].max() < 1e-3:
        return point, found
    raise FloatingPointError("The search for the maximum likelihood did not converge.")


def _newton_steps(found: Derivatives, sharing: Sharing) -> Floats:
    owners, tests = sharing
    by_owner, a_step = eliminated(found, owners)
    every = np.arange(len(by_owner.value))
    by_test, b_step = eliminated(by_owner, every if tests is None else tests)
    b, bend = b_step[0], np.zeros(len(every))
    if tests is not None:
        bend = (by_test.gradient[0] / np.maximum(-by_test.hessian[0, 0], 1e-100))[tests]
        b = b + b_step[1] * bend
    shared = np.array([b[owners], bend[owners]])
    a = a_step[0] + (a_step[1:] * shared[: len(a_step) - 1]).sum(axis=0)
    return np.vstack([a, shared])


def best_a(
    rows: LogRows, b: Floats, start: Floats, *, exactly: bool = False
) -> tuple[Floats, Floats, Floats]:
    """Return the a that is best at each b, the log-likelihood there, and its curvature.

    Newton's steps are kept within a bracket, which is halved where they crawl. Unless
    asked to go on `exactly`, they stop once the likelihood has all but stopped rising.
    """
    ends = (x.reshape(-1, *[1] * (b.ndim - 1)) for x in rows.y_range)
    low, high = (
        b * y + way * _BEYOND_ROWS for y, way in zip(ends, (-1, 1), strict=True)
    )
    a, last = start.clip(low, high), high - low
    for _ in range(_MOST_STEPS):
        value, slope, curvature = rows.in_a(a, b)
        steps = slope / np.maximum(-curvature, 1e-300)
        settled = (abs(steps) < 1e-11 * (1 + abs(a))) | (
            high - low < 1e-11 * (1 + abs(a))
        )
        if not exactly:
            with np.errstate(over="ignore"):
                settled |= steps * slope < 1e-7
        if settled.all():
            return a, value, curvature
        low, high = np.where(slope > 0, a, low), np.where(slope < 0, a, high)
        sound = (low < a + steps) & (a + steps < high) & (abs(steps) < 0.7 * abs(last))
        last = np.where(settled, 0, np.where(sound, steps, (low + high) / 2 - a))
        a = a + last
    raise FloatingPointError("The search for a group's scale did not converge.")
