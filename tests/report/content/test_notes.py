import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import expcensor as ec
from tests.support import Model, many_samples, raw_model

WORN = {
    "A": [71, 88, 94, 97, 99, 101, 103, 104, 106, 108, 110, 113],
    "B": [90, 92, 95, 97, 99, 100, 102, 103, 105, 107, 110, 114],
}


def typical(shape, n):
    return stats.weibull_min.ppf(np.arange(1, n + 1) / (n + 1), shape)


def plot_text(result):
    return " ".join(text.get_text() for text in result.plot().findobj(plt.Text))


@pytest.mark.parametrize(
    ("samples", "cause", "doubt"),
    [
        (WORN, "too little spread", "locations and low quantiles"),
        ({n: typical(0.5, n) for n in (20, 25, 30)}, "too much spread", "means"),
        (
            {"odd": typical(9, 60)} | {n: typical(1, n) for n in (150, 160, 170, 180)},
            "group 'odd' departs",
            "lie closer together",
        ),
    ],
)
def test_a_rejected_model_shows_wherever_results_do(samples, cause, doubt):
    fit = Model.from_samples(samples).fit()
    with pytest.warns(ec.FitWarning, match=cause) as caught:
        result = ec.PairwiseComparison(fit, "quantile", q=0.1).fit("profile")
    assert [warning.filename for warning in caught] == [__file__]
    assert fit.notes[0] == result.notes[0]
    assert cause in fit.notes[0]
    assert doubt in fit.notes[0]
    for shown in (fit, result, ec.SideBySide([result])):
        assert fit.notes[0] in " ".join(str(shown.summary()).split())
    for shown in (result, ec.SideBySide([result])):
        assert "model is rejected" in plot_text(shown)


@pytest.mark.parametrize(
    ("shape", "words"),
    [(3, "wear-out. .*rises with age"), (0.5, "early failures. .*falls with age")],
)
def test_survivors_show_that_the_values_are_ages(shape, words):
    fit = Model(typical(shape, 90), location=0).censor(0, 0.1).fit()
    assert re.search(words, fit.notes[0])


def test_a_mild_rejection_gets_a_note_but_no_warning():
    complete = Model.from_formula("strength ~ gauge", ec.datasets.load_jute())
    (note,) = ec.PairwiseComparison(complete).fit("profile").notes
    assert "rejected (p = 0.0078): too little spread" in note


def test_sound_data_get_no_note(jute):
    result = ec.PairwiseComparison(jute).fit("profile")
    assert jute.fit().notes == result.notes == ()
    assert "rejected" not in plot_text(result)


@pytest.mark.parametrize(
    ("n", "options", "noted"),
    [
        (12, {"parameter": "location"}, True),
        (12, {"parameter": "quantile", "q": 0.1}, True),
        (12, {"parameter": "quantile", "q": 0.9}, False),
        (12, {"parameter": "median"}, False),
        (12, {"parameter": "scale"}, False),
        (60, {"parameter": "location"}, False),
    ],
)
def test_small_tests_cannot_confirm_the_threshold(n, options, noted):
    result = ec.PairwiseComparison(raw_model(0, n=[n, 80]), **options).fit("sidak")
    assert any("threshold" in note for note in result.notes) == noted


TRIPLED = pd.DataFrame({"t": typical(1, 30) * 1e6, "part": "old"})
TRIPLED = pd.concat([TRIPLED.assign(t=3 * TRIPLED.t, part="new"), TRIPLED])
TRIPLED = TRIPLED.assign(log_t=np.log(TRIPLED.t), backlog=TRIPLED.t)


@many_samples
@pytest.mark.parametrize(
    "response", ["np.log(t)", "I(np.log10(t) * np.log(10))", "t.map(np.log)", "log_t"]
)
def test_a_ratio_of_logs_warns_and_its_advice_gives_the_ratio(response):
    model = Model.from_formula(f"{response} ~ part", TRIPLED)
    with pytest.warns(ec.DataWarning, match="divides logarithms.*exponentiate"):
        result = ec.PairwiseComparison(model, compare="ratio").fit(
            "sidak", alternative="equivalence", value=(0.8, 1.25)
        )
    assert any("divides logarithms" in note for note in result.notes)
    assert any(f"the mean of {response} for new is" in note for note in result.notes)
    advised = ec.PairwiseComparison(model).fit("sidak")
    assert np.exp(advised.params.item()) == pytest.approx(3)
    assert "logarithms" not in str(advised.notes)


@pytest.mark.parametrize("response", ["t", "backlog", "np.exp(log_t)", "I(t / 24)"])
def test_other_ratios_are_quiet(response):
    model = Model.from_formula(f"{response} ~ part", TRIPLED)
    assert ec.PairwiseComparison(model, compare="ratio").fit("sidak").notes == ()


YOUNG = Model(
    [700, 1100, 1400, 1700, 2000] * 2,
    list("aaaaabbbbb"),
    status=[1, 1, 1, 1, 0] * 2,
    counts=[1, 1, 1, 1, 500, 1, 1, 1, 1, 2],
    location=0,
    approximate=True,
).fit()


@pytest.mark.parametrize(
    "call",
    [
        lambda: YOUNG.quantile([0.1, 0.001]),
        lambda: YOUNG.conf_int(parameter="quantile", q=0.1, alternative="greater"),
        lambda: YOUNG.plot("estimates", parameter="median"),
        lambda: YOUNG.sf([10, 4001]),
        lambda: YOUNG.test_equal("median"),
        lambda: ec.PairwiseComparison(YOUNG, "quantile", q=0.1).fit("sidak"),
    ],
)
def test_answers_far_past_the_data_warn(call):
    with pytest.warns(
        ec.ExtrapolationWarning, match="longest time in groups? 'a'"
    ) as seen:
        call()
    assert [warning.filename for warning in seen] == [__file__]


def test_answers_within_reach_are_quiet_and_a_far_mean_is_a_rate():
    assert YOUNG.quantile(0.01).max() < 4000
    assert YOUNG.sf(4000).min() > 0
    for shown in (YOUNG, ec.PairwiseComparison(YOUNG).fit("sidak"), YOUNG.test_equal()):
        (note,) = (x for x in shown.notes if "not as a life" in x)
        assert "group 'a'." in note
    assert Model([-9, -7, -6, -1]).fit().quantile(0.9).item() > -1
