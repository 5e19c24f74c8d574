"""From rows to censored samples, refusing schemes that the methods do not cover."""

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from expcensor._types import Bools, Floats, Ints, Label
from expcensor.messages import DataWarning, named, quoted, sentences, warn
from expcensor.samples.doubts import survivors_apart
from expcensor.samples.hints import (
    FAILURE_MODES,
    ID_COLUMN,
    INSPECTIONS,
    REVERSED_ENDS,
    REVERSED_STATUS,
)
from expcensor.samples.life_test import check_spread
from expcensor.samples.reading.rows import SAME_TIME, Rows
from expcensor.samples.reading.status import FAILED, LEFT, RIGHT
from expcensor.samples.reading.stops import within_stops
from expcensor.samples.tally import Tally


class Censoring(NamedTuple):
    """What was said of each group, beside its rows."""

    labels: list[Label]
    n_left: Ints
    n_right: Ints
    stops: Floats
    approximate: bool
    location: float | None


def tally_rows(rows: Rows, censoring: Censoring) -> tuple[Ints, Tally, Tally, Ints]:
    """Return a life test's `n_left`, `failures`, `suspensions` and `n_early`."""
    labels, n_left, n_right, stops, approximate, location = censoring
    rows = within_stops(_with_removals_as_rows(rows, labels), labels, stops)
    if rows.counts is not None:
        rows = rows.take(rows.counts > 0)
    _check_inspections(rows, labels)
    failed = rows.take(rows.status == FAILED)
    if location is None:
        _check_two_failures(rows, failed.totals(len(labels)), labels)
    else:
        _check_location(rows, labels, location)
    failures = Tally.of(failed.groups, failed.times, failed.counts)
    first, last = failures.ends(len(labels))
    left, right = (
        _without_rounding_noise(rows, status, failures, first, last)
        for status in (LEFT, RIGHT)
    )
    n_left = n_left + left.totals(len(labels))
    _check_left_rows(left, right, labels, failures, n_left)

    # Units without a time run to the stop, or else to the group's last recorded time.
    np.fmax.at(last, right.groups, right.times)
    last = np.where(np.isfinite(stops), stops, last)
    survivors = n_right + right.totals(len(labels))
    _check_groups_without_failures(np.isnan(first), labels, n_left, survivors, last)
    right = replace(right, times=np.fmin(right.times, last[right.groups]))
    early = (right.times < first[right.groups]) & (location is None)
    kept = right.take(~early)
    suspensions = Tally.of(
        np.append(kept.groups, range(len(labels))),
        np.append(kept.times, last),
        np.append(kept.units, n_right.astype(float)),
    )
    check_spread(labels, failures, suspensions, location, lambda: _reversed_hint(rows))
    _check_type_ii(rows, right, labels, failures, approximate)
    return n_left, failures, suspensions, right.take(early).totals(len(labels))


def _with_removals_as_rows(rows: Rows, labels: list[Label]) -> Rows:
    if rows.removed is None:
        return rows
    withdrawing = np.flatnonzero(rows.removed)
    misplaced = rows.take((rows.removed > 0) & (rows.status != FAILED))
    if len(misplaced.times):
        raise ValueError(
            "removed counts the units withdrawn at a failure, but is not 0 on censored "
            f"rows of {misplaced.named(labels)}. Use counts= for those units."
        )
    both = np.append(range(len(rows.times)), withdrawing)
    return Rows(
        rows.index[both],
        rows.times[both],
        rows.groups[both],
        np.append(rows.status, np.full(len(withdrawing), RIGHT)),
        np.append(rows.units, rows.removed[withdrawing]),
        None,
        rows.in_words,
    )


def _check_inspections(rows: Rows, labels: list[Label]) -> None:
    """Refuse units found failed at several times, or where none was seen to fail."""
    left = rows.take((rows.status == LEFT) & ~np.isnan(rows.times))
    if len(left.times) == 0:
        return
    times = pd.Series(left.times).groupby(left.groups)
    spread = times.transform("max") - times.transform("min")
    unseen = rows.take(rows.status == FAILED).totals(len(labels)) == 0
    found = left.take(
        (spread > SAME_TIME * abs(left.times)).to_numpy() | unseen[left.groups]
    )
    if len(found.times):
        raise ValueError(
            f"The left-censored rows of {found.named(labels)} look like inspection "
            f"data or detection limits. {INSPECTIONS}"
        )


def _check_two_failures(rows: Rows, totals: Ints, labels: list[Label]) -> None:
    few = np.flatnonzero(totals < 2)
    if len(few) == 0:
        return
    modes = survivors_apart(rows, len(labels)).any()
    raise ValueError(
        sentences(
            "There are fewer than two observed failures in "
            f"{named('group', [labels[i] for i in few])}, too few to estimate a "
            "location and a scale. With location=0, one failure is enough, and so is "
            "none.",
            FAILURE_MODES if modes else "",
            ID_COLUMN if 2 * len(few) > len(labels) > 4 else "",
            _reversed_hint(rows),
        )
    )


def _check_groups_without_failures(
    unfailed: Bools, labels: list[Label], n_left: Ints, survivors: Ints, ends: Floats
) -> None:
    faults = {
        "Units failed unseen in {}, but none was seen to fail, and no method here "
        "covers that. Check n_left and the status.": n_left > 0,
        "There are no values in {}. If its units all survived, count them with "
        "n_right=, and pass the time at which the test ended as stop=.": survivors == 0,
        "No unit failed in {}, and none has a time. Pass the time at which the test "
        "ended as stop=.": np.isnan(ends),
    }
    for message, faulty in faults.items():
        if groups := list(compress(labels, unfailed & faulty)):
            raise ValueError(message.format(named("group", groups)))


def _check_location(rows: Rows, labels: list[Label], location: float) -> None:
    below = rows.take(rows.times < location)
    if len(below.times):
        raise ValueError(
            f"No lifetime can lie below location={quoted(location)}, but some do, down "
            f"to {quoted(below.times.min())}, in {below.named(labels)}. Correct them, "
            "lower the location, or leave it out to have it estimated."
        )


def _without_rounding_noise(
    rows: Rows, status: int, failures: Tally, first: Floats, last: Floats
) -> Rows:
    """Return the rows of a `status`, moved to failures that they miss by rounding."""
    rows = rows.take(rows.status == status)
    first, last = first[rows.groups], last[rows.groups]
    times = np.where(np.isnan(rows.times), first, rows.times)
    noise = SAME_TIME * np.minimum(abs(times), last - first) + 4 * abs(
        np.spacing(times)
    )
    # Of several such failures, take the one nearest the censored end.
    near = first
    if status == RIGHT:
        near = failures.latest_times(rows.groups, np.nan_to_num(times + noise))
    return replace(
        rows, times=np.where(abs(near - rows.times) <= noise, near, rows.times)
    )


def _nearest_failure(faulty: Rows, failures: Tally) -> str:
    """Show the first faulty row's time beside the failure that it should share."""
    time, (failed, _) = faulty.times[0], failures.of_group(faulty.groups[0])
    if len(failed) == 0:
        return ""
    nearest = failed[np.abs(failed - time).argmin()]
    return f"One is at {quoted(time)}, and the nearest failure at {quoted(nearest)}."


def _check_left_rows(
    left: Rows, right: Rows, labels: list[Label], failures: Tally, n_left: Ints
) -> None:
    first, last = failures.ends(len(labels))
    misplaced = left.take(abs(left.times - first[left.groups]) > 0)
    if len(misplaced.times):
        swapped = (misplaced.times >= last[misplaced.groups]).all()
        raise ValueError(
            sentences(
                "Left-censored rows must carry the group's first observed failure "
                f"time, or a blank, and do not in {misplaced.named(labels)}.",
                _nearest_failure(misplaced, failures),
                "A detection limit or inspection time is not Type-II censoring.",
                REVERSED_ENDS if swapped else INSPECTIONS,
            )
        )
    early = right.take((right.times < first[right.groups]) & (n_left[right.groups] > 0))
    if len(early.times):
        raise ValueError(
            "Units were suspended among the unseen early failures in "
            f"{early.named(labels)}, and no method here covers that. Check those rows' "
            "times and status."
        )


def _check_type_ii(
    rows: Rows, right: Rows, labels: list[Label], failures: Tally, approximate: bool
) -> None:
    off = right.take(~failures.has(right.groups, right.times))
    if len(off.times) == 0:
        return
    hint = _reversed_hint(rows)
    if not approximate:
        raise ValueError(
            sentences(
                "The censoring is not Type-II: units were suspended at times other "
                f"than failures in {off.named(labels)}, as in a test stopped by the "
                "clock.",
                _nearest_failure(off, failures),
                "Pass the time at which the test ended as stop=, or approximate=True, "
                "to use an approximation.",
                hint,
            )
        )
    if hint:
        warn(hint, DataWarning)


def _reversed_hint(rows: Rows) -> str:
    """Hint where the failures stand just where suspensions would."""
    if rows.in_words:
        return ""
    table = pd.DataFrame({"group": rows.groups, "time": rows.times})
    failures, suspensions = table[rows.status == FAILED], table[rows.status == RIGHT]
    exits = suspensions.drop_duplicates().groupby("group")["time"].agg(["max", "size"])
    failures = failures[failures["group"].isin(exits.index[exits["size"] > 1])]
    late = failures["time"] >= failures["group"].map(exits["max"])
    tied = pd.MultiIndex.from_frame(failures).isin(
        pd.MultiIndex.from_frame(suspensions)
    )
    misplaced = len(failures) > 0 and (late | tied).all()
    return REVERSED_STATUS if misplaced else ""
