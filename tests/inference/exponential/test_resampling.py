from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import expcensor as ec
from expcensor.inference.simultaneous.multiplicity import tail_count
from tests.support import covers, many_samples, raw_model

PAPER = pd.read_csv(Path(__file__).parents[2] / "data/paper_intervals.csv")
PROCEDURES = PAPER.groupby(["dataset", "method", "estimator", "variance"])


@pytest.mark.parametrize("key", PROCEDURES.groups, ids="-".join)
def test_reproduces_the_papers_intervals(key, request):
    dataset, method, estimator, variance = key
    fit = request.getfixturevalue(dataset).fit(estimator)
    result = ec.PairwiseComparison(fit).fit(method, variance=variance, rng=0)
    paper = (
        PROCEDURES.get_group(key).query("misprint == 0").set_index(["group1", "group2"])
    )
    ours = result.conf_int().loc[paper.index]
    assert_allclose(
        ours.mean(axis=1), (paper.lower + paper.upper) / 2, atol=2e-4, rtol=0
    )
    assert_allclose(ours.upper - ours.lower, paper.upper - paper.lower, rtol=0.03)


@pytest.mark.parametrize(
    ("dataset", "expected"),
    [("jute", [2.29, 2.76, 2.70, 3.49]), ("remission", [2.78, 3.44, 3.16, 3.70])],
)
def test_critical_values(dataset, expected, request):
    comparison = ec.PairwiseComparison(request.getfixturevalue(dataset))
    ours = [
        comparison.fit(method, variance=variance, rng=1).critical_value()
        for method in ("bootstrap", "fiducial")
        for variance in ("sum", "max")
    ]
    assert_allclose(ours, expected, rtol=0.012)


@pytest.mark.parametrize("method", ["bootstrap", "fiducial"])
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_agrees_with_a_plain_implementation(unequal, method, alternative):
    rng, fit = np.random.default_rng(2), unequal.fit()
    errors, variances = [], []
    for label, (n, n_left, n_obs, _) in unequal.sizes.iterrows():
        m, j = n_obs - 1, np.arange(n - n_left, n + 1)
        v = m * fit.params.loc[label, "scale"]
        b = (1 - (1 / j).sum()) / m
        w = ((1 / j**2).sum() + m * b**2) / (m * (m + 1))
        z = -np.log(rng.beta(n - n_left, n_left + 1, 200_000))
        g = rng.gamma(m, size=200_000)
        u = z + b * g - 1
        errors.append(v / m * u if method == "bootstrap" else v * u / g)
        variances.append(w * (v / m * g if method == "bootstrap" else v) ** 2)
    t = np.array(
        [
            (errors[i] - errors[2]) / np.sqrt(variances[i] + variances[2])
            for i in (0, 1, 3, 4)
        ]
    )
    t = {"two-sided": abs(t), "greater": t, "less": -t}[alternative]
    result = ec.PairwiseComparison(fit, control="g2").fit(
        method, alternative=alternative, rng=3
    )
    assert_allclose(
        result.critical_value(), np.quantile(t.max(axis=0), 0.95), rtol=0.02
    )


@many_samples
def test_bootstrap_resamples_with_v_over_m():
    """With the paper's v in place of v / m, this design covers 0.88."""
    rng, hits = np.random.default_rng(0), 0
    for _ in range(800):
        model = raw_model(rng, n=[10, 100], scale=[3, 1], left=[1, 10], right=[1, 10])
        result = ec.PairwiseComparison(model).fit(n_draws=999, rng=rng)
        hits += covers(result.conf_int(), 2).all()
    assert hits / 800 == pytest.approx(0.947, abs=0.025)


@pytest.mark.parametrize(
    ("alpha", "n_draws", "count"),
    [
        (0.05, 19, 1),
        (0.05, 100_000, 5000),
        (0.29, 99, 29),
        (0.07, 99, 7),
        (0.01, 198, 1),
    ],
)
def test_tail_count_is_not_misled_by_rounding(alpha, n_draws, count):
    assert tail_count(alpha, n_draws) == count


def test_the_manual_sets_the_papers_limits_beside_ours(jute, remission):
    page = (Path(__file__).parents[3] / "docs/paper.md").read_text(encoding="utf-8")
    for name, model, digits in (("jute", jute, 0), ("remission", remission, 3)):
        tables = []
        for method in ("bootstrap", "fiducial"):
            theirs = PROCEDURES.get_group((name, method, "unbiased", "sum"))
            ours = ec.PairwiseComparison(model).fit(method, rng=0).conf_int()
            tables += [theirs.set_index(["group1", "group2"])[list(ours)], ours]
        for pair in ours.index:
            cells = (", ".join(f"{x:.{digits}f}" for x in t.loc[pair]) for t in tables)
            assert f"| {' - '.join(pair)} | {' | '.join(cells)} |" in page
