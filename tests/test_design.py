import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

import expcensor as ec
from tests.support import Model


def test_numbers_sequences_and_mappings_describe_the_same_design():
    by_name = ec.Design({"a": 100, "b": 10}, 0, {"b": 2, "a": 1}, {"a": 0.29}, 1)
    assert by_name == ec.Design(
        [100, 10], [0, 0], [1, 2], [29, 0], [1, 1], labels=["a", "b"]
    )


def test_a_fit_gives_its_design(unequal):
    design = unequal.fit().design
    assert design.labels == ("g0", "g1", "g2", "g3", "g4")
    assert (design.n, design.left) == ((6, 11, 25, 40, 90), (0, 1, 3, 0, 9))
    assert_allclose(design.scale, unequal.fit().params["scale"])


def test_samples_fit_back_to_the_design():
    design = ec.Design([5000, 8000], [3, -1], [1, 4], 0.1, [0, 0.3])
    assert design.sample(rng=1).equals(design.sample(rng=1))
    fit = Model.from_formula(
        "time ~ group", design.sample(rng=1), status="status"
    ).fit()
    assert (fit.design.left, fit.design.right) == ((500, 800), (0, 2400))
    assert (abs(fit.params - np.array([[3, 1, 4], [-1, 4, 3]])) < 4 * fit.bse).all(
        axis=None
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([5, 5], 0, [1, 2, 3]), "n has 2 values"),
        (([5, 1], 0, 1), "n for group 1"),
        (([5, 5], 0, [1, 0]), "scale for group 1 must be finite and positive"),
        (([5, 5], float("nan"), 1), "location for group 0"),
        (([5, 5], 0, 1, 2, 2), "fewer than two"),
        (({"a": 5, "b": 5}, {"a": 1}, 1), "location has 1 values"),
    ],
)
def test_bad_designs_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        ec.Design(*arguments)


def test_a_large_sample_takes_little_more_memory_than_its_times():
    tracemalloc.start()
    data = ec.Design([3_000_000] * 2, 0, 1, 0.1, 0.1, labels=["b", "a"]).sample(rng=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert max(peak, data.memory_usage(deep=True).sum()) < 20 * len(data)
    assert data.iloc[[0, -1], [0, 2]].values.tolist() == [["b", "left"], ["a", "right"]]
