"""Units counted by group and time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from expcensor._types import Bools, Floats, Ints


class Tally(NamedTuple):
    """A row for each group and distinct time, in increasing order of both."""

    groups: Ints
    times: Floats
    counts: Ints

    @classmethod
    def of(cls, groups: Ints, times: Floats, counts: Floats | Ints | None) -> Tally:
        """Sort and merge rows; without `counts`, each is one unit."""
        if counts is None:
            sizes = np.bincount(groups, minlength=1)
            # NumPy sorts 16-bit and smaller integers in linear time.
            small = groups.astype(np.min_scalar_type(len(sizes)))
            times = times[np.argsort(small, kind="stable")]
            for part in np.split(times, sizes.cumsum()[:-1]):
                part.sort()
            groups = np.arange(len(sizes)).repeat(sizes)
            counts = np.ones_like(times, int)
        else:
            order = np.lexsort((times, groups))
            order = order[counts[order] > 0]
            groups, times, counts = groups[order], times[order], counts[order]
        new = np.ones(len(times), bool)
        new[1:] = (groups[1:] != groups[:-1]) | (times[1:] != times[:-1])
        if not new.all():
            counts = np.add.reduceat(counts, np.flatnonzero(new))
            groups, times = groups[new], times[new]
        return cls(groups, times, counts.astype(np.int64, copy=False))

    def take(self, rows: Bools) -> Tally:
        return Tally._make(each[rows] for each in self)

    def joined(self, other: Tally | None) -> Tally:
        if other is None or len(other.times) == 0:
            return self
        return Tally.of(*Tally._make(map(np.append, self, other)))

    def edges(self, n_groups: int) -> Ints:
        """Return the row at which each group starts, and then the end."""
        return np.searchsorted(self.groups, np.arange(n_groups + 1))

    def totals(self, n_groups: int) -> Ints:
        return np.diff(np.append(0, self.counts.cumsum())[self.edges(n_groups)])

    def ends(self, n_groups: int) -> tuple[Floats, Floats]:
        """Return the groups' first and last times; NaN where a group has no row."""
        edges = self.edges(n_groups)
        filled, (first, last) = np.diff(edges) > 0, np.full((2, n_groups), np.nan)
        first[filled] = self.times[edges[:-1][filled]]
        last[filled] = self.times[edges[1:][filled] - 1]
        return first, last

    def latest(self, groups: Ints, times: Floats) -> Ints:
        """Return each group's last row up to that time, or else its first row."""
        if len(groups) == 0:
            return groups
        # Complex numbers sort by their real part first.
        after = np.searchsorted(
            self.groups + 1j * self.times, groups + 1j * times, "right"
        )
        return np.maximum(after - 1, np.searchsorted(self.groups, groups))

    def latest_times(self, groups: Ints, times: Floats) -> Floats:
        """Return the times of those rows; NaN where a group has none."""
        if len(groups) == 0:
            return times
        rows = self.latest(groups, times)
        found = np.append(self.groups, -1)[rows] == groups
        return np.where(found, np.append(self.times, np.nan)[rows], np.nan)

    def has(self, groups: Ints, times: Floats) -> Bools:
        return self.latest_times(groups, times) == times

    def with_first(self, marked: Bools, time: float) -> Tally:
        """Put one unit at `time` in front of the marked groups' rows."""
        groups = np.flatnonzero(marked)
        rows = np.searchsorted(self.groups, groups)
        return Tally(
            np.insert(self.groups, rows, groups),
            np.insert(self.times, rows, time),
            np.insert(self.counts, rows, 1),
        )

    def of_group(self, group: int) -> tuple[Floats, Ints]:
        rows = slice(*np.searchsorted(self.groups, [group, group + 1]))
        return self.times[rows], self.counts[rows]


class Spans(NamedTuple):
    """Units known only to have failed after `lower` and by `upper`.

    `lower` is -inf for a unit below a limit. There is a row for each group and distinct
    span, in increasing order.
    """

    groups: Ints
    lower: Floats
    upper: Floats
    counts: Ints

    @classmethod
    def of(cls, groups: Ints, lower: Floats, upper: Floats, counts: Floats) -> Spans:
        order = np.lexsort((upper, lower, groups))
        keys = [each[order] for each in (groups, lower, upper)]
        new = np.r_[True, np.any([each[1:] != each[:-1] for each in keys], axis=0)]
        totals = np.add.reduceat(counts[order], np.flatnonzero(new))
        return cls._make([*(each[new] for each in keys), totals.astype(np.int64)])

    def take(self, rows: Bools) -> Spans:
        return Spans._make(each[rows] for each in self)

    @property
    def limits(self) -> Tally:
        """The rows with no lower end."""
        return Tally(self.groups, self.upper, self.counts).take(np.isinf(self.lower))

    def totals(self, n_groups: int) -> Ints:
        return Tally(self.groups, self.upper, self.counts).totals(n_groups)

    def of_group(self, group: int) -> tuple[Floats, Floats, Ints]:
        rows = slice(*np.searchsorted(self.groups, [group, group + 1]))
        return self.lower[rows], self.upper[rows], self.counts[rows]
