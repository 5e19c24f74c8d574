import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import expcensor as ec
from expcensor.report.content.ranking import compact_letters


@pytest.mark.parametrize(
    ("size", "density"), [(4, 0.5), (9, 0.3), (9, 0.8), (60, 0.0), (60, 0.5)]
)
def test_groups_share_a_letter_exactly_when_alike(size, density):
    rng = np.random.default_rng(size)
    for _ in range(10):
        upper = np.triu(rng.random((size, size)) < density, 1)
        alike = upper | upper.T | np.eye(size, dtype=bool)
        letters = compact_letters(alike, rng.random(size))
        sets = [set(own.split() if size > 52 else own) for own in letters]
        assert [[bool(one & other) for other in sets] for one in sets] == alike.tolist()


def test_remission_letters(remission):
    letters = ec.PairwiseComparison(remission).fit(rng=0).letters()
    assert letters.to_dict() == {
        "Test 1": "c",
        "Test 2": "a",
        "Control 1": "b",
        "Control 2": "a",
    }


def test_needs_all_pairs_two_sided(remission):
    for result in (
        ec.PairwiseComparison(remission, control="Test 1").fit("sidak"),
        ec.PairwiseComparison(remission).fit("sidak", alternative="less"),
    ):
        with pytest.raises(ValueError, match="two-sided comparison of all pairs"):
            result.letters()


def test_ranking_sorts_the_groups_with_their_own_exact_intervals(remission):
    result = ec.PairwiseComparison(remission, "median", compare="ratio").fit(
        alpha=0.1, rng=0
    )
    ranking = result.ranking()
    own = remission.fit().quantile(0.5, 0.1).sort_values("estimate", ascending=False)
    assert_frame_equal(ranking, own.join(result.letters()))
    ax = result.plot(kind="ranking").axes[0]
    assert [x.get_text() for x in ax.get_yticklabels()] == ranking.index.tolist()
    assert [x.get_text() for x in ax.child_axes[0].get_yticklabels()] == ranking[
        "letters"
    ].tolist()
