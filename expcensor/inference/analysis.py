"""A life test reduced to what inference needs."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from expcensor._types import Alternative, Estimator, Floats, Ints
from expcensor.inference.averages import bootstrap_t_limits
from expcensor.inference.estimators import (
    Parameter,
    estimate,
    log_likelihood,
    weights,
    with_known_location,
)
from expcensor.inference.exact import exact_limits, survival_limits
from expcensor.inference.life_table import LifeTable
from expcensor.inference.pairs import Pairs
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
        location = self.life_test.location
        if location is None:
            return self._from_first_failure
        return with_known_location(self._from_first_failure, location)

    @cached_property
    def spacings(self) -> Spacings:
        data, failures = self.life_test, self.life_test.failures
        if data.location is not None:
            # The wait for the first failure is one more spacing, where it was seen.
            groups = np.flatnonzero(data.n_left == 0)
            rows = np.searchsorted(failures.groups, groups)
            failures = Tally(
                np.insert(failures.groups, rows, groups),
                np.insert(failures.times, rows, data.location),
                np.insert(failures.counts, rows, 1),
            )
        return Spacings.of(failures, data.suspensions)

    def estimate(self, parameter: Parameter) -> tuple[Floats, Floats]:
        return estimate(self.statistics, parameter, self.estimator)

    def log_likelihood(self) -> float:
        free, location = self._from_first_failure, self.life_test.location
        if location is None:
            b, _ = weights(free.scheme, Parameter.named("location"), self.estimator)
            wait: Floats = -b * free.v
        else:
            wait = free.x - location
        scale, _ = self.estimate(Parameter.named("scale"))
        return float(log_likelihood(free, wait, scale).sum())

    def limits(
        self,
        groups: Ints,
        parameters: list[Parameter],
        alpha: float,
        alternative: Alternative,
    ) -> tuple[Floats, Floats]:
        """Return the groups' own limits, with a column for each parameter."""
        own = self.statistics.take(groups)
        lower, upper = exact_limits(own, parameters, alpha, alternative)
        if own.scheme.known_location and self.life_test.approximate:
            # By convention, the lower bound allows for a failure just after the stop.
            m = own.scheme.m + self.life_test.inexact[groups]
            one_more = replace(own, scheme=replace(own.scheme, m=m))
            lower, _ = exact_limits(one_more, parameters, alpha, alternative)
        return lower, upper

    def side_limits(
        self, pairs: Pairs, parameter: Parameter, alpha: float
    ) -> tuple[Floats, Floats]:
        """Return each side's own limits, which for single groups are exact."""
        own = self.limits(pairs.groups, [parameter], alpha, "two-sided")
        lower, upper = (pairs.total(x[:, 0]) for x in own)
        if not pairs.has_averages:
            return lower, upper
        # One fixed seed, so that a result always gives the same ranking.
        statistics, rng = self.statistics.take(pairs.groups), np.random.default_rng(0)
        drawn = bootstrap_t_limits(
            statistics, pairs, parameter, self.estimator, alpha, rng
        )
        single = pairs.sizes == 1
        return np.where(single, lower, drawn[0]), np.where(single, upper, drawn[1])

    def survival_limits(
        self, groups: Ints, times: Floats, alpha: float, alternative: Alternative
    ) -> tuple[Floats, Floats]:
        location = self.life_test.location
        if location is None:
            return survival_limits(
                self.statistics.take(groups), times, alpha, alternative
            )
        low, high = self.limits(groups, [Parameter.named("scale")], alpha, alternative)
        ages = np.maximum(times - location, 0)
        return np.exp(-ages / np.abs(low)) * (low > 0), np.exp(-ages / high)

    def life_table(self, group: int) -> LifeTable:
        times, failed = self.life_test.failures.of_group(group)
        exits, leaving = self.life_test.suspensions.of_group(group)
        # At a tie the failures come first.
        gone = np.append(0, leaving.cumsum())[np.searchsorted(exits, times)]
        at_risk = failed[::-1].cumsum()[::-1] + leaving.sum() - gone
        return LifeTable(self.life_test.n_left[group], times, failed, at_risk)

    @cached_property
    def _from_first_failure(self) -> Statistics:
        data = self.life_test
        scheme = Scheme.from_counts(data.sizes["n"], data.n_left, data.sizes["n_obs"])
        x, _ = data.failures.ends()
        v = _time_on_test(x, data.failures) + _time_on_test(x, data.suspensions)
        return Statistics(scheme, x, v)


def _time_on_test(starts: Floats, units: Tally) -> Floats:
    """Return the time that each group's `units` lived after its start."""
    lived = units.counts * (units.times - starts[units.groups])
    return np.array([lived[a:b].sum() for a, b in pairwise(units.edges(len(starts)))])
