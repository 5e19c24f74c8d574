"""A life test's times, raised to any shape.

At a shape b, the times t**b are exponential, and a group has the exponential's time on
test V(b). Times count as shares of their group's longest, so that no power overflows.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from expcensor._types import Bools, Floats, Ints
from expcensor.inference.clock import further_failure
from expcensor.numerics.caching import cached_property
from expcensor.numerics.runs import run_places
from expcensor.numerics.special import harmonic_sum, squared_harmonic_sum
from expcensor.samples.life_test import LifeTest

_POWERS_PER_BATCH = 2**17
# Failures this close to their group's longest time, in logs, differ by rounding alone.
_NOISE = 1e-13


class Rows(NamedTuple):
    """The failures and the suspensions, in the order of their groups."""

    groups: Ints
    logs: Floats
    counts: Floats
    failed: Bools


@dataclass(frozen=True, eq=False)
class Powers:
    """The rows of some groups. Every other field has a value for each group."""

    rows: Rows
    log_longest: Floats
    n_obs: Floats
    n_left: Floats
    m: Floats
    """The gamma shape of V: the failures, and most of those unseen."""
    further: Floats
    """After a stop by the clock, the chance of one more failure."""
    first_log: Floats
    """The log of the first observed failure over the longest time; 0 with none."""
    sum_of_logs: Floats
    """The sum of such logs over all the observed failures."""
    first_weight: Floats
    """What the unseen failures add to the first one's count in V."""
    staggered: Bools
    """Whether a unit left before the group's last time, at no failure."""
    shape_power: Floats
    """The factor of log(b) in the marginal likelihood of the shape b."""

    @classmethod
    def of(cls, life_test: LifeTest) -> Powers:
        failures = life_test.failures
        suspensions = life_test.suspensions
        longest = life_test.longest
        # A unit suspended at the very start was never at risk.
        started = suspensions.times > 0
        groups, times, counts = (
            np.append(x, y[started]) for x, y in zip(failures, suspensions, strict=True)
        )
        logs, order = np.log(times / longest[groups]), np.argsort(groups, kind="stable")
        failed = logs[: len(failures.times)] * failures.counts
        n, n_left, n_obs = (life_test.sizes[x] + 0.0 for x in ("n", "n_left", "n_obs"))
        # The first failure seen is weighed as the exponential's best estimator does.
        mean, variance = (
            each(n, n_left + 1) for each in (harmonic_sum, squared_harmonic_sum)
        )
        further = further_failure(life_test)
        return cls(
            Rows(groups[order], logs[order], counts[order] + 0.0, order < len(failed)),
            np.log(longest),
            n_obs,
            n_left,
            m=n_obs + np.where(n_left > 0, mean**2 / variance - 1, 0),
            further=further,
            first_log=np.nan_to_num(np.log(life_test.failure_ends[0] / longest)),
            sum_of_logs=np.bincount(failures.groups, failed, len(n)).astype(float),
            first_weight=np.where(n_left > 0, mean / variance - (n - n_left), 0),
            staggered=life_test.staggered,
            shape_power=np.where(n_obs > 0, n_obs - 1 + 2 * further, 0),
        )

    def take(self, groups: Ints) -> Powers:
        if len(groups) == len(self.m) and (np.diff(groups) > 0).all():
            return self
        sizes = np.diff(self._starts, append=len(self.rows.logs))[groups]
        places, renumbered = run_places(self._starts[groups], sizes)
        rows = Rows._make([renumbered, *(each[places] for each in self.rows[1:])])
        return Powers(rows, *(getattr(self, x.name)[groups] for x in fields(self)[1:]))

    @property
    def informative(self) -> Bools:
        """Mark the groups with a failure before their longest time.

        Only these hold a shape down: the others fit better the steeper it is.
        """
        return self.first_log < -_NOISE

    def failures_share(self, shapes: Floats) -> Floats:
        """Return the share of V that failures, seen or unseen, have at each shape."""
        terms = self.rows.counts * np.exp(shapes[self.rows.groups] * self.rows.logs)
        unseen = self.first_weight * np.exp(shapes * self.first_log)
        failed, every = (
            np.add.reduceat(x, self._starts) + unseen
            for x in (terms * self.rows.failed, terms)
        )
        return failed / every

    def log_totals(self, shapes: Floats) -> Floats:
        """Return log V, in the shape (groups, nodes).

        `shapes` has that shape too, or (1, nodes) where the groups share them.
        """
        rows, totals = self.rows, []
        step = max(1, _POWERS_PER_BATCH // len(rows.logs))
        for start in range(0, shapes.shape[1], step):
            some = shapes[:, start : start + step].T
            terms = np.exp(
                (some if len(shapes) == 1 else some[:, rows.groups]) * rows.logs
            )
            terms *= rows.counts
            totals.append(np.add.reduceat(terms, self._starts, axis=1))
        unseen = self.first_weight[:, None] * np.exp(shapes * self.first_log[:, None])
        return np.log(np.vstack(totals).T + unseen)

    def moments(
        self, shapes: Floats, first_weight: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Return V at each group's shape, with the first two derivatives of log V.

        `first_weight` is what unseen failures add to the count of the first one seen.
        """
        terms = shapes[self.rows.groups] * self.rows.logs
        np.exp(terms, out=terms)
        first, sums = first_weight * np.exp(shapes * self.first_log), []
        for power, factor in enumerate(
            (self.rows.counts, self.rows.logs, self.rows.logs)
        ):
            terms *= factor
            sums.append(
                np.add.reduceat(terms, self._starts) + first * self.first_log**power
            )
        total, mean, square = sums
        return total, mean / total, np.maximum(square / total - (mean / total) ** 2, 0)

    @cached_property
    def _starts(self) -> Ints:
        return np.searchsorted(self.rows.groups, range(len(self.m)))
