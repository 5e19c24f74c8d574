"""The check by stages: the failures seen against those expected, all along the test.

The other tests of fit look for one bend. This one finds a second hump, and failures
that stop while units run on. It is our own, and speaks only of gross misfit. See "The
check by stages" in docs/methods.md.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from expcensor._types import Bools, Floats, Ints
from expcensor.distributions import Lifetimes
from expcensor.inference.life_table import LifeTable, Steps, informative_bounds
from expcensor.numerics.caching import cached_property
from expcensor.samples.life_test import LifeTest
from expcensor.samples.tally import Tally

# A stage holds this many failures, or this share of its group's if that is more.
_FEWEST_IN_STAGE, _SHARE_IN_STAGE = 5, 0.1
# Past this many times, runs of neighbours stand at their mean. A run holds this share
# of the root of its group's failures, which is small beside a stage's own noise.
_MANY_TIMES, _RUN_SHARE = 20_000, 0.1
# Failures have stopped where the last stage sees under the first share of those that it
# expects, while over the second share of the group is left.
_STALLED_BELOW, _MANY_LEFT = 0.25, 0.1


class Stage(NamedTuple):
    """One stage in the data's own terms. An end that is open is infinite."""

    group: int
    start: float
    end: float
    seen: float
    expected: float


@dataclass(frozen=True, eq=False)
class Stages:
    """Each field has a value for each stage of the groups that have several."""

    groups: Ints
    starts: Floats
    ends: Floats
    seen: Floats
    expected: Floats
    variance: Floats
    stalled: Bools
    """Whether it is a last stage in which failures stopped, while many units ran on."""

    @classmethod
    def none(cls) -> Stages:
        empty = np.empty(0)
        return cls(empty.astype(int), empty, empty, empty, empty, empty, empty > 0)

    @cached_property
    def deviances(self) -> Floats:
        """Each stage's deviance, as a binomial or a Poisson with its two moments."""
        seen, expected = self.seen, self.expected
        with np.errstate(all="ignore"):
            # A binomial's trials less its mean. It needs at least as many as were seen.
            spare = expected * self.variance / (expected - self.variance)
            spare = np.maximum(spare, np.maximum(seen - expected, 1e-300))
            excess = np.minimum(seen - expected, spare)
            binomial = special.xlog1py(spare - excess, -excess / spare)
            others = np.where(self.variance < expected, binomial, expected - seen)
            return 2 * (special.xlogy(seen, seen / expected) + others)

    @property
    def pvalue(self) -> float:
        """The chi-squared tail of the summed deviances; NaN with no stage."""
        if len(self.groups) == 0:
            return np.nan
        return float(special.chdtrc(len(self.groups), self.deviances.sum()))

    @property
    def worst(self) -> Stage:
        i = self.deviances.argmax()
        columns = self.groups, self.starts, self.ends, self.seen, self.expected
        return Stage._make(each[i].item() for each in columns)


def check_by_stages(
    life_test: LifeTest, lifetimes: Callable[[Ints], Lifetimes], is_open: Bools
) -> Stages:
    """Take the fitted `lifetimes` of any groups, and leave out those that are open."""
    table = LifeTable.of(informative_bounds(_condensed(life_test)), len(is_open))
    steps = table.merged()
    checked = ~(is_open | (table.totals(table.hidden) > 0))[steps.groups]
    if not checked.any():
        return Stages.none()
    if not checked.all():
        steps = Steps._make(each[checked] for each in steps)
    backwards = table.backwards[steps.groups]
    expected, variance = _expected_failures(steps, backwards, lifetimes)
    firsts = _first_steps(steps, expected)
    lasts = np.append(firsts, len(expected))[1:] - 1
    groups = steps.groups[firsts]
    seen, expected, variance = (
        np.add.reduceat(each, firsts) for each in (steps.failed, expected, variance)
    )
    is_first, is_last = _run_ends(groups)
    starts, ends = (
        np.where(is_first, -np.inf, steps.ends[firsts - 1]),
        steps.ends[lasts],
    )
    starts, ends = np.where(backwards[firsts], [-ends, -starts], [starts, ends])
    n_left = steps.at_risk[firsts] - seen
    stalled = is_last & ~backwards[firsts] & (seen < _STALLED_BELOW * expected)
    stalled &= n_left > _MANY_LEFT * life_test.sizes["n"][groups]
    stalled &= expected >= _FEWEST_IN_STAGE / 2
    several = ~(is_first & is_last)
    columns: Any = groups, starts, ends, seen, expected, variance, stalled
    return Stages(*(each[several] for each in columns))


def _expected_failures(
    steps: Steps, backwards: Bools, lifetimes: Callable[[Ints], Lifetimes]
) -> tuple[Floats, Floats]:
    """Return the mean and the variance of each step's failures, given those at risk."""
    hazards = lifetimes(steps.groups).hazard(steps.ends)
    if backwards.any():
        reverse = lifetimes(steps.groups[backwards])
        hazards[backwards] = reverse.reversed_hazard(-steps.ends[backwards])
    hazards = np.minimum(hazards, 1e100)
    rises = np.where(_run_ends(steps.groups)[0], hazards, np.diff(hazards, prepend=0))
    expected = steps.at_risk * np.maximum(rises, 0)
    variance, spanned = expected.copy(), np.flatnonzero(steps.spanned)
    expected[spanned] = steps.at_risk[spanned] * -np.expm1(-rises[spanned])
    variance[spanned] = expected[spanned] * np.exp(-rises[spanned])
    return expected, variance


def _first_steps(steps: Steps, expected: Floats) -> Ints:
    """Return the step at which each stage starts. A round adds one to each group."""
    is_first, is_last = _run_ends(steps.groups)
    starts, stops = np.flatnonzero(is_first), np.flatnonzero(is_last) + 1
    failures = np.bincount(steps.groups, steps.failed)
    enough = np.maximum(_FEWEST_IN_STAGE, _SHARE_IN_STAGE * failures)[steps.groups]
    # Counted in full stages, no step can drown the others in these running sums.
    due = np.append(0, np.minimum(expected / enough, 1).cumsum())
    seen = np.append(0, steps.failed.cumsum())
    alone = np.append(np.flatnonzero(expected >= enough), len(expected))
    found = [starts]
    while len(starts):
        full = np.minimum(
            seen.searchsorted(seen[starts] + enough[starts]),
            due.searchsorted(due[starts] + 1 - 1e-9),
        )
        starts = np.minimum(full, alone[alone.searchsorted(starts, "right")])
        starts, stops = starts[starts < stops], stops[starts < stops]
        found.append(starts)
    firsts = np.sort(np.concatenate(found))
    # A stage that expects nothing joins the next, or at a group's end the one before.
    idle = np.add.reduceat(expected, firsts) == 0
    opens, closes = _run_ends(steps.groups[firsts])
    return firsts[opens | ~(np.roll(idle, 1) | (idle & closes))]


def _run_ends(groups: Ints) -> tuple[Bools, Bools]:
    """Mark the first and the last of each run of equal numbers."""
    return np.diff(groups, prepend=-1) != 0, np.diff(groups, append=-1) != 0


def _condensed(life_test: LifeTest) -> LifeTest:
    """Where times are many, let one stand for each short run of failures or exits."""
    if len(life_test.failures.times) + len(life_test.suspensions.times) < _MANY_TIMES:
        return life_test
    runs = np.maximum(_RUN_SHARE * np.sqrt(life_test.sizes["n_obs"]), 1)
    if runs.max() < 2:
        return life_test

    def condensed(units: Tally) -> Tally:
        edges, ranks = units.edges(len(runs)), units.counts.cumsum()
        starts = [edges[:-1]]
        for group in np.flatnonzero(np.diff(edges) > 0).tolist():
            first, last = edges[group], edges[group + 1]
            run = max(runs[group], (ranks[last - 1] - ranks[first]) / (last - first))
            marks = np.arange(ranks[first], ranks[last - 1], int(run))
            starts.append(first + 1 + ranks[first:last].searchsorted(marks))
            if life_test.spans is not None:
                # Exact times must keep to their own side of every limit and inspection.
                ends = np.append(*life_test.spans.of_group(group)[:2])
                for nudged in (ends, np.nextafter(ends, np.inf)):
                    starts.append(first + units.times[first:last].searchsorted(nudged))
        rows = np.sort(np.concatenate(starts), kind="stable")
        rows = rows[_run_ends(rows)[0] & (rows < len(ranks))]
        counts = np.add.reduceat(units.counts, rows)
        means = np.add.reduceat(units.counts * units.times, rows) / counts
        single = np.diff(rows, append=len(ranks)) == 1
        return Tally(
            units.groups[rows], np.where(single, units.times[rows], means), counts
        )

    failures, exits = map(condensed, (life_test.failures, life_test.suspensions))
    return replace(life_test, failures=failures, suspensions=exits)
