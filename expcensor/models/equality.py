"""The result of a test of whether any groups differ."""

from dataclasses import dataclass, replace

import pandas as pd
from scipy import stats

from expcensor.inference.law import Law
from expcensor.inference.parameter import Parameter
from expcensor.report.content import notes
from expcensor.report.content.facts import data_facts
from expcensor.report.content.records import Report
from expcensor.report.content.shown_rows import Pick
from expcensor.report.summarised import Summarised
from expcensor.storage import Stored


@dataclass(frozen=True, eq=False, repr=False)
class EqualityTestResults(Stored, Summarised):
    """A test that all groups are equal, as a fit's `test_equal` returns it.

    Attributes
    ----------
    statistic : float
        The chi-squared statistic. In an exponential, it is the least sum of squared
        normal scores at which the groups' bounds meet.
    """

    statistic: float
    _law: Law
    _parameter: Parameter
    _uncorrected: bool = False
    """Whether it was stored by a release that took a clock's stop for a failure."""

    @property
    def df(self) -> int:
        """The degrees of freedom: one less than the number of groups tested."""
        return len(self._law.tested_groups(self._parameter)) - 1

    @property
    def pvalue(self) -> float:
        """The chi-squared tail of `statistic`."""
        return float(stats.chi2.sf(self.statistic, self.df))

    @property
    def notes(self) -> tuple[str, ...]:
        """The summary's notes: what a reader must know before trusting it."""
        law = self._law
        return (
            *notes.misfit_notes(law),
            *notes.outdated_notes(self._uncorrected and law.life_test.approximate),
            *notes.no_failure_notes(law, law.groups),
            *notes.data_notes(law),
            *law.parameter_notes(self._parameter, law.groups),
        )

    def summary_frame(self) -> pd.DataFrame:
        """Tabulate ``statistic``, ``df`` and ``pvalue`` in one row."""
        columns = {"statistic": self.statistic, "df": self.df, "pvalue": self.pvalue}
        return pd.DataFrame(columns, pd.Index([self._parameter.name], name="parameter"))

    def _report(self, pick: Pick) -> Report:
        title = f"Test that all groups have the same {self._parameter.name}"
        known = data_facts(self._law)
        report = Report.balanced(title, known, [self.summary_frame()], self.notes)
        tested = f"all groups have the same {self._parameter.name}"
        return replace(report, title_facts={"Null hypothesis": tested})
