"""A life test as bounds on log lifetimes, with what each group's ends imply.

An end of a group that is censored by a clock, an inspection or a limit, and not by
Type-II, changes its likelihood L in two ways. Half a unit is added beyond that end,
which gives L~. And given b, the density of a is L~ to a power just under 1, which
widens it as `clock.py` widens the gamma law.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from expcensor._types import Bools, Floats, Ints
from expcensor.distributions import Distribution
from expcensor.inference.clock import further_chance
from expcensor.inference.likelihood.newton import Point, Sharing, best_a, maximise
from expcensor.inference.likelihood.rows import ABOVE, BELOW, BETWEEN, EXACT, LogRows
from expcensor.messages import UnanswerableError
from expcensor.numerics.caching import cached_property
from expcensor.samples.life_test import LifeTest

# Bounds this close, in logs, differ by rounding alone.
_NOISE = 1e-13
# Past this many, rounding in their sum would outweigh what one failure adds.
_MOST_FAILURES = 10**13


@dataclass(frozen=True, eq=False)
class LogSample:
    """Each field but `rows` has a value for each group."""

    rows: LogRows
    origins: Floats
    log_units: Floats
    """The log of the longest time, in which unit the group's rows count."""
    inexact_below: Bools
    inexact_above: Bools
    """Whether the censoring at that end is other than Type-II."""

    @classmethod
    def of(cls, life_test: LifeTest, distribution: Distribution) -> LogSample:
        k, origins = len(life_test.labels), life_test.origins
        units = life_test.longest - origins
        groups, lower, upper, counts = life_test.bounds
        if counts[np.isfinite(upper)].sum() > _MOST_FAILURES:
            raise ValueError(
                f"This model takes up to {_MOST_FAILURES:,} failures. Check the counts."
            )
        with np.errstate(divide="ignore", invalid="ignore"):
            low, high = (
                (x - origins[groups]).clip(0) / units[groups] for x in (lower, upper)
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
        if faulty.any() or not (units > 0).all():
            where = life_test.named(
                np.append(groups[faulty], np.flatnonzero(units <= 0))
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
        return cls(rows, origins, np.log(units), limited, life_test.inexact)

    def take(self, groups: Ints) -> LogSample:
        rows = self.rows.take(groups)
        if rows is self.rows:
            return self
        return LogSample(
            rows, *(getattr(self, x.name)[groups] for x in fields(self)[1:])
        )

    @cached_property
    def units(self) -> Floats:
        """How many of each kind each group has, with a row a kind."""
        rows = self.rows
        keys = rows.kinds * rows.n_groups + rows.groups
        return np.bincount(keys, rows.counts, 4 * rows.n_groups).reshape(4, -1) + 0.0

    @property
    def n_bounded(self) -> Floats:
        """The units that are bounded on both sides."""
        return self.units[EXACT] + self.units[BETWEEN]

    @cached_property
    def unbounded(self) -> Bools:
        return self.n_bounded + self.units[BELOW] == 0

    @cached_property
    def unbounded_below(self) -> Bools:
        return self.n_bounded + self.units[ABOVE] == 0

    @cached_property
    def closed(self) -> Ints:
        """The groups with both bounds, which alone bear on the shape."""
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
    def power(self) -> Floats:
        """That of L~ in the density of a."""
        n, inverse = self.units.sum(axis=0), np.ones(self.rows.n_groups)
        for kind, inexact in ((BELOW, self.inexact_below), (ABOVE, self.inexact_above)):
            others = n - self.units[kind]
            d = further_chance(others / n) * inexact
            inverse += d * (1 - d) / np.maximum(others + d, 0.5)
        return 1 / inverse

    def with_half_units(self, rows: LogRows) -> LogRows:
        """Turn these `rows`, which may be condensed, into those of L~.

        A suspension before every failure, or a limit above every value, hides next to
        nothing. Half a unit there would be an outlier that the data do not hold.
        """
        latest = self.extreme(ABOVE, np.maximum)
        earliest = self.extreme(BELOW, np.minimum)
        (lower, upper), own = self.bounds, self.rows
        starts = np.where(own.kinds == BELOW, upper, lower)
        ends = np.where(own.kinds == ABOVE, lower, upper)
        first = own.extremes(np.minimum, np.where(own.kinds == ABOVE, np.inf, starts))
        last = own.extremes(np.maximum, np.where(own.kinds == BELOW, -np.inf, ends))
        unseen = self.n_bounded == 0
        above = self.inexact_above & (self.units[ABOVE] > 0)
        above &= unseen | (latest >= first - _NOISE)
        below = self.inexact_below & (unseen | (earliest <= last + _NOISE))
        return rows.with_more(BELOW, latest, above / 2).with_more(
            ABOVE, earliest, below / 2
        )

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
        """Mark the `owners` whose likelihood has a maximum at a finite b above 0."""
        # Unless two lives must differ, it rises for ever with b.
        falls = np.bincount(owners, self.spread > _NOISE) > 0
        # With one look at each unit, it rises from b = 0 only if failures come later.
        rows, units = self.rows, self.units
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
        """Return it for groups that are all closed, and `owners` that have a shape."""
        rows = self.pooled_rows
        weights = np.where(np.isin(rows.kinds, [EXACT, BETWEEN]), 1, 1e-3)
        totals = rows.summed(weights)
        centres = rows.summed(weights * rows.y) / totals
        squares = rows.summed(weights * (rows.y - centres[rows.groups]) ** 2)
        deviations = np.sqrt(np.bincount(owners, squares) / np.bincount(owners, totals))
        # No life should start out far in a tail, where Newton's steps are short.
        np.maximum.at(deviations, owners, self.spread / 8)
        b = 1 / deviations[owners]
        start = Point(best_a(rows, b, b * centres)[0], b, np.zeros_like(b))
        return maximise(rows, start, Sharing(owners))[0]

    @cached_property
    def mean_y(self) -> Floats:
        return self.rows.summed(self.rows.y) / self.units.sum(axis=0)

    @cached_property
    def pooled_rows(self) -> LogRows:
        return self.rows.pooled()
