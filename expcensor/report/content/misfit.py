"""What a reader must be told when the data contradict the model."""

from typing import NamedTuple

import numpy as np

from expcensor.inference.fitted_model import (
    FIRMLY_REJECTED_BELOW,
    REJECTED_BELOW,
    Fitted,
    FittedModel,
    FitTest,
    ShapeChecks,
)
from expcensor.inference.rivals import (
    MOST_GROUPS,
    Rival,
    can_start_at_zero,
    passing_rivals,
)
from expcensor.inference.rounding import coarse_rounding
from expcensor.messages import capitalised, label_text, quoted, sentences
from expcensor.report.content.digits import pvalue_text, rounded
from expcensor.report.content.facts import observed, unit_of
from expcensor.samples.life_test import LifeTest

_CLEAR_TREND = 2
_TIES = (
    "Ties from coarse rounding can cause this too: give such values by their bounds, "
    "with from_intervals."
)
_IN_DOUBT = "Every interval is in doubt."
_LAY_FORMS: dict[tuple[str | None, float | None], str] = {
    (None, None): " with a threshold",
    (None, 0): " with no threshold",
    ("separate", 0): " with a shape for each group",
}


class _Rejection(NamedTuple):
    subject: str
    pvalue: float
    cause: str
    doubt: str
    advice: str
    """The next step, for the analyst."""
    by_rounding: bool = False
    """Whether rounding explains it, so that no other model is needed."""

    @property
    def verdict(self) -> str:
        return f"{self.subject} is rejected ({pvalue_text(self.pvalue)}): {self.cause}"


def misfit_line(fitted: Fitted) -> str:
    """Say in one line that the model is rejected, or nothing."""
    return ". ".join(each.verdict for each in _rejections(fitted, REJECTED_BELOW))


def misfit_notes(fitted: Fitted) -> list[str]:
    return pull_notes(fitted) + rejection_notes(fitted, REJECTED_BELOW)


def rejection_notes(fitted: Fitted, below: float) -> list[str]:
    """Give each rejection with a p-value `below` this its doubt, and the next step."""
    found = _rejections(fitted, below)
    notes = [sentences(f"{x.verdict}.", x.doubt, x.advice) for x in found]
    if isinstance(fitted, FittedModel) and found and not found[0].by_rounding:
        notes[-1] += f" {_rivals_text(fitted)}"
    return notes


def lay_rejection_notes(fitted: Fitted) -> list[str]:
    """Say the same to a reader of a report, who will not run the code."""
    found = _rejections(fitted, REJECTED_BELOW)
    notes = [f"{x.verdict}. {x.doubt}" for x in found]
    if not isinstance(fitted, FittedModel) or len(fitted.groups) > MOST_GROUPS:
        return notes
    if found and not found[0].by_rounding:
        names = [
            rival.distribution.name + _LAY_FORMS.get((rival.shape, rival.location), "")
            for rival in passing_rivals(fitted)
        ]
        notes.append(
            f"The same data do fit the {' and the '.join(names)}, so an analysis with "
            f"{'that' if len(names) == 1 else 'one of those'} would be sounder."
            if names
            else "No other model that was tried fits these data either, so an "
            "analysis that assumes none would be sounder."
        )
    return notes


def pull_notes(fitted: Fitted) -> list[str]:
    if not isinstance(fitted, FittedModel) or not (pull := fitted.shape_pull):
        return []
    cause = "are all tied" if pull.tied else "are too few to check"
    fix = "Give their bounds with from_intervals" if pull.tied else "Check them"
    return [
        f"The {observed(fitted.life_test)} in {fitted.life_test.named(pull.groups)} "
        f"{cause}, yet they move the common shape from {pull.shape:.3g} to "
        f"{pull.pulled:.3g}, and so change every group's interval. {fix}, or leave "
        "them out of the fit."
    ]


def _rejections(fitted: Fitted, below: float) -> list[_Rejection]:
    if not isinstance(fitted, FittedModel):
        return []
    found, checks = [], fitted.shape_checks
    bent = fitted.fit_test.pvalue < REJECTED_BELOW
    if fitted.stages.pvalue < FIRMLY_REJECTED_BELOW:
        if checks and not bent and _needs_only_separate_shapes(fitted):
            found = [_of_stages(fitted, _of_common_shape(fitted.life_test, checks))]
            return _allowing_for_rounding(fitted, found)
        found.append(_of_stages(fitted, _of_fit(fitted) if bent else None))
    elif fitted.fit_test.pvalue < below:
        found.append(_of_fit(fitted))
    if checks and checks.pvalue < below:
        found.append(_of_common_shape(fitted.life_test, checks))
    return _allowing_for_rounding(fitted, found) if found else []


def _needs_only_separate_shapes(fitted: FittedModel) -> bool:
    """Whether a rejected common shape accounts for all that the stages found."""
    checks = fitted.shape_checks
    if (
        not (checks and checks.pvalue < REJECTED_BELOW)
        or len(fitted.groups) > MOST_GROUPS
    ):
        return False
    distribution = fitted.assumptions.distribution
    return any(rival.distribution is distribution for rival in passing_rivals(fitted))


def _allowing_for_rounding(
    fitted: FittedModel, found: list[_Rejection]
) -> list[_Rejection]:
    """Name a coarse grid: as the cause, if the data pass as intervals."""
    rounding = coarse_rounding(fitted)
    first, *others = found
    if rounding and rounding.explains:
        doubt = (
            "Read as intervals of that width, the values pass its tests. Read as exact "
            "ones, they put every interval in doubt."
        )
        advice = "Give each value its two bounds, with from_intervals."
        cause = f"the values are rounded, to steps of {rounding.step:.4g}"
        return [_Rejection(first.subject, first.pvalue, cause, doubt, advice, True)]
    if rounding:
        first = first._replace(cause=f"{first.cause}, or coarse rounding")
    if rounding or (fitted.fit_test.tied and fitted.fit_test.pvalue < REJECTED_BELOW):
        first = first._replace(advice=sentences(first.advice, _TIES))
    return [first, *others]


def _of_stages(fitted: FittedModel, other: _Rejection | None) -> _Rejection:
    """Give the stage that departs most, after what another test found, if one did."""
    life_test, stages = fitted.life_test, fitted.stages
    group, start, end, seen, expected = stages.worst
    label = life_test.labels[group]
    name = label_text(label) if isinstance(label, str) else f"group {quoted(label)}"
    count, plural = f"{seen:,.0f}", "" if seen == 1 else "s"
    if not life_test.has_ages:
        found = (
            f"{name if life_test.factors else 'the sample'} has {count} value{plural}"
        )
    elif life_test.factors:
        found = f"{count} of {name}'s units failed"
    else:
        found = f"{count} unit{plural} failed"
    departure = (
        f"{_stretch_text(life_test, start, end)}, {found} where the model expects "
        f"{_count_text(expected)}"
    )
    never = ""
    if life_test.has_ages and stages.stalled.any():
        never = (
            f"In {life_test.named(stages.groups[stages.stalled])}, failures all but "
            "stop while many units run on, so some may never fail."
        )
    pvalue = min(stages.pvalue, other.pvalue if other else 1)
    # Units that never fail bend the plot too, but not for the reason that a bend gives.
    if other is None or never:
        doubt, advice = sentences(never, _IN_DOUBT), "See the fit's plot('survival')."
        return _Rejection(_model_text(fitted), pvalue, departure, doubt, advice)
    where = f"{capitalised(departure)}."
    return other._replace(pvalue=pvalue, doubt=sentences(where, other.doubt))


def _stretch_text(life_test: LifeTest, start: float, end: float) -> str:
    """Write "between 8 and 14 hours", or "for zinc up to 2", with the ends apart."""
    digits = next((x for x in (4, 7) if rounded(start, x) != rounded(end, x)), 15)
    low, high = rounded(start, digits), rounded(end, digits)
    stretch = f"between {low} and {high}"
    if np.isinf(start) or np.isinf(end):
        stretch = f"up to {high}" if np.isinf(start) else f"from {low} up"
    if unit := unit_of(life_test):
        return f"{stretch} {unit}".replace(f" up {unit}", f" {unit} up")
    response = life_test.response
    return stretch if response == "lifetime" else f"for {response} {stretch}"


def _count_text(expected: float) -> str:
    return (
        f"{expected:,.0f}" if expected >= 10 else rounded(expected, 1 + (expected >= 1))
    )


def _model_text(fitted: FittedModel) -> str:
    known = fitted.assumptions.shape == "known"
    shape = f" with shape {label_text(fitted.shape)}" if known else ""
    return f"The {fitted.assumptions.distribution.name} model{shape}"


def _of_fit(fitted: FittedModel) -> _Rejection:
    """Say which way the data depart from the model, and what that puts in doubt."""
    life_test, test, assumptions = fitted.life_test, fitted.fit_test, fitted.assumptions
    if not assumptions.shape:
        cause, doubt = _departure_from_constant_rate(life_test, test)
    elif assumptions.shape == "known":
        cause = f"the shape looks {'larger' if test.trend > 0 else 'smaller'}"
        doubt = _IN_DOUBT
    elif test.trend < 0:
        cause = "a threshold or a long tail"
        doubt = (
            "The lowest values lie higher than the rest imply, so low quantiles are "
            "understated, and every interval is in doubt."
        )
    else:
        cause = "early failures" if life_test.has_ages else "too many low values"
        doubt = (
            "The lowest values lie lower than the rest imply, as in a mixed lot, so "
            "every interval is in doubt."
        )
    if test.group is not None:
        cause = f"group {quoted(life_test.labels[test.group])} departs from it"
    advice = "See the fit's plot()."
    return _Rejection(_model_text(fitted), test.pvalue, cause, doubt, advice)


def _departure_from_constant_rate(
    life_test: LifeTest, test: FitTest
) -> tuple[str, str]:
    bunched = test.trend > 0
    if life_test.has_ages:
        cause = "wear-out" if bunched else "early failures"
        sign = f"failure rate {'rises' if bunched else 'falls'} with age"
    else:
        cause = f"too {'little' if bunched else 'much'} spread"
        apart = "closer together" if bunched else "further apart"
        sign = f"values lie {apart} than the model allows"
    if test.group is not None:
        doubt = "Its intervals, and every comparison with it, are in doubt."
        if abs(test.trend) > _CLEAR_TREND:
            doubt = f"Its {sign}. {doubt}"
    elif bunched:
        doubt = (
            f"The {sign}, so results for locations and low quantiles may be false, and "
            "every interval is in doubt."
        )
        if life_test.location is not None:
            doubt += " A threshold above the fixed location would look the same."
    else:
        doubt = (
            f"The {sign}, or the tail is long, so intervals for means and scales may "
            "be too short, and differences in them false."
        )
    return cause, doubt


def _of_common_shape(life_test: LifeTest, checks: ShapeChecks) -> _Rejection:
    doubt = (
        "A ratio then differs from quantile to quantile, so every interval is in doubt."
    )
    advice = "Compare the quantile that matters."
    if checks.shapeless.any():
        advice += (
            f" The {observed(life_test)} in {life_test.named(checks.shapeless)} are "
            "too few for "
            'shape="separate", so bound them in a fit of their own, with a '
            "shape that you assume."
        )
    if checks.tied.any():
        advice += (
            f" The {observed(life_test)} in {life_test.named(checks.tied)} are tied, "
            "so leave them "
            'out of a fit with shape="separate".'
        )
    cause = "the groups differ in relative spread"
    return _Rejection("A common shape", checks.pvalue, cause, doubt, advice)


def _rivals_text(fitted: FittedModel) -> str:
    """Name the models that pass on the same data, or say what to do with none."""
    life_test = fitted.life_test
    if len(fitted.groups) > MOST_GROUPS:
        return (
            f"With over {MOST_GROUPS:,} groups, no other model was tried. Fit the "
            "others, and give them to SideBySide."
        )
    calls = [
        f"{_call_text(rival, fitted)} (p = {rival.pvalue:.2g})"
        for rival in passing_rivals(fitted)
    ]
    if len(calls) == 1:
        return f"On the same data, {calls[0]} passes its test of fit."
    if calls:
        return (
            f"On the same data, these pass their tests of fit: {'; '.join(calls)}. "
            "SideBySide shows whether the choice matters."
        )
    if life_test.logged:
        return "No other model passes on this log scale. Fit the values themselves."
    shifted = "" if can_start_at_zero(life_test) else ", on values shifted above 0"
    return (
        "None of the other models passes on these data. If the plot shows a mixed lot "
        "or two causes, fit those apart. Otherwise use "
        f"DoublyCensoredNonparametric, which assumes no distribution{shifted}."
    )


def _call_text(rival: Rival, fitted: FittedModel) -> str:
    name = f"DoublyCensored{rival.distribution.name.capitalize()}"
    if rival.shape is None:
        estimated = rival.location is None
        return f"{name} with {'its location estimated' if estimated else 'location=0'}"
    usual = rival.shape == "common" and rival.distribution.key != fitted.model
    return name if usual else f'{name} with shape="{rival.shape}"'
