"""The laws of each group's intercept a given the slope, held as tables of quantiles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from expcensor._types import Bools, Floats, Ints
from expcensor.inference.conditional.mixtures import LawsGivenSlope, LawsOfA
from expcensor.inference.likelihood.integration import SCORES
from expcensor.numerics.caching import cached_property

_STEP, _MIDDLE = SCORES[1] - SCORES[0], len(SCORES) // 2
_WEIGHTS = special.softmax(-(SCORES**2) / 2)
_POINTS_PER_BATCH = 2**16


@dataclass(frozen=True, eq=False)
class TabulatedLaws(LawsOfA):
    quantiles: Floats
    """The quantiles of a, in the shape (groups, nodes of b, SCORES)."""

    @cached_property
    def typical(self) -> tuple[Floats, Floats]:
        low, centres, high = (self.quantiles[..., _MIDDLE + x] for x in (-2, 0, 2))
        return centres, (high - low) / (4 * _STEP)

    def tails(self, rows: Ints, values: Floats, upper: Bools) -> Floats:
        scores = self.scores(self.places(rows), values)
        return special.ndtr(np.where(upper, -scores, scores))

    def differences(self, first: Ints, second: Ints) -> _Differences:
        return _Differences(self, first, second)

    def places(self, rows: Ints) -> Ints:
        """Number the laws of these groups at every node, shaped (groups, nodes)."""
        n_nodes = self.quantiles.shape[1]
        return rows[:, None] * n_nodes + np.arange(n_nodes)

    def scores(self, places: Ints, values: Floats) -> Floats:
        """Return each value's normal score, in the law whose number is in `places`.

        The two broadcast. The cubic through the four nearest quantiles is inverted, and
        past the table's ends a line.
        """
        table, starts = self.quantiles.ravel(), places * len(SCORES)
        below, step = starts + np.zeros(values.shape, int), _MIDDLE
        while step:
            below += step * (table.take(below + step) < values)
            step //= 2
        q1, q2 = table.take(below), table.take(below + 1)
        rise = np.maximum(q2 - q1, 1e-300)
        with np.errstate(over="ignore"):
            share = (values - q1) / rise
        # The second differences at both ends, in spreads of the rise.
        first = np.maximum(below - 1, starts)
        second = np.minimum(below, starts + len(SCORES) - 3)
        left, right = (
            ((table.take(x) - 2 * table.take(x + 1) + table.take(x + 2)) / rise).clip(
                -1, 1
            )
            for x in (first, second)
        )
        t = inside = share.clip(0, 1)
        for _ in range(3):
            t = inside + t * (1 - t) * ((2 - t) * left + (1 + t) * right) / 6
        return SCORES[0] + _STEP * (below - starts + t + (share - inside))


@dataclass(frozen=True, eq=False)
class _Differences(LawsGivenSlope):
    """The laws of one group's a less another's, for each pair and node of b.

    A tail of the difference is a tail of the wider law, averaged over the quantiles of
    the narrower. That way round, the integrand is smooth.
    """

    laws: TabulatedLaws
    first: Ints
    second: Ints

    @cached_property
    def typical(self) -> tuple[Floats, Floats]:
        (centres, spreads), first, second = self.laws.typical, self.first, self.second
        return centres[first] - centres[second], np.hypot(
            spreads[first], spreads[second]
        )

    def tails(self, rows: Ints, values: Floats, upper: Bools) -> Floats:
        laws, spreads = self.laws, self.laws.typical[1]
        first, second = laws.places(self.first[rows]), laws.places(self.second[rows])
        swapped = spreads.take(first) < spreads.take(second)
        wider, narrower = np.where(swapped, [second, first], [first, second])
        ways = np.where(swapped, -1.0, 1.0)
        signs, tails = np.where(upper, -ways, ways), np.empty(values.shape)
        table = laws.quantiles.reshape(-1, len(SCORES))
        step = max(1, _POINTS_PER_BATCH // (values.shape[1] * len(SCORES)))
        for start in range(0, len(rows), step):
            some = slice(start, start + step)
            points = table[narrower[some]] + (ways * values)[some, :, None]
            scores = laws.scores(wider[some, :, None], points)
            tails[some] = special.ndtr(signs[some, :, None] * scores) @ _WEIGHTS
        return tails
