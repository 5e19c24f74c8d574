from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

from expcensor.inference.exponential.bounds import exact_limits
from expcensor.inference.exponential.estimators import Linear
from expcensor.inference.exponential.scheme import Scheme
from expcensor.inference.exponential.sufficient import ExponentialStatistics
from tests.support import (
    PARAMETERS,
    Model,
    covers,
    far_points,
    replicated_model,
    true_value,
)


def pivot_quantiles(n, r, m, a, c, alpha):
    """With X = 0 and V = 1, the limits are minus the pivot's quantiles."""
    statistics = ExponentialStatistics(
        Scheme(*np.array([[n], [r], [m]], float)), np.zeros(1), np.ones(1)
    )
    lower, upper = exact_limits(statistics, [Linear(a, c)], alpha, "two-sided")
    return -upper.item(), -lower.item()


def plain_cdf(n, r, m, c, p):
    """Integrate over G's probability, with breaks wherever Z's law changes fast."""

    def integrand(u):
        z = max(c + p * special.gammaincinv(m, u), 0)
        return special.betainc(r, n - r + 1, -np.expm1(-z))

    shares = [0, 1e-12, 1e-6, 1e-3, 0.1, 0.5, 0.9, 1 - 1e-3, 1 - 1e-6, 1 - 1e-12]
    with np.errstate(divide="ignore"):
        steps = -np.log1p(-special.betaincinv(r, n - r + 1, shares))
    breaks = np.unique(
        [*shares, 1, *special.gammainc(m, np.maximum((steps - c) / p, 0))]
    )
    return sum(
        integrate.quad(integrand, *ends, epsabs=1e-14, epsrel=1e-11, full_output=True)[
            0
        ]
        for ends in pairwise(breaks)
    )


def test_check_values(jute):
    fit = jute.fit()
    assert_allclose(fit.conf_int().iloc[0], [319.7157, 524.5906], atol=1e-4)
    assert_allclose(
        fit.conf_int(parameter="location").iloc[0], [90.9044, 169.0447], atol=1e-4
    )
    fit = Model([112, 118, 125, 131, 140, 152, 171, 195], n_right=2).fit()
    bound = fit.conf_int(parameter="location", alternative="greater")
    assert_allclose(bound.iloc[0], [89.88713, np.inf], atol=1e-5)


@pytest.mark.parametrize("alpha", [0.05, 1e-4])
@pytest.mark.parametrize("c", [0, 0.105, 1, 4.6])
@pytest.mark.parametrize(
    ("n", "r", "m"),
    [
        (2, 1, 1),
        (20, 19, 1),
        (30, 4, 23),
        (10**6, 1, 1),
        (10**6, 3, 50),
        (10**6, 10**5, 10**5),
        (10**6, 1, 10**6 - 1),
    ],
)
def test_limits_are_good_to_a_millionth_of_the_length(n, r, m, c, alpha):
    low, high = pivot_quantiles(n, r, m, 1, c, alpha)
    slack = 1e-6 * (high - low)
    for p, share in ((low, alpha / 2), (high, 1 - alpha / 2)):
        assert (
            plain_cdf(n, r, m, c, p - slack) < share < plain_cdf(n, r, m, c, p + slack)
        )


@pytest.mark.parametrize("alpha", [0.05, 1e-4, 1e-30])
@pytest.mark.parametrize(
    ("n", "m"), [(2, 1), (50, 20), (10**12, 3), (10**9, 10**9 - 1)]
)
def test_location_has_its_closed_form_without_left_censoring(n, m, alpha):
    expected = np.expm1(-np.array([np.log1p(-alpha / 2), np.log(alpha / 2)]) / m) / n
    assert_allclose(pivot_quantiles(n, 1, m, 1, 0, alpha), expected, rtol=1e-6)


@pytest.mark.parametrize("m", [1, 23, 10**5])
def test_scale_has_the_chi_squared_interval(m):
    expected = -2 / stats.chi2.ppf([0.005, 0.995], 2 * m)
    assert_allclose(pivot_quantiles(m + 5, 2, m, 0, 1, 0.01), expected, rtol=1e-9)


def test_scale_is_right_far_out_in_a_huge_sample():
    m, z = 1e9, stats.norm.ppf([5e-8, 1 - 5e-8])
    cornish_fisher = m + z * np.sqrt(m) + (z**2 - 1) / 3
    g = -1 / np.array(pivot_quantiles(m + 1, 1, m, 0, 1, 1e-7))
    assert_allclose(g, cornish_fisher, rtol=0, atol=1e-6 * np.ptp(g))


@pytest.mark.parametrize(("n", "left", "right"), [(2, 0, 0), (12, 4, 3)])
def test_level_in_raw_samples(n, left, right):
    fit = replicated_model(0, 10_000, n, 5, 2, left, right).fit()
    for parameter in PARAMETERS:
        truth = true_value(5, 2, **parameter)
        for alternative in ("two-sided", "greater", "less"):
            limits = fit.conf_int(0.1, alternative=alternative, **parameter)
            assert covers(limits, truth).mean() == pytest.approx(0.9, abs=0.011)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@far_points
def test_survival_bounds_invert_quantile_bounds(unequal, alternative):
    fit = unequal.fit()
    for label, row in fit.quantile(0.3, 0.05, alternative=alternative).iterrows():
        for column, value in row.items():
            if np.isfinite(value):
                survival = fit.sf(value, 0.05, alternative=alternative)
                assert survival.loc[label, column] == pytest.approx(0.7, abs=1e-8)


@far_points
def test_survival_bounds_far_from_the_data(unequal):
    bounds = unequal.fit().sf([-1e12, 1e12], 0.05)
    assert_allclose(bounds.xs(-1e12, level="t"), 1)
    assert_allclose(bounds.xs(1e12, level="t"), 0)
