"""The check by stages, and the notes that must not mislead about a misfit."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import expcensor as ec
from expcensor.inference import stages
from tests.support import Lognormal, Model, Weibull, far_points

STALLED = {"A": [5, 6, 7, 8, 8, 9, 10, 11, 12, 14]}
HUMPS = {"a": [0, 0.25, 4, 8], "b": [0.25, 0.5, 8, None], "count": [50, 15, 15, 20]}


def pvalue(fit):
    return fit.test_fit(pooled=True)["stages_pvalue"].item()


def test_check_values():
    stalled = Weibull.from_samples(STALLED, n_right=10, stop=1000).fit("mle")
    assert pvalue(stalled) == pytest.approx(stats.chi2.sf(25.886, 3), rel=1e-3)
    humps = Lognormal.from_intervals(HUMPS, "a", "b", counts="count").fit("mle")
    assert pvalue(humps) == pytest.approx(stats.chi2.sf(56.875, 4), rel=1e-3)
    assert list(humps.test_fit(pooled=True)) == ["statistic", "pvalue", "stages_pvalue"]


def plain_deviances(times, failed, hazard):
    """Walk through one group's exact failures and exits, a step at a time."""
    enough, found, before = max(5, failed.sum() / 10), [[0, 0]], 0
    for time in np.unique(times):
        expected = (times >= time).sum() * (hazard(time) - before)
        if max(found[-1]) >= enough or (expected >= enough and found[-1][1]):
            found.append([0, 0])
        found[-1] = np.add(found[-1], [failed[times == time].sum(), expected])
        before = hazard(time)
    seen, expected = np.transpose(found)
    deviances = 2 * (special.xlogy(seen, seen / expected) - seen + expected)
    return deviances if len(found) > 1 else []


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_a_plain_walk_in_unequal_groups_with_random_exits(seed):
    rng = np.random.default_rng(seed)
    groups = np.repeat(range(5), [4, 12, 30, 70, 200])
    lives, exits = rng.lognormal(0, [[1], [1.5]], (2, len(groups))).round(2) + 0.01
    times, failed = np.minimum(lives, exits), lives <= exits
    fit = Weibull(times, groups, status=failed, approximate=True).fit()
    deviances = [
        x
        for group, (shape, scale, _) in fit.params.iterrows()
        for x in plain_deviances(
            times[groups == group],
            failed[groups == group],
            lambda t, shape=shape, scale=scale: (t / scale) ** shape,
        )
    ]
    assert pvalue(fit) == pytest.approx(stats.chi2.sf(sum(deviances), len(deviances)))


def test_limits_run_backwards_as_the_mirror_image_of_exits():
    rng = np.random.default_rng(0)
    lives, exits = rng.lognormal(size=200), rng.choice([0.5, 1.5, 4], 200)
    times, failed = np.minimum(lives, exits), lives <= exits
    forwards = Lognormal(times, status=failed, approximate=True).fit("mle")
    backwards = Lognormal(1 / times, below=~failed).fit("mle")
    assert pvalue(backwards) == pytest.approx(pvalue(forwards))


def test_condensing_many_times_hardly_moves_it(monkeypatch):
    lives, exits = np.random.default_rng(0).weibull([[1.5], [1]], (2, 60_000))
    model = Weibull(np.minimum(lives, exits), status=lives < exits, approximate=True)
    condensed = pvalue(model.fit())
    monkeypatch.setattr(stages, "_MANY_TIMES", np.inf)
    assert condensed == pytest.approx(pvalue(model.fit()), abs=0.1)


def test_nothing_is_checked_in_totals_or_where_survivors_are_hidden():
    assert np.isnan(pvalue(Model.from_totals({"t": [9e3], "k": [40]}, "t", "k").fit()))
    looks = {"t": [1, 2, 3], "k": [10, 20, 25], "n": [30] * 3}
    assert np.isnan(pvalue(Weibull.from_inspections(looks, "t", "k", tested="n").fit()))


@pytest.mark.parametrize("kind", [Model, Weibull, Lognormal])
def test_sound_data_pass(kind):
    rng, own = np.random.default_rng(1), {"location": 0} if kind is Model else {}
    model = {Model: {}, Weibull: {"shape": 2}}.get(
        kind, {"shape": 1, "distribution": "lognormal"}
    )
    for sizes in ([8, 15, 25, 90], [7] * 40):
        for _ in range(8):
            exact = ec.Design(sizes, 0, 1, 1, 1, **model).sample(rng)
            read = kind.from_frame(exact, "time", "group", status="status", **own)
            assert not pvalue(read.fit()) < 0.001
        coarse = ec.Design(sizes, 0, 1, inspections=[0.5, 1, 2], **model).sample(rng)
        read = kind.from_intervals(coarse, "lower", "upper", "group", **own)
        assert not pvalue(read.fit()) < 0.001


@far_points
def test_failures_that_stop_are_rejected_wherever_that_is_said():
    table = {"hours": [*STALLED["A"], 300, 700], "lot": ["A"] * 10 + ["B"] * 2}
    read = {"group": "lot", "n_right": {"A": 10}, "stop": 1000, "shape": "separate"}
    fit = Weibull.from_frame(table, "hours", **read).fit()
    assert fit.test_fit(pooled=True)["pvalue"].item() > 0.05
    stage = "between 8 and 14 hours, 5 of A's units failed where the model expects 0.4"
    assert all(x in fit.notes[0] for x in (stage, "some may never fail"))
    with pytest.warns(ec.FitWarning, match=stage):
        result = ec.PairwiseComparison(fit, "median", compare="ratio").fit()
    assert "is rejected" in fit.plot().texts[-1].get_text()
    assert "is rejected" in result.report().as_html()
    lognormal = Lognormal.from_frame(table, "hours", **read).fit()
    assert "DoublyCensoredWeibull" not in lognormal.notes[0]
    assert "The Weibull model is rejected" in str(ec.SideBySide([fit, lognormal]))


def test_rounding_is_named_and_its_advice_works():
    days = np.ceil(np.random.default_rng(0).exponential(30, 1000))
    (note,) = Weibull(days).fit().notes
    assert "rounded, to steps of 1" in note
    assert "threshold" not in note
    fit = Weibull.from_intervals({"a": days - 1, "b": days}, "a", "b").fit()
    assert "rejected" not in str(fit.notes)
    humps = np.r_[np.ceil(days / 30), 50 + np.ceil(days / 30)]
    assert "or coarse rounding" in Weibull(humps).fit().notes[0]
    assert "round" not in Weibull(humps + np.linspace(0, 1, 2000)).fit().notes[0]


def test_a_rejected_assumption_is_not_restated():
    rng = np.random.default_rng(0)
    samples = {"a": rng.weibull(1, 40), "b": rng.weibull(1.3, 40)}
    fit = Weibull.from_samples(samples).fit()
    result = ec.PairwiseComparison(fit, compare="ratio").fit()
    assert "A common shape is rejected" in result.notes[0]
    assert not any(x in str(result) for x in ("Exact", "holds for every quantile"))
    assert "Nominal 95%" in str(result)
    assert "exact" not in str(fit).casefold()


def test_fits_side_by_side_give_both_rejections():
    rng = np.random.default_rng(0)
    samples = {"a": rng.lognormal(0, 1, 200), "b": rng.lognormal(0, 0.3, 200)}
    fits = [kind.from_samples(samples).fit() for kind in (Weibull, Lognormal)]
    both = ec.SideBySide(fits)
    caution = both.plot().axes[0].get_legend().get_title().get_text()
    for text in (" ".join(str(both).split()), " ".join(caution.split())):
        assert "The Weibull model is rejected" in text
        assert "A common shape is rejected" in text


def test_answers_far_below_the_data_are_extrapolation():
    fit = Lognormal(["<1"] * 40 + [1.2, 2, 3.5, 9, 30]).fit()
    assert "scale lies under half the lowest limit" in str(fit.notes)
    with pytest.warns(ec.ExtrapolationWarning, match="under half the lowest limit"):
        fit.quantile([0.5, 0.95])
    fit.quantile(0.9)
    readouts = {"t": [100, 200, 300], "k": [8, 5, 3]}
    inspected = Weibull.from_inspections(readouts, "t", "k", n=20).fit()
    with pytest.warns(ec.ExtrapolationWarning, match="first inspection that found"):
        inspected.quantile(0.01)
    inspected.quantile(0.5)
    Weibull([90, 100, 400, 900]).fit().quantile(0.001)


@pytest.mark.parametrize(("batch", "noted"), [(5, True), (20, False)])
def test_one_look_at_few_units_says_that_the_level_fell(batch, noted):
    looks = pd.DataFrame({"t": [1, 2, 3], "k": np.array([1, 2, 4]) * batch // 5})
    fit = Weibull.from_inspections(looks.assign(n=batch), "t", "k", tested="n").fit()
    assert ("as little as 92%" in str(fit.notes)) == noted
