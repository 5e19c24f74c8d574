from itertools import pairwise

import matplotlib.pyplot as plt
import pytest
from matplotlib.colors import to_rgb
from numpy.testing import assert_allclose

import expcensor as ec
from tests.support import AWKWARD, raw_model


def compare(model, **options):
    return ec.PairwiseComparison(model).fit(n_draws=999, rng=0, **options)


def test_draws_each_interval_and_marks_rejections_by_shape(remission):
    result = compare(remission)
    ax = result.plot().axes[0]
    rows = {
        round(segment[0, 1]): (*segment[:, 0], lines.get_linewidth()[0])
        for lines in ax.collections
        for segment in lines.get_segments()
    }
    assert_allclose([rows[i][:2] for i in range(6)], result.conf_int())
    assert [rows[i][2] > 2 for i in range(6)] == result.reject.tolist()
    assert ax.get_yticklabels()[0].get_text() == "Test 1 - Test 2"
    assert any(list(line.get_xdata()) == [0, 0] for line in ax.lines)


@pytest.mark.parametrize(("alternative", "arrow"), [("greater", ">"), ("less", "<")])
def test_one_sided_bounds_end_in_arrows(jute, alternative, arrow):
    ax = compare(jute, alternative=alternative).plot().axes[0]
    assert {line.get_marker() for line in ax.lines} & {"<", ">"} == {arrow}


def test_45_awkward_labels_neither_overlap_nor_leave_the_figure():
    figure = compare(raw_model(0, n=[9] * 10, labels=AWKWARD)).plot()
    figure.canvas.draw()
    boxes = [label.get_window_extent() for label in figure.axes[0].get_yticklabels()]
    assert len(boxes) == 45
    assert min(box.x0 for box in boxes) >= 0
    assert not any(one.overlaps(other) for one, other in pairwise(boxes))


def test_leaves_the_callers_figure_and_style_alone(jute):
    figure, (ax, other) = plt.subplots(2, figsize=(3, 4))
    style = dict(plt.rcParams)
    assert compare(jute).plot(ax=ax) is figure
    assert figure.get_size_inches().tolist() == [3, 4]
    assert figure.get_layout_engine() is None
    assert not other.has_data()
    assert dict(plt.rcParams) == style
    assert plt.get_fignums() == [figure.number]


def test_long_labels_break_between_the_sides():
    names = ["Supplier A - second shift, hot line", "The other supplier of bearings"]
    (label,) = (
        compare(raw_model(0, n=[9, 9], labels=names)).plot().axes[0].get_yticklabels()
    )
    assert label.get_text() == f"({names[0]})\n- {names[1]}"


def test_colours_come_from_the_style(jute):
    with plt.style.context("dark_background"):
        forest = compare(jute).plot().axes[0]
        steps = jute.fit().plot("survival").axes[0].lines[1]
        study = ec.simulate(jute.fit().design, method="sidak", n_sim=9).plot().axes[0]
    (points,) = (line for line in forest.lines if line.get_marker() == "o")
    assert to_rgb(points.get_markerfacecolor()) == (0, 0, 0)
    assert to_rgb(steps.get_color()) == (1, 1, 1)
    assert study.patches[0].get_facecolor()[3] < 0.3
