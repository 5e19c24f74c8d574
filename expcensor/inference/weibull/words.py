"""What a reader must be told about a Weibull fit."""

from expcensor._types import Bools
from expcensor.inference.law import Rejection
from expcensor.inference.spacings import PooledTest
from expcensor.inference.weibull.checks import ShapePull
from expcensor.messages import label_text
from expcensor.samples.life_data import LifeTest

SAME_FOR_EVERY_QUANTILE = (
    "With one shape for all groups, a ratio holds for every quantile, the mean and the "
    "scale alike."
)


def rejection(life_test: LifeTest, check: PooledTest) -> Rejection:
    """Say which way the data depart from every Weibull."""
    if check.trend < 0:
        cause = "a threshold or a long tail"
        doubt = (
            "The first failures come later than a Weibull's would, so low quantiles "
            "are understated, and every interval is in doubt. See the fit's plot(), "
            "and try DoublyCensoredExponential, which has a threshold."
        )
    else:
        cause = "early failures"
        doubt = (
            "The first failures come sooner than the rest imply, as in a mixed lot, so "
            "every interval is in doubt. See the fit's plot()."
        )
    return Rejection.of_fit("The Weibull model", life_test, check, cause, doubt)


def known_shape_rejection(
    life_test: LifeTest, check: PooledTest, shape: float
) -> Rejection:
    cause = f"the shape looks {'larger' if check.trend > 0 else 'smaller'}"
    doubt = (
        "Every interval is in doubt. See the fit's plot(), and have the shape "
        "estimated with shape='common'."
    )
    return Rejection.of_fit(
        f"The Weibull model with shape {label_text(shape)}",
        life_test,
        check,
        cause,
        doubt,
    )


def common_shape_rejection(
    life_test: LifeTest, pvalue: float, too_few: Bools, tied: Bools
) -> Rejection:
    advice = (
        "A ratio then differs from quantile to quantile, and every interval is in "
        'doubt. Fit with shape="separate", and compare the quantile that matters.'
    )
    if too_few.any():
        advice += (
            f" The failures in {life_test.named(too_few)} are too few for that, so "
            "bound those lives in a fit of their own, with a shape that you assume."
        )
    if tied.any():
        advice += (
            f" The failures in {life_test.named(tied)} are tied, so leave them out."
        )
    return Rejection(
        pvalue, "A common shape", "the groups age at different rates", advice
    )


def pull_note(life_test: LifeTest, pull: ShapePull) -> str:
    cause = "are all tied" if pull.tied else "are too few to check"
    fix = "Give their times unrounded" if pull.tied else "Check their times"
    return (
        f"The failures in {life_test.named(pull.groups)} {cause}, yet they move the "
        f"common shape from {pull.shape:.3g} to {pull.pulled:.3g}, and so change every "
        f"group's interval. {fix}, or leave them out of the fit."
    )
