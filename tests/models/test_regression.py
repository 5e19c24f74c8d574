"""The regression on stress, against least squares, SciPy and a plain likelihood."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats
from statsmodels.stats.anova import anova_lm
from statsmodels.tools.numdiff import approx_hess

import expcensor as ec
from expcensor import arrhenius  # noqa: F401, for statsmodels' formulas.
from tests.support import Lognormal, Model, Weibull

LAW, USE = "arrhenius(celsius) + np.log(volts)", {"celsius": 100, "volts": 1.5}


def units(celsius=(150, 170, 190, 210), sizes=(25, 14, 9, 6), rng=0, **law):
    """Return Weibull lives, under an energy of 0.6 eV and a power of -2."""
    rng, heats = np.random.default_rng(rng), np.repeat(celsius, sizes)
    table = pd.DataFrame({"celsius": heats, "volts": 2 + np.arange(len(heats)) % 2})
    heat = law.get("bend", 1) * (ec.arrhenius(heats) - ec.arrhenius(170))
    scale = 5e3 * np.exp(0.6 * heat) * table["volts"] ** -2.0
    return table.assign(hours=scale * rng.weibull(law.get("shape", 2), len(heats)))


def regress(table, formula="arrhenius(celsius)", kind=Weibull, **options):
    """Group by the stresses that the formula names."""
    stresses = [x for x in table if x in formula and x != "hours"]
    return kind.from_frame(table, "hours", stresses, **options).regress(formula)


def stopped(table, stop):
    failed = table["hours"] < stop
    return table.assign(hours=table["hours"].clip(upper=stop), failed=failed)


UNITS = units()
RESULT = regress(UNITS, LAW)
CLOCK = {"status": "failed", "approximate": True}


def assert_near(found, expected):
    """Hold limits to 1% of their interval's length."""
    expected = np.asarray(expected)
    assert (abs(np.asarray(found) - expected) < 0.01 * np.diff(expected)).all()


@pytest.mark.parametrize(
    ("table", "formula"),
    [
        (UNITS, LAW),
        (UNITS, "arrhenius(celsius) * C(volts)"),
        (units([150, 170, 190], 1), "arrhenius(celsius)"),
        (units(range(150, 205, 5), [2, 2, 2, *[1] * 8]), "C(celsius) + volts"),
    ],
)
def test_complete_lognormal_data_give_least_squares(table, formula):
    result = regress(table, formula, Lognormal)
    ols = smf.ols(f"np.log(hours) ~ {formula}", table).fit()
    assert list(result.params.index) == list(ols.params.index)
    assert_allclose(result.params, ols.params, rtol=1e-6)
    assert_near(result.conf_int(0.1), ols.conf_int(0.1))
    assert result.llf == pytest.approx(ols.llf - np.log(table["hours"]).sum())
    assert result.aic == pytest.approx(ols.aic + 2 + 2 * np.log(table["hours"]).sum())
    sigmas = np.sqrt(ols.ssr / stats.chi2.isf([0.05, 0.95], ols.df_resid))
    limits = result.summary_frame(0.1).loc["shape", ["lower", "upper"]]
    assert_near(np.log(limits), np.log(sigmas))
    at = table[-2:]
    medians = np.log(result.predict(at, alpha=0.1))
    assert list(medians.index) == list(at.index)
    assert_near(medians[["lower", "upper"]], ols.get_prediction(at).conf_int(alpha=0.1))


def test_a_lognormal_quantile_has_the_noncentral_ts_bound_and_survival_inverts_it():
    result = regress(UNITS, LAW, Lognormal)
    ols = smf.ols(f"np.log(hours) ~ {LAW}", UNITS).fit()
    mean = ols.get_prediction(pd.DataFrame([USE]))
    shift = stats.norm.ppf(0.1) * np.sqrt(ols.scale) / mean.se_mean
    factors = stats.nct.ppf([0.05, 0.95], ols.df_resid, shift)
    expected = mean.predicted_mean + factors * mean.se_mean
    above, below = (
        result.predict(USE, "quantile", q=0.1, alternative=x).iloc[0]
        for x in ("greater", "less")
    )
    assert_near(np.log([above["lower"], below["upper"]]), expected)
    assert (below["lower"], above["upper"]) == (0, np.inf)
    survival = result.predict(USE, "survival", t=above["lower"], alternative="greater")
    assert_allclose(survival[["lower", "upper"]], [[0.9, 1]], atol=1e-4)


def test_lack_of_fit_is_the_usual_f_test():
    line, means = (
        smf.ols(f"np.log(hours) ~ {x}", UNITS).fit()
        for x in ("arrhenius(celsius)", "C(celsius)")
    )
    expected = anova_lm(line, means).loc[1, ["F", "df_diff", "df_resid", "Pr(>F)"]]
    assert_allclose(regress(UNITS, kind=Lognormal).test_fit().iloc[0], expected, 1e-6)


def test_two_exponential_stresses_have_the_f_laws_acceleration_factor():
    table = units([150, 190], [7, 4], shape=1)
    result = regress(table, kind=Model, location=0)
    found = result.predict({"celsius": 150}, relative_to={"celsius": 190})
    cool, hot = table.groupby("celsius")["hours"].mean()
    expected = cool / hot / np.append(1, stats.f.isf([0.025, 0.975], 14, 8))
    assert found["estimate"].item() == pytest.approx(expected[0])
    assert_near(np.log(found[["lower", "upper"]]), np.log(expected[1:]))
    assert result.shape == 1
    assert "shape" not in result.summary_frame().index


@pytest.mark.parametrize("kind", [Weibull, Lognormal])
@pytest.mark.parametrize("shape", ["common", 1.5])
def test_any_censoring_maximises_a_plain_likelihood(kind, shape):
    """Units leave at random or are inspected, and hardly any fails at 90 degrees."""
    table, rng = units([90, 150, 170, 190], [5, 20, 12, 9]), np.random.default_rng(1)
    lives, exits = table["hours"], rng.uniform(300, 3000, len(table))
    width = 200 * (rng.random(len(table)) < 0.4)
    lower = lives - np.where(width, lives % 200, 0)
    table = table.assign(
        lower=lower.mask(lives > exits, exits),
        upper=(lower + width).mask(lives > exits, np.inf),
    )
    model = kind.from_intervals(table, "lower", "upper", list(USE), shape=shape)
    result, exact = model.regress(LAW), table["lower"] == table["upper"]
    law = stats.weibull_min if kind is Weibull else stats.lognorm

    def law_at(params, at):
        log = params[0] + params[1] * ec.arrhenius(at["celsius"])
        scale = np.exp(log + params[2] * np.log(at["volts"]))
        return law(params[3] if shape == "common" else shape, scale=scale)

    def loglike(params):
        each = law_at(params, table)
        mass = each.sf(table["lower"]) - each.sf(table["upper"])
        return np.log(np.where(exact, each.pdf(lives), mass)).sum()

    estimates, errors = result.summary_frame()[["estimate", "se"]].to_numpy().T
    assert loglike(estimates) == pytest.approx(result.llf)
    assert abs(optimize.approx_fprime(estimates, loglike) * errors).max() < 1e-3
    covariance = np.linalg.inv(-approx_hess(estimates, loglike))
    assert_allclose(errors, np.sqrt(np.diag(covariance)), rtol=2e-3)
    assert_array_equal(result.bse, errors[:3])
    at_use = law_at(estimates, USE)
    for question, value in (
        ({}, at_use.median()),
        ({"parameter": "mean"}, at_use.mean()),
        ({"parameter": "scale"}, at_use.kwds["scale"]),
        ({"parameter": "quantile", "q": 0.01}, at_use.ppf(0.01)),
        ({"parameter": "survival", "t": 3e4}, at_use.sf(3e4)),
    ):
        estimate, lower, upper = result.predict(USE, **question).iloc[0]
        assert lower < estimate == pytest.approx(value)
        assert estimate < upper


@pytest.mark.parametrize("options", [{}, {"shape": 2}])
def test_a_coefficient_for_each_group_gives_the_groups_own_limits(options):
    model = Weibull.from_frame(UNITS, "hours", "celsius", **options).censor(0, 0.3)
    own = model.fit().quantile(0.1, 0.05)[["lower", "upper"]]
    found = model.regress("C(celsius)").predict(own.reset_index(), "quantile", q=0.1)
    assert_near(np.log(found[["lower", "upper"]]), np.log(own))


def test_each_unit_may_have_its_own_stress():
    table = units(np.linspace(150, 210, 300), 1)
    model = Lognormal.from_frame(table, "hours", "celsius")
    with pytest.raises(ValueError, match=r"use regress\(\)"):
        model.fit()
    result = model.regress("arrhenius(celsius)")
    ols = smf.ols("np.log(hours) ~ arrhenius(celsius)", table).fit()
    assert_near(result.conf_int(), ols.conf_int())
    assert result.test_fit().isna().all(axis=None)
    assert "The law is untested" in result.notes[0]


def test_a_pickle_predicts_alike_with_levels_and_a_centred_term():
    result = regress(UNITS, "center(celsius) + C(volts)")
    at = {"celsius": [60, 80], "volts": 3}
    opened = pickle.loads(pickle.dumps(result))
    assert opened.predict(at).equals(result.predict(at))
    assert list(opened.predict(at).index) == [(60, 3), (80, 3)]
    assert str(opened.summary()) == str(result.summary())


def test_sound_data_have_just_the_one_note_of_purpose():
    (note,) = RESULT.notes
    assert "cannot be checked outside the stresses" in note
    text = " ".join(str(RESULT.summary()).split())
    assert text.count("cannot be checked") == 1
    assert f"Lack of fit: p = {RESULT.test_fit()['pvalue'].item():.2g}" in text
    assert "95% exact" in text
    assert not regress(UNITS[UNITS["volts"] == 2], "C(celsius)").notes


def test_a_rejected_law_or_shape_or_distribution_is_carried_over():
    bent = units(sizes=30, bend=np.repeat([1, 1, 1, 4], 30))
    assert "The law is rejected" in regress(bent, LAW).notes[0]
    shapes = regress(units(sizes=40, shape=np.repeat([1, 1, 4, 4], 40)), LAW)
    assert "A common shape is rejected" in shapes.notes[0]
    worn = regress(units(sizes=40, shape=3), LAW, Model, location=0)
    assert all(x in worn.notes[0] for x in ("exponential model is", "Weibull would"))
    assert "95% nominal" in str(worn.summary())


@pytest.mark.parametrize(
    ("name", "offset"), [("temp", 273.15), ("temp", 273), ("temp_K", 271.7)]
)
def test_kelvin_is_noticed_and_the_advice_gives_the_right_law(name, offset):
    table = UNITS.assign(**{name: UNITS["celsius"] + offset})[[name, "hours"]]
    with pytest.warns(ec.DataWarning, match="as degrees Celsius.*kelvin - 273.15"):
        result = regress(table, f"arrhenius({name})")
    assert "Celsius" in result.notes[0]
    converted = regress(table, f"arrhenius({name} - {offset})")
    assert_allclose(converted.params, regress(UNITS).params, 1e-6)


def test_a_condition_in_kelvin_is_noticed_and_a_furnace_is_not():
    with pytest.warns(ec.DataWarning, match="values suggest"):
        RESULT.predict(USE | {"celsius": 333.15})
    assert len(regress(units([400, 450, 500, 550])).predict({"celsius": 350})) == 1


NONE_AT_TWO = stopped(UNITS.assign(hours=UNITS.hours.mask(UNITS.volts == 2, 1e9)), 1e4)
ONE_FAILS = stopped(UNITS.assign(hours=UNITS.hours.mask(UNITS.celsius < 210, 1e9)), 1e4)
TOTALS = Model.from_totals({"t": [9, 4], "r": [3, 5], "c": [150, 170]}, "t", "r", "c")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: regress(NONE_AT_TWO, "celsius + C(volts)", **CLOCK),
            "no maximum. No unit failed at volts = 2.*Drop the term",
        ),
        (lambda: regress(ONE_FAILS, **CLOCK), "no maximum. No unit failed at celsius"),
        (lambda: regress(units([150, 170], 1)), "through every failure.*shape=2"),
        (lambda: regress(UNITS, "volts + np.log(volts)"), r"collinear.*np.log\(volts"),
        (lambda: regress(UNITS, "celsius + humidity"), "humidity.*which are 'celsius'"),
        (lambda: regress(UNITS, "hours ~ celsius"), "right-hand side"),
        (lambda: regress(units(range(13), 2), "C(celsius)"), "13 coefficients"),
        (lambda: regress(UNITS, "np.log(volts - 2)"), "not a finite.*volts = 2"),
        (lambda: regress(UNITS, "arrhenius(-2 * celsius)"), "-420.*absolute zero"),
        (lambda: regress(UNITS, shape="separate"), "one shape for all stresses"),
        (lambda: regress(UNITS, kind=Model), "location=0"),
        (
            lambda: TOTALS.regress("c"),
            "A regression needs",
        ),
        (lambda: RESULT.predict(USE | {"celsius": -273.15}), "absolute zero"),
        (lambda: RESULT.predict({"celsius": 60}), "lacks column 'volts'"),
        (lambda: RESULT.predict(USE | {"volts": np.nan}), "has a blank"),
        (lambda: RESULT.predict(USE, "quantile"), "q"),
        (lambda: RESULT.predict(USE, "survival", t=9, relative_to=USE), "no life"),
        (lambda: RESULT.predict(USE, relative_to=UNITS), "54 conditions"),
        (
            lambda: regress(UNITS, "C(volts)").predict({"volts": 1}),
            "volts = 1 was not tested.*2, 3",
        ),
        (lambda: regress(UNITS, "C(volts)").plot(), "no stress to plot"),
    ],
)
def test_refusals_name_the_fault_and_the_next_step(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_plot_makes_the_law_a_line_through_what_predict_gives():
    result = regress(stopped(UNITS, 1500), **CLOCK)
    (ax,) = result.plot({"celsius": 100}).axes
    assert ax.get_xlabel() == "celsius (\N{DEGREE SIGN}C)"
    assert [x.get_text() for x in ax.get_xticklabels()][:2] == ["100", "150"]
    for q, line in zip((0.1, 0.5, 0.9), ax.lines, strict=False):
        celsius, lives = line.get_data()
        expected = result.predict({"celsius": celsius[[0, -1]]}, "quantile", q=q)
        assert_allclose(lives[[0, -1]], expected["estimate"])
        across, up = ax.transData.transform(line.get_xydata()).T
        assert np.corrcoef(across, up)[0, 1] == pytest.approx(-1, abs=1e-9)
    marks = {line.get_marker(): len(line.get_xdata()) for line in ax.lines}
    assert (marks["o"], marks["D"]) == ((UNITS["hours"] < 1500).sum(), 1)
    survivors = UNITS[UNITS["hours"] >= 1500].groupby("celsius").size()
    assert marks["^"] == len(survivors)
    assert [x.get_text() for x in ax.texts] == [str(n) for n in survivors if n > 1]


def test_a_second_stress_has_a_line_for_each_level():
    names = [x.get_text() for x in RESULT.plot(USE).axes[0].get_legend().texts]
    assert names[:3] == ["volts = 2", "volts = 3", "volts = 1.5"]
