"""A life test reduced to what inference needs."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from expcensor._types import Estimator, Floats
from expcensor.inference.estimators import Parameter, estimate
from expcensor.inference.life_table import LifeTable
from expcensor.inference.scheme import Scheme, Statistics
from expcensor.inference.spacings import Spacings
from expcensor.samples.life_data import LifeTest
from expcensor.samples.tally import Tally


@dataclass(frozen=True, eq=False)
class Analysis:
    """What a fit shares with the comparisons made from it."""

    life_test: LifeTest
    estimator: Estimator

    @cached_property
    def statistics(self) -> Statistics:
        data = self.life_test
        scheme = Scheme.from_counts(data.sizes["n"], data.n_left, data.sizes["n_obs"])
        x, _ = data.failures.ends()
        v = _time_on_test(x, data.failures) + _time_on_test(x, data.suspensions)
        return Statistics(scheme, x, v)

    @cached_property
    def spacings(self) -> Spacings:
        return Spacings.of(self.life_test.failures, self.life_test.suspensions)

    def estimate(self, parameter: Parameter) -> tuple[Floats, Floats]:
        return estimate(self.statistics, parameter, self.estimator)

    def life_table(self, group: int) -> LifeTable:
        times, failed = self.life_test.failures.of_group(group)
        exits, leaving = self.life_test.suspensions.of_group(group)
        # At a tie the failures come first.
        gone = np.append(0, leaving.cumsum())[np.searchsorted(exits, times)]
        at_risk = failed[::-1].cumsum()[::-1] + leaving.sum() - gone
        return LifeTable(self.life_test.n_left[group], times, failed, at_risk)


def _time_on_test(starts: Floats, units: Tally) -> Floats:
    """Return the time that each group's `units` lived after its start."""
    lived = units.counts * (units.times - starts[units.groups])
    return np.array([lived[a:b].sum() for a, b in pairwise(units.edges(len(starts)))])
