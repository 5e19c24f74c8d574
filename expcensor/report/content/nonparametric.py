"""What a fit with no model cannot know, which its reader must be told."""

import numpy as np

from expcensor._types import Bools, Ints
from expcensor.inference.nonparametric.curves import survival_at
from expcensor.inference.nonparametric.fitted_nonparametric import FittedNonparametric
from expcensor.inference.questions.parameter import Parameter
from expcensor.report.content.digits import rounded
from expcensor.report.content.notes import parameter_notes

# In docs/study.md, the medians of smaller groups had long intervals, often open.
_FEWEST_FOR_QUANTILES = 20
# Fewer hidden units than this share of a group hardly widen its bounds.
_FEW_HIDDEN = 0.05


@parameter_notes.register
def _(fitted: FittedNonparametric, parameter: Parameter, groups: Ints) -> list[str]:
    asked = np.isin(fitted.groups, groups)
    if parameter.q is not None:
        notes = _quantile_notes(fitted, parameter, asked)
    elif parameter.t is not None:
        notes = _time_notes(fitted, parameter.t, asked)
    else:
        return []
    return notes + _hidden_notes(fitted, asked)


def _quantile_notes(
    fitted: FittedNonparametric, parameter: Parameter, asked: Bools
) -> list[str]:
    life_test, name = fitted.life_test, parameter.label
    beyond, below, boxed = (x & asked for x in fitted.statistics.unmeasured(parameter))
    lowest = (
        "before the first failure was seen"
        if life_test.has_ages
        else "below the limits"
    )
    findings = [
        (beyond, "is never reached in {}, so only a lower bound on it is known."),
        (below, f"lies {lowest} in {{}}, so only an upper bound on it is known."),
        (
            boxed,
            "is known only to lie between two bounds in {}. Its estimate is the higher "
            'one, and means "at most" that.',
        ),
    ]
    notes = [
        f"The {name} {text.format(life_test.named(groups))}"
        for groups, text in findings
        if groups.any()
    ]
    groups = np.flatnonzero(asked)
    lower, upper = fitted.group_limits(groups, parameter, 0.05, "two-sided")
    small = life_test.sizes["n"][groups].min() < _FEWEST_FOR_QUANTILES
    share = "Survival at a time" if life_test.has_ages else "The share above a value"
    if small or not (lower.all() and np.isfinite(upper).all()):
        notes.append(
            "With no model, a quantile's limits are conservative, and often open. "
            f"{share} that you choose says more."
        )
    return notes


def _time_notes(fitted: FittedNonparametric, time: float, asked: Bools) -> list[str]:
    life_test, notes = fitted.life_test, []
    groups = np.flatnonzero(asked)
    unseen = [survival_at(fitted.curves[i], np.array([time]))[1].item() for i in groups]
    if any(unseen):
        where = "between inspections, or before the first failure seen,"
        notes.append(
            f"The value {time:.10g} lies "
            f"{where if life_test.has_ages else 'below a limit'} in "
            f"{life_test.named(groups[unseen])}. The estimate takes the middle of what "
            "is possible, and the limits allow for all of it. A value at which the "
            "units were seen gives shorter intervals."
        )
    if (past := asked & (time > life_test.longest)).any():
        notes.append(
            f"The value {time:.10g} lies past the data in {life_test.named(past)}. The "
            "estimate stays as it was at their end, and the true share may be as "
            "low as 0."
        )
    return notes


def _hidden_notes(fitted: FittedNonparametric, asked: Bools) -> list[str]:
    """Say where hidden units widen the bounds, and name the row that hides the most."""
    table, life_test = fitted.table, fitted.life_test
    hidden = table.totals(table.hidden)
    many = asked & (hidden > _FEW_HIDDEN * life_test.sizes["n"])
    if not many.any():
        return []
    rows, (first, last) = table.bounds, table.lines
    passed = table.hidden.cumsum()
    hides = (passed[last - 1] - passed[first]) * (table.is_span & many[rows.groups])
    row = hides.argmax()
    group, ends = rows.groups[row], np.array([rows.lower[row], rows.upper[row]])
    lower, upper = -ends[::-1] if table.backwards[group] else ends
    where = f"between {rounded(max(lower, 0), 6)} and {rounded(upper, 6)}"
    if np.isinf(upper):
        where = f"above {rounded(lower, 6)}"
    return [
        f"In {life_test.named(many)}, {hidden[many].sum():,.0f} censored units are "
        "hidden within the bounds of other rows. Their order is unknown, which makes "
        f"the limits wide. The row that hides the most, {hides[row]:,.0f}, is the one "
        f"{where} in {life_test.named(np.array([group]))}. Narrow it if you can, or "
        "fit a model."
    ]
