"""From rows to censored samples, refusing schemes that the methods do not cover."""

from dataclasses import replace

import numpy as np
import pandas as pd

from expcensor._types import Bools, Ints, Label
from expcensor.samples.hints import ID_COLUMN, REVERSED_STATUS
from expcensor.samples.messages import DataWarning, named, quoted, sentences, warn
from expcensor.samples.rows import Rows
from expcensor.samples.sample import Sample, Tally, check_spread
from expcensor.samples.status import FAILED, LEFT, RIGHT

# Times this close, as a share of their size and spread, differ by rounding alone.
_SAME_TIME = 1e-9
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
    rows = _without_rounding_noise(rows, failures, left_rows, right_rows)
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
    _check_type_ii(rows, labels, failures, np.concatenate(off_failures), approximate)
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
        id_hint = ID_COLUMN if 2 * len(few) > len(labels) > 4 else ""
        raise ValueError(
            sentences(
                "There are fewer than two observed failures in "
                f"{named('group', [labels[i] for i in few])}, too few to estimate a "
                "scale. Leave such a group out by filtering its rows first, as in "
                "data[~data[group].isin(labels)].",
                id_hint,
                _reversed_hint(rows),
            )
        )
    failures = [
        Tally.of(rows.times[own], None if rows.counts is None else rows.counts[own])
        for own in _rows_by_group(rows, FAILED, len(labels))
    ]
    check_spread(labels, failures, lambda: _reversed_hint(rows))
    return failures


def _without_rounding_noise(
    rows: Rows, failures: list[Tally], left_rows: list[Ints], right_rows: list[Ints]
) -> Rows:
    """Move each censored row to the failure that it misses by rounding alone."""
    times = rows.times.copy()
    for (failed, _), left, right in zip(failures, left_rows, right_rows, strict=True):
        for own, side in ((left, -1), (right, 1)):
            if len(own):
                size = np.nan_to_num(np.abs(times[own]))
                noise = _SAME_TIME * size.clip(max=np.ptp(failed)) + 4 * np.spacing(
                    size
                )
                # Of several such failures, take the one nearest the censored end.
                reach = np.searchsorted(failed, times[own] + side * noise) - (side > 0)
                found = failed.take(reach, mode="clip")
                times[own] = np.where(
                    abs(found - times[own]) <= noise, found, times[own]
                )
    return replace(rows, times=times)


def _nearest_failure(rows: Rows, faulty: Bools | Ints, failures: list[Tally]) -> str:
    """Show the first faulty row's time beside the failure that it should share."""
    time, failed = rows.times[faulty][0], failures[rows.groups[faulty][0]].times
    nearest = failed[np.abs(failed - time).argmin()]
    return f"One is at {quoted(time)}, and the nearest failure at {quoted(nearest)}."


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
            sentences(
                "Left-censored rows must carry the group's first observed failure "
                f"time, or a blank, and do not in {rows.named(misplaced, labels)}. A "
                "detection limit or inspection time is not Type-II censoring, and no "
                "method here covers it.",
                _nearest_failure(rows, misplaced, failures),
                "Left and right look reversed: 'left' means failed earlier."
                if swapped
                else "",
            )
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
    rows: Rows,
    labels: list[Label],
    failures: list[Tally],
    off_failures: Ints,
    approximate: bool,
) -> None:
    if len(off_failures) == 0:
        return
    hint = _reversed_hint(rows)
    if not approximate:
        raise ValueError(
            sentences(
                "The censoring is not Type-II: units were suspended at times other "
                f"than failures in {rows.named(off_failures, labels)}, as in a test "
                "stopped by the clock.",
                _nearest_failure(rows, off_failures, failures),
                "No exact method covers that; pass approximate=True to use an "
                "approximation.",
                hint,
            )
        )
    if hint:
        warn(hint, DataWarning)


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
    misplaced = len(failures) > 0 and (late | tied).all()
    return REVERSED_STATUS if none_failed or misplaced else ""
