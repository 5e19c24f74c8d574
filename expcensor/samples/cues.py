"""What a column's name and values hint at, whatever their spelling."""

import re
from typing import Any

import pandas as pd

ROWS_PEEKED = 100


def words_of(name: Any) -> str:
    """Write isCensored, is_censored and "Is censored?" alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def few_values(values: pd.Series) -> set[str]:
    """Return the values as words, or nothing if they are too many for a status."""
    if values.iloc[:ROWS_PEEKED].astype(str).nunique() > 8:
        return set()
    try:
        found = values.dropna().unique()
    except TypeError:
        return set()
    words = {str(x).strip().casefold().removesuffix(".0") for x in found[:100]}
    return {{"true": "1", "false": "0"}.get(word, word) for word in words} - {""}
