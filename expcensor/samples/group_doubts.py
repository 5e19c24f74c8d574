"""Signs of a misread table that show once its rows are in their groups."""

import re
from collections.abc import Iterator, Mapping
from itertools import compress

import numpy as np
import pandas as pd

from expcensor._types import Bools, Label
from expcensor.samples.cues import few_values, words_of
from expcensor.samples.hints import FAILURE_MODES, REVERSED_STATUS
from expcensor.samples.rows import Rows
from expcensor.samples.status import FAILED, RIGHT, status_code

_FAILURE_COUNTS = re.compile(
    r"((n|no|num|number|total)( of)? )?(fail(s|ed|ures?)|events|deaths)( count)?"
)
_MODE = re.compile(r"(.* )?(modes?|cause|reason|mechanism|status|outcome|event)( .*)?")
_NO_MODE = re.compile(
    r"|none|no|n a|na|nil|ok|pass(ed)?|cens(or)?|susp|survivors|intact"
)
_TOTAL_TIME = re.compile(r"(.* )?(total|cumulative|accumulated|exposure|fleet)( .*)?")


def group_doubts(
    rows: Rows,
    labels: list[Label],
    columns: Mapping[str, pd.Series],
    source: pd.DataFrame | None,
) -> Iterator[str]:
    """Yield a message, with its fix, for each sign."""
    if rows.only_survivors_lack_labels or _are_modes(rows, labels, columns):
        yield FAILURE_MODES
    if "status" in columns and _none_failed_by_mistake(rows, columns["status"]):
        yield REVERSED_STATUS
    if _holds_totals(rows, len(labels), columns, source):
        yield (
            "These rows look like totals, but each time is read as the lifetime of "
            "every unit in its row. For total times and counts of failures, use "
            "DoublyCensoredExponential.from_totals."
        )


def survivors_apart(rows: Rows, n_groups: int) -> Bools:
    """Mark the groups without a failure, if they hold every unit still working."""
    failed, working = (
        rows.take(rows.status == x).totals(n_groups) > 0 for x in (FAILED, RIGHT)
    )
    return working & (failed.any() and not (failed & working).any())


def _none_failed_by_mistake(rows: Rows, status: pd.Series) -> bool:
    """A test that all units survive ends for them at one time, or at a few."""
    if (rows.status != RIGHT).any() or few_values(status) != {"0"}:
        return False
    return pd.Series(rows.times).nunique() > max(1, np.nansum(rows.units) / 2)


def _are_modes(
    rows: Rows, labels: list[Label], columns: Mapping[str, pd.Series]
) -> bool:
    """Tell a group of survivors from a part so good that none of its units failed."""
    if RIGHT not in rows.status:
        return False
    rows = rows.take(rows.groups >= 0)
    apart = survivors_apart(rows, len(labels))
    if not apart.any():
        return False
    names = [x.name for key, x in columns.items() if key.startswith("groups")]
    own = [
        x
        for label in compress(labels, apart)
        for x in (label if isinstance(label, tuple) else [label])
    ]
    exits = rows.times[rows.status == RIGHT]
    last = np.nanmax(rows.times[rows.status == FAILED], initial=-np.inf)
    return (
        any(_MODE.fullmatch(words_of(name)) for name in names)
        or any(
            isinstance(x, str)
            and (status_code(x) == RIGHT or _NO_MODE.fullmatch(words_of(x)))
            for x in own
        )
        # Units left all along the test, yet no other group lost one.
        or len(np.unique(exits[exits < last])) > 2
    )


def _holds_totals(
    rows: Rows,
    n_groups: int,
    columns: Mapping[str, pd.Series],
    source: pd.DataFrame | None,
) -> bool:
    one_row_each = len(rows.times) == n_groups
    if not (one_row_each or _TOTAL_TIME.fullmatch(words_of(columns["endog"].name))):
        return False
    if (rows.status != FAILED).any() or rows.removed is not None:
        return False
    if rows.counts is not None and (rows.counts > 1).any():
        counts_failures = _FAILURE_COUNTS.fullmatch(words_of(columns["counts"].name))
        return one_row_each or bool(counts_failures)
    used = {values.name for values in columns.values()}
    return source is not None and any(
        _FAILURE_COUNTS.fullmatch(words_of(name))
        and values.dtype.kind in "iuf"
        and (values > 1).any()
        for name, values in source.items()
        if name not in used
    )
