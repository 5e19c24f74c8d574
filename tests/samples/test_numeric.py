import decimal
import io

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tests.support import Model

CSV = """hours,event,n,lot
1.5,Failed,1,A
1200,Failed,2,A
1200,Censored,3,A
4,Failed,1,B
9.25,Failed,1,B
"""


def fit_csv(text):
    data = pd.read_csv(io.BytesIO(text.encode()))
    return (
        Model.from_frame(data, "hours", "lot", status="event", counts="n").fit().params
    )


@pytest.mark.parametrize(
    "dtype",
    [
        "Int64",
        "Float32",
        "float32",
        "uint8",
        "double[pyarrow]",
        "int16[pyarrow]",
        "string",
        "string[pyarrow]",
        "category",
        object,
    ],
)
def test_column_types_give_the_same_fit(dtype):
    values = pd.Series([200, 3, 100, 250]).astype(dtype)
    assert Model(values).fit().params["mean"].item() == pytest.approx(138.25, rel=1e-14)


def test_mixed_objects_and_padded_text():
    values = [" 1.5", decimal.Decimal("2.5"), "\u22121e0", 5]
    assert Model(values).fit().params["mean"].item() == pytest.approx(2)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("1,5", "decimal mark"),
        ("1,234", "thousands"),
        ("1 234", "grouped"),
        ("ND", "needs that limit.*'<0.5'"),
        ("BDL", "needs that limit"),
        ("10-20", "from_intervals"),
        ("100+", "censoring mark.*'right'"),
        ("7-", "censoring mark.*'left'"),
        ("1.234.567,5", "thousands"),
        ("no failure", "must be counted"),
        ("12 h", "units"),
        ("1 days 02:00:00", "to_timedelta"),
        ("1_000", "units"),
        (True, "bool"),
        (pd.Timestamp("2020-01-01"), "dates"),
    ],
)
def test_text_is_never_guessed_at(cell, cause):
    with pytest.raises((ValueError, TypeError), match=f"in row 'c'.*{cause}"):
        Model(pd.Series([1, 2, cell], index=list("abc"), dtype=object), missing="drop")


@pytest.mark.parametrize(
    "variant",
    [
        CSV.replace("\n", "\r\n"),
        "\ufeff" + CSV,
        CSV + ",,,\n , , , \n",
        CSV.replace(",F", ", f"),
    ],
)
def test_saved_variants_give_the_clean_result(variant):
    assert_frame_equal(fit_csv(variant), fit_csv(CSV))


@pytest.mark.parametrize(
    ("variant", "cause"),
    [
        (CSV.replace(",", ";"), "sep=';'"),
        (CSV.replace("1200", '"1,200"'), "thousands=','"),
        (CSV.replace("hours,", "Hours ,"), "Did you mean 'Hours '"),
        ("Life test,,,\n" + CSV, "skiprows"),
        (CSV + "Total,,8,\n", "'Total' in row 5.*row of totals"),
        (CSV.replace("A\n", "A,\n").replace("B\n", "B,\n"), "index_col=False"),
        (CSV.replace(",B", ",NA"), "keep_default_na=False"),
    ],
)
def test_ambiguous_variants_name_the_cause(variant, cause):
    with pytest.raises(ValueError, match=cause):
        fit_csv(variant)


def test_a_row_with_only_an_id_is_missing_rather_than_empty():
    data = pd.DataFrame({"id": [1, 2, 3, None], "t": [1, 2, None, None]})
    with pytest.raises(ValueError, match="in row 2. "):
        Model.from_frame(data, "t")
