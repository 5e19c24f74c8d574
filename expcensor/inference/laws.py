"""The table of laws: the one place that tells the models apart."""

from expcensor._types import Estimator
from expcensor.inference.exponential.law import (
    EstimatedLocation,
    FromTotals,
    KnownLocation,
)
from expcensor.inference.law import Law
from expcensor.samples.life_data import LifeTest
from expcensor.samples.totals import Totals


def law_class(known_location: bool) -> type[Law]:
    return KnownLocation if known_location else EstimatedLocation


def fit_law(life_test: LifeTest, estimator: Estimator) -> Law:
    if isinstance(life_test, Totals):
        return FromTotals(life_test, estimator)
    return law_class(life_test.location is not None)(life_test, estimator)
