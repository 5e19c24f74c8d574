"""The one path from users' columns to a validated life test."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from expcensor._types import Bools, Label, Missing, PerGroup
from expcensor.checks import check_choice, check_flag
from expcensor.messages import DataWarning, label_text, sentences, warn_each
from expcensor.samples.censoring import tally_rows
from expcensor.samples.columns import aligned, wholly_empty
from expcensor.samples.counts import read_unseen
from expcensor.samples.doubts import table_doubts
from expcensor.samples.durations import read_lifetimes, read_time
from expcensor.samples.group_doubts import group_doubts
from expcensor.samples.hints import LABEL_READ_AS_BLANK, shift_hint
from expcensor.samples.labels import (
    category_order,
    find_groups,
    order_of_appearance,
    read_groups,
)
from expcensor.samples.life_data import LifeTest
from expcensor.samples.rows import Rows
from expcensor.samples.stops import (
    check_after_start,
    has_durations,
    read_stops,
    stop_doubts,
)


def read_life_test(
    endog: Any,
    groups: list[Any],
    undefined: Bools | None = None,
    transformed: bool = False,
    *,
    source: pd.DataFrame | None = None,
    every_label: Sequence[Label] = (),
    n_left: PerGroup = 0,
    n_right: PerGroup = 0,
    status: Any = None,
    counts: Any = None,
    removed: Any = None,
    missing: Missing = "raise",
    approximate: bool = False,
    unit: str | None = None,
    stop: Any = None,
    location: Any = None,
    positive: bool = False,
) -> LifeTest:
    """Validate the columns.

    `source` is the frame that they came from, if any. `every_label` lists the groups,
    where some have no row. `positive` refuses a failure at or below 0.
    """
    check_choice("missing", missing, Missing)
    check_flag("approximate", approximate)
    grouping = {f"groups[{i}]" if i else "groups": g for i, g in enumerate(groups)}
    optional = {"status": status, "counts": counts, "removed": removed}
    given = {name: values for name, values in optional.items() if values is not None}
    columns = aligned({"endog": endog} | grouping | given)
    filled = ~_empty_rows(columns, source)
    if not filled.all():
        columns = {name: values[filled] for name, values in columns.items()}
        undefined = None if undefined is None else undefined[filled]

    values, factors = columns["endog"], [columns[name] for name in grouping]
    name = "endog" if values.name is None else label_text(values.name)
    if len(values) == 0:
        values = _no_values(values, stop, has_groups=bool(factors and not every_label))
    doubts = []
    try:
        times, unit = read_lifetimes(values, name, unit)
        if location is not None:
            location = read_time(location, "location", unit)
        doubts = list(table_doubts(columns, factors, source, times))
        codes, labels = read_groups(factors, len(times))
        if every_label:
            codes = find_groups(labels, every_label, "samples")[codes]
            labels = list(every_label)
        rows = Rows.read(columns, times, codes)
        doubts += group_doubts(rows, labels, columns, source)
        rows = rows.without_missing(name, missing, undefined)
        if not labels:
            raise ValueError(
                "Every group label is missing. Choose another grouping column. "
                + LABEL_READ_AS_BLANK
            )
        if positive:
            rows.check_positive(name, labels)
        unseen = (
            read_unseen(n_left, labels, "n_left"),
            read_unseen(n_right, labels, "n_right"),
        )
        stops = read_stops(stop, labels, unit)
        if location is not None:
            check_after_start(stops, labels, location)
        accepted = approximate or stop is not None
        units = tally_rows(rows, labels, *unseen, stops, accepted, location)
    except ValueError as error:
        # What looked doubtful may be the real cause.
        shifted = "" if source is None else shift_hint(source)
        unsaid = (doubt for doubt in doubts if doubt not in str(error))
        error.args = (sentences(str(error), shifted, *unsaid),)
        raise
    untimed = rows.untimed_survivors(len(labels))
    response = "lifetime" if values.name is None else name
    life_test = LifeTest(
        tuple(labels),
        *units,
        response=f"{response} ({unit})" if unit else response,
        factors=tuple("group" if f.name is None else f.name for f in factors),
        n_dropped=len(times) - len(rows.times),
        unit=unit,
        location=location,
        n_untimed=int(untimed[np.isinf(stops)].sum()),
        orders=tuple(map(category_order, factors)),
        transformed=transformed,
        appearance=order_of_appearance(factors, codes),
        stops=None if stop is None else stops,
    )
    doubts += stop_doubts(life_test, stops, untimed + unseen[1], approximate)
    warn_each(doubts, DataWarning)
    return life_test


def _no_values(values: pd.Series, stop: Any, has_groups: bool) -> pd.Series:
    """Accept a test with no failure to list, whose stop then sets the kind of time."""
    if stop is None or has_groups:
        raise ValueError(
            "There are no values to fit. Check how the data were filtered. If no unit "
            "failed, count the units with n_right=, and pass stop=."
        )
    return values.astype("timedelta64[ns]" if has_durations(stop) else float)


def _empty_rows(columns: dict[str, pd.Series], source: pd.DataFrame | None) -> Bools:
    whole = list(columns.values())
    if source is not None and source.shape[1] > 1:
        whole += [values for _, values in source.items()]
    return wholly_empty(whole)
