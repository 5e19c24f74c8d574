import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import expcensor as ec
from expcensor.inference.answer import Answer
from expcensor.inference.exponential.methods.joined import JoinedBounds
from expcensor.inference.exponential.scheme import Scheme
from expcensor.inference.exponential.sufficient import ExponentialStatistics
from expcensor.inference.questions.contrasts import Contrasts
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.questions.parameter import Parameter
from expcensor.inference.questions.question import Question
from tests.support import (
    Model,
    assert_limits,
    covers,
    many_samples,
    raw_model,
    true_value,
)

CONTROLS = ["Control 1", "Control 2"]


def calibrated(model, *parameter, alternative="two-sided", **question):
    comparison = ec.PairwiseComparison(model, *parameter, **question)
    return comparison.fit("calibrated", alternative=alternative, n_draws=400_000, rng=0)


def test_check_values(jute, remission):
    means = calibrated(jute)
    assert_limits(means, [(-230.3, 190.4), (-209.7, 220.3), (-218.3, 268.8)], 2.321)
    means = calibrated(remission)
    assert_limits(means, [(-9.671, -4.199), (-0.997, 5.938)], 2.516, rows=[0, 4])
    expected = [(-1.479, -0.844), (-2.303, -1.272), (1.293, 2.586), (0.474, 2.151)]
    assert_limits(calibrated(remission, "location", control=CONTROLS), expected, 2.597)
    ratios = calibrated(remission, control="Control 1", compare="ratio")
    assert_limits(ratios, [(0.409, 0.904), (1.599, 3.320), (1.161, 2.487)], 2.340)
    bounds = calibrated(remission, control="Control 1", alternative="greater")
    assert_allclose(bounds.conf_int()["lower"], [-2.596, 2.965, 0.961], atol=0.02)
    assert bounds.critical_value() == pytest.approx(2.058, abs=0.01)


def plain_limits(fit, compare, alternative, rng):
    """Follow the manual step by step, from the fit's exact bounds for the means."""
    n, n_left, n_obs, _ = fit.model.sizes.to_numpy().T
    m, scale = n_obs - 1, fit.params["scale"].to_numpy()
    x = fit.params["location"] + scale * [
        sum(1 / np.arange(k - r, k + 1)) for k, r in zip(n, n_left, strict=True)
    ]
    grid = np.linspace(-4, 4, 161)
    with pytest.warns(ec.LevelWarning):
        table = [fit.conf_int(stats.norm.cdf(z), alternative="greater") for z in grid]
    pivots = np.array([(each["lower"] - x) / (scale * m) for each in table]).T

    def pivot(z):
        z = np.broadcast_to(z, 4)
        return np.array([np.interp(z[i], grid, pivots[i]) for i in range(4)])

    s = 0
    if (compare, alternative) == ("difference", "two-sided"):
        skew = (pivot(2) - pivot(0)) / (pivot(0) - pivot(-2))
        s = -m / (m + 5) * np.log(skew) / 4

    def reaches(v, rho):
        return v * (pivot(s) - pivot(s - rho)), v * (pivot(s + rho) - pivot(s))

    centre = x.to_numpy() + scale * m * pivot(s)
    unit = scale / centre if compare == "ratio" else scale
    z = -np.log(rng.beta(n - n_left, n_left + 1, (200_000, 4)))
    v = unit * rng.gamma(m, size=z.shape)
    error = unit * (z - 1) + v * pivot(s)
    i, j = np.triu_indices(4, 1)

    def coverage(rho):
        (d, u), gap = reaches(v, rho), error[:, i] - error[:, j]
        held = gap <= np.hypot(d[:, i], u[:, j])
        if alternative == "two-sided":
            held &= -gap <= np.hypot(u[:, i], d[:, j])
        return held.all(axis=1).mean() - 0.95

    d, u = reaches(scale * m, optimize.brentq(coverage, 1.6, 3.4, xtol=1e-3))
    if compare == "difference":
        gap = centre[i] - centre[j]
        return gap - np.hypot(d[i], u[j]), gap + np.hypot(u[i], d[j])

    def lowest(one, other):
        def bound(r):
            return centre[one] - r * centre[other] - np.hypot(d[one], r * u[other])

        return optimize.brentq(bound, 0, centre[one] / centre[other])

    return np.array(list(map(lowest, i, j))), 1 / np.array(list(map(lowest, j, i)))


@pytest.mark.parametrize("compare", ["difference", "ratio"])
@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
def test_agrees_with_a_plain_implementation(compare, alternative):
    fit = raw_model(2, [7, 12, 30, 80], 2, [3, 1, 2, 1], [0, 1, 3, 0], 2).fit()
    lower, upper = plain_limits(fit, compare, alternative, np.random.default_rng(1))
    ours = calibrated(fit, compare=compare, alternative=alternative).conf_int()
    assert (abs(ours["lower"] - lower) < 0.01 * (upper - lower)).all()
    if alternative == "two-sided":
        assert (abs(ours["upper"] - upper) < 0.01 * (upper - lower)).all()


def applied(statistics, pairs, compare, alternative):
    question = Question(Parameter.named("mean"), alternative, compare)
    return JoinedBounds.of(Contrasts(statistics, pairs, question, "unbiased", "sum"))


def random_case(k, averages, size):
    rng = np.random.default_rng(k)
    n = rng.integers(5, 60, k)
    scheme = Scheme.from_counts(n, n // 5, np.append(2, (n - n // 5)[1:]))
    sides = [(0, 1), (2,), tuple(range(3, k))] if averages else list(zip(range(k)))
    v = np.exp(rng.normal(size=(*size, k))) * scheme.m
    pairs = Pairs.of(sides, *np.triu_indices(len(sides), 1))
    return ExponentialStatistics(scheme, 3 + 0 * v, v), pairs, *scheme.draw(1500, rng)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize(
    ("k", "averages"), [(2, False), (5, False), (6, True), (20, False)]
)
def test_each_draw_is_the_critical_value_at_which_its_intervals_hold(
    k, averages, alternative
):
    statistics, pairs, z, g = random_case(k, averages, ())
    criticals = applied(statistics, pairs, "difference", alternative).maxima(z, g)
    scale = statistics.v / statistics.scheme.m
    drawn = ExponentialStatistics(statistics.scheme, scale * (z - 1), scale * g)
    for change, holds in ((0.024, True), (-0.001, False)):
        method = applied(drawn, pairs, "difference", alternative)
        lower, upper = Answer(method.contrasts, [method]).limits([criticals + change])
        assert (((lower <= 0) & (upper >= 0)).all(axis=1) == holds).all()


@pytest.mark.parametrize("compare", ["difference", "ratio"])
@pytest.mark.parametrize(
    ("alternative", "alpha"), [("two-sided", 0.05), ("greater", 0.01), ("less", 0.7)]
)
@pytest.mark.parametrize(("k", "averages"), [(2, False), (5, False), (6, True)])
def test_studies_get_the_critical_value_that_users_get(
    k, averages, alternative, alpha, compare
):
    statistics, pairs, z, g = random_case(k, averages, (20,))
    expected = []
    for i in range(20):
        one = applied(statistics.replicates(i), pairs, compare, alternative)
        expected.append(one.rule(np.sort(one.maxima(z, g))).critical_value(alpha))
    together = applied(statistics, pairs, compare, alternative)
    assert_allclose(together.critical_values(z, g, alpha), expected, atol=1e-9)


@many_samples
@pytest.mark.parametrize(
    ("question", "alternative", "location"),
    [
        ({"parameter": "mean"}, "two-sided", None),
        ({"parameter": "location"}, "two-sided", None),
        ({"parameter": "mean", "compare": "ratio"}, "greater", None),
        ({"parameter": "median"}, "two-sided", 3),
    ],
)
@pytest.mark.level
def test_level_in_small_raw_samples(question, alternative, location):
    rng, scale, hits = np.random.default_rng(0), np.array([3, 1, 1, 2]), []
    values = true_value(np.full(4, 3), scale, question["parameter"])
    (i, j) = np.triu_indices(4, 1)
    truth = values[i] / values[j] if "compare" in question else values[i] - values[j]
    for _ in range(600):
        model = raw_model(
            rng, [6, 9, 25, 60], 3, scale, [0, 1, 3, 0], 2, known=location
        )
        result = ec.PairwiseComparison(model, **question).fit(
            "calibrated", alternative=alternative, alpha=0.2, n_draws=499, rng=rng
        )
        hits.append(covers(result.conf_int(), truth).all())
    assert np.mean(hits) == pytest.approx(0.8, abs=0.045)


def test_one_sided_bounds_are_no_tighter_than_one_normal_bound():
    model = raw_model(0, n=[3, 3], right=1)
    for alternative in ("greater", "less"):
        result = calibrated(model, alternative=alternative)
        assert result.critical_value() >= stats.norm.isf(0.05)


def test_ratios_of_scales_check_values(remission):
    alone = calibrated(
        remission, "scale", compare="ratio", pairs=[("Test 2", "Test 1")]
    )
    row = alone.summary_frame().iloc[0][["estimate", "lower", "upper", "pvalue"]]
    assert_allclose(
        row.astype(float), [3.29219, 1.72637, 6.27822, 3.86509e-4], rtol=3e-6
    )
    assert (alone.n_draws, alone.seed) == (None, None)
    assert "Exact 95%" in str(alone)
    every = calibrated(remission, "scale", compare="ratio")
    assert every.pvalues.min() == pytest.approx(0.002235, abs=2e-4)
    hartley = calibrated(raw_model(0, [4] * 4), "scale", compare="ratio")
    assert_allclose(hartley.conf_int()["upper"] / hartley.params, 10.3803, rtol=0.01)
    assert "xact" not in str(calibrated(remission, compare="ratio"))


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_ratios_of_unequal_scales_share_one_exact_level(alternative):
    model = raw_model(0, n=[2, 4, 30, 5000], scale=[1, 5, 2, 30])
    result = calibrated(model, "scale", compare="ratio", alternative=alternative)
    m, (i, j) = model.sizes["n_obs"].to_numpy() - 1, np.triu_indices(4, 1)
    tail, law = stats.norm.sf(result.critical_value()), stats.f(2 * m[i], 2 * m[j])
    high = np.inf if alternative == "less" else law.isf(tail)
    low = 0 if alternative == "greater" else law.ppf(tail)
    expected = result.params / high, result.params / low
    assert_allclose(result.conf_int().T, expected, rtol=1e-8)
    g = np.random.default_rng(1).gamma(m, size=(200_000, 4)) / m
    held = (low < g[:, i] / g[:, j]) & (g[:, i] / g[:, j] < high)
    assert held.all(axis=1).mean() == pytest.approx(0.95, abs=0.002)


def test_sidak_divides_exact_limits(remission):
    ends = remission.fit().conf_int(1 - 0.95 ** (1 / 4))
    result = ec.PairwiseComparison(remission, compare="ratio").fit("sidak")
    for (one, other), limits in result.conf_int().iterrows():
        assert_allclose(limits, ends.loc[one] / ends.loc[other].values[::-1], rtol=1e-5)


def test_a_ratios_standard_error_is_the_delta_methods(remission):
    fit = remission.fit()
    result = ec.PairwiseComparison(fit, compare="ratio", control="Test 1").fit("sidak")
    relative = (fit.bse / fit.params)["mean"].to_numpy()
    assert_allclose(result.bse, result.params * np.hypot(relative[1:], relative[0]))


@pytest.mark.parametrize("method", ["calibrated", "sidak"])
def test_a_side_that_may_be_zero_leaves_a_limit_open(jute, method):
    result = ec.PairwiseComparison(jute, "location", compare="ratio", control="5 mm")
    result = result.fit(method, n_draws=999, rng=0)
    assert result.conf_int()["lower"].tolist() == [0, 0]
    assert "20 mm / 5 mm" in str(result)
    assert "is open" in result.notes[-1]
    ax = result.plot().axes[0]
    assert ax.get_xscale() == "log"
    assert "<" in {line.get_marker() for line in ax.lines}
    assert any(list(line.get_xdata()) == [1, 1] for line in ax.lines)
    assert {"0.1", "1"} <= {text.get_text() for text in ax.get_xticklabels()}


def test_ratios_that_cannot_be_given_are_refused(jute):
    model = Model.from_samples({"a": [1, 20, 90], "b": [50, 51, 53]})
    with pytest.raises(ValueError, match="group 'a' is .*'difference'.*location=0"):
        ec.PairwiseComparison(model, "quantile", q=0.1, compare="ratio").fit()
    for method in ("bootstrap", "fiducial", "profile"):
        with pytest.raises(ValueError, match="For ratios, use method='calibrated'"):
            ec.PairwiseComparison(jute, compare="ratio").fit(method)
    with pytest.raises(ValueError, match="location of group 0 is not"):
        ec.simulate(ec.Design(9, [0, 1], 1), parameter="location", compare="ratio")
    both = [
        ec.PairwiseComparison(jute, compare=x).fit("sidak") for x in ("diff", "ratio")
    ]
    with pytest.raises(ValueError, match="share no scale"):
        ec.SideBySide(both)


def test_a_study_of_ratios_measures_the_log_interval():
    design = ec.Design([5, 9], 0, [1, 3], known_location=True)
    row = ec.simulate(design, compare="ratio", rng=0).summary_frame().iloc[0]
    law = stats.f(10, 18)
    assert row["method"] == "calibrated"
    assert row["length"] == pytest.approx(np.log(law.isf(0.025) / law.ppf(0.025)))
    assert row["coverage"] == pytest.approx(0.95, abs=0.007)
    assert row["power"] == pytest.approx(law.cdf(3 * law.ppf(0.025)), abs=0.015)


@pytest.mark.parametrize("many", [10**9, 10**12])
@pytest.mark.parametrize("few", [2, 1000])
def test_the_f_law_holds_for_counts_far_apart(many, few):
    """So many failures fix the first scale, and leave the second's gamma law."""
    model = Model(
        [1, 1, 2, 2.0], list("aabb"), counts=[many - 1, 1, 1, few - 1], location=0
    )
    expected = stats.gamma.ppf([0.025, 0.975], few) / few / 2
    with pytest.warns(ec.FitWarning):
        results = [
            ec.PairwiseComparison(model, compare="ratio", control=x).fit() for x in "ba"
        ]
    assert_allclose(results[0].conf_int().iloc[0], expected, rtol=1e-6)
    assert_allclose(results[1].conf_int().iloc[0], 1 / expected[::-1], rtol=1e-6)
