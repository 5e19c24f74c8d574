"""Simulated life tests, drawn failure by failure so that survivors cost nothing."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from expcensor._types import Floats, Ints, Label
from expcensor.design import Plan
from expcensor.inference.exponential.scheme import Scheme
from expcensor.inference.exponential.sufficient import ExponentialStatistics
from expcensor.samples.life_test import LifeTest
from expcensor.samples.tally import Tally

_MOST_FAILURES = 10_000_000


def simulated_statistics(
    plan: Plan, known_location: bool, size: int, rng: np.random.Generator
) -> ExponentialStatistics:
    """Draw the two statistics of many exponential Type-II tests, and no lifetime."""
    scheme = Scheme.from_counts(plan.n, plan.left, plan.n - plan.left - plan.right)
    z, g = scheme.draw(size, rng)
    free = ExponentialStatistics(scheme, plan.location + plan.scale * z, plan.scale * g)
    return free.with_known_location(plan.location) if known_location else free


def simulated_tests(
    plan: Plan, labels: tuple[Label, ...], size: int, seed: tuple[int, ...]
) -> Iterator[LifeTest | None]:
    """Yield `size` tests, and None for one whose failures in a group all went unseen.

    A seed gives tests of other sizes nearly the same luck, which keeps a search smooth.
    """
    shares = plan.lifetimes().cdf(plan.stop)
    clocked, planned = np.isfinite(plan.stop), plan.n - plan.right
    expected = np.where(clocked, plan.n * shares, planned).sum()
    if expected > _MOST_FAILURES:
        raise ValueError(
            f"A test of this design has about {expected:,.0f} failures, and a study "
            f"simulates at most {_MOST_FAILURES:,}. Lower n."
        )
    luck = np.random.default_rng((*seed, 1)).random((size, len(labels)))
    by_clock = stats.binom.ppf(luck, plan.n, shares).clip(0).astype(np.int64)
    for i, failed in enumerate(np.where(clocked, by_clock, planned)):
        if ((plan.left > 0) & (failed <= plan.left)).any():
            yield None
            continue
        times = [
            _failure_times(plan, group, count, shares[group], (*seed, 2, i, group))
            for group, count in enumerate(failed)
        ]
        yield _life_test(plan, labels, failed, times)


def _failure_times(
    plan: Plan, group: int, count: int, share: float, seed: tuple[int, ...]
) -> Floats:
    """Return the observed ones, in order, of a group's first `count` failures."""
    gaps = np.random.default_rng(seed).standard_exponential(count + 1)
    if np.isfinite(plan.stop[group]):
        # Given their number, the failures are sorted uniforms of the failing share.
        sums = gaps.cumsum()
        hazards = -np.log1p(-share * sums[:-1] / sums[-1])
    else:
        hazards = (gaps[:-1] / (plan.n[group] - np.arange(count))).cumsum()
    return plan.lifetimes(group).time_at(hazards[plan.left[group] :])


def _life_test(
    plan: Plan, labels: tuple[Label, ...], failed: Ints, times: list[Floats]
) -> LifeTest:
    groups = np.arange(len(labels))
    owners, survived = groups.repeat(failed - plan.left), failed < plan.n
    exits = [
        x if x < np.inf else seen[-1] for x, seen in zip(plan.stop, times, strict=True)
    ]
    return LifeTest(
        labels,
        plan.left,
        Tally(owners, np.concatenate(times), np.ones_like(owners)),
        Tally(groups[survived], np.array(exits)[survived], (plan.n - failed)[survived]),
        n_early=np.zeros_like(groups),
        response="time",
        factors=(),
        orders=(),
        unit=None,
        n_dropped=0,
        n_untimed=0,
        stops=plan.stop,
    )
