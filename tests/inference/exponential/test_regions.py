import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import expcensor as ec
from tests.support import (
    PARAMETERS,
    Model,
    covers,
    far_points,
    many_samples,
    raw_model,
    true_value,
)

both_methods = pytest.mark.parametrize("method", ["profile", "sidak"])


def test_check_values(jute, remission):
    means = ec.PairwiseComparison(jute)
    expected = [(-242.58, 195.69), (-222.52, 225.25), (-229.20, 278.71)]
    assert_allclose(means.fit("profile").conf_int(), expected, atol=0.006)
    assert_allclose(
        means.fit("sidak").conf_int().iloc[0], (-320.49, 282.80), atol=0.006
    )
    locations = ec.PairwiseComparison(
        remission, "location", control=["Control 1", "Control 2"]
    )
    expected = [(-1.520, -0.793), (-2.349, -1.160), (1.152, 2.643), (0.339, 2.258)]
    assert_allclose(locations.fit("profile").conf_int(), expected, atol=6e-4)


@pytest.mark.parametrize("alpha", [0.05, 1e-4])
def test_profile_of_scales_equals_a_plain_search_of_the_circle(alpha):
    model = raw_model(0, n=[2, 3, 9, 200], scale=[1, 5, 2, 30])
    result = ec.PairwiseComparison(model, "scale").fit("profile", alpha=alpha)
    radius, angle = result.critical_value(), np.linspace(0, 2 * np.pi, 20_001)
    m = model.sizes["n_obs"] - 1
    v = model.fit().params["scale"] * m

    def bound(group, z):
        return v[group] / stats.gamma.isf(stats.norm.cdf(z), m[group])

    for (one, other), limits in result.conf_int().iterrows():
        gap = bound(one, radius * np.cos(angle)) - bound(other, radius * np.sin(angle))
        assert_allclose(limits, [gap.min(), gap.max()], atol=1e-4 * np.ptp(gap))


@pytest.mark.parametrize("parameter", PARAMETERS, ids=lambda p: p["parameter"])
@far_points
def test_sidak_subtracts_exact_limits(parameter):
    fit = raw_model(
        0, n=[2, 7, 30, 5000], left=[0, 2, 0, 900], right=[0, 1, 25, 0]
    ).fit()
    ends = fit.conf_int(1 - 0.95 ** (1 / 4), **parameter)
    result = ec.PairwiseComparison(fit, **parameter).fit("sidak")
    for (one, other), limits in result.conf_int().iterrows():
        expected = [
            ends.lower[one] - ends.upper[other],
            ends.upper[one] - ends.lower[other],
        ]
        assert_allclose(limits, expected, atol=1e-5 * np.ptp(expected))


@pytest.mark.parametrize(
    ("family", "alternative", "expected"),
    [
        ({}, "two-sided", stats.studentized_range.ppf(0.95, 5, np.inf) / np.sqrt(2)),
        ({"control": "g0"}, "two-sided", stats.norm.ppf((1 + 0.95**0.25) / 2)),
        ({"control": "g0"}, "less", stats.norm.isf(0.05 / 4)),
        ({"pairs": [("g1", "g3")]}, "two-sided", stats.norm.isf(0.025)),
    ],
)
def test_profile_radius(unequal, family, alternative, expected):
    result = ec.PairwiseComparison(unequal, **family).fit(
        "profile", alternative=alternative
    )
    assert result.critical_value() == pytest.approx(expected, rel=1e-8)


@both_methods
@pytest.mark.parametrize("parameter", ["mean", "location"])
def test_pvalues_stay_positive_and_ordered_in_the_far_tail(method, parameter):
    base = stats.expon.ppf(np.arange(1, 21) / 21)
    shifts = [1, 10, 1e2, 1e4, 1e8, 1e12]
    model = Model.from_samples({shift: base + shift for shift in [0, *shifts]})
    p = ec.PairwiseComparison(model, parameter, control=0).fit(method).pvalues
    assert (np.diff(p) < 0).all()
    assert 0 < p.iloc[-1] < 1e-150


@both_methods
def test_pvalues_past_underflow_are_still_positive(method):
    model = raw_model(0, n=[5000, 5000], location=[0, 100])
    assert 0 < ec.PairwiseComparison(model).fit(method).pvalues.item() < 1e-280


@both_methods
def test_one_sided_pvalue_against_the_data_is_large(method):
    comparison = ec.PairwiseComparison(raw_model(0, n=[9, 14], location=[0, 1]))
    result = comparison.fit(method, alternative="greater")
    assert 0.6 < result.pvalues.item() < 1
    with pytest.warns(ec.LevelWarning):
        assert result.conf_int(result.pvalues.item())["lower"].item() == pytest.approx(
            0, abs=1e-7
        )


@both_methods
def test_limits_ignore_seed_estimator_and_variance(unequal, method):
    plain = ec.PairwiseComparison(unequal).fit(method, rng=1)
    other = ec.PairwiseComparison(unequal.fit("mle")).fit(method, variance="max")
    assert plain.conf_int().equals(other.conf_int())
    assert plain.seed is None


@many_samples
@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
@pytest.mark.level
def test_level_in_small_raw_samples(alternative):
    rng, scale = np.random.default_rng(0), np.array([1, 3, 9, 1])
    means, (first, second) = true_value(0, scale, "mean"), np.triu_indices(4, 1)
    hits = []
    for _ in range(500):
        comparison = ec.PairwiseComparison(
            raw_model(rng, n=[4, 6, 5, 40], scale=scale, right=1)
        )
        results = [
            comparison.fit(m, alternative=alternative) for m in ("profile", "sidak")
        ]
        hits.append(
            [covers(r.conf_int(), means[first] - means[second]).all() for r in results]
        )
    profile, sidak = np.mean(hits, axis=0)
    assert 0.93 < profile <= sidak
