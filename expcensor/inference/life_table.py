"""The units at risk at each failure: survival estimates and plotting positions."""

from dataclasses import dataclass

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.scheme import harmonic_sum


@dataclass(frozen=True, eq=False)
class LifeTable:
    """One group at each of its distinct failure times."""

    n_left: int
    times: Floats
    failed: Ints
    at_risk: Ints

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
