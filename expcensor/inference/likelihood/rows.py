"""Bounds on log lifetimes, and the log-likelihood that each row gives.

With z = b y - a, a standard density f and its distribution function F, a row gives:

    exact      log f(z) + log(b)
    above      log(1 - F(z))
    below      log F(z)
    between    log(F(z + h) - F(z - h))

Here h is the row's half width in z, which is b times its half width in y.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from expcensor._types import Bools, Floats, Ints
from expcensor.distributions import Distribution, Terms
from expcensor.numerics.caching import cached_property
from expcensor.numerics.runs import run_places

EXACT, ABOVE, BELOW, BETWEEN = KINDS = range(4)

# Under this half width in z, an interval is its density times its width.
_NARROW = 2e-4
# Seeded. Groups with more rows are condensed, in bins of these widths in z and in the
# half width.
_MANY_ROWS, _BIN, _HALF_WIDTH_BIN = 200, 0.3, 0.05


class RowTerms(NamedTuple):
    """Each row's log-likelihood, with its first two derivatives.

    They are by z, and by the row's half width in z. Those by the half width are
    multiplied by it, once for each time, so that they stay finite as an interval
    narrows.
    """

    value: Floats
    by_z: Floats
    by_zz: Floats
    by_width: Floats
    by_z_width: Floats
    by_width_width: Floats


@dataclass(frozen=True, eq=False)
class LogRows:
    """The rows of some groups, sorted by their kind, their group and their `y`.

    Each array has a value for each row, and a row stands for `counts` units.
    """

    distribution: Distribution
    n_groups: int
    kinds: Ints
    groups: Ints
    y: Floats
    """The log of the row's time, or the middle of its interval of logs."""
    half_widths: Floats
    """Half the width of the row's interval of logs, and 1 for any other row.

    For an exact time, b times that 1 is just the Jacobian that its density needs.
    """
    counts: Floats

    @cached_property
    def _edges(self) -> Ints:
        """The row at which each kind of each group starts, and then the end."""
        keys = self.kinds * self.n_groups + self.groups
        return np.searchsorted(keys, np.arange(len(KINDS) * self.n_groups + 1))

    @property
    def sizes(self) -> Ints:
        """How many rows each group has."""
        return np.diff(self._edges).reshape(len(KINDS), -1).sum(axis=0)

    @cached_property
    def y_range(self) -> tuple[Floats, Floats]:
        return self.extremes(np.minimum, self.y), self.extremes(np.maximum, self.y)

    def extremes(self, which: np.ufunc, values: Floats) -> Floats:
        """Return each group's np.minimum or np.maximum of values, one a row."""
        filled = np.diff(self._edges) > 0
        runs = np.full(len(filled), np.inf if which is np.minimum else -np.inf)
        runs[filled] = which.reduceat(values, self._edges[:-1][filled])
        return which.reduce(runs.reshape(len(KINDS), -1))

    def of_kind(self, kind: int) -> slice:
        return slice(*self._edges[[kind * self.n_groups, (kind + 1) * self.n_groups]])

    def take(self, groups: Ints) -> LogRows:
        """Return the rows of these groups, renumbered from 0 in the order given."""
        if len(groups) == self.n_groups and (np.diff(groups) > 0).all():
            return self
        runs = (np.array(KINDS)[:, None] * self.n_groups + groups).ravel()
        places, run_of_row = run_places(self._edges[runs], np.diff(self._edges)[runs])
        renumbered = run_of_row % max(1, len(groups))
        return replace(self._picked(places), n_groups=len(groups), groups=renumbered)

    def batches(self, most_rows: int) -> Iterator[tuple[Ints, LogRows]]:
        """Split the groups into runs of about so many rows."""
        laps = self.sizes.cumsum() // max(1, most_rows)
        for groups in np.split(np.arange(len(laps)), np.flatnonzero(np.diff(laps)) + 1):
            yield groups, self.take(groups)

    def with_more(self, kind: int, y: Floats, counts: Floats) -> LogRows:
        """Add a one-sided or exact row to each group whose count is not 0.

        `y` and `counts` have a value for each group. A row BELOW is put first among its
        kind and any other last, so the order holds if `y` lies at that end.
        """
        groups = np.flatnonzero(counts)
        if len(groups) == 0:
            return self
        places = self._edges[kind * self.n_groups + groups + (kind != BELOW)]
        more: Any = kind, groups, y[groups], 1, counts[groups]
        columns = (
            np.insert(x, places, y) for x, y in zip(self._columns, more, strict=True)
        )
        return LogRows(self.distribution, self.n_groups, *columns)

    def summed(self, values: Floats) -> Floats:
        """Sum over each group's units, turning (rows, ...) into (groups, ...)."""
        totals = self._summing @ values.reshape(len(values), -1)
        return totals.reshape(self.n_groups, *values.shape[1:])

    def in_a(self, a: Floats, b: Floats) -> Terms:
        """Return each group's log-likelihood, and its first two derivatives by a.

        `a` and `b` broadcast to the shape (groups, ...), which each result has.
        """
        b = b[self.groups]
        y, half_widths = (
            x.reshape(-1, *[1] * (b.ndim - 1)) for x in (self.y, self.half_widths)
        )
        z = b * y - a[self.groups]
        value, by_z, by_zz = map(self.summed, self._terms(z, b * half_widths, 3))
        return value, -by_z, by_zz

    def terms(self, z: Floats, z_half_widths: Floats) -> RowTerms:
        """Return one unit's terms for each row. All arrays are shaped (rows, ...)."""
        return RowTerms(*self._terms(z, z_half_widths, 6))

    def values(self, z: Floats, z_half_widths: Floats) -> Floats:
        """Return the first of the `terms` alone: one unit's log-likelihood."""
        return self._terms(z, z_half_widths, 1)[0]

    def condensed(self, slopes: Floats) -> LogRows:
        """Let two rows stand for each run of near neighbours, in groups with many.

        A row's log-likelihood is smooth, so this changes no answer by more than about
        1e-5 of its standard error, at any b within a few times these `slopes`.
        """
        many = (self.sizes > _MANY_ROWS)[self.groups]
        if not many.any():
            return self
        b = slopes[self.groups]
        bins = np.where(many, np.floor(b * self.y / _BIN), np.arange(len(b)))
        between, order = self.of_kind(BETWEEN), np.arange(len(b))
        widths = np.floor(b * self.half_widths / _HALF_WIDTH_BIN)
        keys = widths[between], bins[between], self.groups[between]
        order[between] = between.start + np.lexsort(keys)
        new = np.diff(bins[order], prepend=np.nan) != 0
        new[1:] |= np.diff(widths[order]) != 0
        return self._picked(order)._two_for_each_run(new)

    def pooled(self) -> LogRows:
        """Let two rows stand for all a group's exact times, where that changes nothing.

        It is so where the log density is quadratic, since two moments then say
        everything.
        """
        exact = self.kinds == EXACT
        if not (self.distribution.quadratic and exact.any()):
            return self
        return self._two_for_each_run(~exact)

    def _two_for_each_run(self, new: Bools) -> LogRows:
        """Replace each run of rows by two, with the same units and three moments of y.

        A run begins at each row that is marked `new`, and with each group and kind. The
        two rows are the nodes and weights of Gauss's quadrature for that run.
        """
        new[self._edges[self._edges < len(new)]] = True
        starts, runs = np.flatnonzero(new), new.cumsum() - 1
        totals = np.add.reduceat(self.counts, starts)

        def mean(values: Floats) -> Floats:
            return np.add.reduceat(self.counts * values, starts) / totals

        centres = mean(self.y)
        gaps = self.y - centres[runs]
        variances = mean(gaps * gaps)
        lean = mean(gaps * gaps * gaps) / np.maximum(2 * variances, 1e-300)
        spread = np.sqrt(variances + lean**2)
        upper_share = (1 - lean / np.maximum(spread, 1e-300)) / 2
        single = np.diff(starts, append=len(new)) == 1
        shares = np.column_stack([1 - upper_share, upper_share])
        shares[single] = 1, 0
        y = (centres + lean)[:, None] + np.outer(spread, [-1, 1])
        kept = shares.ravel() > 0
        return replace(
            self._picked(starts.repeat(2)[kept]),
            y=y.ravel()[kept],
            half_widths=np.sqrt(mean(self.half_widths**2)).repeat(2)[kept],
            counts=(totals[:, None] * shares).ravel()[kept],
        )

    def _terms(self, z: Floats, z_half_widths: Floats, n_terms: int) -> Floats:
        """Return the first `n_terms` of `RowTerms`, in the shape (terms, rows, ...)."""
        terms, distribution = np.empty((n_terms, *z.shape)), self.distribution
        for kind in KINDS:
            rows = self.of_kind(kind)
            if rows.start == rows.stop:
                continue
            if kind == BETWEEN:
                found = _interval_terms(distribution, z[rows], z_half_widths[rows])
            elif kind == EXACT:
                found = _density_terms(distribution, z[rows], z_half_widths[rows])
            else:
                found = (*distribution.log_tail(z[rows], kind == ABOVE), 0, 0, 0)
            for term, values in zip(terms, found, strict=False):
                term[rows] = values
        return terms

    @cached_property
    def _summing(self) -> sparse.csc_array:
        entries = self.counts, self.groups, np.arange(len(self.y) + 1)
        return sparse.csc_array(entries, (self.n_groups, len(self.y)))

    @property
    def _columns(self) -> tuple[Any, ...]:
        return self.kinds, self.groups, self.y, self.half_widths, self.counts

    def _picked(self, places: Ints) -> LogRows:
        columns = (each[places] for each in self._columns)
        return LogRows(self.distribution, self.n_groups, *columns)


def _density_terms(
    distribution: Distribution, z: Floats, z_half_widths: Floats
) -> tuple[Floats | float, ...]:
    """Return the fields of `RowTerms` for exact times."""
    value, by_z, by_zz = distribution.log_density(z)
    return value + np.log(z_half_widths), by_z, by_zz, 1, 0, -1


# Where both tails round to one, the curvatures overflow, in a term that weighs nothing.
@np.errstate(over="ignore", invalid="ignore")
def _interval_terms(
    distribution: Distribution, z: Floats, z_half_widths: Floats
) -> tuple[Floats | float, ...]:
    """Return the fields of `RowTerms` for failures between two times.

    The chance is a difference of two tails, on the side where they are small. With log
    tails N at the end nearer the centre and T at the other, its log is N + log(1 -
    exp(T - N)). The derivatives by both ends are then turned into those by z and by the
    half width.
    """
    upper = z > 0
    outwards = np.where(upper, 1.0, -1.0) * np.maximum(z_half_widths, _NARROW)
    near, near_first, near_second = distribution.log_tail(z - outwards, upper)
    far, far_first, far_second = distribution.log_tail(z + outwards, upper)
    # Past the range of floats, the two tails may round to one.
    gap = np.minimum(far - near, -1e-30)
    rest = -np.expm1(gap)
    odds = np.exp(gap) / rest
    far_pull = far_first * odds
    by_near, by_far = near_first / rest, -far_pull
    near_near = (near_second - near_first * (near_first * odds)) / rest
    far_far = -far_second * odds - far_first * far_pull / rest
    near_far = by_near * far_pull
    terms = (
        near + np.log(rest),
        by_near + by_far,
        near_near + 2 * near_far + far_far,
        outwards * (by_far - by_near),
        outwards * (far_far - near_near),
        outwards**2 * (near_near - 2 * near_far + far_far),
    )
    if not (narrow := z_half_widths < _NARROW).any():
        return terms
    as_density = _density_terms(distribution, z, 2 * z_half_widths)
    return tuple(
        np.where(narrow, *each) for each in zip(as_density, terms, strict=True)
    )
