"""The result of a coverage study."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from expcensor.design import Design
from expcensor.report.digits import exp_text, values_text
from expcensor.report.display import Summarised
from expcensor.report.facts import percent, seed_text
from expcensor.simulation.replicates import Settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


@dataclass(frozen=True, eq=False, repr=False)
class SimulationResults(Summarised):
    """A coverage study, as `simulate` returns it.

    Attributes
    ----------
    designs : tuple of Design
        The designs, in the order that the tables number them.
    seed : int or None
        The value of `rng` that reproduces the study; None if it was a generator.
    """

    designs: tuple[Design, ...]
    seed: int | None
    _family_name: str
    _settings: Settings
    _frame: pd.DataFrame

    def summary_frame(self) -> pd.DataFrame:
        """Tabulate the study, a row for each design and procedure.

        Returns
        -------
        DataFrame
            Indexed by the design's position. After ``method``, ``estimator`` and
            ``variance`` come:

            ``coverage``, ``coverage_se``
                The share of tests in which every interval held its true value.
            ``volume``, ``log_volume``
                The mean product of the lengths, and its natural logarithm. Past
                1e308 the product is a long double, which pandas displays as inf and
                some platforms lack; use the logarithm or `summary`.
            ``length``
                The mean length of an interval.
            ``power``
                The share of true differences detected with the right sign; NaN if
                there are none.
        """
        return self._frame.copy()

    def summary(self) -> Summary:
        """Report the settings, the designs and the table.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        from expcensor.report.summary import build_summary

        table = self._frame.drop(columns="log_volume")
        if table["volume"].dtype != float:
            table["volume"] = [exp_text(log) for log in self._frame["log_volume"]]
        notes = [
            "These results are approximate: a Type-II design stands in for a test "
            "stopped by the clock, whose coverage may be lower."
        ] * any(design.approximate for design in self.designs)
        return build_summary(
            "Coverage study",
            *study_facts(self._settings, self._family_name, self.seed),
            [design_table(self.designs), table],
            notes,
        )

    def plot(self, ax: Axes | None = None) -> Figure:
        """Plot coverage against the nominal level and its simulation error band.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        Figure
        """
        from expcensor.report.studies import coverage_plot

        settings = self._settings
        designs = design_table(self.designs)
        coverage = pd.DataFrame(
            self._frame["coverage"].to_numpy().reshape(len(designs), -1),
            index=[
                f"{d.Index}: {d.groups} groups, n = {d.n}" for d in designs.itertuples()
            ],
            columns=[procedure.name for procedure in settings.procedures],
        )
        return coverage_plot(coverage, 1 - settings.alpha, settings.n_sim, ax)


def study_facts(
    settings: Settings, family_name: str, seed: int | None
) -> tuple[dict[str, object], dict[str, object]]:
    return {
        "Parameter": settings.parameter.name,
        "Family": family_name,
        "Nominal level": percent(settings.alpha),
        "Alternative": settings.alternative,
    }, {
        "Replicates": settings.n_sim,
        "Draws": settings.n_draws if settings.resamples else "none",
        "Seed": seed_text(seed),
    }


def design_table(designs: tuple[Design, ...]) -> pd.DataFrame:
    table = pd.DataFrame({"groups": [len(design.n) for design in designs]})
    for name in ("n", "left", "right", "location", "scale"):
        table[name] = [values_text(getattr(design, name)) for design in designs]
    return table.rename_axis("design")
