"""What was stored with a release opens whole, and its calls give the same numbers."""

import datetime
import io
import pickle
from fractions import Fraction
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import expcensor as ec
from expcensor import storage
from tests import released

DATA = Path(__file__).parent / "data"
FORMAT_1 = pickle.loads((DATA / "format-1.pickle").read_bytes())


@pytest.fixture(scope="module")
def today():
    return released.cases()


@pytest.mark.parametrize("name", FORMAT_1)
def test_released_calls_keep_their_numbers(name, today):
    assert_allclose(released.numbers(today[name]), FORMAT_1[name]["numbers"], rtol=1e-8)


@pytest.mark.parametrize("state", ["fresh", "viewed"])
@pytest.mark.parametrize("name", FORMAT_1)
def test_format_1_opens_whole(name, state, today):
    opened = pickle.loads(FORMAT_1[name][state])
    assert type(opened) is type(today[name])
    for thing in (opened, pickle.loads(pickle.dumps(opened))):
        assert_allclose(released.numbers(thing), FORMAT_1[name]["numbers"], rtol=1e-8)
    if hasattr(opened, "plot"):
        assert str(opened) == str(today[name])
        assert state == "viewed" or opened.plot().axes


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
    things = released.cases()
    del things["summary"]
    fresh = {name: pickle.dumps(thing) for name, thing in things.items()}
    for name, thing in things.items():
        released.numbers(thing)
        str(thing)
        assert pickle.dumps(thing) == fresh[name]
        assert classes_named(fresh[name]) <= {("expcensor", x) for x in ec.__all__}


def test_a_newer_format_is_refused(jute, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(storage, "FORMAT", storage.FORMAT + 1)
        data = pickle.dumps(jute)
    with pytest.raises(ValueError, match="stored in format 3.*Upgrade expcensor"):
        pickle.loads(data)


def test_labels_and_added_attributes_come_back_as_they_were():
    labels = [Fraction(1, 3), datetime.date(2020, 1, 1)]
    model = ec.DoublyCensoredExponential([1, 2, 3, 5], labels * 2)
    model.family = "ours"
    opened = pickle.loads(pickle.dumps(model))
    assert (opened.sizes.index.tolist(), opened.family) == (labels, "ours")


FORMAT_2 = pickle.loads((DATA / "format-2.pickle").read_bytes())


@pytest.mark.parametrize("name", FORMAT_2)
def test_format_2_opens_whole(name):
    data, numbers = FORMAT_2[name]
    opened = pickle.loads(data)
    assert_allclose(released.numbers(opened), numbers, rtol=1e-7)
    assert classes_named(pickle.dumps(opened)) <= {("expcensor", x) for x in ec.__all__}
    assert str(opened)
