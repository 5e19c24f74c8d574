from typing import get_args

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import expcensor as ec
from expcensor._types import PlotKind
from tests.support import Lognormal, Model, Weibull

HOURS = [112, 118, 125, 131, 140, 152, 171, 195]


def texts(figure):
    return " ".join(" ".join(x.get_text() for x in figure.findobj(plt.Text)).split())


@pytest.mark.parametrize("kind", [Model, Weibull, Lognormal])
def test_the_coordinates_are_times_and_the_fits_own_probabilities(kind):
    fit = kind(HOURS, n_right=3).fit()
    (ax,) = fit.plot(alpha=0.1).axes
    points, line = ax.lines
    assert_allclose(points.get_xdata(), HOURS)
    assert_allclose(points.get_ydata(), (np.arange(8) + 0.5) / 11, atol=0.05)
    times, shares = line.get_data()
    assert_allclose(shares, 1 - fit.sf(times).iloc[0], atol=1e-12)
    time, edge = ax.collections[0].get_paths()[0].vertices[20]
    assert edge == pytest.approx(1 - fit.sf(time, 0.1)["upper"].item())
    # The paper makes the line straight.
    across, up = ax.transData.transform(line.get_xydata()[1:]).T
    assert np.corrcoef(across, up)[0, 1] > 1 - 1e-9
    assert f"scale {fit.params['scale'].item():.4g}" in texts(ax.figure)
    assert not fit.plot(alpha=None).axes[0].collections


def test_inspections_stand_at_the_shares_found_failed():
    readouts = {"hours": [100, 200, 300], "failed": [2, 5, 6]}
    fit = Weibull.from_inspections(readouts, "hours", "failed", n=20).fit()
    points = fit.plot().axes[0].lines[0].get_xydata()
    assert_allclose(points, [[100, 0.1], [200, 0.35], [300, 0.65]], rtol=1e-6)
    with pytest.raises(ValueError, match="needs exact values.*probability"):
        fit.plot("box")


@pytest.mark.parametrize("overlay", [False, True])
@pytest.mark.parametrize("kind", get_args(PlotKind))
def test_every_plot_says_when_its_model_is_rejected_and_only_then(kind, overlay):
    for model, says in ((Model(HOURS, location=0), True), (Model(HOURS), False)):
        assert ("is rejected" in texts(model.fit().plot(kind, overlay=overlay))) == says


CELLS = [(heat, volts) for heat in (170, 180) for volts in (200, 250, 300)]
TABLE = ec.Design(9, 0, range(1, 7), labels=CELLS, shape=2).sample(rng=0)
TABLE[["heat", "volts"]] = TABLE["group"].tolist()
CROSSED = Weibull.from_formula("time ~ heat + volts", TABLE).fit()


def test_two_factors_overlay_as_an_interaction_plot():
    (ax,) = CROSSED.plot("estimates", overlay=True).axes
    joined = [x.get_ydata() for x in ax.lines if x.get_linestyle() != "None"]
    assert_allclose(np.ravel(joined), CROSSED.params["mean"])
    assert [x.get_text() for x in ax.get_xticklabels()] == ["200", "250", "300"]


def test_a_legend_reads_along_its_rows():
    figure = CROSSED.plot(overlay=True)
    figure.canvas.draw()
    keys = figure.axes[0].get_legend().get_texts()
    boxes = {x.get_text(): x.get_window_extent() for x in keys}
    read = sorted(boxes, key=lambda x: (-round(boxes[x].y0), boxes[x].x0))
    assert read == [f"{heat}, {volts}" for heat, volts in CELLS]


def test_the_box_plots_caption_is_within_the_figure():
    figure = Weibull(HOURS, n_right=3).fit().plot("box")
    figure.canvas.draw()
    caption = figure.axes[0].xaxis.label.get_window_extent()
    assert 0 <= caption.x0 < caption.x1 <= figure.bbox.x1
