"""Units given by two times: the last seen working, and the first found failed."""

from functools import partial
from itertools import takewhile

import numpy as np
import pandas as pd

from expcensor._types import Bools, Floats, Ints
from expcensor.messages import label_text, refuse_rows
from expcensor.samples.reading.cells import read_lifetimes, split_limits
from expcensor.samples.reading.rows import SAME_TIME, Times, stated_status
from expcensor.samples.reading.status import (
    BLANK,
    FAILED,
    INTERVAL,
    LEFT,
    RIGHT,
    is_vague,
)
from expcensor.samples.reading.tables import is_blank


def response_name(lower: pd.Series, upper: pd.Series) -> str | None:
    """Return what both columns' names start with, as "hours" of hours_from."""
    letters = zip(label_text(lower.name), label_text(upper.name), strict=False)
    start = "".join(x for x, _ in takewhile(lambda both: both[0] == both[1], letters))
    return start.rstrip(" _.(-") if len(start) > 3 else None


def read_ends(columns: dict[str, pd.Series], unit: str | None) -> Times:
    """Return each row's status, and its time: an interval's upper end."""
    (first, low_signs), (second, high_signs) = (
        split_limits(columns[x]) for x in ("endog", "upper")
    )
    lower, upper, unit = _as_numbers(first, second, unit)
    signs = low_signs if high_signs is None else high_signs
    if low_signs is not None and high_signs is not None:
        signs = np.where(low_signs == FAILED, high_signs, low_signs)
    refuse = partial(refuse_rows, first.index)
    one, other = (label_text(x.name) for x in (first, second))
    with np.errstate(invalid="ignore"):
        same = abs(upper - lower) <= SAME_TIME * abs(upper)
    refuse(
        (lower > upper) & ~same,
        f"{one} lies after {other}",
        "The lower end is when a unit was last seen working. Correct those rows, or "
        "swap the columns. For a unit that never failed, leave the upper end blank.",
    )
    status = _status_of_ends(lower, upper, same)
    stated = stated_status(columns, signs)
    if stated is not None:
        vague = is_vague(columns["status"]) if "status" in columns else same & False
        refuse(
            vague
            & (stated == RIGHT)
            & np.isin(status, [LEFT, INTERVAL])
            & ~np.isnan(upper),
            "The ends say that a unit failed, but its status only that it is censored,",
            "Write 'left', 'interval' or 'right', or leave status out.",
        )
        refuse(
            np.isin(stated, [FAILED, INTERVAL])
            & (status == RIGHT)
            & ("status" in columns),
            f"The status says that a unit failed, but {other} does not say by when,",
            "Fill it in; for an exact time, give the same in both columns.",
        )
        refuse(
            (stated == INTERVAL) & same,
            "The status is 'interval', but both ends are the same,",
            "Correct an end, or write 'failed' for an exact time.",
        )
        status = np.where(np.isin(stated, [LEFT, RIGHT, BLANK]), stated, status)
    times = np.where(status == RIGHT, np.fmin(lower, upper), np.fmax(lower, upper))
    # A row with neither end is missing, whatever its status.
    times = np.where(np.isnan(times), np.inf, times)
    return Times(times, status, np.where(status == INTERVAL, lower, -np.inf), unit)


def _as_numbers(
    first: pd.Series, second: pd.Series, unit: str | None
) -> tuple[Floats, Floats, str | None]:
    """Return both ends, with NaN where one is blank or infinite outwards."""
    ends, units = np.full((2, len(first)), np.nan), set()
    for end, values, outwards in zip(
        ends, (first, second), (-np.inf, np.inf), strict=True
    ):
        if not is_blank(values).all():
            end[:], found = read_lifetimes(values, label_text(values.name), unit)
            end[end == outwards] = np.nan
            units.add(found)
    if len(units) > 1:
        raise TypeError("lower and upper must both be numbers, or both be timedeltas.")
    return ends[0], ends[1], units.pop() if units else None


def _status_of_ends(lower: Floats, upper: Floats, same: Bools) -> Ints:
    cases = [same, np.isnan(upper), np.isnan(lower) | (lower == 0)]
    return np.select(cases, [FAILED, RIGHT, LEFT], INTERVAL)
