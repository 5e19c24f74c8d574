"""The result of a test of whether any groups differ."""

from dataclasses import dataclass, replace

import pandas as pd
from scipy import stats

from expcensor.inference.fitted_model import Fitted
from expcensor.inference.questions.parameter import Parameter
from expcensor.report.content import notes
from expcensor.report.content.facts import data_facts
from expcensor.report.content.misfit import misfit_notes
from expcensor.report.content.records import Pick, Report
from expcensor.report.summarised import Summarised
from expcensor.storage import Stored
from expcensor.storage.corrections import correction_notes


@dataclass(frozen=True, eq=False, repr=False)
class EqualityTestResults(Stored, Summarised):
    """A test that all groups are equal, as a fit's `test_equal` returns it.

    Attributes
    ----------
    statistic : float
        The chi-squared statistic. In an exponential, it is the least sum of squared
        normal scores at which the groups' bounds meet. With no model, it is the
        log-rank statistic.
    """

    statistic: float
    _fitted: Fitted
    _parameter: Parameter
    _corrections: tuple[str, ...] = ()

    @property
    def df(self) -> int:
        """The degrees of freedom: one less than the number of groups tested."""
        return len(self._fitted.tested_groups(self._parameter)) - 1

    @property
    def pvalue(self) -> float:
        """The chi-squared tail of `statistic`."""
        return float(stats.chi2.sf(self.statistic, self.df))

    @property
    def notes(self) -> tuple[str, ...]:
        """The summary's notes: what a reader must know before trusting it."""
        fitted = self._fitted
        return (
            *misfit_notes(fitted),
            *correction_notes(self._corrections),
            *notes.open_group_notes(fitted, fitted.groups, self._parameter),
            *notes.data_notes(fitted),
            *notes.parameter_notes(fitted, self._parameter, fitted.groups),
        )

    def summary_frame(self) -> pd.DataFrame:
        """Tabulate ``statistic``, ``df`` and ``pvalue`` in one row."""
        columns = {"statistic": self.statistic, "df": self.df, "pvalue": self.pvalue}
        return pd.DataFrame(columns, pd.Index([self._parameter.name], name="parameter"))

    def _report(self, pick: Pick) -> Report:
        tested = f"all groups have the same {self._parameter.label}"
        title = f"{self._fitted.equality_test} that {tested}"
        known = data_facts(self._fitted)
        report = Report.balanced(title, known, [self.summary_frame()], self.notes)
        return replace(report, title_facts={"Null hypothesis": tested})
