"""Exact intervals for ratios of scales, from the F law of V1 / V2.

The critical value is a normal score of F. One pair needs no draws. Several take one
common level, from draws of their largest score, whose law has no unknowns.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from expcensor._types import Floats, Ints
from expcensor.inference.exponential.methods.pivot_draws import PivotIntervals
from expcensor.inference.exponential.sufficient import ExponentialStatistics
from expcensor.inference.questions.contrasts import Contrasts
from expcensor.inference.simultaneous.intervals import INVERSION_MARGIN
from expcensor.inference.simultaneous.largest_scores import Scorer
from expcensor.numerics.caching import cached_property
from expcensor.numerics.special import f_quantile, f_score

# Seeded. The draws' scores are read from a table, at these deviations of log F.
_NODES = np.linspace(-16, 16, 513)


class ScaleRatios(PivotIntervals):
    @classmethod
    def of(cls, contrasts: Contrasts[ExponentialStatistics]) -> "ScaleRatios":
        return cls(replace(contrasts, statistics=contrasts.statistics.widened()))

    @property
    def exact(self) -> bool:
        return True

    @property
    def draws(self) -> bool:
        return len(self.pairs.first) > 1

    @property
    def floor_tails(self) -> int:
        return int(self.question.one_sided)

    def upper_limits(self, first: Ints, second: Ints, critical: Floats) -> Floats:
        m, v = self.statistics.scheme.m, self.statistics.v
        # Replicates mostly share their critical value, and the quantiles are slow.
        if critical.ndim == 2 and (critical == critical[0]).all():
            critical = critical[0]
        log_odds = f_quantile(m[first], m[second], -critical)
        with np.errstate(over="ignore"):
            return v[..., first] / v[..., second] * np.exp(-log_odds)

    def invert_test(self, first: Ints, second: Ints, value: Floats) -> Floats:
        m, v = self.statistics.scheme.m, self.statistics.v
        log_odds = np.log(v[first] / v[second] / value)
        return -f_score(m[first], m[second], log_odds) - INVERSION_MARGIN

    def maxima(self, z: Floats, g: Floats) -> Floats:
        scorer = Scorer(self.pairs.first, self.pairs.second, self._scores, self._within)
        return scorer.largest(np.log(np.ascontiguousarray(g.T)))

    def critical_values(self, z: Floats, g: Floats, alpha: float) -> Floats:
        critical = self.rule(np.sort(self.maxima(z, g))).critical_value(alpha)
        return np.full(len(self.statistics.v), critical)

    def _scores(self, pairs: Ints, log_odds: Floats) -> Floats:
        """Return the normal scores of some pairs' drawn `log_odds`, from the table."""
        table, rows, lowest, step = self._tables
        places = ((log_odds - lowest[pairs]) / step[pairs]).clip(0, len(_NODES) - 2)
        nodes = places.astype(int)
        places -= nodes
        nodes += rows[pairs] * len(_NODES)
        below = table.take(nodes)
        scores = below + places * (table.take(nodes + 1) - below)
        if self.question.alternative == "two-sided":
            return np.abs(scores)
        return scores if self.question.alternative == "greater" else -scores

    def _within(self, score: float) -> tuple[Floats, Floats]:
        """Return two log odds for each pair, between which none passes this `score`."""
        table, rows, lowest, step = self._tables
        nodes = (table < -score).sum(axis=1), (table <= score).sum(axis=1) - 1
        low, high = (lowest + step * each[rows] for each in nodes)
        if self.question.alternative == "greater":
            return np.full_like(low, -np.inf), high
        return low, np.full_like(high, np.inf) if self.question.one_sided else high

    @cached_property
    def _tables(self) -> tuple[Floats, Ints, Floats, Floats]:
        """Scores for each distinct F law, and each pair's row, first node and step."""
        m = self.statistics.scheme.m
        shapes = np.column_stack([m[self.pairs.first], m[self.pairs.second]])
        shapes, rows = np.unique(shapes, axis=0, return_inverse=True)
        m1, m2 = shapes.T
        deviation = np.sqrt(special.zeta(2, m1) + special.zeta(2, m2))
        centre, rows = np.log(m1 / m2), rows.ravel()
        table = np.empty((len(shapes), len(_NODES)))
        for i, row in enumerate(table):
            row[:] = f_score(m1[i], m2[i], centre[i] + deviation[i] * _NODES)
        lowest, step = centre + deviation * _NODES[0], deviation * np.diff(_NODES[:2])
        return table, rows, lowest[rows], step[rows]
