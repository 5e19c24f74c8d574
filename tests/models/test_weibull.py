import pickle
from typing import get_args

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import expcensor as ec
from expcensor._types import PlotKind
from tests.support import Model, Weibull, covers, many_samples, weibull_model

SHAPES = ["common", "separate", 2]
FAILURES = {"old": [310, 480, 650, 720, 890], "new": [], "mid": [700, 950]}
STOPPED = Weibull.from_samples(FAILURES, n_right=10, stop=1000).fit()


def test_every_constructor_gives_the_same_fit():
    data = ec.datasets.load_jute()
    expected = Weibull(data.strength, data.gauge, n_right=2).fit().summary_frame()
    hours = data.assign(strength=pd.to_timedelta(data.strength, "h"))
    for model in (
        Weibull.from_frame(data, "strength", "gauge", n_right=2),
        Weibull.from_formula("strength ~ gauge", hours, n_right=2),
        Weibull.from_samples(data.groupby("gauge", sort=False).strength, n_right=2),
    ):
        assert_allclose(model.fit().summary_frame(), expected)
    separate = Weibull(data.strength, data.gauge, shape="separate").censor(3, 3)
    assert "doubly Type-II, shape separate" in repr(separate)


@pytest.mark.parametrize("shape", SHAPES)
def test_results_are_stored_whole_and_sound_data_get_no_doubt(shape):
    model = weibull_model(1, [9, 11, 25, 40], [1, 2, 3, 1], right=2, shape=shape)
    fit, result = model.fit("mle"), ec.PairwiseComparison(model).fit(n_draws=99)
    assert fit.notes == result.notes == ()
    for thing in (model, fit, fit.design, fit.test_equal(), result):
        assert repr(pickle.loads(pickle.dumps(thing))) == repr(thing)
    assert fit.design.fitted_shape == ("known" if shape == 2 else shape)
    assert_allclose(fit.design.shape, fit.params["shape"])
    assert fit.conf_int().equals(model.fit().conf_int())
    law = stats.weibull_min(fit.params["shape"], scale=fit.params["scale"])
    assert_allclose(
        [fit.quantile(0.1), fit.sf(1), fit.params["mean"]],
        [law.ppf(0.1), law.sf(1), law.mean()],
    )


def text(thing):
    return " ".join(str(thing).split())


def test_summaries_say_what_is_exact():
    def title(model, *parameter, **question):
        return text(
            ec.PairwiseComparison(model, *parameter, **question).fit(n_draws=99)
        ).partition(" 95%")[0]

    common, separate, known = (weibull_model(0, [9, 9, 12], shape=x) for x in SHAPES)
    assert "Exact for: shape, scale" in text(common.fit())
    assert "Approximate for: mean" in text(common.fit())
    assert "95% exact" in text(known.fit())
    assert (
        title(common, compare="ratio")
        == title(separate, "shape", compare="ratio")
        == "Exact"
    )
    assert (
        title(common)
        == title(separate, compare="ratio")
        == title(STOPPED, compare="ratio")
        == "Approximate"
    )
    assert title(common.censor(1), compare="ratio") == "Nearly exact"
    said = [
        text(ec.PairwiseComparison(x, compare="ratio").fit(n_draws=99)).count(
            "every quantile"
        )
        for x in (common, separate, known)
    ]
    assert said == [1, 0, 1]


def test_each_rejected_model_names_the_other():
    remission = Weibull.from_formula(
        "months ~ drug", ec.datasets.load_remission()
    ).fit()
    with pytest.warns(ec.FitWarning, match="threshold.*DoublyCensoredExponential"):
        ec.PairwiseComparison(remission).fit(n_draws=99)
    worn = stats.weibull_min.ppf(np.arange(1, 30) / 30, 3)
    assert "DoublyCensoredWeibull" in Model(worn).fit().notes[0]
    assert Weibull(worn).fit().notes == ()
    assert "Weibull" not in Model(worn - 1).fit().notes[0]
    assert "looks larger" in Weibull(worn, shape=1).fit().notes[0]


def test_a_rejected_common_shape_names_separate_ones():
    options = {"rng": 0, "n": [20, 30, 25], "true_shape": [0.7, 4, 2]}
    fit = weibull_model(**options).fit()
    with pytest.warns(
        ec.FitWarning, match='common shape is rejected.*shape="separate"'
    ):
        result = ec.PairwiseComparison(fit).fit(n_draws=99)
    assert "common shape" in " ".join(
        x.get_text() for x in result.plot().findobj(plt.Text)
    )
    advised = weibull_model(**options, shape="separate").fit()
    assert advised.notes == ()
    assert covers(
        advised.conf_int(0.01, parameter="shape"), options["true_shape"]
    ).all()


@pytest.mark.parametrize("compare", ["difference", "ratio"])
def test_a_group_with_no_failure_borrows_the_shape(compare):
    assert STOPPED.params.loc["new"].tolist()[1:] == [np.inf, np.inf]
    assert STOPPED.test_equal("shape").df == 1
    assert STOPPED.sf(500, 0.05).loc["new", ["estimate", "upper"]].tolist() == [1, 1]
    result = ec.PairwiseComparison(STOPPED, "median", compare=compare).fit(rng=0)
    assert result.conf_int().loc[("new", "mid"), "upper"] == np.inf
    assert result.ranking().index[0] == "new"
    assert np.isfinite(result.conf_int().loc["old", "mid"]).all()


def cells():
    labels = [(heat, volts) for heat in (170, 180) for volts in (200, 250, 300)]
    data = ec.Design(
        [6, 9, 8, 12, 7, 10], 0, [9, 4, 2, 6, 3, 1], right=2, labels=labels, shape=2
    ).sample(0)
    data[["heat", "volts"]] = data["group"].tolist()
    return Weibull.from_formula("time ~ heat + volts", data, status="status").fit()


def test_averages_are_geometric():
    fit = cells()
    result = ec.PairwiseComparison(fit, compare="ratio", factor="volts").fit(rng=0)
    means = fit.params["mean"].groupby("volts").agg(stats.gmean)
    assert result.params[200, 300] == pytest.approx(means[200] / means[300])
    assert "a geometric average" in result.notes[0]
    ranking = result.ranking()
    assert_allclose(ranking["estimate"], means)
    assert covers(ranking, ranking["estimate"]).all()
    within = ec.PairwiseComparison(fit, factor="volts", by="heat").fit(
        n_draws=999, rng=0
    )
    assert len(within.letters()) == 6


@pytest.mark.parametrize("kind", get_args(PlotKind))
@pytest.mark.parametrize("overlay", [False, True])
def test_every_plot_draws(kind, overlay):
    steep, flat = (
        weibull_model(0, [9, 20], [1e-9, 2e-9], x, 1, 2).fit() for x in (200, 0.1)
    )
    for fit in (STOPPED, steep, flat):
        figure = fit.plot(kind, overlay=overlay)
        figure.canvas.draw()
        assert np.isfinite(figure.axes[0].dataLim.extents).all()


def test_weibull_paper_has_parallel_lines_and_ticks_in_percent():
    fit = weibull_model(0, [12, 30], [100, 400]).fit()
    ax = fit.plot(overlay=True).axes[0]
    assert (ax.get_xscale(), ax.get_ylabel()) == ("log", "Percent below")
    for line in ax.lines[1::2]:
        times, shares = line.get_data()
        slopes = np.diff(np.log(-np.log1p(-shares))) / np.diff(np.log(times))
        assert_allclose(slopes, fit.params["shape"].iloc[0])
    ticks = {x.get_text(): x.get_position()[1] for x in ax.get_yticklabels()}
    assert ticks["10"] == 0.1
    logs = np.log(np.sort(np.random.default_rng(0).exponential(size=(20_000, 12))))
    heights = np.log(-np.log1p(-ax.lines[0].get_ydata()))
    assert_allclose(heights, logs.mean(axis=0), atol=0.03)


@many_samples
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Weibull([3, 0, 5]), r"at or below 0 in group 'all' \(row 1\)"),
        (lambda: Weibull([3, 5], shape="same"), "shape must be 'common'"),
        (lambda: Weibull([3, 5], shape=0), "shape must be finite and positive"),
        (lambda: Weibull([3, 5], location=0), "Unknown option 'location'.*'shape'"),
        (lambda: Weibull([3, 5]).fit("unbiased"), "'marginal', 'mle'"),
        (lambda: Model([3, 5]).fit("marginal"), "'unbiased', 'mle'"),
        (lambda: Weibull([], n_right=9, stop=5).fit(), "no unit failed.*shape=2"),
        (
            lambda: Weibull([3, 3, 5], list("aab"), n_right=2).fit(),
            "last time.*shape=2",
        ),
        (
            lambda: Weibull.from_samples(
                FAILURES, n_right=3, stop=1000, shape="separate"
            ).fit(),
            "group 'new'.*shape='common'",
        ),
        (
            lambda: Weibull([3, 5, 6], list("aab")).fit().test_equal("shape"),
            "two groups",
        ),
        (lambda: Weibull([3, 5], shape=2).fit().conf_int(parameter="shape"), "fixed"),
        (
            lambda: Model([3, 5]).fit().conf_int(parameter="shape"),
            "DoublyCensoredWeibull",
        ),
        (lambda: STOPPED.conf_int(parameter="location"), "no location"),
        (
            lambda: ec.PairwiseComparison(STOPPED, "shape", compare="ratio"),
            "shape='separate'",
        ),
        (
            lambda: ec.PairwiseComparison(STOPPED).fit("sidak"),
            "Weibull. Use method='calibrated'",
        ),
        (lambda: ec.PairwiseComparison(cells(), factor="volts"), "compare='ratio'"),
        (lambda: ec.Design(9, 1, 1, shape=2), "location=0"),
        (lambda: ec.Design(9, 0, 1, fitted_shape="known"), "true shape"),
    ],
)
def test_refusals_name_the_next_step(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_a_suspension_at_the_start_changes_nothing():
    with_it = Weibull([0, 3, 5, 9], status=[0, 1, 1, 1], approximate=True).fit("mle")
    assert_allclose(with_it.params, Weibull([3, 5, 9]).fit("mle").params)


@many_samples
@pytest.mark.parametrize(
    ("question", "size"),
    [({}, "large"), ({"parameter": "quantile", "q": 0.1}, "small")],
)
def test_differences_past_floating_point_are_refused(question, size):
    model = Weibull.from_samples({"a": [1, 2, 3, 5], "b": [2, 4, 7, 9]}, shape=0.001)
    with pytest.raises(ValueError, match=f"'a', 'b' is too {size}.*compare scales"):
        ec.PairwiseComparison(model, **question).fit()
    limits = ec.PairwiseComparison(model, "scale").fit(rng=0).conf_int()
    assert limits.iloc[0].tolist() == [-np.inf, np.inf]


def test_a_status_in_words_is_never_called_reversed():
    times, status = [640, 910, 1380, 1420, 1500], ["right"] * 4 + ["failed"]
    model = Weibull(times, status=status, approximate=True, shape=3)
    assert model.sizes["n_obs"].item() == 1
    with pytest.warns(ec.DataWarning, match="looks reversed"):
        Weibull(times, status=[0, 0, 0, 0, 1], approximate=True, shape=3)


@pytest.mark.parametrize(("model", "option"), [(Model, "location"), (Weibull, "shape")])
def test_a_stop_before_lives_start_is_refused_for_that(model, option):
    with pytest.raises(ValueError, match="group 'all' stops at -3, but lives start at"):
        model([], n_right=5, stop=-3, **{option: 5})
