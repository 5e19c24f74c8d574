"""The report: its sentences follow from the numbers, and it stands alone."""

import html
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import expcensor as ec
from tests.support import (
    AWKWARD,
    Lognormal,
    Model,
    Weibull,
    far_points,
    raw_model,
    weibull_model,
)

FIT = weibull_model(1, [8, 10, 14], [100, 105, 300], 3, right=2).fit()


def answer(fit=FIT, *, fitted=(), **question):
    return ec.PairwiseComparison(fit, **question).fit(
        n_draws=999, rng=0, **dict(fitted)
    )


def text_of(result, **options):
    body = result.report(**options).as_html().partition("<h1>")[2]
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", body)).split())


def tables_of(result, **options):
    """Return each table as rows of cells, with its header first."""
    page = result.report(**options).as_html()
    return [
        [re.findall("<t[dh].*?>(.*?)</t", row) for row in table.split("<tr>")[1:]]
        for table in re.findall("<table.*?</table>", page, re.S)
    ]


def span(result, row, factor=1, power=1):
    ends = sorted(factor * result.conf_int().iloc[row] ** power)
    return "(between {:.3g} and {:.3g})".format(*ends)


def test_the_page_runs_from_conclusion_to_method_and_needs_nothing_else(tmp_path):
    result, path = (
        answer(parameter="quantile", q=0.1, compare="ratio"),
        tmp_path / "r.html",
    )
    assert result.report(path, title="Bearings") is None
    assert list(tmp_path.iterdir()) == [path]
    page = path.read_text(encoding="utf-8")
    assert re.findall("<h[12]>(.*?)</h", page) == [
        "Bearings",
        "Conclusion",
        "The comparisons",
        "Does the model fit?",
        "How it was computed",
    ]
    assert [x[:15] for x in re.findall('src="(.*?)"', page)] == ["data:image/png;"] * 2
    assert not re.search(
        "<script|<link|href=|url\\(|caution|True|False", re.sub('src=".*?"', "", page)
    )
    assert "2 of the 3 comparisons show a difference in B10 life" in page
    size = (
        f"about {1 / result.params.iloc[1]:.3g} times as high {span(result, 1, 1, -1)}"
    )
    assert f"The B10 life of g2 is higher than that of g0: {size}" in page
    assert f"expcensor {ec.__version__} gave" in page
    assert page.count("<thead>") == 2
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
    text = text_of(answer(fit, **by))
    assert "At lot = y, the mean for heat = 180 is higher" in text
    assert "At lot = y, the highest mean is that of heat = 180" in text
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
    least = f"at least {1 / result.conf_int().iloc[0, 1]:.3g} times as high"
    assert f"b is higher than that of a: {least}. How much higher it may be" in text
    upper = answer(fit).conf_int().loc[("a", "c"), "upper"]
    assert (
        f"The first may be up to {float(f'{upper:.3g}'):,.0f} higher, and how much "
        "higher the second may be is unknown"
    ) in text_of(answer(fit))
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
    before = text.partition("The comparisons")[0]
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


def test_the_groups_come_first_with_their_evidence_and_the_extremes_as_far_as_shown():
    result, own = answer(), FIT.summary_frame(parameter="mean")
    header, *rows = tables_of(result)[0]
    assert header == [
        "group",
        "mean",
        "95% range",
        "units",
        "failures",
        "exposure",
        "letters",
    ]
    mean, lower, upper = own.loc["g2", ["mean", "mean_lower", "mean_upper"]]
    assert rows[0][:5] == [
        "g2",
        f"{mean:.3g}",
        f"{lower:.3g} to {upper:.3g}",
        "14",
        "12",
    ]
    text = text_of(result, remark="Ask <me>.")
    assert f"The highest mean is that of g2, about {mean:.3g}." in text
    assert re.search(
        "lowest mean is that of g[01] or g[01]; the data do not show", text
    )
    assert (
        text.index("exposure") < text.index("Ask <me>.") < text.index("The comparisons")
    )
    assert "do not show which mean is the highest" in text_of(
        answer(pairs=[("g0", "g1")])
    )


def test_exposure_counts_the_survivors_time():
    fit = Weibull.from_samples({"a": [10, 20, 40]}, n_right=3, stop=50).fit()
    assert tables_of(fit)[0][1][3:] == ["6", "3", "220"]


def test_a_fleet_leads_with_its_ends_in_percent_and_sets_the_untested_apart():
    rates = np.r_[np.geomspace(0.002, 0.08, 20), 0, 0, 3]
    years = np.r_[np.full(20, 20_000), 2, 5, 10]
    fleet = pd.DataFrame({"years": years, "failed": (rates * years).round()})
    fleet["model"] = [*(f"m{i}" for i in range(20)), "new", "newer", "outlier"]
    fit = Model.from_totals(fleet, "years", "failed", "model").fit()
    result = answer(fit, parameter="rate")
    best, worst, _, every, apart = tables_of(result)
    assert [best[1][:2], worst[1][:2]] == [["m0", "0.2%"], ["outlier", "300%"]]
    assert (len(best), len(worst), len(every)) == (6, 6, 22)
    assert {row[0] for row in apart[1:]} == {"new", "newer"}
    text = text_of(result)
    assert "m0 stands out for a low failure rate, and outlier stands out" in text
    findings = text.partition("What the data show")[2].partition("What they leave")[0]
    assert findings.count("outlier") == 1


def test_well_tested_groups_are_never_set_apart():
    fit = weibull_model(0, 30, np.r_[np.ones(14), 3]).fit()
    text = text_of(answer(fit, compare="ratio"))
    assert "oo few" not in text
    assert "Of the 15 groups, g14 stands out for a high mean." in text


LIFE_WORDS = r"(?i)\b(fail\w*|surviv\w*|age[sd]?|life|lives|wear\w*|time)\b"


@far_points
@pytest.mark.filterwarnings("ignore::expcensor.FitWarning")
@pytest.mark.parametrize(
    ("kind", "asked"),
    [
        (Model, {"q": 0.1}),
        (Weibull, {"t": 5}),
        (Lognormal, {"t": 1e5}),
        (ec.DoublyCensoredNonparametric, {"t": 0.5}),
        (ec.DoublyCensoredNonparametric, {"q": 0.1}),
    ],
)
def test_a_chemists_page_and_plots_say_nothing_of_lives(kind, asked):
    values = np.random.default_rng(0).lognormal(1, [[0.3], [1], [2]], (3, 60)).round(3)
    wells = {
        f"w{i}": [x if x > 1 else "<1" for x in row] for i, row in enumerate(values)
    }
    table = pd.DataFrame(wells | {"clean": ["<1"] * 60}).melt(value_name="zinc")
    options = {"location": 0} if kind is Model else {}
    fit = kind.from_frame(table, "zinc", "variable", **options).fit()
    parameter = "survival" if "t" in asked else "quantile"
    text = text_of(answer(fit, parameter=parameter, **asked))
    assert ("share above" if "t" in asked else "10th percentile") in text
    assert "detects" in text
    drawn = fit.plot("survival"), fit.plot()
    labels = [x.get_text() for each in drawn for x in each.findobj(plt.Text)]
    assert not re.findall(LIFE_WORDS, " ".join([text, text_of(fit, **asked), *labels]))


def test_code_is_kept_for_the_last_section():
    small = raw_model(0, n=[6, 7, 9])
    result = answer(small, parameter="location", fitted={"method": "bootstrap"})
    lay, _, method = text_of(result).partition("How it was computed")
    assert "the bootstrap method's level may be off." in lay
    assert 'method="calibrated"' in method
    assert not re.search(r"\w=", lay)


def test_one_groups_page_opens_with_its_bound():
    fit = weibull_model(0, [20], 100, right=8).fit()
    estimate, lower, _ = fit.quantile(0.1, 0.1, alternative="greater").iloc[0]
    text = text_of(fit, q=0.1, alpha=0.1, alternative="greater")
    assert f"The B10 life is about {estimate:.3g} (at least {lower:.3g})." in text
    assert "The range has 90% confidence" in text
    assert "does not test whether the groups differ" in text_of(FIT)


def test_a_regressions_page_opens_with_the_life_in_use():
    model = weibull_model(0, 8, [400, 200, 100], right=2)
    law = model.regress("C(group)")
    estimate, lower, upper = law.predict({"group": "g1"}).iloc[0]
    limits = f"{estimate:.3g} (between {lower:.3g} and {upper:.3g})"
    assert f"At group = g1, the median is about {limits}" in text_of(
        law, at={"group": "g1"}
    )
    hours = {150: [900, 1500, 2100], 180: [200, 330, 410], 210: [50, 90, 95]}
    law = Weibull.from_samples(hours).regress("arrhenius(group)")
    asked = {"at": {"group": [100, 120]}, "parameter": "survival", "t": 5000}
    shares = law.predict(**asked)["estimate"]
    assert [x[1] for x in tables_of(law, **asked)[0][1:]] == [
        f"{100 * x:.3g}%" for x in shares
    ]
    assert text_of(law, **asked).count("cannot be checked outside") == 1


def test_a_label_like_a_number_stays_as_typed():
    fit = raw_model(
        0, n=[40, 40], scale=[1e-9, 1e-8], labels=["lot 4e-12 b", "2e-05"]
    ).fit()
    result = answer(fit, fitted={"alternative": "less", "value": -1e-09})
    for page in (text_of(answer(fit)), html.unescape(result.summary().as_html())):
        assert "mean of lot 4e-12 b " in page
        assert not re.search(
            "[42] \N{MULTIPLICATION SIGN} 10\N{SUPERSCRIPT MINUS}[¹⁵]", page
        )
        assert "10\N{SUPERSCRIPT MINUS}⁹" in page


def test_a_failure_midway_leaves_the_old_file_and_no_figure(tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    path, result = tmp_path / "r.html", answer()
    path.write_text("old")
    with pytest.raises(UnicodeEncodeError):
        result.report(path, remark="\ud800")
    monkeypatch.setattr(plt.Axes, "hlines", interrupt)
    with pytest.raises(KeyboardInterrupt):
        result.report(path)
    assert [x.read_text() for x in tmp_path.iterdir()] == ["old"]
    assert not plt.get_fignums()


def test_the_page_is_alike_in_any_style_and_thread_and_leaves_pyplot_alone():
    result = answer()
    usual = result.report().as_html()
    with plt.style.context(["dark_background", {"font.size": 20}]), plt.ion():
        before = dict(plt.rcParams)
        with ThreadPoolExecutor(3) as threads:
            pages = list(threads.map(lambda _: result.report().as_html(), range(3)))
        assert dict(plt.rcParams) == before
    assert all(page == usual for page in pages)


def test_open_markers_show_on_transparent_axes():
    figure, ax = plt.subplots()
    ax.set_facecolor("none")
    answer(pairs=[("g0", "g1")]).plot(ax)
    (marker,) = (line for line in ax.lines if line.get_marker() == "o")
    pictures = []
    for visible in (True, False):
        marker.set_visible(visible)
        figure.canvas.draw()
        pictures.append(np.array(figure.canvas.buffer_rgba()))
    assert (pictures[0] != pictures[1]).any()
