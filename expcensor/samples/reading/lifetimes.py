"""The one path from users' columns to a validated life test."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from expcensor._types import Bools, Ints, Label, Missing, PerGroup
from expcensor.checks import check_choice, check_flag
from expcensor.messages import DataWarning, label_text, sentences, warn_each
from expcensor.samples.doubts import (
    column_doubts,
    exact_at_inspections,
    group_doubts,
    total_row_doubts,
    totals_doubts,
)
from expcensor.samples.hints import LABEL_READ_AS_BLANK, shift_hint
from expcensor.samples.labels import (
    category_order,
    find_groups,
    order_of_appearance,
    read_groups,
)
from expcensor.samples.life_test import LifeTest
from expcensor.samples.reading.cells import (
    read_time,
    read_unseen,
)
from expcensor.samples.reading.censoring import Censoring, tally_rows
from expcensor.samples.reading.intervals import read_ends, response_name
from expcensor.samples.reading.rows import Rows, Times, read_times
from expcensor.samples.reading.stops import (
    check_after_start,
    has_durations,
    read_stops,
    run_out_doubts,
    stop_doubts,
)
from expcensor.samples.reading.tables import aligned, wholly_empty
from expcensor.samples.reading.texts import split_limits
from expcensor.samples.unused_columns import Layout, Reading, unused_column_doubts

ROW_OPTIONS = ("status", "below", "counts", "removed")


@dataclass(frozen=True, eq=False)
class Columns:
    """What a caller gave with one value a row."""

    endog: Any
    groups: list[Any]
    status: Any = None
    below: Any = None
    counts: Any = None
    removed: Any = None
    upper: Any = None
    """The upper ends, where rows have two. `endog` then holds the lower ones."""
    signs: Ints | None = None
    """Each row's sign of a limit, which a formula took off to transform the number."""
    undefined: Bools | None = None
    """Rows whose time a formula turned into NaN or infinity."""
    transformed: bool = False
    """Whether a formula worked out the response."""
    source: pd.DataFrame | None = None
    """The table that the columns came from, if any."""
    every_label: Sequence[Label] = ()
    """All the groups, where some have no row."""


@dataclass(frozen=True)
class Options:
    """What a caller said of the test as a whole."""

    n_left: PerGroup = 0
    n_right: PerGroup = 0
    missing: Missing = "raise"
    approximate: bool = False
    unit: str | None = None
    stop: Any = None


class Reads(NamedTuple):
    """What a model asks of its data."""

    positive_for: str = ""
    """The model's name in a refusal, if its values must be above 0."""
    any_censoring: bool = False
    """Whether censoring other than Type-II is read without the caller's consent."""


def read_life_test(
    given: Columns, options: Options, reads: Reads, location: Any
) -> LifeTest:
    check_choice("missing", options.missing, Missing)
    check_flag("approximate", options.approximate)
    columns, source, undefined, signs = _filled_columns(given)
    values, stop = columns["endog"], options.stop
    factors = [x for key, x in columns.items() if key.startswith("groups")]
    title = (
        response_name(values, columns["upper"]) if "upper" in columns else values.name
    )
    name = "endog" if title is None else label_text(title)
    if len(values) == 0:
        columns["endog"] = _no_values(
            values, stop, bool(factors and not given.every_label)
        )
    with _explained(given.source) as doubts:
        if "upper" in columns:
            found = read_ends(columns, options.unit)
        else:
            found = read_times(columns, name, options.unit, signs)
        times, unit = found.times, found.unit
        if location is not None:
            location = read_time(location, "location", unit)
        approximate = options.approximate or found.limits is not None
        approximate = approximate or "upper" in columns or "below" in columns
        codes, labels = _groups(factors, len(times), given.every_label)
        rows = Rows.read(columns, found, codes)
        doubts += _doubts(columns, factors, source, found, rows, labels)
        rows = rows.without_missing(name, options.missing, undefined)
        if not labels:
            raise ValueError(
                "Every group label is missing. Choose another grouping column. "
                + LABEL_READ_AS_BLANK
            )
        if reads.positive_for:
            rows.check_positive(name, labels, reads.positive_for)
        censoring = Censoring(
            labels,
            read_unseen(options.n_left, labels, "n_left"),
            read_unseen(options.n_right, labels, "n_right"),
            read_stops(stop, labels, unit),
            approximate or stop is not None or reads.any_censoring,
            location,
        )
        if location is not None:
            check_after_start(censoring.stops, labels, location)
        units = tally_rows(rows, censoring)
    untimed = rows.untimed_survivors(len(labels))
    response = "lifetime" if title is None else name
    life_test = LifeTest(
        tuple(labels),
        **units._asdict(),
        response=f"{response} ({unit})" if unit else response,
        factors=tuple("group" if f.name is None else f.name for f in factors),
        n_dropped=len(times) - len(rows.times),
        unit=unit,
        location=location,
        n_untimed=int(untimed[np.isinf(censoring.stops)].sum()),
        orders=tuple(map(category_order, factors)),
        transformed=given.transformed,
        appearance=order_of_appearance(factors, codes),
        stops=None if stop is None else censoring.stops,
    )
    untimed += censoring.n_right
    doubts += stop_doubts(life_test, censoring.stops, untimed, approximate)
    if "status" not in columns and np.isfinite(censoring.stops).any():
        doubts += run_out_doubts(life_test, censoring.stops)
    warn_each(doubts, DataWarning)
    return life_test


def _doubts(
    columns: dict[str, pd.Series],
    factors: list[pd.Series],
    source: pd.DataFrame | None,
    found: Times,
    rows: Rows,
    labels: list[Label],
) -> Iterator[str]:
    """Yield a message, with its fix, for each sign that the table is misread."""
    yield from column_doubts(columns, factors, source, found)
    yield from group_doubts(rows, labels, columns)
    # Each of these says all that the next would.
    explained = list(totals_doubts(rows, len(labels), columns, source))
    if source is not None and not explained:
        layout: Layout = "intervals" if "upper" in columns else "lifetimes"
        reading = Reading(layout, columns, rows.times, rows.groups, rows.status)
        explained = list(unused_column_doubts(source, reading))
    if "status" not in columns and not explained:
        explained = list(exact_at_inspections(found))
    yield from explained
    others = [] if source is None else [values for _, values in source.items()]
    yield from total_row_doubts(rows.index, [*factors, *others])


@contextmanager
def _explained(source: pd.DataFrame | None) -> Iterator[list[str]]:
    """Gather doubts, and add them to any refusal, whose real cause they may be."""
    doubts: list[str] = []
    try:
        yield doubts
    except ValueError as error:
        shifted = "" if source is None else shift_hint(source)
        unsaid = (doubt for doubt in doubts if doubt not in str(error))
        error.args = (sentences(str(error), shifted, *unsaid),)
        raise


def _filled_columns(
    given: Columns,
) -> tuple[dict[str, pd.Series], pd.DataFrame | None, Bools | None, Ints | None]:
    """Return the columns, `source`, `undefined` and `signs`, less the empty rows."""
    named = {"endog": given.endog}
    named |= {f"groups[{i}]" if i else "groups": x for i, x in enumerate(given.groups)}
    optional = {name: getattr(given, name) for name in (*ROW_OPTIONS, "upper")}
    columns = aligned(
        named | {name: x for name, x in optional.items() if x is not None}
    )
    undefined, signs = given.undefined, given.signs
    if signs is None and given.upper is None:
        columns["endog"], signs = split_limits(columns["endog"])
    filled = ~_empty_rows(columns, given.source)
    if filled.all():
        return columns, given.source, undefined, signs
    return (
        {name: values[filled] for name, values in columns.items()},
        None if given.source is None else given.source[filled],
        None if undefined is None else undefined[filled],
        None if signs is None else signs[filled],
    )


def _groups(
    factors: list[pd.Series], n_rows: int, every_label: Sequence[Label]
) -> tuple[Ints, list[Label]]:
    codes, labels = read_groups(factors, n_rows)
    if not every_label:
        return codes, labels
    return find_groups(labels, every_label, "samples")[codes], list(every_label)


def _no_values(values: pd.Series, stop: Any, has_groups: bool) -> pd.Series:
    """Accept a test with no failure to list, whose stop then sets the kind of time."""
    if stop is None or has_groups:
        raise ValueError(
            "There are no values to fit. Check how the data were filtered. If no unit "
            "failed, count the units with n_right=, and pass stop=."
        )
    return values.astype("timedelta64[ns]" if has_durations(stop) else float)


def _empty_rows(columns: dict[str, pd.Series], source: pd.DataFrame | None) -> Bools:
    # Like a lone column's blank, a lone interval's is a missing value.
    lone = len({"endog", "upper"} & set(columns))
    if len(columns) == lone and (source is None or source.shape[1] <= lone):
        return np.zeros(len(columns["endog"]), bool)
    whole = list(columns.values())
    if source is not None:
        whole += [values for _, values in source.items()]
    return wholly_empty(whole)
