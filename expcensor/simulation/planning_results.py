"""The result of a search for a group size."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from expcensor._types import Floats
from expcensor.design import Design, Plan
from expcensor.inference.methods import METHODS, RECOMMENDED
from expcensor.inference.procedures import Settings
from expcensor.report.content.digits import values_text
from expcensor.report.content.records import Pick, Report, every_row
from expcensor.report.content.row_labels import with_printed_groups
from expcensor.report.summarised import Summarised
from expcensor.simulation.results import (
    POWER_MEANINGS,
    applicable,
    column_notes,
    design_table,
    study_facts,
)
from expcensor.storage import Stored
from expcensor.storage.corrections import correction_notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Coverage this far under the nominal level is worth a note.
_SHORTFALL = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class SampleSizeResults(Stored, Summarised):
    """A planned group size, as `sample_size` returns it.

    Attributes
    ----------
    n : int
        The smallest group size found to reach the target; under an allocation,
        that of the smallest group.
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
    _columns: dict[str, Floats]
    _corrections: tuple[str, ...] = ()

    @property
    def expected_failures(self) -> pd.Series:
        """How many units of each group fail before its test ends, on average."""
        labels = pd.Index(list(self.design.labels), name="group", tupleize_cols=False)
        failures = Plan.of(self.design).expected_failures
        return pd.Series(failures, labels, name="expected_failures")

    def summary_frame(self) -> pd.DataFrame:
        """Tabulate ``power``, ``length`` and ``coverage`` at each size tried.

        ``power_all`` and ``power_any`` are the chances of rejecting every false null
        hypothesis, and at least one. A plan for the ``median_length`` has that too.
        ``power_se`` is the standard error of the power that was planned for.

        Where the sizes had different numbers of replicates, ``n_sim`` gives them. The
        rows near the answer then draw on each other's, so they err less than it
        implies.
        """
        return pd.DataFrame(self._columns).set_index("n")

    def plot(self, ax: Axes | None = None) -> Figure:
        """Plot the power or length against the group size, on `ax` or a new figure."""
        from expcensor.report.plots.studies import planning_plot

        name = f"Units in {'each' if self._equal else 'the smallest'} group"
        curve = self.summary_frame()[self._goal]
        measure = self._measure.capitalize()
        if self._goal in POWER_MEANINGS:
            measure += f" (of false null hypotheses,\nthe {POWER_MEANINGS[self._goal]})"
        return planning_plot(curve, self._target, self.n, name, measure, ax)

    @property
    def _measure(self) -> str:
        return "power" if self._goal in POWER_MEANINGS else self._goal.replace("_", " ")

    @property
    def _equal(self) -> bool:
        return len(set(self.design.n)) == 1

    @property
    def _power_text(self) -> str:
        row = self.summary_frame().loc[self.n]
        # Plans stored by earlier releases have no standard error.
        error = f" (se {row['power_se']:.2g})" if "power_se" in row else ""
        return f"{row[self._goal]:.3f}{error}"

    def _groups_table(self) -> pd.DataFrame:
        columns = {"n": self.design.n, "expected_failures": self.expected_failures}
        return with_printed_groups(pd.DataFrame(columns))

    def _report(self, pick: Pick) -> Report:
        settings = self._settings
        curve = applicable(self.summary_frame(), self._settings)
        curve = curve.drop(columns="power_se", errors="ignore")
        notes = correction_notes(self._corrections)
        (procedure,), coverage = settings.procedures, curve["coverage"][self.n]
        short = coverage < settings.level - _SHORTFALL
        if short and METHODS[procedure.method].asymptotic:
            notes.append(
                f"At this size the intervals cover only {coverage:.1%}. Plan with "
                f'method="{RECOMMENDED}", which came closer in the expcensor study.'
            )
        if self._goal == "median_length":
            notes.append(
                "Some tests of this design leave an interval open, so the mean length "
                "is infinite. The plan is for the median: half of all tests reach it."
            )
        notes += column_notes(curve)
        sizes = f"{self.n:,} units a group"
        if not self._equal:
            sizes = f"Groups of {values_text(self.design.n)} units"
        left, right = study_facts(
            settings, (self.design,), self._family_name, self.seed
        )
        if self._goal in POWER_MEANINGS:
            left = left | {"Power counts": POWER_MEANINGS[self._goal]}
            right["Power"] = self._power_text
        return Report(
            f"{sizes} reach a {self._measure} of {self._target:g}",
            left,
            {"Method": procedure.name, **right},
            [design_table((self.design,), every_row(1)), self._groups_table(), curve],
            notes,
            title_facts={
                "Plan": sizes.lower(),
                "Target": f"{self._measure} {self._target:g}",
            },
        )
