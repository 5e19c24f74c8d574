import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import expcensor as ec
from tests.support import PARAMETERS, Model, many_samples, raw_model, true_value


def test_check_values(jute, remission):
    tests = [
        remission.fit().test_equal(),
        remission.fit().test_equal("scale"),
        jute.fit().test_equal("mean"),
        jute.fit().test_equal("location"),
    ]
    assert_allclose(
        [x.statistic for x in tests], [51.7256, 17.9217, 0.091359, 9.79146], rtol=6e-6
    )
    assert_allclose(
        [x.pvalue for x in tests],
        [3.4267e-11, 4.5650e-4, 0.95535, 0.0074784],
        rtol=2e-5,
    )
    assert [x.df for x in tests] == [3, 3, 2, 2]
    assert all(x in str(tests[0]) for x in ("same mean", "51.726", "3.43e-11"))


@pytest.mark.parametrize("parameter", PARAMETERS, ids=lambda p: p["parameter"])
@pytest.mark.parametrize("seed", range(4))
def test_two_groups_give_the_profile_pvalue(parameter, seed):
    fit = raw_model(seed, [2 + seed, 30], [0, 3 * seed], [5, 0.1], left=[0, 4]).fit()
    expected = ec.PairwiseComparison(fit, **parameter).fit("profile").pvalues.item()
    assert fit.test_equal(**parameter).pvalue == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("seed", range(4))
def test_known_locations_agree_with_a_plain_search(seed):
    m = np.array([1, 2, 5, 40, 300])
    fit = raw_model(seed, m, scale=[1e3, 1, 30, 2, 3], known=0).fit()
    v = fit.params["scale"].to_numpy() * m
    scales = np.geomspace(2, 50, 100_001)[:, None]
    tails = np.minimum(stats.gamma.sf(v / scales, m), stats.gamma.cdf(v / scales, m))
    expected = (stats.norm.isf(tails) ** 2).sum(axis=1).min()
    assert fit.test_equal().statistic == pytest.approx(expected, rel=1e-4)


@many_samples
@pytest.mark.parametrize("parameter", ["mean", "location"])
@pytest.mark.level
def test_size(parameter):
    rng, scale = np.random.default_rng(0), np.array([3, 1, 1, 2])
    location = -true_value(0 * scale, scale, parameter)
    fits = (
        raw_model(rng, [6, 9, 25, 60], location, scale, 1, 2).fit() for _ in range(500)
    )
    assert (
        0.1 < np.mean([fit.test_equal(parameter).pvalue < 0.2 for fit in fits]) < 0.24
    )


def test_equal_samples_one_group_and_a_rejected_model():
    same = Model([1, 2, 5] * 2, list("aaabbb")).fit().test_equal()
    assert same.pvalue == pytest.approx(1, abs=1e-4)
    with pytest.raises(ValueError, match="at least two groups"):
        Model([1, 2, 5]).fit().test_equal()
    with pytest.warns(ec.FitWarning):
        test = (
            Model(np.arange(100, 140), list("ab") * 20, location=0).fit().test_equal()
        )
    assert "too little spread" in test.notes[0]
