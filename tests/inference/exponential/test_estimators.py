import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import expcensor as ec
from tests.support import Model, replicated_model

HOURS = [112, 118, 125, 131, 140, 152, 171, 195]
CENSORED = stats.CensoredData(HOURS, left=[112] * 2, right=[195] * 2)


def test_jute_check_values(jute):
    fit = jute.fit()
    assert_allclose(fit.params["mean"], [393.2733, 397.6880, 370.3060], atol=1e-4)
    assert_allclose(fit.params["location"], [143.0811, 61.7128, 22.5812], atol=1e-4)
    assert_allclose(fit.params["scale"] * 23, [5754.42, 7727.43, 7997.67])
    se = ec.PairwiseComparison(fit).fit(n_draws=99, rng=0).bse
    assert_allclose(se, [78.9456, 80.7325, 91.1244], atol=1e-4)


def test_remission_mle_where_the_paper_misprints(remission):
    assert_allclose(
        remission.fit("mle").params.loc["Test 1"], [1.013, 1.176, 2.189], atol=1e-4
    )


def test_mle_agrees_with_scipy():
    ours = Model(HOURS, n_left=2, n_right=2).fit("mle").params.iloc[0, :2]
    assert_allclose(ours, [102.56486, 51.75], atol=1e-5)
    assert_allclose(ours, stats.expon.fit(CENSORED), rtol=1e-5)


@pytest.mark.parametrize("estimator", ["unbiased", "mle"])
@pytest.mark.parametrize("n_left", [0, 2])
def test_llf_is_the_censored_log_likelihood(estimator, n_left):
    fit = Model(HOURS, n_left=n_left, n_right=3).fit(estimator)
    law = stats.expon(*fit.params.iloc[0, :2])
    left = n_left and n_left * law.logcdf(112)
    assert_allclose(fit.llf, law.logpdf(HOURS).sum() + left + 3 * law.logsf(195))


@pytest.fixture(scope="module")
def replicates():
    return replicated_model(0, 20_000, n=10, location=5, scale=2, left=2, right=2)


def test_estimates_are_unbiased(replicates):
    """With the paper's sign, the location would average 6.3 rather than 5."""
    params = replicates.fit().params
    assert (abs(params.mean() - [5, 2, 7]) < 4 * params.sem()).all()


@pytest.mark.parametrize("estimator", ["unbiased", "mle"])
def test_variance_estimates_are_unbiased(replicates, estimator):
    fit = replicates.fit(estimator)
    gap = fit.bse**2 - (fit.params - fit.params.mean()) ** 2
    assert (np.abs(gap.mean()) < 4 * gap.sem()).all()
