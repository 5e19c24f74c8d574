"""Studies and plans of the lognormal, inspections and detection limits."""

import pytest
from numpy.testing import assert_allclose
from scipy import stats

import expcensor as ec
from expcensor.simulation import analysis
from tests.support import Lognormal, Weibull

LOGNORMAL = {"shape": 0.8, "distribution": "lognormal"}
ONE_RATIO = {"compare": "ratio", "rng": 0}


def test_a_plan_gives_its_expected_failures_and_no_count_that_the_clock_decides():
    lives = {"old": 1000, "new": 2000}
    plan = ec.sample_size(
        scale=lives, shape=2, stop=1000, power=0.8, n_sim=200, **ONE_RATIO
    )
    expected = plan.n * stats.weibull_min(2, scale=[1000, 2000]).cdf(1000)
    assert_allclose(plan.expected_failures, expected)
    assert all(x in str(plan) for x in ("expected_failures", "(se 0.0"))
    assert "right" not in str(plan)


def test_a_plans_progress_ends_complete(capsys):
    ec.sample_size(
        scale=[1, 3], shape=2, power=0.8, n_sim=200, progress=True, **ONE_RATIO
    )
    assert "100%" in capsys.readouterr().err.split("\r")[-1]


def test_samples_follow_the_design_and_lead_back_to_it():
    inspected = ec.Design(4000, scale=[2, 3], shape=1.5, inspections=[1, 2, 4])
    table = inspected.sample(rng=0)
    fit = Weibull.from_intervals(table, "lower", "upper", "group").fit()
    assert fit.design.inspections == (1, 2, 4)
    assert_allclose([*fit.design.scale, fit.design.shape[0]], [2, 3, 1.5], rtol=0.04)
    table = ec.Design(4000, scale=[2, 3], detection_limit=1.5, **LOGNORMAL).sample(
        rng=0
    )
    model = Lognormal.from_frame(
        table, "time", "group", status="status", approximate=True
    )
    below = stats.lognorm(0.8, scale=[2, 3]).cdf(1.5)
    assert_allclose(model.sizes["n_left"] / 4000, below, atol=0.02)
    assert model.fit().design.detection_limit == (1.5, 1.5)


@pytest.mark.parametrize(
    "censoring", [{"detection_limit": 1}, {"inspections": [0.7, 1.5, 3]}, {"right": 4}]
)
def test_one_ratio_keeps_its_level(censoring):
    design = ec.Design([10, 16], scale=[1, 1.5], **LOGNORMAL, **censoring)
    study = ec.simulate(design, n_sim=1000, alpha=0.1, **ONE_RATIO).summary_frame()
    assert abs(study["coverage"].item() - 0.9) < 0.03


def test_fewer_inspections_cost_length():
    designs = [
        ec.Design(30, scale=[2, 3], shape=1.5, inspections=times)
        for times in ([0.5, 1, 2, 3, 4, 6], [1, 6])
    ]
    often, seldom = ec.simulate(designs, n_sim=200, **ONE_RATIO).summary_frame()[
        "length"
    ]
    assert seldom > 1.15 * often


def test_skipping_draws_changes_no_more_than_a_few_decisions(monkeypatch):
    design = ec.Design([6, 9, 12, 20], scale=[1, 1.3, 1.6, 2], shape=2, right=2)

    def study():
        found = ec.simulate(design, n_sim=300, n_draws=2000, alpha=0.2, **ONE_RATIO)
        return found.summary_frame()[["coverage", "power", "length"]]

    quick = study()
    monkeypatch.setattr(analysis, "_STEADY", 0)
    assert_allclose(quick, study(), atol=0.025)


def test_one_seed_gives_one_result_for_any_workers():
    design = ec.Design([6, 9, 12], scale=2, shape=1.5, stop=3)
    one, two = (
        ec.simulate(design, n_sim=210, n_draws=99, workers=x, **ONE_RATIO)
        for x in (1, 2)
    )
    assert one.summary_frame().equals(two.summary_frame())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"distribution": "lognormal"}, "needs the true shape"),
        ({"distribution": "gamma", "shape": 1}, "distribution must be"),
        ({"inspections": [2, 1, 2]}, "inspections"),
        ({"inspections": [1, 2], "right": 2}, "inspections"),
        ({"detection_limit": 1, "left": 2}, "detection_limit"),
    ],
)
def test_bad_designs(options, message):
    with pytest.raises(ValueError, match=message):
        ec.Design(9, scale=1, **options)
