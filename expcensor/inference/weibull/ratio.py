"""One ratio under a shared shape: a mixture of F laws, which needs no draws."""

from typing import Any

import numpy as np
from scipy import special

from expcensor._types import Floats, Ints
from expcensor.inference.contrasts import Contrasts
from expcensor.inference.f_law import f_tail
from expcensor.inference.method import RADIUS_MARGIN, Method
from expcensor.inference.multiplicity import BoxRule, Rule
from expcensor.inference.parameter import SCALE
from expcensor.inference.weibull.statistics import WeibullStatistics
from expcensor.numerics.caching import cached_property
from expcensor.numerics.searches import rising_roots

# Limits are sought up to the sinh of this, in conditional standard deviations.
_WIDEST = 40.0


class SharedShapeRatio(Method[WeibullStatistics]):
    """The ratio is the same for the scale, the mean and every quantile."""

    @staticmethod
    def serves(contrasts: Contrasts[Any]) -> bool:
        statistics = contrasts.statistics
        pairs = contrasts.pairs
        question = contrasts.question
        return (
            isinstance(statistics, WeibullStatistics)
            and statistics.shape_law.is_shared
            and question.operation.relative
            and not question.needs_draws
            and len(pairs.first) == 1
        )

    @property
    def exact(self) -> bool:
        return True

    @property
    def largest_radius(self) -> float:
        return self.statistics.shape_law.reach

    def rule(self, maxima: Floats | None) -> Rule:
        return BoxRule.of_one(self.question.one_sided)

    def upper_limits(self, first: Ints, second: Ints, radius: Floats) -> Floats:
        # The first group is 0 and the second 1, or the other way round.
        sign = second - first
        logs = [self._quantile(score) for score in sign * radius]
        with np.errstate(over="ignore"):
            return np.exp(sign * np.array(logs))

    def touching(self, first: Ints, second: Ints, value: Floats) -> Floats:
        sign = second - first
        scores = np.array([self._score(x) for x in sign * np.log(value)])
        return sign * scores - RADIUS_MARGIN

    def _score(self, log_ratio: float) -> float:
        """Return the normal score of P(group 0's life over group 1's <= ratio)."""
        (m0, m1), weights, shapes, offsets = self._mixture
        upper, reach = log_ratio > self._centre[0], self.largest_radius
        tails = f_tail(m1, m0, shapes * log_ratio - offsets, np.array(upper))
        score = np.clip(special.ndtri(min(weights @ tails, 1)), -reach, reach)
        return -score if upper else score

    def _quantile(self, score: float) -> float:
        centre, unit = self._centre

        def scores(w: Floats, _: Ints) -> Floats:
            return np.array([self._score(x) for x in centre + unit * np.sinh(w)])

        (root,) = rising_roots(scores, np.array([score]), -_WIDEST, _WIDEST)
        return centre + unit * np.sinh(root)

    @cached_property
    def _mixture(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The two gamma shapes, and at each node its weight, shape and log V0 / V1."""
        statistics = self.statistics
        m, log_factors = statistics.widened()
        grid = statistics.shape_law.grid(2 * statistics.sharpness(SCALE))
        shapes = np.exp(grid.log_shapes[0])
        totals = grid.log_totals(statistics.groups) + log_factors[:, None]
        offsets = totals[0] - totals[1] + shapes * np.subtract(*statistics.log_longest)
        return m, grid.weights[0], shapes, offsets

    @cached_property
    def _centre(self) -> tuple[float, float]:
        """A typical log ratio, and a unit for its spread."""
        m, weights, shapes, offsets = self._mixture
        mode = weights.argmax()
        centre = offsets[mode] + np.log(m[1] / m[0])
        return centre / shapes[mode], np.sqrt((1 / m).sum()) / shapes[mode]
