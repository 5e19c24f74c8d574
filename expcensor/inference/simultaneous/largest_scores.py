"""Each draw's largest score over a family's pairs.

A pair's score is some function of its gap, values[first] - values[second]. Plainly,
one would score every gap. But few are large, and comparing a gap with two limits costs
far less than scoring it. So only the gaps past the limits of some score are scored,
and a draw with no score that high goes round again at a lower one.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from expcensor._types import Floats, Ints

_GAPS_PER_BATCH = 2**15
_PILOT_DRAWS = 64
# Below these, screening saves nothing.
_FEWEST_PAIRS, _FEWEST_DRAWS = 6, 4 * _PILOT_DRAWS


@dataclass(frozen=True, eq=False)
class Scorer:
    first: Ints
    second: Ints
    score: Callable[[Ints, Floats], Floats]
    """Takes pairs, and gaps that broadcast with them, and returns their scores."""
    limits: Callable[[float], tuple[Floats, Floats]]
    """Takes a score, and returns two gaps a pair, between which none scores higher."""

    def largest(self, values: Floats) -> Floats:
        """Return each draw's largest score, from `values` shaped (sides, draws)."""
        if len(self.first) < _FEWEST_PAIRS or values.shape[1] < _FEWEST_DRAWS:
            return self._of_every_gap(values)
        pilot = np.sort(self._of_every_gap(values[:, :_PILOT_DRAWS]))
        # Four draws in five pass the first threshold, and nearly all the second.
        return self._screened(values, pilot[[_PILOT_DRAWS // 5, 0]])

    def _screened(self, values: Floats, thresholds: Floats) -> Floats:
        if len(thresholds) == 0:
            return self._of_every_gap(values)
        largest = self._of_outlying_gaps(values, thresholds[0])
        unsettled = np.flatnonzero(~(largest > thresholds[0]))
        largest[unsettled] = self._screened(values.take(unsettled, 1), thresholds[1:])
        return largest

    def _of_every_gap(self, values: Floats) -> Floats:
        largest = np.full(values.shape[1], -np.inf)
        for pairs, gaps in self._gaps(values):
            np.maximum(
                largest, self.score(pairs[:, None], gaps).max(axis=0), out=largest
            )
        return largest

    def _of_outlying_gaps(self, values: Floats, threshold: float) -> Floats:
        """Score just the gaps that may pass a `threshold`; with none, give -inf."""
        largest, (low, high) = np.full(values.shape[1], -np.inf), self.limits(threshold)
        found: list[tuple[Ints, Ints, Floats]] = []
        n_found = 0
        for pairs, gaps in self._gaps(values):
            places = np.flatnonzero(
                (gaps < low[pairs, None]) | (gaps > high[pairs, None])
            )
            rows = places // values.shape[1]  # np.divmod takes five times as long.
            draws = places - rows * values.shape[1]
            found.append((pairs[rows], draws, gaps.take(places)))
            n_found += len(places)
            # Scoring a few gaps costs as much as many, so they are saved up.
            if n_found > _GAPS_PER_BATCH or pairs[-1] == len(self.first) - 1:
                pairs, draws, gaps = map(np.concatenate, zip(*found, strict=True))
                np.maximum.at(largest, draws, self.score(pairs, gaps))
                found, n_found = [], 0
        return largest

    def _gaps(self, values: Floats) -> Iterator[tuple[Ints, Floats]]:
        """Yield batches of pairs, with their gaps in the shape (pairs, draws)."""
        if values.shape[1] == 0:
            return
        step = max(1, _GAPS_PER_BATCH // values.shape[1])
        for start in range(0, len(self.first), step):
            pairs = np.arange(start, min(start + step, len(self.first)))
            gaps = values[self.first[pairs]]
            gaps -= values[self.second[pairs]]
            yield pairs, gaps
