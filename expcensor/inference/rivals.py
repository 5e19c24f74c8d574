"""Setting a fitted model against the others that could describe its data."""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from expcensor.distributions import DISTRIBUTIONS, Distribution
from expcensor.inference.catalogue import fit_model
from expcensor.inference.fitted_model import FittedModel
from expcensor.samples.life_test import LifeTest

REJECTED_BELOW = 0.05
MOST_GROUPS = 10_000
_FOUND: WeakKeyDictionary[FittedModel, list["Rival"]] = WeakKeyDictionary()


class Rival(NamedTuple):
    distribution: Distribution
    shape: str | None
    location: float | None
    pvalue: float
    """That of its test of fit."""


class Criteria(NamedTuple):
    aic: float
    bic: float


def information_criteria(fitted: FittedModel) -> Criteria:
    """Work at the maximum likelihood, whatever the fit's own estimator."""
    data, assumptions = fitted.life_test, fitted.assumptions
    free = assumptions.treatment[1] in ("estimated", "separate")
    k = len(data.labels) * (1 + free) + (assumptions.shape == "common")
    peak = fitted
    if fitted.estimator != "mle":
        peak = fit_model(fitted.model, data, "mle", fitted.shape)
    best = peak.log_likelihood()
    # Totals do not say how many units there were.
    n = (data.sizes.get("n", data.sizes["n_obs"]) + data.n_early).sum()
    return Criteria(2 * (k - best), float(k * np.log(max(n, 1)) - 2 * best))


def is_rejected(fitted: FittedModel) -> bool:
    if fitted.fit_test.pvalue < REJECTED_BELOW:
        return True
    checks = fitted.shape_checks
    return checks is not None and checks.pvalue < REJECTED_BELOW


def passing_rivals(fitted: FittedModel) -> list[Rival]:
    """Return the other models that pass their tests, from the largest p-value down.

    Of each distribution, only the simplest form that passes is given.
    """
    if fitted not in _FOUND:
        found = []
        for distribution in DISTRIBUTIONS.values():
            for rival in _forms(distribution, fitted):
                if rival.fit_test.pvalue >= REJECTED_BELOW and not is_rejected(rival):
                    form = rival.shape, rival.life_test.location, rival.fit_test.pvalue
                    found.append(Rival(distribution, *form))
                    break
        _FOUND[fitted] = sorted(found, key=lambda rival: -rival.pvalue)
    return _FOUND[fitted]


def can_start_at_zero(data: LifeTest) -> bool:
    exits = data.suspensions.joined(data.early).times
    return bool((data.failures.times > 0).all() and (exits >= 0).all())


def _forms(distribution: Distribution, fitted: FittedModel) -> Iterator[FittedModel]:
    """Fit each form that the data allow, the simplest first, but not the given one."""
    data, forms = fitted.life_test, list[tuple[str | None, float | None]]()
    if not distribution.has_shape:
        first, last = data.failure_ends
        forms += [(None, 0)] * can_start_at_zero(data)
        forms += [(None, None)] * bool(data.spans is None and (last > first).all())
    elif can_start_at_zero(data) and not data.logged:
        forms += [("common", 0), ("separate", 0)][: len(data.labels)]
    for shape, location in forms:
        if (distribution.key, shape, location) != (
            fitted.model,
            fitted.shape,
            data.location,
        ):
            rival = fit_model(
                distribution.key, data.starting_at(location), "mle", shape
            )
            if not rival.unfittable.any():
                yield rival
