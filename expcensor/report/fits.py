"""What a fit's summary holds."""

from typing import Any

import numpy as np
import pandas as pd

from expcensor._types import Ints, ParameterName
from expcensor.inference.analysis import Analysis
from expcensor.inference.estimators import Parameter
from expcensor.report import facts, notes
from expcensor.report.display import Pick
from expcensor.report.names import with_printed_groups
from expcensor.report.record import Report

REPORTED: tuple[ParameterName, ...] = ("location", "scale", "mean")


def fit_report(analysis: Analysis, pick: Pick, alpha: float) -> Report:
    life_test, pvalue = analysis.life_test, analysis.spacings.pooled.pvalue
    frame = with_printed_groups(fit_frame(analysis, pick(len(life_test.labels)), alpha))
    known = facts.data_facts(life_test)
    title = f"{known.pop('Model')} fit".capitalize()
    found = {
        "Estimator": analysis.estimator,
        "Log-likelihood": analysis.log_likelihood(),
        "Intervals": facts.exact_level_text(life_test, alpha, "per group"),
        **facts.ASYMMETRY,
        "Test of fit": "too few failures"
        if pd.isna(pvalue)
        else f"p = {pvalue:.3g}, pooled",
    }
    # From a location of 0, the scale is the mean.
    shown = ("mean",) if life_test.location == 0 else _estimated(analysis)
    tables = [frame.filter(regex=f"^{start}") for start in ("(n|fit)", *shown)]
    lengths = [len(life_test.labels)] * len(tables)
    return Report(title, known, found, tables, fit_notes(analysis), lengths)


def fit_frame(analysis: Analysis, groups: Ints, alpha: float) -> pd.DataFrame:
    life_test, spacings = analysis.life_test, analysis.spacings
    columns: dict[str, Any] = {name: n[groups] for name, n in life_test.sizes.items()}
    columns["fit_statistic"] = spacings.distances[groups]
    columns["fit_pvalue"] = spacings.pvalues(groups)
    for name in _estimated(analysis):
        value, se = analysis.estimate(Parameter.named(name))
        lower, upper = analysis.limits(
            groups, [Parameter.named(name)], alpha, "two-sided"
        )
        columns |= {name: value[groups], f"{name}_se": se[groups]}
        columns |= {f"{name}_lower": lower[:, 0], f"{name}_upper": upper[:, 0]}
    return pd.DataFrame(columns, life_test.index[groups])


def fit_notes(analysis: Analysis) -> tuple[str, ...]:
    life_test, (locations, _) = (
        analysis.life_test,
        analysis.estimate(Parameter.named("location")),
    )
    return (
        *notes.misfit_notes(analysis),
        *notes.data_notes(life_test),
        *notes.reach_notes(
            analysis, Parameter.named("mean"), np.arange(len(locations))
        ),
        *notes.negative_location_notes(life_test, locations),
        *notes.untested_notes(life_test, analysis.spacings.sizes == 0),
    )


def _estimated(analysis: Analysis) -> tuple[ParameterName, ...]:
    return REPORTED if analysis.life_test.location is None else REPORTED[1:]
