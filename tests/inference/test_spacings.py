import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.support import Model, replicated_model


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
