"""From users' columns to complete, typed rows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from expcensor._types import Bools, Floats, Ints, Label, Missing
from expcensor.messages import cells, named, quoted, refuse_rows, sentences
from expcensor.samples.hints import (
    COUNT_SURVIVORS,
    FAILURE_MODES,
    LABEL_READ_AS_BLANK,
    REVERSED_STATUS,
    TWO_ENDS,
)
from expcensor.samples.reading.cells import read_counts, read_lifetimes
from expcensor.samples.reading.status import (
    BLANK,
    FAILED,
    INTERVAL,
    LEFT,
    RIGHT,
    is_in_words,
    is_limit,
    is_measured,
    is_vague,
    read_below,
    read_status,
)
from expcensor.samples.reading.tables import is_blank

# Times this close, as a share of their size and spread, differ by rounding alone.
SAME_TIME = 1e-9


class Times(NamedTuple):
    """What the columns of times, and any status, say of each row."""

    times: Floats
    status: Ints
    lower: Floats | None
    """Where rows have two ends: an interval's lower one, and -inf for the others."""
    unit: str | None
    in_words: bool = True
    """Whether the status spells its meaning out, and so cannot be reversed."""
    limits: Bools | None = None
    """The rows that are said to be limits, and so are never Type-II."""


def read_times(
    columns: dict[str, pd.Series], name: str, unit: str | None, signs: Ints | None
) -> Times:
    """Read rows that have one time each, perhaps with the `signs` of limits."""
    times, unit = read_lifetimes(columns["endog"], name, unit)
    signs = _with_below(columns, signs, times)
    status = stated_status(columns, signs)
    if status is None:
        return Times(times, np.full(len(times), FAILED, np.int8), None, unit, False)
    if INTERVAL in status:
        rows = named("row", columns["endog"].index[status == INTERVAL])
        raise ValueError(
            f"The status is 'interval' in {rows}, with one time. {TWO_ENDS}"
        )
    beyond = (status == RIGHT) & (times == np.inf)
    beyond |= (status == LEFT) & (times == -np.inf)
    in_words = signs is not None or is_in_words(columns["status"])
    times = np.where(beyond, np.nan, times)
    return Times(times, status, None, unit, in_words, stated_limits(columns, signs))


def _with_below(
    columns: dict[str, pd.Series], signs: Ints | None, times: Floats
) -> Ints | None:
    """Add the limits that the column `below` marks to those that the texts do."""
    if "below" not in columns:
        return signs
    below = read_below(columns["below"])
    refuse = partial(refuse_rows, columns["below"].index)
    refuse(
        (below != FAILED) & np.isnan(times),
        "below marks a limit, but the value is blank,",
        "Put the limit itself in the column of values.",
    )
    if signs is None:
        return below
    signed = signs != FAILED
    refuse(
        signed & (below != signs) & ~is_blank(columns["below"]),
        "below contradicts the sign or qualifier of the value",
        "The texts say which rows are limits, so leave below out, or correct it.",
    )
    return np.where(signed, signs, below)


def stated_limits(columns: dict[str, pd.Series], signs: Ints | None) -> Bools | None:
    """Mark the rows that a sign, a qualifier or a status such as ND calls a limit."""
    limits = np.zeros(len(columns["endog"]), bool) if signs is None else signs != FAILED
    if "status" in columns:
        limits = limits | is_limit(columns["status"])
    return limits if limits.any() else None


def stated_status(columns: dict[str, pd.Series], signs: Ints | None) -> Ints | None:
    """Join a status column with the signs of limits, where they agree."""
    if "status" not in columns:
        return signs
    status = read_status(columns["status"])
    if signs is None:
        return status
    signed = signs != FAILED
    # A unit below a limit did fail. But a 1 on those rows alone marks them as censored.
    failed = (status == FAILED) & ~is_measured(columns["status"])
    failed &= is_in_words(columns["status"]) or (failed & ~signed).any()
    agrees = (status == signs) | (failed & (signs == LEFT))
    clash = signed & ~agrees & (status != BLANK) & ~is_vague(columns["status"])
    if clash.any():
        raise ValueError(
            f"The status contradicts the sign < or > of the value: it is "
            f"{cells(columns['status'][clash])}. The signs say which rows are "
            "censored, so leave status out, or correct it."
        )
    return np.where(signed, signs, status)


@dataclass(frozen=True, eq=False)
class Rows:
    """The table's rows. A censored row's time is NaN if beyond its end."""

    index: pd.Index
    times: Floats
    groups: Ints
    status: Ints
    counts: Floats | None
    removed: Floats | None
    lower: Floats | None
    in_words: bool
    limits: Bools | None

    @classmethod
    def read(cls, columns: dict[str, pd.Series], given: Times, groups: Ints) -> Rows:
        counts, removed = (
            read_counts(columns[name], name) if name in columns else None
            for name in ("counts", "removed")
        )
        times, status, lower, _, in_words, limits = given
        index = columns["endog"].index
        return cls(
            index, times, groups, status, counts, removed, lower, in_words, limits
        )

    def take(self, rows: Bools) -> Rows:
        if rows.all():
            return self
        columns = {name: x for name, x in vars(self).items() if hasattr(x, "ndim")}
        return replace(self, **{name: x[rows] for name, x in columns.items()})

    @property
    def units(self) -> Floats:
        """The number of units that each row stands for."""
        return np.ones_like(self.times) if self.counts is None else self.counts

    def totals(self, n_groups: int) -> Ints:
        return np.bincount(self.groups, self.counts, n_groups).astype(np.int64)

    def have_limits(self, n_groups: int) -> Bools:
        """Mark the groups in which a row with a time is said to be a limit."""
        if self.limits is None:
            return np.zeros(n_groups, bool)
        return self.take(self.limits & ~np.isnan(self.times)).totals(n_groups) > 0

    def without_missing(
        self, response: str, missing: Missing, undefined: Bools | None
    ) -> Rows:
        """Refuse or drop the rows that lack an entry."""
        failed = self.status == FAILED
        untimed = np.isinf(self.times) | (np.isnan(self.times) & failed)
        if undefined is not None:
            untimed |= undefined
        # Only censored rows may lack a time.
        swapped = RIGHT in self.status and np.isnan(self.times[failed]).all()
        swapped = swapped and not self.in_words
        faults = [
            (
                "The group label is missing",
                self.groups < 0,
                FAILURE_MODES
                if self.only_survivors_lack_labels
                else LABEL_READ_AS_BLANK,
            ),
            ("The status is missing", self.status == BLANK, ""),
            (
                f"{response} is NaN or infinite"
                if self.lower is None
                else "Both ends are blank or infinite",
                untimed,
                REVERSED_STATUS if swapped else "",
            ),
        ]
        for name, values in (("counts", self.counts), ("removed", self.removed)):
            if values is not None:
                faults.append(
                    (f"{name} is blank (write 0 for none)", np.isnan(values), "")
                )
        for fault, rows, hint in faults:
            if missing == "raise" and rows.any():
                raise ValueError(
                    sentences(
                        f"{fault} in {named('row', self.index[rows])}.",
                        hint,
                        "Fill in the right value, or pass missing='drop' to leave such "
                        f"rows out. {COUNT_SURVIVORS}",
                    )
                )
        return self.take(~np.logical_or.reduce([rows for _, rows, _ in faults]))

    def check_positive(self, response: str, labels: list[Label], model: str) -> None:
        at_start = (self.times == 0) & (self.status != RIGHT)
        if self.lower is not None:
            at_start |= (self.lower < 0) & (self.status == INTERVAL)
        faulty = self.take(((self.times < 0) | at_start) & (self.units > 0))
        if len(faulty.times):
            raise ValueError(
                f"A {model}'s lifetimes are positive, but {response} is at or below 0 "
                f"in {faulty.named(labels)}. Give those values untransformed. Write "
                "one that was too small to measure as a limit, as in '<0.5'. Or fit "
                "DoublyCensoredExponential."
            )

    @property
    def only_survivors_lack_labels(self) -> bool:
        unlabelled = self.groups < 0
        return bool(unlabelled.any() and (unlabelled == (self.status == RIGHT)).all())

    def untimed_survivors(self, n_groups: int) -> Ints:
        return self.take((self.status == RIGHT) & np.isnan(self.times)).totals(n_groups)

    def named(self, labels: list[Label]) -> str:
        """Name the groups, each with its own rows."""
        groups, index = self.groups, self.index
        return named(
            "group",
            pd.unique(groups),
            lambda g: f"{quoted(labels[g])} ({named('row', index[groups == g])})",
        )
