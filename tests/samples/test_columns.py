import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pandas.testing import assert_frame_equal

from tests.support import Model

COLUMNS = {
    "hours": [3, 7, 9, None, 2, 5, 11],
    "lot": list("bbbbaaa"),
    "event": [True, True, True, False, True, True, True],
}
FRAME = pd.DataFrame(COLUMNS)
RECORDS = FRAME.to_records(index=False).astype(
    [("hours", float), ("lot", "S1"), ("event", bool)]
)


@pytest.mark.parametrize(
    "data",
    [COLUMNS, RECORDS, pl.DataFrame(COLUMNS), pa.table(COLUMNS)],
    ids=["dict", "records", "polars", "arrow"],
)
def test_other_tables_give_the_same_fit(data):
    expected = Model.from_formula("hours ~ lot", FRAME, status="event").fit().params
    for model in (
        Model.from_formula("hours ~ lot", data, status="event"),
        Model.from_frame(data, "hours", "lot", status="event"),
        Model(data["hours"], data["lot"], status=data["event"]),
    ):
        assert_frame_equal(model.fit().params, expected, check_names=False)


def test_a_polars_enum_sets_the_order():
    data = pl.DataFrame(COLUMNS, schema_overrides={"lot": pl.Enum(["a", "b"])})
    model = Model.from_frame(data, "hours", "lot", status="event")
    assert model.sizes["n"].to_dict() == {"a": 3, "b": 4}
    assert model.sizes.index[0] == "a"


@pytest.mark.parametrize("kind", [pl.DataFrame, pa.table])
def test_wide_tables_of_other_libraries(kind):
    model = Model.from_samples(kind({"a": [1, 2, 6], "b": [4, 8, None]}))
    assert model.fit().params["mean"].tolist() == pytest.approx([3, 6])


@pytest.mark.parametrize("keys", ["lot", ["lot"], ["lot", "event"]])
def test_a_grouped_series(keys):
    data = FRAME.dropna()
    model = Model.from_samples(data.groupby(keys, sort=False)["hours"])
    assert str(model.fit()) == str(Model.from_frame(data, "hours", keys).fit())


def test_a_grouped_series_loses_no_row_quietly():
    data = FRAME.fillna(4).assign(lot=[*"bbb", None, *"aaa"])
    with pytest.raises(ValueError, match="label is missing in row 3"):
        Model.from_samples(data.groupby("lot")["hours"])


def test_what_is_not_a_table_is_named():
    with pytest.raises(TypeError, match=r"got polars.LazyFrame.*collect\(\)"):
        Model.from_frame(pl.LazyFrame(COLUMNS), "hours")
    with pytest.raises(
        ValueError, match="Column 'b' has 1 values but Column 'a' has 2"
    ):
        Model.from_frame({"a": [1, 2], "b": [1]}, "a")
