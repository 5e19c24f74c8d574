import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import expcensor as ec
from tests.support import Weibull, weibull_model

FIT = weibull_model(3, [5, 9, 14, 25], [1, 2, 1.2, 3], right=2).fit()
FAMILIES = [{}, {"control": "g0"}, {"pairs": [("g3", "g1")]}]


@pytest.mark.parametrize(
    ("compare", "margins"), [("difference", (-2, 1.5)), ("ratio", (0.3, 2.5))]
)
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less", "equivalence"])
@pytest.mark.parametrize("family", FAMILIES)
def test_pvalues_intervals_and_decisions_agree(compare, margins, alternative, family):
    value = {"equivalence": margins, "greater": margins[0]}.get(alternative)
    result = ec.PairwiseComparison(FIT, compare=compare, **family).fit(
        alternative=alternative, value=value, n_draws=1999, rng=np.random.default_rng(0)
    )
    p, (low, upp) = result.pvalues, np.broadcast_to(result.value, 2)
    edges = p[(p > 0.001) & (p < 0.5)]
    for alpha in [0.001, 0.05, *edges, *edges * (1 - 1e-5)]:
        lower, upper = result.conf_int(alpha).to_numpy().T
        decide = np.logical_and if alternative == "equivalence" else np.logical_or
        assert (decide(lower > low, upper < upp) == (p <= alpha)).all()
    assert (
        pickle.loads(pickle.dumps(result))
        .summary_frame()
        .equals(result.summary_frame())
    )


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_differences_agree_with_plain_percentiles(alternative):
    """With a known shape, the draws are plain gamma variables."""
    samples = {
        "a": [3, 8, 9],
        "b": [11, 14, 22, 35],
        "c": [2, 5, 6, 7, 12, 13],
        "d": [20, 31],
    }
    v, m = np.array([[np.square(x).sum(), len(x)] for x in samples.values()]).T
    scales = np.sqrt(v / np.random.default_rng(1).gamma(m, size=(400_000, 4)))
    i, j = np.triu_indices(4, 1)
    gaps = scales[:, i] - scales[:, j]

    def common_tail(values):
        shares = values.argsort(axis=0).argsort(axis=0) / len(values)
        tails = {
            "two-sided": np.minimum(shares, 1 - shares),
            "greater": shares,
            "less": 1 - shares,
        }
        return np.quantile(tails[alternative].min(axis=1), 0.05)

    tail = min(common_tail(gaps), common_tail(scales[:, i] / scales[:, j]))
    expected = np.quantile(gaps, [tail, 1 - tail], axis=0).T
    comparison = ec.PairwiseComparison(Weibull.from_samples(samples, shape=2), "scale")
    ours = comparison.fit(alternative=alternative, rng=0).conf_int().to_numpy()
    close = abs(ours - expected) < 0.02 * np.diff(expected)
    assert (close == np.isfinite(ours)).all()


def test_the_same_seed_gives_the_same_limits_at_any_level():
    comparison = ec.PairwiseComparison(FIT)
    first = comparison.fit(n_draws=999)
    again = comparison.fit(n_draws=999, rng=first.seed, alpha=0.2)
    assert_allclose(first.conf_int(0.2), again.conf_int())


@pytest.mark.parametrize(
    ("shape", "right", "asked", "unsteady"),
    [
        ("separate", 6, {}, True),
        ("separate", 6, {"parameter": "quantile", "q": 0.1}, False),
        ("separate", 6, {"compare": "ratio"}, False),
        ("common", 0, {}, False),
    ],
)
def test_a_note_marks_the_limits_that_move_with_the_seed(shape, right, asked, unsteady):
    model = weibull_model(0, [10] * 5, right=right, shape=shape)
    one, other = (ec.PairwiseComparison(model, **asked).fit(rng=x) for x in (0, 1))
    limits = np.array([one.conf_int(), other.conf_int()])
    first, second = np.log(limits) if "compare" in asked else limits
    assert (abs(first - second) > 0.04 * np.diff(first)).any() == unsteady
    assert any("from seed to seed" in note for note in one.notes) == unsteady


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_an_open_limit_is_not_called_unsteady(alternative):
    failures = {"new": [], "old": [310, 420, 480, 560, 640, 700, 790, 880]}
    model = Weibull.from_samples(failures, n_right={"new": 10, "old": 2}, stop=900)
    result = ec.PairwiseComparison(model).fit(alternative=alternative, rng=0)
    assert not any("from seed to seed" in note for note in result.notes)


def test_only_the_limit_that_is_asked_for_can_be_unsteady():
    samples = {"few": [20, 700, 1900], "many": np.linspace(100, 900, 30)}
    model = Weibull.from_samples(samples, n_right={"few": 7}, shape="separate")
    noted = {
        alternative: "from seed to seed"
        in str(ec.PairwiseComparison(model).fit(alternative=alternative, rng=0).notes)
        for alternative in ("greater", "less")
    }
    assert noted == {"greater": False, "less": True}
