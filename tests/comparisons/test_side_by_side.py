import io
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import expcensor as ec
from tests.support import Model, Weibull

METHODS = ["bootstrap", "fiducial", "profile", "sidak"]


def test_four_methods_in_one_table_and_one_plot(jute):
    results = [ec.PairwiseComparison(jute).fit(m, n_draws=999, rng=5) for m in METHODS]
    together = ec.SideBySide(results)
    for result in results:
        assert_frame_equal(
            together.summary_frame()[result.method], result.summary_frame()
        )
    assert all(limit in str(together.summary()) for limit in ("-242.58", "-320.49"))
    ax = together.plot().axes[0]
    assert [text.get_text() for text in ax.get_legend().get_texts()][:4] == METHODS
    assert sum(len(lines.get_segments()) for lines in ax.collections) == 12


def test_results_of_one_method_are_told_apart(jute):
    results = [ec.PairwiseComparison(jute).fit("sidak", alpha=a) for a in (0.05, 0.1)]
    together = ec.SideBySide(results)
    assert list(together.summary_frame().columns.unique(0)) == ["sidak 1", "sidak 2"]
    assert all(level in str(together.summary()) for level in ("95%", "90%"))
    legend = together.plot().axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()][:2] == ["95%", "90%"]
    assert "wide" in str(ec.SideBySide({"wide": results[0]}).summary())


def test_refuses_other_pairs_and_other_things(jute, remission):
    results = [ec.PairwiseComparison(model).fit("sidak") for model in (jute, remission)]
    with pytest.raises(ValueError, match="other pairs"):
        ec.SideBySide(results)
    with pytest.raises(TypeError, match="list or mapping"):
        ec.SideBySide(results[0])


def test_each_conclusion_names_its_result_and_reject_is_shown(remission):
    comparison = ec.PairwiseComparison(remission, pairs=[("Test 2", "Control 2")])
    hypothesis = {"alternative": "greater", "value": -0.5, "rng": 0}
    results = [
        comparison.fit(method, **hypothesis) for method in ("calibrated", "sidak")
    ]
    text = " ".join(str(ec.SideBySide(results)).split())
    assert "calibrated: The data show" in text
    assert "sidak: The data do not show" in text
    assert "reject" in text


def test_refuses_other_factors_whose_levels_match():
    data = ec.Design(5, 0, [1] * 4).sample(rng=0)[["group", "time"]]
    data = data.assign(oven=data.group // 2, rack=data.group % 2)
    model = ec.DoublyCensoredExponential.from_formula("time ~ oven + rack", data)
    for role in ("factor", "by"):
        results = [
            ec.PairwiseComparison(model, **{role: x}).fit("sidak")
            for x in ("oven", "rack")
        ]
        with pytest.raises(ValueError, match="levels of 'oven'.* levels of 'rack'"):
            ec.SideBySide(results)


def test_the_papers_eight_are_named_by_what_differs_and_fit_a_page(remission):
    procedures = list(product(METHODS[:2], ["unbiased", "mle"], ["sum", "max"]))
    results = [
        ec.PairwiseComparison(remission.fit(estimator)).fit(
            method, variance=variance, n_draws=999, rng=0
        )
        for method, estimator, variance in procedures
    ]
    summary = ec.SideBySide(results).summary()
    assert max(map(len, str(summary).split("\n"))) <= 80
    assert "Critical" not in str(summary)
    overview, first_pair = (
        pd.read_csv(io.StringIO(table.as_csv()), index_col=0)
        for table in summary.tables[1:3]
    )
    assert overview.index.tolist() == list(map(", ".join, procedures))
    lengths = np.array([np.diff(result.conf_int()).ravel() for result in results])
    assert_allclose(
        overview, np.transpose([lengths.mean(axis=1), lengths.prod(axis=1)])
    )
    assert first_pair.index.name == "Test 1 - Test 2"
    assert_allclose(first_pair["length"], lengths[:, 0])
    assert_allclose(
        first_pair["estimate"], [result.params.iloc[0] for result in results]
    )


def test_models_and_one_sided_ratios_side_by_side():
    data = ec.datasets.load_jute()
    models = [
        model(data.strength, data.gauge).censor(3, 3) for model in (Model, Weibull)
    ]
    results = [
        ec.PairwiseComparison(model, compare="ratio").fit(
            alternative="less", n_draws=99
        )
        for model in models
    ]
    text = str(ec.SideBySide(results))
    assert text.count("\nWeibull ") == text.count("\ntwo-parameter exponential ") == 4
    assert "volume" not in text
