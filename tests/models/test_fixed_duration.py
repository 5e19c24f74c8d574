"""Tests that end at a set time, in which a group may have no failure."""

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
from tests.support import Model, raw_model

FAILURES = {
    "old": [90, 410, 730],
    "new": [],
    "cheap": [20, 55, 130, 300, 480, 820],
    "short": [],
}
STOPS = {"old": 1000, "new": 1000, "cheap": 1000, "short": 50}
FIT = Model.from_samples(
    FAILURES,
    n_right={"old": 17, "new": 20, "cheap": 4, "short": 3},
    stop=STOPS,
    location=0,
).fit()


def test_survivors_run_to_the_stop():
    failures = {"a": [120, 380, 910], "b": [640]}
    options = {"n_right": {"a": 8, "b": 16}, "location": 0}
    fit = Model.from_samples(failures, stop=1000, **options).fit()
    assert_allclose(fit.params["mean"], [(1410 + 8000) / 3, 16640])
    assert "95% approximate" in str(fit)
    with pytest.warns(ec.DataWarning, match="groups 'a', 'b' have no time.*stop="):
        Model.from_samples(failures, approximate=True, **options)
    times, status = [120, 380, 910, None], [1, 1, 1, 0]
    rows = Model(times, status=status, counts=[1, 1, 1, 8], stop=1000, location=0).fit()
    assert rows.params["mean"].item() == fit.params["mean"]["a"]
    assert "outlast" not in str(rows.notes)


def test_a_stop_for_some_groups_and_in_timedeltas():
    days = {
        k: pd.to_timedelta(x, "D")
        for k, x in {"a": [1, 3], "b": [2, 5], "c": []}.items()
    }
    stop = dict.fromkeys("ac", pd.Timedelta(weeks=1))
    fit = Model.from_samples(days, n_right=2, stop=stop, unit="days", location=0).fit()
    assert fit.params["mean"].tolist() == [9, 8.5, np.inf]
    assert "in groups 'a', 'c', units left" in fit.notes[0]


def test_a_failure_at_the_very_stop_is_still_a_stop_by_the_clock():
    assert "approximate" in str(Model([3, 10], n_right=2, stop=10, location=0).fit())


def test_a_demonstration_test_meets_the_nist_handbooks_bound():
    for model in (
        Model([], n_right=20, stop=1000, location=0),
        Model.from_samples(
            {"all": []}, n_right=20, stop=pd.Timedelta(hours=1000), location=0
        ),
        Model([1000] * 20, status=[0] * 20, approximate=True, location=0),
    ):
        fit = model.fit()
        bound = fit.conf_int(alternative="greater").iloc[0]
        assert bound.tolist() == [pytest.approx(6676.16, abs=0.005), np.inf]
        assert fit.params.iloc[0].tolist() == [0, np.inf, np.inf]
        assert fit.llf == 0
        assert "only a lower bound" in str(fit.notes)
        assert_allclose(
            fit.sf(1000, 0.05, alternative="greater").iloc[0], [1, 0.05 ** (1 / 20), 1]
        )


def test_the_widened_f_law_check_value():
    model = Model.from_samples(
        {"a": [10, 19], "b": [3, 7, 9, 20]},
        n_right={"a": 6, "b": 2},
        stop=24,
        location=0,
    )
    row = ec.PairwiseComparison(model, compare="ratio").fit().summary_frame().iloc[0]
    expected = [173 / 2 / (87 / 4), 0.716462, 27.38495, 0.116798]
    assert_allclose(
        row[["estimate", "lower", "upper", "pvalue"]].astype(float), expected, rtol=3e-6
    )


def widened(failed, n, v):
    p = failed / n
    d = -(1 - p) * np.log1p(-p) / (2 * p)
    m = (failed + d) ** 2 / (failed + d + d * (1 - d))
    return m, v * m / (failed + d)


@pytest.mark.parametrize("location", [0, None])
def test_equality_of_scales_uses_the_widened_law(location):
    n, rng = np.array([8, 12, 20, 35]), np.random.default_rng(0)
    times = [
        np.minimum(rng.exponential(s, k), 1)
        for s, k in zip([1, 0.6, 2, 3], n, strict=True)
    ]
    flat, groups = np.concatenate(times), np.repeat(range(4), n)
    fit = Model(flat, groups, status=flat < 1, stop=1, location=location).fit()
    spent = location is None
    v = np.array([(x - spent * x.min()).sum() for x in times])
    m, v = widened(np.bincount(groups, flat < 1) - spent, n - spent, v)
    scores = stats.norm.ppf(
        stats.gamma.cdf(v / np.geomspace(0.7, 3, 20001)[:, None], m)
    )
    assert fit.test_equal("scale").statistic == pytest.approx(
        (scores**2).sum(axis=1).min(), rel=1e-5
    )


def test_a_brief_test_with_no_failure_is_no_evidence_of_a_difference():
    model = Model.from_samples(
        {"a": [], "b": [3e5, 8e5, 2e6]}, n_right={"a": 1}, stop={"a": 1}, location=0
    )
    assert model.fit().test_equal().pvalue == pytest.approx(1, abs=0.01)
    assert ec.PairwiseComparison(model, compare="ratio").fit().pvalues.item() == 1


@pytest.mark.parametrize("compare", ["difference", "ratio"])
def test_sidak_joins_the_groups_own_bounds(compare):
    ends = FIT.conf_int(1 - 0.95 ** (1 / 4))
    join = np.divide if compare == "ratio" else np.subtract
    result = ec.PairwiseComparison(FIT, compare=compare).fit("sidak")
    for (one, other), limits in result.conf_int().iterrows():
        assert_allclose(
            limits, join(ends.loc[one], ends.loc[other].values[::-1]), rtol=1e-5
        )


@pytest.mark.parametrize("method", ["calibrated", "sidak"])
@pytest.mark.parametrize("compare", ["difference", "ratio"])
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less", "equivalence"])
def test_limits_that_need_an_upper_bound_are_open(method, compare, alternative):
    margins = (0.01, 100) if compare == "ratio" else (-1e5, 1e5)
    value = margins if alternative == "equivalence" else None
    result = ec.PairwiseComparison(FIT, compare=compare).fit(
        method, alternative=alternative, value=value, n_draws=1999, rng=0
    )
    frame, lowest = result.summary_frame(), 0 if compare == "ratio" else -np.inf
    assert (frame.loc["new", "upper"] == np.inf).all()
    assert frame.loc[("old", "new"), ["estimate", "lower"]].tolist() == [lowest, lowest]
    neither = frame.loc["new", "short"]
    assert np.isnan(neither["estimate"])
    assert neither[["lower", "pvalue", "reject"]].tolist() == [lowest, 1, False]
    assert frame["reject"].equals((frame["pvalue"] <= 0.05).rename("reject"))
    assert not frame[["lower", "upper", "pvalue"]].isna().any(axis=None)
    assert sum("open" in note for note in result.notes) == 1
    assert pickle.loads(pickle.dumps(result)).summary_frame().equals(frame)
    assert "no failure" in [text.get_text() for text in result.plot().findobj(plt.Text)]


@pytest.mark.parametrize("compare", ["difference", "ratio"])
def test_a_group_with_no_failure_does_not_drown_its_partners_error(compare):
    failures, start = {"new": [], "old": [150, 320, 410, 730, 800]}, 100
    model = Model.from_samples(
        failures, n_right={"new": 60, "old": 5}, stop=1000, location=start
    )
    comparison = ec.PairwiseComparison(model, compare=compare)
    result = comparison.fit(alternative="greater", rng=0)
    lower, radius = result.conf_int()["lower"].item(), result.critical_value()
    m, v = widened(5, 10, sum(failures["old"]) + 5000 - 10 * start)
    angles = np.linspace(0, np.pi / 2, 1001)
    tails = stats.norm.sf(radius * np.array([np.cos(angles), np.sin(angles)]))
    new = start + 2 / 3 * 60 * 900 / stats.gamma.isf(tails[0], 1 / 3)
    old = start + v / stats.gamma.ppf(tails[1], m)
    least = (new / old if compare == "ratio" else new - old).min()
    assert lower == pytest.approx(least, rel=0.005)
    at_its_pvalue = comparison.fit(alternative="greater", value=lower, rng=0)
    assert at_its_pvalue.pvalues.item() == pytest.approx(0.05, abs=1e-4)


def test_tied_failures_are_not_told_to_leave_their_group_out():
    samples = {"tied": [5.0, 5.0], "other": [1.0, 2.0]}
    with pytest.raises(ValueError, match="unrounded values, or pass location=0"):
        Model.from_samples(samples)
    fit = Model.from_samples(samples, location=0).fit()
    assert fit.params["scale"].tolist() == [5, 1.5]


def test_groups_with_no_failure_rank_first_by_their_lower_bounds():
    result = ec.PairwiseComparison(FIT, compare="ratio").fit(rng=0)
    ranking = result.ranking()
    assert ranking.index.tolist() == ["new", "short", "old", "cheap"]
    assert_allclose(ranking[["lower", "upper"]], FIT.conf_int().loc[ranking.index])
    assert not set(ranking["letters"]["new"]) & set(ranking["letters"]["cheap"])
    assert np.isfinite(result.plot(kind="ranking").axes[0].get_xlim()).all()


@pytest.mark.parametrize("overlay", [False, True])
@pytest.mark.parametrize("kind", get_args(PlotKind))
def test_every_plot_says_that_a_group_had_no_failure(kind, overlay):
    for groups in (None, "new"):
        figure = FIT.plot(kind, overlay=overlay, groups=groups)
        figure.canvas.draw()
        text = " ".join(each.get_text() for each in figure.findobj(plt.Text))
        assert "no failure" in text or "0 failed, 20 survived" in text


def factorial():
    data = ec.Design(8, 0, [1, 2, 1, 1e9], stop=2).sample(rng=0)
    data = data.assign(oven=data.group // 2, rack=data.group % 2)
    return Model.from_formula(
        "time ~ oven + rack", data, status="status", stop=2, location=0
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: Model.from_samples(FAILURES, n_right=5, stop=1000),
            "'new', 'short'.*location=0",
        ),
        (
            lambda: Model.from_samples(FAILURES, n_right=5, location=0),
            "'new', 'short'.*stop=",
        ),
        (
            lambda: Model.from_samples(FAILURES, stop=1000, location=0),
            "no values in groups 'new'",
        ),
        (lambda: Model([1, 9, 12], stop=10), r"past stop=10.*\(row 2\)"),
        (lambda: Model([1, 9], stop={"b": 10}), "no group 'b'"),
        (
            lambda: Model([1, 9], n_right={"new": 5}, stop=10),
            "empty list in from_samples",
        ),
        (lambda: Model([1, 9], stop=np.nan), "stop for group 'all' must be finite"),
        (lambda: Model([], n_left=1, n_right=2, stop=5, location=0), "failed unseen"),
        (
            lambda: ec.PairwiseComparison(FIT).fit("profile"),
            "'new', 'short'.*'calibrated'",
        ),
        (
            lambda: ec.PairwiseComparison(factorial(), factor="rack").fit(),
            r"\(1, 1\).*by=",
        ),
        (lambda: FIT.design, "'new', 'short'.*Build a Design"),
    ],
)
def test_refusals_name_a_way_on_and_never_advise_dropping_a_group(call, message):
    with pytest.raises(ValueError, match=message) as error:
        call()
    assert "leave" not in str(error.value).lower()


def test_comparing_within_levels_needs_no_failure_in_every_cell():
    result = ec.PairwiseComparison(factorial(), factor="rack", by="oven").fit(rng=0)
    assert result.params.iloc[1] == -np.inf


def test_a_reversed_status_and_a_group_of_survivors_still_warn():
    options = {"approximate": True, "location": 0}
    with pytest.warns(ec.DataWarning, match="looks reversed"):
        Model([3, 7, 9, 20], status=[0] * 4, **options)
    assert (
        Model([3, 7, 9, 20], status=["running"] * 4, **options).sizes["n"].item() == 4
    )
    times, status = [3, 7, 9, 20, 24, 24], [1, 1, 1, 1, 0, 0]
    for groups in (
        list("abab") + ["Censored"] * 2,
        pd.Series(list("ababcc"), name="Failure mode"),
    ):
        with pytest.warns(ec.DataWarning, match="failures are suspensions"):
            Model(times, groups, status=status, **options)
    with pytest.warns(ec.DataWarning, match="failures are suspensions"):
        Model([3, 7, 9, 20, 2, 8, 12], list("ababxxx"), status=[*status, 0], **options)
    sound = Model(times, ["old", "cheap"] * 2 + ["new"] * 2, status=status, **options)
    assert sound.sizes["n_obs"].tolist() == [2, 2, 0]


def test_a_stop_in_hours_beside_logarithms_warns():
    data = pd.DataFrame({"t": [90, 410, 730]})
    with pytest.warns(ec.DataWarning, match="units of np.log"):
        Model.from_formula("np.log(t) ~ 1", data, n_right=3, stop=1000)
    assert Model.from_formula("np.log(t) ~ 1", data, n_right=3, stop=np.log(1000)).fit()


def test_a_design_keeps_the_stop():
    options = {"n_right": {"a": 8, "b": 2}, "stop": {"a": 9}, "location": 0}
    design = Model.from_samples({"a": [1, 3], "b": [2, 5]}, **options).fit().design
    assert (design.stop, design.right, design.n) == ((9, np.inf), (0, 2), (10, 4))
    assert not design.approximate
    assert raw_model(0, [5, 5]).fit().design.stop is None
