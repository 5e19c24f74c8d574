import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import expcensor as ec
from tests.support import PARAMETERS, Model, covers, true_value


def random_test(rng):
    """Return a row for each failure, with ties and removals, and the unseen counts."""
    sizes = rng.integers(4, 12, size=4)
    table = pd.DataFrame({"g": np.repeat(list("abcd"), sizes)})
    table["time"] = (
        np.concatenate([[0, *rng.integers(1, 9, n - 1)] for n in sizes]) - 2.5
    )
    table["removed"] = rng.integers(0, 4, len(table)) * (rng.random(len(table)) < 0.4)
    n_left, n_right = (
        dict(zip("abcd", rng.integers(0, 3, 4), strict=True)) for _ in "lr"
    )
    return table, n_left, n_right


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.filterwarnings("ignore:Units still working")
def test_equivalent_spellings_give_the_same_fit(seed):
    rng = np.random.default_rng(seed)
    table, n_left, n_right = random_test(rng)
    reference = Model.from_frame(
        table, "time", "g", removed="removed", n_left=n_left, n_right=n_right
    )
    for g, rows in table.groupby("g"):
        age = rows.time - rows.time.min()
        v = ((1 + rows.removed) * age).sum() + n_right[g] * age.max()
        assert reference.fit().params.loc[g, "scale"] == pytest.approx(
            v / (len(rows) - 1)
        )

    def ends(counts, status, time):
        times = table.groupby("g").time.agg(time) if rng.random() < 0.5 else np.nan
        ends = pd.DataFrame({"time": times, "n": pd.Series(counts), "status": status})
        return ends.rename_axis("g").reset_index()

    counted = pd.concat(
        [
            table.assign(status="Failed", n=1),
            table.assign(status=" s", n=table.removed),
            ends(n_left, "LEFT", "min"),
            ends(n_right, "alive", "max"),
        ],
        ignore_index=True,
    )
    units = counted.loc[counted.index.repeat(counted.n)].sample(
        frac=1, random_state=seed
    )
    merged = (
        counted.groupby(["g", "time", "status"], dropna=False).n.sum().reset_index()
    )
    no_left = units[units.status != "LEFT"]
    for model in (
        Model.from_frame(counted, "time", "g", status="status", counts="n"),
        Model.from_formula("time ~ g", merged, status="status", counts="n"),
        Model(units.time, units.g, status=units.status),
        Model(
            no_left.time, no_left.g, status=no_left.status == "Failed", n_left=n_left
        ),
        Model(units.time, units.g, status=units.status, approximate=True),
    ):
        assert_frame_equal(model.sizes.sort_index(), reference.sizes)
        assert_frame_equal(
            model.fit().params.sort_index(), reference.fit().params, check_exact=True
        )
        assert_frame_equal(
            model.fit().test_fit().sort_index(), reference.fit().test_fit()
        )
    assert "approximate" not in str(model.fit().summary())


def test_counts_of_a_billion_are_not_expanded():
    fit = Model([1, 2, 4, 4], counts=[1, 1e9, 1e9, 2e9], status=[1, 1, 1, 0]).fit()
    assert fit.params["scale"].item() == pytest.approx(5)
    assert "4,000,000,001" in str(fit.summary())
    assert len(fit.plot().axes[0].lines[0].get_xdata()) == 2000


@pytest.mark.parametrize("n_left", [0, 2])
def test_level_in_progressive_tests_run_unit_by_unit(n_left):
    rng, removals, times = np.random.default_rng(0), [2, 0, 3, 0, 1], []
    for _ in range(6000):
        on_test = sorted(5 + rng.exponential(2, n_left + 11))[n_left:]
        for removed in removals:
            times.append(on_test.pop(0))
            for _ in range(removed):
                on_test.pop(rng.integers(len(on_test)))
    groups = np.repeat(np.arange(6000), 5)
    fit = Model(times, groups, removed=removals * 6000, n_left=n_left).fit()
    for parameter in PARAMETERS:
        hits = covers(fit.conf_int(0.1, **parameter), true_value(5, 2, **parameter))
        assert hits.mean() == pytest.approx(0.9, abs=0.013)
    assert (fit.test_fit()["pvalue"] < 0.1).mean() == pytest.approx(0.1, abs=0.013)


CLOCK = pd.DataFrame(
    {
        "t": [1, 2, 4, 5, 7, 9, 1, 2, 6],
        "s": [0, 1, 1, 0, 1, 0, 1, 1, 1],
        "g": list("aaaaaabbb"),
    }
)


def test_a_test_stopped_by_the_clock_is_refused():
    with pytest.raises(
        ValueError, match=r"group 'a' \(rows 0, 3, 5\).*approximate=True"
    ) as error:
        Model.from_formula("t ~ g", CLOCK, status="s")
    assert "reversed" not in str(error.value)


def test_the_approximation_and_its_disclosure():
    model = Model.from_formula("t ~ g", CLOCK, status="s", approximate=True)
    scale = (2 + 3 + 5 + 7) / 2
    assert_allclose(model.fit().params.loc["a"][:2], [2 - scale / 5, scale])
    result = ec.PairwiseComparison(model).fit("profile")
    for report in (model.fit(), result, ec.SideBySide([result])):
        summary = report.summary()
        for text in (
            summary.as_text(),
            summary.as_html(),
            summary.as_latex(),
            summary.as_csv(),
        ):
            assert "results are approximate" in text
            assert "no part: 1" in " ".join(text.split())


@pytest.mark.parametrize("approximate", [False, True])
@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([1, 2, 3, 3, 3], {"status": [0, 0, 0, 1, 1]}, "equal.*looks reversed"),
        ([1, 2, 3, 4], {"status": [0, 0, 0, 1]}, "fewer than two.*looks reversed"),
        ([1, 2, 3], {"status": [0, 0, 0]}, "looks reversed"),
        (
            [1, 2, 3, 3],
            {"status": ["f", "f", "f", "left"]},
            "Left and right look reversed",
        ),
        (
            [0.5, 1, 2],
            {"status": ["left", "f", "f"]},
            r"'all' \(row 0\).*detection limit",
        ),
        (
            [0.5, 1, 2],
            {"status": [0, 1, 1], "n_left": 1},
            "among the unseen early failures",
        ),
        (
            [1, 2, 2],
            {"status": [1, 1, 0], "removed": [0, 0, 2]},
            "not 0 on censored rows",
        ),
        ([1, 2, 3], {"counts": [1, -1, 1.5]}, "-1 in row 1, 1.5 in row 2"),
        ([1, 2, 3], {"removed": [1, None, 0]}, "removed is blank.*in row 1"),
        ([1, 2, None], {"status": [0, 0, 1]}, "in row 2.*looks reversed"),
        ([1, 2, 3], {"status": [1, 1, None]}, "status is missing in row 2"),
        ([1, 2, None], {"status": [1, 1, 1]}, "NaN or infinite in row 2"),
    ],
)
def test_unsupported_censoring_is_refused(times, options, message, approximate):
    with pytest.raises(ValueError, match=message):
        Model(times, approximate=approximate, **options)


def test_reversed_progressive_status_warns_even_when_approximating():
    with pytest.warns(ec.DataWarning, match="looks reversed"):
        Model([1, 2, 3, 4, 2, 4], status=[0, 0, 0, 0, 1, 1], approximate=True)


def test_suspensions_that_may_mean_left_censoring_get_a_note():
    fit = Model([1, 1, 2, 5, 5], status=[0, 1, 1, 1, 0]).fit()
    assert "status 'left'" in " ".join(str(fit.summary()).split())


def test_grouping_by_an_id_gives_a_short_message():
    for size in (5000, 200_000):
        with pytest.raises(ValueError, match="ID column") as error:
            Model(np.arange(size), np.arange(size))
        assert len(str(error.value)) < 400


def test_an_infinite_time_on_a_censored_row_lies_beyond_that_end():
    fit = Model([3, 7, 9, np.inf, np.inf], status=[1, 1, 1, 0, 0]).fit()
    assert fit.params["mean"].item() == pytest.approx(11.8)
    assert "no time (2) are taken to outlast" in fit.notes[0]
    assert "outlast" not in str(Model([3, 7, 9], n_right=2).fit().notes)
    left = Model([-np.inf, 3, 7], status=["left", 1, 1], missing="drop")
    assert left.sizes["n_left"].item() == 1
    for time, status in ((-np.inf, 0), (np.inf, "left"), (np.inf, 1)):
        with pytest.raises(ValueError, match="infinite in row 2.*must be counted"):
            Model([3, 7, time], status=[1, 1, status])


def test_times_that_differ_by_rounding_are_one_time():
    low, high = 38.3 - 17.7, 420.8 - 400.2
    for times, status, scheme in [
        ([3.2, 7.5, low, high], [1, 1, 1, 0], "right"),
        ([3.2, 7.5, high, low], [1, 1, 1, 0], "right"),
        ([3.2, low, high, low], [1, 1, 1, 0], "right"),
        ([high, low, 30, 40], ["left", 1, 1, 1], "left"),
    ]:
        assert f"censoring {scheme} Type-II" in repr(Model(times, status=status))
    with pytest.raises(ValueError, match="values are equal"):
        Model([low, high])


@pytest.mark.parametrize("origin", [0, 1e9])
def test_a_real_gap_shows_both_times(origin):
    times = origin + np.array([10, 9104, 9104.25])
    with pytest.raises(ValueError, match="9104.25, and the nearest failure at .*9104"):
        Model(times, status=[1, 1, 0])
