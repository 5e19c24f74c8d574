"""What a reader must know before trusting a summary."""

import numpy as np

from expcensor._types import Bools, Floats, Ints
from expcensor.inference.analysis import Analysis
from expcensor.inference.estimators import Parameter
from expcensor.inference.methods import RECOMMENDED
from expcensor.messages import ExtrapolationWarning, FitWarning, quoted, warn
from expcensor.samples.hints import COUNT_SURVIVORS
from expcensor.samples.life_data import LifeTest

_NOTED_BELOW = 0.05
_WARNED_BELOW = 0.001
_CLEAR_TREND = 2
# From here on the bootstrap came within a point of its level in docs/study.md.
_FEWEST_FOR_ASYMPTOTICS = 30
# The coefficient c of the lower quartile, rounded up.
_LOW_QUANTILE = 0.29


def data_notes(life_test: LifeTest) -> list[str]:
    """Say what a reader of any summary must know about the data."""
    notes = []
    if life_test.approximate:
        notes.append(
            f"These results are approximate: in {life_test.named(life_test.inexact)}, "
            "units were suspended at times other than failures, so no interval is "
            "exact."
        )
    elif life_test.nearly_exact:
        notes.append(
            "With left censoring and a fixed location, each group's bounds are nearly "
            "exact: they rest on a close approximation."
        )
    if early := life_test.n_early.sum():
        notes.append(
            "Units suspended before their group's first failure take no part: "
            f"{early:,}."
        )
    # Left-censored units given the status 0 would look just like this.
    (groups, times, _), (first, _) = life_test.withdrawals, life_test.failures.ends()
    only_at_first = (np.bincount(groups, minlength=len(first)) == 1) & (
        life_test.n_left == 0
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


def misfit_line(analysis: Analysis) -> str:
    """Say in one line that the model is rejected, or nothing."""
    check, labels = analysis.spacings.pooled, analysis.life_test.labels
    if not check.pvalue < _NOTED_BELOW:
        return ""
    if check.group is not None:
        cause = f"group {quoted(labels[check.group])} departs from it"
    else:
        cause = "wear-out" if check.trend > 0 else "early failures"
    p = f"= {check.pvalue:.2g}" if check.pvalue > 1e-10 else "< 1e-10"
    return f"The exponential model is rejected (p {p}): {cause}"


def misfit_notes(analysis: Analysis) -> list[str]:
    """Say which way the data depart from the model, and what that puts in doubt."""
    line, check = misfit_line(analysis), analysis.spacings.pooled
    if not line:
        return []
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
        if analysis.life_test.location is not None:
            doubt += " A threshold above the fixed location would look the same."
    else:
        doubt = (
            "The failure rate falls with age, or the tail is long, so intervals for "
            "means and scales may be too short, and differences in them false."
        )
    ties = " Ties from coarse rounding can cause this too." if check.tied else ""
    return [f"{line}. {doubt}{ties} See the fit's plot()."]


def warn_of_misfit(analysis: Analysis) -> None:
    if analysis.spacings.pooled.pvalue < _WARNED_BELOW:
        warn(misfit_notes(analysis)[0], FitWarning)


def extrapolation_notes(life_test: LifeTest, what: str, far: Bools) -> list[str]:
    if not far.any():
        return []
    return [
        f"The {what} lies past twice the longest time in {life_test.named(far)}. It "
        "assumes that the failure rate stays constant long after the ages tested, "
        "which these data cannot show; with wear-out, units fail far sooner."
    ]


def reach_notes(analysis: Analysis, parameter: Parameter, groups: Ints) -> list[str]:
    """Say where these groups' quantiles or means lie far beyond their data."""
    life_test = analysis.life_test
    far = life_test.far_beyond(analysis.estimate(parameter)[0])
    far &= np.isin(range(len(far)), groups)
    if parameter.is_quantile:
        return extrapolation_notes(life_test, parameter.name, far)
    if parameter.name == "location" or not far.any():
        return []
    return [
        f"The {parameter.name} lies past twice the longest time in "
        f"{life_test.named(far)}. Read it as a failure rate over the ages tested (one "
        "failure in so much time on test), and not as a life."
    ]


def warn_of_far_quantile(
    analysis: Analysis, parameter: Parameter, groups: Ints
) -> None:
    for note in (
        reach_notes(analysis, parameter, groups) if parameter.is_quantile else []
    ):
        warn(note, ExtrapolationWarning)


def logged_ratio_notes(life_test: LifeTest) -> list[str]:
    if not life_test.logged:
        return []
    return [
        f"A ratio of {life_test.response} divides logarithms, so it is no ratio of "
        "lives, and changes with the unit. Ask for compare='difference', and "
        "exponentiate its estimate and limits."
    ]


def untested_notes(life_test: LifeTest, untested: Bools) -> list[str]:
    if not untested.any():
        return []
    return [f"The failures are too few to test the fit in {life_test.named(untested)}."]


def negative_location_notes(life_test: LifeTest, locations: Floats) -> list[str]:
    times = np.append(life_test.failures.ends()[0], life_test.suspensions.times)
    if life_test.location is not None or times.min() <= 0 or locations.min() >= 0:
        return []
    return [
        "Every lifetime is positive, but the estimated location is negative in "
        f"{life_test.named(locations < 0)}. If there is no threshold, fit with "
        "location=0."
    ]


def threshold_notes(
    life_test: LifeTest, parameter: Parameter, fewest_observed: int
) -> list[str]:
    low = parameter.a and parameter.c < _LOW_QUANTILE
    rests_on_it = low and life_test.location is None
    if not rests_on_it or fewest_observed >= _FEWEST_FOR_ASYMPTOTICS:
        return []
    return [
        "A test this small cannot confirm the threshold that these results rest on."
    ]


def small_sample_notes(method: str, fewest_observed: int) -> list[str]:
    if fewest_observed >= _FEWEST_FOR_ASYMPTOTICS:
        return []
    return [
        f"With only {fewest_observed} failure{'s' if fewest_observed > 1 else ''} in "
        f"a group, the {method} method's "
        f'level may be off; method="{RECOMMENDED}" came closer in our study.'
    ]


def open_ratio_notes(lower: Floats, upper: Floats) -> list[str]:
    if lower.all() and np.isfinite(upper).all():
        return []
    return ["A limit of 0 or inf is open: a side of that ratio may be as low as 0."]
