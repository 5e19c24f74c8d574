import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import expcensor as ec
from expcensor.inference.methods import METHODS
from tests.support import Model, many_samples, raw_model

NIST = Model.from_samples(
    {"new": np.arange(1, 8) * 4338 / 28, "old": np.arange(1, 6) * 3836 / 15}, location=0
)
QUESTIONS = [(method, "difference", (-4, 3)) for method in METHODS] + [
    (method, "ratio", (0.3, 4)) for method in ("calibrated", "sidak")
]


def text(result):
    return " ".join(str(result).split())


def test_equivalence_check_value():
    comparison = ec.PairwiseComparison(NIST, compare="ratio")
    result = comparison.fit(alternative="equivalence", value=(1 / 3, 3))
    assert result.pvalues.item() == pytest.approx(0.0819678, rel=1e-6)
    assert_allclose(result.conf_int(), comparison.fit(alpha=0.1).conf_int())
    assert "do not show that the mean of new is between 0.3333333333 and 3" in text(
        result
    )


@pytest.mark.parametrize(("method", "compare", "margins"), QUESTIONS)
@pytest.mark.parametrize("parameter", ["mean", "scale"])
@pytest.mark.parametrize("family", [{}, {"pairs": [("g3", "g1")]}])
def test_margins_move_the_decisions_and_not_the_intervals(
    method, compare, margins, parameter, family
):
    model = raw_model(3, [9, 14, 25, 40], 1, [1, 2, 1, 2], right=2)
    comparison = ec.PairwiseComparison(model, parameter, compare=compare, **family)

    def fit(alternative, value=None):
        return comparison.fit(
            method, alternative=alternative, value=value, n_draws=1999, rng=0
        )

    low, upp = margins
    decisions = {
        ("greater", low): lambda lower, upper: lower > low,
        ("less", upp): lambda lower, upper: upper < upp,
        ("two-sided", low): lambda lower, upper: (lower > low) | (upper < low),
        ("equivalence", margins): lambda lower, upper: (lower > low) & (upper < upp),
    }
    for (alternative, value), decide in decisions.items():
        result = fit(alternative, value)
        p = result.pvalues
        assert result.value == value
        assert result.reject.tolist() == (p <= 0.05).tolist()
        edges = p[(p > 0.001) & (p < 0.5)]
        for alpha in [0.001, 0.05, *edges, *edges * (1 - 1e-5)]:
            assert (decide(*result.conf_int(alpha).to_numpy().T) == (p <= alpha)).all()
        if alternative != "equivalence":
            assert result.conf_int().equals(fit(alternative).conf_int())
    if family:
        assert_allclose(
            p, np.maximum(fit("greater", low).pvalues, fit("less", upp).pvalues)
        )
    else:
        assert result.conf_int().equals(fit("two-sided").conf_int())


@many_samples
@pytest.mark.parametrize(
    ("means", "hypothesis"),
    [
        ([2.4, 2.4, 2.4, 3], {"alternative": "greater", "value": 0.8}),
        ([2, 4.5, 2, 3], {"alternative": "equivalence", "value": (2 / 3, 1.5)}),
        ([2, 3], {"alternative": "equivalence", "value": (2 / 3, 1.5)}),
    ],
)
@pytest.mark.level
def test_true_values_on_the_margins_are_rejected_at_most_at_alpha(means, hypothesis):
    rng, n, wrong = np.random.default_rng(0), [15, 40, 25, 60][-len(means) :], []
    for _ in range(500):
        model = raw_model(rng, n, 1, np.subtract(means, 1), left=1, right=3)
        comparison = ec.PairwiseComparison(
            model, compare="ratio", control=f"g{len(n) - 1}"
        )
        wrong.append(
            comparison.fit(**hypothesis, alpha=0.2, n_draws=299, rng=rng).reject.any()
        )
    assert 0.07 < np.mean(wrong) < 0.24


@pytest.mark.parametrize(
    ("compare", "alternative", "value", "words"),
    [
        (
            "ratio",
            "greater",
            0.2,
            "show that the mean of new is more than 0.2 times that",
        ),
        (
            "diff",
            "greater",
            -50,
            "falls short of that of old by less than 50, if at all",
        ),
        ("diff", "greater", 50, "new exceeds that of old by more than 50"),
        ("diff", "less", 50, "exceeds that of old by less than 50, if at all"),
        ("diff", "less", -50, "falls short of that of old by more than 50"),
        ("diff", "equivalence", (-9, 9), "minus that of old is between -9 and 9"),
    ],
)
def test_the_summary_states_the_hypothesis(compare, alternative, value, words):
    comparison = ec.PairwiseComparison(NIST, compare=compare)
    result = comparison.fit("sidak", alternative=alternative, value=value)
    assert words in text(result)
    assert comparison.fit("sidak", alternative="less").notes == ()


def test_plots_draw_the_margin_or_the_band(remission):
    comparison = ec.PairwiseComparison(remission, compare="ratio")
    ax = comparison.fit("sidak", alternative="greater", value=0.8).plot().axes[0]
    assert any(list(line.get_xdata()) == [0.8, 0.8] for line in ax.lines)
    assert "shown to be above 0.8" in [
        x.get_text() for x in ax.get_legend().get_texts()
    ]
    ax = (
        comparison.fit("sidak", alternative="equivalence", value=(0.5, 2))
        .plot()
        .axes[0]
    )
    assert len(ax.patches) == 1
    assert "equivalence shown" in [x.get_text() for x in ax.get_legend().get_texts()]


def test_timedelta_margins():
    model = Model(pd.to_timedelta([1, 2, 4, 2, 3, 7], "D"), list("aaabbb"))
    result = ec.PairwiseComparison(model).fit("sidak", value=pd.Timedelta(days=-2))
    assert result.value == -48


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alternative": "equivalence", "value": (2, 0.5)}, "lower margin first"),
        ({"alternative": "equivalence", "value": 2}, "needs two margins"),
        ({"alternative": "equivalence"}, "needs two margins"),
        ({"value": (0.5, 2)}, "pass alternative='equivalence'"),
        ({"value": 0}, "ratio's value.*positive"),
        ({"value": pd.Timedelta(1)}, "must be a number"),
    ],
)
def test_bad_margins_are_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ec.PairwiseComparison(NIST, compare="ratio").fit(**options)


def test_letters_refuse_a_margin(jute):
    with pytest.raises(ValueError, match="tests a margin"):
        ec.PairwiseComparison(jute).fit("sidak", value=5).letters()
    with pytest.raises(ValueError, match="alternative must be one of"):
        jute.fit().conf_int(alternative="equivalence")
