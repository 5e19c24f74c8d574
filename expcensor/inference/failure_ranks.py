"""One group's exact failures by rank, for plotting positions and the test of fit."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from expcensor._types import Floats, Ints
from expcensor.numerics.special import harmonic_sum, squared_harmonic_sum
from expcensor.samples.life_test import LifeTest


@dataclass(frozen=True, eq=False)
class FailureRanks:
    """One group at each of its distinct failure times."""

    n_left: int
    times: Floats
    failed: Ints
    at_risk: Ints
    exits: Floats
    """The distinct times at which units were suspended."""
    leaving: Ints

    @classmethod
    def of(cls, life_test: LifeTest, group: int) -> "FailureRanks":
        times, failed = life_test.failures.of_group(group)
        exits, leaving = life_test.suspensions.of_group(group)
        # At a tie the failures come first.
        gone = np.append(0, leaving.cumsum())[np.searchsorted(exits, times)]
        at_risk = failed[::-1].cumsum()[::-1] + leaving.sum() - gone
        return cls(life_test.n_left[group], times, failed, at_risk, exits, leaving)

    def survival(self) -> Floats:
        """Return Kaplan-Meier survival before the first time, then after each."""
        start = 1 - self.n_left / (self.n_left + self.failed.sum() + self.leaving.sum())
        return start * np.append(1, np.cumprod(1 - self.failed / self.at_risk))

    def spread_ranks(self, most: int) -> tuple[Ints, Floats]:
        """Return up to `most` evenly spread ranks of failures, and their times."""
        after = self.failed.cumsum()
        ranks = np.linspace(1, after[-1], min(most, after[-1])).round().astype(np.int64)
        return ranks, self.times[np.searchsorted(after, ranks)]

    def hazards(self, ranks: Ints) -> tuple[Floats, Floats]:
        """Return the shape and the rate of a gamma law for each rank's hazard.

        It has the two moments of a standard exponential's failure at that rank.
        """
        mean, variance = (self._over_units_at_risk(power, ranks) for power in (1, 2))
        return mean**2 / variance, mean / variance

    def expected_logs(self, ranks: Ints) -> Floats:
        shapes, rates = self.hazards(ranks)
        return special.digamma(shapes) - np.log(rates)

    def _over_units_at_risk(self, power: int, ranks: Ints) -> Floats:
        """Sum 1 / N**`power` over the failures up to each rank, unseen ones too."""
        run_sum = harmonic_sum if power == 1 else squared_harmonic_sum
        at_risk, failed = self.at_risk + 0.0, self.failed + 0.0
        unseen = run_sum(at_risk[:1] + self.n_left, np.full(1, self.n_left + 0.0))
        if failed.max() == 1:
            return unseen + (1 / at_risk**power).cumsum()[ranks - 1]
        after = failed.cumsum()
        row = np.searchsorted(after, ranks)
        before = unseen + np.append(0, run_sum(at_risk, failed).cumsum())
        return before[row] + run_sum(at_risk[row], ranks - (after - failed)[row])
