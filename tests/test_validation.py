"""In each row of docs/validation.md, ours is real and meets the source."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.rates import confint_poisson

import expcensor as ec
from tests.support import Lognormal, Model, Weibull

PAGE = (Path(__file__).parents[1] / "docs/validation.md").read_text(encoding="utf-8")
ROWS = {
    quantity: cells
    for quantity, *cells in re.findall(
        r"^\| (.+) \| (.+) \| (.+) \| (.+) \| (\S+) \|$", PAGE, re.M
    )
    if cells[1][-1].isdigit()
}
JUTE, REMISSION = ec.datasets.load_jute(), ec.datasets.load_remission()
DRUGS = Model.from_formula("months ~ drug", REMISSION)
FIBRES = Weibull.from_formula("strength ~ gauge", JUTE).censor(3, 3)
SHORT = np.sort(JUTE.strength[JUTE.gauge == "5 mm"])[:20]
COMPLETE = Lognormal.from_formula("strength ~ gauge", JUTE)
CENSORED = COMPLETE.censor(3, 3).fit()
LOGNORMAL_DRUGS = Lognormal.from_formula("months ~ drug", REMISSION)
STAGGERED = Weibull([12, 30, 41, 55, 70, ">18", ">26", ">60"]).fit()
AT_5_MM = JUTE.strength[JUTE.gauge == "5 mm"].to_numpy()


def first_limits(model, method=None, **question):
    return (
        ec.PairwiseComparison(model, **question).fit(method, rng=0).conf_int().iloc[0]
    )


def totals(hours, failed):
    return Model.from_totals(
        {"h": hours, "n": failed, "g": range(len(hours))}, "h", "n", "g"
    )


def shape_with_limits(fit):
    return [fit.params.iloc[0, 0], *fit.conf_int(parameter="shape").iloc[0]]


def b10_limits(fit):
    return fit.conf_int(parameter="quantile", q=0.1).iloc[0]


def lower_bound(model):
    return model.fit().conf_int(parameter="scale", alternative="greater").iloc[0, 0]


OURS = {
    "Remission, Test 2: MLE of the location, scale and mean": lambda: DRUGS.fit(
        "mle"
    ).params.loc["Test 2"],
    "No failure in 20 units for 1,000 hours: lower bound of the MTBF": lambda: (
        lower_bound(Model([], n_right=20, stop=1000, location=0))
    ),
    "3 failures in 30,000 hours: limits of the MTBF": lambda: (
        totals([30000], [3]).fit().conf_int().iloc[0]
    ),
    "Remission, scale of Test 2 over Test 1: limits": lambda: first_limits(
        DRUGS, parameter="scale", compare="ratio", pairs=[("Test 2", "Test 1")]
    ),
    "3 failures in 30,000 hours over 30 in 90,000: limits": lambda: first_limits(
        totals([30000, 90000], [3, 30]), compare="ratio"
    ),
    "No failure in 10 units for 500 hours, shape 2: lower bound of the scale": lambda: (
        lower_bound(Weibull([], n_right=10, stop=500, shape=2))
    ),
    "Jute: MLE of the common shape, and of the scale at 5 mm": lambda: FIBRES.fit(
        "mle"
    ).params.iloc[0, :2],
    "Jute at 5 mm, stopped at the 20th failure: MLE of the shape and scale": lambda: (
        Weibull(SHORT, n_right=10).fit("mle").params.iloc[0, :2]
    ),
    "Jute: the marginal shape, and its limits": lambda: [
        FIBRES.fit().params.iloc[0, 0],
        *FIBRES.fit().conf_int(parameter="shape").iloc[0],
    ],
    "Jute, 5 mm over 20 mm: limits": lambda: first_limits(
        FIBRES, compare="ratio", pairs=[("5 mm", "20 mm")]
    ),
    "Jute: z of the test of fit": lambda: FIBRES.fit().test_fit(pooled=True).iloc[0, 0],
    "Failures at 12, 30, 41, 55 and 70, and exits at 18, 26 and 60: the shape, and its "
    "limits": lambda: shape_with_limits(STAGGERED),
    "Remission, Test 1 over Test 2 among all pairs: limits": lambda: first_limits(
        LOGNORMAL_DRUGS, compare="ratio"
    ),
    "Remission, Test 1 over the control Control 1: limits": lambda: first_limits(
        LOGNORMAL_DRUGS, compare="ratio", control="Control 1"
    ),
    "Complete jute: p-value of any difference": lambda: (
        COMPLETE.fit().test_equal().pvalue
    ),
    "Complete jute: p-value of equal shapes": lambda: (
        COMPLETE.fit().test_equal("shape").pvalue
    ),
    "The first 20 jute strengths at 5 mm: limits of the B10 life": lambda: b10_limits(
        Lognormal(AT_5_MM[:20]).fit()
    ),
    "Censored jute: the shape, and its limits": lambda: shape_with_limits(CENSORED),
    "Censored jute at 5 mm: limits of the B10 life": lambda: b10_limits(CENSORED),
    "Censored jute: z of the test of fit, and p-value of equal shapes": lambda: [
        CENSORED.test_fit(pooled=True).iloc[0, 0],
        CENSORED.test_equal("shape").pvalue,
    ],
    "2, 5 and 6 of 20 found failed at 100, 200 and 300: MLE of the Weibull": lambda: (
        Weibull.from_inspections({"t": [100, 200, 300], "n": [2, 5, 6]}, "t", "n", n=20)
        .fit("mle")
        .params.iloc[0, :2]
    ),
    "Jute at 5 mm, with a limit of 200: MLE of the lognormal": lambda: (
        Lognormal(["<200" if x < 200 else x for x in AT_5_MM])
        .fit("mle")
        .params.iloc[0, :2]
    ),
}


def logs(table):
    response, groups = (
        table.select_dtypes("number").squeeze(),
        table.select_dtypes(exclude="number").squeeze(),
    )
    return [np.log(response[groups == label]) for label in groups.unique()]


def dunnett_limits():
    first, second, control, other = logs(REMISSION)
    result = stats.dunnett(first, second, other, control=control, rng=0)
    return np.exp(result.confidence_interval())[:, 0]


def noncentral_t_limits():
    y = np.log(AT_5_MM[:20])
    t = stats.nct.ppf([0.025, 0.975], 19, stats.norm.ppf(0.1) * 20**0.5)
    return np.exp(y.mean() + t * y.std(ddof=1) / 20**0.5)


def f_limits():
    spreads = REMISSION.groupby("drug").months.agg(lambda x: x.mean() - x.min())
    return spreads["Test 2"] / spreads["Test 1"] / stats.f.ppf([0.975, 0.025], 38, 38)


# The sources that can be run here.
THEIRS = {
    "statsmodels' `confint_poisson`": lambda: (
        1 / np.flip(confint_poisson(3, 30000, method="exact-c"))
    ),
    "SciPy's F law": f_limits,
    "SciPy's `weibull_min.fit`": lambda: stats.weibull_min.fit(
        stats.CensoredData(SHORT, right=[SHORT[-1]] * 10), floc=0
    )[::2],
    "SciPy's `tukey_hsd`": lambda: np.exp(
        stats.tukey_hsd(*logs(REMISSION)).confidence_interval()
    )[:, 0, 1],
    "SciPy's `dunnett`": dunnett_limits,
    "SciPy's `f_oneway`": lambda: stats.f_oneway(*logs(JUTE)).pvalue,
    "SciPy's `bartlett`": lambda: stats.bartlett(*logs(JUTE)).pvalue,
    "SciPy's noncentral t": noncentral_t_limits,
    "SciPy's fit to intervals": lambda: stats.weibull_min.fit(
        stats.CensoredData(
            left=[100] * 2,
            interval=[[100, 200]] * 5 + [[200, 300]] * 6,
            right=[300] * 7,
        ),
        floc=0,
    )[::2],
    "SciPy's fit below a limit": lambda: stats.lognorm.fit(
        stats.CensoredData.left_censored(AT_5_MM.clip(200), AT_5_MM < 200), floc=0
    )[::2],
}


def assert_printed(text, values):
    for printed, value in zip(text.split(", "), np.atleast_1d(values), strict=True):
        assert printed == f"{value:.{len(printed.partition('.')[2])}f}"


def test_the_page_has_every_row_and_source():
    assert list(ROWS) == list(OURS)
    assert set(THEIRS) <= {source for source, *_ in ROWS.values()}


@pytest.mark.parametrize("quantity", OURS)
def test_ours_is_as_printed_and_meets_the_source(quantity):
    (source, theirs, ours, within), values = ROWS[quantity], OURS[quantity]()
    assert_printed(ours, values)
    if source in THEIRS:
        assert_printed(theirs, THEIRS[source]())
    np.testing.assert_allclose(
        values, np.array(theirs.split(", "), float), rtol=0, atol=float(within)
    )
