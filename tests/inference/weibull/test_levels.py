"""Bounds against plain integrals, and levels and sizes in raw samples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import expcensor as ec
from tests.support import Weibull, covers, far_points, many_samples, weibull_model

SAMPLES = {"a": np.array([3.0, 8, 9]), "b": np.array([11.0, 14, 22, 35, 36])}
FIT = Weibull.from_samples(SAMPLES, n_right=4).fit()


def total(label, shape):
    return (SAMPLES[label] ** shape).sum() + 4 * SAMPLES[label][-1] ** shape


def averaged(function, below=40):
    """Integrate over Lawless's conditional law of the shape."""

    def density(shape):
        terms = (
            shape ** (len(x) - 1) * np.prod(x**shape / total(label, shape))
            for label, x in SAMPLES.items()
        )
        return np.prod(list(terms)) / shape

    options = {"epsabs": 0, "epsrel": 1e-10, "limit": 200}
    whole = integrate.quad(density, 0, 40, **options)[0]
    return (
        integrate.quad(lambda b: density(b) * function(b), 0, below, **options)[0]
        / whole
    )


@pytest.mark.parametrize("alpha", [0.3, 0.05, 1e-3])
def test_bounds_meet_plain_integrals(alpha):
    def tails(probability, limits):
        low, high = map(probability, limits)
        assert_allclose([low, 1 - high], alpha / 2, rtol=2e-4)

    def below(factor):
        return lambda x: averaged(
            lambda b: stats.gamma.sf(total("a", b) * factor(b) / max(x**b, 1e-200), 3)
        )

    tails(
        lambda x: averaged(lambda _: 1, x),
        FIT.conf_int(alpha, parameter="shape").iloc[0],
    )
    tails(below(lambda _: -np.log1p(-1e-4)), FIT.quantile(1e-4, alpha).iloc[0, 1:])
    tails(
        below(lambda b: np.exp(b * special.gammaln(1 + 1 / b))),
        FIT.conf_int(alpha).iloc[0],
    )
    tails(
        lambda s: averaged(
            lambda b: stats.gamma.sf(-total("a", b) * np.log(s) / 7**b, 3)
        ),
        FIT.sf(7, alpha).iloc[0, 1:],
    )
    tails(
        lambda x: averaged(
            lambda b: stats.f.cdf(x**b * total("b", b) / total("a", b) * 3 / 5, 10, 6)
        ),
        ec.PairwiseComparison(FIT, compare="ratio").fit(alpha=alpha).conf_int().iloc[0],
    )


def test_draws_agree_with_the_integral_for_one_ratio():
    exact = ec.PairwiseComparison(FIT, compare="ratio").fit()
    drawn = ec.PairwiseComparison(
        FIT, compare="ratio", pairs=[("a", "b"), ("b", "a")]
    ).fit(rng=0)
    assert (exact.n_draws, drawn.n_draws) == (None, 100_000)
    assert_allclose(drawn.conf_int().iloc[0], exact.conf_int().iloc[0], rtol=0.02)
    assert drawn.pvalues.iloc[0] == pytest.approx(exact.pvalues.item(), rel=0.25)


def test_differences_find_the_same_pairs_unequal_as_the_exact_ratios():
    model = weibull_model(0, [8, 8, 10, 20], [1, 1.5, 3, 4], right=[5, 5, 6, 14])
    differences, ratios = (
        ec.PairwiseComparison(model, compare=compare).fit(rng=0)
        for compare in ("difference", "ratio")
    )
    assert differences.critical_value() == pytest.approx(
        ratios.critical_value(), abs=0.02
    )
    assert_allclose(differences.pvalues, ratios.pvalues, rtol=0.1, atol=0.002)


@far_points
def test_own_bounds_are_exact_under_progressive_censoring():
    rng, removals, times = np.random.default_rng(0), [2, 0, 3], []
    for _ in range(1500):
        on_test = sorted(5 * rng.weibull(0.7, 8))
        for removed in removals:
            times.append(on_test.pop(0))
            for _ in range(removed):
                on_test.pop(rng.integers(len(on_test)))
    groups = np.repeat(np.arange(1500), 3)
    fit = Weibull(times, groups, removed=removals * 1500, shape="separate").fit()
    law = stats.weibull_min(0.7, scale=5)
    for limits, truth in (
        (fit.conf_int(0.2, parameter="shape"), 0.7),
        (fit.quantile(0.1, 0.2), law.ppf(0.1)),
        (fit.sf(2, 0.2), law.sf(2)),
    ):
        assert covers(limits, truth).mean() == pytest.approx(0.8, abs=0.03)


@many_samples
@pytest.mark.parametrize(
    ("shape", "true_shape", "compare", "highest"),
    [
        ("common", 2.5, "ratio", 0.85),
        ("common", 0.8, "difference", 0.87),
        ("separate", [1, 4, 2, 3], "ratio", 0.88),
    ],
)
@pytest.mark.level
def test_level_in_small_raw_samples(shape, true_shape, compare, highest):
    rng, scale, hits = np.random.default_rng(0), np.array([3, 1, 1, 2]), []
    b10 = stats.weibull_min.ppf(0.1, true_shape, scale=scale)
    (i, j) = np.triu_indices(4, 1)
    truth = b10[i] / b10[j] if compare == "ratio" else b10[i] - b10[j]
    for _ in range(500):
        model = weibull_model(
            rng,
            [8, 8, 12, 25],
            scale,
            true_shape,
            [0, 1, 3, 0],
            [4, 3, 2, 15],
            shape=shape,
        )
        comparison = ec.PairwiseComparison(model, "quantile", q=0.1, compare=compare)
        hits.append(
            covers(
                comparison.fit(alpha=0.2, n_draws=299, rng=rng).conf_int(), truth
            ).all()
        )
    assert 0.75 < np.mean(hits) < highest


@many_samples
def test_sizes_of_the_tests_and_of_the_notes():
    rng = np.random.default_rng(0)
    fits = [
        weibull_model(rng, [6, 9, 14, 25], right=[2, 0, 5, 10]).fit()
        for _ in range(400)
    ]
    pvalues = [
        [x.test_fit(pooled=True).iloc[0, 1], x.test_equal("shape").pvalue] for x in fits
    ]
    assert_allclose(np.less(pvalues, 0.2).mean(axis=0), [0.16, 0.2], atol=0.06)
    assert np.mean([bool(fit.notes) for fit in fits]) < 0.13


@many_samples
@pytest.mark.parametrize(
    ("shape", "true_shape"), [("common", 2), ("separate", [1, 2, 4])]
)
def test_size_of_the_test_of_any_difference(shape, true_shape):
    rng = np.random.default_rng(0)
    models = (
        weibull_model(rng, [6, 9, 20], 1, true_shape, right=1, shape=shape)
        for _ in range(80)
    )
    assert (
        0.07
        < np.mean([x.fit().test_equal("scale").pvalue < 0.2 for x in models])
        < 0.32
    )
