"""Plans that fit every simulated test, against the t and F laws."""

import os
import sys

import numpy as np
import pytest
from scipy import stats

import expcensor as ec
from expcensor.arguments.plans import check_workers
from expcensor.design import Plan
from expcensor.simulation.lifetimes import simulated_failures

KNOWN = {"shape": 2, "fitted_shape": "known", "compare": "ratio"}


def f_power(failures, ratio):
    """A known shape of 2 makes the squares exponential."""
    law = stats.f(2 * failures, 2 * failures)
    return law.sf(law.isf(0.025) / ratio**2) + law.cdf(law.ppf(0.025) / ratio**2)


@pytest.mark.parametrize(
    ("ratio", "power"), [(1.1, 0.8), (1.3, 0.95), (1.6, 0.5), (3, 0.8)]
)
def test_plans_meet_the_f_laws_size_and_state_their_error(ratio, power):
    sizes = np.arange(2, 1000)
    powers = f_power(sizes - sizes * 3 // 10, ratio)
    exact = sizes[(powers >= power).argmax()]
    for seed in range(2):
        plan = ec.sample_size(
            scale=[1, ratio], right=0.3, power=power, rng=seed, **KNOWN
        )
        assert abs(plan.n - exact) <= max(1, 0.03 * exact)
        row = plan.summary_frame().loc[plan.n]
        assert row["power"] >= power
        assert abs(row["power"] - powers[plan.n - 2]) < 4 * row["power_se"] < 0.08
        assert plan.summary_frame()["n_sim"].sum() < 5000


def test_a_plan_for_length_meets_the_f_laws():
    plan = ec.sample_size(scale=[1, 2], length=0.2, rng=0, **KNOWN)
    sizes = np.arange(2, 1000)
    lengths = np.log(stats.f.isf(0.025, 2 * sizes, 2 * sizes))
    assert plan.n == sizes[(lengths <= 0.2).argmax()]


def test_a_lognormal_plan_is_that_of_the_t_test():
    plan = ec.sample_size(
        scale=[1, 2],
        shape=0.8,
        distribution="lognormal",
        compare="ratio",
        power=0.8,
        rng=0,
    )
    sizes = np.arange(2, 99)
    shifts, df = np.log(2) / 0.8 * np.sqrt(sizes / 2), 2 * sizes - 2
    powers = stats.nct.sf(stats.t.ppf(0.975, df), df, shifts)
    assert abs(plan.n - sizes[(powers >= 0.8).argmax()]) <= 1
    assert plan.summary_frame().index.min() > 5


@pytest.mark.parametrize("n_sim", [1, 50, 3000])
def test_the_answer_gets_the_replicates_that_were_given(n_sim):
    plan = ec.sample_size(scale=[1, 1.2], power=0.8, n_sim=n_sim, rng=0, **KNOWN)
    counts = plan.summary_frame()["n_sim"]
    assert counts[plan.n] == counts.max() == n_sim


def test_the_ends_of_the_search():
    assert ec.sample_size(scale=[1, 1000], power=0.8, rng=0, **KNOWN).n == 1
    # One unit a group cannot estimate a shape, however low the target.
    plan = ec.sample_size(scale=[1, 2], shape=2, compare="ratio", power=0.03, rng=0)
    assert plan.n == 2
    for max_n in (20, 200):
        with pytest.raises(ValueError, match=f"Even {max_n} units .* only 0\\."):
            ec.sample_size(scale=[1, 1.1], power=0.8, max_n=max_n, rng=0, **KNOWN)


@pytest.mark.parametrize("censoring", [{"stop": 1.2}, {"right": 9}, {}])
def test_balanced_tests_are_true_samples_with_steadier_means(censoring):
    plan = Plan.of(ec.Design([30], scale=1, shape=1, **censoring))

    def features(seed, balanced):
        ((counts, times),) = simulated_failures(plan, 128, (seed,), balanced)
        tests = np.split(times, counts.cumsum()[:-1])
        return [[x[0], x[4], x[-1], x.sum(), x[9] / x[-1]] for x in tests]

    even, plain = (np.array([features(i, x) for i in range(20)]) for x in (True, False))
    pooled = (each.reshape(-1, 5) for each in (even, plain))
    assert stats.ks_2samp(*pooled).pvalue.min() > 0.005
    assert even[..., 3].mean(axis=1).std() < 0.7 * plain[..., 3].mean(axis=1).std()


def test_every_core_is_at_most_61_on_windows(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    for platform, most in (("linux", 128), ("win32", 61)):
        monkeypatch.setattr(sys, "platform", platform)
        assert check_workers(-1) == most
