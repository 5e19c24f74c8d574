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
    REVERSED_ENDS,
    REVERSED_STATUS,
)
from expcensor.samples.life_test import check_spread
from expcensor.samples.reading.rows import SAME_TIME, Rows
from expcensor.samples.reading.status import FAILED, INTERVAL, LEFT, RIGHT
from expcensor.samples.reading.stops import within_stops
from expcensor.samples.tally import Spans, Tally

_LIMITS_ARE_NO_SURVIVORS = (
    "But if those rows are values below a detection limit, mark them with below= in "
    "place of status=."
)


class Censoring(NamedTuple):
    """What was said of each group, beside its rows."""

    labels: list[Label]
    n_left: Ints
    n_right: Ints
    stops: Floats
    approximate: bool
    location: float | None


class Units(NamedTuple):
    """The fields of a life test that count its units."""

    n_left: Ints
    failures: Tally
    suspensions: Tally
    n_early: Ints
    spans: Spans | None
    early: Tally
    upper_limits: Bools | None


def tally_rows(rows: Rows, censoring: Censoring) -> Units:
    labels, n_left, n_right, stops, approximate, location = censoring
    rows = within_stops(_with_removals_as_rows(rows, labels), labels, stops)
    if rows.counts is not None:
        rows = rows.take(rows.counts > 0)
    failed = rows.take(rows.status == FAILED)
    failures = Tally.of(failed.groups, failed.times, failed.counts)
    first, last = failures.ends(len(labels))
    left, right = (
        _without_rounding_noise(rows, status, failures, first, last)
        for status in (LEFT, RIGHT)
    )
    between = rows.take(rows.status == INTERVAL)
    limited = _has_limits(left, right, between, first)
    takes_limits = location is not None and location >= 0
    if takes_limits:
        # A limit stays one where a value happens to equal it, unless other unseen
        # units, which have no time, need that value to stand for theirs.
        untimed = n_left + left.take(np.isnan(left.times)).totals(len(labels))
        limited |= left.have_limits(len(labels)) & (untimed == 0)
    spans = _spans(left.take(limited[left.groups]), between, censoring, failures)
    if location is None:
        _check_two_failures(rows, failed.totals(len(labels)), labels)
    else:
        _check_location(rows, labels, location)
    n_left = n_left + left.totals(len(labels)) * ~limited
    _check_unseen(right, labels, first, n_left, limited)
    if spans is not None:
        np.fmax.at(last, spans.groups, spans.upper)

    # Units without a time run to the stop, or else to the group's last recorded time.
    np.fmax.at(last, right.groups, right.times)
    last = np.where(np.isfinite(stops), stops, last)
    survivors = n_right + right.totals(len(labels))
    _check_groups_without_failures(
        np.isnan(first) & ~limited, labels, n_left, survivors, last
    )
    right = replace(right, times=np.fmin(right.times, last[right.groups]))
    early = (right.times < first[right.groups]) & (location is None)
    kept = right.take(~early)
    suspensions = Tally.of(
        np.append(kept.groups, range(len(labels))),
        np.append(kept.times, last),
        np.append(kept.units, n_right.astype(float)),
    )
    if spans is None:
        check_spread(
            labels, failures, suspensions, location, lambda: _reversed_hint(rows)
        )
    _check_type_ii(rows, right, labels, failures, approximate)
    gone = right.take(early)
    before = Tally.of(gone.groups, gone.times, gone.units)
    upper_limits = right.have_limits(len(labels)) & takes_limits
    return Units(
        n_left,
        failures,
        suspensions,
        before.totals(len(labels)),
        spans,
        before,
        upper_limits if upper_limits.any() else None,
    )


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
        None,
        rows.in_words,
        None if rows.limits is None else rows.limits[both],
    )


def _has_limits(left: Rows, right: Rows, between: Rows, first: Floats) -> Bools:
    """Mark the groups whose unseen failures are not Type-II, before the first seen."""
    k, timed = len(first), left.take(~np.isnan(left.times))
    elsewhere = timed.take(timed.times != first[timed.groups]).totals(k) > 0
    early = right.take(right.times < first[right.groups]).totals(k) > 0
    return elsewhere | (between.totals(k) > 0) | (early & (timed.totals(k) > 0))


def _spans(
    left: Rows, between: Rows, censoring: Censoring, failures: Tally
) -> Spans | None:
    """Gather the units below limits and between inspections, if they can be fitted."""
    labels, location = censoring.labels, censoring.location
    if len(left.times) + len(between.times) == 0:
        return None
    if np.isnan(left.times).any():
        raise ValueError(
            "A left-censored row with no time cannot stand beside limits or "
            f"inspections, as in {left.take(np.isnan(left.times)).named(labels)}. Give "
            "it the time or limit that it fell below."
        )
    some = between if len(between.times) else left
    last = failures.ends(len(labels))[1][some.groups]
    swapped = REVERSED_ENDS if (some.times == last).all() else ""
    fix = "location=0, or a Weibull or a lognormal" if location is None else ""
    if not censoring.approximate:
        raise ValueError(
            sentences(
                "Left-censored rows are Type-II only at their group's first observed "
                f"failure, and these are not: {left.named(labels)}.",
                _nearest_failure(left, failures),
                "If their times are detection limits or inspections, pass "
                f"approximate=True{fix and ', with ' + fix}.",
                swapped,
            )
        )
    if location is None or location < 0:
        raise ValueError(
            sentences(
                f"Values in {some.named(labels)} are known only from inspections or "
                "detection limits. An estimated or a negative location does not cover "
                "such data. Fit with location=0, or a Weibull or a lognormal.",
                swapped,
            )
        )
    at_start = [x.take(x.times == location) for x in (left, between)]
    if faulty := next((x for x in at_start if len(x.times)), None):
        raise ValueError(
            f"No unit can fail by location={quoted(location)}, but some do, in "
            f"{faulty.named(labels)}. Correct them, or lower the location."
        )
    starts = np.empty(0) if between.lower is None else between.lower
    # To be seen working before lives start says nothing.
    starts = np.where(starts > location, starts, -np.inf)
    return Spans.of(
        np.append(left.groups, between.groups),
        np.append(np.full(len(left.times), -np.inf), starts),
        np.append(left.times, between.times),
        np.append(left.units, between.units),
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
        "Units failed unseen in {}, but none was seen to fail. Give the time or limit "
        "that they fell below, as in '<0.5'.": n_left > 0,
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


def _check_unseen(
    right: Rows, labels: list[Label], first: Floats, n_left: Ints, limited: Bools
) -> None:
    """Refuse unseen failures with no time, where the first seen cannot stand for it."""
    early = right.take(right.times < first[right.groups]).totals(len(labels)) > 0
    if groups := list(compress(labels, (n_left > 0) & (limited | early))):
        raise ValueError(
            f"In {named('group', groups)}, suspensions, limits or inspections lie "
            "among the unseen early failures, which have no time. Give each of those a "
            "row with the time that it failed by, and pass approximate=True."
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
                "" if rows.in_words else _LIMITS_ARE_NO_SURVIVORS,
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
