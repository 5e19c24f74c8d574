"""Maximum likelihood, by Newton's method on a concave log-likelihood.

A row has z = b y - a. The test of fit adds a third parameter, the bend, times a
covariate. Each group has its own a, several groups may share a b, and several slopes
may share a bend. So the equations are solved by eliminating a and then b, and no matrix
is larger than 3 by 3.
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
    """The parameters, with a value of each for every group."""

    a: Floats
    b: Floats
    bend: Floats


class Covariate(NamedTuple):
    """What a bend of 1 adds to each row: to its z, and to its half width in z."""

    values: Floats
    half_rises: Floats


class Sharing(NamedTuple):
    """Which parameters the groups have in common."""

    owners: Ints
    """The number of the slope that each group has."""
    tests: Ints | None = None
    """The number of the bend that each slope has; None where there is no bend."""


class Derivatives(NamedTuple):
    """Log-likelihoods with their derivatives by (a, b), or by (a, b, bend).

    The shapes are (groups,), (parameters, groups) and (parameters, parameters, groups).
    """

    value: Floats
    gradient: Floats
    hessian: Floats


def derivatives(
    rows: LogRows, point: Point, covariate: Covariate | None = None
) -> Derivatives:
    """Return each group's log-likelihood at a `point`, with its two derivatives."""
    a, b, bend = (each[rows.groups] for each in point)
    z, z_half_widths = b * rows.y - a, b * rows.half_widths
    # What each parameter adds to z, and to the half width in z.
    to_z, to_width = (
        [np.full(len(z), -1.0), rows.y],
        [np.zeros(len(z)), rows.half_widths],
    )
    if covariate:
        z, z_half_widths = (
            z + bend * covariate.values,
            z_half_widths + bend * covariate.half_rises,
        )
        to_z, to_width = [*to_z, covariate.values], [*to_width, covariate.half_rises]
    # A step too far makes a width negative, and the value NaN.
    with np.errstate(all="ignore"):
        terms = rows.terms(z, z_half_widths)
        value = rows.summed(np.where(z_half_widths > 0, terms.value, np.nan))
        to_log_width, size = [each / z_half_widths for each in to_width], len(to_z)
        gradient = np.empty((size, rows.n_groups))
        hessian = np.empty((size, size, rows.n_groups))
        for i, (x, r) in enumerate(zip(to_z, to_log_width, strict=True)):
            gradient[i] = rows.summed(terms.by_z * x + terms.by_width * r)
            by_z, by_width = (
                terms.by_zz * x + terms.by_z_width * r,
                terms.by_z_width * x + terms.by_width_width * r,
            )
            for j in range(i + 1):
                hessian[i, j] = hessian[j, i] = rows.summed(
                    by_z * to_z[j] + by_width * to_log_width[j]
                )
    return Derivatives(value, gradient, hessian)


def eliminated(found: Derivatives, into: Ints) -> tuple[Derivatives, Floats]:
    """Maximise over the first parameter, and sum what is left by the numbers `into`.

    The log-likelihood is taken as quadratic. The second result is the first parameter's
    Newton step, in the shape (parameters, groups): a constant, and then its drift for
    each unit that another parameter moves.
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
    """Return the maximum likelihood and the derivatives there, climbing from `point`.

    Groups that share no parameter are separate problems, which are solved side by side.
    A step that does not rise is halved.
    """
    problems = (
        sharing.owners if sharing.tests is None else sharing.tests[sharing.owners]
    )
    found = derivatives(rows, point, covariate)
    going = np.ones(problems.max() + 1, bool)
    for _ in range(_MOST_STEPS):
        steps = _newton_steps(found, sharing)
        value = np.bincount(problems, found.value)
        gain = np.bincount(
            problems, (steps[: len(found.gradient)] * found.gradient).sum(axis=0)
        )
        noise = 1e-13 * (1 + np.bincount(problems, abs(found.value)))
        # No step may take a slope past three times itself, or below a third.
        change = steps[1] / point.b
        stretch = np.ones(len(going))
        np.maximum.at(stretch, problems, np.maximum(change / 2, -1.5 * change))
        shares = going / stretch
        for _ in range(_MOST_HALVINGS):
            moves = np.where(shares[problems] > 0, shares[problems] * steps, 0)
            tried = Point(*(np.array(point) + moves))
            found = derivatives(rows, tried, covariate)
            fell = ~(np.bincount(problems, found.value) >= value - noise)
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
    """Return each group's step in (a, b, bend), in the shape (3, groups)."""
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

    `b`, `start` and the results have the shape (groups, ...). Newton's steps are kept
    within a bracket, which is halved where they crawl. Unless asked to go on `exactly`,
    they stop once the likelihood has all but stopped rising.
    """
    ends = (x.reshape(-1, *[1] * (b.ndim - 1)) for x in rows.y_range)
    low, high = (
        b * y + way * _BEYOND_ROWS for y, way in zip(ends, (-1, 1), strict=True)
    )
    a, last = start.clip(low, high), high - low
    for _ in range(_MOST_STEPS):
        value, derivative, curvature = rows.in_a(a, b)
        steps = derivative / np.maximum(-curvature, 1e-300)
        settled = (abs(steps) < 1e-11 * (1 + abs(a))) | (
            high - low < 1e-11 * (1 + abs(a))
        )
        if not exactly:
            with np.errstate(over="ignore"):
                settled |= steps * derivative < 1e-7
        if settled.all():
            return a, value, curvature
        low, high = np.where(derivative > 0, a, low), np.where(derivative < 0, a, high)
        sound = (low < a + steps) & (a + steps < high) & (abs(steps) < 0.7 * abs(last))
        last = np.where(settled, 0, np.where(sound, steps, (low + high) / 2 - a))
        a = a + last
    raise FloatingPointError("The search for a group's scale did not converge.")
