"""Failure rates, and rankings of many groups."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import expcensor as ec
from tests.support import Model, assert_limits, raw_model

FLEET = pd.DataFrame(
    {"disk": list("abcde"), "years": [900, 4000, 250, 0.1, 70], "n": [3, 60, 21, 0, 9]}
)
FIT = Model.from_totals(FLEET, "years", "n", "disk").fit()
READOUTS = {
    "t": [1, 2, 4] * 3,
    "n": [2, 5, 3, 6, 7, 4, 1, 0, 2],
    "g": list("aaabbbccc"),
}
FITS = [
    FIT,
    raw_model(0, n=[6, 9, 14, 30], scale=[1, 2, 3, 1], left=1, right=2).fit(),
    Model.from_inspections(READOUTS, "t", "n", "g", n=20, location=0).fit(),
]


def test_a_rates_limits_are_poissons():
    lower = stats.gamma.ppf(0.025, FLEET["n"]) / FLEET["years"]
    upper = stats.gamma.ppf(0.975, FLEET["n"] + 1) / FLEET["years"]
    assert_allclose(FIT.conf_int(parameter="rate"), np.c_[lower.fillna(0), upper])
    at_most = FIT.conf_int(parameter="rate", alternative="less").loc["d"]
    assert_allclose(at_most, [0, -np.log(0.05) / 0.1])
    at_least = FIT.conf_int(parameter="rate", alternative="greater").loc["a"]
    assert_allclose(at_least, [stats.gamma.ppf(0.05, 3) / 900, np.inf])


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("one_pair", [False, True])
@pytest.mark.parametrize("ways", [("two-sided",) * 2, ("greater", "less")])
def test_a_ratio_of_rates_is_that_of_the_scales_inverted(fit, one_pair, ways):
    pairs = [tuple(fit.params.index[:2])] if one_pair else None
    rates, scales = (
        ec.PairwiseComparison(fit, name, compare="ratio", pairs=pairs).fit(
            alternative=way, n_draws=20_000, rng=0
        )
        for name, way in zip(("rate", "scale"), ways, strict=True)
    )
    assert_allclose(rates.params, 1 / scales.params)
    assert_allclose(rates.conf_int(), 1 / scales.conf_int().iloc[:, ::-1], rtol=0.02)
    assert_allclose(rates.pvalues, scales.pvalues, atol=0.01)
    assert fit.test_equal("rate").pvalue == fit.test_equal("scale").pvalue


def test_a_difference_of_rates_follows_a_plain_simulation():
    fit = Model.from_totals(FLEET[:3], "years", "n", "disk", terminated="failure").fit()
    rng = np.random.default_rng(0)
    gaps = rng.gamma(3, 1 / 900, 10**6) - rng.gamma(21, 1 / 250, 10**6)
    result = ec.PairwiseComparison(fit, "rate", pairs=[("a", "c")]).fit(rng=0)
    assert_limits(result, np.quantile(gaps, [[0.025, 0.975]]))


def test_with_no_failure_a_rate_is_0_and_differences_stay_bounded():
    result = ec.PairwiseComparison(FIT, "rate").fit(n_draws=999, rng=0)
    assert np.isfinite(result.conf_int()).all(axis=None)
    assert result.ranking()["estimate"].to_dict()["d"] == 0
    assert "upper bound on its rate" in str(result.notes)
    assert "no failure" in [
        x.get_text() for x in FIT.plot("estimates", parameter="rate").axes[0].texts
    ]


@pytest.mark.parametrize("compare", ["difference", "ratio"])
def test_rates_keep_their_level_in_unequal_stopped_tests(compare):
    design = ec.Design([8, 15, 25, 60], scale=[2, 1, 4, 3], stop=1, known_location=True)
    study = ec.simulate(
        design,
        parameter="rate",
        compare=compare,
        alpha=0.1,
        n_sim=500,
        n_draws=999,
        rng=0,
    )
    assert 0.87 < study.summary_frame()["coverage"].item() < 0.96


def test_a_mean_from_totals_is_noted_to_be_a_rate():
    assert "not as a life" in str(FIT.notes)
    assert "a life" not in FIT.summary(parameter="rate").extra_txt


@pytest.mark.parametrize("parameter", ["mean", "rate"])
def test_wins_count_the_decisions_and_put_the_unproven_in_the_middle(parameter):
    result = ec.PairwiseComparison(FIT, parameter, compare="ratio").fit(rng=0)
    rates = FLEET.set_index("disk").eval("n / years")
    decided = [sorted(x, key=rates.get) for x in result.reject.index[result.reject]]
    wins = result.ranking("wins")
    assert list(wins) == ["estimate", "lower", "upper", "beats", "beaten_by"]
    assert list(wins.index) == list("abdce")
    for disk, row in wins.iterrows():
        counts = [sum(pair[side] == disk for pair in decided) for side in (0, 1)]
        assert [row["beats"], row["beaten_by"]] == counts
    assert result.ranking().index[0] == "d"


MANY = pd.DataFrame({"g": range(60), "t": np.geomspace(1, 500, 60), "n": 40})
MANY_FIT = Model.from_totals(MANY, "t", "n", "g").fit()


def test_many_pairs_are_plotted_as_a_matrix_and_ranked_by_wins():
    result = ec.PairwiseComparison(MANY_FIT, compare="ratio").fit(n_draws=999, rng=0)
    figure = result.plot()
    cells, wins = figure.axes[0].images[0].get_array(), result.ranking("wins")
    assert figure.get_figheight() < 12
    assert (cells == 1).sum(axis=1).tolist() == wins["beats"].tolist()
    assert (cells == 2).sum(axis=1).tolist() == wins["beaten_by"].tolist()
    beside = result.plot("ranking").axes[0].child_axes[0].get_yticklabels()
    assert beside[0].get_text() == f"beats {wins['beats'].iloc[0]}, beaten by 0"


def test_a_matrix_shows_a_margins_verdicts_in_the_pairs_asked_for():
    comparison = ec.PairwiseComparison(FIT, compare="ratio", control="e")
    result = comparison.fit(alternative="greater", value=2, n_draws=999, rng=0)
    cells = result.plot("matrix").axes[0].images[0].get_array()
    assert cells.compressed().tolist() == result.reject.tolist()


def test_a_control_is_named_once():
    comparison = ec.PairwiseComparison(MANY_FIT, compare="ratio", control=37)
    result = comparison.fit(n_draws=999, rng=0)
    assert str(result.summary()).count("/ 37") == 1
    assert sum("37" in x.get_text() for x in result.plot().findobj(plt.Text)) == 1
