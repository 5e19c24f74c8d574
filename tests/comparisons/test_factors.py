import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import expcensor as ec
from tests.support import Model, assert_limits, covers, many_samples, raw_model

CELLS = [(celsius, volts) for celsius in (180, 170) for volts in (200, 250, 350)]
DESIGN = ec.Design(
    [12, 9, 20, 15, 30, 10], 5, [9, 4, 1, 12, 8, 2], right=2, labels=CELLS
)
DATA = DESIGN.sample(rng=0)
DATA[["celsius", "volts"]] = DATA["group"].tolist()


def fitted(data=DATA, formula="time ~ celsius + volts"):
    return Model.from_formula(formula, data, status="status").fit()


FIT = fitted()
MEANS = FIT.params["mean"]


def compare(fit=FIT, **question):
    return ec.PairwiseComparison(fit, **question).fit(n_draws=9999, rng=0)


def test_an_average_check_value(remission):
    pairs = [("Test 2", ["Control 1", "Control 2"])]
    result = ec.PairwiseComparison(remission, pairs=pairs).fit(rng=0)
    assert result.method == "calibrated"
    assert_limits(result, [(1.719, 5.955)])
    assert "Test 2 - average(Control 1, Control 2)" in str(result)


def test_a_factor_averages_over_the_other_columns():
    result = compare(factor="volts", control=200)
    by_volts = MEANS.groupby("volts").mean()
    assert_allclose(result.params, by_volts[[250, 350]] - by_volts[200])
    variance = (FIT.bse["mean"] ** 2).groupby("volts").sum() / 4
    assert_allclose(result.bse**2, variance[[250, 350]] + variance[200])
    sides = {volts: [(180, volts), (170, volts)] for volts in (200, 250, 350)}
    by_hand = compare(pairs=[(sides[250], sides[200]), (sides[350], sides[200])])
    assert_allclose(result.conf_int(), by_hand.conf_int())
    assert "averaged over celsius" in result.notes[0]
    assert result.plot().axes[0].get_ylabel() == "volts"


def test_by_makes_one_family_within_levels():
    result = compare(factor="volts", by="celsius")
    frame = result.summary_frame()
    assert frame.index.names == ["celsius", "group1", "group2"]
    by_hand = compare(pairs=[((c, a), (c, b)) for c, a, b in frame.index])
    assert_allclose(frame.astype(float), by_hand.summary_frame().astype(float))
    assert frame.loc[(170, 250, 350), "estimate"] == MEANS[170, 250] - MEANS[170, 350]
    assert (len(frame.loc[170]), len(frame.loc[(170, 200)])) == (3, 2)
    assert compare(by=["celsius"]).summary_frame().equals(frame)
    assert "covers all 6 rows together" in result.notes[0]
    assert [cell.data.strip() for cell in result.summary().tables[1][0][:2]] == [
        "celsius",
        "volts",
    ]
    labels = [x.get_text() for x in result.plot().axes[0].get_yticklabels()]
    assert labels[:2] + labels[4:5] == ["celsius = 180", "200 - 250", "celsius = 170"]


def test_letters_hold_within_each_level():
    result = ec.PairwiseComparison(FIT, factor="volts", by="celsius").fit("profile")
    letters = result.letters()
    assert letters.index.names == ["celsius", "volts"]
    for (celsius, one, other), differ in result.reject.items():
        assert bool(set(letters[celsius, one]) & set(letters[celsius, other])) != differ
    assert result.reject.any()
    assert compare(factor="volts").letters().index.tolist() == [200, 250, 350]
    with pytest.raises(ValueError, match="all pairs"):
        compare(factor="volts", by="celsius", control=200).letters()


def test_levels_follow_a_set_order_even_where_cells_are_missing():
    data = DATA[DATA["group"] != (180, 250)]
    fit = fitted(data, "time ~ celsius + C(volts, levels=[350, 250, 200])")
    result = compare(fit, factor="volts", by="celsius", pairs="successive")
    assert result.params.index.tolist() == [
        (180, 350, 200),
        (170, 350, 250),
        (170, 250, 200),
    ]


def test_sidak_averages_exact_limits():
    ends = FIT.conf_int(1 - 0.95 ** (1 / 6)).groupby("celsius").mean()
    result = ec.PairwiseComparison(FIT, factor="celsius").fit("sidak")
    assert_allclose(
        result.conf_int().iloc[0], ends.loc[180] - ends.loc[170].values[::-1], rtol=1e-5
    )


@many_samples
@pytest.mark.parametrize("operation", ["difference", "ratio"])
@pytest.mark.level
def test_level_of_averages_in_raw_samples(operation):
    rng, hits = np.random.default_rng(0), []
    pairs = [(["g0", "g1"], ["g2", "g3"]), ("g0", ["g1", "g2", "g3"])]
    sides = np.array([[4, 3.5], [5, 10 / 3]]).T
    truth = np.divide(*sides) if operation == "ratio" else np.subtract(*sides)
    for _ in range(500):
        model = raw_model(rng, [8, 12, 25, 40], 2, [3, 1, 1, 2], left=1, right=2)
        comparison = ec.PairwiseComparison(model, pairs=pairs, compare=operation)
        hits.append(
            covers(
                comparison.fit(alpha=0.2, n_draws=299, rng=rng).conf_int(), truth
            ).all()
        )
    assert np.mean(hits) == pytest.approx(0.8, abs=0.05)


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (
            {"factor": "volts"},
            r"average needs \(volts=250, celsius=180\), which the data lack",
        ),
        ({"factor": "volts", "by": "celsius", "control": 9}, "no group 9"),
        ({"factor": "volts", "pairs": [([200, 350], 350)]}, "group 350 with itself"),
        ({"factor": "volts", "pairs": [([200, 200], 350)]}, "none twice"),
        ({"factor": "volts", "pairs": [([], 350)]}, "at least one group"),
        ({"factor": "amps"}, "columns, which are 'celsius', 'volts'"),
        ({"factor": "volts", "by": "volts"}, "one role"),
        ({"by": ["volts", "celsius"]}, "Leave one to compare"),
        ({"by": "volts"}, "there is one at volts=250"),
    ],
)
def test_what_cannot_be_compared_is_named(question, message):
    with pytest.raises(ValueError, match=message):
        compare(fitted(DATA[DATA["group"] != (180, 250)]), **question)


def test_methods_for_single_groups_refuse_averages():
    with pytest.raises(ValueError, match="For averages, use method='calibrated'"):
        ec.PairwiseComparison(FIT, factor="volts").fit("profile")
    assert compare(by="celsius").method == "bootstrap"


def test_sides_may_be_arrays_or_iterators(remission):
    controls = ["Control 1", "Control 2"]
    expected = compare(remission, pairs=[("Test 2", controls)]).conf_int()
    for side in (iter(controls), np.array(controls), pd.Index(controls)):
        assert (
            compare(remission, pairs=iter([("Test 2", side)]))
            .conf_int()
            .equals(expected)
        )


def test_rankings_of_levels():
    within = compare(factor="volts", by="celsius").ranking()
    assert within.index.get_level_values(0).tolist() == [180] * 3 + [170] * 3
    assert within.loc[170, "estimate"].tolist() == sorted(MEANS[170], reverse=True)
    assert_allclose(within[["lower", "upper"]], FIT.conf_int().loc[within.index])
    result = compare(factor="celsius")
    assert result.ranking().equals(pickle.loads(pickle.dumps(result)).ranking())
    caption = result.plot("ranking").axes[0].get_xlabel()
    assert all(x in caption for x in ("averaged over volts", "(calibrated)"))
    assert "restart" not in caption
    caption = compare(factor="volts", by="celsius").plot("ranking").axes[0].get_xlabel()
    assert "letters restart at each level of celsius" in caption


def test_two_factors_are_drawn_as_their_grid():
    figure = fitted(DATA[DATA["group"] != (180, 250)]).plot("survival")
    places = {ax.get_title(): ax.get_subplotspec().get_geometry() for ax in figure.axes}
    assert places["celsius = 170\nvolts = 200"] == (2, 3, 3, 3)
    assert len(places) == 5


@many_samples
@pytest.mark.parametrize(("cells", "location"), [(3, None), (50, None), (20, 0)])
@pytest.mark.level
def test_an_averages_own_interval_keeps_its_level(cells, location):
    levels, rng = 400 // 8, np.random.default_rng(0)
    index = pd.MultiIndex.from_product([range(levels), range(cells), range(5)])
    data = index.to_frame(index=False, name=["level", "cell", "unit"])
    scales, hits = np.linspace(1, 3, cells), []
    for _ in range(8):
        data["t"] = rng.exponential(scales[data.cell])
        model = Model.from_frame(data, "t", ["level", "cell"], location=location)
        ranking = ec.PairwiseComparison(model, factor="level").fit("sidak").ranking()
        hits += covers(ranking, scales.mean()).tolist()
    assert np.mean(hits) == pytest.approx(0.945, abs=0.035)


def test_a_level_without_the_control_is_left_out_and_named():
    fit = fitted(DATA[DATA["group"] != (180, 250)])
    with pytest.warns(ec.DataWarning, match="Nothing is compared at celsius=180"):
        result = compare(fit, factor="volts", by="celsius", control=250)
    assert result.params.index.tolist() == [(170, 200, 250), (170, 350, 250)]
    assert_allclose(result.params, MEANS[170][[200, 350]] - MEANS[170, 250])
    assert "Nothing is compared at celsius=180" in result.notes[0]
    with pytest.warns(ec.DataWarning, match="Only some of the controls"):
        result = compare(fit, factor="volts", by="celsius", control=[200, 250])
    assert result.params.index[0] == (180, 350, 200)


def doses(*lots):
    rows = [(i, dose) for i, own in enumerate(lots) for dose in own.split()] * 3
    data = pd.DataFrame(rows, columns=["lot", "dose"])
    return data.assign(h=np.random.default_rng(0).exponential(size=len(data)))


@pytest.mark.parametrize("lot", ["lot", "C(lot, levels=[0, 1])"])
def test_successive_levels_agree_with_every_stratums_order(lot):
    model = Model.from_formula(f"h ~ {lot} + dose", doses("low high", "low mid high"))
    assert compare(model, by="lot", pairs="successive").params.index.tolist() == [
        (0, "low", "high"),
        (1, "low", "mid"),
        (1, "mid", "high"),
    ]


def test_strata_in_different_orders_warn():
    data = doses("low mid high", "mid low high")
    with pytest.warns(ec.DataWarning, match="different orders.*Categorical"):
        compare(
            Model.from_formula("h ~ lot + dose", data), by="lot", pairs="successive"
        )
    model = Model.from_formula("h ~ lot + C(dose, levels=['low', 'mid', 'high'])", data)
    assert compare(model, by="lot", pairs="successive").params.index[2] == (
        1,
        "low",
        "mid",
    )


@many_samples
def test_averages_over_fewer_cells_say_so():
    data = pd.concat([doses("x y", "x y").assign(c=c) for c in (1, 2, 3)])
    question = {"factor": "dose", "by": "lot"}
    whole = compare(Model.from_formula("h ~ lot + dose + c", data), **question)
    assert "fewer cells" not in str(whole.notes)
    model = Model.from_formula("h ~ lot + dose + c", data.query("lot == 0 or c != 2"))
    with pytest.warns(ec.DataWarning, match="at lot=1 are over fewer cells.*c=2"):
        assert "fewer cells" in str(compare(model, **question).notes)


@many_samples
@pytest.mark.parametrize("method", ["sidak", "calibrated"])
def test_one_large_average_pads_no_other_side(method):
    k = 4000
    times = np.random.default_rng(0).exponential(size=(k, 3))
    model = Model(times.ravel(), np.repeat(range(k), 3))
    pairs = [(0, list(range(1, k))), *((0, i) for i in range(1, k))]
    tracemalloc.start()
    result = ec.PairwiseComparison(model, pairs=pairs).fit(method, n_draws=99, rng=0)
    frame = result.summary_frame()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * k**2 / 2
    assert frame["estimate"].iloc[0] == pytest.approx(
        times[0].mean() - times[1:].mean()
    )
