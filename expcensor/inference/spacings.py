"""What the gaps between failures say: plotting positions and the test of fit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from expcensor._types import Floats, Ints
from expcensor.inference.scheme import harmonic_sum

# SciPy's exact law is slow beyond this; the corrected limit errs by under 1e-5.
_LARGEST_EXACT_TEST = 20_000


@dataclass(frozen=True, eq=False)
class LifeTable:
    """One group at each of its distinct failure times."""

    n_left: int
    times: Floats
    failed: Ints
    at_risk: Ints
    exposure: Floats
    """The time on test since the first failure."""

    @classmethod
    def of(
        cls, n_left: int, times: Floats, failed: Ints, exits: Floats, leaving: Ints
    ) -> LifeTable:
        """Tabulate failures and suspensions; at a tie the failures come first."""
        gone = np.searchsorted(exits, times)
        still_in = leaving.sum() - np.append(0, leaving.cumsum())[gone]
        at_risk = failed[::-1].cumsum()[::-1] + still_in
        lived = np.append(0, (leaving * (exits - times[0])).cumsum())[gone]
        age = times - times[0]
        exposure = lived + (failed * age).cumsum() + (at_risk - failed) * age
        return cls(n_left, times, failed, at_risk, exposure)

    def survival(self) -> Floats:
        """Return Kaplan-Meier survival before the first time, then after each."""
        start = self.at_risk[0] / (self.at_risk[0] + self.n_left)
        return start * np.append(1, np.cumprod(1 - self.failed / self.at_risk))

    def order_statistics(self, most: int) -> tuple[Floats, Floats]:
        """Return plotting positions and times, for `most` evenly spread ranks."""
        after = self.failed.cumsum()
        ranks = np.linspace(1, after[-1], min(most, after[-1])).round()
        row = np.searchsorted(after, ranks)
        at_risk, failed = self.at_risk + 0.0, self.failed + 0.0
        unseen = harmonic_sum(at_risk[:1] + self.n_left, np.full(1, self.n_left + 0.0))
        before = unseen + np.append(0, harmonic_sum(at_risk, failed).cumsum())
        tied = harmonic_sum(at_risk[row], ranks - (after - failed)[row])
        return before[row] + tied, self.times[row]

    def test_fit(self) -> tuple[float, float]:
        """Test the inner failures' shares of the time on test against the uniform."""
        inner = self.failed.copy()
        inner[0] -= 1
        inner[-1] -= 1
        size = int(inner.sum())
        if size == 0:
            return np.nan, np.nan
        shares, inner = self.exposure[inner > 0] / self.exposure[-1], inner[inner > 0]
        after = inner.cumsum() / size
        distance = max((after - shares).max(), (shares - after + inner / size).max())
        if size <= _LARGEST_EXACT_TEST:
            return distance, stats.kstwo.sf(distance, size)
        return distance, stats.kstwobign.sf(distance * size**0.5 + 1 / (6 * size**0.5))
