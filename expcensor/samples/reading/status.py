"""Reading a status column."""

import re
from typing import Any

import numpy as np
import pandas as pd

from expcensor._types import Bools, Ints
from expcensor.messages import listed

FAILED, RIGHT, LEFT, INTERVAL, BLANK, UNKNOWN = range(6)

_WORDS = {
    FAILED: "1, 1.0, true, f, fail, failed, failure, event, dead, died, death, broken, "
    "observed, exact, detect, detected",
    RIGHT: "0, 0.0, false, s, suspended, suspension, censored, right, right censored, "
    "alive, survived, survivor, surviving, survival, unfailed, not failed, no failure, "
    "running, still running, working, still working, operating, in service, runout, "
    "run out, r censored, >",
    LEFT: "left, left censored, l censored, nd, bdl, non detect, nondetect, <",
    INTERVAL: "interval, interval censored, i censored",
    BLANK: "",
}
# These say that a unit is censored, and not how.
_VAGUE = {"0", "0.0", "false", "censored"}
_CODES = {word: code for code, words in _WORDS.items() for word in words.split(", ")}


def read_status(values: pd.Series) -> Ints:
    """Return FAILED, RIGHT, LEFT, INTERVAL or BLANK for each row."""
    position, found = pd.factorize(values)
    codes = [status_code(value) for value in found]
    if UNKNOWN in codes:
        raise ValueError(
            f"status has the values {listed(found)}, and the meaning of "
            f"{listed(found[np.equal(codes, UNKNOWN)])} would be a guess. Map each "
            "value to 'failed', 'right' (still working) or 'left' (failed earlier, or "
            "below a limit) with Series.map, or use 1 for a failure and 0 for a "
            "suspension. from_intervals takes 'interval' too."
        )
    return np.array([*codes, BLANK], dtype=np.int8)[position]


def is_in_words(values: pd.Series) -> bool:
    """Tell "failed" and "right" from 1 and 0, and from True and False."""
    coded = {"0", "1", "0.0", "1.0", "true", "false"}
    return not any(str(x).strip().casefold() in coded for x in values.unique())


def is_vague(values: pd.Series) -> Bools:
    """Mark the rows that are called censored, which by default is on the right."""
    position, found = pd.factorize(values)
    vague = [str(x).strip().casefold() in _VAGUE for x in found]
    return np.array([*vague, False])[position]


def status_code(value: Any) -> int:
    words = re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", str(value).casefold())
    return _CODES.get(" ".join(words.split()), UNKNOWN)
