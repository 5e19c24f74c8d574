"""What the summaries say about the data and the level."""

from expcensor._types import Floats, Ints
from expcensor.messages import label_text
from expcensor.report.digits import values_text
from expcensor.samples.life_data import LifeTest

_DECADES = 50
# Lifetimes are skewed, and so are sound limits; a reader may take that for a fault.
ASYMMETRY: dict[str, object] = {"Limits asymmetric": "by design"}


def data_facts(life_test: LifeTest) -> dict[str, object]:
    sizes = life_test.sizes
    factors = f" ({label_text(life_test.factors)})" if life_test.factors else ""
    model: dict[str, object] = {"Model": model_name(life_test)}
    if life_test.location is not None:
        model["Location"] = f"fixed at {label_text(life_test.location)}"
    ends = {"Left-censored": sizes["n_left"], "Right-censored": sizes["n_right"]}
    return model | {
        "Response": life_test.response,
        "Groups": f"{len(life_test.labels):,}{factors}",
        "Censoring": life_test.censoring,
        "Sample size": _counts_text(sizes["n"]),
        **{name: _counts_text(counts) for name, counts in ends.items() if counts.any()},
    }


def factors_text(life_test: LifeTest) -> str:
    return "" if life_test.factors == ("group",) else label_text(life_test.factors)


def spans_decades(values: Floats) -> bool:
    return bool(0 < _DECADES * values.min() < values.max())


def model_name(life_test: LifeTest) -> str:
    return f"{'two' if life_test.location is None else 'one'}-parameter exponential"


def exactness(life_test: LifeTest) -> str:
    """Say what becomes of an exact method on these data."""
    if life_test.approximate:
        return "approximate"
    return "nearly exact" if life_test.nearly_exact else "exact"


def seed_text(seed: int | None) -> str:
    return "a Generator" if seed is None else str(seed)


def percent(alpha: float) -> str:
    return f"{100 * (1 - alpha):.12g}%"


def exact_level_text(life_test: LifeTest, alpha: float, scope: str) -> str:
    return f"{percent(alpha)} {exactness(life_test)}, {scope}"


def _counts_text(counts: Ints) -> str:
    shared = len(counts) > 1 and counts.min() == counts.max() > 0
    return f"{counts[0]} in each group" if shared else values_text(counts.tolist())
