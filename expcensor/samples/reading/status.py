"""The words for what became of a unit: a status, or a laboratory's qualifier."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from expcensor._types import Bools, Ints
from expcensor.messages import listed
from expcensor.samples.hints import QUALIFIERS_AS_BELOW
from expcensor.samples.reading.tables import factorize

FAILED, RIGHT, LEFT, INTERVAL, BLANK, UNKNOWN = range(6)


def _codes(words: dict[int, str]) -> dict[str, int]:
    return {word: code for code, each in words.items() for word in each.split(", ")}


_NON_DETECTS = "<, nd, bdl, non detect, nondetect"
_STATUSES = _codes(
    {
        FAILED: "1, true, f, fail, failed, failure, event, dead, died, death, broken, "
        "observed, exact, detect, detected",
        RIGHT: "0, false, s, suspended, suspension, censored, right, right censored, "
        "alive, survived, survivor, surviving, survival, unfailed, not failed, "
        "no failure, running, still running, working, still working, operating, "
        "in service, runout, run out, r censored, >",
        LEFT: f"left, left censored, l censored, {_NON_DETECTS}",
        INTERVAL: "interval, interval censored, i censored",
        BLANK: "",
    }
)
# A laboratory's U means undetected, and its J that a value is an estimate.
_QUALIFIERS = _codes(
    {
        FAILED: "=, j, detect, detected",
        LEFT: f"{_NON_DETECTS}, <=, u, uj, n.d., n.d, n/d, not detected, undetected, "
        "bql, blq, bloq, lt, less than, below",
        RIGHT: ">, >=, gt, greater than, above",
    }
)
# In a column of its own, a flag or the name of a limit can do a qualifier's work.
_FLAGS = _codes(
    {
        FAILED: "0, false, no, n, uncensored, ",
        LEFT: "1, true, yes, y, censored, left, left censored, <lod, <loq, <mdl, <dl, "
        "<rl, <lloq",
        RIGHT: ">loq, >uloq",
    }
)
# These say that a unit is censored, and not how.
_VAGUE = {"0", "false", "censored"}
_CODED = {"0", "1", "true", "false"}
_MEASURED = {"observed", "exact", "detect", "detected"}
_LIMITS = {*_NON_DETECTS.split(", "), ">"}
_TO_ASCII: dict[int, int | str] = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # The full-width forms.
    **dict.fromkeys(map(ord, "\u2264\u2266\u2a7d"), "<="),
    **dict.fromkeys(map(ord, "\u2265\u2267\u2a7e"), ">="),
    **dict(zip(map(ord, "\ufe64\ufe65\ufe66\u2212"), "<>=-", strict=True)),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"), ""),
}


def plain_text(text: str) -> str:
    """Write signs and digits in ASCII, with single spaces and no padding."""
    return " ".join(text.translate(_TO_ASCII).split())


def word_of(value: Any) -> str:
    """Write Right-censored and right_censored alike, and 1.0 as 1."""
    text = plain_text(str(value)).casefold().removesuffix(".0")
    return re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", text)


def status_code(value: Any) -> int:
    return _STATUSES.get(word_of(value), UNKNOWN)


def qualifier_code(value: Any) -> int:
    return _QUALIFIERS.get(word_of(value), UNKNOWN)


def below_code(value: Any) -> int:
    word = re.sub(r"(?<=[<>]) ", "", word_of(value))
    return _QUALIFIERS.get(word, _FLAGS.get(word, UNKNOWN))


def read_status(values: pd.Series) -> Ints:
    """Return FAILED, RIGHT, LEFT, INTERVAL or BLANK for each row."""
    position, found = factorize(values)
    codes = [status_code(value) for value in found]
    qualifiers = {qualifier_code(x) for x in found if word_of(x)}
    are_qualifiers = LEFT in qualifiers and UNKNOWN not in qualifiers
    if UNKNOWN in codes:
        raise ValueError(
            f"status has the values {listed(found)}, and the meaning of "
            f"{listed(found[np.equal(codes, UNKNOWN)])} would be a guess. "
            + (
                QUALIFIERS_AS_BELOW
                if LEFT in qualifiers
                else "Map each value to 'failed', 'right' (still working) or 'left' "
                "(failed earlier, or below a limit) with Series.map, or use 1 for a "
                "failure and 0 for a suspension. from_intervals takes 'interval' too."
            )
        )
    status = np.array([*codes, BLANK], dtype=np.int8)[position]
    if are_qualifiers and FAILED not in codes and BLANK in status:
        raise ValueError(
            f"status has only {listed(found)} and blanks, and a blank status says "
            f"nothing. {QUALIFIERS_AS_BELOW}"
        )
    return status


def read_below(values: pd.Series) -> Ints:
    """Return LEFT or RIGHT for each row that is a limit, and FAILED for the others."""
    position, found = factorize(values)
    codes = [below_code(value) for value in found]
    if UNKNOWN in codes:
        raise ValueError(
            f"below has the qualifier {listed(found[np.equal(codes, UNKNOWN)])}, whose "
            "meaning would be a guess. Use Series.replace to turn it into '<' for a "
            "value below its limit, '>' for one above, or '=' for a measured one."
        )
    return np.array([*codes, FAILED], dtype=np.int8)[position]


def is_in_words(values: pd.Series) -> bool:
    """Tell "failed" and "right" from 1 and 0, and from True and False."""
    return not any(word_of(x) in _CODED for x in factorize(values)[1])


def is_vague(values: pd.Series) -> Bools:
    """Mark the rows that are called censored, which by default is on the right."""
    return marked(values, lambda x: word_of(x) in _VAGUE)


def is_measured(values: pd.Series) -> Bools:
    """Mark the rows whose status says that the value itself was seen."""
    return marked(values, lambda x: word_of(x) in _MEASURED)


def is_limit(values: pd.Series) -> Bools:
    """Mark the rows whose status says that their value is a limit, as ND does."""
    return marked(values, lambda x: word_of(x) in _LIMITS)


def marked(values: pd.Series, test: Callable[[Any], bool]) -> Bools:
    """Mark the rows that pass a `test`, which sees each distinct value once."""
    position, found = factorize(values)
    return np.array([*map(test, found), False])[position]
