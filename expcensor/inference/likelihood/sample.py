"""A life test as bounds on log lifetimes, with what each group's ends imply.

An end of a group that is censored by a clock, an inspection or a limit, and not by
Type-II, changes its likelihood in two ways. Half a unit is added beyond that end, which
gives the *padded* likelihood. And given the slope, the density of a is the padded
likelihood to a power just under 1, which widens it as `clock.py` widens the gamma law.
See "The confidence law" in docs/conditional_methods.md.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from expcensor._types import Bools, Floats, Ints
from expcensor.distributions import Distribution
from expcensor.inference.clock import further_chance
from expcensor.inference.likelihood.newton import Point, Sharing, best_a, maximise
from expcensor.inference.likelihood.rows import (
    ABOVE,
    BELOW,
    BETWEEN,
    EXACT,
    KINDS,
    LogRows,
)
from expcensor.messages import UnanswerableError
from expcensor.numerics.caching import cached_property
from expcensor.samples.life_test import LifeTest

# Bounds this close, in logs, differ by rounding alone.
_NOISE = 1e-13
# Past this many, rounding in their sum would outweigh what one failure adds.
_MOST_FAILURES = 10**13
# A search starts with all of a group's lives within this many units of z.
_WIDEST_START = 8


@dataclass(frozen=True, eq=False)
class LogSample:
    """The rows of some groups. Every other field has a value for each group."""

    rows: LogRows
    origins: Floats
    """When the group's lives start. Its times count from there."""
    log_longest: Floats
    """The log of the group's longest time, which is taken off each of its y."""
    inexact_below: Bools
    """Whether it has units below a limit, or found failed at a first inspection."""
    inexact_above: Bools
    """Whether its survivors left by the clock or at random, and not by Type-II."""

    @classmethod
    def of(cls, life_test: LifeTest, distribution: Distribution) -> LogSample:
        """Turn a life test's bounds into logs, sorted into the four kinds of row."""
        k, origins = len(life_test.labels), life_test.origins
        longest = life_test.longest - origins
        groups, lower, upper, counts = life_test.bounds
        if counts[np.isfinite(upper)].sum() > _MOST_FAILURES:
            raise ValueError(
                f"This model takes up to {_MOST_FAILURES:,} failures. Check the counts."
            )
        with np.errstate(divide="ignore", invalid="ignore"):
            low, high = (
                (x - origins[groups]).clip(0) / longest[groups] for x in (lower, upper)
            )
            kinds = np.select(
                [low == high, high == np.inf, low == 0], [EXACT, ABOVE, BELOW], BETWEEN
            )
            half_widths = np.where(
                kinds == BETWEEN, np.log1p((high - low) / low) / 2, 1
            )
            y = np.log(np.where(kinds == BELOW, high, low))
        y += half_widths * (kinds == BETWEEN)
        # A unit suspended at the very start was never at risk.
        faulty = ~np.isfinite(y) & (kinds != ABOVE)
        if faulty.any() or not (longest > 0).all():
            where = life_test.named(
                np.append(groups[faulty], np.flatnonzero(longest <= 0))
            )
            raise UnanswerableError(
                f"In {where}, a unit failed or the test ended just as lives start. "
                "Give the time that it failed by as a limit, as in '<0.5'."
            )
        order = np.argsort(kinds * k + groups, kind="stable")
        order = order[np.isfinite(y[order])]
        columns: Any = kinds, groups, y, half_widths, counts + 0.0
        rows = LogRows(distribution, k, *(each[order] for each in columns))
        limited = life_test.sizes["n_left"] > life_test.n_left
        return cls(rows, origins, np.log(longest), limited, life_test.inexact)

    def take(self, groups: Ints) -> LogSample:
        rows = self.rows.take(groups)
        if rows is self.rows:
            return self
        return LogSample(
            rows, *(getattr(self, x.name)[groups] for x in fields(self)[1:])
        )

    @cached_property
    def counts_by_kind(self) -> Floats:
        """The number of units, in the shape (kinds of row, groups)."""
        rows = self.rows
        keys = rows.kinds * rows.n_groups + rows.groups
        return (
            np.bincount(keys, rows.counts, len(KINDS) * rows.n_groups).reshape(
                len(KINDS), -1
            )
            + 0.0
        )

    @property
    def n_bounded(self) -> Floats:
        """The number of each group's units that are bounded on both sides."""
        return self.counts_by_kind[EXACT] + self.counts_by_kind[BETWEEN]

    @cached_property
    def unbounded(self) -> Bools:
        """Mark the groups with no failure, whose lives have no upper bound."""
        return self.n_bounded + self.counts_by_kind[BELOW] == 0

    @cached_property
    def unbounded_below(self) -> Bools:
        """Mark the groups wholly below their limits, which have no lower bound."""
        return self.n_bounded + self.counts_by_kind[ABOVE] == 0

    @cached_property
    def closed(self) -> Ints:
        """The numbers of the groups with both bounds, which alone bear on the slope."""
        return np.flatnonzero(~(self.unbounded | self.unbounded_below))

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """Each row's lower and upper bound, which may be infinite."""
        rows = self.rows
        half = rows.half_widths * (rows.kinds == BETWEEN)
        lower = np.where(rows.kinds == BELOW, -np.inf, rows.y - half)
        return lower, np.where(rows.kinds == ABOVE, np.inf, rows.y + half)

    @cached_property
    def spread(self) -> Floats:
        """How far apart some two of a group's lives must be; 0 or less if none need."""
        lower, upper = self.bounds
        return self.rows.extremes(np.maximum, lower) - self.rows.extremes(
            np.minimum, upper
        )

    def extreme(self, kind: int, which: np.ufunc) -> Floats:
        """Return each group's np.minimum or np.maximum y, among rows of a kind."""
        other = np.inf if which is np.minimum else -np.inf
        return self.rows.extremes(
            which, np.where(self.rows.kinds == kind, self.rows.y, other)
        )

    @cached_property
    def overlap(self) -> Floats:
        """How far the latest unit found failed lies past the earliest found working."""
        gap = self.extreme(BELOW, np.maximum) - self.extreme(ABOVE, np.minimum)
        return np.maximum(gap, 0)

    @cached_property
    def widening_power(self) -> Floats:
        """The power of each group's padded likelihood in the density of its a.

        Its inverse is 1 plus d (1 - d) / (m + d) for each inexact end, where m units
        are not censored at that end, and d is the clock's chance of a further failure.
        """
        n, inverse = self.counts_by_kind.sum(axis=0), np.ones(self.rows.n_groups)
        for kind, inexact in ((BELOW, self.inexact_below), (ABOVE, self.inexact_above)):
            others = n - self.counts_by_kind[kind]
            d = further_chance(others / n) * inexact
            inverse += d * (1 - d) / np.maximum(others + d, 0.5)
        return 1 / inverse

    def with_half_units(self, rows: LogRows, weights: Floats | float = 1) -> LogRows:
        """Pad these `rows`, condensed or not, with half a unit at each inexact end.

        Beside survivors, half a unit fails by the latest of their times. Beside values
        below limits, half a unit lies above the lowest limit. But a suspension before
        every failure, or a limit above every value, hides next to nothing. Half a unit
        there would be an outlier that the data do not hold, and is left out. A
        regression scales each group's half units by its `weights`.
        """
        latest = self.extreme(ABOVE, np.maximum)
        earliest = self.extreme(BELOW, np.minimum)
        (lower, upper), own = self.bounds, self.rows
        starts = np.where(own.kinds == BELOW, upper, lower)
        ends = np.where(own.kinds == ABOVE, lower, upper)
        first = own.extremes(np.minimum, np.where(own.kinds == ABOVE, np.inf, starts))
        last = own.extremes(np.maximum, np.where(own.kinds == BELOW, -np.inf, ends))
        unseen = self.n_bounded == 0
        above = self.inexact_above & (self.counts_by_kind[ABOVE] > 0)
        above &= unseen | (latest >= first - _NOISE)
        below = self.inexact_below & (unseen | (earliest <= last + _NOISE))
        rows = rows.with_more(BELOW, latest, weights * above / 2)
        return rows.with_more(ABOVE, earliest, weights * below / 2)

    def is_loose(self, rows: LogRows) -> Bools:
        """Mark the rows that are censored on one side, other than by Type-II."""
        above = (rows.kinds == ABOVE) & self.inexact_above[rows.groups]
        return above | ((rows.kinds == BELOW) & self.inexact_below[rows.groups])

    def with_one_failure(self, rows: LogRows) -> LogRows:
        """In groups that are open, let one unit fail at the time it was last seen."""
        for kind, is_open, which in (
            (ABOVE, self.unbounded, np.maximum),
            (BELOW, self.unbounded_below, np.minimum),
        ):
            y, ones = self.extreme(kind, which), is_open + 0.0
            rows = rows.with_more(kind, y, -ones).with_more(EXACT, y, ones)
        return rows

    def has_shape(self, owners: Ints) -> Bools:
        """Mark the slopes whose likelihood has a maximum at a finite b above 0.

        `owners` has the number of each group's slope, and the result a value for each
        slope.
        """
        # Unless two lives must differ, it rises for ever with b.
        falls = np.bincount(owners, self.spread > _NOISE) > 0
        # With one look at each unit, it rises from b = 0 only if failures come later.
        rows, units = self.rows, self.counts_by_kind
        with np.errstate(all="ignore"):
            below, above = (
                rows.summed(rows.y * (rows.kinds == x)) / units[x]
                for x in (BELOW, ABOVE)
            )
            z = rows.distribution.z_at(np.log1p(units[BELOW] / units[ABOVE]))
            density = np.exp(rows.distribution.log_density(z)[0])
            lead = np.where(abs(below - above) > _NOISE, below - above, 0)
            rise = np.nan_to_num(density * (units[BELOW] + units[ABOVE]) * lead)
        rises = (np.bincount(owners, self.n_bounded) > 0) | (
            np.bincount(owners, rise) > 0
        )
        return falls & rises

    def mle(self, owners: Ints) -> Point:
        """Return the maximum likelihood, where `owners` numbers each group's slope.

        Every group must be closed, and every slope must pass `has_shape`.
        """
        rows = self.pooled_rows
        # The start follows the bounded rows. The others count only where those lack.
        weights = np.where(np.isin(rows.kinds, [EXACT, BETWEEN]), 1, 1e-3)
        totals = rows.summed(weights)
        centres = rows.summed(weights * rows.y) / totals
        squares = rows.summed(weights * (rows.y - centres[rows.groups]) ** 2)
        deviations = np.sqrt(np.bincount(owners, squares) / np.bincount(owners, totals))
        # No life should start out far in a tail, where Newton's steps are short.
        np.maximum.at(deviations, owners, self.spread / _WIDEST_START)
        b = 1 / deviations[owners]
        start = Point(best_a(rows, b, b * centres)[0], b, np.zeros_like(b))
        return maximise(rows, start, Sharing(owners))[0]

    @cached_property
    def mean_y(self) -> Floats:
        return self.rows.summed(self.rows.y) / self.counts_by_kind.sum(axis=0)

    @cached_property
    def pooled_rows(self) -> LogRows:
        """The rows, with each group's exact times pooled where that changes nothing."""
        return self.rows.pooled()
