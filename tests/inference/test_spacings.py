import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import expcensor as ec
from tests.support import Model, raw_model, replicated_model


def test_remission_check_values(remission):
    assert_allclose(
        remission.fit().test_fit()["pvalue"],
        [0.9441, 0.1119, 0.1232, 0.7941],
        atol=1e-4,
    )


@pytest.mark.parametrize(("size", "decimals"), [(15, 9), (40, 1), (25_000, 9)])
def test_agrees_with_scipy_on_plain_spacings(size, decimals):
    x = np.sort(np.random.default_rng(0).exponential(size=size + 4).round(decimals))[
        :size
    ]
    total = (np.diff(x) * (np.arange(size - 1, 0, -1) + 4)).cumsum()
    expected = stats.kstest(total[:-1] / total[-1], "uniform", method="exact")
    ours = Model(x, n_left=2, n_right=4).fit().test_fit().iloc[0]
    assert_allclose(ours, [expected.statistic, expected.pvalue], atol=1e-5)


def test_size_under_censoring():
    p = replicated_model(0, 3000, 12, 5, 2, left=2, right=3).fit().test_fit()["pvalue"]
    assert (p < 0.05).mean() == pytest.approx(0.05, abs=0.012)
    assert stats.kstest(p, "uniform").pvalue > 0.01


def test_power_against_a_weibull():
    values = np.sort(np.random.default_rng(0).weibull(3, (300, 50)))[:, 1:-5]
    fit = Model.from_samples(dict(enumerate(values)), n_left=1, n_right=5).fit()
    assert (fit.test_fit()["pvalue"] < 0.05).mean() > 0.85
    assert "exponential model is rejected" in str(fit.summary())


def test_two_failures_leave_nothing_to_test():
    fit = Model([1, 2]).fit()
    assert fit.test_fit().isna().all(axis=None)
    assert "too few to test the fit" in str(fit.summary())
    assert fit.test_fit(pooled=True).isna().all(axis=None)


def test_pooled_check_values(jute, remission):
    complete = Model.from_formula("strength ~ gauge", ec.datasets.load_jute())
    ours = [
        m.fit().test_fit(pooled=True).iloc[0, :2] for m in (jute, complete, remission)
    ]
    expected = [(1.17684, 0.29980), (2.72692, 0.0078154), (-1.75839, 0.098328)]
    assert_allclose(ours, expected, rtol=2e-5)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("largest", [30, 2000])
def test_pooled_agrees_with_a_plain_computation(seed, largest):
    rng = np.random.default_rng(seed)
    shapes = rng.choice([0.7, 1, 1, 3], 5)
    samples = {
        i: np.sort(rng.weibull(shape, n)) * 1e30**i
        for i, (shape, n) in enumerate(zip(shapes, [2, 5, 9, 9, largest], strict=True))
    }
    shares = []
    for x in list(samples.values())[1:]:
        total = (np.diff(x) * (np.arange(len(x) - 1, 0, -1) + 3)).cumsum()
        shares.append(total[:-1] / total[-1])
    u = np.concatenate(shares)
    z = (u.mean() - 0.5) * np.sqrt(12 * len(u))
    trend = 2 * stats.irwinhall.cdf(min(u.sum(), len(u) - u.sum()), len(u))
    least = min(stats.kstest(own, "uniform").pvalue for own in shares)
    worst = stats.beta.cdf(least, 1, 4)
    ours = Model.from_samples(samples, n_right=3).fit().test_fit(pooled=True).iloc[0]
    assert ours["statistic"] == pytest.approx(z)
    assert ours["pvalue"] == pytest.approx(min(1, trend / 0.8, worst / 0.2), abs=1e-4)


def test_sound_tests_of_eight_groups_are_seldom_called_rejected():
    rng = np.random.default_rng(0)
    fits = [raw_model(rng, n=range(6, 22, 2), right=2).fit() for _ in range(500)]
    assert 0.02 < np.mean(["rejected" in str(fit.notes) for fit in fits]) < 0.07
