"""What the summaries say about the data and the level."""

import pandas as pd

from expcensor._types import Alternative
from expcensor.samples.messages import label_text
from expcensor.samples.sample import LifeTest

_MOST_COUNTS_LISTED = 5


def data_facts(test: LifeTest) -> dict[str, object]:
    sizes = test.sizes()
    factors = f" ({label_text(test.factors)})" if test.factors else ""
    return {
        "Response": test.response,
        "Groups": f"{len(sizes):,}{factors}",
        "Censoring": test.censoring,
        "Units": _counts_text(sizes["n"]),
        "Left-censored": _counts_text(sizes["n_left"]),
        "Right-censored": _counts_text(sizes["n_right"]),
    }


def data_notes(test: LifeTest) -> list[str]:
    """Say what a reader of any summary must know about the data."""
    notes = []
    if test.n_dropped:
        rows = "row was" if test.n_dropped == 1 else "rows were"
        notes.append(
            f"{test.n_dropped:,} {rows} dropped for a missing or infinite entry."
        )
    return notes


def percent(alpha: float) -> str:
    return f"{100 * (1 - alpha):.12g}%"


def level_text(
    alpha: float, alternative: Alternative, kind: str = "simultaneous"
) -> str:
    """Write "95% simultaneous intervals" and its like."""
    limits = {
        "two-sided": "intervals",
        "greater": "lower bounds",
        "less": "upper bounds",
    }
    return f"{percent(alpha)} {kind} {limits[alternative]}"


def _counts_text(counts: pd.Series) -> str:
    if len(counts) == 1 or not counts.any():
        return str(counts.iloc[0])
    if counts.nunique() == 1:
        return f"{counts.iloc[0]} in each group"
    if len(counts) <= _MOST_COUNTS_LISTED:
        return ", ".join(map(str, counts))
    return f"{counts.min()} to {counts.max()} a group"
