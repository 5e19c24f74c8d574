"""The result of a coverage study."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from expcensor._types import Floats, Ints
from expcensor.design import Design, Plan, assumptions_of
from expcensor.inference.procedures import Procedure, Settings
from expcensor.report.content.digits import exp_text, values_text
from expcensor.report.content.facts import percent, seed_text
from expcensor.report.content.hypotheses import compared_text, hypothesis_facts
from expcensor.report.content.records import Pick, Report, every_row
from expcensor.report.summarised import Summarised
from expcensor.storage import Stored
from expcensor.storage.corrections import correction_notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

POWER_MEANINGS = {
    "power": "share rejected, on average",
    "power_all": "chance of rejecting all",
    "power_any": "chance of rejecting at least one",
}


@dataclass(frozen=True, eq=False, repr=False)
class SimulationResults(Stored, Summarised):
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
    _columns: dict[str, Floats]
    _corrections: tuple[str, ...] = ()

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
                The mean length of an interval; for ratios, of its logarithm.
            ``power``
                The share of false null hypotheses that are rejected, on the right
                side; NaN if there are none.
            ``power_all``, ``power_any``
                The chance of rejecting all of them, and at least one.
            ``unanalysed``
                Where that can happen, the number of tests with too few failures for
                the method. Such a test lowers the coverage and the power, as one
                that was wrong and found nothing would, and has no length.
            ``power_se``
                The standard error of ``power``.
        """
        procedures, n_designs = self._settings.procedures, len(self.designs)
        index = pd.Index(np.repeat(range(n_designs), len(procedures)), name="design")
        return pd.DataFrame(procedures * n_designs, index=index).assign(**self._columns)

    def plot(self, ax: Axes | None = None) -> Figure:
        """Plot coverage against the nominal level, on `ax` or a new figure."""
        from expcensor.report.plots.studies import coverage_plot

        settings = self._settings
        designs = design_table(self.designs, every_row(len(self.designs)))
        coverage = pd.DataFrame(
            self._columns["coverage"].reshape(len(designs), -1),
            index=[
                f"{d.Index}: {d.groups} groups, n = {d.n}" for d in designs.itertuples()
            ],
            columns=[procedure.name for procedure in settings.procedures],
        )
        return coverage_plot(coverage, settings.level, settings.n_sim, ax)

    def _report(self, pick: Pick) -> Report:
        whole = self.summary_frame()
        table = whole.iloc[pick(len(whole))]
        if table["volume"].dtype != float:
            table = table.assign(volume=list(map(exp_text, table["log_volume"])))
        table = applicable(table.drop(columns="log_volume"), self._settings)
        if "power_se" in table:
            table.insert(
                list(table).index("power") + 1, "power_se", table.pop("power_se")
            )
        names = [name for name in Procedure._fields if name in table]
        table = table.fillna(dict.fromkeys(names, "")).set_index(names, append=True)
        designs = design_table(self.designs, pick(len(self.designs)))
        notes = correction_notes(self._corrections)
        if any(design.approximate for design in self.designs):
            notes.append(
                "These results are approximate: a design stands in for a test whose "
                "units left at other times, and whose coverage may be lower."
            )
        notes += column_notes(table)
        facts = study_facts(self._settings, self.designs, self._family_name, self.seed)
        return Report(
            "Coverage study",
            *facts,
            [designs, table],
            notes,
            [len(self.designs), len(whole)],
        )


def study_facts(
    settings: Settings, designs: tuple[Design, ...], family_name: str, seed: int | None
) -> tuple[dict[str, object], dict[str, object]]:
    model, *others = set(map(assumptions_of, designs))
    return {
        **({} if others else dict([("Model", model.name), model.treatment])),
        "Compared": compared_text(settings.question),
        "Family": family_name,
        "Nominal level": percent(1 - settings.level),
        **({"Average": "geometric"} if settings.question.geometric else {}),
        **hypothesis_facts(settings.question),
    }, {
        "Replicates": settings.n_sim,
        **({"Draws": settings.n_draws} if settings.draws else {}),
        "Seed": seed_text(seed),
    }


def column_notes(table: pd.DataFrame) -> list[str]:
    """Say what the columns of a printed table count."""
    powers = [f"{x} is the {what}" for x, what in POWER_MEANINGS.items() if x in table]
    notes = [f"Of the false null hypotheses, {'; '.join(powers)}."] if powers else []
    if "unanalysed" in table and table["unanalysed"].any():
        notes.append(
            "Some simulated tests had too few failures to be analysed, and the column "
            "unanalysed counts them. They count against both the coverage and the "
            "power."
        )
    return notes


def applicable(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Leave out the columns that say nothing."""
    idle = ["length", "volume"] if settings.question.one_sided else []
    # With one false null hypothesis, all three powers are the same.
    if "power_all" in table and table["power_all"].equals(table["power_any"]):
        idle += ["power_all", "power_any"]
    return table.drop(columns=idle, errors="ignore").dropna(axis=1, how="all")


def design_table(every: tuple[Design, ...], rows: Ints) -> pd.DataFrame:
    designs = [every[row] for row in rows]
    table = pd.DataFrame({"groups": [len(design.n) for design in designs]}, rows)
    for name in ("n", "left", "right", "location", "scale"):
        table[name] = [values_text(getattr(design, name)) for design in designs]
    # Where a time decides who is censored, a count of 0 would mislead.
    plans = [Plan.of(design) for design in designs]
    for name, by_time in (("left", "limit"), ("right", "stop")):
        timed = [
            np.isfinite(getattr(x, by_time)).any() and not getattr(x, name).any()
            for x in plans
        ]
        table[name] = table[name].mask(np.array(timed), "")
    table = table.loc[:, (table != "").any()]
    for name in ("shape", "stop", "inspections", "detection_limit"):
        if any(getattr(design, name) for design in every):
            values = (getattr(design, name) for design in designs)
            table[name] = [values_text(each) if each else "" for each in values]
    if len(set(map(assumptions_of, every))) > 1:
        table["fitted"] = [
            " ".join(assumptions_of(x).treatment).lower() for x in designs
        ]
    names = [assumptions_of(design).distribution.name for design in every]
    if len(set(names)) > 1 and any(design.distribution for design in every):
        table["distribution"] = [names[row] for row in rows]
    return table.rename_axis("design")
