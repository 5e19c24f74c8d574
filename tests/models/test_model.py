import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import expcensor as ec
from tests.support import Model


def test_constructors_agree_and_leave_the_data_alone():
    data = ec.datasets.load_jute()
    samples = {
        gauge: rows.strength.to_numpy()
        for gauge, rows in data.groupby("gauge", sort=False)
    }
    options = {"n_left": 1, "n_right": {"10 mm": 4}}
    expected = Model(data.strength, data.gauge, **options).fit().summary_frame()
    assert expected["n"].tolist() == [31, 35, 31]
    for model in (
        Model(data.strength.to_numpy(), list(data.gauge), **options),
        Model.from_frame(data, "strength", "gauge", **options),
        Model.from_formula("strength ~ gauge", data, **options),
        Model.from_samples(samples, **options),
        Model.from_samples(pd.DataFrame(samples), **options),
    ):
        assert_frame_equal(model.fit().summary_frame(), expected, check_names=False)
    assert_frame_equal(data, ec.datasets.load_jute())


def test_later_changes_to_the_data_do_not_reach_the_model():
    values = np.array([-3.0, -1.0, 1.0])
    model = Model(values)
    values[0] = -100
    assert model.fit().params["mean"].item() == pytest.approx(-1)


@pytest.mark.parametrize(
    ("left", "hidden"),
    [(0.29, 29), (np.float32(0.29), 29), (0.299, 29), (3, 3), ({"all": 0.5}, 50)],
)
def test_censor_hides_counts_and_shares(left, hidden):
    values = np.arange(100.0) // 2
    model = Model(values)
    expected = Model(values[hidden:-5], n_left=hidden, n_right=5)
    assert_frame_equal(
        model.censor(left, 5).fit().summary_frame(), expected.fit().summary_frame()
    )
    assert model.sizes["n_obs"].item() == 100


@pytest.mark.parametrize(
    ("left", "message"),
    [
        (-1, "left for group '5 mm'"),
        (1.5, "share"),
        (True, "whole number"),
        (29, "fewer than two"),
        ({"x": 1}, "no group 'x'"),
    ],
)
def test_censor_refuses_bad_amounts(left, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Model.from_frame(ec.datasets.load_jute(), "strength", "gauge").censor(left)


def test_censor_refuses_censored_samples(jute):
    with pytest.raises(ValueError, match="'5 mm' is censored already"):
        jute.censor(1)


def test_wide_tables_are_padded_only_at_the_end():
    wide = pd.DataFrame({"a": [1, 2, 4, None], "b": [1, None, 3, 8]})
    with pytest.raises(ValueError, match="row 1"):
        Model.from_samples(wide)
    model = Model.from_samples(wide, missing="drop")
    assert model.sizes["n"].tolist() == [3, 3]
    assert "1 row was dropped" in str(model.fit().summary())
    with pytest.raises(ValueError, match="no values in group 'c'"):
        Model.from_samples(wide.assign(c=np.nan), missing="drop", location=0)
    with pytest.raises(ValueError, match="no name and no value"):
        Model.from_samples(wide.assign(**{"Unnamed: 2": np.nan}), n_right=3, stop=9)


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ([[1, 2], [3, 4]], "must be a mapping"),
        ({}, "is empty"),
        (pd.DataFrame([[1, 2], [3, 4]], columns=["a", "a"]), "repeats column 'a'"),
        ({"a": [1.5, 2], "b": [True, False]}, "must hold numbers"),
    ],
)
def test_bad_samples_are_explained(samples, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Model.from_samples(samples)


def test_reprs_say_what_is_set_up(jute):
    assert "strength, censoring doubly Type-II" in repr(jute)
    assert "mean of strength, all pairs (3)" in repr(ec.PairwiseComparison(jute))
