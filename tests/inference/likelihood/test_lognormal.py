"""The lognormal against classical theory on the logs, and against SciPy's fits."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import expcensor as ec
from expcensor.inference.catalogue import fit_model
from expcensor.inference.likelihood.fitted_likelihood import FittedLikelihood
from expcensor.inference.questions.parameter import Parameter
from tests.support import Lognormal, assert_limits, covers, many_samples, weibull_model

RNG = np.random.default_rng(4)
LOGS = {f"g{i}": RNG.normal(i / 3, 0.7, n) for i, n in enumerate([4, 7, 12, 30])}
SAMPLES = {label: np.exp(logs) for label, logs in LOGS.items()}
FIT = Lognormal.from_samples(SAMPLES).fit()
SD = np.sqrt(sum(x.var() * len(x) for x in LOGS.values()) / 49)


def ratios(fit, n_draws=100_000, **question):
    comparison = ec.PairwiseComparison(fit, compare="ratio", **question)
    return comparison.fit(n_draws=n_draws, rng=0)


def test_all_ratios_are_tukeys():
    tukey, pairs = stats.tukey_hsd(*LOGS.values()), np.triu_indices(4, 1)
    expected = np.transpose([x[pairs] for x in tukey.confidence_interval()])
    result = ratios(FIT)
    assert (abs(np.log(result.conf_int()) - expected) < 0.01 * np.diff(expected)).all(
        axis=None
    )
    assert_allclose(result.pvalues, tukey.pvalue[pairs], atol=0.004, rtol=0.03)
    assert "Exact 95%" in str(result)


def test_one_ratio_is_students_and_draws_nothing():
    result = ratios(FIT, pairs=[("g0", "g2")])
    reach = stats.t.ppf([0.025, 0.975], 49) * SD * np.sqrt(1 / 4 + 1 / 12)
    expected = LOGS["g0"].mean() - LOGS["g2"].mean() + reach
    assert_allclose(np.log(result.conf_int().iloc[0]), expected, atol=1e-4)
    assert result.n_draws is None


def test_the_shape_is_the_pooled_deviation_with_its_chi_squared_limits():
    assert_allclose(FIT.params["shape"], SD, rtol=1e-6)
    expected = SD * np.sqrt(49 / stats.chi2.ppf([0.975, 0.025], 49))
    assert_allclose(FIT.conf_int(parameter="shape").iloc[0], expected, rtol=1e-4)


def test_separate_shapes_give_each_group_its_own_t_interval():
    fit = Lognormal.from_samples(SAMPLES, shape="separate").fit()
    expected = [stats.ttest_1samp(x, 0).confidence_interval() for x in LOGS.values()]
    assert_allclose(np.log(fit.conf_int(parameter="median")), expected, atol=2e-4)


def test_a_known_shape_gives_normal_limits():
    fit = Lognormal.from_samples(SAMPLES, shape=0.7).fit()
    expected = [
        stats.norm(x.mean(), 0.7 / len(x) ** 0.5).interval(0.95) for x in LOGS.values()
    ]
    assert_allclose(np.log(fit.conf_int(parameter="scale")), expected, atol=1e-5)


def test_differences_follow_a_plain_fiducial_simulation():
    one, other = LOGS["g2"], LOGS["g3"]
    rng, size = np.random.default_rng(0), 400_000
    sd = SD * np.sqrt(49 / rng.chisquare(49, size))
    first, second = (
        np.exp(rng.normal(x.mean(), sd / len(x) ** 0.5) + sd**2 / 2)
        for x in (one, other)
    )
    result = ec.PairwiseComparison(FIT, pairs=[("g2", "g3")]).fit(rng=0)
    assert_limits(result, np.quantile(first - second, [[0.025, 0.975]]))


def test_the_mle_is_scipys_under_random_exits():
    lives, exits = RNG.lognormal(3, 1.2, 40), RNG.uniform(0, 80, 40)
    times, failed = np.minimum(lives, exits), lives < exits
    shape, _, scale = stats.lognorm.fit(
        stats.CensoredData.right_censored(times, ~failed), floc=0
    )
    fit = Lognormal(times, status=failed, approximate=True).fit("mle")
    assert_allclose(fit.params.iloc[0, :2], [shape, scale], rtol=1e-3)
    assert "xact" not in str(fit).split("[1]")[0]


@pytest.mark.parametrize("shape", ["common", "separate", 2])
def test_the_weibulls_record_gives_its_own_closed_forms(shape):
    own = weibull_model(0, [5, 9, 14, 30], [1, 2, 3, 4], right=2, shape=shape).fit()
    data = own._fitted.life_test
    closed = fit_model("weibull", data, "marginal", shape)
    general = FittedLikelihood("weibull", data, "marginal", shape)
    for parameter in (Parameter.named("quantile", 0.1), Parameter.named("survival", 1)):
        found, expected = (
            x.group_limits(x.groups, parameter, 0.05, "two-sided")
            for x in (general, closed)
        )
        assert_allclose(found, expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("unit", "power"), [(1e-9, 1), (1e12, 1), (1, 1 / 70), (1, 14)]
)
def test_units_powers_and_the_order_of_rows_change_nothing(unit, power):
    def fit(unit, power, step):
        samples = {
            x: (unit * y**power)[::step] for x, y in list(SAMPLES.items())[::step]
        }
        return Lognormal.from_samples(samples).censor(1, 1).fit()

    plain, changed = fit(1, 1, 1), fit(unit, power, -1)
    own = changed.quantile(0.1, 0.05).loc[list(SAMPLES)]
    assert_allclose((own / unit) ** (1 / power), plain.quantile(0.1, 0.05), rtol=1e-5)
    one, other = (
        ratios(x, 999, control="g0").conf_int().sort_index() for x in (plain, changed)
    )
    assert_allclose(other ** (1 / power), one, rtol=1e-4)


def test_counts_stand_for_rows_however_large():
    times, status = [3, 5, 8, 13, 20], [1, 1, 1, 1, 0]
    counted = Lognormal(times, status=status, counts=[2, 1, 3, 1, 4], stop=20).fit()
    listed = Lognormal([3, 3, 5, 8, 8, 8, 13], n_right=4, stop=20).fit()
    assert_allclose(counted.summary_frame(), listed.summary_frame())
    fleet = Lognormal(times[:4], n_right=10**9, stop=20).fit()
    lower, upper = fleet.sf(20, 0.05).iloc[0, 1:]
    assert 1 - upper < 4e-9 < 1 - lower < 2e-8


def test_a_group_with_no_failure_has_the_success_run_bound():
    fit = Lognormal([], n_right=20, stop=500, shape=0.5).fit()
    lower, upper = fit.sf(500, 0.05, alternative="greater").iloc[0, 1:]
    # The bound is that of the last survivor's failing, under a flat law of its z.
    assert (lower, upper) == (pytest.approx(0.05 ** (1 / 20), rel=1e-4), 1)
    assert np.isinf(fit.params["scale"].item())


@many_samples
def test_bounds_cover_in_many_small_type_ii_samples():
    logs = np.sort(np.random.default_rng(0).normal(0, 1.5, (1500, 6)))[:, 1:4]
    groups = np.arange(1500).repeat(3)
    model = Lognormal(
        np.exp(logs.ravel()), groups, n_left=1, n_right=2, shape="separate"
    )
    limits = model.fit().quantile(0.1, 0.1)
    assert abs(covers(limits, stats.lognorm(1.5).ppf(0.1)).mean() - 0.9) < 0.025


def test_the_test_of_fit_tells_the_two_laws_apart():
    rng = np.random.default_rng(0)
    sound, bent = (
        Lognormal(x).fit() for x in (rng.lognormal(size=99), rng.weibull(2, 99))
    )
    assert sound.notes == ()
    assert "lognormal model is rejected" in bent.notes[0]


def test_the_summary_says_what_the_parameters_are():
    assert all(x in str(FIT) for x in ("sigma", "geometric mean", "Approximate for:"))


def test_it_opens_as_a_lognormal():
    opened = pickle.loads(pickle.dumps(FIT))
    pd.testing.assert_frame_equal(opened.summary_frame(), FIT.summary_frame())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Lognormal([3, 0, 5]), r"at or below 0 in group 'all' \(row 1\)"),
        (lambda: Lognormal([3, 3, 3]).fit(), "cannot be estimated|are equal"),
        (lambda: Lognormal([], n_right=9, stop=5).fit(), "no unit failed.*shape=0.5"),
        (lambda: FIT.conf_int(parameter="rate"), "changes with age.*'survival'"),
        (lambda: ec.PairwiseComparison(FIT).fit("bootstrap"), "lognormal.*calibrated"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
