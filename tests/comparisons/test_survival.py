import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import expcensor as ec
from tests.support import Model, Weibull, covers, many_samples, raw_model, weibull_model

MODELS = {
    "estimated": lambda rng: raw_model(rng, [6, 9, 14, 25], 0, [1, 2, 1, 3], right=1),
    "known": lambda rng: raw_model(
        rng, [6, 9, 14, 25], 0, [1, 2, 1, 3], right=1, known=0
    ),
    "Weibull": lambda rng: weibull_model(rng, [6, 9, 14, 25], [1, 2, 1, 3], 1, right=1),
}


def survival(model, t=1, **question):
    return ec.PairwiseComparison(model, "survival", t=t, **question)


@many_samples
@pytest.mark.filterwarnings("ignore::expcensor.ExtrapolationWarning")
@pytest.mark.parametrize("name", MODELS)
@pytest.mark.level
def test_level_in_small_raw_samples(name):
    rng, (i, j), hits = np.random.default_rng(0), np.triu_indices(4, 1), []
    truth = np.exp(-0.5 / np.array([1, 2, 1, 3]))
    for _ in range(400):
        result = survival(MODELS[name](rng), 0.5).fit(alpha=0.2, n_draws=299, rng=rng)
        hits.append(covers(result.conf_int(), truth[i] - truth[j]).all())
    assert 0.74 < np.mean(hits) < 0.87


def test_one_difference_agrees_with_plain_draws():
    model = Model.from_samples(
        {"a": [40, 310, 700], "b": [20, 90, 130, 260]}, location=0
    )
    g = np.random.default_rng(1).gamma([3, 4], size=(400_000, 2))
    chances = np.exp(-200 * g / [1050, 500])
    for compare, join in (("difference", np.subtract), ("ratio", np.divide)):
        expected = np.quantile(join(*chances.T), [0.025, 0.975])
        result = survival(model, 200, compare=compare).fit(rng=0)
        assert_allclose(
            result.conf_int().iloc[0], expected, atol=0.02 * np.ptp(expected)
        )
        assert result.params.item() == pytest.approx(join(*model.fit().sf(200)))


@pytest.mark.parametrize("name", MODELS)
def test_a_fit_bounds_and_plots_it_and_large_samples_meet_normal_theory(name):
    fit = MODELS[name](1).fit()
    limits = fit.conf_int(0.1, parameter="survival", t=1)
    assert limits.equals(fit.sf(1, 0.1)[["lower", "upper"]])
    ax = fit.plot("estimates", parameter="survival", t=1, alpha=0.1).axes[0]
    assert_allclose([x[:, 0] for x in ax.collections[0].get_segments()], limits)
    result = survival(fit).fit(n_draws=999, rng=0)
    assert_allclose(
        result.ranking()["estimate"], fit.sf(1).sort_values(ascending=False)
    )
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    times = np.random.default_rng(0).exponential(np.tile([1, 2], 5000))
    options = {"known": {"location": 0}}.get(name, {})
    large = (Weibull if name == "Weibull" else Model)(
        times, list("ab") * 5000, **options
    )
    row = survival(large).fit(rng=0).summary_frame().iloc[0]
    assert row["upper"] - row["lower"] == pytest.approx(2 * 1.96 * row["se"], rel=0.02)


@pytest.mark.parametrize("model", [Model, Weibull])
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_differences_stay_within_one(model, alternative):
    options = {"location": 0} if model is Model else {}
    failures = {"a": [2, 5, 9], "b": [], "c": [600, 900]}
    fit = model.from_samples(
        failures, n_right={"b": 9, "c": 7}, stop=1000, **options
    ).fit()
    with pytest.warns(ec.ExtrapolationWarning):
        result = survival(fit, 500).fit(alternative=alternative, value=-0.1, rng=0)
    limits = result.conf_int()
    assert limits.abs().max(axis=None) <= 1
    upper = limits.loc[("b", "c"), "upper"]
    assert upper == 1 if alternative == "greater" else 0.1 < upper < 0.7
    assert result.reject.equals((result.pvalues <= 0.05).rename("reject"))
    assert np.isfinite(result.plot().axes[0].get_xlim()).all()


def test_a_time_before_the_first_failures_rests_on_the_location():
    samples = {"a": [105, 130, 180, 260], "b": [50, 140, 220, 300]}
    free, fixed = (Model.from_samples(samples, location=x).fit() for x in (None, 0))
    (note,) = survival(free, 100).fit(rng=0).notes
    assert "below every measured value in group 'a'" in note
    figure = free.plot("estimates", parameter="survival", t=100)
    assert any("estimated" in text.get_text() for text in figure.findobj(plt.Text))
    assert (
        survival(free, 150).fit(rng=0).notes
        == survival(fixed, 100).fit(rng=0).notes
        == ()
    )
    certain = survival(free, -1e9).fit(rng=0).summary_frame().iloc[0]
    assert certain[["estimate", "lower", "upper", "pvalue"]].tolist() == [0, 0, 0, 1]


def test_a_mission_time_may_be_a_timedelta():
    model = Model(pd.to_timedelta([1, 2, 4, 2, 3, 7], "D"), list("aaabbb"), location=0)
    assert "survival at 48" in str(
        survival(model, pd.Timedelta(days=2)).fit(n_draws=99)
    )


def test_studies_of_survival():
    design = ec.Design([30, 30], 0, [1, 3], known_location=True)
    study = ec.simulate(
        design, parameter="survival", t=1, n_sim=400, n_draws=199, rng=0
    )
    row, law = study.summary_frame().iloc[0], stats.f(60, 60)
    assert row["coverage"] == pytest.approx(0.95, abs=0.035)
    assert row["power"] == pytest.approx(law.sf(law.isf(0.025) / 3), abs=0.03)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: ec.PairwiseComparison(fit, "survival"), "needs t"),
        (lambda fit: ec.PairwiseComparison(fit, t=3), "t has no meaning for the mean"),
        (lambda fit: survival(fit, np.nan), "t must be finite"),
        (lambda fit: survival(fit, pairs=[("g0", ["g1", "g2"])]), "single groups"),
        (lambda fit: survival(fit).fit("sidak"), "survival.*'calibrated'"),
        (
            lambda fit: survival(fit).fit(alternative="greater", value=-5),
            "between -1 and 1",
        ),
        (lambda fit: fit.test_equal("survival"), "PairwiseComparison"),
    ],
)
def test_refusals_name_the_next_step(call, message):
    with pytest.raises(ValueError, match=message):
        call(MODELS["known"](1).fit())


def beside_no_failure(model, new, n=10_000, t=1000, **question):
    options = {"location": 0} if model is Model else {"shape": 1}
    samples = {"new": new, "old": []}
    survivors = {"new": n - len(new), "old": n}
    fit = model.from_samples(samples, n_right=survivors, stop=1000, **options).fit()
    return survival(fit, t, **question)


@pytest.mark.parametrize("model", [Model, Weibull])
@pytest.mark.parametrize(("compare", "none"), [("difference", 0), ("ratio", 1)])
def test_survival_beside_no_failure_is_bounded_by_certainty(model, compare, none):
    comparison = beside_no_failure(model, [400], compare=compare)
    result = comparison.fit(alternative="greater", value=none - 0.05, rng=0)
    # One failure and half a further one, widened: 6/7 of Gamma(9/7)'s rate.
    hazard = stats.gamma.ppf(0.95, 9 / 7) * 7 / 6 / 10_000
    assert result.conf_int().iloc[0, 0] - none == pytest.approx(-hazard, rel=0.03)
    assert result.reject.item()
    assert result.pvalues.item() < 1e-4
    assert "survival as 1" in " ".join(result.notes)
    margins = (none - 0.01, none + 0.01)
    neither = beside_no_failure(model, [], 1000, compare=compare)
    hazard = stats.gamma.ppf(0.975, 1 / 3) * 1.5 / 1000
    assert_allclose(
        neither.fit(rng=0).conf_int() - none, [[-hazard, hazard]], rtol=0.05
    )
    assert neither.fit(alternative="equivalence", value=margins, rng=0).reject.item()
    at_the_start = beside_no_failure(model, [400], t=0, compare=compare).fit(rng=0)
    assert at_the_start.conf_int().iloc[0].tolist() == [none, none]
    assert (at_the_start.pvalues.item(), at_the_start.reject.item()) == (1, False)


@pytest.mark.parametrize("compare", ["difference", "ratio"])
def test_survivals_that_round_to_one_are_still_told_apart(compare):
    model = Weibull.from_samples({"a": [100, 101, 102, 103], "b": [200, 201, 202, 204]})
    result = survival(model, 50, compare=compare).fit(rng=0)
    assert result.pvalues.item() < 0.01
    assert result.reject.item()


@pytest.mark.filterwarnings("ignore::expcensor.ExtrapolationWarning")
@pytest.mark.parametrize("name", MODELS)
def test_a_ratio_that_underflows_is_refused_for_that(name):
    with pytest.raises(ValueError, match="too small for floating point.*earlier t"):
        survival(MODELS[name](0), 1e6, compare="ratio").fit()
