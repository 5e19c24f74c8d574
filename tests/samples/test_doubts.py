"""Warnings are errors here, so every call outside pytest.warns must stay quiet."""

import numpy as np
import pandas as pd
import pytest

import expcensor as ec
from tests.support import Model

TIMES = [3, 7, 9, 20, 24, 28, 30, 35]
CENSORED = np.array([0, 0, 1, 0, 0, 1, 0, 1])


def table(**columns):
    return pd.DataFrame({"t": TIMES, **columns})


def mean(data, status):
    model = Model.from_frame(data, "t", status=status, approximate=True)
    return model.fit().params["mean"].item()


@pytest.mark.parametrize(
    "name", ["censored", "cens", "isCensored", "Censoring Indicator", "suspended"]
)
@pytest.mark.parametrize("dtype", [int, bool, float])
def test_a_column_that_marks_censoring_warns_and_its_fix_does_not(name, dtype):
    data = table(**{name: CENSORED.astype(dtype)})
    with pytest.warns(ec.DataWarning, match="1 is read as a failure"):
        assert mean(data, name) == pytest.approx(47.3, abs=0.05)
    with pytest.warns(ec.DataWarning, match="1 is read as a failure"):
        Model(data.t, status=data[name], approximate=True)
    for fix in (data[name].astype(int).map({0: "failed", 1: "right"}), data[name] == 0):
        assert mean(data, fix) == pytest.approx(31.9, abs=0.05)


@pytest.mark.parametrize("name", ["event", "uncensored", "not_censored", "license"])
def test_other_status_names_are_quiet(name):
    assert mean(table(**{name: 1 - CENSORED}), name) == pytest.approx(31.9, abs=0.05)


@pytest.mark.parametrize(
    ("name", "values", "argument"),
    [
        ("status", 1 - CENSORED, "status"),
        ("status", 2 - CENSORED, "status"),
        ("censored", CENSORED == 1, "status"),
        ("outcome", np.where(CENSORED, "Suspended", "Failed"), "status"),
        ("Count", [2, 2, 5, 3, 2, 2, 2, 9], "counts"),
        ("freq", [1, 1, 1, 2, 1, 1, 1, 4], "counts"),
        ("removed", [0, 0, 3, 0, 0, 0, 0, 5], "removed"),
    ],
)
def test_an_unused_column_warns_with_the_argument(name, values, argument):
    with pytest.warns(ec.DataWarning, match=f"Pass {argument}='{name}'"):
        Model.from_formula("t ~ 1", table(**{name: values}))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("status", 1),
        ("censored", 0),
        ("status", ["new", "used"] * 4),
        ("treated", CENSORED),
        ("season", list("FS") * 4),
        ("side", ["left", "right"] * 4),
        ("count", 1),
        ("count", range(1, 9)),
        ("n", 8),
        ("weight", [61, 70, 82, 55, 61, 90, 77, 68]),
        ("frequency", [50, 60] * 4),
        ("cycle_count", TIMES),
        ("notes", [[1], {}] * 4),
        ("brand", ["Total", "Shell"] * 4),
    ],
)
def test_innocent_columns_are_quiet(name, values):
    assert Model.from_frame(table(**{name: values}), "t").sizes["n"].item() == 8


def test_an_event_flag_given_as_the_groups():
    for flag in (pd.Series(1 - CENSORED, name="E"), 1 - CENSORED):
        with pytest.warns(ec.DataWarning, match="pass them as status="):
            Model(TIMES, flag)
    with pytest.raises(ValueError, match="equal in group 0.*pass them as status="):
        Model([3, 7, 9, 9, 9], [1, 1, 1, 0, 0])
    for groups in (pd.Series(1 - CENSORED, name="arm"), [0, 1] * 4, [0] * 2 + [1] * 6):
        assert len(Model(TIMES, groups).sizes) == 2


def test_a_row_of_totals_is_named_wherever_its_word_stands():
    data = table(unit=[*"abcdefg", "Total"])
    with pytest.warns(ec.DataWarning, match="Row 7 .* row of totals"):
        Model.from_frame(data, "t")
    with pytest.warns(ec.DataWarning, match="Row 'Total' .* row of totals"):
        Model.from_samples(data.set_index("unit"))
    with pytest.raises(ValueError, match="row of totals"):
        Model.from_frame(table(lot=[*"aaabbbb", "TOTAL"]), "t", "lot")


DATES = pd.to_datetime(["2020-01-01", "2020-03-01", "2020-02-01"])


@pytest.mark.parametrize("labels", [[100, 200, 150], ["100", "200", "150"], DATES])
def test_successive_groups_out_of_order(labels):
    def compare(groups):
        return ec.PairwiseComparison(Model(range(6), groups), pairs="successive")

    with pytest.warns(ec.DataWarning, match="first appear.*Categorical"):
        compare([*labels] * 2)
    compare(sorted(labels) * 2)
    compare(sorted(labels, reverse=True) * 2)
    compare(pd.Categorical([*labels] * 2, labels))


SHOCKS = table(
    mode=["wear", "none", "crack", "wear", "none", "crack", "wear", "none"],
    failed=[1, 0, 1, 1, 0, 1, 1, 0],
)
RECIPE = "other modes' failures are suspensions"


def test_groups_that_are_failure_modes_get_the_recipe():
    with pytest.raises(ValueError, match=RECIPE) as error:
        Model.from_frame(SHOCKS, "t", "mode", status="failed", approximate=True)
    assert "Leave" not in str(error.value)
    wear = Model(
        SHOCKS.t, status=SHOCKS["mode"] == "wear", approximate=True, location=0
    )
    assert wear.fit().params["mean"].item() == pytest.approx(sum(TIMES) / 3)


def test_survivors_with_a_blank_mode_get_the_recipe_too():
    data = SHOCKS.replace("none", None)
    with pytest.raises(ValueError, match=RECIPE):
        Model.from_frame(data, "t", "mode", status="failed")
    with pytest.warns(ec.DataWarning, match=RECIPE):
        Model.from_frame(data, "t", "mode", status="failed", missing="drop")


FLEET = pd.DataFrame({"part": ["a", "b"], "hours": [3e4, 9e4], "failures": [3, 30]})


@pytest.mark.parametrize("counts", ["failures", None])
def test_a_table_of_totals_names_from_totals(counts):
    with pytest.warns(ec.DataWarning, match="from_totals"):
        Model.from_frame(FLEET, "hours", "part", counts=counts, location=0)
    with pytest.raises(ValueError, match="from_totals"):
        Model.from_frame(FLEET, "hours", "part", counts=counts)
    yearly = pd.concat([FLEET, FLEET]).assign(total_hours=[3e4, 9e4, 2e4, 7e4])
    with pytest.warns(ec.DataWarning, match="from_totals"):
        Model.from_frame(yearly, "total_hours", "part", counts=counts, location=0)


def test_counted_lifetimes_are_not_taken_for_totals():
    counted = table(failures=[1, 2, 1, 4, 1, 1, 3, 1])
    assert Model.from_frame(counted, "t", counts="failures").sizes["n"].item() == 14
    assert len(Model([3, 9], ["a", "b"], counts=[1, 1], location=0).sizes) == 2
