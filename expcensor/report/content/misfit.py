"""What a reader must be told when the data contradict the model."""

from typing import NamedTuple

from expcensor.inference.fitted_model import FittedModel, FitTest, ShapeChecks
from expcensor.inference.rivals import (
    MOST_GROUPS,
    REJECTED_BELOW,
    Rival,
    passing_rivals,
)
from expcensor.messages import label_text, quoted, sentences
from expcensor.samples.life_test import LifeTest

WARNED_BELOW = 0.001
_CLEAR_TREND = 2
_TIES = (
    " Ties from coarse rounding can cause this too: give such values by their bounds, "
    "with from_intervals."
)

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

    @property
    def verdict(self) -> str:
        p = f"= {self.pvalue:.2g}" if self.pvalue > 1e-10 else "< 1e-10"
        return f"{self.subject} is rejected (p {p}): {self.cause}"


def misfit_line(fitted: FittedModel) -> str:
    """Say in one line that the model is rejected, or nothing."""
    return next((each.verdict for each in _rejections(fitted, REJECTED_BELOW)), "")


def misfit_notes(fitted: FittedModel) -> list[str]:
    return pull_notes(fitted) + rejection_notes(fitted, REJECTED_BELOW)


def rejection_notes(fitted: FittedModel, below: float) -> list[str]:
    notes = [
        sentences(f"{x.verdict}.", x.doubt, x.advice)
        for x in _rejections(fitted, below)
    ]
    if notes:
        notes[-1] += f" {_rivals_text(fitted)}"
    return notes


def lay_rejection_notes(fitted: FittedModel) -> list[str]:
    """Say the same to a reader of a report, who will not run the code."""
    notes = [f"{x.verdict}. {x.doubt}" for x in _rejections(fitted, REJECTED_BELOW)]
    if notes and len(fitted.groups) <= MOST_GROUPS:
        names = [
            rival.distribution.name + _LAY_FORMS.get((rival.shape, rival.location), "")
            for rival in passing_rivals(fitted)
        ]
        notes.append(
            f"The same data do fit the {' and the '.join(names)}, so an analysis with "
            f"{'that' if len(names) == 1 else 'one of those'} would be sounder."
            if names
            else "No other model that was tried fits these data either."
        )
    return notes


def pull_notes(fitted: FittedModel) -> list[str]:
    if not (pull := fitted.shape_pull):
        return []
    cause = "are all tied" if pull.tied else "are too few to check"
    fix = "Give their bounds with from_intervals" if pull.tied else "Check their times"
    return [
        f"The failures in {fitted.life_test.named(pull.groups)} {cause}, yet they move "
        f"the common shape from {pull.shape:.3g} to {pull.pulled:.3g}, and so change "
        f"every group's interval. {fix}, or leave them out of the fit."
    ]


def _rejections(fitted: FittedModel, below: float) -> list[_Rejection]:
    found, checks = [], fitted.shape_checks
    if fitted.fit_test.pvalue < below:
        found.append(_of_fit(fitted))
    if checks and checks.pvalue < below:
        found.append(_of_common_shape(fitted.life_test, checks))
    return found


def _of_fit(fitted: FittedModel) -> _Rejection:
    """Say which way the data depart from the model, and what that puts in doubt."""
    life_test, test, assumptions = fitted.life_test, fitted.fit_test, fitted.assumptions
    subject = f"The {assumptions.distribution.name} model"
    if not assumptions.shape:
        cause, doubt = _departure_from_constant_rate(life_test, test)
    elif assumptions.shape == "known":
        subject += f" with shape {label_text(fitted.shape)}"
        cause = f"the shape looks {'larger' if test.trend > 0 else 'smaller'}"
        doubt = "Every interval is in doubt."
    elif test.trend < 0:
        cause = "a threshold or a long tail"
        doubt = (
            "The first failures come later than the rest imply, so low quantiles are "
            "understated, and every interval is in doubt."
        )
    else:
        cause = "early failures"
        doubt = (
            "The first failures come sooner than the rest imply, as in a mixed lot, so "
            "every interval is in doubt."
        )
    if test.group is not None:
        cause = f"group {quoted(life_test.labels[test.group])} departs from it"
    advice = "See the fit's plot()." + _TIES * test.tied
    return _Rejection(subject, test.pvalue, cause, doubt, advice)


def _departure_from_constant_rate(
    life_test: LifeTest, test: FitTest
) -> tuple[str, str]:
    cause = "wear-out" if test.trend > 0 else "early failures"
    if test.group is not None:
        doubt = "Its intervals, and every comparison with it, are in doubt."
        if abs(test.trend) > _CLEAR_TREND:
            way = "rises" if test.trend > 0 else "falls"
            doubt = f"Its failure rate {way} with age. {doubt}"
    elif test.trend > 0:
        doubt = (
            "The failure rate rises with age, so results for locations and low "
            "quantiles may be false, and every interval is in doubt."
        )
        if life_test.location is not None:
            doubt += " A threshold above the fixed location would look the same."
    else:
        doubt = (
            "The failure rate falls with age, or the tail is long, so intervals for "
            "means and scales may be too short, and differences in them false."
        )
    return cause, doubt


def _of_common_shape(life_test: LifeTest, checks: ShapeChecks) -> _Rejection:
    doubt = (
        "A ratio then differs from quantile to quantile, so every interval is in doubt."
    )
    advice = "Compare the quantile that matters."
    if checks.shapeless.any():
        advice += (
            f" The failures in {life_test.named(checks.shapeless)} are too few for "
            'shape="separate", so bound those lives in a fit of their own, with a '
            "shape that you assume."
        )
    if checks.tied.any():
        advice += (
            f" The failures in {life_test.named(checks.tied)} are tied, so leave them "
            'out of a fit with shape="separate".'
        )
    cause = "the groups age at different rates"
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
    free = "the Kaplan-Meier estimate and the log-rank test (statsmodels.duration)"
    if life_test.spans is not None or life_test.n_left.any():
        free = "the steps of plot('survival')"
    return (
        "None of the other models passes on these data. If the plot shows a mixed lot "
        f"or two failure modes, fit those apart. Otherwise use {free}, which assume no "
        "distribution."
    )


def _call_text(rival: Rival, fitted: FittedModel) -> str:
    name = f"DoublyCensored{rival.distribution.name.capitalize()}"
    if rival.shape is None:
        estimated = rival.location is None
        return f"{name} with {'its location estimated' if estimated else 'location=0'}"
    usual = rival.shape == "common" and rival.distribution.key != fitted.model
    return name if usual else f'{name} with shape="{rival.shape}"'
