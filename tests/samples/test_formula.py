import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import expcensor as ec
from tests.support import Model

TIMES = np.array([10, 20, 50, 30, 40, 110])
DATA = pd.DataFrame(
    {
        "t": TIMES.astype("int8"),
        "Life (h)": TIMES.astype(str),
        "Lot [a+b]": list("xxxyyy"),
        "g": list("xxxyyy"),
    },
    index=[0, 0, 1, 1, 2, 2],
)


def halve(values):
    return values / 2


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("t~C(g)", TIMES),
        ("t ~ g - 1", TIMES),
        ("Life (h) ~ Lot [a+b]", TIMES),
        ("`Life (h)` ~ g * `Lot [a+b]`", TIMES),
        ("Q('Life (h)') ~ 0 + g:Q(\"Lot [a+b]\")", TIMES),
        ("np.log(`Life (h)`) ~ g", np.log(TIMES)),
        ("I(`Life (h)` * 2) ~ g", TIMES * 2),
        ("I(t * 100) ~ g", TIMES * 100),
        ("halve(t) ~ g", TIMES / 2),
    ],
)
def test_names_and_transformations(formula, expected):
    means = Model.from_formula(formula, DATA).fit().params["mean"]
    assert_allclose(means, expected.reshape(2, 3).mean(axis=1))


def test_one_group():
    assert Model.from_formula("t ~ 1", DATA).sizes["n"].tolist() == [6]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("t", "must look like"),
        ("TIMES ~ g", "no column 'TIMES'"),
        ("np.log(TIMES) ~ g", "no column"),
        ("t ~ g + Lot [a+b", "backticks"),
        ("nope(t) ~ g", "cannot work out"),
        ("t.sort_values() ~ g", "keep the rows"),
        ("I(-t) ~ g", "swap the censored ends"),
        ("(-t).astype(int) ~ g", "swap the censored ends"),
        ("pd.to_timedelta(-t, 'h') ~ g", "swap the censored ends"),
        ("np.log(t - 15) ~ g", "NaN or infinite in row 0"),
    ],
)
def test_bad_formulas_are_explained(formula, message):
    with pytest.raises(ValueError, match=message):
        Model.from_formula(formula, DATA, status=[0, 1, 1, 1, 1, 1])


CODED = pd.DataFrame(
    [(a, b, c) for a in (1, 2) for b in (1, 2) for c in (1, 2)] * 2, columns=list("abc")
).assign(h=np.arange(16.0) ** 2, **{"km/h": lambda d: d.b, "Treatment": lambda d: d.a})


def partition(formula):
    return Model.from_formula(formula, CODED).fit().params["mean"].tolist()


@pytest.mark.parametrize(
    ("terms", "keys"),
    [
        ("a / b", ["a", "b"]),
        ("(a + b)", ["a", "b"]),
        ("((a + b))", ["a", "b"]),
        ("(a + b):c", ["a", "b", "c"]),
        ("(a + b + c)**2", ["a", "b", "c"]),
        ("a*b - a:b", ["a", "b"]),
        ("-1 + a", ["a"]),
        ("a + km/h", ["a", "b"]),
        ("C(a, Treatment(reference=2))", ["a"]),
        ("C(Treatment, Sum)", ["a"]),
        ("a > 1", ["a"]),
        ("a - 1 + (b > 1)", ["a", "b"]),
        ("a // 2", ["a"]),
        ("(a + 1) // 3", ["a"]),
        ("I(-a) > -1.5e+0 + b", ["a", "b"]),
        ("(a > 1) | (b > 1)", [(CODED.a > 1) | (CODED.b > 1)]),
        ("I(a / b)", [CODED.a / CODED.b]),
    ],
)
def test_operators_have_their_formula_meaning(terms, keys):
    expected = CODED.groupby(keys, sort=False).h.mean()
    assert_allclose(partition(f"h ~ {terms}"), expected)


@pytest.mark.parametrize(
    "terms",
    [
        "a|b",
        "a&b",
        "a^b",
        "(a|b)",
        "c+(a|b)",
        "a<<b",
        "(~a)",
        "(a+b)^2",
        "a-b",
        "(a - b)",
        "C(a) - C(b)",
        "a - b + c / 2",
        "a+",
        "(a|b).abs()",
    ],
)
def test_arithmetic_that_would_merge_groups_is_refused(terms):
    with pytest.raises(ValueError, match=r"bitwise|inside I\(...\)"):
        partition(f"h ~ {terms}")


def test_levels_set_the_order_and_must_be_complete():
    sizes = Model.from_formula("h ~ C(a, levels=[2, 1])", CODED).sizes
    assert (sizes.index.name, sizes.index.tolist()) == ("C(a)", [2, 1])
    with pytest.raises(ValueError, match="levels lacks 2"):
        partition("h ~ C(a, levels=[1, 3])")


def test_dates_subtract_and_dates_as_text_name_the_fix():
    start = pd.Timestamp("2020-01-01")
    days = pd.DataFrame(
        {"start": start, "end": start + pd.to_timedelta([1, 2, 6], "D")}
    )
    dates = days.apply(lambda x: x.dt.date)
    fit = Model.from_formula("end - start ~ 1", dates, unit="days").fit()
    assert fit.params["mean"].item() == pytest.approx(3)
    for style in ("%Y-%m-%d", "%d/%m/%Y", "%d.%m.%y %H:%M", "%b %d, %Y", "%Y-%m-%dT%H"):
        text = days.apply(lambda x, style=style: x.dt.strftime(style))
        with pytest.raises(ValueError, match="to_datetime"):
            Model.from_formula("end - start ~ 1", text)


def test_an_infinity_made_by_a_transformation_is_not_a_survivor():
    data = pd.DataFrame({"t": [1, 2, 3, 1000, np.inf], "s": [1, 1, 1, 0, 0]})
    with pytest.raises(ValueError, match="infinite in row 3\\."):
        Model.from_formula("np.exp(t) ~ 1", data, status="s")
    model = Model.from_formula("np.exp(t) ~ 1", data.drop(3), status="s")
    assert model.sizes["n_right"].item() == 1


OVEN = pd.DataFrame(
    [(t, a, b) for t in (150, 190, 380, 400) for a in (1, 2) for b in (1, 2)] * 2,
    columns=["temp", "a", "b"],
).assign(
    h=np.arange(32.0) ** 2,
    g=lambda d: d.a.map({1: "x", 2: "y"}),
    lot=lambda d: d.b.map({1: "p", 2: "q"}),
    **{"dose%": lambda d: d.temp // 200},
)


@pytest.mark.parametrize(
    ("terms", "keys"),
    [
        ("temp / 10", [OVEN.temp / 10]),
        ("temp / 10 - 1", [OVEN.temp / 10]),
        ("1 / temp", [1 / OVEN.temp]),
        ("temp - 273", [OVEN.temp - 273]),
        ("-temp", [-OVEN.temp]),
        ("a / b > 1", [OVEN.a / OVEN.b > 1]),
        ("a - b > 0", [OVEN.a > OVEN.b]),
        ("(a + b > 2)", [OVEN.a + OVEN.b > 2]),
        ("(a > b + 1)", [OVEN.a > OVEN.b + 1]),
        ("temp > 700 / 2", [OVEN.temp > 350]),
        ("(temp // 100 * 100)", [OVEN.temp // 100 * 100]),
        ('(g + "_" + lot)', [OVEN.g + "_" + OVEN.lot]),
        ("dose% + a", ["dose%", "a"]),
        ("(dose% + a) - 1", ["dose%", "a"]),
        ("g + temp / 10", ["g", OVEN.temp / 10]),
        ("a + b * 2", ["a", OVEN.b * 2]),
        ("temp * 1.8 + 32 + g", [OVEN.temp * 1.8 + 32, "g"]),
        ("a / b + temp - 273", ["a", "b", OVEN.temp - 273]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*only relabels")
def test_a_term_with_no_meaning_as_a_formula_is_an_expression(terms, keys):
    means = Model.from_formula(f"h ~ {terms}", OVEN).fit().params["mean"]
    expected = OVEN.groupby(keys, sort=False).h.mean()
    assert means.index.tolist() == expected.index.tolist()
    assert_allclose(means, expected)


@pytest.mark.parametrize(
    "terms", ["a > b + 1", "a > b - 1", "1 + a > b", "a / b > a + 1"]
)
def test_a_one_beside_a_comparison_is_ambiguous(terms):
    with pytest.raises(ValueError, match=r"ambiguous.*I\(...\)"):
        Model.from_formula(f"h ~ {terms}", OVEN)
    advised = Model.from_formula("h ~ I(a > b - 1)", OVEN)
    assert advised.sizes["n"].to_dict() == {True: 24, False: 8}


GAPPY = OVEN.assign(
    temp=OVEN.temp.mask(OVEN.index == 9), g=OVEN.g.mask(OVEN.index == 9)
)


def is_hot(temp):
    return temp > 175


@pytest.mark.parametrize(
    "term",
    [
        "temp > 175",
        "C(temp > 175, levels=[True, False])",
        "np.where(temp > 175, 'hot', 'cool')",
        "temp.between(160, 390)",
        "np.digitize(temp, [175])",
        "(temp > 175) & (a > 0)",
        "g == 'x'",
        "g.isin(['x'])",
        "is_hot(temp)",
        "temp.map(lambda x: 'hot' if x > 175 else 'cool')",
    ],
)
def test_a_condition_on_a_blank_is_a_missing_label(term):
    with pytest.raises(ValueError, match="label is missing in row 9"):
        Model.from_formula(f"h ~ {term}", GAPPY)
    dropped = Model.from_formula(f"h ~ {term}", GAPPY, missing="drop").fit()
    assert dropped.params.equals(
        Model.from_formula(f"h ~ {term}", OVEN.drop(9)).fit().params
    )


@pytest.mark.parametrize(
    "term",
    ["temp.fillna(0) > 175", "temp.isna() | (temp > 175)", "np.where(a == 2, temp, 0)"],
)
def test_a_term_that_deals_with_blanks_keeps_every_row(term):
    assert Model.from_formula(f"h ~ {term}", GAPPY).sizes["n"].sum() == 32


@pytest.mark.parametrize(
    "term", ['C(Q("Lot no"))', "C(`Lot no`)", "C(Q('Lot no'), levels=['p', 'q'])"]
)
def test_a_coded_factor_answers_to_its_columns_name(term):
    data = OVEN.rename(columns={"lot": "Lot no"})
    model = Model.from_formula(f"h ~ {term} + g", data)
    result = ec.PairwiseComparison(model, factor="Lot no").fit("sidak")
    means = OVEN.groupby("lot").h.mean()
    assert result.params.item() == pytest.approx(means["p"] - means["q"])


@pytest.mark.parametrize("term", ["np.log(volts)", "I(1 / volts)", "volts - 100"])
def test_a_numeric_term_is_no_regression(term):
    data = {"hours": [9, 7, 5, 4, 2, 1], "volts": [200, 200, 300, 300, 400, 400]}
    with pytest.warns(ec.DataWarning, match="only relabels.*no regression"):
        Model.from_formula(f"hours ~ {term}", data)
    for quiet in ("volts", "C(volts)", "volts > 250", "volts // 300"):
        assert len(Model.from_formula(f"hours ~ {quiet}", data).sizes) in (2, 3)
