"""What a comparison hands to its summaries and plots."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from expcensor.arguments.families import Family
from expcensor.inference.analysis import Analysis
from expcensor.inference.question import Question
from expcensor.messages import label_text
from expcensor.report.facts import data_facts, factors_text, spans_decades
from expcensor.report.hypotheses import compared_text
from expcensor.report.names import operand, with_printed_groups, with_printed_pairs
from expcensor.report.notes import misfit_line
from expcensor.report.record import Forest


@dataclass(frozen=True, eq=False)
class Described:
    analysis: Analysis
    family: Family
    question: Question
    level: str
    procedure: Mapping[str, object]
    frame: pd.DataFrame
    """The rows to show, without their p-values."""
    notes: tuple[str, ...]

    @property
    def facts(self) -> tuple[dict[str, object], dict[str, object]]:
        family = f"{self.family.name} ({len(self.family.first):,})"
        return data_facts(self.analysis.life_test) | {"Family": family}, {
            **self.procedure
        }

    def printed(self, frame: pd.DataFrame) -> pd.DataFrame:
        return with_printed_pairs(frame, self.family, self.question.operation.symbol)

    def forest(self, method: str = "") -> Forest:
        operation = self.question.operation
        return Forest(
            self.printed(self.frame),
            self._of_response(compared_text(self.question)),
            f"{self.level}, {method}" if method else self.level,
            self._rows_name,
            self.question,
            misfit_line(self.analysis),
            operation.relative,
            [len(operand(key[-2], operation.symbol)) for key in self.frame.index],
        )

    def ranking_forest(self, ranking: pd.DataFrame, level: str) -> Forest:
        estimates = ranking["estimate"].to_numpy()
        return Forest(
            with_printed_groups(ranking, len(self.family.by)),
            f"{self._of_response(self.question.parameter.name)}; {level} interval of "
            "each",
            "rows that share a letter are not shown to differ",
            self._rows_name,
            caution=misfit_line(self.analysis),
            log_scale=self.question.operation.relative or spans_decades(estimates),
        )

    def _of_response(self, quantity: str) -> str:
        averaged = self.family.averaged
        over = f", averaged over {label_text(averaged)}" if averaged else ""
        return f"{quantity.capitalize()} of {self.analysis.life_test.response}{over}"

    @property
    def _rows_name(self) -> str:
        return label_text(self.family.factors) or factors_text(self.analysis.life_test)
