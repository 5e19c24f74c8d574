"""What a fit's summary holds."""

from collections import defaultdict
from typing import Any

import pandas as pd

from expcensor._types import Alternative, Ints
from expcensor.inference.law import Law
from expcensor.inference.parameter import Parameter
from expcensor.report.content import facts, notes
from expcensor.report.content.records import Report
from expcensor.report.content.row_labels import with_printed_groups
from expcensor.report.content.shown_rows import Pick


def fit_report(law: Law, pick: Pick, alpha: float, alternative: Alternative) -> Report:
    life_test, pvalue = law.life_test, law.spacings.pooled.pvalue
    frame = with_printed_groups(
        fit_frame(law, pick(len(life_test.labels)), alpha, alternative)
    )
    known = facts.data_facts(law)
    model = known.pop("Model")
    found = {
        "Estimator": law.estimator,
        "Log-likelihood": law.log_likelihood(),
        **_level_facts(law, alpha, alternative),
        **(facts.ASYMMETRY if alternative == "two-sided" else {}),
        "Test of fit": law.untested()[0]
        if pd.isna(pvalue)
        else f"p = {pvalue:.3g}, pooled",
    }
    counts = "(n|total)" if pd.isna(pvalue) else "(n|fit)"
    tables = [frame.filter(regex=f"^{start}") for start in (counts, *law.printed)]
    lengths = [len(life_test.labels)] * len(tables)
    for i, name in enumerate(law.printed, 1):
        if name in law.shared and len(life_test.labels) > 1:
            tables[i], lengths[i] = tables[i][:1].rename(lambda _: "all groups"), 1
    return Report(
        f"{model} fit".capitalize(),
        known,
        found,
        tables,
        fit_notes(law),
        lengths,
        title_facts={"Model": model},
    )


def _level_facts(law: Law, alpha: float, alternative: Alternative) -> dict[str, str]:
    """Say which of the printed intervals are exact."""
    kinds = defaultdict(list)
    for name in law.printed:
        kinds[law.exactness(Parameter.named(name))].append(name)
    limits = facts.limits_text(alternative).capitalize()
    if len(kinds) == 1:
        return {limits: facts.exact_level_text(law, alpha, "per group")}
    return {limits: f"{facts.percent(alpha)}, per group"} | {
        f"{kind.capitalize()} for": ", ".join(names) for kind, names in kinds.items()
    }


def fit_frame(
    law: Law, groups: Ints, alpha: float, alternative: Alternative
) -> pd.DataFrame:
    life_test, spacings = law.life_test, law.spacings
    columns: dict[str, Any] = {name: n[groups] for name, n in life_test.sizes.items()}
    columns["fit_statistic"] = spacings.distances[groups]
    columns["fit_pvalue"] = spacings.pvalues(groups)
    for name in law.estimated:
        estimates = law.estimate(Parameter.named(name))
        lower, upper = law.own_limits(groups, Parameter.named(name), alpha, alternative)
        columns |= {name: estimates.values[groups], f"{name}_se": estimates.se[groups]}
        columns |= {f"{name}_lower": lower, f"{name}_upper": upper}
    return pd.DataFrame(columns, life_test.index[groups])


def fit_notes(law: Law) -> tuple[str, ...]:
    return (
        *notes.misfit_notes(law),
        *notes.data_notes(law),
        *notes.no_failure_notes(law, law.groups),
        *law.fit_notes(),
        *law.untested()[1],
    )
