"""The one path from users' columns to a validated life test."""

from typing import Any

import pandas as pd

from expcensor._types import Missing, PerGroup
from expcensor.samples.censoring import build_samples
from expcensor.samples.columns import aligned, wholly_empty
from expcensor.samples.counts import read_unseen
from expcensor.samples.durations import read_lifetimes
from expcensor.samples.labels import read_groups
from expcensor.samples.messages import label_text
from expcensor.samples.options import check_choice, check_flag
from expcensor.samples.rows import Rows
from expcensor.samples.sample import LifeTest


def read_life_test(
    endog: Any,
    groups: list[Any],
    *,
    source: pd.DataFrame | None = None,
    n_left: PerGroup = 0,
    n_right: PerGroup = 0,
    status: Any = None,
    counts: Any = None,
    removed: Any = None,
    missing: Missing = "raise",
    approximate: bool = False,
    unit: str | None = None,
) -> LifeTest:
    """Validate the columns; `source` is the frame they came from, if any."""
    check_choice("missing", missing, Missing)
    check_flag("approximate", approximate)
    grouping = {f"groups[{i}]" if i else "groups": g for i, g in enumerate(groups)}
    optional = {"status": status, "counts": counts, "removed": removed}
    given = {name: values for name, values in optional.items() if values is not None}
    columns = _without_empty_rows(aligned({"endog": endog} | grouping | given), source)

    values, factors = columns["endog"], [columns[name] for name in grouping]
    name = "endog" if values.name is None else label_text(values.name)
    times, unit = read_lifetimes(values, name, unit)
    if len(times) == 0:
        raise ValueError(
            "There are no values to fit. Check how the data were filtered."
        )
    codes, labels = read_groups(factors, len(times))
    rows = Rows.read(columns, times, codes).without_missing(name, missing)
    if not labels:
        raise ValueError(
            "Every group label is missing. Choose another grouping column."
        )
    samples = build_samples(
        rows,
        labels,
        read_unseen(n_left, labels, "n_left"),
        read_unseen(n_right, labels, "n_right"),
        approximate,
    )
    response = "lifetime" if values.name is None else name
    return LifeTest(
        labels=tuple(labels),
        samples=tuple(samples),
        response=f"{response} ({unit})" if unit else response,
        factors=tuple("group" if f.name is None else f.name for f in factors),
        n_dropped=len(times) - len(rows.times),
        unit=unit,
    )


def _without_empty_rows(
    columns: dict[str, pd.Series], source: pd.DataFrame | None
) -> dict[str, pd.Series]:
    whole = list(columns.values())
    if source is not None and source.shape[1] > 1:
        whole += [values for _, values in source.items()]
    empty = wholly_empty(whole)
    return {name: x[~empty] for name, x in columns.items()} if empty.any() else columns
