from typing import get_args

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import expcensor as ec
from expcensor._types import PlotKind
from expcensor.inference.methods import METHODS
from tests.support import Model, covers, raw_model, replicated_model

HOURS = [112, 118, 125, 131, 140, 152, 171, 195]


def test_check_values_under_left_censoring():
    model = Model(HOURS, n_left=2, n_right=2, location=100)
    fit, mle = model.fit(), model.fit("mle")
    assert fit.params["scale"].item() == pytest.approx(544.5455 / 9.983426)
    assert_allclose(fit.conf_int().iloc[0], (131.914, 213.827), atol=5e-4)
    assert_allclose(mle.params.iloc[0], [100, 54.55604, 154.55604], atol=2e-4)
    law = stats.expon(100, mle.params["scale"].item())
    llf = law.logpdf(HOURS).sum() + 2 * law.logcdf(112) + 2 * law.logsf(195)
    assert fit.llf < mle.llf == pytest.approx(llf)
    assert "95% nearly exact" in str(fit)


def test_the_mtbf_and_all_that_follows_from_it():
    fit = Model([439, 904, 1092, 1105], n_right=4, location=0).fit()
    assert fit.params["mean"].item() == pytest.approx(1990)
    limits = np.array([907.922, 7303.65])
    assert_allclose(fit.conf_int().iloc[0], limits, rtol=1e-6)
    expected = np.append(1990, limits)
    assert_allclose(fit.quantile(0.1, 0.05).iloc[0], -np.log(0.9) * expected, rtol=1e-6)
    assert_allclose(fit.sf(500, 0.05).iloc[0], np.exp(-500 / expected), rtol=1e-6)
    assert fit.sf(-1, 0.05).iloc[0].tolist() == [1, 1, 1]
    assert fit.sf(500, 0.05, alternative="less")["lower"].item() == 0
    assert fit.sf(500, 0.05, alternative="greater")["upper"].item() == 1


def test_a_test_stopped_by_the_clock_counts_every_unit():
    model = Model(
        [50, 150, 200, 400], status=[0, 1, 1, 0], location=0, approximate=True
    )
    assert model.sizes["n"].item() == 4
    assert_allclose(model.fit().conf_int(0.1).iloc[0], (127.069, 2251.23), rtol=3e-6)
    assert model.fit().sf(100, 0.1)["lower"].item() == pytest.approx(
        np.exp(-100 / 127.069), rel=1e-5
    )


def test_the_wait_for_the_first_failure_is_one_more_spacing():
    total = (np.diff(HOURS, prepend=100) * np.arange(10, 2, -1)).cumsum()
    expected = stats.kstest(total[:-1] / total[-1], "uniform")
    ours = Model(HOURS, n_right=2, location=100).fit().test_fit().iloc[0]
    assert_allclose(ours, [expected.statistic, expected.pvalue])
    assert "too little spread" in Model(HOURS, location=0).fit().notes[0]
    hidden = [Model(HOURS, n_left=1, location=x).fit().test_fit() for x in (0, None)]
    assert hidden[0].equals(hidden[1])


@pytest.mark.parametrize(("n", "left", "right"), [(3, 0, 2), (12, 4, 3)])
def test_level_in_raw_samples(n, left, right):
    fit = replicated_model(0, 8000, n, 5, 2, left, right, known=5).fit()
    assert covers(fit.conf_int(0.1), 7).mean() == pytest.approx(0.9, abs=0.01)
    assert fit.params["scale"].mean() == pytest.approx(2, rel=0.03)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_and_its_study_take_groups_of_one_failure(method):
    fit = raw_model(
        0, [1, 4, 9, 30], 0, [1, 2, 3, 4], [0, 0, 2, 0], [0, 3, 0, 5], known=0
    ).fit("mle")
    result = ec.PairwiseComparison(fit).fit(method, n_draws=999, rng=0)
    assert covers(result.conf_int(), result.params).all()
    assert result.reject.equals((result.pvalues <= 0.05).rename("reject"))
    assert "fixed at 0" in str(result)
    assert any("nearly exact" in note for note in result.notes)
    assert fit.design.known_location
    study = ec.simulate(fit.design, method=method, n_sim=1000, n_draws=999, rng=0)
    assert study.summary_frame()["coverage"].item() > (
        0.5 if METHODS[method].asymptotic else 0.93
    )


def test_the_default_method_and_exact_ratio():
    model = Model.from_samples(
        {"a": np.arange(1, 8) * 4338 / 28, "b": np.arange(1, 6) * 3836 / 15}, location=0
    )
    assert ec.PairwiseComparison(model).fit(n_draws=99).method == "calibrated"
    row = ec.PairwiseComparison(model, compare="ratio").fit().summary_frame().iloc[0]
    ours = row[["estimate", "lower", "upper", "pvalue"]].astype(float)
    assert_allclose(ours, [0.807761, 0.227512, 2.54191, 0.695293], rtol=3e-6)


@pytest.mark.parametrize("kind", get_args(PlotKind))
def test_plots_take_one_failure(kind):
    fit = Model([4, 1, 2, 6], list("abbb"), n_right=1, location=0).fit()
    figure = fit.plot(kind)
    figure.canvas.draw()
    assert all(
        ax.has_data() and np.isfinite(ax.dataLim.extents).all() for ax in figure.axes
    )


def test_summaries_name_the_model_and_offer_it():
    free, fixed = (Model([1, 20, 45, 90], location=x).fit() for x in (None, 0))
    assert "location=0" in free.notes[0]
    assert fixed.notes == ()
    assert "One-parameter exponential fit" in str(fixed)
    assert not any("location" in name for name in fixed.summary_frame())
    for times in ([-1, 20, 45, 90], [61, 70, 85, 120]):
        assert Model(times).fit().notes == ()


def test_a_timedelta_location_and_censoring_down_to_one_failure():
    lives = pd.to_timedelta([3, 5, 9], "D")
    model = Model(lives, location=pd.Timedelta(days=1), unit="days").censor(right=2)
    assert model.fit().params["mean"].item() == pytest.approx(7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Model([1, 5, 9], location=2), r"below location=2.*'all' \(row 0\)"),
        (lambda: Model([2, 2], location=2), "equal to the location"),
        (lambda: Model([1, 2], location=np.nan), "location must be finite"),
        (lambda: Model([1, 2], location={"all": 0}), "location must be a number"),
        (lambda: Model([1, 2], location=pd.Timedelta(0)), "lifetimes were not"),
        (lambda: Model([1, 2], location=0).censor(1, 1), "leaves none"),
        (lambda: Model([1], location=0).fit().conf_int(parameter="location"), "fixed"),
        (
            lambda: ec.PairwiseComparison(raw_model(0, [3, 3], known=0), "location"),
            "fixed",
        ),
        (
            lambda: ec.sample_size(
                [0, 1], 1, power=0.8, parameter="location", known_location=True
            ),
            "fixed",
        ),
    ],
)
def test_what_contradicts_a_fixed_location_is_refused(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
