"""A seed gives the numbers that release 0.4.0 gave, at the default draws."""

import json
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

from tests.storage.pinned import CASES
from tests.support import far_points, many_samples

PINNED = json.loads((Path(__file__).parents[1] / "data/results-0.4.json").read_text())


@far_points
@many_samples
@pytest.mark.parametrize("name", PINNED)
def test_a_seed_keeps_its_numbers(name):
    assert_allclose(CASES[name]().to_numpy(float), PINNED[name], rtol=1e-7, atol=1e-12)
