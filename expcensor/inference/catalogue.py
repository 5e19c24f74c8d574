"""Which code fits which model to which data."""

from typing import Any

from expcensor._types import Estimator
from expcensor.distributions import DISTRIBUTIONS
from expcensor.inference.exponential.fitted_exponential import (
    FittedExponential,
    FittedTotals,
)
from expcensor.inference.fitted_model import Fitted, FittedModel
from expcensor.inference.likelihood.fitted_likelihood import FittedLikelihood
from expcensor.inference.nonparametric.fitted_nonparametric import (
    NONPARAMETRIC,
    FittedNonparametric,
)
from expcensor.inference.weibull.fitted_weibull import FittedWeibull
from expcensor.samples.life_test import LifeTest
from expcensor.samples.totals import Totals

# These have closed forms. All else is fitted by the general likelihood.
_FOR_EXACT_TIMES: dict[str, type[FittedModel]] = {
    "exponential": FittedExponential,
    "weibull": FittedWeibull,
}


def fit_model(
    model: str, life_test: LifeTest, estimator: Estimator, shape: Any = None
) -> FittedModel:
    if model not in DISTRIBUTIONS:
        raise ValueError(f"This release has no model {model!r}. Upgrade expcensor.")
    kind = _FOR_EXACT_TIMES.get(model, FittedLikelihood)
    if life_test.spans is not None:
        kind = FittedLikelihood
    elif isinstance(life_test, Totals):
        kind = FittedTotals
    return kind(model, life_test, estimator, shape)


def fit_stored(
    model: str, life_test: LifeTest, estimator: Estimator, shape: Any = None
) -> Fitted:
    """Fit again whatever a pickle names, with or without a distribution."""
    if model == NONPARAMETRIC:
        return FittedNonparametric(model, life_test, estimator)
    return fit_model(model, life_test, estimator, shape)
