"""What a column's name, and a glance at its values, suggest that it holds."""

import re
from typing import Any

import pandas as pd

from expcensor.samples.reading.status import (
    BLANK,
    FAILED,
    INTERVAL,
    LEFT,
    RIGHT,
    UNKNOWN,
    status_code,
    word_of,
)

# Each pattern matches a whole name, as `words_of` writes it.
_AMONG_WORDS = "(.* )?(%s)( .*)?"
_NUMBER_OF = "((n|no|num|number|total)( of)? )?"
_NON_DETECTS = "nd|bdl|blq|bloq|non ?detects?|(not|non) detected|below( lo[dq]| dl)?"
MARKS_CENSORING = re.compile(
    r"(?!.*\b(not?|non) (?!detect))"
    + _AMONG_WORDS
    % (
        "r?cens?|censor(ed|ing|ship)?|cnsr|susp|suspen(ded|sions?)|surviv(ed|or)|alive"
        f"|run ?outs?|{_NON_DETECTS}"
    )
)
MARKS_FAILURE = re.compile(
    "(is |has |did )?(e|delta|f?status|event|fail(ed|ure)?|dead|death|died|observed"
    "|uncensored|(not|non) censored)( (flag|indicator|observed|status|code|type))?"
)
MARKS_NON_DETECTS = re.compile(_AMONG_WORDS % _NON_DETECTS)
MARKS_DETECTS = re.compile("(is |was )?(detect(ed)?|quantified)( (flag|indicator))?")
QUALIFIER = re.compile(_AMONG_WORDS % "qual(ifiers?)?|flags?|remarks?|sign|operator")
COUNTS = re.compile("counts?|qty|quantity|(n|no|num|number)( of)? units")
# These also name sizes, IDs, hertz and kilograms.
PERHAPS_COUNTS = re.compile(r"n( [a-z]+s)?|num|number|units|freq(uency)?|weights?|wt")
FAILURE_COUNTS = re.compile(f"{_NUMBER_OF}(fail(s|ed|ures?)|events|deaths)( count)?")
REMOVALS = re.compile(
    f"{_NUMBER_OF}(removed|removals?|withdrawn|withdrawals?|suspen(ded|sions?)|cens"
    "|censored|lost( to follow ?up)?|losses|drop ?outs?)( units| count)?"
)
CUMULATIVE = re.compile(
    _AMONG_WORDS % r"cum\w*|accum\w*|running|to date|so far|totals?"
)
ENTRY = re.compile(_AMONG_WORDS % "entry|enter(ed)?" + "|(t ?)?start( age)?")
TRUNCATION = re.compile(_AMONG_WORDS % r"[lr]?trunc\w*")
FAILURE_MODE = re.compile(
    _AMONG_WORDS % "modes?|cause|reason|mechanism|status|outcome|event"
)
TOTAL_TIME = re.compile(_AMONG_WORDS % "total|cumulative|accumulated|exposure|fleet")

_YES_OR_NO = ({"1", "2"}, {"yes", "no"}, {"y", "n"})
_ROWS_PEEKED, _MOST_VALUES = 100, 8


def words_of(name: Any) -> str:
    """Write isCensored, is_censored and "Is censored?" alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", str(name))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def is_named(values: pd.Series, *patterns: re.Pattern[str]) -> bool:
    name = words_of(values.name)
    return any(pattern.fullmatch(name) for pattern in patterns)


def few_values(values: pd.Series, *, only_texts: bool = False) -> set[str]:
    """Return the values as words, or nothing if they are too many for a status."""
    if only_texts and values.dtype.kind not in "OU":
        return set()
    if values.iloc[:_ROWS_PEEKED].astype(str).nunique() > _MOST_VALUES:
        return set()
    try:
        found = values.dropna().unique()
    except TypeError:
        return set()
    words = set(map(word_of, found[:_ROWS_PEEKED])) - {""}
    return {{"true": "1", "false": "0"}.get(word, word) for word in words}


def looks_like_status(values: pd.Series) -> bool:
    """Whether the name, or else the words, tell failures from censored units."""
    by_name = is_named(values, MARKS_CENSORING, MARKS_FAILURE)
    head = values.iloc[:_ROWS_PEEKED].dropna()
    if not by_name and (
        head.dtype.kind not in "OU" or UNKNOWN in map(status_code, head)
    ):
        return False
    found = few_values(values)
    codes = {status_code(word) for word in found} - {BLANK}
    if UNKNOWN not in codes and codes & {FAILED, INTERVAL} and len(codes) > 1:
        return by_name or min(map(len, found)) > 1
    if by_name and codes == {LEFT, RIGHT}:
        return True
    if words_of(values.name) in ("e", "event", "delta"):
        return False
    # Counts of 0, 1 and more are no status, whatever they are called.
    counted = is_named(values, REMOVALS, FAILURE_COUNTS) and values.dtype.kind in "iuf"
    mixed = {FAILED, RIGHT} <= codes and not counted
    return by_name and (found in _YES_OR_NO or mixed)
