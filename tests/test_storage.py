"""What was stored with a release opens whole, and its calls give the same numbers."""

import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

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
