"""The model with no distribution, against SciPy, statsmodels and plain products."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.duration.survfunc import SurvfuncRight, survdiff

import expcensor as ec
from expcensor.inference.turnbull import turnbull_curve
from tests.support import Weibull

Free = ec.DoublyCensoredNonparametric
RNG = np.random.default_rng(0)
GROUPS = np.repeat(list("abcde"), [7, 12, 25, 40, 90])
LIVES, EXITS = np.ceil(RNG.lognormal(2, [[1], [1.5]], (2, len(GROUPS))))
TIMES, FAILED = np.minimum(LIVES, EXITS), LIVES <= EXITS
CENSORED = Free(TIMES, GROUPS, status=FAILED).fit()
READOUTS = pd.DataFrame(
    {"lot": list("aaabbbccc"), "day": [2, 4, 8] * 3, "k": [30, 9, 5, 8, 20, 9, 0, 4, 6]}
)
INSPECTED = Free.from_inspections(READOUTS, "day", "k", "lot", n=50).fit()
WELLS = {"low": ["<1"] * 25 + ["<2"] * 4 + [1.5], "high": ["<1", "<2", *range(1, 29)]}
LIMITED = Free.from_samples(WELLS).fit()


def compare(fit, *parameter, fitted=(), **question):
    comparison = ec.PairwiseComparison(fit, *parameter, **question)
    return comparison.fit(**{"n_draws": 9999, "rng": 0} | dict(fitted))


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("group", "ace")
def test_complete_data_give_the_binomials_limits(group, alternative):
    fit, values = Free(LIVES, GROUPS).fit(), LIVES[group == GROUPS]
    for t in (0.5, 3, 7.5, values.max(), 1e4):
        test = stats.binomtest((values > t).sum(), len(values), alternative=alternative)
        found = fit.sf(t, 0.1, alternative=alternative).loc[group]
        assert_allclose(found, [test.statistic, *test.proportion_ci(0.9)], atol=1e-9)
    for q in (0.05, 0.5, 0.8):
        test = stats.quantile_test(values, p=q, alternative=alternative)
        low, high = test.confidence_interval(0.9)
        middle = np.quantile(values, q, method="averaged_inverted_cdf")
        expected = [middle, np.fmax(low, 0), np.fmin(high, np.inf)]
        assert_array_equal(
            fit.quantile(q, 0.1, alternative=alternative).loc[group], expected
        )


@pytest.mark.parametrize("group", "abde")
def test_right_censored_data_give_kaplan_meier_and_the_beta_product(group):
    times, failed = TIMES[group == GROUPS], FAILED[group == GROUPS]
    curve = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf
    points = np.r_[np.unique(times), np.unique(times) + 0.5]
    found = CENSORED.sf(points, 0.05).loc[group]
    assert_allclose(found["estimate"], curve.evaluate(points))

    def limit(factors, chance):
        mean = np.prod([a / (a + b) for a, b in factors])
        if mean in (0, 1):
            return mean
        square = np.prod([stats.beta.moment(2, a, b) for a, b in factors])
        size = (mean - square) / (square - mean**2)
        return stats.beta.ppf(chance, mean * size, (1 - mean) * size)

    for t in points[::5]:
        deaths = zip(
            *np.unique(times[failed & (times <= t)], return_counts=True), strict=True
        )
        factors = [((times >= x).sum() - d + 1, d) for x, d in deaths]
        outlasting = (times > t).sum() + ((times == t) & ~failed).sum()
        expected = limit([*factors, (outlasting, 1)], 0.025), limit(factors, 0.975)
        assert_allclose(found.loc[t, ["lower", "upper"]], expected, atol=1e-9)
    greenwood = SurvfuncRight(times, failed)
    middle = (len(greenwood.surv_times) - 1) // 2
    se = CENSORED.summary_frame(t=greenwood.surv_times[middle]).loc[
        group, "survival_se"
    ]
    assert se == pytest.approx(greenwood.surv_prob_se[middle], nan_ok=True)


def test_limits_are_the_mirror_image_of_exits():
    mirrored = Free(1 / TIMES, GROUPS, below=~FAILED).fit()
    points = np.array([1.5, 4.5, 9.5])
    ours, theirs = mirrored.sf(1 / points, 0.05), CENSORED.sf(points, 0.05)
    assert_allclose(ours, 1 - theirs[["estimate", "upper", "lower"]])
    assert mirrored.test_equal().statistic == pytest.approx(
        survdiff(TIMES, FAILED, GROUPS)[0]
    )
    # A value that equals t does not outlast it, whichever way the table runs.
    above = stats.binomtest(26, 30).proportion_ci()
    assert_allclose(LIMITED.sf(2, 0.05).loc["high"], [26 / 30, *above])


def test_inspections_give_binomial_limits_and_boxes():
    at_four = stats.binomtest(22, 50).proportion_ci()
    assert_allclose(INSPECTED.sf(4, 0.05).loc["b"], [0.44, *at_four])
    between = [0.64, at_four.low, stats.binomtest(42, 50).proportion_ci().high]
    assert_allclose(INSPECTED.sf(3, 0.05).loc["b"], between)
    assert INSPECTED.params["median"].tolist() == [2, 4, np.inf]
    assert INSPECTED.conf_int().to_numpy().tolist() == [[0, 4], [2, 8], [8, np.inf]]


@pytest.mark.parametrize("fit", [CENSORED, INSPECTED, LIMITED])
def test_the_product_limit_is_turnbulls_curve(fit):
    for group, curve in enumerate(fit._fitted.curves):
        assert_allclose(curve, turnbull_curve(fit._fitted.life_test, group), atol=1e-7)


def test_hidden_survivors_fail_at_once_or_never_and_their_row_is_named():
    table = {
        "a": [0, 2, 2, 3, 20],
        "b": [9, None, None, 3, None],
        "count": [1, 4, 4, 6, 5],
    }
    fit = Free.from_intervals(table, "a", "b", counts="count").fit()
    upper = stats.binomtest(14, 20).proportion_ci().high
    lower = stats.binomtest(5, 20).proportion_ci().low
    assert_allclose(fit.conf_int(parameter="survival", t=5).iloc[0], [lower, upper])
    assert "hides the most, 8, is the one between 0 and 9" in str(fit.notes)


def test_a_trillion_units_keep_their_precision():
    fit = Free([1, 2, 3], counts=[3, 1e12, 1e12]).fit()
    failed = 1 - fit.sf(1, 0.05).iloc[0]
    assert_allclose(2e12 * failed, [3, *stats.gamma.ppf([0.975, 0.025], [4, 3])], 1e-3)


def test_the_log_rank_test_is_statsmodels():
    test = CENSORED.test_equal()
    assert_allclose([test.statistic, test.pvalue], survdiff(TIMES, FAILED, GROUPS))
    assert "Log-rank" in str(pickle.loads(pickle.dumps(test)))
    found = READOUTS.loc[READOUTS.index.repeat(READOUTS["k"])]
    left = np.repeat(list("abc"), [6, 13, 40])
    days, failed = np.r_[found["day"], [8] * 59], np.arange(150) < len(found)
    expected, _ = survdiff(days, failed, np.r_[found["lot"], left])
    assert INSPECTED.test_equal().statistic == pytest.approx(expected)


@pytest.mark.parametrize(
    ("days", "cause"),
    [([2, 4, 8, 3, 5, 8, 2, 4, 8], "overlap"), (range(1, 10), "last seen")],
)
def test_the_log_rank_test_is_refused_where_the_order_is_unknown(days, cause):
    fit = Free.from_inspections(
        READOUTS.assign(day=days), "day", "k", "lot", n=50
    ).fit()
    with pytest.raises(ValueError, match=f"{cause}.*'survival', t="):
        fit.test_equal()


def test_one_comparison_is_that_of_plain_mid_p_draws():
    rng, size = np.random.default_rng(1), 400_000

    def survival(alive):
        lower = rng.integers(2, size=size)
        return rng.beta(alive + 1 - lower, 50 - alive + lower)

    one, other = survival(11), survival(22)
    for kind, values in (("difference", one - other), ("ratio", one / other)):
        question = {"t": 4, "pairs": [("a", "b")], "compare": kind}
        result = compare(INSPECTED, "survival", fitted={"n_draws": 10**5}, **question)
        expected = np.quantile(values, [0.025, 0.975])
        assert_allclose(
            result.conf_int().iloc[0], expected, atol=0.01 * np.ptp(expected)
        )


def test_one_difference_of_medians_is_that_of_the_order_statistics():
    samples = {x: np.sort(RNG.lognormal(size=n)) for x, n in (("a", 31), ("b", 44))}

    def draws(values, rng):
        ranks = rng.binomial(len(values), 0.5, 400_000) - rng.integers(2, size=400_000)
        return values[ranks.clip(0, len(values) - 1)]

    gaps = np.subtract(
        *(draws(x, np.random.default_rng(len(x))) for x in samples.values())
    )
    limits = compare(Free.from_samples(samples), "median", fitted={"n_draws": 10**5})
    lower, upper = limits.conf_int().iloc[0]
    assert (gaps <= lower + 1e-9).mean() > 0.02
    assert (gaps < lower - 1e-9).mean() < 0.026
    assert (gaps >= upper - 1e-9).mean() > 0.02
    assert (gaps > upper + 1e-9).mean() < 0.026


@pytest.mark.parametrize("fit", [CENSORED, INSPECTED, LIMITED])
@pytest.mark.parametrize("kind", ["difference", "ratio"])
@pytest.mark.parametrize(
    ("question", "alternative", "margin"),
    [
        ({"parameter": "median"}, "two-sided", False),
        ({"parameter": "quantile", "q": 0.2}, "less", True),
        ({"parameter": "survival", "t": 2}, "greater", False),
        ({"parameter": "survival", "t": 60}, "equivalence", True),
    ],
)
def test_limits_pvalues_and_pickles_agree(fit, kind, question, alternative, margin):
    low, high = (0.5, 2) if kind == "ratio" else (-0.5, 0.5)
    value = (low, high) if alternative == "equivalence" else high if margin else None
    asked = {"alternative": alternative, "value": value, "n_draws": 999}
    for alpha in (0.01, 0.05, 0.3):
        result = compare(fit, compare=kind, fitted=asked | {"alpha": alpha}, **question)
        frame = pickle.loads(pickle.dumps(result)).summary_frame()
        assert frame.equals(result.summary_frame())
        assert frame["reject"].equals(frame["pvalue"] <= alpha)
        assert (frame["lower"] <= frame["upper"]).all()
    assert "nonparametric" in str(result)


def test_two_medians_that_are_never_reached_could_be_anything():
    model = Free.from_samples({"a": [], "b": [5]}, n_right=40, stop=10)
    for kind, least in (("difference", -np.inf), ("ratio", 0)):
        frame = compare(model, "median", compare=kind).summary_frame()
        assert_array_equal(
            frame[["estimate", "lower", "upper"]].iloc[0], [np.nan, least, np.inf]
        )


def test_many_groups_on_a_coarse_grid_keep_finite_limits():
    days = np.random.default_rng(0).lognormal(1, 1, 4000)
    table = {"a": np.floor(days), "b": np.ceil(days), "g": np.arange(4000) % 40}
    result = compare(Free.from_intervals(table, "a", "b", "g"), "median")
    assert np.isfinite(result.conf_int()).all(axis=None)


def test_the_level_holds_where_a_quarter_never_fails():
    rng, groups, hits = (
        np.random.default_rng(0),
        np.repeat(range(4), [8, 15, 25, 40]),
        [],
    )
    for _ in range(200):
        lives = np.where(rng.random(88) < 0.25, np.inf, rng.exponential(size=88))
        exits = rng.uniform(0, 5, 88)
        fit = Free(np.minimum(lives, exits), groups, status=lives < exits).fit()
        asked = {"n_draws": 199, "rng": rng, "alpha": 0.2}
        hits.append(
            [
                not compare(fit, fitted=asked, **question).reject.any()
                for question in (
                    {"parameter": "survival", "t": 1},
                    {"parameter": "median"},
                )
            ]
        )
    assert ((np.mean(hits, axis=0) > 0.74) & (np.mean(hits, axis=0) < 0.97)).all()


def test_what_is_only_a_bound_is_never_printed_as_a_value():
    cells = [row[1].data for row in INSPECTED.summary().tables[2][1:]]
    assert cells == ["<2", "<=4", "not reached"]
    assert "lies below the limits in group 'low'" in str(LIMITED.notes)
    result = compare(LIMITED, "median")
    assert np.isnan(result.params.item())
    assert result.reject.item()
    for figure in (result.plot("ranking"), LIMITED.plot("estimates"), result.plot()):
        assert "below limit" in [text.get_text() for text in figure.axes[0].texts]


def test_notes_on_times_and_small_groups_come_only_where_due():
    assert "between inspections" in str(compare(INSPECTED, "survival", t=3).notes)
    assert "past the data" in str(compare(INSPECTED, "survival", t=9).notes)
    assert "Survival at a time" in str(compare(CENSORED, "median").notes)
    assert compare(INSPECTED, "survival", t=4).notes == ()
    assert compare(CENSORED, "median", pairs=[("d", "e")]).notes == ()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ec.PairwiseComparison(CENSORED), "'survival', t=.*'median'"),
        (lambda: compare(CENSORED, "median", pairs=[("a", ["b", "c"])]), "Averages"),
        (lambda: compare(CENSORED, "median", fitted={"method": "sidak"}), "calibrated"),
        (lambda: CENSORED.design, "Planning.*needs a model"),
        (lambda: CENSORED.model.regress("g"), "regression needs a model"),
        (lambda: CENSORED.plot("probability"), "'survival', 'estimates'"),
    ],
)
def test_what_needs_a_model_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
    assert not any(hasattr(CENSORED, x) for x in ("test_fit", "llf", "aic", "bic"))


def test_levels_of_a_factor_are_compared_within_another():
    cells = pd.DataFrame({"lot": GROUPS, "oven": np.arange(len(GROUPS)) % 2})
    fit = Free(TIMES, cells, status=FAILED).fit()
    result = compare(fit, "survival", t=5, factor="lot", by="oven")
    assert len(result.ranking()) == 10
    with pytest.raises(ValueError, match="Interactions need a model"):
        ec.PairwiseComparison(fit, "median", by="oven", interaction=True)


@pytest.mark.parametrize("fit", [CENSORED, INSPECTED, LIMITED])
def test_the_band_is_the_fits_own(fit):
    band = fit.plot().axes[0].collections[0].get_paths()[0].vertices
    limits = fit.sf(band[:, 0], 0.05).loc[fit.sizes.index[0]]
    assert np.isclose(limits[["lower", "upper"]], band[:, 1:]).any(axis=1).all()


def test_the_advice_leads_to_it_and_it_stands_beside_the_models():
    read = {
        "samples": {"A": [5, 6, 7, 8, 8, 9, 10, 11, 12, 14]},
        "n_right": 10,
        "stop": 1e3,
    }
    rejected, free = (kind.from_samples(**read).fit() for kind in (Weibull, Free))
    assert "use DoublyCensoredNonparametric" in rejected.notes[0]
    assert free.sf(14).item() == pytest.approx(0.5)
    both = pickle.loads(pickle.dumps(ec.SideBySide([rejected, free])))
    assert both.summary_frame()["nonparametric", "b10"].item() == 6.5
    assert "nonparametric" in str(both)
    assert len(both.plot().axes) == 2
