"""Names, numbers and doubts, as a reader who is no statistician needs them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.fitted_model import Fitted, FittedModel
from expcensor.inference.questions.parameter import Parameter
from expcensor.report.content import facts, notes
from expcensor.report.content.digits import MOST_DIGITS, rounded
from expcensor.report.content.misfit import pull_notes
from expcensor.samples.life_test import LifeTest

_DIGITS = 3
# Below this, a rate has a power of ten even as a percentage.
_LEAST_PERCENT = 1e-6
_CODE = re.compile(r"[a-z]=\S|\bfrom_[a-z]+|\w\(\)")
_ORDINALS = {"1": "st", "2": "nd", "3": "rd"}


class _OfAnyValues(Parameter):
    """A quantile or a survival, under a name that says nothing of lives."""

    @property
    def life_name(self) -> str:
        return ""


def lay_parameter(parameter: Parameter, life_test: LifeTest) -> Parameter:
    """Keep "B10 life" and "survival" for the data that are known to be lifetimes."""
    kind, q, t = parameter.kind, parameter.q, parameter.t
    if t is not None and not life_test.has_ages:
        return _OfAnyValues(kind, f"share above {t:.10g}", t=t)
    if q is None or q == 0.5 or (parameter.life_name and life_test.has_ages):
        return parameter
    rank = f"{100 * q:.10g}"
    ending = "th" if rank[-2:-1] == "1" else _ORDINALS.get(rank[-1], "th")
    return _OfAnyValues(kind, f"{rank}{ending} percentile", q)


def plain_name(parameter: Parameter) -> str:
    return "median" if parameter.q == 0.5 else parameter.life_name or parameter.label


def subject(parameter: Parameter, life_test: LifeTest) -> str:
    """Name a parameter, with the response unless a unit will say what that is."""
    name, response = plain_name(parameter), life_test.response
    lives = parameter.t is None and parameter.kind not in ("rate", "shape")
    known = response == "lifetime" or facts.unit_of(life_test) or not lives
    return name if known else f"{name} of {response}"


def meaning(fitted: Fitted, parameter: Parameter) -> str:
    """Say what was estimated, for one who has not met the term."""
    response = fitted.life_test.response
    each = facts.unit_of(fitted.life_test).removesuffix("s") or f"unit of {response}"
    said = {
        "mean": f"the average of {response}",
        "rate": f"the number of failures per {each}",
        "location": f"the lowest value that {response} can take",
        "shape": f"a measure of how evenly {response} is spread",
        "scale": f"the fitted model's measure of the size of {response}",
    }.get(parameter.kind)
    if parameter.q is not None:
        said = f"the value of {response} that {100 * parameter.q:.10g}% fall below"
    if parameter.t is not None:
        said = f"the share of units whose {response} exceeds {parameter.t:.10g}"
    by_model = ", as the model estimates it" if isinstance(fitted, FittedModel) else ""
    return f"The {plain_name(parameter)} is {said}{by_model}."


def condition(fitted: Fitted) -> str:
    """Say what a level of confidence rests on."""
    if isinstance(fitted, FittedModel):
        return f"if the {fitted.assumptions.name} model holds"
    return "and no distribution is assumed"


def own_level(n_rows: int, alpha: float, exactness: str, condition: str) -> str:
    about = "" if exactness == "exact" else "about "
    ranges = "The range" if n_rows == 1 else "Each range"
    return f"{ranges} has {about}{facts.percent(alpha)} confidence, {condition}."


def doubts(fitted: Fitted, parameter: Parameter, groups: Ints) -> list[str]:
    """Return the notes that put these groups' results in doubt, but for a rejection."""
    serious = (notes.UNCHECKED_RATE, notes.ONE_LOOK)
    found = [note for note in notes.data_notes(fitted) if note in serious]
    return pull_notes(fitted) + found + notes.parameter_notes(fitted, parameter, groups)


def without_code(note: str) -> str:
    """Leave out a note's advice to the analyst. A quoted label may look like code."""
    clauses = re.split(r"(?<=[.;]) (?=[A-Z]|\w+=)", note)
    kept = (x for x in clauses if not _CODE.search(re.sub(r"'[^']*'", "''", x)))
    return re.sub(";$", ".", " ".join(kept))


@dataclass(frozen=True)
class Numbers:
    """Writes one parameter's values to three digits, as percentages if that suits."""

    factor: float = 1
    sign: str = ""
    """What follows every number."""
    unit: str = ""
    """What follows the first number of a sentence, with its space."""

    @classmethod
    def of(
        cls, parameter: Parameter, life_test: LifeTest, estimates: Floats
    ) -> "Numbers":
        positive = estimates[(estimates > 0) & np.isfinite(estimates)]
        small = len(positive) and _LEAST_PERCENT <= np.median(positive) < 1
        if parameter.t is not None or (parameter.kind == "rate" and small):
            return cls(100, "%")
        unit = "" if parameter.kind in ("rate", "shape") else facts.unit_of(life_test)
        return cls(unit=f" {unit}" if unit else "")

    @property
    def of_differences(self) -> "Numbers":
        return Numbers(100, unit=" percentage points") if self.sign else self

    def text(self, value: float, digits: int = _DIGITS) -> str:
        return rounded(self.factor * value + 0.0, digits) + self.sign

    def texts(
        self, values: Iterable[float], clear_of: Iterable[float] = ()
    ) -> list[str]:
        """Write an estimate and its limits. One that is NaN or infinite is left empty.

        Rounding must not take a limit to the other, or to a value that it is clear of.
        """
        values = list(values)
        apart = set(filter(np.isfinite, [*values[1:], *clear_of]))
        enough = (
            digits
            for digits in range(_DIGITS, MOST_DIGITS)
            if len({self.text(x, digits) for x in apart}) == len(apart)
        )
        digits = next(enough, MOST_DIGITS)
        return [self.text(x, digits) if np.isfinite(x) else "" for x in values]


def span(least: str, most: str, *, brief: bool = False) -> str:
    """Word two limits, of which an open one is empty. A table's cell is `brief`."""
    if least and most:
        return f"{least} to {most}" if brief else f"between {least} and {most}"
    if least or most:
        return f"at least {least}" if least else f"at most {most}"
    return "unknown"


def range_column(alpha: float, limits: Iterable[Sequence[str]]) -> dict[str, list[str]]:
    """Return a table's headed column of ranges, from each row's two limits."""
    cells = [span(least, most, brief=True) for least, most in limits]
    return {f"{facts.percent(alpha)} range": cells}


def amount(estimate: str, least: str, most: str, unit: str) -> str:
    """Word an estimate with its limits. Any of the three may be empty."""
    if estimate:
        limits = span(least, most) if least or most else "with no known limits"
        return f"about {estimate}{unit} ({limits})"
    return span(least, most) + (unit if least or most else "")


def with_open_limits_lacking(values: Floats, parameter: Parameter) -> Floats:
    """Put NaN for a limit at the end of what is possible. The shape is (3, rows)."""
    estimates, lower, upper = values
    top = np.inf if parameter.t is None else 1
    return np.array(
        [
            estimates,
            np.where(lower == 0, np.nan, lower),
            np.where(upper == top, np.nan, upper),
        ]
    )
