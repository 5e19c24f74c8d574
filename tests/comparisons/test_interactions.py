"""Geometric averages and interactions, which both join groups into sides."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import expcensor as ec
from tests.support import Model, Weibull, covers, many_samples


def table(scales, sizes=12, rng=None):
    """Return typical lifetimes, or random ones, for each (site, part)."""
    rows = []
    for ((site, part), scale), n in zip(
        scales.items(), np.broadcast_to(sizes, len(scales)), strict=True
    ):
        lives = (
            stats.expon.ppf((np.arange(n) + 0.5) / n)
            if rng is None
            else rng.exponential(size=n)
        )
        rows.append(pd.DataFrame({"site": site, "part": part, "h": scale * lives}))
    return pd.concat(rows, ignore_index=True)


def fitted(data, model=Model, formula="h ~ site + part"):
    return model.from_formula(
        formula, data, **({"location": 0} if model is Model else {})
    ).fit()


SCALES = {
    ("hot", "new"): 4,
    ("hot", "old"): 1,
    ("wet", "new"): 4,
    ("wet", "old"): 1,
    ("mild", "new"): 80,
    ("mild", "old"): 100,
}
DATA = table(SCALES)
FIT = fitted(DATA)


def compare(fit=FIT, *parameter, **question):
    return ec.PairwiseComparison(fit, *parameter, factor="part", **question)


def test_a_geometric_average_lets_every_cell_count():
    plain, logged = (
        compare(compare="ratio", average=x).fit(rng=0) for x in (None, "geometric")
    )
    assert [plain.params.item(), logged.params.item()] == pytest.approx(
        [88 / 102, 12.8 ** (1 / 3)]
    )
    assert "an arithmetic average" in plain.notes[0]
    assert "('mild', 'new'), ('mild', 'old')" in plain.notes[1]
    assert 'average="geometric".' in plain.notes[1]
    (note,) = logged.notes
    assert "a geometric average" in note
    assert "Exact 95%" in str(logged)
    g = np.log(np.random.default_rng(1).gamma(12, size=(2, 3, 400_000))).mean(axis=1)
    expected = logged.params.item() * np.exp(np.quantile(g[0] - g[1], [0.025, 0.975]))
    assert_allclose(logged.conf_int().iloc[0], expected, rtol=0.01)
    own = FIT.params["mean"].groupby("part").agg(stats.gmean)["new"] * 12 / np.exp(g[0])
    assert_allclose(
        logged.ranking().iloc[0, 1:3].astype(float),
        np.quantile(own, [0.025, 0.975]),
        rtol=0.01,
    )


def test_like_cells_and_differences_get_no_note_of_a_long_lived_cell():
    even = fitted(table(dict(zip(SCALES, [4, 1, 3, 2, 6, 3], strict=True))))
    for result in (compare(even, compare="ratio").fit("sidak"), compare().fit("sidak")):
        assert "long-lived" not in str(result.notes)


def test_labels_say_that_an_average_is_geometric():
    pairs = [([("hot", "new"), ("wet", "new")], ("hot", "old"))]
    result = ec.PairwiseComparison(
        FIT, compare="ratio", pairs=pairs, average="geometric"
    ).fit(n_draws=99)
    assert result.params.index[0][0].startswith("geometric average(")


@pytest.mark.parametrize("model", [Model, Weibull])
@pytest.mark.parametrize("operation", ["difference", "ratio"])
def test_interactions_compare_each_pair_between_levels(model, operation):
    fit = fitted(DATA, model)
    result = compare(fit, compare=operation, by="site", interaction=True).fit(rng=0)
    within = (
        compare(fit, compare=operation, by="site").fit(n_draws=99).params.to_numpy()
    )
    join = np.divide if operation == "ratio" else np.subtract
    assert_allclose(
        result.params, join(within[[0, 0, 1]], within[[1, 2, 2]]), atol=1e-9
    )
    assert result.params.index.names == ["by1", "by2", "group1", "group2"]
    assert result.params.index[1] == ("hot", "mild", "new", "old")
    shown = operation == "ratio"
    assert result.reject.tolist() == [False, shown, shown]
    assert result.notes[0].startswith(
        "An interaction is shown" if shown else "No interaction"
    )
    assert f"{operation}s of {operation}s" in str(result)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    labels = [text.get_text() for text in result.plot().axes[0].get_yticklabels()]
    assert labels[0] == f"site = hot {'/' if shown else '-'} wet"


def test_an_interaction_of_differences_is_twice_that_of_averages():
    fit = fitted(DATA[DATA.site != "mild"].assign(h=lambda d: d.h * (1 + d.index % 3)))
    sides = [("hot", "new"), ("wet", "old")], [("hot", "old"), ("wet", "new")]
    for method in ("calibrated", "sidak"):
        half = ec.PairwiseComparison(fit, pairs=[sides]).fit(method, rng=0)
        whole = compare(fit, by="site", interaction=True).fit(method, rng=0)
        assert_allclose(whole.conf_int(), 2 * half.conf_int())
        assert_allclose(whole.bse, 2 * half.bse)


def test_interactions_take_controls_margins_survival_and_averages():
    two = fitted(DATA[DATA.site != "mild"])
    comparison = compare(
        two, compare="ratio", by="site", control="new", interaction=True
    )
    result = comparison.fit(alternative="equivalence", value=(0.2, 5), rng=0)
    assert result.notes[1].startswith(
        "The data show that the ratio of the mean (old / new) at site = hot is between "
        "0.2 and 5 times that at site = wet."
    )
    chances = compare(two, "survival", t=2, by="site", interaction=True).fit(
        alternative="less", rng=0
    )
    assert chances.summary_frame().iloc[0, [0, 2]].tolist() == [pytest.approx(0), -2]
    data = pd.concat(
        [DATA.assign(lot=1), DATA.assign(lot=2, h=DATA.h * (1 + 3 * (DATA.index < 12)))]
    )
    averaged = compare(
        fitted(data, formula="h ~ site + part + lot"),
        compare="ratio",
        by="site",
        interaction=True,
    )
    assert averaged.fit(n_draws=99).params.iloc[0] == pytest.approx(2)


@many_samples
@pytest.mark.parametrize(
    ("model", "operation"),
    [(Model, "ratio"), (Weibull, "ratio"), (Weibull, "difference")],
)
@pytest.mark.level
def test_level_of_interactions_in_raw_samples(model, operation):
    rng, hits = np.random.default_rng(0), []
    scales = dict(zip(SCALES, [4, 1, 3, 2, 6, 3], strict=True))
    truth = [4 / 1.5, 2, 0.75] if operation == "ratio" else [2, 0, -2]
    for _ in range(300):
        fit = fitted(table(scales, [4, 6, 9, 5, 14, 7], rng), model)
        comparison = compare(fit, compare=operation, by="site", interaction=True)
        hits.append(
            covers(
                comparison.fit(alpha=0.2, n_draws=299, rng=rng).conf_int(), truth
            ).all()
        )
    assert np.mean(hits) == pytest.approx(0.81, abs=0.07)


FREE = Model.from_formula("h ~ site + part", DATA).fit()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: compare(average="geometric"), "compare='ratio'"),
        (lambda: compare(average="harmonic"), "average must be one of"),
        (lambda: compare(FREE, compare="ratio", average="geometric"), "location=0"),
        (
            lambda: compare(FREE, compare="ratio", by="site", interaction=True),
            "'scale'",
        ),
        (
            lambda: compare(fitted(DATA, Weibull), average="arithmetic"),
            "only geometric",
        ),
        (
            lambda: compare(compare="ratio", average="geometric").fit("sidak"),
            "'calibrated'",
        ),
        (lambda: compare(interaction=True), "by="),
        (
            lambda: compare(
                fitted(DATA[DATA.site == "hot"]), by="site", interaction=True
            ),
            "two levels",
        ),
        (
            lambda: compare(by="site", interaction=True).fit("profile"),
            "For interactions",
        ),
        (
            lambda: compare(by="site", interaction=True).fit("sidak").ranking(),
            "without interaction",
        ),
    ],
)
def test_refusals_name_the_next_step(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_scales_have_geometric_averages_under_an_estimated_location():
    result = compare(FREE, "scale", compare="ratio", average="geometric").fit(
        n_draws=99
    )
    assert result.params.item() == pytest.approx(12.8 ** (1 / 3))


def test_two_one_sided_tests_claim_no_interaction():
    lives = np.outer([1, 1, 1, 3.2], stats.expon.ppf(np.arange(1, 11) / 11))
    cells = pd.DataFrame(
        {"a": np.repeat([0, 0, 1, 1], 10), "b": np.repeat([0, 1] * 2, 10)}
    )
    model = Model(lives.ravel(), cells, location=0)
    comparison = ec.PairwiseComparison(model, compare="ratio", by="a", interaction=True)
    assert 0.05 < comparison.fit(rng=0).pvalues.item() < 0.1
    result = comparison.fit(alternative="equivalence", value=(0.1, 10), rng=0)
    assert result.conf_int().iloc[0, 0] > 1
    assert "An interaction is shown" not in " ".join(result.notes)
