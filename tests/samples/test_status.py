import pandas as pd
import pytest

from tests.support import Model


@pytest.mark.parametrize(
    ("failed", "suspended", "dtype"),
    [
        (1, 0, "Int8"),
        (1, 0, float),
        (True, False, "boolean"),
        (True, False, "bool[pyarrow]"),
        ("TRUE", "false", object),
        (" 1", "0 ", "string"),
        ("F", "S", "category"),
        ("Failure", "Right-censored", object),
        ("EVENT", "Censored\u00a0", "string[pyarrow]"),
        ("dead", "Alive", object),
        ("Observed", "suspended", object),
        ("Failed", "Survived", object),
        ("Died", "still_running", object),
        ("Broken", "Run-out", object),
    ],
)
def test_usual_codings(failed, suspended, dtype):
    status = pd.Series([failed, failed, failed, suspended], dtype=dtype)
    assert Model([1, 2, 3, 3], status=status).sizes.iloc[0].tolist() == [4, 0, 3, 1]


@pytest.mark.parametrize(
    ("status", "found"),
    [
        ([1, 1, 2], "1, 2"),
        ([-1, 0, 1], "-1, 0, 1"),
        (list("TTF"), "'T', 'F'"),
        (["yes", "yes", "no"], "'yes', 'no'"),
    ],
)
def test_other_codings_are_refused_with_the_values_found(status, found):
    with pytest.raises(ValueError, match=f"values {found}, .*Series.map"):
        Model([1, 2, 3], status=status)


@pytest.mark.parametrize(
    ("status", "message"),
    [
        (["Left", "Interval", "Interval", "Right"], "rows 1, 2.*from_intervals"),
        (["Failed", "interval-censored", "Failed", "Right"], "row 1.*from_intervals"),
        (["Left", "Right", "Left", "Right"], "inspections, pass approximate=True"),
        (["Failed", "Failed", "Left", "Left"], "inspections, pass approximate=True"),
        (["L-censored"] + ["R-censored"] * 3, "inspections, pass approximate=True"),
    ],
)
@pytest.mark.parametrize("location", [None, 0])
def test_inspection_data_are_named_and_never_recoded(status, message, location):
    with pytest.raises(ValueError, match=message) as error:
        Model([1, 2, 3, 4], status=status, location=location)
    assert "reversed" not in str(error.value)
    assert "Series.map" not in str(error.value)
