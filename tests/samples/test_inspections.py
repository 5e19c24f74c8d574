"""Reading intervals, readouts and limits: one test, however it is spelled."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import expcensor as ec
from tests.support import Lognormal, Model, Weibull

NAN, INF = np.nan, np.inf
READOUTS = pd.DataFrame({"hours": [100, 200, 300], "failed": [2, 5, 6]})
BOUNDS = pd.DataFrame(
    {"after": [0, 100, 200, 300], "by": [100, 200, 300, INF], "units": [2, 5, 6, 7]}
)


def from_bounds(table=BOUNDS, kind=Weibull, **options):
    return kind.from_intervals(table, "after", "by", counts="units", **options)


def from_readouts(table=READOUTS, **options):
    return Weibull.from_inspections(table, "hours", "failed", **options)


def same_fits(one, other):
    assert_allclose(one.fit().summary_frame(), other.fit().summary_frame(), rtol=1e-9)


SPELLINGS = {
    "readouts": lambda: from_readouts(n=20),
    "readouts backwards": lambda: from_readouts(READOUTS[::-1], n={"all": 20}),
    "a column of sizes": lambda: from_readouts(READOUTS.assign(n=20), n="n"),
    "removals": lambda: from_readouts(READOUTS.assign(r=[0, 0, 7]), removed="r"),
    "blank ends": lambda: from_bounds(BOUNDS.replace([0, INF], NAN)),
    "a row a unit": lambda: from_bounds(
        BOUNDS.loc[BOUNDS.index.repeat(BOUNDS["units"])].assign(units=1)
    ),
    "a status": lambda: from_bounds(
        BOUNDS.assign(
            after=[100, 100, 200, 300],
            by=[100, 200, 300, 300],
            kind=["L-censored", "Interval", "Interval", "R-censored"],
        ),
        status="kind",
    ),
    "durations": lambda: from_readouts(
        READOUTS.assign(hours=pd.to_timedelta(READOUTS["hours"], "h")), n=20
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_inspections_give_one_answer(spelling):
    same_fits(SPELLINGS[spelling](), from_bounds())


@pytest.mark.parametrize("low", ["<0.5", "< 0.5", "≤0.5", "<=0.5"])
def test_limits_give_one_answer(low):
    status = ["left", "left", "failed", "failed", "failed", "right"]
    rows = Lognormal([0.5, 0.5, 0.8, 1.9, 7, 20], status=status, approximate=True)
    same_fits(Lognormal([low, low, 0.8, "1.9", 7, ">20"]), rows)
    assert rows.sizes.iloc[0].tolist() == [6, 2, 3, 1, 0]
    assert "detection limits" in str(rows.fit())


@pytest.mark.parametrize("kind", [Model, Weibull])
def test_exact_times_and_suspensions_keep_their_numbers(kind):
    table = {"after": [3, 5, 9, 14, 20], "by": [3, 5, 9, 14, NAN], "units": [1] * 5}
    same_fits(from_bounds(table, kind), kind([3, 5, 9, 14], n_right=1, stop=20))


def test_left_rows_at_the_first_failure_stay_type_ii():
    model = Weibull([3, 3, 5, 9], status=["left", 1, 1, 1], approximate=True)
    same_fits(model, Weibull([3, 5, 9], n_left=1))


def test_the_callers_table_is_unchanged():
    table = BOUNDS.copy()
    from_bounds(table)
    assert table.equals(BOUNDS)


def test_a_status_left_out_is_not_silent():
    table = BOUNDS.assign(
        after=[100, 100, 200, 300],
        by=[100, 200, 300, 300],
        event=["Left", "Interval", "Interval", "Right"],
    )
    with pytest.warns(ec.DataWarning, match="'event'"):
        from_bounds(table)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: from_bounds(BOUNDS.assign(by=[100, 50, 300, INF])), "row 1"),
        (lambda: from_bounds(BOUNDS.replace([300, INF], NAN)), "row 3"),
        (lambda: from_readouts(n=12), "cumulative"),
        (lambda: from_readouts(), "n for.*removed for.*tested"),
        (lambda: from_readouts(READOUTS.assign(k=5), tested="k"), "row 2"),
        (lambda: Lognormal(["ND", 2, 3]), "row 0.*limit"),
        (lambda: from_readouts(READOUTS[:1], n=9).fit(), "shape=2"),
        (lambda: from_bounds(kind=Model), "location=0"),
        (lambda: Lognormal([1, 2, 3], status=["left", 1, 1]), "approximate=True"),
        (
            lambda: ec.PairwiseComparison(
                Model.from_samples({"a": ["<1", 2, 3], "b": [2, 4]}, location=0)
            ).fit("bootstrap"),
            "detection limits.*calibrated",
        ),
    ],
)
def test_bad_input_names_the_row_and_the_next_step(call, message):
    with pytest.raises(ValueError, match=f"(?s){message}"):
        call()


def test_the_advice_for_one_inspection_leads_to_the_share_found():
    fit = from_readouts(READOUTS[:1], n=9, shape=2).fit("mle")
    assert fit.sf(100).item() == pytest.approx(7 / 9)
