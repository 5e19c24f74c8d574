"""A validated life test: one censored sample for each group."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from expcensor._types import Bools, Floats, Ints, Label
from expcensor.messages import named, quoted, sentences
from expcensor.numerics.caching import cached_property
from expcensor.samples.tally import Spans, Tally

# What subtracting two clock readings can leave, as a share of the difference.
_NOISE = 1e-13
# An interval that starts past this share of its end is as good as a measured value.
_NEARLY_EXACT = 0.99
# np.log(t), t.map(np.log10), log_hours and "ln cycles", but not np.exp(log_t).
_LOGARITHM = re.compile(
    r"^(?!.*(\bexp\w*\(|\*\*\s*(np\.)?l(og|n)))"
    r"(.*\b(log|ln)(2|10|1p)?\s*[()]|(.*[ _])?(log|ln)(2|10)?$|(log|ln)(2|10)?[ _.])",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class LifeTest:
    """Each group's `n_left` unseen early failures, then failures and suspensions."""

    labels: tuple[Label, ...]
    n_left: Ints
    failures: Tally
    suspensions: Tally
    n_early: Ints
    """Units suspended before the first failure. They take no part, even in `n`."""
    response: str
    factors: tuple[Label, ...]
    orders: tuple[tuple[Label, ...], ...]
    """Each factor's categories; empty where the user set no order."""
    unit: str | None
    n_dropped: int
    n_untimed: int
    """Units still working whose rows gave no time."""
    location: float | None = None
    """Every group's location, if it is known. No unit is then too early to count."""
    transformed: bool = False
    """Whether a formula worked out the response."""
    appearance: tuple[int, ...] = ()
    """The groups in the order of their first rows, where a Categorical sorted them."""
    stops: Floats | None = None
    """When each group's test ended, if that was given; infinite for the others."""
    spans: Spans | None = None
    """Failures known only from inspections or limits; None if there are none."""
    early: Tally | None = None
    """When the `n_early` left, for the models in which they do take part."""
    upper_limits: Bools | None = None
    """The groups with a value that is said to lie above a limit; None if none has."""

    @cached_property
    def sizes(self) -> dict[str, Ints]:
        n_obs = self.failures.totals(len(self.labels))
        n_right = self.suspensions.totals(len(self.labels))
        n = self.n_left + n_obs + n_right
        sizes = {"n": n, "n_left": self.n_left, "n_obs": n_obs, "n_right": n_right}
        if self.spans is None:
            return sizes
        spanned, below = (x.totals(len(n)) for x in (self.spans, self.spans.limits))
        more = {"n": spanned, "n_left": below, "n_interval": spanned - below}
        return sizes | {name: sizes.get(name, 0) + x for name, x in more.items()}

    @cached_property
    def inexact(self) -> Bools:
        """Mark the groups whose censoring on the right is not Type-II."""
        groups, times, _ = self.suspensions
        off = ~self.failures.has(groups, times)
        if self.stops is not None:
            off |= times == self.stops[groups]
        if self.upper_limits is not None:
            off |= self.upper_limits[groups]
        return np.bincount(groups, off, len(self.labels)) + self.n_early > 0

    @cached_property
    def staggered(self) -> Bools:
        """Mark the groups with a suspension before their last time, at no failure."""
        groups, times, _ = self.suspensions
        midway = (times > 0) & (times < self.longest[groups])
        off = ~self.failures.has(groups[midway], times[midway])
        return np.bincount(groups[midway], off, len(self.labels)) > 0

    @cached_property
    def failure_ends(self) -> tuple[Floats, Floats]:
        """Each group's first and last observed failure; NaN where there is none."""
        return self.failures.ends(len(self.labels))

    @property
    def bounds(self) -> Spans:
        """Every unit's two ends: equal for an exact time, and infinite where open.

        The exact failures come first, then the survivors, the unseen and the spans.
        """
        failures, exits = self.failures, self.suspensions
        unseen = np.flatnonzero(self.n_left)
        first = self.failure_ends[0][unseen]
        parts: list[Any] = [
            (failures.groups, failures.times, failures.times, failures.counts),
            (
                exits.groups,
                exits.times,
                np.full(len(exits.times), np.inf),
                exits.counts,
            ),
            (unseen, np.full(len(unseen), -np.inf), first, self.n_left[unseen]),
        ]
        if self.spans is not None:
            parts.append(self.spans)
        return Spans._make(map(np.concatenate, zip(*parts, strict=True)))

    @property
    def has_ages(self) -> bool:
        """Whether survivors or inspections show the values to be times to failure."""
        survivors = self.sizes["n_right"] > 0
        if self.upper_limits is not None:
            survivors &= ~self.upper_limits
        return bool(survivors.any() or np.any(self.sizes.get("n_interval", 0)))

    @property
    def is_one_look(self) -> bool:
        """Whether every unit was looked at just once, and so has only one bound."""
        if self.spans is None:
            return False
        return not (self.sizes["n_obs"] + self.sizes["n_interval"]).any()

    @property
    def tests(self) -> Ints:
        """Number each group's test. Only a study has several, with a shape each."""
        return np.zeros(len(self.labels), int)

    @property
    def origins(self) -> Floats:
        """When each group's lives start, where that is known."""
        assert self.location is not None
        return np.zeros(len(self.labels)) + self.location

    @property
    def approximate(self) -> bool:
        return self.spans is not None or bool(self.inexact.any())

    @property
    def fewest_failures(self) -> int:
        """How many failures a group must show, if its test stopped at one."""
        return 2 if self.location is None else 1

    @property
    def logged(self) -> bool:
        """Whether the response's name says that it is a logarithm."""
        return bool(_LOGARITHM.search(self.response))

    @cached_property
    def longest(self) -> Floats:
        """Each group's last time, of a failure, a suspension or an inspection."""
        last = np.fmax(self.failure_ends[1], self.suspensions.ends(len(self.labels))[1])
        if self.spans is not None:
            np.fmax.at(last, self.spans.groups, self.spans.upper)
        return last

    def far_beyond(self, times: Floats) -> Bools:
        """Mark the times, one a group, that lie past twice the group's longest."""
        # Where times may be negative, ages count from the earliest.
        origin = np.fmin(self.failure_ends[0], min(0, self.location or 0))
        return times - origin > 2 * (self.longest - origin)

    @cached_property
    def lowest_limit(self) -> Floats:
        """Each group's lowest limit, or its first inspection that found a failure.

        An exact value that lies lower takes its place. It is NaN where a group has only
        exact values.
        """
        lowest = np.full(len(self.labels), np.nan)
        if self.spans is not None:
            groups, lower, upper, _ = self.spans
            np.fmin.at(lowest, groups, upper)
            coarse = np.bincount(groups, lower < _NEARLY_EXACT * upper, len(lowest))
            lowest[coarse == 0] = np.nan
        return np.minimum(lowest, np.fmin(lowest, self.failure_ends[0]))

    def far_below(self, times: Floats, share: float) -> Bools:
        """Mark the times, one a group, that lie under a share of its lowest limit."""
        ages = times - (self.location or 0)
        return (ages > 0) & (ages < share * (self.lowest_limit - (self.location or 0)))

    @property
    def withdrawals(self) -> Tally:
        """The suspensions before a group's last failure."""
        groups, times, _ = self.suspensions
        return self.suspensions.take(times < self.failure_ends[1][groups])

    @property
    def index(self) -> pd.Index:
        if len(self.factors) > 1:
            return pd.MultiIndex.from_tuples(self.labels, names=self.factors)
        name = self.factors[0] if self.factors else "group"
        return pd.Index(list(self.labels), name=name, tupleize_cols=False)

    @property
    def censoring(self) -> str:
        """Name the scheme."""
        if self.spans is not None:
            exact = self.sizes["n_obs"].any()
            if self.sizes["n_interval"].any():
                return "exact times and inspections" if exact else "inspections"
            return "detection limits" if exact else "one inspection or limit a unit"
        if self.approximate:
            clock = self.stops is not None and np.isfinite(self.stops).any()
            return "stopped by the clock" if clock else "not Type-II (approximate)"
        if self.withdrawals.counts.any():
            return "progressive Type-II"
        left, right = self.n_left.any(), self.suspensions.counts.any()
        if left and right:
            return "doubly Type-II"
        return "left Type-II" if left else "right Type-II" if right else "none"

    def check_lifetimes(self, need: str) -> None:
        """Refuse what would `need` the units' lifetimes, if only totals are known."""

    def named(self, groups: Bools | Ints) -> str:
        """Name the groups that are marked, or listed by position."""
        positions = np.unique(np.arange(len(self.labels))[groups])
        return named("group", [self.labels[i] for i in positions])

    def starting_at(self, location: float | None) -> LifeTest:
        """Return the same units, as a model with this `location` reads them."""
        suspensions = self.suspensions.joined(self.early)
        first = self.failure_ends[0][suspensions.groups]
        is_early = (suspensions.times < first) & (location is None)
        early = suspensions.take(is_early)
        return replace(
            self,
            location=location,
            suspensions=suspensions.take(~is_early),
            early=early,
            n_early=early.totals(len(self.labels)),
        )

    def censor(self, left: Ints, right: Ints) -> LifeTest:
        """Hide so many of each complete sample's smallest and largest values."""
        n, n_obs = self.sizes["n"], self.sizes["n_obs"]
        twice = np.flatnonzero((left + right > 0) & (n_obs < n + self.n_early))
        if len(twice):
            raise ValueError(
                f"censor() needs complete samples, and group "
                f"{quoted(self.labels[twice[0]])} is censored already. Give both ends "
                "in one call on the complete data."
            )
        groups, times, counts = self.failures
        ranks = counts.cumsum() - (n_obs.cumsum() - n_obs)[groups]
        seen = np.minimum(ranks, (n_obs - right)[groups])
        seen -= np.maximum(ranks - counts, left[groups])
        failures = Tally(groups[seen > 0], times[seen > 0], seen[seen > 0])
        hidden = np.arange(len(n)), failures.ends(len(n))[1], right
        suspensions = self.suspensions.joined(Tally(*hidden))
        check_spread(self.labels, failures, suspensions, self.location)
        return replace(
            self, n_left=self.n_left + left, failures=failures, suspensions=suspensions
        )


def check_spread(
    labels: Sequence[Label],
    failures: Tally,
    suspensions: Tally,
    location: float | None,
    hint: Callable[[], str] = str,
) -> None:
    """Refuse groups whose times say nothing of the scale."""
    first, last = failures.ends(len(labels))
    if location is not None:
        first = np.full(len(labels), location)
        last = np.fmax(last, suspensions.ends(len(labels))[1])
    constant = list(compress(labels, last - first <= _NOISE * abs(first)))
    if constant:
        equal, fix = (
            ("equal", "pass location=0")
            if location is None
            else ("equal to the location", "lower the location")
        )
        raise ValueError(
            sentences(
                f"All observed values are {equal} in {named('group', constant)}, so "
                f"the scale cannot be estimated. Give unrounded values, or {fix}. "
                "Rounded values can be given by their bounds, in from_intervals.",
                hint(),
            )
        )
