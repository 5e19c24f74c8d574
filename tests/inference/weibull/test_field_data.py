"""Staggered exits, and groups that pull the common shape unchecked."""

import tracemalloc
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

import expcensor as ec
from tests.support import Model, Weibull, covers, many_samples

OTHERS = {"b": [3, 9, 20, 45], "c": [8, 15, 40, 70]}


def test_check_value_for_staggered_exits():
    times = [12, 30, 41, 55, 70, 18, 26, 60]
    fit = Weibull(times, status=[1] * 5 + [0] * 3, approximate=True).fit()
    assert fit.params["shape"].item() == pytest.approx(2.107354, rel=1e-6)
    assert_allclose(fit.conf_int(parameter="shape"), [[0.75889, 3.89052]], rtol=1e-4)


@many_samples
@pytest.mark.level
def test_many_small_groups_with_random_exits_keep_their_levels():
    rng, found = np.random.default_rng(0), []
    for _ in range(400):
        lives, exits = rng.weibull(2, 100), rng.uniform(0, 2, 100)
        times, groups = np.minimum(lives, exits), np.arange(100) // 5
        fit = Weibull(times, groups, status=lives <= exits, approximate=True).fit()
        covered = covers(fit.conf_int(parameter="shape"), 2).iloc[0]
        pulled = any("move the common shape" in note for note in fit.notes)
        found.append([covered, fit.test_equal("shape").pvalue < 0.05, pulled])
    coverage, rejections, pulls = np.mean(found, axis=0)
    assert coverage > 0.925
    assert rejections < 0.08
    assert pulls < 0.005


@pytest.mark.filterwarnings("ignore:The Weibull model is rejected")
@pytest.mark.parametrize("tied", [[1] * 20, 1 + 1e-9 * np.arange(20)])
def test_a_tied_group_that_pulls_the_shape_is_named(tied):
    alone = Weibull.from_samples(OTHERS).fit().params["shape"].iloc[0]
    with pytest.warns(ec.FitWarning, match=f"'a' are all tied.* from {alone:.3g} to"):
        fit = Weibull.from_samples({"a": tied} | OTHERS).fit()
    result = ec.PairwiseComparison(fit, compare="ratio").fit(n_draws=99)
    assert "'a' are all tied" in result.notes[0]
    assert str(result).split()[0] == "Approximate"


def test_one_wild_failure_that_pulls_the_shape_is_named():
    samples = {"a": [1e-15]} | OTHERS
    with pytest.warns(ec.FitWarning, match="'a' are too few to check"):
        Weibull.from_samples(samples, n_right={"a": 3}, stop={"a": 50}).fit()


@pytest.mark.parametrize("harmless", [[7], [7, 7]])
def test_groups_that_barely_move_the_shape_get_no_warning(harmless):
    fit = Weibull.from_samples({"a": harmless} | OTHERS).fit()
    assert not any("move the common shape" in note for note in fit.notes)


@pytest.mark.parametrize("time", [50, 500])
def test_the_weibull_warns_of_extrapolation_where_the_exponential_does(time):
    def warned(model):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            model.fit().sf(time)
            model.fit().quantile(1 - np.exp(-time / 30))
            ec.PairwiseComparison(model, "survival", t=time).fit(n_draws=99)
        return [(x.category, str(x.message).split(". ")[0]) for x in caught]

    found = warned(Weibull.from_samples(OTHERS, shape=1))
    assert found == warned(Model.from_samples(OTHERS, location=0))
    assert [kind for kind, _ in found] == [ec.ExtrapolationWarning] * 3 * (time > 90)


def test_printing_many_groups_keeps_no_grid_for_each():
    times = np.random.default_rng(0).weibull(2, 30_000)
    fit = Weibull(times, np.arange(len(times)) // 3).fit()
    tracemalloc.start()
    try:
        limits = fit.conf_int(parameter="shape")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert covers(limits, 2).all()
    # One grid of totals for these groups would take 82 MB by itself.
    assert peak < 120e6
