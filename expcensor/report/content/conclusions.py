"""A comparison's conclusion, in sentences for a reader who is no statistician."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.messages import capitalised, label_text, sentences
from expcensor.numerics.caching import cached_property
from expcensor.report.content import facts, hypotheses, lay
from expcensor.report.content.comparisons import Described
from expcensor.report.content.row_labels import levels_text

_MOST_SHOWN, _MOST_NOT_SHOWN = 8, 4


class Findings(NamedTuple):
    lead: str
    sentences: list[str]
    rest: str
    """What is said of the rows that have no sentence of their own."""


def comparison_title(described: Described) -> str:
    name, between = lay.plain_name(described.question.parameter), described.rows_name
    response = described.fitted.life_test.response
    return f"{response}: {name} compared by {between or 'group'}"


def clearest_rows(described: Described, rows: Ints, most: int) -> list[int]:
    """Choose the `rows` whose limits clear the null furthest, or come nearest to it.

    No side has a second turn while others wait, lest one outlier fill the list. If all
    the rows fit, they keep their order.
    """
    if len(rows) <= most:
        return rows.tolist()
    question, family = described.question, described.family
    lower, upper = described.frame[["lower", "upper"]].to_numpy()[rows].T
    values: Floats = np.array(question.values)
    with np.errstate(divide="ignore", invalid="ignore"):
        if question.operation.relative:
            lower, upper, values = np.log(lower), np.log(upper), np.log(values)
        join = np.minimum if question.alternative == "equivalence" else np.maximum
        order = np.argsort(-join(lower - values[0], values[-1] - upper), kind="stable")
    chosen: list[int] = []
    turns: Counter[int] = Counter()
    allowed = 0
    while len(chosen) < most:
        allowed += 1
        for row in rows[order].tolist():
            sides = [family.first[row]]
            sides += [] if described.has_one_control else [family.second[row]]
            if (
                all(turns[side] < allowed for side in sides)
                and row not in chosen
                and len(chosen) < most
            ):
                chosen.append(row)
                turns.update(sides)
    return chosen


@dataclass(frozen=True)
class Conclusion:
    described: Described
    _of_groups: lay.Numbers
    """How the groups' own values are written."""

    @cached_property
    def numbers(self) -> lay.Numbers:
        """How the differences or ratios are written. A margin keeps its own scale."""
        question = self.described.question
        plain = question.operation.relative or question.has_margin
        return lay.Numbers() if plain else self._of_groups.of_differences

    @property
    def headline(self) -> str:
        question, family = self.described.question, self.described.family
        name, n_rows = lay.plain_name(question.parameter), len(family.first)
        n_shown = self.described.frame["reject"].sum()
        if question.has_margin:
            what = {
                "equivalence": f"equivalence in {name}",
                "two-sided": f"a {name} that departs from the stated value",
            }.get(question.alternative, f"a {name} that meets the margin")
        elif question.interaction:
            what = f"an effect on {name} that depends on {label_text(family.across)}"
        elif question.one_sided:
            what = (
                f"a {'higher' if question.alternative == 'greater' else 'lower'} {name}"
            )
        else:
            what = f"a difference in {name}"
        if n_rows == 1:
            return f"The data {'show' if n_shown else 'do not show'} {what}."
        if n_shown == 0:
            return f"None of the {n_rows:,} comparisons shows {what}."
        share = f"{n_shown:,} of the {n_rows:,}"
        if n_shown == n_rows:
            share = "Both" if n_rows == 2 else f"All {n_rows:,}"
        return f"{share} comparisons {'shows' if n_shown == 1 else 'show'} {what}."

    @property
    def about_sides(self) -> list[str]:
        family, said = self.described.family, []
        if family.averaged:
            how = "geometrically " if self.described.question.geometric else ""
            over = label_text(family.averaged)
            said.append(f"Each side is averaged {how}over {over}, with equal weights.")
        return said + list(family.remarks)

    @property
    def level(self) -> str:
        described = self.described
        n_rows, level = len(described.family.first), facts.percent(described.alpha)
        about = "" if described.exactness == "exact" else "about "
        condition = lay.condition(described.fitted)
        if len(described.question.parts(n_rows)) > 1:
            return f"Each of the two limits has {about}{level} confidence, {condition}."
        if described.method_name == "sidak":
            about = "about " if described.exactness == "approximate" else "at least "
        ranges = "range has" if n_rows == 1 else f"{n_rows:,} ranges hold together with"
        return f"The {ranges} {about}{level} confidence, {condition}."

    @property
    def findings(self) -> list[Findings]:
        """What the data show, and then what they do not, if there is any of each."""
        rejected, found = self.described.frame["reject"].to_numpy(), []
        caution = "That does not show that they are equal."
        if self.described.question.has_margin:
            caution = "Nor does that show the opposite."
        for rows, most, write, lead, verb, last in (
            (rejected, _MOST_SHOWN, self._shown, "What the data show", "settle", ""),
            (
                ~rejected,
                _MOST_NOT_SHOWN,
                self._not_shown,
                "What they leave open",
                "leave open",
                caution,
            ),
        ):
            chosen = clearest_rows(self.described, np.flatnonzero(rows), most)
            n_more = rows.sum() - len(chosen)
            others = "other comparisons" if n_more > 1 else "other comparison"
            rest = f"The data also {verb} {n_more:,} {others}."
            if chosen:
                said = [self._located(row, write(row)) for row in chosen]
                found.append(
                    Findings(lead, said, sentences(rest if n_more else "", last))
                )
        return found

    def texts(self, row: int, swapped: bool = False) -> list[str]:
        """Write a row's estimate and limits, each empty where it is open."""
        return self.numbers.texts(
            self._values(row, swapped), self.described.question.values
        )

    def _shown(self, row: int) -> str:
        question = self.described.question
        if question.has_margin:
            claim = hypotheses.claim(question, *self._subjects(row))
            return f"{claim}. {self._against_margin(row)}"
        below = not self._values(row)[1] > question.values[0]
        estimate, least, most = self.texts(row, below)
        if question.operation.relative:
            subject, other = self._subjects(row, below)
            way, size = "higher", lay.amount(estimate, least, most, " times as high")
            text = f"{subject} is higher than {other}: {size}."
        else:
            (subject, other), way = self._subjects(row), "lower" if below else "higher"
            size = lay.amount(estimate, least, most, self.numbers.unit)
            text = f"{subject} is {way} than {other}, by {size}."
        return text if most else f"{text} How much {way} it may be at most is unknown."

    def _not_shown(self, row: int) -> str:
        question, (subject, other) = self.described.question, self._subjects(row)
        if question.has_margin:
            claim = hypotheses.claim(question, subject, other)
            return f"it is not shown that {claim}. {self._against_margin(row)}"
        ways = {"greater": "is higher than", "less": "is lower than"}
        claim = f"{subject} {ways.get(question.alternative, 'differs from')} {other}"
        return f"it is not shown that {claim}. {self._possible(row)}"

    def _possible(self, row: int) -> str:
        """Say how far each side may exceed the other, so that no ratio is below 1."""
        operation, said = self.described.question.operation, []
        size = " times as high" if operation.relative else f"{self.numbers.unit} higher"
        reaches = [self.texts(row, swapped)[2] for swapped in (False, True)]
        if not any(reaches):
            return f"The data put no bound on the {operation.name}."
        for side, most in zip(("first", "second"), reaches, strict=True):
            said.append(
                f"the {side} may be up to {most}{size}"
                if most
                else f"how much higher the {side} may be is unknown"
            )
        return capitalised(", and ".join(said if reaches[0] else said[::-1]) + ".")

    def _against_margin(self, row: int) -> str:
        """Give the numbers the way round that the margin has them."""
        name, (estimate, least, most) = (
            self.described.question.operation.name,
            self.texts(row),
        )
        if not (least or most):
            return f"The data put no bound on the {name}."
        text = f"The {name} is {lay.amount(estimate, least, most, '')}"
        way = "high" if least else "low"
        return (
            f"{text}." if least and most else f"{text}; how {way} it may be is unknown."
        )

    def _values(self, row: int, swapped: bool = False) -> Floats:
        """Return the estimate and its limits, with NaN for whatever is open."""
        question = self.described.question
        values = self._numbers[row]
        is_open = [
            question.operation.relative and values[0] == 0,
            *(values[1:] == question.ends),
        ]
        values = np.where(is_open | np.isinf(values), np.nan, values)
        if not swapped:
            return values
        return np.where(np.isnan(values), np.nan, question.operation.mirror(values))[
            [0, 2, 1]
        ]

    @cached_property
    def _numbers(self) -> Floats:
        return self.described.frame[["estimate", "lower", "upper"]].to_numpy()

    def _subjects(self, row: int, swapped: bool = False) -> tuple[str, str]:
        question, family = self.described.question, self.described.family
        # A number alone does not say what it measures.
        worded = isinstance(family.labels[family.first[row]], str)
        factor = "" if worded else self.described.rows_name or "group"
        name = lay.plain_name(question.parameter)
        return hypotheses.subjects(question, family, name, row, "", factor, swapped)

    def _located(self, row: int, text: str) -> str:
        family = self.described.family
        if family.by and not family.across:
            levels = levels_text(family.by, family.strata[family.first[row]], ", ")
            text = f"at {levels}, {text}"
        return capitalised(text)
