"""The table of laws: the one place that tells the models apart."""

from typing import Any

from expcensor._types import Estimator, FittedShape
from expcensor.inference.exponential.law import (
    EstimatedLocation,
    FromTotals,
    KnownLocation,
)
from expcensor.inference.law import Law
from expcensor.inference.weibull.law import (
    CommonShape,
    KnownShape,
    SeparateShapes,
    WeibullLaw,
)
from expcensor.samples.life_data import LifeTest
from expcensor.samples.totals import Totals

_WEIBULLS: dict[str, type[WeibullLaw]] = {
    "common": CommonShape,
    "separate": SeparateShapes,
    "known": KnownShape,
}


def law_class(known_location: bool, fitted_shape: FittedShape | None) -> type[Law]:
    if fitted_shape is not None:
        return _WEIBULLS[fitted_shape]
    return KnownLocation if known_location else EstimatedLocation


def fit_law(life_test: LifeTest, estimator: Estimator, shape: Any = None) -> Law:
    """Return the fitted law, which is an exponential unless it has a `shape`."""
    if shape is not None:
        return _WEIBULLS.get(shape, KnownShape)(life_test, estimator, shape)
    if isinstance(life_test, Totals):
        return FromTotals(life_test, estimator)
    return law_class(life_test.location is not None, None)(life_test, estimator)
