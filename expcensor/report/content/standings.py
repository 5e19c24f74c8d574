"""How the groups stand, for a lay reader: each one's estimate, and which lead."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from expcensor._types import Alternative, Bools, Floats, Ints
from expcensor.inference.fitted_model import Fitted
from expcensor.inference.questions.parameter import Parameter
from expcensor.messages import capitalised, label_text, listed, sentences
from expcensor.numerics.caching import cached_property
from expcensor.report.content import facts, lay
from expcensor.report.content.digits import rounded
from expcensor.report.content.fits import own_intervals
from expcensor.report.content.row_labels import levels_text, with_printed_groups
from expcensor.samples.life_test import LifeTest
from expcensor.samples.totals import Totals

MANY_GROUPS, LEADING_ROWS = 12, 5
_MOST_CANDIDATES, _MOST_BLOCKS = 3, 4
# A row is set apart if it is told from at most this share of the rows that it was
# compared with, while its interval and its failures are these multiples of the usual.
_HARDLY_ANY, _LONG, _FEW = 0.1, 1.5, 0.5


@dataclass(frozen=True, eq=False)
class Standings:
    fitted: Fitted
    parameter: Parameter
    alpha: float
    frame: pd.DataFrame
    """``estimate``, ``lower`` and ``upper``, under printed labels.

    Rows that were compared come best first. They may have ``letters``, and ``beats``
    and ``beaten_by`` out of so many ``compared``.
    """
    members: Sequence[Sequence[int]]
    """The groups in each row: one, or those that it averages."""

    @classmethod
    def of_groups(
        cls,
        fitted: Fitted,
        parameter: Parameter,
        alpha: float,
        groups: Ints,
        alternative: Alternative = "two-sided",
    ) -> Standings:
        """Give some groups in their own order, with no comparison among them."""
        frame = own_intervals(fitted, groups, parameter, alpha, alternative)
        members = groups[:, None].tolist()
        return cls(fitted, parameter, alpha, with_printed_groups(frame), members)

    @cached_property
    def numbers(self) -> lay.Numbers:
        estimates = self.frame["estimate"].to_numpy()
        return lay.Numbers.of(self.parameter, self.fitted.life_test, estimates)

    @cached_property
    def names(self) -> pd.Index:
        """The rows' labels for a sentence, in which a number alone would say little."""
        labels = self.frame.index.get_level_values(-1)
        numeric = labels.str.fullmatch(r"[-\d., ]+")
        return labels.where(~numeric, f"{labels.name} = " + labels)

    @cached_property
    def cells(self) -> pd.DataFrame:
        """The text of each row's ``estimate``, ``lower`` and ``upper``.

        An open limit is empty. An estimate that is only a bound, or is lacking, has
        words that say so, and is ``marked``.
        """
        values = self.frame[["estimate", "lower", "upper"]].to_numpy().T
        values = lay.with_open_limits_lacking(values, self.parameter)
        cells = pd.DataFrame(
            map(self.numbers.texts, values.T),
            self.frame.index,
            ["estimate", "lower", "upper"],
        )
        firsts = np.array([groups[0] for groups in self.members])
        alone = np.array([len(groups) == 1 for groups in self.members])
        remarks = np.take(facts.open_remarks(self.fitted, self.parameter), firsts)
        _, below, boxed = self.fitted.statistics.take(firsts).unmeasured(self.parameter)
        # A share or a rate of 0 is what was seen, but no life or measurement is 0.
        may_be_zero = self.parameter.kind in ("rate", "survival")
        lacking = ~np.isfinite(values[0]) | (
            (values[0] == 0) & (remarks != "") & (not may_be_zero)
        )
        cases = [alone & below, alone & boxed, lacking]
        words = [
            "below " + cells["estimate"],
            "at most " + cells["estimate"],
            np.where(alone & (remarks != ""), remarks, "unknown"),
        ]
        return cells.assign(
            estimate=np.select(cases, words, cells["estimate"]),
            marked=np.any(cases, axis=0),
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        cells = self.cells
        limits = zip(cells["lower"], cells["upper"], strict=True)
        columns = {
            lay.plain_name(self.parameter): cells["estimate"].to_numpy(),
            **lay.range_column(self.alpha, limits),
            **evidence(self.fitted.life_test, self.members),
        }
        if "letters" in self.frame:
            columns["letters"] = self.frame["letters"].to_numpy()
        elif self.is_long:
            columns |= {
                x.replace("_", " "): self.frame[x].to_numpy()
                for x in ("beats", "beaten_by")
            }
        return pd.DataFrame(columns, self.frame.index)

    @property
    def key(self) -> str:
        """What a reader needs to know of the `table`."""
        response, said = self.fitted.life_test.response, []
        if len(self.frame) > 1:
            said.append("Rows whose ranges overlap may still differ.")
        if "exposure" in self.table:
            said.append(f"Exposure is the total of {response} over all units.")
        if "letters" in self.table:
            said.append("Rows that share a letter are not shown to differ.")
        elif "beats" in self.table:
            said.append(
                "The rows are ranked by how many others each beats, that is, is shown "
                f"to be {self._ways[0]}er than."
            )
        if self.frame.index.nlevels > 1 and "beats" in self.frame:
            said.append("Each block of rows stands on its own.")
        return sentences(lay.meaning(self.fitted, self.parameter), *said)

    @property
    def is_long(self) -> bool:
        """Whether the rows are ranked, and too many to take in at once."""
        return "beats" in self.frame and len(self.frame) > MANY_GROUPS

    @cached_property
    def set_apart(self) -> Bools:
        """Mark the rows that are told from hardly any other, for want of data."""
        frame = self.frame
        if "beats" not in frame:
            return np.zeros(len(frame), bool)
        hardly = (
            frame.beats + frame.beaten_by <= _HARDLY_ANY * frame.compared
        ).to_numpy()
        limits: Floats = frame[["lower", "upper"]].to_numpy()
        with np.errstate(divide="ignore", invalid="ignore"):
            relative = self.parameter.t is None and (limits >= 0).all()
            lengths = np.diff(np.log(limits) if relative else limits)[:, 0]
        sizes = self.fitted.life_test.sizes
        seen = sizes["n_obs"] + sizes.get("n_interval", 0)
        seen = np.array([seen[list(groups)].sum() for groups in self.members])
        usual = hardly.all() | ~hardly
        long = lengths > _LONG * np.median(lengths[usual])
        if np.isfinite(lengths).any():
            long |= np.isinf(lengths)
        thin = hardly & long & (seen <= _FEW * np.median(seen[usual]))
        return thin & ~thin.all()

    @property
    def leads(self) -> bool:
        """Whether a long ranking has a top and a bottom to open with."""
        ranked = self.frame[~self.set_apart]
        whole = ranked.index.nlevels == 1 and len(ranked) >= 2 * LEADING_ROWS
        return self.is_long and whole and any(ranked["beats"])

    @property
    def lead_titles(self) -> list[str]:
        name = lay.plain_name(self.parameter)
        return [f"Ranked {way}est in {name}" for way in self._ways]

    @property
    def lead_headline(self) -> str:
        """Name each end of the ranking that is told from many of the others."""
        ranked, name = self._ranked, lay.plain_name(self.parameter)
        ends = zip((0, -1), ("beats", "beaten_by"), self._ways, strict=True)
        said = [
            f"{ranked['name'].iloc[end]} stands out for a {way} {name}"
            for end, count, way in ends
            if ranked[count].iloc[end] > _HARDLY_ANY * len(ranked)
        ]
        text = f"Of the {len(self.frame):,} groups, {', and '.join(said)}."
        return text if said else ""

    def extremes(self) -> list[str]:
        """Name the highest and the lowest of each block, as far as they are shown."""
        if "beats" not in self.frame:
            return []
        apart, said = self.names[self.set_apart], []
        if len(apart):
            few = len(apart) <= _MOST_CANDIDATES
            names = listed(apart, label_text) if few else f"{len(apart):,} groups"
            said.append(f"The data on {names} are too few to rank.")
        ranked, by = self._ranked, self.frame.index.names[:-1]
        strata = pd.Index(
            [x[:-1] if by else () for x in ranked.index], tupleize_cols=False
        )
        for levels in strata.unique() if strata.nunique() <= _MOST_BLOCKS else ():
            block = ranked[[each == levels for each in strata]]
            where = f"at {levels_text(by, levels, ', ')}, " if by else ""
            where += "of the others, " if len(apart) else ""
            if len(block) > 1:
                said.append(capitalised(where + self._extremes(block)))
        return said

    @property
    def _ranked(self) -> pd.DataFrame:
        """The rows that are not set apart, with their words for a sentence."""
        abouts = [
            f" ({x.estimate})"
            if x.marked
            else f", about {x.estimate}{self.numbers.unit}"
            for x in self.cells.itertuples()
        ]
        return self.frame.assign(name=self.names, about=abouts)[~self.set_apart]

    def _extremes(self, rows: pd.DataFrame) -> str:
        """A row may be the best as long as no other is shown to beat it."""
        name, said = lay.plain_name(self.parameter), []
        ends = rows[rows["beaten_by"] == 0], rows[rows["beats"] == 0][::-1]
        if all(len(each) == len(rows) for each in ends):
            return f"the data do not show which {name} is the highest, or the lowest."
        for way, candidates in zip(self._ways, ends, strict=True):
            labels = candidates["name"]
            text = f"the {way}est {name} is that of {' or '.join(labels)}"
            if len(labels) > _MOST_CANDIDATES:
                text = f"any of {len(labels):,} groups may have the {way}est {name}"
            elif len(labels) > 1:
                text += "; the data do not show which"
            elif len(labels):
                text += candidates["about"].iloc[0]
            if len(labels):
                said.append(f"{text}.")
        return sentences(*said[:1], *map(capitalised, said[1:]))

    @property
    def _ways(self) -> tuple[str, str]:
        """Which way the first rows lie, and the last."""
        return ("low", "high") if self.parameter.kind == "rate" else ("high", "low")


def evidence(
    life_test: LifeTest, members: Sequence[Sequence[int]]
) -> dict[str, list[str]]:
    """Write how much each row's groups showed: units, failures or detects, exposure."""
    sizes = life_test.sizes
    if isinstance(life_test, Totals):
        found = {"failures": sizes["n_obs"], "exposure": sizes["total_time"]}
    elif life_test.has_ages:
        found = {"units": sizes["n"], "failures": sizes["n"] - sizes["n_right"]}
        rows = life_test.bounds
        timed = life_test.spans is None and not sizes["n_left"].any()
        if (
            timed
            and not (life_test.transformed or life_test.logged)
            and rows.lower.min() >= 0
        ):
            found["exposure"] = np.bincount(rows.groups, rows.lower * rows.counts)
    else:
        found = {"units": sizes["n"]}
        if sizes["n_left"].any():
            found["detects"] = sizes["n"] - sizes["n_left"]
    return {
        name: [
            rounded(x[list(groups)].sum(), 3 if name == "exposure" else 15)
            for groups in members
        ]
        for name, x in found.items()
    }
