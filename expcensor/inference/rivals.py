"""Setting a fitted model against the others that could describe its data."""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from expcensor._types import FittedShape
from expcensor.distributions import DISTRIBUTIONS, Distribution
from expcensor.inference.assumptions import Assumptions
from expcensor.inference.catalogue import fit_model
from expcensor.inference.fitted_model import FittedModel
from expcensor.samples.life_test import LifeTest

MOST_GROUPS = 10_000
_FOUND: WeakKeyDictionary[FittedModel, list["Rival"]] = WeakKeyDictionary()


class Rival(NamedTuple):
    distribution: Distribution
    shape: str | None
    location: float | None
    pvalue: float
    """The p-value of its test of fit."""


class Criteria(NamedTuple):
    aic: float
    bic: float


def information_criteria(fitted: FittedModel) -> Criteria:
    """Return AIC and BIC at the maximum likelihood, whatever the estimator."""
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


def passing_rivals(fitted: FittedModel) -> list[Rival]:
    """Return the other models that pass their tests, from the largest p-value down.

    Of each distribution, only the simplest form that passes is given.
    """
    if fitted not in _FOUND:
        found = []
        for distribution in DISTRIBUTIONS.values():
            for rival in _forms(distribution, fitted):
                if rival.passes:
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
    data, forms = fitted.life_test, list[tuple[FittedShape | None, float | None]]()
    if not distribution.has_shape:
        first, last = data.failure_ends
        if can_start_at_zero(data):
            forms.append((None, 0))
        if data.spans is None and (last > first).all():
            forms.append((None, None))
    elif can_start_at_zero(data) and not data.logged:
        forms.append(("common", 0))
        if len(data.labels) > 1:
            forms.append(("separate", 0))
    for shape, location in forms:
        if (distribution.key, shape, location) != (
            fitted.model,
            fitted.shape,
            data.location,
        ):
            # The check by stages takes the estimates that the user's own fit would.
            usual = Assumptions(distribution, shape, exact_times=data.spans is None)
            read = data.starting_at(location)
            yield fit_model(distribution.key, read, usual.estimators[0], shape)
