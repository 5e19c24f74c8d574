"""Choosing a model: the advice on rejection, AIC, and fits side by side."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import expcensor as ec
from expcensor.inference import rivals
from tests.support import Lognormal, Model, Weibull, weibull_model

RNG = np.random.default_rng(0)
LONG_TAILED = RNG.lognormal(0, 1.5, 200)
SAMPLES = {
    "a long tail": {"all": LONG_TAILED},
    "wear-out": {x: RNG.weibull(4, 150) for x in "ab"},
    "a threshold": {x: 5 + RNG.exponential(size=80) for x in "ab"},
    "two shapes": {"a": RNG.weibull(0.6, 200), "b": RNG.weibull(4, 200)},
    "a mixed lot": {"all": np.r_[1 + RNG.random(50), 900 + 99 * RNG.random(150)]},
}
FORMS = {
    "DoublyCensoredExponential with location=0": (Model, {"location": 0}),
    "DoublyCensoredExponential with its location estimated": (Model, {}),
} | {
    f"{kind.__name__}{words}": (kind, {"shape": shape})
    for kind in (Weibull, Lognormal)
    for shape, words in (
        ("common", ""),
        ("common", ' with shape="common"'),
        ("separate", ' with shape="separate"'),
    )
}


def rejected(fit):
    return any("is rejected" in note for note in fit.notes)


def advised(fit):
    return dict(re.findall(r"(DoublyCensored[^(]*) \(p = ([\d.]+)\)", str(fit.notes)))


@pytest.mark.parametrize("name", SAMPLES)
def test_the_advice_names_just_the_models_that_pass(name):
    fits = {
        call: kind.from_samples(SAMPLES[name], **options).fit()
        for call, (kind, options) in FORMS.items()
    }
    passing = {type(fit) for fit in fits.values() if not rejected(fit)}
    assert bool(passing) == (name != "a mixed lot")
    for fit in filter(rejected, fits.values()):
        assert {type(fits[call]) for call in advised(fit)} == passing
        assert ("None of the other models" in str(fit.notes)) == (not passing)
        for call, pvalue in advised(fit).items():
            assert not rejected(fits[call])
            found = fits[call].test_fit(pooled=True)["pvalue"].item()
            assert float(pvalue) == pytest.approx(found, rel=0.05)


def test_the_advice_counts_the_early_exits_that_a_location_leaves_out():
    times, status = np.r_[LONG_TAILED, [1e-3] * 900], ["F"] * 200 + ["S"] * 900
    fit = Model(times, status=status, approximate=True).fit()
    followed = Lognormal(times, status=status, approximate=True).fit()
    pvalue = followed.test_fit(pooled=True)["pvalue"].item()
    assert advised(pickle.loads(pickle.dumps(fit))) == {
        "DoublyCensoredLognormal": f"{pvalue:.2g}"
    }
    assert "lognormal" in str(ec.SideBySide([fit, followed]))


def test_no_other_model_is_fitted_to_sound_data(monkeypatch):
    monkeypatch.setattr(rivals, "fit_model", None)
    assert Lognormal(LONG_TAILED).fit().notes == ()


@pytest.mark.parametrize(
    ("kind", "options", "law", "fixed", "k"),
    [
        (Model, {"location": 0}, stats.expon, {"floc": 0}, 1),
        (Weibull, {}, stats.weibull_min, {"floc": 0}, 2),
        (Weibull, {"shape": 2}, stats.weibull_min, {"floc": 0, "fc": 2}, 1),
        (Lognormal, {}, stats.lognorm, {"floc": 0}, 2),
    ],
)
def test_criteria_are_at_scipys_maximum(kind, options, law, fixed, k):
    seen = np.sort(LONG_TAILED[:20])[3:16]
    censored = stats.CensoredData(seen, left=[seen[0]] * 3, right=[seen[-1]] * 4)
    best = law(*law.fit(censored, **fixed))
    llf = best.logpdf(seen).sum() + 3 * best.logcdf(seen[0]) + 4 * best.logsf(seen[-1])
    fit = kind(seen, n_left=3, n_right=4, **options).fit()
    assert_allclose([fit.aic, fit.bic], k * np.array([2, np.log(20)]) - 2 * llf, 1e-6)


@pytest.mark.parametrize(("shape", "k"), [("common", 5), ("separate", 8), (2, 4)])
def test_criteria_count_the_parameters(shape, k):
    model = weibull_model(0, [5, 9, 14, 30], shape=shape)
    assert model.fit().aic == pytest.approx(2 * k - 2 * model.fit("mle").llf)


HOURS = np.random.default_rng(1).gamma(4, 20, 32)
LOTS = pd.DataFrame({"lot": list("abcd") * 8, "hours": HOURS})
FITS = [x.from_frame(LOTS, "hours", "lot").fit() for x in (Weibull, Lognormal, Model)]


def test_fits_side_by_side_show_each_fits_own_numbers():
    shuffled = Lognormal.from_frame(LOTS[::-1], "hours", "lot").fit()
    both = ec.SideBySide({"ours": FITS[0], "theirs": shuffled})
    frame = pickle.loads(pickle.dumps(both)).summary_frame()
    assert_allclose(frame["ours"].iloc[:, :3], FITS[0].quantile(0.1, 0.05))
    assert_allclose(frame["theirs"].iloc[:, 3:], FITS[1].quantile(0.5, 0.05))
    assert all(f"{fit.aic:.1f}" in str(both) for fit in FITS[:2])
    assert "[1]" not in str(both)
    assert [ax.get_ylabel() for ax in both.plot().axes] == ["Percent below"] * 2


def test_an_estimated_location_is_not_ranked():
    text = str(ec.SideBySide(FITS))
    assert "not ranked by AIC" in text
    assert f"{FITS[2].aic:.1f}" not in text


def test_models_that_pass_and_disagree_get_a_note():
    hours = {"a": [900, 950, 1000, 1100], "b": [440, 900, 1090, 1100]}
    hours |= {"c": [220, 310, 450, 470], "d": [250, 260, 350, 590]}
    fits = [x.from_samples(hours, n_right=4).fit() for x in (Model, Weibull)]
    assert "disagree. In group 'a', the B10 life" in " ".join(
        str(ec.SideBySide(fits)).split()
    )


@pytest.mark.parametrize(
    ("data", "options", "what"),
    [
        (LOTS[1:], {}, "other failures"),
        (LOTS.assign(hours=LOTS["hours"] * 1.001), {}, "other failures"),
        (LOTS.replace("d", "e"), {}, "other groups"),
        (LOTS, {"n_right": {"b": 1}}, "other units still working"),
        (LOTS, {"n_left": 1}, "other failures"),
    ],
)
def test_fits_of_different_data_are_refused(data, options, what):
    other = Lognormal.from_frame(data, "hours", "lot", **options).fit()
    with pytest.raises(ValueError, match=f"different data.*{what}"):
        ec.SideBySide([FITS[0], other])


def test_fits_and_comparisons_do_not_mix():
    with pytest.raises(TypeError, match="do not mix"):
        ec.SideBySide([FITS[2], ec.PairwiseComparison(FITS[0]).fit(n_draws=99)])


def test_one_group_has_one_p_value_of_fit():
    assert "fit_pvalue" not in str(Weibull(LONG_TAILED).fit())
    assert "fit_pvalue" in str(FITS[0])
