import csv
import html
import io
import re
import shutil
import subprocess

import numpy as np
import pytest
from statsmodels.iolib.summary import Summary

import expcensor as ec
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


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    labels = [
        *AWKWARD,
        "*",
        "#1 ~ `x`",
        '5 \u03bcm "é" °C',
        "\u2265 \u0394\u0391",
        "CO\u2082",
        "a\nb",
        "c--d",
    ]
    (tmp_path / "t.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}"
        rf"{summary_for(labels).as_latex()}\end{{document}}",
        encoding="utf-8",
    )
    command = ["pdflatex", "-interaction=nonstopmode", "t.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert run.returncode == 0, run.stdout.decode(errors="replace")
