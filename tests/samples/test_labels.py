import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import expcensor as ec
from tests.support import Model

VALUES = [1, 2, 3, 5, 8, 13]


@pytest.mark.parametrize(
    ("labels", "printed"),
    [
        ([20, 10, 5], "20 - 10"),
        ([20.0, 10.0, 0.5], "20 - 10"),
        ([True, False, False], "True - False"),
        (["x", 7, 2.5], "x - 7"),
        (
            list(pd.to_datetime(["2024-03-01", "2024-01-01", "2024-02-01"])),
            "2024-03-01 - 2024-01-01",
        ),
        ([("a", 1), ("b", 1), ("a", 2)], "(a, 1) - (b, 1)"),
        (["a - b", "c", "d"], "(a - b) - c"),
    ],
)
def test_labels_of_any_type_keep_their_value(labels, printed):
    model = Model(VALUES, labels * 2, n_right={labels[1]: 1})
    assert list(model.sizes.index) == list(dict.fromkeys(labels))
    result = ec.PairwiseComparison(model, control=labels[1]).fit("sidak")
    assert result.params.index[0] == (labels[0], labels[1])
    assert printed in str(result.summary())
    assert (
        ec.PairwiseComparison(model)
        .fit("sidak")
        .letters()
        .index.equals(model.sizes.index)
    )


def test_categories_set_the_order_and_unused_ones_go():
    groups = pd.Categorical(list("aabbcc"), categories=list("czab"))
    assert list(Model(VALUES, groups).sizes.index) == list("cab")


@pytest.mark.parametrize("dtype", ["float32", "Float32", "float[pyarrow]"])
def test_float32_labels_are_as_written(dtype):
    groups = pd.Series([0.1, 0.7] * 3, dtype=dtype)
    assert list(Model(VALUES, groups).sizes.index) == [0.1, 0.7]


def test_several_grouping_columns():
    data = pd.DataFrame({"t": VALUES, "temp": [9, 1, 9] * 2, "volt": list("xxy") * 2})
    model = Model.from_frame(data, "t", ["temp", "volt"], n_left={(1, "x"): 2})
    assert model.sizes["n"].to_dict() == {(9, "x"): 2, (1, "x"): 4, (9, "y"): 2}
    assert model.sizes.index.names == ["temp", "volt"]
    assert Model(data.t, data[["temp", "volt"]]).sizes.index.equals(model.sizes.index)
    assert (
        len(ec.PairwiseComparison(model, control=[(9, "y")]).fit("sidak").params) == 2
    )
    assert model.fit().sf([1, 2], 0.05).index.names == ["temp", "volt", "t"]


def test_lookalike_labels_warn_and_stay_apart():
    with pytest.warns(ec.DataWarning, match="'A' and 'a '"):
        model = Model(VALUES, ["A", "a ", "b"] * 2)
    assert len(model.sizes) == 3


@pytest.mark.parametrize("other", ["cafe\u0301", "\uff43af\u00e9"])
def test_labels_that_differ_only_in_unicode_form_warn_and_can_be_unified(other):
    labels = pd.Series(["caf\u00e9", other] * 2)
    with pytest.warns(ec.DataWarning, match="how a letter is encoded"):
        Model([1.0, 2, 3, 6], labels, location=0)
    unified = labels.str.normalize("NFKC").str.strip().str.lower()
    assert Model([1.0, 2, 3, 6], unified, location=0).fit().params["mean"].item() == 3


def test_an_arrow_dictionarys_unused_entries_are_no_groups():
    lots = pa.array(list("aabbcc")).dictionary_encode()
    status = pa.array(["F", "F", "?", "?", "F", "F"]).dictionary_encode()
    table = pa.table({"t": VALUES, "lot": lots, "status": status})
    data = table.to_pandas(types_mapper=pd.ArrowDtype).iloc[[0, 1, 4, 5]]
    options = {"status": "status", "n_right": 6, "stop": 20, "location": 0}
    model = Model.from_frame(data, "t", "lot", **options)
    assert model.sizes["n"].to_dict() == {"a": 8, "c": 8}


LOTS = [20260101000000001, 20260101000000002]


@pytest.mark.parametrize("table", [pl.DataFrame, pa.table, dict])
def test_a_blank_row_does_not_merge_long_integers(table):
    data = table({"t": [*VALUES, None], "lot": [*LOTS * 3, None]})
    assert Model.from_frame(data, "t", "lot").sizes.index.tolist() == LOTS
    assert Model(data["t"], data["lot"]).sizes.index.tolist() == LOTS


def test_integers_that_pandas_has_already_rounded_warn():
    data = pd.DataFrame({"t": [*VALUES, None], "lot": [*LOTS * 3, None]})
    with pytest.warns(ec.DataWarning, match="dtype=str"):
        Model.from_frame(data, "t", "lot")


@pytest.mark.parametrize(
    "container", [np.asarray, list, pd.Series, pd.Categorical, pl.Series, pa.array]
)
@pytest.mark.parametrize("key", [0.1, np.float32(0.1), float(np.float32(0.1))])
def test_float32_labels_match_their_keys_from_any_container(container, key):
    groups = container(np.array([0.1, 0.7] * 3, np.float32))
    sizes = Model(VALUES, groups, n_right={key: 2}).sizes
    assert sizes["n_right"].to_dict() == {0.1: 2, 0.7: 0}


def test_big_endian_columns():
    records = np.array(list(zip(VALUES, [1, 2] * 3, strict=True)), ">f8, >i4")
    for data in (records, pd.DataFrame({x: records[x] for x in ("f0", "f1")})):
        assert Model.from_frame(data, "f0", "f1").sizes.index.tolist() == [1, 2]
        assert len(Model.from_totals(data, "f0", "f1", "f1").sizes) == 2


def test_arrow_durations_in_every_constructor():
    hours = pa.array(pd.to_timedelta([1, 2, 4], "h"))
    later = pa.array(pd.to_timedelta([2, 4, None], "h"))
    table = pa.table({"t": hours, "u": later, "k": [2, 5, 3]})
    data, plain = table.to_pandas(types_mapper=pd.ArrowDtype), table.to_pandas()
    for read in (
        lambda x: Model.from_inspections(x, "t", "k", n=20, location=0),
        lambda x: Model.from_intervals(x, "t", "u", counts="k", location=0),
        lambda x: Model.from_totals(x, "t", "k"),
    ):
        assert read(data).fit().params.equals(read(plain).fit().params)


def test_a_stray_full_stop_is_noticed():
    with pytest.warns(ec.DataWarning, match="'east' and 'east.'"):
        ec.DoublyCensoredWeibull([1, 2, 3, 4], ["east", "east", "east.", "west"])
