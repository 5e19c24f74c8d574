"""The normal approximation from which the search for a size starts."""

import numpy as np
from scipy import special

from expcensor._types import Floats
from expcensor.inference.answer import contrasts_of
from expcensor.simulation.analysis import fitted_replicates
from expcensor.simulation.cells import Block

PILOT_UNITS = 4000
_FACTORS = np.geomspace(1e-4, 1e4, 400)
# Small samples need more units than the approximation says.
_ALLOWANCE = 1.1


def size_factor(pilot: Block, goal: str, target: float) -> float | None:
    """Return how many times as large as the `pilot` a test must be, if that shows.

    The standard errors are those of one simulated test, and fall with the root of n.
    """
    question, pairs = pilot.settings.question, pilot.cell.pairs
    estimator = pilot.cell.assumptions.estimators[0]
    fitted = next(fitted_replicates(pilot, estimator), None)
    if fitted is None:
        return None
    contrasts = contrasts_of(fitted, pairs, question, "sum")
    estimates, se = contrasts.estimates(pairs.first, pairs.second)
    truth, values = pilot.cell.truth(question), np.array(question.values)
    false = question.is_false(truth)
    with np.errstate(all="ignore"):
        if question.operation.relative:
            se, truth, values = se / estimates, np.log(truth), np.log(values)
        errors = se / np.sqrt(_FACTORS[:, None])
        one_tail = question.parts(len(se))[0].one_sided
        tails = len(se) * (1 if one_tail else 2)
        critical = -special.ndtri(pilot.settings.alpha / tails)
        if goal == "length":
            reached = 2 * critical * errors.mean(axis=1) <= target
        else:
            gaps = abs(truth - values[:, None])[:, None, false] / errors[:, false]
            reached = _power(special.ndtr(gaps - critical), goal) >= target
    return _ALLOWANCE * _FACTORS[reached.argmax()] if reached.any() else None


def _power(chances: Floats, goal: str) -> Floats:
    """Join the chances of clearing each margin, by size and pair, as if independent."""
    each = chances.prod(axis=0)
    if goal == "power_any":
        return 1 - (1 - each).prod(axis=1)
    return each.prod(axis=1) if goal == "power_all" else each.mean(axis=1)
