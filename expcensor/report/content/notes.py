"""What a reader must know before trusting a summary."""

from functools import singledispatch

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.fitted_model import FIRMLY_REJECTED_BELOW, Fitted, FittedModel
from expcensor.inference.methods import RECOMMENDED
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.questions.parameter import Parameter
from expcensor.messages import ExtrapolationWarning, FitWarning, warn_each
from expcensor.report.content.facts import exactness, observed
from expcensor.report.content.misfit import rejection_notes
from expcensor.samples.hints import COUNT_SURVIVORS
from expcensor.samples.life_test import LifeTest
from expcensor.samples.totals import Totals

# From here on the bootstrap came within a point of its level in docs/study.md.
_FEWEST_FOR_ASYMPTOTICS = 30
_FEWEST_TO_CONFIRM = 30
# Up to the lower quartile, and a little past it.
_LOW_QUANTILE = 0.2517
UNCHECKED_RATE = "A constant failure rate is assumed, and totals cannot check it."
_MODEL_GOES_ON = (
    "It assumes that the model holds long after the ages tested, which these data "
    "cannot show."
)
_RATE_GOES_ON = (
    "It assumes that the failure rate stays constant long after the ages tested, which "
    "these data cannot show; with wear-out, units fail far sooner."
)
_VALUES_GO_ON = (
    "It assumes that the model holds far above the values seen, which these data "
    "cannot show."
)
# Under the first share of the lowest limit there is a note, and under the second a
# warning too.
_NOTED_UNDER, _WARNED_UNDER = 0.5, 0.25
_NOTHING_MEASURED = (
    "Nothing was measured there, so it rests on the model alone, which these data "
    "cannot check so low."
)
# In docs/study.md, groups of 16 and of 20 fell short, and larger ones did not.
_FEWEST_FOR_ONE_LOOK = 30
ONE_LOOK = (
    "Each unit was looked at just once, and the units are few. In such tests, 95% "
    "intervals held as little as 92% of the time in the expcensor study."
)
_RATE_AND_NO_LIFE = (
    "Read it as a failure rate over the ages tested (one failure in so much time on "
    "test), and not as a life."
)


def data_notes(fitted: Fitted) -> list[str]:
    """Say what a reader of any summary must know about the data."""
    notes = _level_notes(fitted) if isinstance(fitted, FittedModel) else []
    return notes + reading_notes(fitted.life_test)


def reading_notes(life_test: LifeTest) -> list[str]:
    """Say which units were left out, or were read in a way that may surprise."""
    notes = []
    if early := life_test.n_early.sum():
        notes.append(
            "Units suspended before their group's first failure take no part: "
            f"{early:,}."
        )
    # Left-censored units given the status 0 would look just like this.
    (groups, times, _), (first, _) = life_test.withdrawals, life_test.failure_ends
    only_at_first = (np.bincount(groups, minlength=len(first)) == 1) & (
        life_test.sizes.get("n_left", 0) == 0
    )
    only_at_first &= np.bincount(groups, times == first[groups], len(first)) == 1
    if only_at_first.any():
        notes.append(
            f"Units censored at the first failure in {life_test.named(only_at_first)} "
            "count as still working; if they had failed, give them the status 'left'."
        )
    if life_test.n_dropped:
        rows = "row was" if life_test.n_dropped == 1 else "rows were"
        notes.append(
            f"{life_test.n_dropped:,} {rows} dropped for a missing or infinite entry. "
            + COUNT_SURVIVORS
        )
    if life_test.n_untimed:
        notes.append(
            f"Units with no time ({life_test.n_untimed:,}) are taken to outlast their "
            "group's last failure. If they started later than the rest, give their "
            "times."
        )
    return notes


def _level_notes(fitted: FittedModel) -> list[str]:
    """Say why a group's own bounds are less than exact."""
    life_test = fitted.life_test
    if isinstance(life_test, Totals):
        timed = (
            "These results are approximate, as the totals run to a set time. If each "
            "ran to a failure, terminated='failure' makes them exact."
        )
        return [UNCHECKED_RATE, timed] if life_test.approximate else [UNCHECKED_RATE]
    if life_test.spans is not None:
        return [
            "These results are approximate: some values are known only from "
            "inspections or limits, so no interval is exact.",
            *one_look_notes(fitted),
        ]
    if life_test.approximate:
        how = "units left the test at times other than failures"
        how = how if life_test.has_ages else "some values lie above a limit"
        return [
            f"These results are approximate: in {life_test.named(life_test.inexact)}, "
            f"{how}, so no interval is exact."
        ]
    if exactness(fitted) != "nearly exact":
        return []
    return [
        "With left censoring and a fixed location, the bounds are nearly exact: "
        "they rest on a close approximation."
    ]


def one_look_notes(fitted: FittedModel) -> list[str]:
    life_test = fitted.life_test
    few = life_test.is_one_look and life_test.sizes["n"].mean() < _FEWEST_FOR_ONE_LOOK
    return [ONE_LOOK] if few and "shape" in fitted.assumptions.estimated else []


def warn_of_doubts(fitted: Fitted, parameter: Parameter, groups: Ints) -> None:
    """Warn of all that puts a comparison of these groups in serious doubt."""
    warn_each(rejection_notes(fitted, FIRMLY_REJECTED_BELOW), FitWarning)
    warn_if_far(fitted, parameter, groups)


def warn_if_far(fitted: Fitted, parameter: Parameter, groups: Ints) -> None:
    if isinstance(fitted, FittedModel):
        notes = extrapolation_notes(fitted, parameter, groups, _WARNED_UNDER)
        warn_each(notes, ExtrapolationWarning)


@singledispatch
def parameter_notes(fitted: Fitted, parameter: Parameter, groups: Ints) -> list[str]:
    """Say what results for this parameter of these groups rest on.

    Each kind of fit registers its own notes.
    """
    raise NotImplementedError(type(fitted))


@parameter_notes.register
def _(fitted: FittedModel, parameter: Parameter, groups: Ints) -> list[str]:
    notes = extrapolation_notes(fitted, parameter, groups)
    notes += far_mean_notes(fitted, parameter, groups)
    if not fitted.assumptions.known_location:
        notes += _threshold_notes(fitted.life_test, parameter, groups)
    return notes


def extrapolation_notes(
    fitted: FittedModel, parameter: Parameter, groups: Ints, under: float = _NOTED_UNDER
) -> list[str]:
    """Say where a quantile or a time lies far out, or `under` a share of the limits."""
    if parameter.kind not in ("quantile", "survival"):
        return []
    caution = _MODEL_GOES_ON if fitted.assumptions.shape else _RATE_GOES_ON
    return _far_notes(fitted, parameter, groups, caution, under)


def far_mean_notes(
    fitted: FittedModel, parameter: Parameter, groups: Ints
) -> list[str]:
    if parameter.kind not in ("mean", "scale"):
        return []
    if isinstance(fitted.life_test, Totals):
        return [
            f"Totals do not show how old the units grew, so the {parameter.name} may "
            f"lie far past any age tested. {_RATE_AND_NO_LIFE}"
        ]
    caution = _MODEL_GOES_ON if fitted.assumptions.shape else _RATE_AND_NO_LIFE
    return _far_notes(fitted, parameter, groups, caution, _NOTED_UNDER)


def _far_notes(
    fitted: FittedModel, parameter: Parameter, groups: Ints, caution: str, under: float
) -> list[str]:
    life_test, what = fitted.life_test, parameter.label
    if parameter.t is None:
        values = fitted.estimate(parameter).values.copy()
        # What is read from a group with no failure is its lower bound.
        if len(unfailed := groups[fitted.statistics.unbounded[groups]]):
            values[unfailed], _ = fitted.group_limits(
                unfailed, parameter, 0.05, "greater"
            )
    else:
        values, what = (
            np.full(len(fitted.groups), parameter.t),
            _point(life_test, parameter.t),
        )
    far = groups[life_test.far_beyond(values)[groups]]
    end, caution = (
        ("longest time", caution)
        if life_test.has_ages
        else ("largest value", _VALUES_GO_ON)
    )
    where = f"past twice the {end} in {life_test.named(far)}"
    notes = [f"The {what} lies {where}. {caution}"] if len(far) else []
    return notes + far_below_notes(fitted, what, values, groups, under)


def _point(life_test: LifeTest, t: float) -> str:
    return f"{'time' if life_test.has_ages else 'value'} {t:.10g}"


def far_below_notes(
    fitted: FittedModel,
    what: str,
    values: Floats,
    groups: Ints,
    under: float = _NOTED_UNDER,
) -> list[str]:
    """Say where `values`, one for every group, lie far below all that was measured."""
    life_test = fitted.life_test
    low = groups[life_test.far_below(values, under)[groups]]
    if len(low) == 0:
        return []
    lowest = "lowest limit"
    if life_test.has_ages and not life_test.sizes["n_obs"].any():
        lowest = "first inspection that found a failure"
    where = f"under half the {lowest} in {life_test.named(low)}"
    return [f"The {what} lies {where}. {_NOTHING_MEASURED}"]


def _threshold_notes(
    life_test: LifeTest, parameter: Parameter, groups: Ints
) -> list[str]:
    if parameter.t is not None:
        early = groups[parameter.t < life_test.failure_ends[0][groups]]
        where = (
            "before the first observed failure"
            if life_test.has_ages
            else "below every measured value"
        )
        note = (
            f"The {_point(life_test, parameter.t)} lies {where} in "
            f"{life_test.named(early)}, so the result there rests on the estimated "
            "location. If there is no threshold, fit with location=0."
        )
        return [note] if len(early) else []
    low = parameter.kind == "location" or (parameter.q or 1) < _LOW_QUANTILE
    if not low or life_test.sizes["n_obs"][groups].min() >= _FEWEST_TO_CONFIRM:
        return []
    onset = "gradual wear-out" if life_test.has_ages else "a gradual start"
    return [
        "These results assume a threshold, the location, below which no value can "
        f"lie. With under {_FEWEST_TO_CONFIRM} {observed(life_test)} in a group, the "
        f"test of fit often cannot tell a threshold from {onset}, which would make "
        "them wrong."
    ]


def shared_shape_notes(fitted: Fitted, parameter: Parameter) -> list[str]:
    one_shape = fitted.shape is not None and fitted.shape != "separate"
    if not one_shape or parameter.t is not None or fitted.is_rejected:
        return []
    return [
        "With one shape for all groups, a ratio holds for every quantile, the mean and "
        "the scale alike."
    ]


def logged_ratio_notes(life_test: LifeTest) -> list[str]:
    if not life_test.logged:
        return []
    return [
        f"A ratio of {life_test.response} divides logarithms, so it is no ratio of "
        "the values, and changes with the unit. Ask for compare='difference', and "
        "exponentiate its estimate and limits."
    ]


def open_group_notes(
    fitted: Fitted, groups: Ints, parameter: Parameter, *, compared: bool = False
) -> list[str]:
    """Name the groups that have only one bound, and say what that does to a limit."""
    statistics, named, notes = fitted.statistics, fitted.life_test.named, []
    unfailed, below = (
        groups[each[groups]]
        for each in (statistics.unbounded, statistics.unbounded_below)
    )
    top = "takes its survival as 1" if parameter.kind == "survival" else "is open"
    no_upper = no_lower = ""
    if compared:
        no_upper = f" A limit that would need its upper bound {top}."
        no_lower = " A limit that would need its lower bound takes that as 0."
    if parameter.kind == "rate":
        if_unfailed = "an upper bound on its rate is known, and the estimate is 0."
        if_below = "a lower bound on its rate is known, and the estimate is infinite."
        if_unfailed, if_below = if_unfailed + no_lower, if_below + no_upper
    else:
        what = "life" if fitted.life_test.has_ages else "scale"
        if_unfailed = (
            f"a lower bound on its {what} is known, and the estimated {what} is "
            "infinite."
        )
        if_below = "an upper bound is known, and the scale is estimated as 0."
        if_unfailed, if_below = if_unfailed + no_upper, if_below + no_lower
    if len(unfailed):
        cause = (
            "No unit failed"
            if fitted.life_test.has_ages
            else "Every value lies above its limit"
        )
        notes.append(f"{cause} in {named(unfailed)}, so only {if_unfailed}")
    if len(below):
        notes.append(
            f"Every value in {named(below)} lies below its limit or first inspection, "
            f"so only {if_below}"
        )
    return notes


def dominance_notes(
    life_test: LifeTest, pairs: Pairs, values: Floats, geometric_possible: bool
) -> list[str]:
    """Name the cells that carry most of an arithmetic average in a ratio."""
    sizes = pairs.sizes.repeat(pairs.sizes)
    shares = pairs.terms(values) / pairs.total(values).repeat(pairs.sizes)
    # One of two cells always carries over half, so the fewer cells, the more it takes.
    heavy = pairs.groups[pairs.members[(sizes > 1) & (shares > 0.5 + 0.8 / sizes)]]
    if len(heavy) == 0:
        return []
    cells = life_test.named(heavy)
    fit = "" if geometric_possible else ", after a fit with location=0"
    return [
        f"Most of an arithmetic average comes from one high cell: {cells}. That "
        "cell decides the ratio. To let every cell count alike, pass "
        f'average="geometric"{fit}.'
    ]


def unsteady_notes(unsteady: bool) -> list[str]:
    if not unsteady:
        return []
    return [
        "With so few data, some limits lie far out in a long tail, and move from "
        'seed to seed. compare="ratio" is steadier, and so is a lower quantile.'
    ]


def small_sample_notes(method: str, life_test: LifeTest, groups: Ints) -> list[str]:
    fewest = life_test.sizes["n_obs"][groups].min()
    if fewest >= _FEWEST_FOR_ASYMPTOTICS:
        return []
    counted = observed(life_test).removesuffix("s" if fewest == 1 else "")
    return [
        f"With only {fewest} {counted} in a group, the {method} method's "
        f'level may be off; method="{RECOMMENDED}" came closer in the expcensor study.'
    ]


def open_ratio_notes(lower: Floats, upper: Floats) -> list[str]:
    if lower.all() and np.isfinite(upper).all():
        return []
    return [
        "A limit of 0 or infinity is open: the data allow a side of that ratio to be 0."
    ]
