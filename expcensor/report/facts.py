"""What the summaries say about the data and the level."""

import pandas as pd

from expcensor._types import Alternative
from expcensor.report.digits import values_text
from expcensor.samples.messages import label_text, named
from expcensor.samples.sample import LifeTest

_FIT_TEST_LEVEL = 0.05
# From here on the bootstrap keeps within a point of its level; see docs/study.md.
_FEWEST_FOR_ASYMPTOTICS = 30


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
    groups = list(zip(test.labels, test.samples, strict=True))
    if inexact := [label for label, sample in groups if not sample.is_type_ii]:
        notes.append(
            f"These results are approximate: in {named('group', inexact)}, units were "
            "suspended at times other than failures, so no interval is exact."
        )
    if early := sum(sample.n_early for sample in test.samples):
        notes.append(
            "Units suspended before their group's first failure take no part: "
            f"{early:,}."
        )
    # Left-censored units given the status 0 would look just like this.
    if only_at_first := [
        label
        for label, sample in groups
        if not sample.n_left
        and list(sample.withdrawal_times) == [sample.failures.times[0]]
    ]:
        notes.append(
            f"Units censored at the first failure in {named('group', only_at_first)} "
            "count as still working; if they had failed, give them the status 'left'."
        )
    if test.n_dropped:
        rows = "row was" if test.n_dropped == 1 else "rows were"
        notes.append(
            f"{test.n_dropped:,} {rows} dropped for a missing or infinite entry."
        )
    return notes


def fit_notes(pvalues: pd.Series, tied: list[bool]) -> list[str]:
    notes = []
    rejected = (pvalues < _FIT_TEST_LEVEL).to_numpy()
    if rejected.any():
        ties = " Ties from coarse rounding can cause this too." * any(rejected & tied)
        notes.append(
            f"The exponential model is rejected at {_FIT_TEST_LEVEL:.0%} for "
            f"{named('group', pvalues.index[rejected])}, so the intervals may "
            f"mislead; see plot().{ties}"
        )
    if pvalues.isna().any():
        untested = named("group", pvalues.index[pvalues.isna()])
        notes.append(f"Two failures are too few to test the fit in {untested}.")
    return notes


def small_sample_notes(method: str, fewest_observed: int) -> list[str]:
    if fewest_observed >= _FEWEST_FOR_ASYMPTOTICS:
        return []
    return [
        f"With only {fewest_observed} failures in a group, the {method} method's "
        'level may be off; method="profile" holds it.'
    ]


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
