import numpy as np
import pytest
from scipy import stats

import expcensor as ec

QUICK = {"n_sim": 400, "n_draws": 199, "rng": 0, "compare": "ratio"}


def test_samples_are_weibull():
    data = ec.Design(3000, 0, [2, 5], shape=[0.5, 4]).sample(rng=0)
    for (_, times), law in zip(
        data.groupby("group").time, [(0.5, 0, 2), (4, 0, 5)], strict=True
    ):
        assert stats.kstest(times, "weibull_min", law).pvalue > 0.01


@pytest.mark.parametrize(
    ("options", "question"),
    [
        ({"shape": 3, "right": 3}, {}),
        ({"shape": 3, "right": 3}, {"pairs": [([0, 1], [2, 3])]}),
        ({"shape": 0.6, "stop": 2}, {"parameter": "median"}),
        ({"shape": [1, 2, 3, 2], "fitted_shape": "separate"}, {"parameter": "shape"}),
        ({"shape": [1, 2, 3, 2], "fitted_shape": "known"}, {}),
    ],
)
def test_studies_keep_their_level(options, question):
    design = ec.Design([6, 8, 12, 20], 0, [1, 2, 1, 3], **options)
    study = ec.simulate(design, alpha=0.2, **question, **QUICK)
    assert study.summary_frame()["coverage"].item() == pytest.approx(0.8, abs=0.065)
    assert "Weibull" in str(study)


def test_a_plan_with_a_known_shape_follows_the_f_law():
    plan = ec.sample_size(
        0, [1, 1.4], shape=3, fitted_shape="known", power=0.8, **QUICK
    )
    law = stats.f(2 * plan.n, 2 * plan.n)
    assert law.sf(law.isf(0.025) / 1.4**3) == pytest.approx(0.81, abs=0.06)
    estimated = ec.sample_size(
        0, [1, 1.4], shape=3, power=0.8, **QUICK | {"n_sim": 200}
    )
    assert plan.n - 3 <= estimated.n <= plan.n + 5
    assert np.equal(estimated.design.shape, 3).all()
