"""Censored units never pass for failures in silence, whichever the constructor."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import expcensor as ec
from tests.support import Model, Weibull

LIFETIMES = pd.DataFrame({"t": [24, 50, 80, 100, 100]})
BOUNDS = pd.DataFrame({"a": [0, 100, 200, 310], "b": [100, 200, 300, 310]})
READOUTS = pd.DataFrame({"t": [100, 200, 300], "found": [2, 5, 6]})
READERS = {
    "lifetimes": lambda **more: Weibull.from_frame(LIFETIMES.assign(**more), "t"),
    "limits": lambda **more: Weibull.from_frame(
        pd.DataFrame({"t": ["<24", 50, 80, 100, 100], **more}), "t"
    ),
    "intervals": lambda **more: Weibull.from_intervals(BOUNDS.assign(**more), "a", "b"),
    "inspections": lambda **more: Weibull.from_inspections(
        READOUTS.assign(**more), "t", "found", n=20
    ),
}


@pytest.mark.parametrize(
    ("layout", "name", "values", "fix"),
    [
        ("limits", "status", ["failed"] * 3 + ["suspended"] * 2, "status='status'"),
        ("limits", "event", [1, 1, 1, 0, 0], "status='event'"),
        ("lifetimes", "sign", ["<", None, None, None, None], "below='sign'"),
        ("lifetimes", "lab", ["U", "", "J", "", ""], "below='lab'"),
        ("lifetimes", "qualifier", ["U", "B", "", "", ""], "below='qualifier'"),
        ("lifetimes", "detected", [0, 1, 1, 1, 1], "opposite of a column"),
        ("lifetimes", "non_detect", [1, 0, 0, 0, 0], "below='non_detect'"),
        ("lifetimes", "entry", [0, 10, 30, 0, 5], "does not serve truncation"),
        ("lifetimes", "left_trunc", [0, 10, 30, 0, 5], "does not serve truncation"),
        ("intervals", "age_at_entry", [0, 10, 30, 5], "does not serve truncation"),
        ("intervals", "event", [2, 3, 3, 0], "status='event'.*Series.map"),
        ("intervals", "status", list("LIIR"), "status='status'"),
        ("intervals", "failures", [2, 5, 6, 3], "counts='failures'"),
        ("intervals", "n", [2, 5, 6, 3], "counts='n'"),
        ("intervals", "units", [2, 5, 5, 3], "counts='units'"),
        ("inspections", "suspended", [1, 0, 0], "removed='suspended'"),
        ("inspections", "censored", [0, 3, 0], "removed='censored'"),
        ("inspections", "Lost", [2, 1, 4], "removed='Lost'"),
    ],
)
def test_an_unused_column_warns_with_its_fix(layout, name, values, fix):
    with pytest.warns(ec.DataWarning, match=f"'{name}' is not used.*{fix}"):
        READERS[layout](**{name: values})


@pytest.mark.parametrize(
    ("layout", "name", "values"),
    [
        ("limits", "censored", [True, False, False, False, False]),
        ("limits", "detected", [0, 1, 1, 1, 1]),
        ("limits", "sign", ["<", "", "", "", ""]),
        ("lifetimes", "sex", list("MFUMF")),
        ("lifetimes", "entry", range(1, 6)),
        ("lifetimes", "entry", 0),
        ("lifetimes", "start", [2011, 2014, 2012, 2020, 2019]),
        ("intervals", "event", [2, 3, 3, 1]),
        ("intervals", "status", ["new", "used"] * 2),
        ("intervals", "n", 4),
        ("intervals", "number", range(4)),
        ("inspections", "suspended", [0, 0, 7]),
        ("inspections", "survivors", [18, 13, 7]),
        ("inspections", "cumulative", [2, 7, 13]),
    ],
)
def test_a_column_that_changes_nothing_is_quiet(layout, name, values):
    assert READERS[layout](**{name: values}).sizes.equals(READERS[layout]().sizes)


def test_the_status_beside_a_limit_can_be_passed_as_advised():
    table = {"v": ["<24", 50, 80, 100, 100], "s": ["failed"] * 3 + ["suspended"] * 2}
    model = Weibull.from_frame(table, "v", status="s")
    assert model.sizes.iloc[0].tolist() == [5, 1, 2, 2, 0]


@pytest.mark.parametrize("name", ["nCum", "cumfail", "total_failed", "failed to date"])
def test_counts_named_as_cumulative_warn_unless_they_fall(name):
    with pytest.warns(ec.DataWarning, match="each group's differences"):
        Weibull.from_inspections({"t": [3, 1, 2], name: [9, 2, 5]}, "t", name, n=20)
    Weibull.from_inspections({"t": [1, 2, 3], name: [9, 2, 5]}, "t", name, n=20)


def test_cumulative_totals_warn():
    fleet = {"hours": [1e3, 2e3, 3e3], "cum_failures": [1, 1, 4]}
    with pytest.warns(ec.DataWarning, match="each group's differences"):
        Model.from_totals(fleet, "hours", "cum_failures")


def test_run_outs_at_the_stop_warn_unless_the_survivors_are_given():
    with pytest.warns(ec.DataWarning, match="2 values in group 'all' equal stop"):
        Weibull(LIFETIMES.t, stop=100)
    Weibull(LIFETIMES.t, stop=100, status=LIFETIMES.t < 100)
    Weibull(LIFETIMES.t, stop=100, n_right=3)
    Weibull(LIFETIMES.t[:4], stop=100)


def test_the_manuals_own_fix_is_quiet():
    data = pd.DataFrame({"t": [3, 7, 9, 20, 24], "censored": [0, 0, 1, 0, 1]})
    Weibull(data.t, status=data["censored"] == 0, approximate=True)
    Weibull(data.t, status=1 - data["censored"], approximate=True)
    with pytest.warns(ec.DataWarning, match="1 is read as a failure"):
        Weibull(data.t, status=data["censored"] == 1, approximate=True)


@pytest.mark.parametrize("n", [None, 20])
def test_an_inspection_at_infinity_lists_the_survivors(n):
    table = {"t": [100, 200, np.inf, 300], "found": [2, 5, 7, 6]}
    model = Weibull.from_inspections(table, "t", "found", n=n)
    assert_allclose(model.fit().params, READERS["inspections"]().fit().params)


def test_inspections_that_differ_by_rounding_are_one():
    table = {"t": [0.1, 0.3, 0.1 + 0.2], "found": [2, 5, 6]}
    with pytest.raises(ValueError, match="repeated in row 2"):
        Weibull.from_inspections(table, "t", "found", n=20)


@pytest.mark.parametrize(
    ("lower", "upper"),
    [
        ("hours_min", "hours_max"),
        ("hoursMin", "hoursMax"),
        ("hoursmin", "hoursmax"),
        ("hoursl", "hoursu"),
        ("hours (start)", "hours (stop)"),
    ],
)
def test_the_response_is_the_words_that_both_ends_share(lower, upper):
    model = Weibull.from_intervals(
        BOUNDS.set_axis([lower, upper], axis=1), lower, upper
    )
    assert ": hours, " in repr(model)
