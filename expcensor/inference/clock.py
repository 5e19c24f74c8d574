"""What a stop by the clock does to the gamma law of the time on test.

A test stopped at a failure has V / scale ~ Gamma(m). One stopped by the clock ends
somewhere before its next failure, so it is read as Gamma(m) or, with a chance d, as
Gamma(m + 1). This allowance is our own, and docs/study.md measures its level.
"""

import numpy as np
from scipy import special

from expcensor._types import Floats
from expcensor.samples.life_test import LifeTest


def further_failure(life_test: LifeTest, n_spent: int = 0) -> Floats:
    """Return each group's d, leaving out failures spent on estimating a location."""
    sizes = life_test.sizes
    failed = (sizes["n"] - sizes["n_right"] - n_spent) / (sizes["n"] - n_spent)
    return further_chance(failed) * life_test.inexact


def further_chance(failed: Floats) -> Floats:
    """Return d, where these shares of the units failed."""
    with np.errstate(invalid="ignore"):
        d = -special.xlog1py(1 - failed, -failed) / (2 * failed)
    return np.where(failed > 0, d, 0.5)


def widened(m: Floats, d: Floats) -> tuple[Floats, Floats]:
    """Return the shape, and the factor on V, that match the mixture's two moments."""
    factor = (m + d) / (m + d + d * (1 - d))
    return (m + d) * factor, factor
