from typing import get_args

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

from expcensor._types import PlotKind
from tests.support import AWKWARD, Model, raw_model

HOURS = [112, 118, 118, 131, 140, 152, 171, 195]
FIT = Model(HOURS, n_left=2, n_right=2).fit()


def test_probability_plot_places_censored_ranks():
    points = FIT.plot("probability").axes[0].lines[0]
    hazards = np.cumsum(1 / np.arange(12, 0, -1))[2:10]
    assert_allclose(points.get_xdata(), HOURS)
    assert_allclose(points.get_ydata(), 1 - np.exp(-hazards), rtol=1e-4)


def test_survival_plot_has_the_empirical_steps_and_the_exact_band():
    ax = FIT.plot("survival").axes[0]
    assert_allclose(ax.lines[1].get_ydata() * 12, [10, 9, 7, 6, 5, 4, 3, 2, 2])
    t, edge = ax.collections[0].get_paths()[0].vertices[40]
    assert edge == pytest.approx(FIT.sf(t, 0.05)["lower"].item())


def test_histogram_holds_the_observed_share_of_units():
    bars = FIT.plot("histogram").axes[0].patches
    assert sum(bar.get_width() * bar.get_height() for bar in bars) == pytest.approx(
        8 / 12
    )


def test_box_spans_the_quartiles():
    (box,) = FIT.plot("box").axes[0].patches
    assert_allclose(
        [box.get_x(), box.get_x() + box.get_width()], np.quantile(HOURS, [0.25, 0.75])
    )


def test_estimates_plot_shows_the_exact_interval():
    ax = FIT.plot("estimates", parameter="scale").axes[0]
    assert_allclose(
        ax.collections[0].get_segments()[0][:, 0],
        FIT.conf_int(parameter="scale").iloc[0],
    )


@pytest.mark.parametrize("kind", get_args(PlotKind))
def test_awkward_labels_render_on_own_and_given_axes(kind):
    labels = AWKWARD[-3:]
    fit = raw_model(0, n=[2, 9, 30], labels=labels).fit()
    given, ax = plt.subplots()
    assert fit.plot(kind, ax) is given
    for figure in (given, fit.plot(kind)):
        figure.canvas.draw()
        assert set(labels) <= {text.get_text() for text in figure.findobj(plt.Text)}


@pytest.mark.parametrize("kind", ["survival", "histogram"])
@pytest.mark.parametrize(("longer", "axes"), [(2, 1), (1000, 2)])
def test_panels_share_their_time_axis_unless_groups_span_decades(kind, longer, axes):
    figure = raw_model(0, n=[20, 20], scale=[1, longer]).fit().plot(kind)
    assert len({ax.get_xlim() for ax in figure.axes}) == axes
    assert all(ax.get_xlim()[1] >= ax.dataLim.x1 for ax in figure.axes)


@pytest.mark.parametrize("kind", ["probability", "survival", "histogram"])
def test_an_overlay_tells_many_groups_apart(kind):
    (ax,) = raw_model(0, n=[9] * 23).fit().plot(kind, overlay=True).axes
    keys = ax.get_legend().get_lines()
    assert len({(key.get_color(), key.get_linestyle()) for key in keys}) == 23


STOPPED = Model.from_samples(
    {"old": [90, 410, 730, 800], "new": [50, 120]},
    n_right={"old": 1, "new": 16},
    stop=1000,
    location=0,
).fit()


def test_survival_runs_from_zero_to_the_last_unit_and_marks_suspensions():
    ax = STOPPED.plot("survival").axes[1]
    _, steps, marks = ax.lines
    assert ax.get_xlim()[0] == 0
    assert_allclose(steps.get_xydata()[[0, -1]], [[0, 1], [1000, 16 / 18]])
    assert_allclose(marks.get_xydata(), [[1000, 16 / 18]])


def test_the_box_plot_shows_the_units_that_survived():
    ax = STOPPED.plot("box").axes[0]
    few, many = (
        x for x in ax.collections if hasattr(x, "get_sizes") and len(x.get_sizes())
    )
    assert many.get_offsets().tolist() == [[1000, 1]]
    assert many.get_sizes() > 3 * few.get_sizes()
    assert ax.child_axes[0].get_yticklabels()[1].get_text() == "2 failed, 16 survived"


def test_many_histograms_each_fill_their_panel():
    figure = (
        raw_model(0, n=[15] * 13, scale=np.geomspace(1, 12, 13)).fit().plot("histogram")
    )
    for ax in figure.axes:
        assert sum(bar.get_width() for bar in ax.patches) > 0.18 * np.ptp(ax.get_xlim())
        assert max(bar.get_height() for bar in ax.patches) > 0.1 * ax.get_ylim()[1]
