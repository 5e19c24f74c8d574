"""A laboratory's table, in any spelling, gives the fit of its limits."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import expcensor as ec
from tests.support import Lognormal, Model, Weibull

VALUES = [0.5, 0.5, 1.0, 0.8, 1.2, 2.5, 4.0, 7.0]
IS_LIMIT = np.arange(8) < 3
MEASURED = VALUES[3:]


def median(model):
    return model.fit("mle").params["scale"].item()


EXPECTED = stats.lognorm.fit(stats.CensoredData(MEASURED, left=VALUES[:3]), floc=0)[2]


def assert_read_as_limits(model):
    assert model.sizes.iloc[0].tolist() == [8, 3, 5, 0, 0]
    assert median(model) == pytest.approx(EXPECTED, rel=1e-3)


@pytest.mark.parametrize(
    ("limit", "measured"),
    [
        (True, False),
        (1, 0),
        ("<", None),
        ("<", "="),
        ("U", "J"),
        (" nd", ""),
        ("UJ", np.nan),
        ("< LOQ", " "),
        ("Yes", "No"),
        ("\uff1c", "\uff1d"),
    ],
)
def test_below_marks_the_limits(limit, measured):
    marks = [limit if x else measured for x in IS_LIMIT]
    table = pd.DataFrame({"zinc": VALUES, "mark": marks})
    assert_read_as_limits(Lognormal(VALUES, below=marks))
    assert_read_as_limits(Lognormal.from_frame(table, "zinc", below="mark"))
    assert_read_as_limits(Lognormal.from_formula("zinc ~ 1", table, below="mark"))


def test_below_goes_with_a_status_and_with_upper_limits():
    texts = Weibull(["<24", 50, 80, ">100"])
    for model in (
        Weibull([24, 50, 80, 100], below=["<", "", "=", ">"]),
        Weibull([24, 50, 80, 100], below=[1, 0, 0, 0], status=[1, 1, 1, 0]),
    ):
        assert_allclose(model.fit().summary_frame(), texts.fit().summary_frame())


@pytest.mark.parametrize(
    ("limit", "measured"),
    [
        ("{} U", "{} J"),
        ("{}U", "{}"),
        ("ND<{}", "={}"),
        ("<LOQ ({})", "= {}"),
        ("ND ({})", "{} (J)"),
        ("n.d. (< {})", "\u00a0{}\t"),
        ("\uff1c{}", "\uff1d{}"),
        (" \u2266\u3000{}\n", "\u200b{}"),
        ("<{} UJ", "{}"),
    ],
)
@pytest.mark.parametrize("mark", ".,")
def test_texts_are_read_with_their_qualifiers(limit, measured, mark):
    forms = np.where(IS_LIMIT, limit, measured)
    numbers = [f"{x:g}".replace(".", mark) for x in VALUES]
    texts = [form.format(x) for form, x in zip(forms, numbers, strict=True)]
    assert_read_as_limits(Lognormal(texts))
    assert_read_as_limits(Lognormal.from_formula("1 * v ~ 1", {"v": texts}))


def test_qualifiers_of_measured_values_leave_a_fit_exact():
    assert "censoring none" in repr(Lognormal(["=1", "2 J", "3,5"]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Lognormal(["1.2 R", 2, 3]), "row 0.*meaning of 'R'.*'<0.5'"),
        (lambda: Lognormal(["LOQ (1)", 2, 3]), "meaning of 'LOQ'"),
        (lambda: Lognormal([">1 U", 2, 3]), "row 0"),
        (lambda: Lognormal(["10\u00b2", 2, 3]), "row 0"),
        (lambda: Lognormal([1, 2, 3], below=["R", "", ""]), "qualifier 'R'"),
        (lambda: Lognormal([None, 2, 3], below=[1, 0, 0]), "row 0. Put the limit"),
        (lambda: Lognormal(["<1", 2, 3], below=[0, 1, 0]), "contradicts.*row 0"),
        (lambda: Lognormal(["<1", 2, 3], status=[1, 0, 0]), "contradicts"),
        (lambda: Lognormal(["<1:10", "1:20", "1:80"]), "titres.*from_intervals"),
        (lambda: Lognormal([1, 2, 3], status=["U", "", ""]), "as below="),
    ],
)
def test_what_is_not_known_is_refused_by_name(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("missing", ["raise", "drop"])
@pytest.mark.parametrize("word", ["<", "ND"])
def test_blanks_beside_limits_are_never_dropped(word, missing):
    marks = [word if x else None for x in IS_LIMIT]
    with pytest.raises(ValueError, match="as below=") as error:
        Lognormal(VALUES, status=marks, missing=missing)
    assert "drop" not in str(error.value)


@pytest.mark.parametrize(
    ("texts", "fixes", "values"),
    [
        (["<1,000", "1,500", "2,750"], [(",", "")], ["<1000", 1500, 2750]),
        (["<1,000", "1,500", "2,750"], [(",", ".")], ["<1", 1.5, 2.75]),
        (
            ["<0,5", "1.234,5", "2.500"],
            [(r"\.(?=\d{3}\b)", ""), (",", ".")],
            ["<0.5", 1234.5, 2500],
        ),
        (
            ["<1 000", "1 500", "2 750"],
            [(r"(?<=\d)[^\w.,](?=\d{3})", "")],
            ["<1000", 1500, 2750],
        ),
    ],
)
def test_doubtful_separators_get_a_fix_that_works(texts, fixes, values):
    column = pd.Series(texts)
    with pytest.raises(ValueError, match="in row 0") as error:
        Lognormal(column)
    for old, new in fixes:
        assert f"'{old}', '{new}', regex=True" in str(error.value)
        column = column.replace(old, new, regex=True)
    assert median(Lognormal(column)) == median(Lognormal(values))


def test_a_wide_file_with_decimal_commas():
    table = pd.read_csv(
        io.StringIO("a;b\n<0,5;1,5\n1,2;2,5\n3;7"), sep=";", decimal=","
    )
    plain = {"a": ["<0.5", 1.2, 3], "b": [1.5, 2.5, 7]}
    assert_allclose(*(Lognormal.from_samples(x).fit().params for x in (table, plain)))


def test_points_that_may_mark_thousands_warn():
    with pytest.warns(ec.DataWarning, match="'1.900' in row 2.*thousands"):
        Lognormal(["<10", "80", "1.900", "2.500"])
    Lognormal(["<1", "1.900", "2.500"])
    Lognormal(["<10", "80", "1.900", "0.750"])


@pytest.mark.parametrize("kind", [Lognormal, Weibull, Model])
def test_a_limit_stays_one_where_a_value_equals_it(kind):
    own = {"location": 0} if kind is Model else {}
    values, marks = [0.5] * 7 + [0.8, 1.2, 2.5], np.arange(10) < 6

    def limits(values, **options):
        return kind(values, **options, **own).fit().conf_int(parameter="median")

    nearby = limits(["<0.5"] * 6 + [0.500001, *values[7:]])
    assert_allclose(limits(["<0.5"] * 6 + values[6:]), nearby, rtol=1e-4)
    assert_allclose(limits(values, below=marks), nearby, rtol=1e-4)
    assert_allclose(limits(values, status=np.where(marks, "ND", "F")), nearby, 1e-4)
    type_ii = limits(values[6:], n_left=6)
    assert_allclose(limits(values, status=np.where(marks, "Left", "F")), type_ii)
    above = limits([1, 2, 2.999999, ">3", ">3"])
    assert_allclose(limits([1, 2, 3, ">3", ">3"]), above, rtol=1e-4)


def test_an_estimated_location_takes_no_limits_and_is_still_of_the_same_data():
    texts = ["<0.5", "0.5", "0.8", "1.2", "2.5"]
    assert "left Type-II" in repr(Model(texts))
    both = ec.SideBySide([Model(texts).fit(), Lognormal(texts).fit()])
    assert both.summary_frame().shape == (1, 12)


WELLS = pd.DataFrame({"zinc": VALUES, "censored": IS_LIMIT, "detected": 1 - IS_LIMIT})


@pytest.mark.parametrize("status", [WELLS.censored == 0, WELLS.detected])
def test_non_detects_do_not_become_survivors_in_silence(status):
    with pytest.raises(ValueError, match="below="):
        Lognormal(WELLS.zinc, status=status)
    with pytest.warns(ec.DataWarning, match="lie low.*below="):
        Lognormal(WELLS.zinc, status=status, approximate=True)


def test_below_that_marks_the_detects_warns():
    with pytest.warns(ec.DataWarning, match="Pass its opposite"):
        Lognormal(WELLS.zinc, below=WELLS.detected)
    assert_read_as_limits(Lognormal(WELLS.zinc, below=WELLS.detected == 0))


def test_real_survivors_stay_quiet():
    Weibull([1, 1, 1, 1, 2, 3, 4], status=[1, 0, 0, 0, 1, 1, 1])
    lots = list("aaaaabbbbb")
    status = [1, 1, 0, 0, 0, 1, 1, 1, 1, 1]
    Weibull([1, 2, 2, 2, 2, 5, 6, 7, 8, 9], lots, status=status)
    Weibull([1, 2, 3, 3, 3, 5, 6, 7, 8, 9], lots, status=status, approximate=True)
    rng = np.random.default_rng(0)
    for _ in range(100):
        lives, exits = np.ceil(rng.exponential(20, (2, 30)))
        Weibull(np.minimum(lives, exits), status=lives <= exits, approximate=True)


@pytest.mark.parametrize(
    ("lower", "upper"),
    [([">1", ">2", ">4"], ["\u22642", "\u22644", None]), ([1, 2, 4], ["<2", "<4", ""])],
)
def test_signs_that_point_into_an_interval_leave_it_one(lower, upper):
    def read(lower, upper):
        table = {"a": lower, "b": upper, "count": [5, 6, 2]}
        return Weibull.from_intervals(table, "a", "b", counts="count")

    model = read(lower, upper)
    assert model.sizes.iloc[0].tolist() == [13, 0, 0, 2, 11]
    assert_allclose(model.fit().params, read([1, 2, 4], [2, 4, None]).fit().params)
