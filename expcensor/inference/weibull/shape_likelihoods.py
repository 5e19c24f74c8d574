"""The two likelihoods of the shape, and the estimates at their maxima.

At a shape b, the times (t / longest)**b are exponential, with the scale exp(a) and the
time on test V(b). The derivatives of log V by b are the mean and the variance of log t,
with each unit weighed by its share of V. See "The law of the shape" and "Estimates" in
docs/conditional_methods.md.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from expcensor._types import Floats, Ints
from expcensor.inference.exponential.estimators import mle_scale
from expcensor.inference.weibull.powers import Powers

_MOST_STEPS, _TOLERANCE = 200, 1e-10


class AtShape(NamedTuple):
    """A log-likelihood's two derivatives by the shape, and the intercept a there.

    Each field has a value for each group, at that group's shape.
    """

    derivative: Floats
    curvature: Floats
    a: Floats
    drift: Floats
    """The derivative of `a` by the shape."""
    information: Floats
    """The precision that `a` would have if the shape were known."""


def marginal_terms(powers: Powers) -> tuple[Floats, Floats]:
    """Return each group's p and s, in its marginal log-likelihood of the shape b.

    That is p log(b) + s b - m log V(b).
    """
    unseen = (powers.m - powers.n_obs) * powers.first_log
    return powers.shape_power, powers.sum_of_logs + unseen


def allowing_for_exits(powers: Powers, owners: Ints) -> Powers:
    """Set the power of the shape anew, in the groups whose exits are staggered.

    It is the number of failures, less what the group's scale costs. That is not a whole
    failure, but only the failures' share of V, at the maximum likelihood.
    """
    if not powers.staggered.any():
        return powers
    shares = powers.failures_share(maximise(full, powers, owners)[0][owners])
    corrected = np.where(powers.staggered, powers.n_obs - shares, powers.shape_power)
    return replace(powers, shape_power=corrected)


def marginal_values(powers: Powers, log_shapes: Floats, log_totals: Floats) -> Floats:
    """Return each group's marginal log-likelihood, in the shape (groups, nodes)."""
    power, rate = (each[:, None] for each in marginal_terms(powers))
    return (
        power * log_shapes + rate * np.exp(log_shapes) - powers.m[:, None] * log_totals
    )


def marginal(powers: Powers, shapes: Floats) -> AtShape:
    """Differentiate the marginal log-likelihood, and take exp(a) = V / m.

    With the p and s of `marginal_terms`, the two derivatives are

        p / b + s - m mean,    -p / b**2 - m variance.
    """
    (p, s), m = marginal_terms(powers), powers.m
    total, mean, variance = powers.moments(shapes, powers.first_weight)
    with np.errstate(divide="ignore"):
        a = np.log(total / m)
    return AtShape(p / shapes + s - m * mean, -p / shapes**2 - m * variance, a, mean, m)


def full(powers: Powers, shapes: Floats) -> AtShape:
    """Maximise the full likelihood over a. In it, an unseen failure is left-censored.

    With r failures, the first at t1, and z = exp(-a) t1**b, it is

        L = r (log(b) - a) + b sum(log t) - V exp(-a) + n_left log(1 - exp(-z)).

    `information` is -L_aa and `cross` is L_ab. At the best a, L_a is 0, so a drifts by
    L_ab / -L_aa, the derivative is L_b, and the curvature is L_bb + L_ab drift.
    """
    total, mean, variance = powers.moments(shapes, np.zeros_like(shapes))
    r, first, failed = powers.n_obs, powers.first_log, powers.n_obs > 0
    wait = np.exp(shapes * first)
    scale = np.where(
        failed, mle_scale(total, wait, np.maximum(r, 1), powers.n_left), np.inf
    )
    expected, z = total / scale, wait / scale
    # The first two derivatives of log(1 - exp(-z)) by log(z), times the unseen units.
    share = 1 / special.exprel(z)
    pull, second = powers.n_left * share, powers.n_left * share * (1 - z - share)
    information, cross = expected - second, expected * mean - second * first
    drift = cross / np.where(failed, information, 1)
    derivative = r / shapes + powers.sum_of_logs - expected * mean + pull * first
    curvature = -r / shapes**2 - expected * (variance + mean**2) + second * first**2
    return AtShape(
        derivative, curvature + cross * drift, np.log(scale), drift, information
    )


def maximise(
    likelihood: Callable[[Powers, Floats], AtShape], powers: Powers, owners: Ints
) -> tuple[Floats, Floats]:
    """Return the shapes that maximise a `likelihood`, and their standard errors.

    `owners` numbers each group's shape. The derivative falls as the shape grows, so
    Newton's steps are kept within a bracket.
    """
    p, s = (np.bincount(owners, each) for each in marginal_terms(powers))
    shapes = -p / s
    low, high = np.zeros_like(shapes), np.full_like(shapes, np.inf)
    for _ in range(_MOST_STEPS):
        terms = likelihood(powers, shapes[owners])
        derivative, curvature = (
            np.bincount(owners, x) for x in (terms.derivative, terms.curvature)
        )
        stepped = shapes - derivative / curvature
        if (abs(stepped / shapes - 1) < _TOLERANCE).all():
            return stepped, 1 / np.sqrt(-curvature)
        low, high = (
            np.where(derivative > 0, shapes, low),
            np.where(derivative < 0, shapes, high),
        )
        inside = (low <= stepped) & (stepped <= high) & (stepped > 0)
        shapes = np.where(inside, stepped, (low + high) / 2)
    raise FloatingPointError("The search for the Weibull shape did not converge.")


def log_likelihood(powers: Powers, shapes: Floats, a: Floats) -> float:
    """Return the log-likelihood that `full` defines, in the data's own unit of time."""
    total, _, _ = powers.moments(shapes, np.zeros_like(shapes))
    # With no failure, the likelihood at an infinite scale is 1.
    finite = np.where(powers.n_obs > 0, a, 0)
    failed = -np.expm1(-np.exp(shapes * powers.first_log - finite))
    each = powers.n_obs * (np.log(shapes) - finite - powers.log_longest)
    each += (shapes - 1) * powers.sum_of_logs - total * np.exp(-a)
    return float((each + special.xlogy(powers.n_left, failed)).sum())
