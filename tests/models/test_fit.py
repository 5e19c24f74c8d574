import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import expcensor as ec
from tests.support import far_points, raw_model


@far_points
def test_quantile_and_sf_are_the_fitted_laws(unequal):
    fit = unequal.fit()
    location, scale, _ = fit.params.to_numpy().T
    assert_allclose(fit.quantile(0.5), location + np.log(2) * scale)
    assert_allclose(fit.sf(3), np.exp(-(3 - location) / scale).clip(max=1))
    assert fit.sf([1, 2, 3]).shape == (5, 3)


def test_bounds_for_several_points_are_labelled(unequal):
    fit = unequal.fit()
    table = fit.quantile([0.1, 0.5], alpha=0.1)
    assert_frame_equal(
        table.xs(0.5, level="q")[["lower", "upper"]],
        fit.conf_int(0.1, parameter="median"),
    )
    assert_allclose(table.xs(0.1, level="q")["estimate"], fit.quantile(0.1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.quantile(10), "q must lie"),
        (lambda fit: fit.quantile([]), "q is empty"),
        (lambda fit: fit.sf(np.nan), "t must be finite"),
        (lambda fit: fit.sf(1, alternative="less"), "Pass alpha too"),
        (lambda fit: fit.conf_int(95), "alpha must lie"),
        (lambda fit: fit.plot("qq"), "kind must be one of 'probability'"),
        (lambda fit: fit.plot(groups="x"), "no group 'x'"),
        (lambda fit: fit.model.fit("ml"), "estimator must be one of"),
    ],
)
def test_bad_arguments_are_named(jute, call, message):
    with pytest.raises(ValueError, match=message):
        call(jute.fit())


def test_summary_shows_the_exact_intervals_and_the_test(jute):
    text = str(jute.fit().summary())
    assert all(shown in text for shown in ("319.72", "524.59", "90.904", "fit_pvalue"))
    assert "rejected" not in text


def test_only_small_samples_by_the_papers_methods_get_the_note():
    small, large = (ec.PairwiseComparison(raw_model(0, n=[n, 300])) for n in (8, 200))
    advice = 'method="calibrated"'
    assert str(small.fit(n_draws=99).summary()).count(advice) == 1
    assert advice not in str(small.fit("profile").summary())
    assert advice not in str(large.fit(n_draws=99).summary())


def test_iterators_and_views_give_every_point(jute):
    fit = jute.fit()
    for call, points in ((fit.sf, [200, 400]), (fit.quantile, [0.1, 0.5])):
        for alpha in (None, 0.05):
            views = dict(enumerate(points)).values(), dict.fromkeys(points).keys()
            for given in (iter(points), set(points), *views):
                assert_frame_equal(call(given, alpha), call(points, alpha))


def test_a_summary_frame_gives_the_parameter_that_is_asked(unequal):
    fit = unequal.fit()
    frame = fit.summary_frame(0.1, alternative="greater", q=0.1)
    columns = ["quantile", "quantile_lower", "quantile_upper"]
    expected = fit.quantile(0.1, 0.1, alternative="greater")
    assert frame[columns].to_numpy().tolist() == expected.to_numpy().tolist()
    assert "mean" not in frame
