"""One ratio under a shared shape, which needs no draws.

It is exp((a1 - a2) / b), alike for the scale, the mean and every quantile. Its law is
that of a1 - a2 given the slope b, averaged over the law of b. See "Comparisons" in
docs/conditional_methods.md.
"""

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.conditional.mixtures import Grid, Mixtures
from expcensor.inference.conditional.shape_statistics import ShapeStatistics
from expcensor.inference.questions.parameter import SCALE
from expcensor.inference.simultaneous.intervals import INVERSION_MARGIN, Intervals
from expcensor.numerics.caching import cached_property


class SharedShapeRatio(Intervals[ShapeStatistics]):
    """Limits whose critical value is a normal score in the ratio's own law."""

    slack = 0.0

    @property
    def exact(self) -> bool:
        return True

    @property
    def largest_score(self) -> float:
        return self.statistics.largest_score

    def upper_limits(self, first: Ints, second: Ints, critical: Floats) -> Floats:
        logs = self._log_ratios(first, second).quantiles(
            critical, self.largest_score, self.slack
        )
        with np.errstate(over="ignore"):
            return np.exp(logs)

    def invert_test(self, first: Ints, second: Ints, value: Floats) -> Floats:
        rows = np.arange(len(first))
        scores = self._log_ratios(first, second).scores(rows, np.log(value))
        return scores.clip(-self.largest_score, self.largest_score) - INVERSION_MARGIN

    def _log_ratios(self, first: Ints, second: Ints) -> Mixtures:
        """Return the law of each pair's log ratio.

        Each a counts time against its own group's longest, which the offset undoes.
        """
        grid, longest = self._grid, self.statistics.log_longest
        slopes = np.exp(grid.log_slopes[first])
        return Mixtures(
            grid.laws.differences(first, second),
            np.arange(len(first)),
            grid.weights[first],
            slopes,
            slopes * (longest[second] - longest[first])[:, None],
        )

    @cached_property
    def _grid(self) -> Grid:
        """The nodes of b. Both groups' errors move a ratio, so it is twice as sharp."""
        return self.statistics.grid(2 * self.statistics.sharpness(SCALE))
