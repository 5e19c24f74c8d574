"""Simulated life tests, drawn failure by failure so that survivors cost nothing.

Many replicates of a design stand side by side in one life test, so that the code that
users run can fit them all at once.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

from expcensor._types import Bools, Floats, Ints
from expcensor.design import Plan
from expcensor.inference.exponential.scheme import Scheme
from expcensor.inference.exponential.sufficient import ExponentialStatistics
from expcensor.samples.life_test import LifeTest
from expcensor.samples.tally import Spans, Tally

_MOST_FAILURES = 10_000_000
_FAILURES_IN_MEMORY, _GROUPS_IN_MEMORY = 2**19, 2**11
# In more dimensions than these groups need, Sobol's points are no better than chance.
_MOST_BALANCED_GROUPS = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class Replicates(LifeTest):
    """Many tests as one: the first one's groups, then the second's, and so on."""

    groups_in_a_test: int

    @property
    def tests(self) -> Ints:
        return np.arange(len(self.labels)) // self.groups_in_a_test


class Failures(NamedTuple):
    """All that happened in some replicates, whether or not it was seen."""

    counts: Ints
    """The number of failures, in the shape (replicates, groups)."""
    times: Floats
    """Their times: by replicate, then by group, and then rising."""

    def any_below(self, limits: Floats) -> Bools:
        """Mark the replicates with a failure below its group's limit."""
        firsts = self.counts.cumsum().reshape(self.counts.shape) - self.counts
        below = np.append(self.times, np.inf)[firsts] < limits
        return np.logical_or.reduce(below & (self.counts > 0), axis=1)

    def take(self, replicates: Bools) -> Failures:
        rows = replicates.repeat(self.counts.sum(axis=1))
        return Failures(self.counts[replicates], self.times[rows])


def simulated_statistics(
    plan: Plan, known_location: bool, size: int, rng: np.random.Generator
) -> ExponentialStatistics:
    """Draw the two statistics of many exponential Type-II tests, and no lifetime."""
    scheme = Scheme.from_counts(plan.n, plan.left, plan.n - plan.left - plan.right)
    z, g = scheme.draw(size, rng)
    free = ExponentialStatistics(scheme, plan.location + plan.scale * z, plan.scale * g)
    return free.with_known_location(plan.location) if known_location else free


def simulated_failures(
    plan: Plan, size: int, seed: tuple[int, ...], balanced: bool = False
) -> Iterator[Failures]:
    """Yield `size` replicates in batches, but for those with a group wholly unseen.

    Each is a true sample of the design. If `balanced`, what matters most in a group is
    spread evenly over the replicates: its count of failures by a stop, or else its time
    on test, and the pace of its early failures. A mean over them then errs far less.
    """
    expected = plan.expected_failures.sum()
    if expected > _MOST_FAILURES:
        raise ValueError(
            f"A test of this design has about {expected:,.0f} failures, and a study "
            f"simulates at most {_MOST_FAILURES:,}. Lower n."
        )
    shares = plan.lifetimes().cdf(plan.stop)
    rng = np.random.default_rng((*seed, 1))
    luck = (
        _even_luck(size, len(plan.n), rng)
        if balanced
        else rng.random((1, size, len(plan.n)))
    )
    by_clock = stats.binom.ppf(luck[0], plan.n, shares).clip(0).astype(np.int64)
    failed = np.where(np.isfinite(plan.stop), by_clock, plan.n - plan.right)
    step = max(
        1,
        int(min(_FAILURES_IN_MEMORY / (expected + 1), _GROUPS_IN_MEMORY / len(plan.n))),
    )
    for start in range(0, size, step):
        counts = failed[start : start + step]
        times, ends = np.empty(counts.sum()), counts.cumsum().reshape(counts.shape)
        for group, (count, end) in enumerate(zip(counts.T, ends.T, strict=True)):
            rng = np.random.default_rng((*seed, 2, start, group))
            gaps: Floats = rng.standard_exponential((count.max() + 1, len(count)))
            if balanced:
                # After a stop the gaps' sum cancels, so it may share the count's luck.
                used = count + np.isfinite(plan.stop[group])
                gaps = _paced(gaps, used, luck[:, start : start + step, group])
            hazards = _hazards(plan, group, count, shares[group], gaps)
            ranks, replicates = np.nonzero(np.arange(len(hazards))[:, None] < count)
            places = (end - count)[replicates] + ranks
            times[places] = plan.lifetimes(group).time_at(hazards[ranks, replicates])
        unseen = np.logical_or.reduce((plan.left > 0) & (counts <= plan.left), axis=1)
        yield Failures(counts, times).take(~unseen)


def _even_luck(size: int, n_groups: int, rng: np.random.Generator) -> Floats:
    """Return uniforms from Sobol's points, in the shape (3, replicates, groups).

    Flipping the same random bits in every point makes each one uniform, and keeps them
    as even as they were.
    """
    luck = rng.random((size, 3, n_groups))
    even = luck[..., :_MOST_BALANCED_GROUPS]
    sobol = stats.qmc.Sobol(even[0].size, scramble=False)
    points = sobol.random_base2(math.ceil(math.log2(size)))[:size]
    bits = (points * 2**30).astype(int) ^ rng.integers(2**30, size=even[0].size)
    even[:] = (bits.reshape(even.shape) + 0.5) / 2**30
    return luck.swapaxes(0, 1)


def _paced(gaps: Floats, used: Ints, luck: Floats) -> Floats:
    """Rescale the gaps that are `used`, so that `luck` sets three of their sums.

    It sets the whole, the first half's share of that, and the first eighth's share of
    the half. A sum of exponentials is independent of their shares in it, so they keep
    their law. The shapes are (ranks, replicates), (replicates,) and (3, replicates).
    """
    ranks, paced = np.arange(len(gaps))[:, None], gaps
    edges, total = (
        [used, used // 2, used // 8, 0 * used],
        special.gammaincinv(used, luck[0]),
    )
    for (end, start), uniforms in zip(
        pairwise(edges), np.roll(luck, -1, 0), strict=True
    ):
        share = np.where(start > 0, special.betaincinv(start, end - start, uniforms), 0)
        part = (start <= ranks) & (ranks < end)
        sums = gaps.sum(axis=0, where=part, initial=1e-100)
        paced = np.where(part, gaps * total * (1 - share) / sums, paced)
        total = total * share
    return paced


def _hazards(
    plan: Plan, group: int, counts: Ints, share: float, gaps: Floats
) -> Floats:
    """Return the cumulative hazards of a group's failures, shaped (ranks, replicates).

    `counts` has each replicate's failures, and `share` is the chance to fail by the
    stop. The `gaps` are standard exponentials, with one rank more than the result.
    """
    if np.isinf(plan.stop[group]):
        return (gaps[:-1] / (plan.n[group] - np.arange(len(gaps) - 1))[:, None]).cumsum(
            0
        )
    # Given their number, the failures are sorted uniforms of the failing share.
    sums = gaps.cumsum(axis=0)
    uniforms = sums[:-1] / sums[counts, range(len(counts))]
    return -np.log1p(-share * np.where(uniforms < 1, uniforms, 0))


def as_seen(plan: Plan, failures: Failures, known_location: bool) -> Replicates:
    """Return what the design's censoring shows of these failures."""
    (size, k), counts, times = (
        failures.counts.shape,
        failures.counts.ravel(),
        failures.times,
    )
    plan, every = plan.take(np.tile(np.arange(k), size)), np.arange(len(counts))
    groups, ends = every.repeat(counts), counts.cumsum()
    ranks = np.arange(len(times)) - (ends - counts)[groups]
    # A Type-II test ends at its last failure, or at the limit if that lies below it.
    last = np.maximum(np.append(times, np.nan)[ends - 1], plan.limit)
    exits, survived = np.where(np.isfinite(plan.stop), plan.stop, last), counts < plan.n
    spanned = (times < plan.limit[groups]) | bool(plan.inspections)
    exact = ~spanned & (ranks >= plan.left[groups])
    location: Any = plan.location if known_location else None
    return Replicates(
        tuple(every.tolist()),
        plan.left,
        Tally(groups[exact], times[exact], np.ones(exact.sum(), int)),
        Tally(every[survived], exits[survived], (plan.n - counts)[survived]),
        n_early=np.zeros_like(every),
        response="time",
        factors=(),
        orders=(),
        unit=None,
        n_dropped=0,
        n_untimed=0,
        location=location,
        stops=plan.stop,
        spans=_spans(plan, groups[spanned], times[spanned]),
        groups_in_a_test=k,
    )


def _spans(plan: Plan, groups: Ints, times: Floats) -> Spans | None:
    """Return the bounds that the limit or the inspections put on these failures."""
    if len(times) == 0:
        return None
    lower, upper = np.full(len(times), -np.inf), plan.limit[groups]
    if plan.inspections:
        edges = np.array([-np.inf, *plan.inspections])
        found = np.searchsorted(plan.inspections[:-1], times)
        lower, upper = edges[found], edges[found + 1]
    return Spans.of(groups, lower, upper, np.ones(len(times)))
