"""The exponential on exact times or totals, with its location estimated or known."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from scipy import special

from expcensor._types import Alternative, Bools, Floats, Ints
from expcensor.inference.clock import further_failure
from expcensor.inference.exponential import bounds
from expcensor.inference.exponential.estimators import Linear, log_likelihood, weights
from expcensor.inference.exponential.scheme import Scheme
from expcensor.inference.exponential.sufficient import ExponentialStatistics
from expcensor.inference.questions.parameter import LOCATION, SCALE, Parameter
from expcensor.inference.spacings import FittedWithSpacings, Spacings
from expcensor.inference.stages import Stages
from expcensor.numerics.caching import cached_property
from expcensor.samples.tally import Tally
from expcensor.samples.totals import Totals


class FittedExponential(FittedWithSpacings):
    @property
    def unfittable(self) -> Bools:
        data = self.life_test
        return (data.sizes["n_obs"] < 2) & (data.location is None)

    @cached_property
    def statistics(self) -> ExponentialStatistics:
        location, free = self.life_test.location, self._from_first_failure
        return free if location is None else free.with_known_location(location)

    def log_likelihood(self) -> float:
        free, scale = self._from_first_failure, self.estimate(SCALE).values
        if self.life_test.location is None:
            wait: Floats = (
                -weights(free.scheme, Linear.of(LOCATION), self.estimator)[0] * free.v
            )
        else:
            wait = free.x - self.life_test.location
        # With no failure, the likelihood at an infinite scale is 1.
        seen = np.flatnonzero(np.isfinite(scale))
        scheme, v = free.scheme.take(seen), free.v[seen]
        return float(log_likelihood(scheme, v, wait[seen], scale[seen]).sum())

    def limits(
        self,
        groups: Ints,
        parameters: list[Parameter],
        alpha: float,
        alternative: Alternative,
    ) -> tuple[Floats, Floats]:
        statistics, location = self.statistics.take(groups), self.life_test.location
        if parameters[0].kind == "survival":
            times = np.array([each.t for each in parameters])
            if location is None:
                return bounds.survival_limits(statistics, times, alpha, alternative)
            low, high = self.limits(groups, [SCALE], alpha, alternative)
            ages = np.maximum(times - location, 0)
            return np.exp(-ages / np.abs(low)) * (low > 0), np.exp(-ages / high)
        linear = list(map(Linear.of, parameters))
        (lower, _), (_, upper) = (
            bounds.exact_limits(each, linear, alpha, alternative)
            for each in (statistics.for_lower_bounds(), statistics.for_upper_bounds())
        )
        return lower, np.where(statistics.unbounded[:, None], np.inf, upper)

    def exactness(self, parameter: Parameter = SCALE) -> str:
        data = self.life_test
        if data.approximate:
            return "approximate"
        # With the location unknown, the unseen failures tell nothing more.
        nearly = data.location is not None and data.n_left.any()
        return "nearly exact" if nearly else "exact"

    def equality_statistic(self, parameter: Parameter) -> float:
        return bounds.any_difference_statistic(self.statistics, parameter)

    @cached_property
    def _spacings(self) -> Spacings:
        data, failures = self.life_test, self.life_test.failures
        if data.location is not None:
            # The wait for the first failure is one more spacing, where it was seen.
            failures = failures.with_first(data.n_left == 0, data.location)
        return Spacings.of_times(failures, data.suspensions)

    @cached_property
    def _from_first_failure(self) -> ExponentialStatistics:
        data = self.life_test
        scheme = Scheme.from_counts(data.sizes["n"], data.n_left, data.sizes["n_obs"])
        # A group with no failure has a known location to start from.
        x = data.failure_ends[0]
        x = x if data.location is None else np.where(np.isnan(x), data.location, x)
        v = _time_on_test(x, data.failures) + _time_on_test(x, data.suspensions)
        n_spent = data.fewest_failures - 1
        further = further_failure(data, n_spent) if data.approximate else None
        return ExponentialStatistics(scheme, x, v, further=further)


class FittedTotals(FittedExponential):
    """The ordinary exponential, where only total times and failures are known."""

    life_test: Totals

    @cached_property
    def statistics(self) -> ExponentialStatistics:
        data = self.life_test
        m, zeros = data.total_failures + 0.0, np.zeros(len(data.labels))
        # With no share of failed units to go by, the chance is that of a small share.
        further = zeros + 0.5 if data.approximate else None
        return ExponentialStatistics(
            Scheme(m, zeros, m), zeros, data.total_time, further=further
        )

    @cached_property
    def stages(self) -> Stages:
        return Stages.none()

    def log_likelihood(self) -> float:
        m, v = self.statistics.scheme.m, self.statistics.v
        return float((special.xlogy(m, m / v) - m).sum())


def _time_on_test(starts: Floats, units: Tally) -> Floats:
    """Return the time that each group's `units` lived after its start."""
    lived = units.counts * (units.times - starts[units.groups])
    return np.array([lived[a:b].sum() for a, b in pairwise(units.edges(len(starts)))])
