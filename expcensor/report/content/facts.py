"""What the summaries say about the data and the level."""

import re

import numpy as np

from expcensor._types import Floats, Hypothesis, Ints, Label
from expcensor.inference.fitted_model import Fitted, FittedModel
from expcensor.inference.questions.parameter import SCALE, Parameter
from expcensor.inference.statistics import Unmeasured
from expcensor.messages import label_text
from expcensor.report.content.digits import values_text
from expcensor.samples.life_test import LifeTest

BELOW_LIMIT = "below limit"
_DECADES = 50
_SIZE_NAMES = {
    "n": "Sample size",
    "n_left": "Left-censored",
    "n_obs": "Failures",
    "n_interval": "Interval-censored",
    "n_right": "Right-censored",
    "total_time": "Total time",
}
_MOST_NAMED, _LONGEST_NAMED = 4, 28
_UNITS = re.compile(
    r"(kilo|milli|micro)?(seconds|minutes|hours|days|weeks|months|years|cycles|miles)"
)


def model_facts(fitted: Fitted) -> dict[str, object]:
    if not isinstance(fitted, FittedModel):
        return {"Model": fitted.model}
    name, (part, how) = fitted.assumptions.name, fitted.assumptions.treatment
    if how == "known":
        return {"Model": name, part: f"fixed at {_fixed_value(fitted)}"}
    return {"Model": name} if how == "estimated" else {"Model": name, part: how}


def model_text(fitted: Fitted) -> str:
    """Name a model with what it assumes, in a few words."""
    if not isinstance(fitted, FittedModel):
        return fitted.model
    name, (part, how) = (
        fitted.assumptions.distribution.name,
        fitted.assumptions.treatment,
    )
    if how == "known":
        return f"{name}, {part.lower()} {_fixed_value(fitted)}"
    if how == "estimated" or len(fitted.groups) == 1:
        return fitted.assumptions.name
    return f"{name}, {how} shape{'s' if how == 'separate' else ''}"


def _fixed_value(fitted: Fitted) -> str:
    return label_text(
        fitted.life_test.location if fitted.shape is None else fitted.shape
    )


def data_facts(fitted: Fitted) -> dict[str, object]:
    life_test, sizes = fitted.life_test, fitted.life_test.sizes
    factors = f" ({label_text(life_test.factors)})" if life_test.factors else ""
    names = {key: name for key, name in _SIZE_NAMES.items() if key in sizes}
    if life_test.spans is not None:
        names["n_obs"] = "Exact"
    elif "n" in sizes:
        # Beside the units and the censored ones, the failures go without saying.
        del names["n_obs"]
    counts = {
        name: _counts_text(sizes[key], life_test.labels)
        for key, name in names.items()
        if key == "n_obs" or sizes[key].any()
    }
    return model_facts(fitted) | {
        "Response": life_test.response,
        "Groups": f"{len(life_test.labels):,}{factors}",
        "Censoring": life_test.censoring,
        **counts,
    }


def unit_of(life_test: LifeTest) -> str:
    """Return a word to follow a value, such as "hours", if the response names one."""
    unit = life_test.unit or life_test.response
    return unit if _UNITS.fullmatch(unit.casefold()) else ""


def observed(life_test: LifeTest) -> str:
    """Name the values that were seen. They are failures only where units had ages."""
    return "failures" if life_test.has_ages else "measured values"


def open_remarks(fitted: Fitted, parameter: Parameter = SCALE) -> list[str]:
    """Say in a word or two which groups' parameter has only one bound."""
    statistics = fitted.statistics
    beyond, below, _ = statistics.unmeasured(parameter)
    cases = {
        "no failure"
        if fitted.life_test.has_ages
        else "all above limit": statistics.unbounded,
        "all below limit": statistics.unbounded_below,
        "not reached": beyond,
        BELOW_LIMIT: below,
    }
    return np.select(list(cases.values()), list(cases), "").tolist()


def with_bounds_marked(estimates: Floats, unmeasured: Unmeasured) -> list[float | str]:
    """Write as text the estimates that are only bounds, lest they pass for values."""

    def marked(value: float, beyond: bool, below: bool, boxed: bool) -> float | str:
        if beyond:
            return "not reached"
        return f"{'<' if below else '<='}{value:.5g}" if below or boxed else value

    return list(map(marked, estimates.tolist(), *unmeasured))


def factors_text(life_test: LifeTest) -> str:
    return "" if life_test.factors == ("group",) else label_text(life_test.factors)


def spans_decades(values: Floats) -> bool:
    finite = values[np.isfinite(values) & (values != 0)]
    return bool(len(finite) and 0 < _DECADES * finite.min() < finite.max())


def seed_text(seed: int | None) -> str:
    return "a Generator" if seed is None else str(seed)


def percent(alpha: float) -> str:
    return f"{100 * (1 - alpha):.12g}%"


def exactness(fitted: Fitted, parameter: Parameter = SCALE) -> str:
    """Say how exact a group's own bounds are. Under a rejected model, none is."""
    claimed = fitted.exactness(parameter)
    return "nominal" if claimed != "approximate" and fitted.is_rejected else claimed


def exact_level_text(
    fitted: Fitted, alpha: float, scope: str, parameter: Parameter = SCALE
) -> str:
    return f"{percent(alpha)} {exactness(fitted, parameter)}, {scope}"


def limits_text(alternative: Hypothesis) -> str:
    return {"greater": "lower bounds", "less": "upper bounds"}.get(
        alternative, "intervals"
    )


def _counts_text(counts: Ints, labels: tuple[Label, ...]) -> str:
    """Write the groups' one count, each group's with its name, or else their range."""
    low, high = (values_text([each.item()]) for each in (counts.min(), counts.max()))
    if counts.min() == counts.max():
        return f"{low} in each group" if len(labels) > 1 else low
    first_few = zip(counts[:_MOST_NAMED].tolist(), labels, strict=False)
    named = ", ".join(
        f"{values_text([n])} ({label_text(label)})" for n, label in first_few
    )
    short = len(labels) <= _MOST_NAMED and len(named) <= _LONGEST_NAMED
    return named if short else f"{low} to {high} a group"
