import numpy as np
import pytest
from scipy import stats

import expcensor as ec
from expcensor.design import Plan
from expcensor.simulation.lifetimes import as_seen, simulated_failures
from tests.support import Model, covers, many_samples

DESIGN = ec.Design([10, 14, 25, 40], 0, [4, 1, 12, 3], stop=1, known_location=True)


def test_a_sample_is_cut_at_the_stop():
    data = ec.Design(4000, 1, [1, 3], left=5, stop=[2, 4]).sample(rng=0)
    survivors = data[data.status == "right"].groupby("group").time
    assert (
        survivors.min().tolist() == data.groupby("group").time.max().tolist() == [2, 4]
    )
    assert survivors.size().tolist() == pytest.approx([4000 / np.e] * 2, rel=0.06)
    assert (data.status == "left").sum() == 10


def test_simulated_tests_have_the_law_of_cut_samples():
    design = ec.Design([30, 9], 2, 3, right=[0, 4], stop={0: 4})
    plan = Plan.of(design)
    failures = next(simulated_failures(plan, 1000, (0,)))
    tests = as_seen(plan, failures, known_location=False)
    counts = tests.sizes["n_obs"][::2]
    assert np.mean(counts) == pytest.approx(30 * stats.expon.cdf(4, 2, 3), rel=0.02)
    times = tests.failures.times[tests.failures.groups % 2 == 0]
    assert stats.kstest(times, stats.truncexpon(2 / 3, 2, 3).cdf).pvalue > 0.01
    fifth = np.sort(np.random.default_rng(0).exponential(3, (2000, 9)))[:, 4] + 2
    assert stats.ks_2samp(tests.longest[1::2], fifth).pvalue > 0.01


@many_samples
@pytest.mark.parametrize("compare", ["ratio", "difference"])
@pytest.mark.level
def test_a_study_agrees_with_raw_samples_through_the_public_classes(compare):
    rng, scale, hits = np.random.default_rng(0), np.array(DESIGN.scale), []
    groups, (i, j) = np.repeat(range(4), DESIGN.n), np.triu_indices(4, 1)
    truth = scale[i] / scale[j] if compare == "ratio" else scale[i] - scale[j]
    options = {"alpha": 0.2, "n_draws": 199, "rng": rng}
    for _ in range(400):
        times = rng.exponential(scale[groups]).clip(max=1)
        model = Model(times, groups, status=times < 1, stop=1, location=0)
        limits = ec.PairwiseComparison(model, compare=compare).fit(**options).conf_int()
        hits.append(covers(limits, truth).all())
    row = (
        ec.simulate(DESIGN, compare=compare, n_sim=600, **options)
        .summary_frame()
        .iloc[0]
    )
    assert row["coverage"] == pytest.approx(np.mean(hits), abs=0.07)
    assert 0.77 < row["coverage"] < 0.92
    assert row["unanalysed"] == 0


def test_tests_that_cannot_be_analysed_are_counted_as_misses():
    design = ec.Design([6, 9], 0, 1, stop=0.5)
    study = ec.simulate(design, method="sidak", n_sim=400, rng=0)
    row = study.summary_frame().iloc[0]
    possible = stats.binom.sf(1, design.n, stats.expon.cdf(0.5)).prod()
    assert row["unanalysed"] / 400 == pytest.approx(1 - possible, abs=0.07)
    assert row["coverage"] <= 1 - row["unanalysed"] / 400
    assert "unanalysed counts them" in " ".join(str(study).split())
    assert "too few" not in str(ec.simulate(DESIGN, method="sidak", n_sim=9))


def test_a_plan_agrees_with_the_conditional_binomial_test():
    plan = ec.sample_size(
        0,
        [20, 5],
        stop=1,
        known_location=True,
        compare="ratio",
        power=0.8,
        n_sim=1000,
        rng=0,
    )
    rng, n = np.random.default_rng(0), plan.n
    times = rng.exponential([[[20]], [[5]]], (2, 4000, n)).clip(max=1)
    (few, many), (v1, v2) = (times < 1).sum(axis=-1), times.sum(axis=-1)
    law = stats.binom(few + many, v1 / (v1 + v2))
    assert (law.cdf(few) - law.pmf(few) / 2 < 0.025).mean() == pytest.approx(
        0.8, abs=0.05
    )
    assert plan.design.stop == (1, 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ec.Design(9, 0, 1, right=2, stop=1), "both right and stop"),
        (
            lambda: ec.sample_size(0, [1, 2], right=0.2, stop=1, power=0.8),
            "both right and stop",
        ),
        (lambda: ec.Design(9, [0, 2], 1, stop=1), "group 1 must lie past its location"),
        (
            lambda: ec.simulate(ec.Design(10**9, 0, [1, 1], stop=1)),
            "at most 10,000,000",
        ),
    ],
)
def test_impossible_stops_are_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_plan_for_length_takes_the_median_where_the_mean_is_infinite():
    options = {"stop": 1, "known_location": True, "compare": "ratio", "n_sim": 400}
    short, long = (
        ec.sample_size(0, [2, 4], length=length, rng=0, **options)
        for length in (3, 100)
    )
    # Half of all tests have a failure in both groups from 4 units on.
    assert (1 - stats.expon.sf(4, scale=[2, 4])).prod() > 0.5
    assert 3 <= long.n <= 5 < short.n
    assert "median length of 3" in str(short)
    assert short.summary_frame()["median_length"][short.n] <= 3
    assert "median" not in str(ec.sample_size(0, [2, 4], length=1, rng=0, **options))
