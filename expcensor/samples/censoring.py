"""From rows to censored samples, refusing schemes that the methods do not cover."""

import numpy as np
import pandas as pd

from expcensor._types import Ints, Label
from expcensor.samples.labels import ID_HINT
from expcensor.samples.messages import DataWarning, named, warn
from expcensor.samples.rows import Rows
from expcensor.samples.sample import Sample, Tally, check_spread
from expcensor.samples.status import FAILED, LEFT, REVERSED_HINT, RIGHT

_NO_UNITS = Tally(np.empty(0), np.empty(0, int))


def build_samples(
    rows: Rows,
    labels: list[Label],
    n_left: list[int],
    n_right: list[int],
    approximate: bool,
) -> list[Sample]:
    rows = _with_removals_as_rows(rows, labels)
    if rows.counts is not None:
        rows = rows.take(rows.counts > 0)
    failures = _failures(rows, labels)
    left_rows = _rows_by_group(rows, LEFT, len(labels))
    right_rows = _rows_by_group(rows, RIGHT, len(labels))
    unseen = [
        n + int(rows.units(own).sum()) for n, own in zip(n_left, left_rows, strict=True)
    ]
    _check_left_rows(rows, labels, failures, unseen)
    samples, off_failures = [], [np.empty(0, int)]
    for failed, own, left, right in zip(
        failures, right_rows, unseen, n_right, strict=True
    ):
        if len(own) == 0 and right == 0:
            samples.append(Sample(left, failed, _NO_UNITS))
            continue
        times = np.append(rows.times[own], np.nan)
        units = np.append(rows.units(own), right)
        # Units without a time lie beyond the group's last recorded one.
        times[np.isnan(times)] = np.nanmax(np.append(times, failed.times[-1]))
        off_failures.append(own[~failed.has(times[:-1])])
        early = times < failed.times[0]
        suspensions = Tally.of(times[~early], units[~early])
        samples.append(Sample(left, failed, suspensions, int(units[early].sum())))
    _check_type_ii(rows, labels, np.concatenate(off_failures), approximate)
    return samples


def _with_removals_as_rows(rows: Rows, labels: list[Label]) -> Rows:
    if rows.removed is None:
        return rows
    withdrawing = np.flatnonzero(rows.removed)
    misplaced = withdrawing[rows.status[withdrawing] != FAILED]
    if len(misplaced):
        raise ValueError(
            "removed counts the units withdrawn at a failure, but is not 0 on censored "
            f"rows of {rows.named(misplaced, labels)}. Use counts= for those units."
        )
    original = np.arange(len(rows.times))
    both = np.append(original, withdrawing)
    return Rows(
        rows.index[both],
        rows.times[both],
        rows.groups[both],
        np.append(rows.status, np.full(len(withdrawing), RIGHT)),
        np.append(rows.units(original), rows.removed[withdrawing]),
        None,
    )


def _rows_by_group(rows: Rows, status: int, n_groups: int) -> list[Ints]:
    chosen = np.flatnonzero(rows.status == status)
    # NumPy sorts 16-bit and smaller integers in linear time.
    groups = rows.groups[chosen].astype(np.min_scalar_type(n_groups))
    ends = np.bincount(groups, minlength=n_groups).cumsum()
    return np.split(chosen[np.argsort(groups, kind="stable")], ends[:-1])


def _failures(rows: Rows, labels: list[Label]) -> list[Tally]:
    failed = rows.status == FAILED
    units = None if rows.counts is None else rows.counts[failed]
    few = np.flatnonzero(np.bincount(rows.groups[failed], units, len(labels)) < 2)
    if len(few):
        id_hint = f" {ID_HINT}" if 2 * len(few) > len(labels) > 4 else ""
        raise ValueError(
            "There are fewer than two observed failures in "
            f"{named('group', [labels[i] for i in few])}, too few to estimate a scale. "
            "Leave such a group out by filtering its rows first, as in "
            f"data[~data[group].isin(labels)].{id_hint}{_reversed_hint(rows)}"
        )
    failures = [
        Tally.of(rows.times[own], None if rows.counts is None else rows.counts[own])
        for own in _rows_by_group(rows, FAILED, len(labels))
    ]
    check_spread(labels, failures, lambda: _reversed_hint(rows))
    return failures


def _check_left_rows(
    rows: Rows, labels: list[Label], failures: list[Tally], unseen: list[int]
) -> None:
    if not any(unseen):
        return
    first, last = np.array([tally.times[[0, -1]] for tally in failures]).T
    left = (rows.status == LEFT) & ~np.isnan(rows.times)
    misplaced = left & (rows.times != first[rows.groups])
    if misplaced.any():
        swapped = (rows.times >= last[rows.groups])[misplaced].all()
        raise ValueError(
            "Left-censored rows must carry the group's first observed failure time, or "
            f"a blank, and do not in {rows.named(misplaced, labels)}. A detection "
            "limit or inspection time is not Type-II censoring, and no method here "
            "covers it."
            + " Left and right look reversed: 'left' means failed earlier."
            * bool(swapped)
        )
    early = (rows.status == RIGHT) & (rows.times < first[rows.groups])
    early &= np.array(unseen)[rows.groups] > 0
    if early.any():
        raise ValueError(
            "Units were suspended among the unseen early failures in "
            f"{rows.named(early, labels)}, and no method here covers that. Check "
            "those rows' times and status."
        )


def _check_type_ii(
    rows: Rows, labels: list[Label], off_failures: Ints, approximate: bool
) -> None:
    if len(off_failures) == 0:
        return
    hint = _reversed_hint(rows)
    if not approximate:
        raise ValueError(
            "The censoring is not Type-II: units were suspended at times other than "
            f"failures in {rows.named(off_failures, labels)}, as in a test stopped by "
            "the clock. No exact method covers that; pass approximate=True to use an "
            f"approximation.{hint}"
        )
    if hint:
        warn(hint.strip(), DataWarning)


def _reversed_hint(rows: Rows) -> str:
    """Hint where the failures stand just where suspensions would."""
    table = pd.DataFrame({"group": rows.groups, "time": rows.times})
    failures, suspensions = table[rows.status == FAILED], table[rows.status == RIGHT]
    exits = suspensions.drop_duplicates().groupby("group")["time"].agg(["max", "size"])
    failures = failures[failures["group"].isin(exits.index[exits["size"] > 1])]
    late = failures["time"] >= failures["group"].map(exits["max"])
    tied = pd.MultiIndex.from_frame(failures).isin(
        pd.MultiIndex.from_frame(suspensions)
    )
    none_failed = len(suspensions) > 0 and FAILED not in rows.status
    return REVERSED_HINT * bool(none_failed or (len(failures) and (late | tied).all()))
