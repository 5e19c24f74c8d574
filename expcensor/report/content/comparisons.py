"""What a comparison says: its facts, its notes and its rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from expcensor._types import Floats, Label
from expcensor.arguments.families import Family
from expcensor.inference.answer import Answer
from expcensor.inference.fitted_model import Fitted
from expcensor.inference.methods import METHODS
from expcensor.inference.questions.averaging import why_no_logs
from expcensor.inference.questions.question import Question
from expcensor.messages import label_text, sentences
from expcensor.numerics.caching import cached_property
from expcensor.report.content import facts, hypotheses, notes
from expcensor.report.content.misfit import misfit_notes
from expcensor.report.content.records import Report
from expcensor.report.content.row_labels import (
    with_control_in_heading,
    with_printed_pairs,
)
from expcensor.samples.reading.terms import coded_column

# A short table names both sides of each row, as a reader who quotes one needs.
_MOST_NAMED_IN_FULL = 20


@dataclass(frozen=True, eq=False)
class Described:
    """A comparison's result, with all that its summaries, plots and page say of it."""

    fitted: Fitted
    family: Family
    question: Question
    method_name: str
    answer: Answer
    alpha: float
    critical: float
    draw_facts: Mapping[str, object]
    frame: pd.DataFrame
    """The rows to show, with their p-values only where a table prints them."""
    stored_notes: Sequence[str]
    every_limit: tuple[Floats, Floats] | None
    """For an interaction, the limits of all the rows, held together at the level."""

    @property
    def level(self) -> str:
        level = hypotheses.level_text(self.question, self.alpha, len(self.family.first))
        return sentences(self.exactness, level)

    @property
    def exactness(self) -> str:
        """How exact the level is; empty for a method that makes no such claim."""
        exact = self.answer.intervals.exact
        if exact:
            return facts.exactness(self.fitted)
        claims = exact is not None or self.fitted.exactness() == "approximate"
        return "approximate" if claims else ""

    @property
    def compared_columns(self) -> tuple[Label, ...]:
        """The columns that name the rows; none if the groups came without a name."""
        family, factors = self.family, self.fitted.life_test.factors
        columns = (*(family.across or family.by), *family.factors) or factors
        return () if columns == ("group",) else tuple(map(coded_column, columns))

    @property
    def data_facts(self) -> dict[str, object]:
        family = f"{self.family.name} ({len(self.family.first):,})"
        return facts.data_facts(self.fitted) | {"Family": family}

    @property
    def method_facts(self) -> dict[str, object]:
        contrasts, method = self.answer.contrasts, METHODS[self.method_name]
        found: dict[str, object] = {
            "Method": self.method_name,
            "Estimator": contrasts.estimator,
        }
        if "variance" in method.options or contrasts.variance != "sum":
            found["Variance"] = contrasts.variance
        if self.family.has_averages:
            found["Average"] = "geometric" if self.question.geometric else "arithmetic"
        found |= hypotheses.hypothesis_facts(self.question)
        return {**found, "Critical value": self.critical, **self.draw_facts}

    @property
    def conclusions(self) -> list[str]:
        """What the decisions show, where a margin or an interaction needs words."""
        life_test, rejected = self.fitted.life_test, self.frame["reject"].iloc[0]
        named = life_test.transformed or life_test.logged
        found = hypotheses.margin_notes(
            self.question,
            self.family,
            self.alpha,
            rejected,
            life_test.response if named else "",
        )
        if self.every_limit is None:
            return found
        return [
            hypotheses.interaction_note(self.question, self.family, *self.every_limit),
            *found,
        ]

    @cached_property
    def notes(self) -> tuple[str, ...]:
        life_test = self.fitted.life_test
        family = self.family
        question = self.question
        found = misfit_notes(self.fitted)
        if question.operation.relative:
            found += notes.logged_ratio_notes(life_test)
        found += self.conclusions
        found += family.remarks
        found += self.stored_notes
        found += notes.open_group_notes(
            self.fitted, self.answer.pairs.groups, question.parameter, compared=True
        )
        found += notes.unsteady_notes(self.answer.intervals.is_unsteady(self.critical))
        found += hypotheses.family_notes(family, question, facts.percent(self.alpha))
        if question.operation.relative:
            found += notes.shared_shape_notes(self.fitted, question.parameter)
        found += self._dominance_notes()
        found += notes.data_notes(self.fitted)
        found += notes.parameter_notes(
            self.fitted, question.parameter, self.answer.pairs.groups
        )
        found += self._small_sample_notes
        if question.operation.relative and not question.one_sided:
            estimated = self.frame[self.frame["se"].notna()]
            found += notes.open_ratio_notes(*estimated[["lower", "upper"]].to_numpy().T)
        return tuple(found)

    @property
    def own_doubts(self) -> list[str]:
        """The notes that put the conclusion in doubt, and not just the fit."""
        found = [*self.stored_notes, *self._small_sample_notes]
        if self.question.operation.relative:
            found += notes.logged_ratio_notes(self.fitted.life_test)
        return found

    @property
    def _small_sample_notes(self) -> list[str]:
        if not METHODS[self.method_name].asymptotic:
            return []
        life_test, groups = self.fitted.life_test, self.answer.pairs.groups
        return notes.small_sample_notes(self.method_name, life_test, groups)

    def report(self, least_pvalue: float) -> Report:
        compared = hypotheses.compared_text(self.question)
        return Report(
            f"{self.level.capitalize()} for {compared}",
            self.data_facts,
            self.method_facts,
            [
                self.printed(
                    self.frame, brief=len(self.family.first) > _MOST_NAMED_IN_FULL
                )
            ],
            self.notes,
            [len(self.family.first)],
            least_pvalue,
            {"Compared": compared, "Level": self.level},
        )

    def printed(self, frame: pd.DataFrame, *, brief: bool = False) -> pd.DataFrame:
        """Label the rows. If `brief`, a control that all share is named just once."""
        symbol = self.question.operation.symbol
        if brief and self.has_one_control:
            return with_control_in_heading(frame, self.family, self.rows_name, symbol)
        return with_printed_pairs(frame, self.family, symbol)

    @property
    def side_remarks(self) -> NDArray[np.str_]:
        """For each of the answer's sides, why it has only one bound; else empty."""
        pairs = self.answer.pairs
        remarks = facts.open_remarks(self.fitted, self.question.parameter)
        return np.array(remarks)[pairs.groups[pairs.members[pairs.starts]]]

    @property
    def losing_side(self) -> str:
        return "higher" if self.question.parameter.kind == "rate" else "lower"

    @cached_property
    def has_one_control(self) -> bool:
        family = self.family
        seconds = {family.labels[side] for side in np.unique(family.second)}
        firsts = {family.labels[side] for side in np.unique(family.first)}
        return len(seconds) == 1 < len(firsts) and not family.across

    def _dominance_notes(self) -> list[str]:
        pairs, question = self.answer.pairs, self.question
        if question.geometric or not (
            question.operation.relative and pairs.has_averages
        ):
            return []
        values = self.answer.contrasts.group_estimates.values
        possible = not why_no_logs(question.parameter, self.fitted.life_test.location)
        return notes.dominance_notes(self.fitted.life_test, pairs, values, possible)

    @property
    def rows_name(self) -> str:
        return label_text(self.family.factors) or facts.factors_text(
            self.fitted.life_test
        )
