"""The result of a test of whether any groups differ."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from expcensor.inference.analysis import Analysis
from expcensor.inference.estimators import Parameter
from expcensor.report import notes
from expcensor.report.display import Pick, Summarised
from expcensor.report.facts import data_facts
from expcensor.report.record import Report
from expcensor.storage import Stored


@dataclass(frozen=True, eq=False, repr=False)
class EqualityTestResults(Stored, Summarised):
    """A test that all groups are equal, as a fit's `test_equal` returns it.

    Attributes
    ----------
    statistic : float
        The least sum of squared normal scores at which the groups' exact bounds meet.
    """

    statistic: float
    _analysis: Analysis
    _parameter: Parameter

    @property
    def df(self) -> int:
        """The degrees of freedom: one less than the number of groups."""
        return len(self._analysis.life_test.labels) - 1

    @property
    def pvalue(self) -> float:
        """The chi-squared tail of `statistic`."""
        return float(stats.chi2.sf(self.statistic, self.df))

    @property
    def notes(self) -> tuple[str, ...]:
        """The summary's notes: what a reader must know before trusting it."""
        life_test = self._analysis.life_test
        fewest = int(life_test.sizes["n_obs"].min())
        return (
            *notes.misfit_notes(self._analysis),
            *notes.data_notes(life_test),
            *notes.reach_notes(self._analysis, self._parameter, np.arange(self.df + 1)),
            *notes.threshold_notes(life_test, self._parameter, fewest),
        )

    def summary_frame(self) -> pd.DataFrame:
        """Tabulate ``statistic``, ``df`` and ``pvalue`` in one row."""
        columns = {"statistic": self.statistic, "df": self.df, "pvalue": self.pvalue}
        return pd.DataFrame(columns, pd.Index([self._parameter.name], name="parameter"))

    def _report(self, pick: Pick) -> Report:
        title = f"Test that all groups have the same {self._parameter.name}"
        known = data_facts(self._analysis.life_test)
        return Report.balanced(title, known, [self.summary_frame()], self.notes)
