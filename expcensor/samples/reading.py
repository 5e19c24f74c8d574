"""The one path from users' columns to a validated life test."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from expcensor._types import Missing, PerGroup
from expcensor.samples.columns import aligned, wholly_empty
from expcensor.samples.counts import read_unseen
from expcensor.samples.labels import ID_HINT, read_groups
from expcensor.samples.messages import label_text, named
from expcensor.samples.numeric import read_numbers
from expcensor.samples.options import check_choice
from expcensor.samples.sample import LifeTest, Sample, Tally


def read_life_test(
    endog: Any,
    groups: list[Any],
    *,
    source: pd.DataFrame | None = None,
    n_left: PerGroup = 0,
    n_right: PerGroup = 0,
    missing: Missing = "raise",
) -> LifeTest:
    """Validate the columns; `source` is the frame they came from, if any."""
    check_choice("missing", missing, Missing)
    keys = [f"groups[{i}]" if i else "groups" for i in range(len(groups))]
    columns = aligned({"endog": endog, **dict(zip(keys, groups, strict=True))})
    whole = list(columns.values()) if source is None else [s for _, s in source.items()]
    empty = wholly_empty(whole)
    values, *factors = [column[~empty] for column in columns.values()]
    response = "y" if values.name is None else label_text(values.name)
    times = read_numbers(values, "endog" if values.name is None else response)
    codes, labels = (
        read_groups(factors) if factors else (np.zeros(len(times), int), ["all"])
    )
    faults: Mapping[str, Any] = {
        f"{response} is NaN or infinite": ~np.isfinite(times),
        "The group label is missing": codes < 0,
    }
    bad = np.zeros(len(times), bool)
    for fault, rows in faults.items():
        if missing == "raise" and rows.any():
            raise ValueError(
                f"{fault} in {named('row', values.index[rows])}. Mend them, or pass "
                "missing='drop' to leave them out."
            )
        bad |= rows
    times, codes = times[~bad], codes[~bad]
    sizes = np.bincount(codes, minlength=len(labels))
    if not labels:
        raise ValueError("There are no values to fit. Check the data's filters.")
    if (sizes < 2).any():
        few = [labels[i] for i in np.flatnonzero(sizes < 2)]
        raise ValueError(
            f"There are fewer than two observed values in {named('group', few)}. "
            f"Leave such a group out. {ID_HINT}"
        )
    samples = []
    for group_times, left, right in zip(
        np.split(times[np.argsort(codes, kind="stable")], sizes.cumsum()[:-1]),
        read_unseen(n_left, labels, "n_left"),
        read_unseen(n_right, labels, "n_right"),
        strict=True,
    ):
        failures = Tally.of(group_times)
        suspensions = Tally.of(failures.times[-1:], np.array([right]))
        samples.append(Sample(left, failures, suspensions))
    names = tuple("group" if f.name is None else f.name for f in factors)
    return LifeTest(tuple(labels), tuple(samples), response, names, int(bad.sum()))
