"""The life table of any bounds on lifetimes, for all groups at once.

A unit failed at an exact time, or failed within a span, or survived a time. The table
has a line for each group and distinct end of those bounds, and counts what happens
there. See "The life table" in docs/methods.md.

A survivor is *hidden* if its time lies strictly inside a span: nobody can say whether
it was still at risk when that failure came. Several detection limits hide no one when
time runs *backwards*, where values below a limit play the survivors. A group that runs
backwards has its times negated.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from expcensor._types import Bools, Floats, Ints
from expcensor.numerics.caching import cached_property
from expcensor.samples.life_test import LifeTest
from expcensor.samples.tally import Spans

# Ends this close, as a share of their size, differ by rounding alone.
SAME_END = 1e-12


class Steps(NamedTuple):
    """A merged life table. A step runs from its group's last end to its own."""

    groups: Ints
    ends: Floats
    at_risk: Floats
    failed: Floats
    spanned: Floats
    """Those of the `failed` that are known only to lie within the step."""


@dataclass(frozen=True, eq=False)
class LifeTable:
    """Its lines are in the order of their groups, and then of their ends."""

    bounds: Spans
    """The rows that it counts, with the times of backward groups negated."""
    backwards: Bools
    """Whether each group runs backwards."""
    groups: Ints
    ends: Floats
    lines: Ints
    """The lines of each row's two ends, shaped (2, rows). Only a span's differ."""

    @classmethod
    def of(cls, bounds: Spans, n_groups: int) -> LifeTable:
        """Run each group in the direction that leaves fewer units in doubt."""
        forwards = cls._directed(bounds, np.zeros(n_groups, bool))
        if not forwards.n_in_doubt.any():
            return forwards
        reverse = cls._directed(bounds, np.ones(n_groups, bool))
        return cls._directed(bounds, reverse.n_in_doubt < forwards.n_in_doubt)

    @classmethod
    def _directed(cls, bounds: Spans, backwards: Bools) -> LifeTable:
        groups, lower, upper, counts = bounds
        if backwards.any():
            lower, upper = np.where(backwards[groups], [-upper, -lower], [lower, upper])
        spans = np.flatnonzero((lower < upper) & (upper < np.inf))
        keys = group_keys(
            np.append(groups, groups[spans]), np.append(lower, upper[spans])
        )
        # The rows come in a few sorted runs, which a stable sort merges in linear time.
        order = keys.argsort(kind="stable")
        keys = keys[order]
        new = np.append(True, keys[1:] != keys[:-1])
        places = np.empty(len(keys), int)
        places[order] = new.cumsum() - 1
        lines = np.tile(places[: len(lower)], (2, 1))
        lines[1, spans] = places[len(lower) :]
        directed, keys = Spans(groups, lower, upper, counts), keys[new]
        return cls(directed, backwards, keys.real.astype(int), keys.imag.copy(), lines)

    @cached_property
    def is_span(self) -> Bools:
        """Mark the rows whose failures are known only within bounds."""
        return self.lines[0] < self.lines[1]

    @cached_property
    def exact(self) -> Floats:
        """The units that fail at just each line's end."""
        return self._counted(0, self.bounds.lower == self.bounds.upper)

    @cached_property
    def leaving(self) -> Floats:
        """The survivors that were last seen at each line's end."""
        return self._counted(0, self.bounds.upper == np.inf)

    @cached_property
    def opening(self) -> Floats:
        """The units whose spans start at each line's end."""
        return self._counted(0, self.is_span)

    @cached_property
    def closing(self) -> Floats:
        """The units whose spans stop at each line's end."""
        return self._counted(1, self.is_span)

    @cached_property
    def covered(self) -> Bools:
        """Mark the lines whose ends lie strictly inside a span."""
        return (self.opening - self.closing).cumsum() - self.opening > 0

    @cached_property
    def hidden(self) -> Floats:
        """Those of the `leaving` that are hidden."""
        return self.leaving * self.covered

    @cached_property
    def n_in_doubt(self) -> Floats:
        """Each group's hidden survivors, and its failures with an end in their span."""
        wide, rows = self.lines[1] - self.lines[0] > 1, self.bounds
        crossed = np.bincount(rows.groups[wide], rows.counts[wide], len(self.backwards))
        return crossed + self.totals(self.hidden)

    @cached_property
    def edges(self) -> Ints:
        """The line at which each group starts, and then the number of lines."""
        return self.groups.searchsorted(np.arange(len(self.backwards) + 1))

    def totals(self, units: Floats) -> Floats:
        """Sum a column within each group."""
        return np.bincount(self.groups, units, len(self.backwards)) + 0.0

    def from_here_on(self, units: Floats) -> Floats:
        """Sum a column of whole numbers over each line and the rest of its group."""
        before = np.append(0, units.cumsum())
        return before[self.edges[1:]][self.groups] - before[:-1]

    def merged(self) -> Steps:
        """Widen the failures that overlap to the bounds of their whole run.

        The steps of a group with a hidden survivor mean nothing.
        """
        failed, kept = self.exact + self.closing, np.flatnonzero(~self.covered)
        at_risk = self.from_here_on(failed + self.leaving)
        if len(kept) == len(failed):
            return Steps(self.groups, self.ends, at_risk, failed, self.closing)
        starts = np.append(0, kept[:-1] + 1)
        failed = np.add.reduceat(failed, starts)
        spanned = failed - self.exact[kept]
        return Steps(
            self.groups[kept], self.ends[kept], at_risk[starts], failed, spanned
        )

    @property
    def row_steps(self) -> Ints:
        """The merged step in which each row's units fail, or after which they leave."""
        return np.flatnonzero(~self.covered).searchsorted(self.lines[1])

    def _counted(self, end: int, rows: Bools) -> Floats:
        lines, counts = self.lines[end][rows], self.bounds.counts[rows]
        return np.bincount(lines, counts, len(self.ends)) + 0.0


def informative_bounds(life_test: LifeTest) -> Spans:
    """Return the rows that a life table should count.

    A unit that left as lives start was never at risk. And two inspections that differ
    by rounding must not make their spans overlap.
    """
    groups, lower, upper, counts = bounds = life_test.bounds
    if life_test.spans is not None:
        ends, places = np.unique([lower, upper], return_inverse=True)
        with np.errstate(invalid="ignore"):
            new = np.append(True, ~(np.diff(ends) < SAME_END * abs(ends[1:])))
        lower, upper = ends[new][new.cumsum() - 1][places.reshape(2, -1)]
        bounds = Spans(groups, lower, upper, counts)
    if life_test.location is None:
        return bounds
    at_risk = (upper < np.inf) | (lower > life_test.origins[groups])
    return bounds if at_risk.all() else bounds.take(at_risk)


def group_keys(groups: Ints, times: Floats) -> Any:
    """Return complex numbers, which sort by the group first and then by the time."""
    keys = groups.astype(complex)
    keys.imag = times
    return keys
