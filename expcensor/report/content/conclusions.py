"""A comparison's conclusion, in sentences for a reader who is no statistician."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from expcensor._types import Floats, Ints
from expcensor.inference.fitted_model import FittedModel
from expcensor.inference.questions.parameter import Parameter
from expcensor.messages import label_text
from expcensor.report.content import facts, hypotheses
from expcensor.report.content.comparisons import Described
from expcensor.report.content.digits import MOST_DIGITS, rounded
from expcensor.report.content.row_labels import levels_text

_MOST_SHOWN, _MOST_NOT_SHOWN = 8, 4


class Findings(NamedTuple):
    lead: str
    sentences: list[str]
    rest: str
    """What is said of the rows that have no sentence of their own."""


class Conclusion(NamedTuple):
    headline: str
    meanings: list[str]
    shown: Findings
    not_shown: Findings
    level: str


def comparison_title(described: Described) -> str:
    life_test = described.fitted.life_test
    between = described.rows_name or "group"
    name = plain_name(described.question.parameter)
    return f"{life_test.response}: {name} compared by {between}"


def plain_name(parameter: Parameter) -> str:
    return parameter.life_name or parameter.label


def conclusion(described: Described) -> Conclusion:
    rows, question = _Rows(described), described.question
    rejected = described.frame["reject"].to_numpy()
    strongest = by_strength(described)
    shown, not_shown = strongest[rejected[strongest]], strongest[~rejected[strongest]]
    if question.has_margin:
        caution = "Nor does that show the opposite."
    else:
        caution = "That does not show that they are equal."
    return Conclusion(
        _headline(described, len(shown)),
        _meanings(described),
        Findings(
            "Shown",
            [rows.shown(row) for row in _in_order(shown, _MOST_SHOWN)],
            _rest(len(shown) - _MOST_SHOWN, "shown too."),
        ),
        Findings(
            "Not shown",
            [rows.not_shown(row) for row in _in_order(not_shown, _MOST_NOT_SHOWN)],
            _rest(len(not_shown) - _MOST_NOT_SHOWN, "not shown either. ")
            + (caution if len(not_shown) else ""),
        ),
        _level(described),
    )


def leader_sentence(described: Described, ranking: pd.DataFrame) -> str:
    """Name the first of a ranking by wins, if it has any."""
    name, (beats, beaten_by) = ranking.index[0], ranking[["beats", "beaten_by"]].iloc[0]
    if beats == 0:
        return ""
    way = "lower" if described.losing_side == "higher" else "higher"
    return (
        f"First in the ranking is {label_text(name)}. Its "
        f"{plain_name(described.question.parameter)} is shown to be {way} than that of "
        f"{beats:,} of the other {len(ranking) - 1:,}, and {described.losing_side} "
        f"than that of {beaten_by or 'none'}."
    )


def by_strength(described: Described) -> Ints:
    """Order the rows by how far their limits clear the null, or how near they come."""
    question = described.question
    lower, upper = described.frame[["lower", "upper"]].to_numpy().T
    values: Floats = np.array(question.values)
    with np.errstate(divide="ignore", invalid="ignore"):
        if question.operation.relative:
            lower, upper, values = np.log(lower), np.log(upper), np.log(values)
        join = np.minimum if question.alternative == "equivalence" else np.maximum
        return np.argsort(-join(lower - values[0], values[-1] - upper), kind="stable")


def _in_order(rows: Ints, most: int) -> list[int]:
    """Keep the table's order where all fit, and else take the first few."""
    return sorted(rows.tolist()) if len(rows) <= most else rows[:most].tolist()


def _rest(count: int, what: str) -> str:
    return f"{count:,} more {'is' if count == 1 else 'are'} {what}" if count > 0 else ""


def _headline(described: Described, n_shown: int) -> str:
    question, n_rows = described.question, len(described.family.first)
    name = plain_name(question.parameter)
    if question.has_margin:
        what = {
            "equivalence": f"equivalence in {name}",
            "two-sided": f"a {name} that departs from the stated value",
        }.get(question.alternative, f"a {name} that meets the margin")
    elif question.interaction:
        across = label_text(described.family.across)
        what = f"an effect on {name} that depends on {across}"
    elif question.one_sided:
        what = f"a {'higher' if question.alternative == 'greater' else 'lower'} {name}"
    else:
        what = f"a difference in {name}"
    if n_rows == 1:
        return f"The data {'show' if n_shown else 'do not show'} {what}."
    if n_shown == 0:
        return f"None of the {n_rows:,} comparisons shows {what}."
    count = f"{n_shown:,} of the {n_rows:,}"
    if n_shown == n_rows:
        count = "Both" if n_rows == 2 else f"All {n_rows:,}"
    return f"{count} comparisons {'shows' if n_shown == 1 else 'show'} {what}."


def _meanings(described: Described) -> list[str]:
    """Say what was measured, for one who has not met the term."""
    parameter, family = described.question.parameter, described.family
    response, name = described.fitted.life_test.response, plain_name(parameter)
    meaning = {
        "mean": f"the average of {response}",
        "rate": f"the number of failures per unit of {response}",
        "location": f"the value of {response} before which no unit fails",
        "shape": f"a measure of how evenly {response} is spread",
        "scale": f"the fitted model's measure of the size of {response}",
    }.get(parameter.kind)
    if parameter.q is not None:
        meaning = f"the value of {response} that {100 * parameter.q:.10g}% fall below"
    if parameter.t is not None:
        meaning = f"the share of units whose {response} exceeds {parameter.t:.10g}"
    by_model = (
        ", as the model estimates it"
        if isinstance(described.fitted, FittedModel)
        else ""
    )
    said = [f"The {name} is {meaning}{by_model}."]
    if family.averaged:
        how = "geometrically " if described.question.geometric else ""
        over = label_text(family.averaged)
        said.append(f"Each side is averaged {how}over {over}, with equal weights.")
    return said + list(family.remarks)


def _level(described: Described) -> str:
    n_rows, level = len(described.family.first), facts.percent(described.alpha)
    about = "" if described.exactness == "exact" else "about "
    model = f"if the {described.fitted.assumptions.name} model holds"
    if not isinstance(described.fitted, FittedModel):
        model = "and no distribution is assumed"
    if len(described.question.parts(n_rows)) > 1:
        return f"Each of the two limits has {about}{level} confidence, {model}."
    if described.method_name == "sidak":
        about = "about " if described.exactness == "approximate" else "at least "
    if n_rows == 1:
        return f"The range has {about}{level} confidence, {model}."
    return (
        f"The {n_rows:,} ranges hold together with {about}{level} confidence, {model}."
    )


@dataclass(frozen=True)
class _Rows:
    """Writes a sentence for a row."""

    described: Described

    def shown(self, row: int) -> str:
        question, (subject, other) = self.described.question, self._subjects(row)
        if question.has_margin:
            claim = hypotheses.claim(question, subject, other)
            return self._sentence(row, f"{claim}. {self._estimated(row)}")
        above = self.described.frame["lower"].iloc[row] > question.values[0]
        verdict = f"{subject} is {'higher' if above else 'lower'} than {other}"
        estimate, span = self._numbers(
            row, 1 if above or question.operation.relative else -1
        )
        if question.operation.relative:
            size = (
                f"about {estimate} times as high ({span})"
                if estimate
                else f"{span} times as high"
            )
            return self._sentence(row, f"{verdict}: {size}.")
        size = (
            f"about {estimate}{self._unit} ({span})" if estimate else span + self._unit
        )
        return self._sentence(row, f"{verdict}, by {size}.")

    def not_shown(self, row: int) -> str:
        question, (subject, other) = self.described.question, self._subjects(row)
        if question.has_margin:
            claim = hypotheses.claim(question, subject, other)
        else:
            ways = {"greater": "is higher than", "less": "is lower than"}
            claim = (
                f"{subject} {ways.get(question.alternative, 'differs from')} {other}"
            )
        text = f"it is not shown that {claim}. {self._estimated(row)}"
        return self._sentence(row, text)

    def _estimated(self, row: int) -> str:
        name = self.described.question.operation.name
        estimate, span = self._numbers(row, 1)
        if not span:
            return f"The data put no bound on the {name}."
        if not estimate:
            return f"The {name} is {span}{self._unit}."
        return f"The {name} is estimated at {estimate}{self._unit} ({span})."

    def _numbers(self, row: int, sign: int) -> tuple[str, str]:
        """Write the estimate and its range, leaving out whatever is open."""
        question = self.described.question
        estimate, lower, upper = self.described.frame[
            ["estimate", "lower", "upper"]
        ].iloc[row]
        low, high = question.ends
        ends = [lower if lower > low else None, upper if upper < high else None][::sign]
        known = np.isfinite(estimate) and (
            estimate > 0 or not question.operation.relative
        )
        values = [estimate if known else None, *ends]
        factor = sign * (100 if self._unit else 1)
        # Rounding must not take a limit to the other, or to a value that it clears.
        apart = {factor * x for x in (*ends, *question.values) if x is not None}
        digits = next(
            (
                x
                for x in range(3, MOST_DIGITS)
                if len({rounded(y, x) for y in apart}) == len(apart)
            ),
            MOST_DIGITS,
        )
        middle, least, most = (
            "" if x is None else rounded(factor * x + 0.0, digits) for x in values
        )
        if least and most:
            return middle, f"between {least} and {most}"
        if least or most:
            return middle, f"at least {least}" if least else f"at most {most}"
        return middle, ""

    @property
    def _unit(self) -> str:
        question = self.described.question
        shares = question.parameter.t is not None and not question.operation.relative
        return " percentage points" if shares and not question.has_margin else ""

    def _subjects(self, row: int) -> tuple[str, str]:
        question, family = self.described.question, self.described.family
        # A number alone does not say what it measures.
        worded = isinstance(family.labels[family.first[row]], str)
        factor = "" if worded else self.described.rows_name or "group"
        name = plain_name(question.parameter)
        return hypotheses.subjects(question, family, name, row, factor=factor)

    def _sentence(self, row: int, text: str) -> str:
        family = self.described.family
        if family.by and not family.across:
            levels = levels_text(family.by, family.strata[family.first[row]], ", ")
            text = f"at {levels}, {text}"
        return text[0].upper() + text[1:]
