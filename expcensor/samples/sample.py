"""A validated life test: one censored sample for each group."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from expcensor._types import Bools, Floats, Ints, Label, PerGroup
from expcensor.samples.counts import hidden_counts
from expcensor.samples.labels import by_group
from expcensor.samples.messages import named, quoted, sentences

# What subtracting two clock readings can leave, as a share of the difference.
_NOISE = 1e-13


class Tally(NamedTuple):
    """Distinct times in increasing order, and the number of units at each."""

    times: Floats
    counts: Ints

    @classmethod
    def of(cls, times: Floats, counts: Floats | Ints | None = None) -> Tally:
        if counts is None:
            return cls(*np.unique(times, return_counts=True))
        distinct, position = np.unique(times[counts > 0], return_inverse=True)
        return cls(distinct, np.bincount(position, counts[counts > 0]).astype(np.int64))

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    def has(self, times: Floats) -> Bools:
        return self.times.take(np.searchsorted(self.times, times), mode="clip") == times


@dataclass(frozen=True, eq=False)
class Sample:
    """One group: `n_left` unseen early failures, then failures and suspensions."""

    n_left: int
    failures: Tally
    suspensions: Tally
    n_early: int = 0
    """Units suspended before the first failure. They take no part, even in `n`."""

    @property
    def is_type_ii(self) -> bool:
        return not self.n_early and bool(
            self.failures.has(self.suspensions.times).all()
        )

    @property
    def withdrawal_times(self) -> Floats:
        """The times before the last failure at which units were suspended."""
        return self.suspensions.times[self.suspensions.times < self.failures.times[-1]]

    @property
    def n(self) -> int:
        return self.n_left + self.failures.total + self.suspensions.total

    def hide_ends(self, n_left: int, n_right: int) -> Sample:
        """Censor a complete sample's smallest and largest values."""
        ranks = np.clip(self.failures.counts.cumsum(), n_left, self.n - n_right)
        kept = Tally.of(self.failures.times, np.diff(ranks, prepend=n_left))
        return Sample(n_left, kept, Tally.of(kept.times[-1:], np.array([n_right])))


@dataclass(frozen=True, eq=False)
class LifeTest:
    """The samples, and what a report needs to say of where they came from."""

    labels: tuple[Label, ...]
    samples: tuple[Sample, ...]
    response: str
    factors: tuple[Label, ...]
    n_dropped: int
    unit: str | None
    n_untimed: int = 0
    """Units still working whose rows gave no time."""
    orders: tuple[tuple[Label, ...], ...] = ()
    """Each factor's categories; empty where the user set no order."""

    @property
    def approximate(self) -> bool:
        return not all(sample.is_type_ii for sample in self.samples)

    @property
    def index(self) -> pd.Index:
        if len(self.factors) > 1:
            return pd.MultiIndex.from_tuples(self.labels, names=self.factors)
        name = self.factors[0] if self.factors else "group"
        return pd.Index(list(self.labels), name=name, tupleize_cols=False)

    @property
    def censoring(self) -> str:
        """Name the scheme."""
        if self.approximate:
            return "not Type-II (approximate)"
        if any(len(sample.withdrawal_times) for sample in self.samples):
            return "progressive Type-II"
        left = any(sample.n_left for sample in self.samples)
        right = any(sample.suspensions.total for sample in self.samples)
        if left and right:
            return "doubly Type-II"
        return "left Type-II" if left else "right Type-II" if right else "none"

    def sizes(self) -> pd.DataFrame:
        return pd.DataFrame(
            [
                (
                    sample.n,
                    sample.n_left,
                    sample.failures.total,
                    sample.suspensions.total,
                )
                for sample in self.samples
            ],
            index=self.index,
            columns=["n", "n_left", "n_obs", "n_right"],
        )

    def censor(self, left: PerGroup, right: PerGroup) -> LifeTest:
        samples = []
        for label, sample, hide_left, hide_right in zip(
            self.labels,
            self.samples,
            by_group(left, self.labels, "left"),
            by_group(right, self.labels, "right"),
            strict=True,
        ):
            hidden = hidden_counts(sample.n, hide_left, hide_right, label)
            if any(hidden) and sample.failures.total < sample.n + sample.n_early:
                raise ValueError(
                    f"censor() needs complete samples, and group {quoted(label)} is "
                    "censored already. Give both ends in one call on the complete data."
                )
            samples.append(sample.hide_ends(*hidden) if any(hidden) else sample)
        check_spread(self.labels, [sample.failures for sample in samples])
        return replace(self, samples=tuple(samples))


def check_spread(
    labels: Sequence[Label], failures: list[Tally], hint: Callable[[], str] = str
) -> None:
    """Refuse groups whose failures are all at one time."""
    constant = [
        x
        for x, own in zip(labels, failures, strict=True)
        if np.ptp(own.times) <= _NOISE * abs(own.times[0])
    ]
    if constant:
        raise ValueError(
            sentences(
                f"All observed values are equal in {named('group', constant)}, so the "
                "scale cannot be estimated. Give unrounded values, or leave the group "
                "out.",
                hint(),
            )
        )
