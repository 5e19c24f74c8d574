"""What a report of several models of the same data holds."""

from collections.abc import Mapping, Sequence
from itertools import permutations, product

import numpy as np
import pandas as pd

from expcensor._types import Ints
from expcensor.inference.fitted_model import FIRMLY_REJECTED_BELOW, Fitted, FittedModel
from expcensor.inference.questions.parameter import Parameter
from expcensor.inference.rivals import information_criteria
from expcensor.messages import label_text, quoted
from expcensor.report.content import facts, notes
from expcensor.report.content.digits import rounded
from expcensor.report.content.misfit import misfit_line, pull_notes
from expcensor.report.content.records import Pick, Report, cut_note
from expcensor.report.content.side_by_side import attributed_notes, numbered
from expcensor.samples.same_data import places_of

_ALPHA = 0.05
_LIVES = {"b10": Parameter.named("quantile", 0.1), "median": Parameter.named("median")}


def model_names(models: Sequence[Fitted]) -> list[str]:
    names = [facts.model_text(each) for each in models]
    return numbered(
        [
            name if names.count(name) == 1 else f"{name}, {each.estimator}"
            for name, each in zip(names, models, strict=True)
        ]
    )


def lives_frame(models: Mapping[str, Fitted], shown: Ints) -> pd.DataFrame:
    """Tabulate B10 and median lives. The groups `shown` are the first model's."""
    lead, columns = next(iter(models.values())).life_test, {}
    for name, fitted in models.items():
        groups = places_of(lead, fitted.life_test)[shown]
        for life, parameter in _LIVES.items():
            lower, upper = fitted.group_limits(groups, parameter, _ALPHA, "two-sided")
            columns[name, life] = fitted.estimate(parameter).values[groups]
            columns[name, f"{life}_lower"] = lower
            columns[name, f"{life}_upper"] = upper
    return pd.DataFrame(columns, lead.index[shown])


def models_report(
    models: Mapping[str, Fitted], stored: Mapping[str, Sequence[str]], pick: Pick
) -> Report:
    lead = next(iter(models.values()))
    shown = pick(len(lead.groups))
    lives = lives_frame(models, shown)
    own = {name: [*stored[name], *_own_notes(each)] for name, each in models.items()}
    found = _disagreement_notes(models, lives) + _unranked_notes(models)
    found += attributed_notes(own)
    if len(lives) < len(lead.groups):
        found.append(cut_note(len(lives), len(lead.groups)))
    counted = min(models.values(), key=lambda each: each.life_test.n_early.sum())
    known = facts.data_facts(counted)
    for key in facts.model_facts(counted):
        del known[key]
    known["Intervals"] = f"{facts.percent(_ALPHA)}, per group"
    printed = _with_bounds_marked(lives, models, shown)
    tables = [_overview(models), *(_life_table(printed, life) for life in _LIVES)]
    return Report.balanced(
        "Models of the same data, side by side", known, tables, found
    )


def _with_bounds_marked(
    lives: pd.DataFrame, models: Mapping[str, Fitted], shown: Ints
) -> pd.DataFrame:
    lead, printed = next(iter(models.values())).life_test, lives.copy()
    for (name, fitted), (life, parameter) in product(models.items(), _LIVES.items()):
        statistics = fitted.statistics.take(places_of(lead, fitted.life_test)[shown])
        estimates = lives[name, life].to_numpy()
        printed[name, life] = facts.with_bounds_marked(
            estimates, statistics.unmeasured(parameter)
        )
    return printed


def _overview(models: Mapping[str, Fitted]) -> pd.DataFrame:
    rows: list[dict[str, float]] = []
    for fitted in models.values():
        if not isinstance(fitted, FittedModel):
            rows.append({})
            continue
        checks, ranked = fitted.shape_checks, fitted.assumptions.known_location
        rows.append(
            {
                "fit_pvalue": fitted.fit_test.pvalue,
                "stages_pvalue": fitted.stages.pvalue,
                "shapes_pvalue": checks.pvalue if checks else np.nan,
                "aic": information_criteria(fitted).aic if ranked else np.nan,
            }
        )
    columns = ["fit_pvalue", "stages_pvalue", "shapes_pvalue", "aic"]
    table = pd.DataFrame(rows, pd.Index(list(models), name="model"), columns, float)
    if not (table["stages_pvalue"] < FIRMLY_REJECTED_BELOW).any():
        del table["stages_pvalue"]
    table["delta_aic"] = table["aic"] - table["aic"].min()
    return table.dropna(axis=1, how="all")


def _life_table(lives: pd.DataFrame, life: str) -> pd.DataFrame:
    """Set each group's models on neighbouring rows."""
    names = list(lives.columns.unique(0))
    columns = [life, f"{life}_lower", f"{life}_upper"]
    rows = np.stack([lives[name][columns] for name in names], axis=1).reshape(-1, 3)
    if len(lives) == 1:
        return pd.DataFrame(rows, pd.Index(names, name="model"), columns)
    blank = [""] * (len(names) - 1)
    groups = [x for label in lives.index for x in (label_text(label), *blank)]
    index = pd.MultiIndex.from_arrays(
        [groups, names * len(lives)],
        names=[label_text(tuple(lives.index.names)), "model"],
    )
    return pd.DataFrame(rows, index, columns)


def _own_notes(fitted: Fitted) -> list[str]:
    misfit, groups = misfit_line(fitted), fitted.groups
    found = [f"{misfit}."] if misfit else []
    found += pull_notes(fitted) + notes.data_notes(fitted)
    found += notes.open_group_notes(fitted, groups, _LIVES["median"])
    for parameter in _LIVES.values():
        found += notes.parameter_notes(fitted, parameter, groups)
    return found


def _unranked_notes(models: Mapping[str, Fitted]) -> list[str]:
    if all(each.assumptions.known_location for each in models.values()):
        return []
    return [
        "The two-parameter exponential is not ranked by AIC. An estimated location "
        "sits at the first failure, which flatters the likelihood even of a model that "
        "does not fit. Judge it by its test and its plot."
    ]


def _disagreement_notes(models: Mapping[str, Fitted], lives: pd.DataFrame) -> list[str]:
    """Show the estimate that lies furthest outside another model's interval."""
    standing = [name for name, each in models.items() if not each.is_rejected]
    furthest, note = 0.0, []
    for one, other in permutations(standing, 2):
        if not isinstance(models[one], FittedModel):
            # An estimate with no model is too rough to tell against a model's interval.
            continue
        for life, parameter in _LIVES.items():
            estimates, ours = lives[one, life], lives[other, life]
            lower, upper = lives[other, f"{life}_lower"], lives[other, f"{life}_upper"]
            length = np.where(np.isinf(upper), lower, upper - lower)
            beyond = np.fmax(lower - estimates, estimates - upper) / length
            beyond = beyond.where(np.isfinite(beyond), 0).to_numpy()
            if beyond[row := beyond.argmax()] > furthest:
                furthest = beyond[row]
                note = [
                    "Models that are not rejected disagree. In group "
                    f"{quoted(lives.index[row])}, the {parameter.life_name or life} is "
                    f"{rounded(estimates.iloc[row])} ({one}) or "
                    f"{rounded(ours.iloc[row])} ({other}), and the first lies outside "
                    "the second's interval. Check your conclusion under each."
                ]
    return note
