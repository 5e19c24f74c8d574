"""What a fit's summary holds."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, get_args

import numpy as np
import pandas as pd

from expcensor._types import Alternative, Ints, ParameterName
from expcensor.inference.fitted_model import FIRMLY_REJECTED_BELOW, Fitted, FittedModel
from expcensor.inference.questions.parameter import LOCATION, MEAN, SCALE, Parameter
from expcensor.report.content import facts, notes
from expcensor.report.content.digits import pvalue_text
from expcensor.report.content.misfit import misfit_notes
from expcensor.report.content.records import Pick, Report
from expcensor.report.content.row_labels import with_printed_groups
from expcensor.samples.totals import Totals

_MEANINGS = {
    "lognormal": {
        "Shape is": "sigma, the sd of the logs",
        "Scale is": "geometric mean, median",
    }
}


def fit_report(
    fitted: Fitted,
    pick: Pick,
    alpha: float,
    alternative: Alternative,
    stored_notes: Sequence[str],
    asked: Parameter | None = None,
) -> Report:
    """Tabulate the model's own parameters, or else the one `asked` for."""
    n_groups = len(fitted.groups)
    groups, printed = pick(n_groups), [asked] if asked else _printed(fitted)
    known = facts.data_facts(fitted)
    model = known.pop("Model")
    known |= _MEANINGS.get(fitted.model, {})
    found: dict[str, object] = {"Estimator": fitted.estimator}
    if isinstance(fitted, FittedModel):
        found["Log-likelihood"] = fitted.log_likelihood()
    found |= _level_facts(fitted, printed, alpha, alternative)
    if isinstance(fitted, FittedModel):
        found |= _test_facts(fitted)
    # A lone group's own test would only stand beside the pooled one, and confuse.
    tested = isinstance(fitted, FittedModel) and not pd.isna(fitted.fit_test.pvalue)
    samples = _samples_frame(fitted, groups, tests=tested and n_groups > 1)
    own = [_printed_estimates(fitted, groups, x, alpha, alternative) for x in printed]
    if asked:
        own[0].columns = [
            asked.label,
            *(x.rpartition("_")[2] for x in own[0].columns[1:]),
        ]
    tables = list(map(with_printed_groups, [samples, *own]))
    lengths = [n_groups] * len(tables)
    if printed[0].kind == "shape" and fitted.shape == "common" and n_groups > 1:
        tables[1], lengths[1] = tables[1][:1].rename(lambda _: "all groups"), 1
    said = (*stored_notes, *fit_notes(fitted, asked))
    title = f"{model} fit".capitalize()
    return Report(
        title, known, found, tables, said, lengths, title_facts={"Model": model}
    )


def _printed(fitted: Fitted) -> list[Parameter]:
    # From a location of 0, an exponential's scale is its mean.
    plain = fitted.model == "exponential" and fitted.life_test.location == 0
    return [MEAN] if plain else list(map(Parameter.named, fitted.assumptions.estimated))


def _test_facts(fitted: FittedModel) -> dict[str, object]:
    pvalue, pooled = (
        fitted.fit_test.pvalue,
        ", pooled" if len(fitted.groups) > 1 else "",
    )
    text = _why_untested(fitted) if pd.isna(pvalue) else f"p = {pvalue:.3g}{pooled}"
    found: dict[str, object] = {"Test of fit": text}
    if fitted.stages.pvalue < FIRMLY_REJECTED_BELOW:
        found["Check by stages"] = pvalue_text(fitted.stages.pvalue)
    return found


def _why_untested(fitted: FittedModel) -> str:
    if isinstance(fitted.life_test, Totals):
        return "needs lifetimes"
    return (
        "too few times"
        if fitted.life_test.spans
        else f"too few {facts.observed(fitted.life_test)}"
    )


def _level_facts(
    fitted: Fitted,
    printed: list[Parameter],
    alpha: float,
    alternative: Alternative,
) -> dict[str, str]:
    """Say which of the printed intervals are exact."""
    kinds = defaultdict(list)
    for parameter in printed:
        kinds[facts.exactness(fitted, parameter)].append(parameter.name)
    limits = facts.limits_text(alternative).capitalize()
    if len(kinds) == 1:
        return {limits: facts.exact_level_text(fitted, alpha, "per group")}
    return {limits: f"{facts.percent(alpha)}, per group"} | {
        f"{kind.capitalize()} for": ", ".join(names) for kind, names in kinds.items()
    }


def fit_frame(
    fitted: Fitted, alpha: float, alternative: Alternative, asked: Parameter | None
) -> pd.DataFrame:
    every = [asked] if asked else map(Parameter.named, fitted.assumptions.estimated)
    own = (
        _estimates_frame(fitted, fitted.groups, x, alpha, alternative) for x in every
    )
    return pd.concat([_samples_frame(fitted, fitted.groups), *own], axis=1)


def own_intervals(
    fitted: Fitted,
    groups: Ints,
    parameter: Parameter,
    alpha: float | None,
    alternative: Alternative = "two-sided",
) -> pd.DataFrame:
    """Tabulate each group's ``estimate`` of a parameter, ``lower`` and ``upper``.

    With no `alpha`, both limits are the estimate itself.
    """
    lower = upper = estimates = fitted.estimate(parameter).values[groups]
    if alpha is not None:
        lower, upper = fitted.group_limits(groups, parameter, alpha, alternative)
    columns = {"estimate": estimates, "lower": lower, "upper": upper}
    return pd.DataFrame(columns, fitted.life_test.index[groups])


def _samples_frame(fitted: Fitted, groups: Ints, *, tests: bool = True) -> pd.DataFrame:
    life_test = fitted.life_test
    columns: dict[str, Any] = {name: n[groups] for name, n in life_test.sizes.items()}
    if tests and isinstance(fitted, FittedModel):
        columns["fit_statistic"], columns["fit_pvalue"] = fitted.group_fit_tests(groups)
    return pd.DataFrame(columns, life_test.index[groups])


def _estimates_frame(
    fitted: Fitted,
    groups: Ints,
    parameter: Parameter,
    alpha: float,
    alternative: Alternative,
) -> pd.DataFrame:
    frame = own_intervals(fitted, groups, parameter, alpha, alternative)
    frame.insert(1, "se", fitted.estimate(parameter).se[groups])
    name = (
        parameter.kind
        if parameter.name not in get_args(ParameterName)
        else parameter.name
    )
    return frame.set_axis([name, *(f"{name}_{x}" for x in frame.columns[1:])], axis=1)


def _printed_estimates(
    fitted: Fitted,
    groups: Ints,
    parameter: Parameter,
    alpha: float,
    alternative: Alternative,
) -> pd.DataFrame:
    frame = _estimates_frame(fitted, groups, parameter, alpha, alternative)
    if isinstance(fitted, FittedModel):
        return frame
    name, unmeasured = (
        frame.columns[0],
        fitted.statistics.take(groups).unmeasured(parameter),
    )
    frame[name] = facts.with_bounds_marked(frame[name].to_numpy(), unmeasured)
    return frame.dropna(axis=1, how="all")


def usual_parameter(fitted: Fitted) -> Parameter:
    """Return the last of a fit's `params`: its mean, or with no model its median."""
    return Parameter.named(fitted.assumptions.reported[-1])


def fit_notes(fitted: Fitted, asked: Parameter | None = None) -> tuple[str, ...]:
    parameter = asked or usual_parameter(fitted)
    found = misfit_notes(fitted) + notes.data_notes(fitted)
    found += notes.open_group_notes(fitted, fitted.groups, parameter)
    found += notes.parameter_notes(fitted, parameter, fitted.groups)
    if isinstance(fitted, FittedModel):
        found += [] if asked else _low_scale_notes(fitted)
        found += _negative_location_notes(fitted) + _untested_notes(fitted)
    return tuple(found)


def _low_scale_notes(fitted: FittedModel) -> list[str]:
    """An exponential's scale is its mean, of which the other notes speak."""
    if not fitted.assumptions.shape:
        return []
    scales = fitted.estimate(SCALE).values
    return notes.far_below_notes(fitted, "scale", scales, fitted.groups)


def _negative_location_notes(fitted: FittedModel) -> list[str]:
    life_test = fitted.life_test
    if fitted.assumptions.known_location:
        return []
    times = np.append(life_test.failure_ends[0], life_test.suspensions.times)
    negative = fitted.estimate(LOCATION).values < 0
    if times.min() <= 0 or not negative.any():
        return []
    return [
        "Every value is positive, but the estimated location is negative in "
        f"{life_test.named(negative)}. If there is no threshold, fit with location=0."
    ]


def _untested_notes(fitted: FittedModel) -> list[str]:
    if isinstance(fitted.life_test, Totals) or not fitted.untested.any():
        return []
    where = fitted.life_test.named(fitted.untested)
    scarce = (
        "The data are too few, or too coarse,"
        if fitted.life_test.spans
        else f"The {facts.observed(fitted.life_test)} are too few"
    )
    return [f"{scarce} to test the fit in {where}."]
