import math

import numpy as np
import pytest
from scipy import stats

from expcensor.inference.exponential.scheme import Scheme


@pytest.mark.parametrize(
    ("n", "r"),
    [(2, 1), (30, 4), (1001, 1), (1002, 1), (5000, 4500), (10**9, 1), (10**12, 7)],
)
def test_moments_equal_the_plain_sums(n, r):
    scheme = Scheme(np.array([n + 0.0]), np.array([r + 0.0]), np.ones(1))
    terms = range(n - r + 1, n + 1)
    np.testing.assert_allclose(scheme.h1, math.fsum(1 / j for j in terms), rtol=1e-10)
    np.testing.assert_allclose(
        scheme.h2, math.fsum(1 / j**2 for j in terms), rtol=1e-10
    )


def test_draws_have_the_law_of_sorted_samples():
    rng = np.random.default_rng(0)
    x = np.sort(rng.exponential(size=(20_000, 12)))[:, 2:9]
    v = (x - x[:, :1]).sum(axis=1) + 3 * (x[:, -1] - x[:, 0])
    z, g = Scheme(np.array([12.0]), np.array([3.0]), np.array([6.0])).draw(20_000, rng)
    assert stats.ks_2samp(z[:, 0], x[:, 0]).pvalue > 0.01
    assert stats.ks_2samp(g[:, 0], v).pvalue > 0.01
