"""The result of a search for a group size."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from expcensor.design import Design
from expcensor.report.display import Summarised
from expcensor.simulation.replicates import Settings
from expcensor.simulation.results import design_table, study_facts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary

# Coverage this far under the nominal level is worth a note.
_SHORTFALL = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class SampleSizeResults(Summarised):
    """A planned group size, as `sample_size` returns it.

    Attributes
    ----------
    n : int
        The smallest group size found to reach the target.
    design : Design
        The test at that size.
    seed : int or None
        The value of `rng` that reproduces the search; None if it was a generator.
    """

    n: int
    design: Design
    seed: int | None
    _goal: str
    _target: float
    _family_name: str
    _settings: Settings
    _curve: pd.DataFrame

    def summary_frame(self) -> pd.DataFrame:
        """Tabulate ``power``, ``length`` and ``coverage`` at each size tried."""
        return self._curve.copy()

    def summary(self) -> Summary:
        """Report the answer, the design and the curve behind it."""
        from expcensor.report.summary import build_summary

        settings = self._settings
        left, right = study_facts(settings, self._family_name, self.seed)
        coverage = self._curve["coverage"][self.n]
        notes = [
            f"At this size the intervals cover only {coverage:.1%}. Plan with "
            'method="profile" to hold the level.'
        ] * bool(coverage < 1 - settings.alpha - _SHORTFALL and settings.resamples)
        return build_summary(
            f"{self.n:,} units a group reach a {self._goal} of {self._target:g}",
            left,
            {"Method": settings.procedures[0].name, **right},
            [design_table((self.design,)), self._curve],
            notes,
        )

    def plot(self, ax: Axes | None = None) -> Figure:
        """Plot the power or length against the group size.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        Figure
        """
        from expcensor.report.studies import planning_plot

        return planning_plot(self._curve[self._goal], self._target, self.n, ax)
