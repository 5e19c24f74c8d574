"""Confidence draws from laws with atoms, such as a quantile that can only be a datum.

Two things change. A gap that ties with many others could have any of their scores, so
it takes one at random, and T then has the law that it would have without ties. And a
limit must not fall between two atoms, so it is read from a finer table, at the next
node out. The limits thus hold at least as often as T says.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from expcensor._types import Floats, Ints
from expcensor.inference.simultaneous.confidence_draws import ConfidenceDraws
from expcensor.inference.simultaneous.intervals import INVERSION_MARGIN
from expcensor.inference.simultaneous.quantile_tables import (
    NODES_PER_SCORE,
    last_scores_below,
    least_scores,
    reaching_extremes,
    tabulated,
)

# Seeded. The finer table has so many nodes to a score, unless the pairs are too many.
_FINE_NODES, _MOST_PAIRS_IF_FINE = 64, 2000
# An atom may be just the value that is tested, and rounding must not take it past that.
_DIGITS = 10
_GAPS_PER_BATCH = 2**15


class DrawsWithAtoms(ConfidenceDraws):
    @property
    def _nodes_per_score(self) -> int:
        few = len(self.pairs.first) <= _MOST_PAIRS_IF_FINE
        return _FINE_NODES if few else NODES_PER_SCORE

    def _tabulated(self, gaps: Floats) -> Floats:
        return reaching_extremes(tabulated(gaps, self._nodes_per_score), gaps)

    def upper_limits(self, first: Ints, second: Ints, critical: Floats) -> Floats:
        nodes = self._nodes_per_score
        limits = super().upper_limits(first, second, np.ceil(critical * nodes) / nodes)
        return np.vectorize(lambda x: float(f"{x:.{_DIGITS}g}"), "d")(limits)

    def invert_test(self, first: Ints, second: Ints, value: Floats) -> Floats:
        """Return the last node at which each upper limit is below its `value`."""
        just_under = value - abs(value) * 10.0**-_DIGITS
        gaps = np.log(just_under) if self.question.operation.relative else just_under
        rows = self._rows(first, second)
        return last_scores_below(self._directed, rows, gaps) - INVERSION_MARGIN

    def is_unsteady(self, critical: float) -> bool:
        return False

    def _largest_scores(self, sides: Floats, rng: np.random.Generator) -> Floats:
        pairs, alternative = self.pairs, self.question.alternative
        n_pairs, largest = len(pairs.first), np.full(sides.shape[1], -np.inf)
        step = max(1, _GAPS_PER_BATCH // len(largest))
        for start in range(0, n_pairs, step):
            some = np.arange(start, min(start + step, n_pairs))
            gaps = sides[pairs.first[some]] - sides[pairs.second[some]]
            rows = np.broadcast_to(some[:, None], gaps.shape)
            scores = least_scores(self._directed, rows, gaps)
            most = -least_scores(self._directed, rows + n_pairs, -gaps)
            tied = scores < most - INVERSION_MARGIN
            low, high = special.ndtr([scores[tied], most[tied]])
            scores[tied] = special.ndtri(rng.uniform(low, high))
            if alternative != "less":
                scores = -scores if alternative == "greater" else abs(scores)
            np.maximum(largest, scores.max(axis=0), out=largest)
        return largest
