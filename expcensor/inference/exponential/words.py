"""What a reader must be told about an exponential fit."""

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.law import Rejection
from expcensor.inference.parameter import Parameter
from expcensor.inference.spacings import PooledTest
from expcensor.samples.life_data import LifeTest

_CLEAR_TREND = 2
_FEWEST_TO_CONFIRM = 30
# The coefficient c of the lower quartile, rounded up.
_LOW_QUANTILE = 0.29


def rejection(life_test: LifeTest, check: PooledTest) -> Rejection:
    """Say which way the data depart from the model, and what that puts in doubt."""
    cause = "wear-out" if check.trend > 0 else "early failures"
    if check.group is not None:
        doubt = "Its intervals, and every comparison with it, are in doubt."
        if abs(check.trend) > _CLEAR_TREND:
            way = "rises" if check.trend > 0 else "falls"
            doubt = f"Its failure rate {way} with age. {doubt}"
    elif check.trend > 0:
        doubt = (
            "The failure rate rises with age, so results for locations and low "
            "quantiles may be false, and every interval is in doubt."
        )
        if life_test.location is not None:
            doubt += " A threshold above the fixed location would look the same."
    else:
        doubt = (
            "The failure rate falls with age, or the tail is long, so intervals for "
            "means and scales may be too short, and differences in them false."
        )
    advice = f"{doubt} See the fit's plot()"
    positive = (life_test.failures.times > 0).all() and not life_test.logged
    advice += ", and try DoublyCensoredWeibull." if positive else "."
    return Rejection.of_fit("The exponential model", life_test, check, cause, advice)


def negative_location_notes(life_test: LifeTest, locations: Floats) -> list[str]:
    times = np.append(life_test.failure_ends[0], life_test.suspensions.times)
    if times.min() <= 0 or locations.min() >= 0:
        return []
    return [
        "Every lifetime is positive, but the estimated location is negative in "
        f"{life_test.named(locations < 0)}. If there is no threshold, fit with "
        "location=0."
    ]


def threshold_notes(
    life_test: LifeTest, parameter: Parameter, groups: Ints
) -> list[str]:
    if parameter.t is not None:
        early = groups[parameter.t < life_test.failure_ends[0][groups]]
        note = (
            f"The time {parameter.t:.10g} lies before the first observed failure in "
            f"{life_test.named(early)}, so survival there rests on the estimated "
            "location. If units can fail from the start, fit with location=0."
        )
        return [note] if len(early) else []
    low = parameter.a and parameter.c < _LOW_QUANTILE
    if not low or life_test.sizes["n_obs"][groups].min() >= _FEWEST_TO_CONFIRM:
        return []
    return [
        "These results assume a threshold, the location, before which no unit can "
        f"fail. With under {_FEWEST_TO_CONFIRM} failures in a group, the test of fit "
        "often cannot tell a threshold from gradual wear-out, which would make them "
        "wrong."
    ]
