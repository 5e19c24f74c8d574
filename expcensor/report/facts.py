"""What the summaries say about the data and the level."""

import pandas as pd

from expcensor._types import Alternative
from expcensor.report.digits import values_text
from expcensor.samples.messages import label_text
from expcensor.samples.sample import LifeTest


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


def fit_test_text(pvalue: float) -> str:
    return "too few failures" if pd.isna(pvalue) else f"p = {pvalue:.3g}, pooled"


def seed_text(seed: int | None) -> str:
    return "a Generator" if seed is None else str(seed)


def percent(alpha: float) -> str:
    return f"{100 * (1 - alpha):.12g}%"


def level_text(alpha: float, alternative: Alternative) -> str:
    """Write "95% simultaneous intervals" and its like."""
    limits = {
        "two-sided": "intervals",
        "greater": "lower bounds",
        "less": "upper bounds",
    }
    return f"{percent(alpha)} simultaneous {limits[alternative]}"


def _counts_text(counts: pd.Series) -> str:
    shared = len(counts) > 1 and counts.nunique() == 1 and counts.any()
    return values_text(counts.tolist()) + " in each group" * bool(shared)
