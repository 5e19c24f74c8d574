"""Bounds on log lifetimes, and the log-likelihood that each row gives.

exact      log f(z) + log(b)
above      log(1 - F(z))
below      log F(z)
between    log(F(z + h) - F(z - h)),    where h is b times the row's half width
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

EXACT, ABOVE, BELOW, BETWEEN = KINDS = range(4)

# Under this h, an interval is its density times its width, to eight digits.
_NARROW = 2e-4
# Groups with more rows are condensed, in bins of these widths in z and in h.
_MANY_ROWS, _BIN, _HALF_WIDTH_BIN = 200, 0.3, 0.05


class RowTerms(NamedTuple):
    """A row's log-likelihood and its derivatives, those by h each times h."""

    value: Floats
    by_z: Floats
    by_zz: Floats
    by_h: Floats
    by_zh: Floats
    by_hh: Floats


@dataclass(frozen=True, eq=False)
class LogRows:
    """In the order of their kinds, then of their groups, then of `y`."""

    distribution: Distribution
    n_groups: int
    kinds: Ints
    groups: Ints
    y: Floats
    """The log time, or an interval's middle."""
    half_widths: Floats
    """1 for an exact time, whose h is then the Jacobian, and for one-sided rows."""
    counts: Floats

    @cached_property
    def _edges(self) -> Ints:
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
        if len(groups) == self.n_groups and (np.diff(groups) > 0).all():
            return self
        runs = (np.array(KINDS)[:, None] * self.n_groups + groups).ravel()
        starts, sizes = self._edges[runs], self._edges[runs + 1] - self._edges[runs]
        places = np.arange(sizes.sum()) + (starts - sizes.cumsum() + sizes).repeat(
            sizes
        )
        owners = np.tile(np.arange(len(groups)), len(KINDS)).repeat(sizes)
        return replace(self._picked(places), n_groups=len(groups), groups=owners)

    def batches(self, most_rows: int) -> Iterator[tuple[Ints, LogRows]]:
        """Split the groups into runs of about so many rows."""
        laps = self.sizes.cumsum() // max(1, most_rows)
        for groups in np.split(np.arange(len(laps)), np.flatnonzero(np.diff(laps)) + 1):
            yield groups, self.take(groups)

    def with_more(self, kind: int, y: Floats, counts: Floats) -> LogRows:
        """Add a one-sided or exact row to each group whose count is not 0."""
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
        """Turn a first axis of rows into one of groups, counting every unit."""
        totals = self._summing @ values.reshape(len(values), -1)
        return totals.reshape(self.n_groups, *values.shape[1:])

    def in_a(self, a: Floats, b: Floats) -> Terms:
        """Return each group's log-likelihood, and its two derivatives by a.

        `a` and `b` have a first axis of groups, and broadcast.
        """
        b = b[self.groups]
        y, half_widths = (
            x.reshape(-1, *[1] * (b.ndim - 1)) for x in (self.y, self.half_widths)
        )
        z = b * y - a[self.groups]
        value, by_z, by_zz = map(self.summed, self._terms(z, b * half_widths, 3))
        return value, -by_z, by_zz

    def terms(self, z: Floats, h: Floats) -> RowTerms:
        return RowTerms(*self._terms(z, h, 6))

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
        """Let two rows stand for all a group's exact times, if that changes nothing."""
        exact = self.kinds == EXACT
        if not (self.distribution.quadratic and exact.any()):
            return self
        return self._two_for_each_run(~exact)

    def _two_for_each_run(self, new: Bools) -> LogRows:
        """Keep three moments of each run that begins at a `new` row (Gauss's rule)."""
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

    def _terms(self, z: Floats, h: Floats, n_terms: int) -> Floats:
        terms, distribution = np.empty((n_terms, *z.shape)), self.distribution
        for kind in KINDS:
            rows = self.of_kind(kind)
            if rows.start == rows.stop:
                continue
            if kind == BETWEEN:
                found = _interval_terms(distribution, z[rows], h[rows])
            elif kind == EXACT:
                found = _density_terms(distribution, z[rows], h[rows])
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
    distribution: Distribution, z: Floats, h: Floats
) -> tuple[Floats | float, ...]:
    value, by_z, by_zz = distribution.log_density(z)
    return value + np.log(h), by_z, by_zz, 1, 0, -1


# Where both tails round to one, the curvatures overflow, in a term that weighs nothing.
@np.errstate(over="ignore", invalid="ignore")
def _interval_terms(
    distribution: Distribution, z: Floats, h: Floats
) -> tuple[Floats | float, ...]:
    """Take the chance as a difference of two tails, on the side where they are small.

    With log tails N at the end nearer the centre and T at the other, and the ratio
    r = exp(T - N), it is N + log(1 - r).
    """
    upper = z > 0
    outwards = np.where(upper, 1.0, -1.0) * np.maximum(h, _NARROW)
    near, near_slope, near_bend = distribution.log_tail(z - outwards, upper)
    far, far_slope, far_bend = distribution.log_tail(z + outwards, upper)
    # Past the range of floats, the two tails may round to one.
    gap = np.minimum(far - near, -1e-30)
    rest = -np.expm1(gap)
    odds = np.exp(gap) / rest
    far_pull = far_slope * odds
    by_near, by_far = near_slope / rest, -far_pull
    near_near = (near_bend - near_slope * (near_slope * odds)) / rest
    far_far = -far_bend * odds - far_slope * far_pull / rest
    near_far = by_near * far_pull
    terms = (
        near + np.log(rest),
        by_near + by_far,
        near_near + 2 * near_far + far_far,
        outwards * (by_far - by_near),
        outwards * (far_far - near_near),
        outwards**2 * (near_near - 2 * near_far + far_far),
    )
    if not (narrow := h < _NARROW).any():
        return terms
    as_density = _density_terms(distribution, z, 2 * h)
    return tuple(
        np.where(narrow, *each) for each in zip(as_density, terms, strict=True)
    )
