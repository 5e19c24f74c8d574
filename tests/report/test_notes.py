import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import expcensor as ec
from tests.support import Model, raw_model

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
        (WORN, "wear-out", "locations and low quantiles"),
        ({n: typical(0.5, n) for n in (20, 25, 30)}, "early failures", "means"),
        (
            {"odd": typical(9, 60)} | {n: typical(1, n) for n in (150, 160, 170, 180)},
            "group 'odd' departs",
            "rises with age",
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


def test_a_mild_rejection_gets_a_note_but_no_warning():
    complete = Model.from_formula("strength ~ gauge", ec.datasets.load_jute())
    (note,) = ec.PairwiseComparison(complete).fit("profile").notes
    assert "rejected (p = 0.0078): wear-out" in note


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
