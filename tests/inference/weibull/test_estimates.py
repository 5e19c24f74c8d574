import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess

import expcensor as ec
from tests.support import Model, Weibull, many_samples, weibull_model

RNG = np.random.default_rng(0)
SAMPLES = {
    label: np.sort(scale * RNG.weibull(1.7, n))
    for label, scale, n in zip("abcd", [30, 80, 45, 200], [6, 11, 25, 40], strict=True)
}
LEFT, RIGHT = {"b": 2, "c": 5}, {"a": 3, "b": 1, "d": 20}


def censored(label):
    x = SAMPLES[label]
    left, right = np.full(LEFT.get(label, 0), x[0]), np.full(RIGHT.get(label, 0), x[-1])
    return x, left, right


def llf(label, shape, scale):
    law, (x, left, right) = stats.weibull_min(shape, scale=scale), censored(label)
    return law.logpdf(x).sum() + law.logcdf(left).sum() + law.logsf(right).sum()


def model(**options):
    return Weibull.from_samples(SAMPLES, n_left=LEFT, n_right=RIGHT, **options)


def test_separate_maximum_likelihood_agrees_with_scipy():
    fit = model(shape="separate").fit("mle")
    for label in SAMPLES:
        x, left, right = censored(label)
        shape, _, scale = stats.weibull_min.fit(
            stats.CensoredData(x, left=left, right=right), floc=0
        )
        assert_allclose(fit.params.loc[label][:2], [shape, scale], rtol=1e-4)
    assert fit.llf == pytest.approx(
        sum(llf(x, *fit.params.loc[x][:2]) for x in SAMPLES)
    )


def test_a_common_shape_and_its_errors_are_a_weibull_regressions():
    fit = model().fit("mle")
    found = np.log([fit.params["shape"].iloc[0], *fit.params["scale"]])

    def total(logs):
        return sum(llf(x, *np.exp(logs[[0, i]])) for i, x in enumerate(SAMPLES, 1))

    def se(function):
        gradient = approx_fprime(found, function, centered=True)
        return np.sqrt(gradient @ np.linalg.inv(-approx_hess(found, total)) @ gradient)

    def mean(logs, i):
        return np.exp(logs[i]) * special.gamma(1 + np.exp(-logs[0]))

    assert abs(approx_fprime(found, total, centered=True)).max() < 1e-6
    assert fit.llf == pytest.approx(total(found))
    expected = [
        se(lambda x: np.exp(x[0])),
        se(lambda x: np.exp(x[2])),
        se(lambda x: mean(x, 2)),
    ]
    assert_allclose(fit.bse.loc["b"], expected, rtol=1e-5)
    questions = {
        "difference": lambda x: mean(x, 1) - mean(x, 4),
        "ratio": lambda x: mean(x, 1) / mean(x, 4),
    }
    for compare, function in questions.items():
        result = ec.PairwiseComparison(fit, compare=compare, pairs=[("a", "d")]).fit(
            n_draws=99
        )
        assert result.bse.item() == pytest.approx(se(function), rel=1e-5)


def test_the_marginal_shape_maximises_the_likelihood_of_the_configuration():
    samples = {label: x[:4] for label, x in SAMPLES.items()}

    def loss(shape):
        return -sum(
            3 * np.log(shape)
            + shape * np.log(x).sum()
            - 4 * np.log((x**shape).sum() + 5 * x[-1] ** shape)
            for x in samples.values()
        )

    expected = optimize.minimize_scalar(
        loss, bounds=(0.1, 20), options={"xatol": 1e-9}
    ).x
    fit = Weibull.from_samples(samples, n_right=5).fit()
    assert_allclose(fit.params["shape"], expected, rtol=1e-6)


@pytest.mark.parametrize("estimator", ["marginal", "mle"])
@pytest.mark.parametrize("stop", [None, 900])
@many_samples
def test_shape_one_is_the_exponential(estimator, stop):
    samples = SAMPLES | ({"e": []} if stop else {})
    options = {
        "n_left": LEFT,
        "n_right": RIGHT | ({"e": 4} if stop else {}),
        "stop": stop,
    }
    ours = Weibull.from_samples(samples, shape=1, **options).fit(estimator)
    theirs = Model.from_samples(samples, location=0, **options).fit(
        estimator.replace("marginal", "unbiased")
    )
    for read in (
        lambda fit: fit.params[["scale", "mean"]],
        lambda fit: fit.llf,
        lambda fit: fit.conf_int(0.1),
        lambda fit: fit.sf([-1, 0, 20], 0.05, alternative="less"),
        lambda fit: fit.quantile(0.1, 0.01),
        lambda fit: fit.test_fit(),
        lambda fit: fit.test_equal().statistic,
        lambda fit: (
            ec.PairwiseComparison(fit, compare="ratio", pairs=[("c", "a")])
            .fit()
            .summary_frame()[["lower", "upper", "pvalue"]]
        ),
    ):
        assert_allclose(read(ours), read(theirs), rtol=1e-6)


def ratios(times, groups, shape="common", **question):
    fit = Weibull(times, groups, n_right=2, shape=shape).fit()
    result = ec.PairwiseComparison(fit, "median", compare="ratio", **question).fit(
        n_draws=999, rng=0
    )
    return fit, result.summary_frame().sort_index()


@pytest.mark.parametrize("shape", ["common", "separate"])
@pytest.mark.parametrize("question", [{"control": "a"}, {"pairs": [("b", "d")]}])
@pytest.mark.parametrize(
    ("power", "unit"), [(1, 1e-11), (1, 1e10), (17, 1e-30), (1 / 120, 1)]
)
def test_powers_raise_the_limits_and_units_and_row_order_change_nothing(
    shape, question, power, unit
):
    data = pd.concat({label: pd.Series(x) for label, x in SAMPLES.items()}).droplevel(1)
    fit, plain = ratios(data.to_numpy(), data.index, shape, **question)
    data = (unit * data**power).sample(frac=1, random_state=0)
    changed_fit, changed = ratios(data.to_numpy(), data.index, shape, **question)
    limits = ["estimate", "lower", "upper"]
    assert_allclose(changed[limits], plain[limits] ** power, rtol=1e-6)
    assert_allclose(changed["pvalue"], plain["pvalue"], rtol=1e-6)
    for parameter, expected in (
        ("shape", lambda x: x / power),
        ("scale", lambda x: unit * x**power),
    ):
        found = changed_fit.conf_int(parameter=parameter).sort_index()
        assert_allclose(found, expected(fit.conf_int(parameter=parameter)), rtol=1e-6)


@many_samples
def test_counts_equal_the_rows_that_they_stand_for_and_are_not_expanded():
    times, counts, status = [2, 3, 5, 5, 9, 9], [1, 4, 2, 3, 2, 6], [1, 1, 1, 0, 1, 0]
    counted = Weibull(times, status=status, counts=counts).fit()
    rows = Weibull(np.repeat(times, counts), status=np.repeat(status, counts)).fit()
    assert counted.summary_frame().equals(rows.summary_frame())
    many = Weibull(times, status=status, counts=np.multiply(counts, 10**11)).fit()
    mle = Weibull(times, status=status, counts=counts).fit("mle").params
    assert_allclose(many.params, mle, rtol=1e-8)
    assert_allclose(many.conf_int(), [[mle["mean"].item()] * 2], rtol=1e-5)


@pytest.mark.parametrize("shape", ["common", "separate"])
def test_many_rows_meet_normal_theory(shape):
    fit = weibull_model(0, [40_000, 90_000], [1, 2], 3, right=9000, shape=shape).fit()
    for name in fit.params:
        expected = fit.params[[name]].to_numpy() + np.outer(
            fit.bse[name], [-1.96, 1.96]
        )
        assert (
            0.03 * fit.bse[name] > abs(fit.conf_int(parameter=name) - expected).T
        ).all(axis=None)
