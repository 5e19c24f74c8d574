"""What a reader must know before trusting a summary."""

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.law import Law, Rejection
from expcensor.inference.methods import RECOMMENDED
from expcensor.inference.pairs import Pairs
from expcensor.inference.parameter import Parameter
from expcensor.messages import ExtrapolationWarning, FitWarning, warn_each
from expcensor.samples.hints import COUNT_SURVIVORS
from expcensor.samples.life_data import LifeTest

_NOTED_BELOW = 0.05
_WARNED_BELOW = 0.001
# From here on the bootstrap came within a point of its level in docs/study.md.
_FEWEST_FOR_ASYMPTOTICS = 30


def data_notes(law: Law) -> list[str]:
    """Say what a reader of any summary must know about the data."""
    life_test, notes = law.life_test, law.level_notes()
    if early := life_test.n_early.sum():
        notes.append(
            "Units suspended before their group's first failure take no part: "
            f"{early:,}."
        )
    # Left-censored units given the status 0 would look just like this.
    (groups, times, _), (first, _) = life_test.withdrawals, life_test.failure_ends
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


def misfit_line(law: Law) -> str:
    """Say in one line that the model is rejected, or nothing."""
    return next(map(_verdict, _rejected(law, _NOTED_BELOW)), "")


def misfit_notes(law: Law) -> list[str]:
    return law.doubts() + _rejection_notes(law, _NOTED_BELOW)


def warn_of_doubts(law: Law, parameter: Parameter, groups: Ints) -> None:
    """Warn of all that puts a comparison of these groups in serious doubt."""
    warn_each(_rejection_notes(law, _WARNED_BELOW), FitWarning)
    warn_each(law.extrapolations(parameter, groups), ExtrapolationWarning)


def _rejection_notes(law: Law, below: float) -> list[str]:
    return [f"{_verdict(each)}. {each.advice}" for each in _rejected(law, below)]


def _rejected(law: Law, below: float) -> list[Rejection]:
    return [each for each in law.rejections() if each.pvalue < below]


def _verdict(test: Rejection) -> str:
    p = f"= {test.pvalue:.2g}" if test.pvalue > 1e-10 else "< 1e-10"
    return f"{test.subject} is rejected (p {p}): {test.cause}"


def logged_ratio_notes(life_test: LifeTest) -> list[str]:
    if not life_test.logged:
        return []
    return [
        f"A ratio of {life_test.response} divides logarithms, so it is no ratio of "
        "lives, and changes with the unit. Ask for compare='difference', and "
        "exponentiate its estimate and limits."
    ]


def no_failure_notes(
    law: Law, groups: Ints, compared: Parameter | None = None
) -> list[str]:
    unfailed = groups[law.statistics.unbounded[groups]]
    if len(unfailed) == 0:
        return []
    note = (
        f"No unit failed in {law.life_test.named(unfailed)}, so only a lower bound on "
        "its life is known, and the estimated life is infinite."
    )
    if compared and compared.kind == "survival":
        note += " A limit that would need its upper bound takes its survival as 1."
    elif compared:
        note += " A limit that would need its upper bound is open."
    return [note]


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
        f"Most of an arithmetic average comes from one long-lived cell: {cells}. That "
        "cell decides the ratio. To let every cell count alike, pass "
        f'average="geometric"{fit}.'
    ]


def unsteady_notes(unsteady: bool) -> list[str]:
    if not unsteady:
        return []
    return [
        "With so few failures, some limits lie far out in a long tail, and move from "
        'seed to seed. compare="ratio" is steadier, and so is a lower quantile.'
    ]


def outdated_notes(outdated: bool) -> list[str]:
    if not outdated:
        return []
    return [
        "These are the numbers that an earlier release stored, which made no allowance "
        "for a stop by the clock. Fit again to correct them."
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
    return [
        "A limit of 0 or infinity is open: the data allow a side of that ratio to be 0."
    ]
