"""What was stored with a release opens whole, and its calls give the same numbers."""

import datetime
import io
import pickle
import re
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import expcensor as ec
from expcensor import storage
from tests.storage import released

DATA = Path(__file__).parents[1] / "data"
FORMAT_1, FORMAT_2, MORE_OF_FORMAT_2, FORMAT_3, FAULTY, FORMAT_4, FORMAT_5 = (
    pickle.loads((DATA / f"format-{name}.pickle").read_bytes())
    for name in ("1", "2-wide", "2", "3", "3-corrected", "4", "5")
)
RECORDS = {1: FORMAT_1, 2: FORMAT_2, 3: FORMAT_3, 4: FORMAT_4, 5: FORMAT_5}
RESULTS = [
    (release, name)
    for release, records in RECORDS.items()
    for name in records
    if "summary" not in name and name != "table"
]
SUMMARIES = {
    name: x for name, x in (FORMAT_2 | FORMAT_3 | FORMAT_4).items() if "texts" in x
}
# After a stop by the clock, these now keep their level.
CORRECTED = re.compile(
    r"stopped .*(calibrated|ratio (sidak|comparison))|stopped equality"
)
# These take their random numbers in another order, and move within simulation error.
REDRAWN = ("stop study", "Weibull study")
PUBLIC = {("expcensor", name) for name in ec.__all__}


def skip_if_unreadable(record):
    if b"numpy._core" in record["fresh"] and not find_spec("numpy._core"):
        pytest.skip("This NumPy cannot read arrays that NumPy 2 saved.")


def every_case():
    earlier = released.second_cases() | released.third_cases()
    return earlier | released.fourth_cases() | released.fifth_cases()


@pytest.fixture(scope="module")
def today():
    return every_case()


@pytest.mark.parametrize(("release", "name"), RESULTS)
def test_released_calls_keep_their_numbers(release, name, today):
    expected = RECORDS[release][name]["numbers"]
    if name in REDRAWN:
        coverages = [
            np.array(x)[:, 0] for x in (released.numbers(today[name]), expected)
        ]
        assert_allclose(*coverages, atol=0.2)
        return
    same = np.allclose(released.numbers(today[name]), expected, 1e-8, 0, equal_nan=True)
    assert same != bool(CORRECTED.match(name))


@pytest.mark.parametrize(("release", "name"), RESULTS)
def test_results_open_whole(release, name, today):
    record = RECORDS[release][name]
    skip_if_unreadable(record)
    for state in ("fresh", "viewed"):
        opened = pickle.loads(record[state])
        assert type(opened) is type(today[name])
        # A result keeps the numbers that it had, but a question is answered afresh.
        asks = isinstance(opened, ec.PairwiseComparison) and CORRECTED.match(name)
        expected = released.numbers(today[name]) if asks else record["numbers"]
        for thing in (opened, pickle.loads(pickle.dumps(opened))):
            assert_allclose(released.numbers(thing), expected, rtol=1e-8)
        if CORRECTED.match(name) and not asks:
            assert "Fit again to correct them" in str(opened.notes)
        elif isinstance(opened, ec.SimulationResults | ec.SampleSizeResults):
            # Today's have more columns.
            assert (
                str(opened).split("===")[0].strip()
                == str(today[name]).split("===")[0].strip()
            )
        else:
            assert str(opened) == str(today[name])
    kind = ["estimates"] if name == "totals fit" else []
    assert not hasattr(opened, "plot") or opened.plot(*kind).axes


@pytest.mark.parametrize("name", FAULTY)
def test_a_result_that_a_correction_touches_says_so(name):
    skip_if_unreadable(FAULTY[name])
    opened, today = (
        pickle.loads(FAULTY[name]["fresh"]),
        released.corrected_cases()[name],
    )
    for thing in (opened, pickle.loads(pickle.dumps(opened))):
        assert "stored by an earlier release" in str(thing)
    assert "earlier release" not in str(pickle.loads(pickle.dumps(today)))


@pytest.mark.parametrize("state", ["fresh", "viewed"])
@pytest.mark.parametrize("name", SUMMARIES)
def test_summaries_open_whole(name, state):
    opened = pickle.loads(SUMMARIES[name][state])
    for thing in (opened, pickle.loads(pickle.dumps(opened))):
        assert released.texts(thing) == SUMMARIES[name]["texts"]
        assert "<td" in thing.as_html()


@pytest.mark.parametrize("state", ["fresh", "viewed"])
def test_a_summary_of_format_1_opens_whole(state):
    opened = pickle.loads(FORMAT_1["summary"][state])
    for thing in (opened, pickle.loads(pickle.dumps(opened))):
        rows = thing.tables[1].as_csv().split("\n")[1:]
        numbers = [list(map(float, row.split(",")[1:-1])) for row in rows]
        assert numbers == FORMAT_1["summary"]["numbers"]


@pytest.mark.parametrize("name", MORE_OF_FORMAT_2)
def test_more_of_format_2_opens_whole(name):
    data, numbers = MORE_OF_FORMAT_2[name]
    opened = pickle.loads(data)
    assert_allclose(released.numbers(opened), numbers, rtol=1e-7)
    assert classes_named(pickle.dumps(opened)) <= PUBLIC
    assert str(opened)


def test_the_first_stored_results_open_whole():
    stored = pickle.loads((DATA / "results-0.1.pickle").read_bytes())
    assert len(stored) == 6
    for result, numbers in stored:
        frame = result.summary_frame().select_dtypes("number")
        assert_allclose(frame.to_numpy(float), numbers, rtol=1e-6)
        assert result.summary().tables
        assert result.plot().axes


def classes_named(data):
    names = set()

    class Spy(pickle.Unpickler):
        def find_class(self, module, name):
            names.add((module, name))
            return super().find_class(module, name)

    Spy(io.BytesIO(data)).load()
    return {(module, name) for module, name in names if not module.startswith("numpy")}


def test_pickles_hold_public_classes_and_plain_state_viewed_or_not():
    things = every_case()
    fresh = {name: pickle.dumps(thing) for name, thing in things.items()}
    for name, thing in things.items():
        released.numbers(thing)
        str(thing)
        assert pickle.dumps(thing) == fresh[name]
        assert classes_named(fresh[name]) <= PUBLIC


def test_a_newer_format_is_refused(jute, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(storage, "FORMAT", storage.FORMAT + 1)
        data = pickle.dumps(jute)
    with pytest.raises(ValueError, match="stored in format 6.*Upgrade expcensor"):
        pickle.loads(data)


def test_labels_and_added_attributes_come_back_as_they_were():
    labels = [Fraction(1, 3), datetime.date(2020, 1, 1)]
    model = ec.DoublyCensoredExponential([1, 2, 3, 5], labels * 2)
    model.family = "ours"
    opened = pickle.loads(pickle.dumps(model))
    assert (opened.sizes.index.tolist(), opened.family) == (labels, "ours")
