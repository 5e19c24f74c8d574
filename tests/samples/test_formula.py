import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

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
