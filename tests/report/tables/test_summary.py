import csv
import html
import io
import re
import shutil
import subprocess
import textwrap
import unicodedata

import numpy as np
import pandas as pd
import pytest
from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

import expcensor as ec
from expcensor.inference.methods import METHODS
from expcensor.inference.simultaneous.intervals import Intervals
from expcensor.report.tables.latex_text import latex_text
from tests.support import AWKWARD, raw_model


def summary_for(labels):
    model = raw_model(0, n=[9] * len(labels), labels=labels)
    return (
        ec.PairwiseComparison(model, control=labels[-1])
        .fit(n_draws=99, rng=0)
        .summary()
    )


def test_is_a_statsmodels_summary_with_the_frames_columns(jute):
    result = ec.PairwiseComparison(jute).fit(rng=0, n_draws=99)
    summary = result.summary()
    assert isinstance(summary, Summary)
    assert [cell.data for cell in summary.tables[1][0]][1:] == list(
        result.summary_frame()
    )
    assert repr(result) == str(summary)
    assert result._repr_html_() == summary.as_html()


@pytest.mark.parametrize(("location", "scale"), [(0, 1e-6), (0, 1e9), ([1e9, 0], 1)])
def test_printed_limits_keep_their_significant_digits(location, scale):
    model = raw_model(0, n=[20, 20], location=location, scale=scale)
    result = ec.PairwiseComparison(model).fit(n_draws=999, rng=0)
    row = re.search(r"g0 - g1(.*)", str(result.summary()))[1].split()
    limits = result.conf_int().iloc[0].to_numpy()
    assert abs(np.array(row[2:4], float) - limits).max() < 1e-2 * np.ptp(limits)


def test_a_long_interval_needs_no_more_digits():
    samples = {"a": [20, 9000], "b": [3, 700]}
    model = ec.DoublyCensoredWeibull.from_samples(samples, n_right=500)
    result = ec.PairwiseComparison(model, compare="ratio").fit()
    row = re.search(r"a / b(.*)", str(result))[1].split()
    estimate, upper = result.params.item(), result.conf_int()["upper"].item()
    assert upper > 1e7
    assert (row[0], row[3]) == (f"{estimate:#.5g}", f"{upper:#.5g}")


@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_limits_far_to_both_sides_need_no_more_digits(alternative):
    samples = {"a": [20, 700, 1900], "b": [30, 500, 1500]}
    model = ec.DoublyCensoredWeibull.from_samples(samples, n_right=7, shape="separate")
    result = ec.PairwiseComparison(model).fit(alternative=alternative, rng=0)
    row = re.search(r"a - b(.*)", str(result))[1].split()
    assert (result.conf_int().abs() > 1e10).all(axis=None)
    assert row[3] == f"{result.conf_int()['upper'].item():#.5g}"


def test_html_keeps_labels_as_text():
    page = summary_for(AWKWARD).as_html()
    cells = [html.unescape(cell) for cell in re.findall(r"<td[^>]*>([^<]*)</td>", page)]
    assert {f"{label} - _u" for label in AWKWARD[:-1]} <= set(cells)
    assert "<b>" not in page


def test_csv_keeps_labels_whole_and_inert_and_numbers_unrounded():
    labels = [*AWKWARD[:-1], "@x", "+a", "-a", 'say "hi"', "z"]
    result = ec.PairwiseComparison(
        raw_model(0, n=[9] * 14, labels=labels), control="z"
    ).fit(n_draws=99)
    rows = [
        row
        for row in csv.reader(io.StringIO(result.summary().as_csv()))
        if len(row) == 7
    ][1:]
    assert [row[0] for row in rows] == [
        f"'{label} - z" if label[0] in "=@+-" else f"{label} - z"
        for label in labels[:-1]
    ]
    assert [float(row[1]) for row in rows] == result.params.tolist()


def test_latex_escapes_labels():
    latex = summary_for(AWKWARD).as_latex()
    for escaped in (r"\textless{}b\textgreater{}", r"50\%", r"a\_b", r"\$5", "{[}x]"):
        assert escaped in latex


needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def compiled(body, folder):
    """Return pdfLaTeX's log."""
    (folder / "t.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}"
        rf"{body}\end{{document}}",
        encoding="utf-8",
    )
    command = ["pdflatex", "-interaction=nonstopmode", "t.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    assert run.returncode == 0, run.stdout.decode(errors="replace")
    return run.stdout.decode(errors="replace")


LATIN_AND_GREEK = [
    chr(code)
    for code in [*range(0xA0, 0x400), *range(0x1E00, 0x2000)]
    if unicodedata.name(chr(code), "").startswith(("LATIN", "GREEK"))
]


def test_latin_and_greek_become_plain_commands():
    assert all(latex_text(letter).isascii() for letter in LATIN_AND_GREEK)
    assert "U+" not in latex_text("Αθήνα Wałęsa Þór Việt Đường ᾠδή Ħamrun Șiria")
    assert latex_text("e\u0301") == latex_text("é") == r"\'{e}"


@needs_latex
def test_latex_compiles(tmp_path):
    labels = [*AWKWARD, "*", "#1 ~ `x`", '5 \u03bcm "é" °C', "\u2265 \u0394\u0391"]
    labels += [
        "CO\u2082",
        "a\nb",
        "c--d",
        "«x»",
        *textwrap.wrap("".join(LATIN_AND_GREEK), 9),
    ]
    compiled(
        summary_for([f"{x} {i}" for i, x in enumerate(labels)]).as_latex(), tmp_path
    )


@needs_latex
def test_latex_fits_the_page(tmp_path, remission):
    names = [f"Supplier number {i} with a long and wordy name" for i in range(12)]
    results = [
        ec.PairwiseComparison(remission).fit(m, n_draws=99, rng=0) for m in METHODS
    ]
    design = ec.Design(
        [9, 10, 11, 12, 13], np.arange(5) / 7, np.arange(1, 6) * 1234.5, 1, 2
    )
    summaries = [
        ec.PairwiseComparison(raw_model(0, n=[9] * 12)).fit("sidak").summary(),
        ec.PairwiseComparison(raw_model(0, n=[9] * 12, labels=names))
        .fit("sidak")
        .summary(),
        raw_model(0, n=range(9, 90), scale=1e-5)
        .fit()
        .summary(title="A long title " * 9),
        ec.SideBySide(results).summary(),
        ec.simulate([design] * 12, method=METHODS, n_sim=9, n_draws=99).summary(),
    ]
    log = compiled("\n\n".join(summary.as_latex() for summary in summaries), tmp_path)
    assert "Overfull" not in log


def test_latex_pieces_hold_every_cell_once():
    table = (
        ec.PairwiseComparison(raw_model(0, n=[9] * 12)).fit("sidak").summary().tables[1]
    )
    latex = table.as_latex_tabular()
    assert latex.count(r"\begin{tabular}") == latex.count("estimate") == 3
    assert all(latex.count(f"\n{row[0]} &") == 1 for row in table[1:])


def test_html_is_padded_plain_ascii_and_names_no_colour():
    page = summary_for(["Αθήνα", "b"]).as_html()
    assert page.isascii()
    assert all("padding" in tag for tag in re.findall(r"<t[dh][^>]*>", page))
    assert not re.search(r"#[0-9a-f]{3}\b(?!;)|rgb|black|white\b(?!-)|background", page)


def test_every_format_follows_edits_to_a_table(jute):
    summary = ec.PairwiseComparison(jute).fit("sidak").summary()
    table = summary.tables[1]
    str(summary)
    table.pop()
    table[1][1].data = "a far longer <cell>"
    summary.tables.append(SimpleTable([["stock"]], ["head"]))
    for text in (str(summary), summary.as_html(), summary.as_latex(), summary.as_csv()):
        assert "10 mm - 20 mm" not in text
        assert "a far longer" in text
        assert "stock" in text
    assert "<cell>" not in table.as_html()
    assert len(set(map(len, table.as_text().split("\n")))) == 1
    rows = list(csv.reader(io.StringIO(table.as_csv(colsep=";")), delimiter=";"))
    assert [len(row) for row in rows] == [7, 7, 7]
    assert len(rows[2][1]) > 12


def test_only_facts_that_apply_are_printed(remission):
    comparison = ec.PairwiseComparison(remission)
    profile, bootstrap = (
        str(comparison.fit(m, n_draws=99)) for m in ("profile", "bootstrap")
    )
    for fact in ("Variance:", "Draws:", "Seed:"):
        assert fact in bootstrap
        assert fact not in profile
    assert "censored:" not in profile
    study = str(
        ec.simulate(
            ec.Design([9, 9], 0, 1), method="sidak", alternative="less", n_sim=9
        )
    )
    assert not re.search("Draws|variance|length|power", study)


def test_title_and_alpha(jute):
    comparison = ec.PairwiseComparison(jute, "location")
    result = comparison.fit(n_draws=999, rng=0)
    assert str(result.summary(0.5)) == str(
        comparison.fit(alpha=0.5, n_draws=999, rng=0)
    )
    study = ec.simulate(jute.fit().design, method="sidak", n_sim=9)
    for thing in (
        result,
        jute.fit(),
        jute.fit().test_equal(),
        ec.SideBySide([result]),
        study,
    ):
        assert str(thing.summary(title="Lot <7>")).split("\n")[0].strip() == "Lot <7>"


def test_long_displays_are_cut_and_work_out_only_their_rows(monkeypatch):
    fit = raw_model(0, n=[9] * 70).fit()
    result = ec.PairwiseComparison(fit, control="g0").fit("profile")
    sizes, invert_test = [], Intervals.invert_test

    def spy(self, first, *rest):
        sizes.append(len(first))
        return invert_test(self, first, *rest)

    monkeypatch.setattr(Intervals, "invert_test", spy)
    for thing, total in ((result, 69), (fit, 70), (ec.SideBySide([result]), 69)):
        shown = repr(thing)
        assert f"10 of {total} rows" in shown
        assert "g30" not in shown + thing._repr_html_()
    assert sizes == [10, 10]
    for thing in (result, fit):
        whole = [line.split() for line in str(thing.summary()).split("\n")]
        rows = [
            line.split() for line in repr(thing).split("\n") if line.startswith("g")
        ]
        assert all(row in whole for row in rows)
        with pd.option_context("display.max_rows", None):
            assert repr(thing) == str(thing.summary())


def test_digits_round_every_summary_but_not_its_csv(jute):
    fit, result = jute.fit(), ec.PairwiseComparison(jute).fit("sidak")
    means = fit.summary_frame().loc["5 mm"].filter(like="mean")
    row = " +".join(["5 mm", *(f"{float(f'{x:.2g}'):g}" for x in means)])
    assert re.search(f"^{row}$", str(fit.summary(digits=2)), re.M)
    assert result.summary(0.1, digits=3).as_csv() == result.summary(0.1).as_csv()
    study = ec.simulate(fit.design, method="sidak", n_sim=9, rng=0)
    for thing in (result, fit.test_equal(), ec.SideBySide([result]), study):
        assert len(str(thing.summary(digits=2)).replace(" ", "")) < len(
            str(thing).replace(" ", "")
        )
    with pytest.raises(ValueError, match="digits must be a whole number from 1"):
        fit.summary(digits=0)


def test_a_fits_one_sided_bounds_and_how_they_are_typeset(jute):
    summary = jute.fit().summary(alternative="greater")
    bound = jute.fit().conf_int(alternative="greater")["lower"].iloc[0]
    assert re.search(rf"Lower bounds: +95% exact.*{bound:.2f} +inf", str(summary), re.S)
    assert "location_se" in str(summary)
    for page, infinity in (
        (summary.as_html(), "&#8734;"),
        (summary.as_latex(), r"\infty"),
    ):
        assert page.count(infinity) == 9
        assert not re.search(r"\binf\b|_se|_obs|pvalue", page)
    assert summary.as_html().count('style="width:100%') == len(summary.tables)
    assert "inf - a_b" in summary_for(["inf", "a_b"]).as_html()


def test_a_pvalue_at_the_floor_of_the_draws_prints_as_a_bound():
    model = raw_model(0, n=[30, 30, 30], location=[0, 100, 0])
    summary = ec.PairwiseComparison(model).fit(n_draws=999, rng=0).summary()
    assert str(summary).count("<0.001") == 2
    assert "<" not in summary.as_csv()


def test_counts_name_their_groups():
    assert "8 (g0), 16 (g1)" in str(raw_model(0, [20, 20], right=[8, 16]).fit())
    assert "0 to 4 a group" in str(raw_model(0, [20] * 5, right=range(5)).fit())


def test_a_caption_and_a_label(jute):
    summary = jute.fit().summary(title="Lives")
    latex = summary.as_latex(caption="50% more", label="tab:a_b")
    assert r"\caption{50\% more}\label{tab:a_b}" in latex
    assert summary.as_latex(label="tab:x").count("Lives") == 1
    assert "caption" not in summary.as_latex()
    assert summary.tables[0].title == "Lives"
    with pytest.raises(ValueError, match="label must be a key"):
        summary.as_latex(label="a}b")


@needs_latex
def test_captioned_tables_compile_short_or_long(tmp_path):
    results = [
        ec.PairwiseComparison(raw_model(0, n=[9] * k)).fit("sidak", alternative="less")
        for k in (3, 14)
    ]
    pages = [
        x.summary().as_latex(caption="Lives & more", label=f"tab:{i}")
        for i, x in enumerate(results)
    ]
    log = compiled("\n\n".join(pages), tmp_path)
    assert not re.search("Overfull|too large", log)
    assert re.findall(
        r"newlabel\{tab:.\}\{\{(.)", (tmp_path / "t.aux").read_text()
    ) in (["1", "2"], ["2", "1"])


@pytest.mark.parametrize("form", ["as_text", "as_html", "as_latex", "as_csv"])
def test_another_title_loses_nothing(jute, form):
    result = ec.PairwiseComparison(jute, "median", compare="ratio").fit(n_draws=99)
    expected = [
        (result, ["ratios of medians", "95", "simultaneous intervals"]),
        (jute.fit(), ["two-parameter exponential"]),
        (jute.fit().test_equal(), ["the same mean"]),
    ]
    for thing, parts in expected:
        text = getattr(thing.summary(title="B10"), form)()
        assert all(part in text for part in parts)


def test_typeset_tables_say_yes_no_and_powers_of_ten_but_leave_labels_alone():
    model = raw_model(
        0, n=[30] * 3, scale=[1e8, 1e8, 9e8], labels=["True", "1e+07", "c"]
    )
    summary = ec.PairwiseComparison(model, control="c").fit("sidak").summary()
    page, latex = html.unescape(summary.as_html()), summary.as_latex()
    assert ">yes<" in page
    assert "10⁸" in page
    assert re.search(r"\d\\ensuremath\{\{\}\\times 10\^\{8\}\}", latex)
    for text in (page, latex):
        assert text.count("True") == text.count("1e+07") == text.count("e+0") > 0
    assert "e+08" in summary.as_text()


def test_a_fits_summary_shows_a_quantile_or_a_survival(jute):
    fit = jute.fit()
    for options, name, expected in (
        ({"q": 0.1}, "0.1 quantile (B10 life)", fit.quantile(0.1, 0.1)),
        ({"t": 300}, "survival at 300", fit.sf(300, 0.1)),
    ):
        table = pd.read_csv(
            io.StringIO(fit.summary(0.1, **options).tables[-1].as_csv())
        )
        np.testing.assert_allclose(table[[name, "lower", "upper"]], expected)


def test_the_papers_procedures_take_its_layout_in_latex(jute):
    results = [
        ec.PairwiseComparison(jute.fit(estimator)).fit(variance=v, n_draws=99, rng=0)
        for v in ("sum", "max")
        for estimator in ("unbiased", "mle")
    ]
    summary = ec.SideBySide(results).summary()
    latex = summary.as_latex().replace(r"\ensuremath{-}", "-")
    assert re.findall(r"multicolumn\{3\}\{c\}\{(.*?)\}", latex)[-1] == "mle, max"
    rows = re.findall(r"^5 mm - 20 mm & (.*) \\\\", latex, re.M)
    found = np.array([row.split(" & ") for row in rows], float).reshape(4, 3)
    expected = [result.conf_int().iloc[1] for result in results]
    np.testing.assert_allclose(found, np.c_[expected, np.diff(expected)], rtol=1e-4)
    assert "multicolumn" not in summary.as_latex(layout="long")
    with pytest.raises(ValueError, match="Leave layout out"):
        results[0].summary().as_latex(layout="wide")
