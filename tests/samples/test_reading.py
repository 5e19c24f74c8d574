import numpy as np
import pandas as pd
import pytest

import expcensor as ec
from tests.support import Model

VALUES, GROUPS = [1.0, 2.0, 4.0, 1.0, 3.0, 7.0], list("aaabbb")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"endog": [1, 2, np.nan, 1, 3, 7]},
            "NaN or infinite in row 2.*missing='drop'",
        ),
        ({"endog": [1, 2, 4, 1, 3, np.inf]}, "NaN or infinite in row 5"),
        ({"endog": [1, 2, np.nan], "groups": None}, "NaN or infinite in row 2"),
        ({"endog": np.ma.masked_equal(VALUES, 4)}, "NaN or infinite in row 2"),
        ({"groups": [*"aaabb", None]}, "label is missing in row 5"),
        ({"groups": [*"aaabb", " "]}, "label is missing in row 5"),
        ({"groups": list("aaabb")}, "groups has 5 values but endog has 6"),
        ({"groups": list("aaaaab")}, "fewer than two observed.*group 'b'"),
        ({"endog": [1, 2, 4, 3, 3, 3]}, "equal in group 'b'"),
        ({"endog": [], "groups": []}, "no values"),
        ({"endog": [VALUES]}, "endog"),
        ({"groups": "a"}, "groups must be one-dimensional"),
        ({"n_left": -1}, "n_left for group 'a' must be a whole number"),
        ({"n_right": {"b": 1.5}}, "n_right for group 'b' must be a whole number"),
        ({"n_right": 0.1}, r"use censor\(\)"),
        ({"n_right": [1, 2]}, "mapping by group"),
        ({"n_left": {"c": 1}}, "no group 'c'. The groups are 'a', 'b'"),
        ({"missing": "none"}, "missing must be one of 'raise', 'drop'"),
        (
            {
                "endog": pd.Series(VALUES),
                "groups": pd.Series(GROUPS, index=range(5, -1, -1)),
            },
            "indexes of endog and groups do not match",
        ),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Model(**{"endog": VALUES, "groups": GROUPS} | changes)


def test_dropped_rows_are_reported_in_every_summary():
    model = Model([*VALUES, np.inf, 5], [*GROUPS, "a", None], missing="drop")
    assert model.fit().params.equals(Model(VALUES, GROUPS).fit().params)
    for result in (model.fit(), ec.PairwiseComparison(model).fit(n_draws=99)):
        assert "2 rows were dropped" in str(result.summary())


def test_dropping_never_removes_a_whole_group_quietly():
    with pytest.raises(ValueError, match="group 'c'"):
        Model([*VALUES, np.nan], [*GROUPS, "c"], missing="drop")


def test_unknown_columns_and_options_list_the_valid_ones():
    data = ec.datasets.load_jute()
    with pytest.raises(
        ValueError, match="no column 'x'. The columns are 'gauge', 'strength'"
    ):
        Model.from_frame(data, "strength", "x")
    with pytest.raises(TypeError, match="Unknown option 'left'.*'n_left'"):
        Model.from_frame(data, "strength", left=1)
