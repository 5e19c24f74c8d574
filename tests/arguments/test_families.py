import pytest

import expcensor as ec
from tests.support import Model, raw_model, replicated_model

MODEL = raw_model(0, n=[4, 5, 6, 7], labels=list("dcba"))


@pytest.mark.parametrize(
    ("family", "expected"),
    [
        ({}, "dc db da cb ca ba"),
        ({"control": "c"}, "dc bc ac"),
        ({"control": ["a", "c"]}, "da dc ba bc"),
        ({"pairs": "successive"}, "dc cb ba"),
        ({"pairs": [("a", "d"), ["c", "b"]]}, "ad cb"),
    ],
)
def test_pairs_and_their_direction(family, expected):
    params = ec.PairwiseComparison(MODEL, **family).fit(n_draws=99).params
    assert list(map("".join, params.index)) == expected.split()
    means = MODEL.fit().params["mean"]
    assert params.tolist() == [means[one] - means[other] for one, other in params.index]


@pytest.mark.parametrize(
    ("family", "message"),
    [
        ({"control": "x"}, "control: there is no group 'x'. The groups are 'd', 'c'"),
        ({"control": list("abcd")}, "every group"),
        ({"control": ["a", "a"]}, "none twice"),
        ({"control": "a", "pairs": "successive"}, "not both"),
        ({"pairs": "all"}, "'successive' or a list"),
        ({"pairs": ("a", "b")}, "list of label pairs"),
        ({"pairs": [("a", "a")]}, "with itself"),
        ({"pairs": [("a", "b"), ("a", "b")]}, "repeated"),
    ],
)
def test_bad_families_are_named(family, message):
    with pytest.raises(ValueError, match=message):
        ec.PairwiseComparison(MODEL, **family)


def test_one_group_cannot_be_compared():
    with pytest.raises(ValueError, match="at least two groups"):
        ec.PairwiseComparison(Model([1, 2, 3]))


def test_limits_on_pairs_and_work():
    with pytest.raises(
        ValueError, match="400 groups give 79,800 pairs; the limit is 50,000"
    ):
        ec.PairwiseComparison(replicated_model(0, 400, n=2))
    with pytest.raises(ValueError, match="4,950 pairs times n_draws"):
        ec.PairwiseComparison(replicated_model(0, 100, n=2)).fit(n_draws=10**7)
