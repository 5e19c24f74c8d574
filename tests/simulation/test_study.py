import numpy as np
import pytest
from numpy.testing import assert_allclose

import expcensor as ec
from tests.support import Model, covers, many_samples, raw_model, true_value

METHODS = ["bootstrap", "fiducial", "profile", "sidak"]
HARD_DESIGNS = [
    (ec.Design(30, 0, [1, 2, 3], 3, 3), [0.937, 0.960, 0.955]),
    (ec.Design(20, 0, [1, 1.1, 1.2, 1.3], 2, 2), [0.979, 0.998, 0.955]),
    (ec.Design(10, 0, [1, 2, 3], 1, 1), [0.932, 0.984, 0.959]),
    (ec.Design(5, 0, [1, 3, 9], 0, 1), [0.923, 0.977, 0.965]),
    (ec.Design([10, 100], 0, 1, 0.1, 0.1), [0.925, 0.956, 0.950]),
    (ec.Design([8, 200], 0, 1, 0, [2, 40]), [0.918, 0.950, 0.952]),
    (ec.Design([6, 60, 60, 60], 0, 1, 0, [2, 6, 6, 6]), [0.878, 0.957, 0.956]),
    (ec.Design([8] * 8, 0, 1, 0, 4), [1.000, 1.000, 0.966]),
]
SMALL = ec.Design([5, 9, 12], 0, [1, 2, 3], right=1)


@pytest.mark.parametrize(("design", "expected"), HARD_DESIGNS)
def test_hard_designs(design, expected):
    frame = ec.simulate(design, method=METHODS, n_draws=2000, rng=0).summary_frame()
    coverage, se = frame["coverage"].to_numpy(), frame["coverage_se"].to_numpy()
    # The reference values have a standard error of 0.002 themselves.
    assert (abs(coverage[:3] - expected) < 3 * np.hypot(se[:3], 0.002)).all()
    assert coverage[2] > 0.945 - 2 * se[2]
    assert coverage[3] > 0.95


@many_samples
@pytest.mark.parametrize(
    ("parameter", "family"),
    [
        ({"parameter": "mean"}, {}),
        ({"parameter": "quantile", "q": 0.1}, {"control": "g1"}),
    ],
)
@pytest.mark.level
def test_agrees_with_raw_samples_through_the_public_classes(parameter, family):
    plan = {
        "n": [6, 10, 30, 60],
        "location": np.array([0, 0.5, 0, 1]),
        "scale": np.array([3, 1, 1, 2]),
        "left": [0, 1, 3, 0],
        "right": 2,
    }
    labels = [f"g{i}" for i in range(4)]
    values = dict(
        zip(
            labels,
            true_value(plan["location"], plan["scale"], **parameter),
            strict=True,
        )
    )
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(400):
        comparison = ec.PairwiseComparison(
            raw_model(rng, **plan), **parameter, **family
        )
        for method in METHODS:
            limits = comparison.fit(method, alpha=0.2, n_draws=999, rng=rng).conf_int()
            truth = np.array(
                [values[one] - values[other] for one, other in limits.index]
            )
            lower, upper = limits.to_numpy().T
            found = np.where(truth > 0, lower > 0, upper < 0)[truth != 0]
            lengths = upper - lower
            outcomes.append(
                [
                    covers(limits, truth).all(),
                    lengths.mean(),
                    found.mean(),
                    lengths.prod(),
                ]
            )
    outcomes = np.reshape(outcomes, (400, 4, 4))
    study = ec.simulate(
        ec.Design(**plan, labels=labels),
        **parameter,
        **family,
        method=METHODS,
        alpha=0.2,
        n_draws=999,
        n_sim=4000,
        rng=0,
    )
    ours = study.summary_frame()[["coverage", "length", "power", "volume"]].to_numpy()
    assert (abs(ours - outcomes.mean(axis=0)) < 4 * outcomes.std(axis=0) / 20).all()


def test_a_row_for_each_design_and_procedure():
    options = {"n_sim": 250, "n_draws": 99, "rng": 0}
    study = ec.simulate(
        [SMALL, SMALL],
        method=METHODS,
        estimator=["unbiased", "mle"],
        variance=["sum", "max"],
        **options,
    )
    frame = study.summary_frame()
    assert frame.index.tolist() == [0] * 10 + [1] * 10
    alone = ec.simulate(
        SMALL, method="fiducial", variance="max", **options
    ).summary_frame()
    assert alone["length"].item() == frame["length"].iloc[5]
    assert f"{frame['coverage'].iloc[0]:.4f}" in str(study.summary())
    drawn = [line.get_xdata() for line in study.plot().axes[0].lines[-10:]]
    assert_allclose(np.transpose(drawn).ravel(), frame["coverage"])


def test_power_needs_a_true_difference():
    design = ec.Design(9, [0.1, 0], [0.2, 0.3])
    assert (
        ec.simulate(design, method="sidak", n_sim=9)
        .summary_frame()["power"]
        .isna()
        .all()
    )


def test_one_sided_studies():
    options = {"method": "profile", "n_sim": 4000, "rng": 0}
    less, both = (
        ec.simulate(SMALL, alternative=a, **options).summary_frame().iloc[0]
        for a in ("less", "two-sided")
    )
    assert less["coverage"] > 0.94
    assert less["power"] > both["power"]
    assert less["length"] == np.inf


def test_volume_does_not_overflow():
    small, large = (
        ec.simulate(ec.Design([9] * 12, 0, scale), method="sidak", n_sim=20, rng=0)
        for scale in (1, 1e9)
    )
    expected = small.summary_frame()["log_volume"] + 66 * np.log(1e9)
    assert_allclose(large.summary_frame()["log_volume"], expected)
    assert f"e+{int(expected.item() / np.log(10))}" in str(large.summary())


def test_seed_is_recorded():
    study = ec.simulate(SMALL, n_sim=20, n_draws=99)
    assert (
        ec.simulate(SMALL, n_sim=20, n_draws=99, rng=study.seed)
        .summary_frame()
        .equals(study.summary_frame())
    )


def test_a_study_of_an_approximate_fit_says_so():
    model = Model(
        [1, 2, 3, 1, 4, 5], list("aaabbb"), status=[1, 1, 0] * 2, approximate=True
    )
    assert "approximate" in str(
        ec.simulate(model.fit().design, method="sidak", n_sim=9)
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"designs": [1]}, "designs must be a Design"),
        ({"designs": ec.Design(9, 0, 1)}, "at least two groups"),
        ({"method": ["profile", "x"]}, "method must be one of"),
        ({"method": []}, "method is empty"),
        ({"n_sim": 0}, "n_sim must be"),
        ({"n_draws": 5}, "too few"),
        ({"n_draws": 10**7}, "past a study's limit"),
        ({"workers": 0}, "workers must be"),
        ({"control": 7}, "The groups are 0, 1, 2"),
    ],
)
def test_bad_settings_are_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ec.simulate(**{"designs": SMALL} | options)
