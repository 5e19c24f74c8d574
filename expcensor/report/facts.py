"""What the summaries say about the data and the level."""

import pandas as pd

from expcensor._types import Alternative, Ints
from expcensor.messages import label_text
from expcensor.report.digits import values_text
from expcensor.samples.life_data import LifeTest


def data_facts(life_test: LifeTest) -> dict[str, object]:
    sizes = life_test.sizes
    factors = f" ({label_text(life_test.factors)})" if life_test.factors else ""
    return {
        "Response": life_test.response,
        "Groups": f"{len(life_test.labels):,}{factors}",
        "Censoring": life_test.censoring,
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


def exact_level_text(life_test: LifeTest, alpha: float, scope: str) -> str:
    kind = "approximate" if life_test.approximate else "exact"
    return f"{percent(alpha)} {kind}, {scope}"


def level_text(alpha: float, alternative: Alternative) -> str:
    """Write "95% simultaneous intervals" and its like."""
    limits = {
        "two-sided": "intervals",
        "greater": "lower bounds",
        "less": "upper bounds",
    }
    return f"{percent(alpha)} simultaneous {limits[alternative]}"


def _counts_text(counts: Ints) -> str:
    shared = len(counts) > 1 and counts.min() == counts.max() > 0
    return f"{counts[0]} in each group" if shared else values_text(counts.tolist())
