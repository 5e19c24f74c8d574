"""Putting the sides of a comparison in order."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from expcensor._types import Floats, Ints, RankingKind
from expcensor.arguments.families import Family
from expcensor.inference.answer import Answer, side_limits
from expcensor.inference.fitted_model import Fitted
from expcensor.numerics.caching import cached_property
from expcensor.report.content import ranking
from expcensor.report.content.comparisons import Described
from expcensor.report.content.row_labels import side_index, with_printed_groups
from expcensor.report.content.standings import MANY_GROUPS, Standings

# Past these, a reader can no longer match two rows' letters by eye.
_MOST_LETTERS, _MOST_LETTERED_ROWS = 6, 100


@dataclass(frozen=True, eq=False)
class Ranking:
    """The best come first: the largest, or those with the lowest failure rates."""

    fitted: Fitted
    family: Family
    answer: Answer
    alpha: float
    limits: tuple[Floats, Floats]

    @cached_property
    def refusal(self) -> str:
        """Why the comparison has no letters or wins, if it has none."""
        return ranking.why_unranked(
            self.fitted.life_test, self.family, self.answer.question
        )

    @cached_property
    def letters(self) -> pd.Series:
        differ = self.answer.question.rejects(*self.limits)
        letters = ranking.letters_within_strata(self.family, differ, self._standing)
        return pd.Series(letters, self._index, name="letters")

    @property
    def clearest_kind(self) -> RankingKind:
        few = len(self._index) <= _MOST_LETTERED_ROWS
        return (
            "letters"
            if few and self.letters.str.len().max() <= _MOST_LETTERS
            else "wins"
        )

    def order(self, kind: RankingKind) -> Ints:
        strata, _ = pd.Series(self.family.strata).factorize()
        if kind == "letters":
            return np.lexsort((-self._standing, strata))
        lower, upper = self._own_limits
        assured = lower if self._sign > 0 else -upper
        margins = self._wins["beats"] - self._wins["beaten_by"]
        return np.lexsort((-assured, -margins, strata))

    def frame(self, kind: RankingKind) -> pd.DataFrame:
        lower, upper = self._own_limits
        columns = {"estimate": self._estimates, "lower": lower, "upper": upper}
        more = {"letters": self.letters.to_numpy()} if kind == "letters" else self._wins
        return pd.DataFrame(columns | more, self._index).iloc[self.order(kind)]

    def standings(self, described: Described) -> Standings:
        """Order the sides as far as any comparison does. An interaction has groups."""
        fitted, family, parameter = (
            self.fitted,
            self.family,
            described.question.parameter,
        )
        if family.across:
            groups = self.answer.pairs.groups
            return Standings.of_groups(fitted, parameter, self.alpha, groups)
        lower, upper = self._own_limits
        columns: dict[str, Any] = {
            "estimate": self._estimates,
            "lower": lower,
            "upper": upper,
        }
        kind: RankingKind = "letters"
        if not described.question.has_margin:
            compared = np.bincount(np.append(family.first, family.second))
            columns |= self._wins | {"compared": compared}
            kind = "wins" if len(family.sides) > MANY_GROUPS else kind
        if not self.refusal and kind == self.clearest_kind == "letters":
            columns["letters"] = self.letters.to_numpy()
        order, index = self.order(kind), side_index(family)
        index = index.set_names([*family.by, described.rows_name or "group"])
        frame = with_printed_groups(
            pd.DataFrame(columns, index).iloc[order], len(family.by)
        )
        return Standings(
            fitted, parameter, self.alpha, frame, [family.sides[i] for i in order]
        )

    def sides(self, kind: RankingKind) -> Ints:
        """Return where each row of the `frame` stands among the answer's sides."""
        return self._sides[self.order(kind)]

    @cached_property
    def _index(self) -> pd.Index:
        return ranking.ranked_index(self.fitted.life_test, self.family)

    @cached_property
    def _wins(self) -> dict[str, Ints]:
        return ranking.wins(self.family, self.answer.question, *self.limits)

    @property
    def _sign(self) -> int:
        return -1 if self.answer.question.parameter.kind == "rate" else 1

    @cached_property
    def _standing(self) -> Ints:
        """Rank the sides by estimate, and those with one bound by that bound."""
        no_lower, no_upper = (x[self._sides] for x in self.answer.contrasts.open_sides)
        no_upper = no_upper | np.isinf(self._estimates)
        bounds = np.zeros(len(self._sides))
        if (no_lower | no_upper).any():
            lower, upper = self._own_limits
            bounds = np.where(no_lower, upper, lower)
        keys = -self._sign * np.array([bounds, self._estimates])
        return len(bounds) - np.lexsort(keys).argsort()

    @property
    def _estimates(self) -> Floats:
        return self.answer.contrasts.side_estimates.values[self._sides]

    @cached_property
    def _own_limits(self) -> tuple[Floats, Floats]:
        lower, upper = side_limits(self.fitted, self.answer.contrasts, self.alpha)
        return lower[self._sides], upper[self._sides]

    @cached_property
    def _sides(self) -> Ints:
        """Where each of the family's sides stands among the answer's."""
        family, pairs = self.family, self.answer.pairs
        positions = np.zeros(len(family.sides), int)
        positions[family.first], positions[family.second] = pairs.first, pairs.second
        return positions
