"""Fits to inspections and detection limits, against SciPy and exact times."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import expcensor as ec
from expcensor.inference.turnbull import turnbull_curve
from tests.support import Lognormal, Model, Weibull, far_points

MODELS = [
    (Weibull, {}, stats.weibull_min),
    (Lognormal, {}, stats.lognorm),
    (Model, {"location": 0}, stats.expon),
]
RNG = np.random.default_rng(2)
LOTS = np.repeat(list("abcd"), [8, 12, 20, 40])
LIVES = 100 * RNG.weibull(1.2, len(LOTS))
EDGES = np.array([0, 20, 50, 100, 170, np.inf])
SPANS = np.searchsorted(EDGES, LIVES)
READOUTS = pd.DataFrame({"lot": LOTS, "after": EDGES[SPANS - 1], "by": EDGES[SPANS]})


def own_curve(model):
    return turnbull_curve(model._life_test, 0)


@pytest.mark.parametrize(("kind", "options", "law"), MODELS)
def test_the_mle_is_scipys_on_every_kind_of_row(kind, options, law):
    table = READOUTS.copy()
    table.iloc[::5, 1:] = LIVES[::5, None].repeat(2, axis=1)
    ends = np.transpose([table["after"].replace(0, -np.inf), table["by"]])
    *shape, _, scale = law.fit(stats.CensoredData(interval=ends), floc=0)
    fit = kind.from_intervals(table, "after", "by", **options).fit("mle")
    assert_allclose(fit.params.iloc[0, 1 - len(shape) : 2], [*shape, scale], rtol=1e-3)
    best, exact = law(*shape, 0, scale), ends[:, 0] == ends[:, 1]
    chances = np.where(exact, best.pdf(LIVES), np.diff(best.cdf(ends))[:, 0])
    assert fit.llf == pytest.approx(np.log(chances).sum(), abs=1e-4)


@pytest.mark.parametrize(("kind", "options", "law"), MODELS)
def test_narrow_intervals_give_the_answer_of_exact_times(kind, options, law):
    table = {"lot": LOTS, "after": LIVES * (1 - 1e-5), "by": LIVES * (1 + 1e-5)}
    narrow = kind.from_intervals(table, "after", "by", "lot", **options).fit()
    exact = kind(LIVES, LOTS, **options).fit()
    assert_allclose(narrow.quantile(0.1, 0.05), exact.quantile(0.1, 0.05), rtol=1e-3)


@far_points
@pytest.mark.parametrize(("kind", "options", "law"), MODELS)
@pytest.mark.parametrize(
    "question",
    [{}, {"compare": "ratio"}, {"parameter": "survival", "t": 60, "control": "d"}],
)
def test_questions_are_answered_and_stored(kind, options, law, question):
    model = kind.from_intervals(READOUTS, "after", "by", "lot", **options)
    result = ec.PairwiseComparison(model, **question).fit(n_draws=999, rng=0)
    frame = pickle.loads(pickle.dumps(result)).summary_frame()
    assert frame.equals(result.summary_frame())
    assert frame["estimate"].between(frame["lower"], frame["upper"]).all()
    assert frame["reject"].equals(frame["pvalue"] <= 0.05)
    assert all(
        x in str(result) for x in ("Approximate", "inspections", "Interval-cens")
    )


def test_a_group_below_its_limit_is_the_mirror_of_one_with_no_failure():
    values = {"a": [2, 3, 7, 11], "b": [1.5, 4, 5]}
    low = Lognormal.from_samples(values | {"c": ["<1"] * 6}).fit()
    inverses = {label: 1 / np.array(each) for label, each in values.items()}
    high = Lognormal.from_samples(inverses | {"c": [">1"] * 6}).fit()
    bounds, mirrored = (x.conf_int(parameter="median").loc["c"] for x in (low, high))
    assert bounds.tolist() == [0, pytest.approx(1 / mirrored["lower"], rel=1e-4)]
    assert "only an upper bound" in str(low.notes)
    result = ec.PairwiseComparison(low, compare="ratio").fit(n_draws=999, rng=0)
    assert np.isinf(result.conf_int().loc[("a", "c"), "upper"])
    assert result.ranking().index[-1] == "c"
    drawn = {x.get_text() for x in result.plot("ranking").axes[0].texts}
    assert drawn == {"all below limit"}


def test_with_limits_alone_the_datas_curve_is_kaplan_meiers_turned_round():
    limits = RNG.choice([15, 40, 70], len(LIVES))
    below = limits > LIVES
    texts = np.where(below, [f"<{x}" for x in limits], LIVES.astype(object))
    curve = own_curve(Lognormal(texts))
    turned = stats.CensoredData.right_censored(-np.maximum(LIVES, limits), below)
    expected = stats.ecdf(turned).sf.evaluate(-curve.upper - 1e-9)
    assert_allclose(curve.failed, expected, atol=1e-6)


def test_with_one_look_a_unit_the_datas_curve_is_isotonic_regression():
    table = {"age": [1, 2, 3, 4, 5], "bad": [1, 4, 2, 6, 7], "n": [9, 10, 12, 8, 10]}
    curve = own_curve(Weibull.from_inspections(table, "age", "bad", tested="n"))
    shares = np.divide(table["bad"], table["n"])
    if not hasattr(optimize, "isotonic_regression"):
        pytest.skip("This SciPy has no isotonic regression.")
    expected = np.unique(optimize.isotonic_regression(shares, weights=table["n"]).x)
    assert_allclose(curve.failed[:-1], expected, atol=1e-6)


def test_only_the_level_is_noted_on_sound_data():
    fit = Weibull.from_intervals(READOUTS, "after", "by", "lot").fit()
    assert [note[:29] for note in fit.notes] == ["These results are approximate"]


@pytest.mark.parametrize(
    ("kind", "idle"), [(Weibull, "<1e6"), (Lognormal, "<1e6"), (Lognormal, ">1e-6")]
)
def test_a_row_that_says_nothing_changes_next_to_nothing(kind, idle):
    plain, more = (
        kind([*LIVES[:10], *x]).fit().quantile(0.5, 0.05) for x in ([], [idle])
    )
    assert_allclose(more, plain, rtol=0.01)
