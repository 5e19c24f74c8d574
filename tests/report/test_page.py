"""The report: its sentences follow from the numbers, and it stands alone."""

import html
import pickle
import re
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import numpy as np
import pytest

import expcensor as ec
from tests.support import AWKWARD, Model, Weibull, far_points, raw_model, weibull_model

FIT = weibull_model(1, [8, 10, 14], [100, 105, 300], 3, right=2).fit()


def answer(fit=FIT, *, fitted=(), **question):
    return ec.PairwiseComparison(fit, **question).fit(
        n_draws=999, rng=0, **dict(fitted)
    )


def text_of(result):
    body = result.report().as_html().partition("<body")[2]
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", body)).split())


def span(result, row, factor=1):
    ends = sorted(factor * result.conf_int().iloc[row])
    return "(between {:.3g} and {:.3g})".format(*ends)


def test_the_page_runs_from_conclusion_to_method_and_needs_nothing_else(tmp_path):
    result, path = (
        answer(parameter="quantile", q=0.1, compare="ratio"),
        tmp_path / "r.html",
    )
    assert result.report(path, title="Bearings") is None
    page = path.read_text(encoding="utf-8")
    assert re.findall("<h[12]>(.*?)</h", page) == [
        "Bearings",
        "Conclusion",
        "The comparisons",
        "The ranking",
        "Does the model fit?",
        "How it was computed",
    ]
    assert [x[:15] for x in re.findall('src="(.*?)"', page)] == ["data:image/png;"] * 2
    assert not re.search(
        "<script|<link|href=|url\\(|caution|True|False", re.sub('src=".*?"', "", page)
    )
    assert "2 of the 3 comparisons show a difference in B10 life" in page
    size = f"about {result.params.iloc[1]:.3g} times as high {span(result, 1)}"
    assert f"The B10 life of g0 is lower than that of g2: {size}" in page
    assert "It is not shown that the B10 life of g0 differs from that of g1" in page
    assert not plt.get_fignums()


def test_a_lower_difference_is_given_by_its_size():
    result = answer(control="g2")
    size = f"about {-result.params.iloc[0]:.3g} {span(result, 0, -1)}"
    assert f"The mean of g0 is lower than that of g2, by {size}" in text_of(result)


def test_nothing_found_is_no_proof_of_equality():
    text = text_of(answer(pairs=[("g0", "g1")], parameter="survival", t=80))
    assert "The data do not show a difference in survival at 80" in text
    assert all(x in text for x in ("percentage points", "not show that they are equal"))


@pytest.mark.parametrize(
    ("fitted", "sentence"),
    [
        (
            {"alternative": "equivalence", "value": (0.5, 2)},
            "The mean of g0 is between 0.5 and 2 times",
        ),
        (
            {"alternative": "greater", "value": 0.99},
            "It is not shown that the mean of g0 is more than 0.99 times",
        ),
        ({"alternative": "less"}, "It is not shown that the mean of g0 is lower than"),
    ],
)
def test_margins_and_one_sided_questions(fitted, sentence):
    assert sentence in text_of(
        answer(pairs=[("g0", "g1")], compare="ratio", fitted=fitted)
    )


def test_factors_are_named_with_their_levels():
    cells = [(heat, lot) for heat in (170, 180) for lot in "xy"]
    table = ec.Design(20, 0, [1, 1, 1, 5], labels=cells, shape=2).sample(rng=0)
    table[["heat", "lot"]] = table["group"].tolist()
    fit = Weibull.from_formula("time ~ heat + lot", table).fit()
    by = {"factor": "heat", "by": "lot", "compare": "ratio"}
    assert "At lot = y, the mean for heat = 170 is lower" in text_of(answer(fit, **by))
    text = text_of(answer(fit, interaction=True, **by))
    assert "(170 / 180) at lot = x is higher than that at lot = y" in text


@far_points
def test_open_limits_are_put_in_words():
    samples = {"a": [90, 410, 730, 100, 200, 50], "b": [], "c": []}
    fit = Model.from_samples(
        samples, n_right={"b": 40, "c": 1}, stop=1e3, location=0
    ).fit()
    result = answer(fit, compare="ratio")
    text = text_of(result)
    assert f"at most {result.conf_int().iloc[0, 1]:.3g} times as high" in text
    assert "The data put no bound on the ratio" in text
    assert not re.search(r"\b(nan|inf)\b", text)


def test_rounding_never_takes_a_limit_to_the_null():
    question = {"pairs": [("g0", "g2")], "compare": "ratio"}
    alpha = 1.001 * answer(**question).pvalues.item()
    nearly = answer(**question, fitted={"alpha": alpha})
    assert 0.9995 < nearly.conf_int().iloc[0, 1] < 1
    limits = re.search(r"\(between (\S+) and (\S+)\)", text_of(nearly)).groups()
    assert 1 not in map(float, limits)


def test_a_doubt_stands_before_the_findings_in_a_readers_words():
    worn = np.random.default_rng(0).weibull(4, 120) * np.repeat([1, 3], 60)
    with pytest.warns(ec.FitWarning):
        text = text_of(answer(Model(worn, np.repeat(list("ab"), 60), location=0)))
    before = text.partition("Shown")[0]
    assert all(x in before for x in ("is rejected", "do fit the Weibull"))
    assert "DoublyCensored" not in text


def test_labels_stay_text():
    class Spy(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.add(tag)

    tags, labels = set(), [*AWKWARD[:4], "<script>x</script>"]
    page = answer(raw_model(0, n=[9] * 5, labels=labels)).report(title="<i>&")
    Spy().feed(page.as_html() + page._repr_html_())
    assert not {"b", "i", "script"} & tags
    assert all(html.escape(label) in page.as_html() for label in labels)
    assert pickle.loads(pickle.dumps(page)).as_html() == page.as_html()


def test_a_path_must_name_a_file():
    with pytest.raises(TypeError, match="as_html"):
        answer().report(3)
