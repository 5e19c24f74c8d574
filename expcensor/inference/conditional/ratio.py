"""One ratio under a shared shape, which needs no draws.

It is the same for the scale, the mean and every quantile: exp((a1 - a2) / b).
"""

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.conditional.mixtures import Grid, Mixtures
from expcensor.inference.conditional.shape_statistics import ShapeStatistics
from expcensor.inference.questions.parameter import SCALE
from expcensor.inference.simultaneous.intervals import INVERSION_MARGIN, Intervals
from expcensor.numerics.caching import cached_property


class SharedShapeRatio(Intervals[ShapeStatistics]):
    @property
    def exact(self) -> bool:
        return True

    @property
    def largest_score(self) -> float:
        return self.statistics.largest_score

    def upper_limits(self, first: Ints, second: Ints, critical: Floats) -> Floats:
        logs = self._log_ratios(first, second).quantiles(critical, self.largest_score)
        with np.errstate(over="ignore"):
            return np.exp(logs)

    def invert_test(self, first: Ints, second: Ints, value: Floats) -> Floats:
        rows = np.arange(len(first))
        scores = self._log_ratios(first, second).scores(rows, np.log(value))
        return scores.clip(-self.largest_score, self.largest_score) - INVERSION_MARGIN

    def _log_ratios(self, first: Ints, second: Ints) -> Mixtures:
        grid, units = self._grid, self.statistics.log_units
        slopes = np.exp(grid.log_slopes[first])
        return Mixtures(
            grid.laws.differences(first, second),
            np.arange(len(first)),
            grid.weights[first],
            slopes,
            slopes * (units[second] - units[first])[:, None],
        )

    @cached_property
    def _grid(self) -> Grid:
        return self.statistics.grid(2 * self.statistics.sharpness(SCALE))
