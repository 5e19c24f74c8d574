import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import expcensor as ec
from expcensor.inference.methods import METHODS
from tests.support import PARAMETERS, Model, raw_model

every_method = pytest.mark.parametrize("method", METHODS)
FAMILIES = [
    {},
    {"control": ["g0", "g2"]},
    {"pairs": "successive"},
    {"pairs": [("g4", "g2")]},
]


@every_method
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("parameter", PARAMETERS, ids=lambda p: p["parameter"])
def test_pvalues_intervals_and_decisions_agree(unequal, method, alternative, parameter):
    for family in FAMILIES:
        comparison = ec.PairwiseComparison(unequal, **parameter, **family)
        result = comparison.fit(method, alternative=alternative, n_draws=1999, rng=0)
        p = result.pvalues
        assert ((p > 0) & (p <= 1)).all()
        assert result.reject.equals((p <= 0.05).rename("reject"))
        edges = p[(p > 0.001) & (p < 0.5)]
        for alpha in [0.001, 0.05, 0.5, *edges, *edges * (1 - 1e-5)]:
            lower, upper = result.conf_int(alpha).to_numpy().T
            assert (lower < upper).all()
            assert (((lower > 0) | (upper < 0)) == (p <= alpha)).all()
        assert np.isposinf(upper).all() == (alternative == "greater")
        assert np.isneginf(lower).all() == (alternative == "less")


@every_method
@pytest.mark.parametrize(("factor", "origin"), [(1e-9, 0), (1e200, 0), (3, -1e4)])
def test_follows_units_and_origin_and_ignores_row_order(method, factor, origin):
    def compare(data):
        model = Model.from_frame(data, "months", "drug").censor(1, 2)
        result = ec.PairwiseComparison(model, control="Test 2").fit(
            method, n_draws=999, rng=0
        )
        return result.summary_frame().sort_index()

    data = ec.datasets.load_remission().iloc[3:75]
    changed = data.assign(months=data.months * factor + origin).sample(
        frac=1, random_state=0
    )
    expected = compare(data)
    expected[["estimate", "se", "lower", "upper"]] *= factor
    assert_frame_equal(compare(changed), expected, rtol=1e-7, atol=0)


def test_seeds_reproduce_results(jute):
    comparison = ec.PairwiseComparison(jute)
    first, other = comparison.fit(n_draws=999), comparison.fit(n_draws=999)
    assert first.critical_value() != other.critical_value()
    assert str(first.seed) in str(first.summary())
    for rng in (first.seed, np.random.default_rng(first.seed)):
        assert_frame_equal(
            comparison.fit(n_draws=999, rng=rng).conf_int(), first.conf_int()
        )


@every_method
def test_conf_int_at_another_level_equals_a_fit_at_that_level(jute, method):
    comparison = ec.PairwiseComparison(jute)
    assert_frame_equal(
        comparison.fit(method, n_draws=999, rng=0).conf_int(0.1),
        comparison.fit(method, n_draws=999, rng=0, alpha=0.1).conf_int(),
    )


@every_method
def test_result_is_immutable_and_picklable(jute, method):
    result = ec.PairwiseComparison(jute).fit(method, n_draws=999, rng=0)
    before = result.summary_frame()
    with pytest.raises(AttributeError):
        result.alpha = 0.1
    for series in (result.params, result.pvalues, result.bse, result.conf_int()):
        series.iloc[0] = 7
    assert_frame_equal(result.summary_frame(), before)
    assert_frame_equal(pickle.loads(pickle.dumps(result)).summary_frame(), before)


def test_quantile_differences_follow_the_fit(unequal):
    params = unequal.fit("mle").params
    b10 = params["location"] - np.log(0.9) * params["scale"]
    comparison = ec.PairwiseComparison(
        unequal.fit("mle"), "quantile", q=0.1, control="g0"
    )
    assert_allclose(
        comparison.fit(n_draws=99, rng=0).params, b10.iloc[1:] - b10.iloc[0]
    )


def test_smallest_pvalue_is_set_by_the_draws():
    model = raw_model(0, n=[30, 30], location=[0, 100])
    assert ec.PairwiseComparison(model).fit(n_draws=999, rng=0).pvalues.item() == 0.001


def test_refuses_raw_data():
    with pytest.raises(TypeError, match="fit_or_model.*DataFrame"):
        ec.PairwiseComparison(pd.DataFrame())
