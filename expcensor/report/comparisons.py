"""What a comparison hands to its summaries and plots."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from expcensor._types import Label
from expcensor.arguments.families import Family
from expcensor.inference.analysis import Analysis
from expcensor.inference.methods.base import Method
from expcensor.inference.question import Question
from expcensor.messages import label_text
from expcensor.report import facts, hypotheses, notes
from expcensor.report.names import operand, with_printed_groups, with_printed_pairs
from expcensor.report.record import Forest, Report
from expcensor.samples.terms import coded_column


@dataclass(frozen=True, eq=False)
class Described:
    analysis: Analysis
    family: Family
    question: Question
    method_name: str
    method: Method
    alpha: float
    run: Mapping[str, object]
    """The facts of this run of the method."""
    frame: pd.DataFrame
    """The rows to show, with their p-values only where a table prints them."""

    @property
    def level(self) -> str:
        life_test, n_pairs = self.analysis.life_test, len(self.family.first)
        level = hypotheses.level_text(self.question, self.alpha, n_pairs)
        if self.method.exact or life_test.approximate:
            return f"{facts.exactness(life_test)} {level}"
        return level

    @property
    def compared_columns(self) -> tuple[Label, ...]:
        """The columns that name the rows; none if the groups came without a name."""
        family, factors = self.family, self.analysis.life_test.factors
        columns = (*family.by, *family.factors) or factors
        return () if columns == ("group",) else tuple(map(coded_column, columns))

    @property
    def data_facts(self) -> dict[str, object]:
        family = f"{self.family.name} ({len(self.family.first):,})"
        return facts.data_facts(self.analysis.life_test) | {"Family": family}

    @property
    def method_facts(self) -> dict[str, object]:
        method = self.method
        found: dict[str, object] = {
            "Method": self.method_name,
            "Estimator": method.estimator,
        }
        if "variance" in method.options or method.variance != "sum":
            found["Variance"] = method.variance
        found |= hypotheses.hypothesis_facts(self.question)
        if method.exact:
            found["F law"] = facts.exactness(self.analysis.life_test)
        if not (method.symmetric or self.question.one_sided):
            found |= facts.ASYMMETRY
        return {**found, **self.run}

    @property
    def conclusions(self) -> list[str]:
        """What the decisions show, where a margin makes that less than plain."""
        life_test, rejected = self.analysis.life_test, self.frame["reject"].iloc[0]
        named = life_test.transformed or life_test.logged
        return hypotheses.margin_notes(
            self.question, self.family, self.alpha, rejected, life_test.response * named
        )

    @property
    def notes(self) -> tuple[str, ...]:
        life_test, family, question = (
            self.analysis.life_test,
            self.family,
            self.question,
        )
        fewest = int(life_test.sizes["n_obs"][self.method.pairs.groups].min())
        found = notes.misfit_notes(self.analysis)
        if question.operation.relative:
            found += notes.logged_ratio_notes(life_test)
        found += self.conclusions
        found += family.remarks
        found += hypotheses.family_notes(family, facts.percent(self.alpha))
        found += notes.data_notes(life_test)
        found += notes.reach_notes(
            self.analysis, question.parameter, self.method.pairs.groups
        )
        found += notes.threshold_notes(life_test, question.parameter, fewest)
        if self.method.asymptotic:
            found += notes.small_sample_notes(self.method_name, fewest)
        if question.operation.relative and not question.one_sided:
            found += notes.open_ratio_notes(
                *self.frame[["lower", "upper"]].to_numpy().T
            )
        return tuple(found)

    def report(self) -> Report:
        return Report(
            f"{self.level.capitalize()} for {hypotheses.compared_text(self.question)}",
            self.data_facts,
            self.method_facts,
            [self.printed(self.frame)],
            self.notes,
            [len(self.family.first)],
        )

    def printed(self, frame: pd.DataFrame) -> pd.DataFrame:
        return with_printed_pairs(frame, self.family, self.question.operation.symbol)

    def forest(self, *, named: bool = False) -> Forest:
        operation = self.question.operation
        return Forest(
            self.printed(self.frame),
            self._of_response(hypotheses.compared_text(self.question)),
            f"{self.level}, {self.method_name}" if named else self.level,
            self._rows_name,
            self.question,
            notes.misfit_line(self.analysis),
            operation.relative,
            [len(operand(key[-2], operation.symbol)) for key in self.frame.index],
        )

    def ranking_forest(self, ranking: pd.DataFrame) -> Forest:
        estimates, level = ranking["estimate"].to_numpy(), facts.percent(self.alpha)
        return Forest(
            with_printed_groups(ranking, len(self.family.by)),
            f"{self._of_response(self.question.parameter.name)}; {level} interval of "
            "each",
            "rows that share a letter are not shown to differ",
            self._rows_name,
            caution=notes.misfit_line(self.analysis),
            log_scale=self.question.operation.relative
            or facts.spans_decades(estimates),
        )

    def _of_response(self, quantity: str) -> str:
        averaged = self.family.averaged
        over = f", averaged over {label_text(averaged)}" if averaged else ""
        return f"{quantity.capitalize()} of {self.analysis.life_test.response}{over}"

    @property
    def _rows_name(self) -> str:
        return label_text(self.family.factors) or facts.factors_text(
            self.analysis.life_test
        )
