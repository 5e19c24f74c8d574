"""Units given by two times: the last seen working, and the first found failed."""

import re
from functools import partial
from itertools import takewhile

import numpy as np
import pandas as pd

from expcensor._types import Bools, Floats, Ints
from expcensor.messages import label_text, refuse_rows
from expcensor.samples.reading.cells import read_lifetimes
from expcensor.samples.reading.rows import (
    SAME_TIME,
    Times,
    stated_limits,
    stated_status,
)
from expcensor.samples.reading.status import (
    BLANK,
    FAILED,
    INTERVAL,
    LEFT,
    RIGHT,
    is_vague,
)
from expcensor.samples.reading.tables import is_blank
from expcensor.samples.reading.texts import split_limits


def response_name(lower: pd.Series, upper: pd.Series) -> str | None:
    """Return what both columns' names start with, as "hours" of hours_from."""
    names = [label_text(x.name) for x in (lower, upper)]
    letters = zip(*names, strict=False)
    start = "".join(x for x, _ in takewhile(lambda both: both[0] == both[1], letters))
    rests = [name[len(start) :] for name in names]
    if all(len(rest) > 1 and rest[0].isalpha() for rest in rests):
        # What two different words share, as min and max do, is no part of the name.
        start = re.sub(r"(?<=[\W_])[^\W_]+$|(?<=[a-z])[A-Z][a-z]*$", "", start)
        start = start.removesuffix("m") if set(rests) == {"in", "ax"} else start
    return start.rstrip(" _.(-") if len(start) > 3 else None


def read_ends(columns: dict[str, pd.Series], unit: str | None) -> Times:
    """Return each row's status, and its time: an interval's upper end."""
    (first, low_signs), (second, high_signs) = (
        split_limits(columns[x]) for x in ("endog", "upper")
    )
    lower, upper, unit = _as_numbers(first, second, unit)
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
    signs = None
    if low_signs is not None or high_signs is not None:
        none = np.full(len(lower), FAILED)
        low, high = (none if x is None else x for x in (low_signs, high_signs))
        refuse(
            same & (low == RIGHT) & (high == LEFT),
            f"No time lies after {one} and by {other}",
            "Correct an end, or leave the signs out for an exact time.",
        )
        # Signs that point into an interval only restate it.
        inwards = (lower < upper) & ~same & (low != LEFT) & (high != RIGHT)
        inwards &= (lower != 0) | (low == RIGHT)
        signs = np.select([inwards, low == FAILED], [FAILED, high], low)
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
    starts = np.where(status == INTERVAL, lower, -np.inf)
    return Times(times, status, starts, unit, limits=stated_limits(columns, signs))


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
