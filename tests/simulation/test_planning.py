import numpy as np
import pytest
from scipy import stats

import expcensor as ec

QUICK = {"method": "profile", "n_sim": 2000, "rng": 0}


def test_power_agrees_with_the_f_test_of_two_scales():
    """For equal sizes, the profile interval of two scales decides as the F test."""
    plan = ec.sample_size(0, [1, 2], parameter="scale", power=0.8, **QUICK)
    law = stats.f(2 * (plan.n - 1), 2 * (plan.n - 1))
    assert law.sf(law.isf(0.025) / 2) == pytest.approx(0.8, abs=0.03)
    power = plan.summary_frame()["power"]
    assert power[plan.n] >= 0.8 > power[power.index < plan.n].max()
    assert plan.n - 1 in power.index


def test_length_agrees_with_normal_theory():
    plan = ec.sample_size({"a": 0, "b": 5}, 1, right=0.5, length=0.4, **QUICK)
    failures = 2 * (2 * 1.96 / 0.4) ** 2
    assert plan.n == pytest.approx(2 * failures, rel=0.04)
    assert plan.design.labels == ("a", "b")
    assert f"{plan.n} units a group" in str(plan.summary())
    curve = plan.plot().axes[0].lines[0]
    assert np.array_equal(curve.get_ydata(), plan.summary_frame()["length"])


@pytest.mark.parametrize(
    ("left", "right", "n"), [(0, 0, 2), (1, 2, 5), (0.2, 0.2, 2), (0, 0.6, 3)]
)
def test_an_easy_target_gives_the_smallest_possible_test(left, right, n):
    assert ec.sample_size([0, 1e6], 1, left, right, power=0.5, **QUICK).n == n


def test_heavy_shares_skip_sizes_that_leave_too_few_failures():
    plan = ec.sample_size([0, 30], 1, 0.45, 0.45, power=0.9, **QUICK)
    assert plan.summary_frame()["power"][plan.n] >= 0.9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "one target"),
        ({"power": 0.8, "length": 1}, "one target"),
        ({"power": 80}, "power must lie"),
        ({"power": 0.8, "parameter": "location"}, "no difference in the location"),
        ({"power": 0.8, "max_n": 5}, "Even 5 units"),
        ({"power": 0.8, "left": 0.5, "right": 0.5}, "hide all"),
        ({"length": 1, "alternative": "less"}, "no length"),
    ],
)
def test_impossible_plans_are_explained(options, message):
    with pytest.raises(ValueError, match=message):
        ec.sample_size(0, [1, 2], **QUICK, **options)


@pytest.mark.parametrize("family", [{"pairs": [(0, 1), (1, 2)]}, {"control": [0]}])
def test_a_family_given_as_an_iterator_serves_every_design(family):
    def once():
        return {name: iter(value) for name, value in family.items()}

    plan = ec.sample_size(0, [1, 3, 9], power=0.5, **once(), **QUICK)
    assert plan.n == ec.sample_size(0, [1, 3, 9], power=0.5, **family, **QUICK).n
    designs = [plan.design] * 2
    expected = ec.simulate(designs, **family, **QUICK).summary_frame()
    assert ec.simulate(designs, **once(), **QUICK).summary_frame().equals(expected)


def test_non_inferiority_of_equal_groups_follows_the_f_law():
    question = {"compare": "ratio", "alternative": "greater", "value": 0.5}
    plan = ec.sample_size(0, [1, 1], known_location=True, power=0.8, rng=0, **question)
    law = stats.f(*np.tile(2 * np.arange(1, 40), (2, 1)))
    exact = dict(enumerate(law.sf(0.5 * law.isf(0.05)), 1))
    # 26 falls short by less than the simulation's error.
    assert 0.797 < exact[26] < 0.8 < exact[27]
    assert plan.n in (26, 27)
    assert plan.summary_frame()["power"][plan.n] == pytest.approx(
        exact[plan.n], abs=0.012
    )


def test_allocation_sets_the_relative_sizes():
    question = {"compare": "ratio", "alternative": "equivalence", "value": (0.5, 2)}
    plan = ec.sample_size(
        0,
        1,
        allocation={"a": 0.3, "b": 0.1},
        known_location=True,
        power=0.8,
        rng=0,
        **question,
    )
    assert (plan.design.n, plan.design.labels) == ((3 * plan.n, plan.n), ("a", "b"))
    law = stats.f(6 * plan.n, 2 * plan.n)
    power = law.cdf(2 * law.ppf(0.05)) - law.cdf(0.5 * law.isf(0.05))
    assert power == pytest.approx(0.81, abs=0.02)
    assert plan.summary_frame()["coverage"][plan.n] == pytest.approx(0.9, abs=0.01)
    assert f"Groups of {3 * plan.n}, {plan.n} units" in str(plan)
    assert "90%" in str(plan)


def test_a_study_of_averages():
    design = ec.Design([9, 14, 20, 30], 0, [1, 3, 2, 2], right=2)
    pairs = [([0, 1], [2, 3]), (0, [1, 2])]
    row = (
        ec.simulate(design, pairs=pairs, n_sim=4000, n_draws=2000, rng=0)
        .summary_frame()
        .iloc[0]
    )
    assert row["method"] == "calibrated"
    assert row["coverage"] == pytest.approx(0.95, abs=0.012)
    assert 0.1 < row["power"] < 0.9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alternative": "greater"}, 'old - new is above 0.*-400.*control="old"'),
        ({"alternative": "greater", "value": 500}, "-400, .* above 500. Change value"),
        ({"alternative": "equivalence", "value": (-9, 9)}, "between -9 and 9"),
        ({"allocation": [1, 0]}, "allocation for group 'new' must be finite and pos"),
    ],
)
def test_a_plan_without_a_false_hypothesis_names_the_cause(options, message):
    with pytest.raises(ValueError, match=message):
        ec.sample_size(100, {"old": 400, "new": 800}, power=0.8, **options)


@pytest.mark.parametrize("goal", [{"power": 0.7}, {"length": 2.2}])
def test_a_frugal_search_ends_where_full_simulations_would(goal):
    ((name, target),) = goal.items()
    options = {"n_sim": 4000, "n_draws": 2000, "rng": 1}
    plan = ec.sample_size(0, [1, 1.5, 2.2, 3.3], right=0.2, **goal, **options)
    curve = plan.summary_frame()
    assert curve["n_sim"][plan.n] == 4000
    assert curve["n_sim"].sum() < 5 * 4000

    def full(n):
        design = ec.Design(n, 0, plan.design.scale, right=0.2)
        return ec.simulate(design, **options).summary_frame()[name].item()

    assert curve[name][plan.n] == pytest.approx(full(plan.n))
    sign = 1 if name == "power" else -1
    assert sign * full(plan.n) >= sign * target > sign * full(int(0.96 * plan.n))


def test_an_unreachable_target_is_simulated_in_full_before_it_is_refused():
    with pytest.raises(ValueError, match="Even 9 units"):
        ec.sample_size(0, [1, 2], power=0.8, max_n=9, n_sim=1000, n_draws=999, rng=0)


DOSES = {
    "location": 0,
    "scale": [1] * 4,
    "known_location": True,
    "control": 0,
    "compare": "ratio",
    "alternative": "greater",
    "value": 0.55,
    "n_sim": 2000,
    "n_draws": 2000,
    "rng": 0,
}


@pytest.mark.parametrize(
    ("detect", "count", "words"),
    [
        ("average", np.mean, "share rejected"),
        ("all", np.all, "chance of rejecting all"),
        ("any", np.any, "chance of rejecting at least one"),
    ],
)
def test_power_counts_what_it_says(detect, count, words):
    plan = ec.sample_size(power=0.8, detect=detect, **DOSES)
    g = np.random.default_rng(1).gamma(plan.n, size=(4, 100_000))
    ratios = g[1:] / g[0]
    shown = ratios / np.quantile(ratios.max(axis=0), 0.95) > 0.55
    assert count(shown, axis=0).mean() == pytest.approx(0.8, abs=0.03)
    row = plan.summary_frame().loc[plan.n, ["power_all", "power", "power_any"]]
    assert row.tolist() == pytest.approx(
        [x(shown, axis=0).mean() for x in (np.all, np.mean, np.any)], abs=0.035
    )
    assert words in str(plan).split("design")[0]
    assert words in " ".join(plan.plot().axes[0].get_ylabel().split())
    assert "power_all is the chance of rejecting all" in " ".join(str(plan).split())


def test_a_study_of_geometric_averages_is_exact():
    design = ec.Design([4, 6, 9, 20], 0, [1, 50, 2, 25], known_location=True)
    question = {"pairs": [([0, 1], [2, 3])], "compare": "ratio", "average": "geometric"}
    row = (
        ec.simulate(design, alpha=0.2, n_sim=600, n_draws=199, rng=0, **question)
        .summary_frame()
        .iloc[0]
    )
    assert row["coverage"] == pytest.approx(0.8, abs=0.05)
    assert np.isnan(row["power_any"])


def test_a_median_length_counts_every_replicate_alike():
    def size(n_sim, seed):
        return ec.sample_size(
            0, [1, 2], known_location=True, stop=0.1, length=4.5, compare="ratio",
            n_sim=n_sim, rng=seed,
        ).n  # fmt: skip

    for seed in range(3):
        assert abs(size(201, seed) - size(200, seed)) <= 2


def test_a_design_that_cannot_estimate_the_shape_is_refused_at_once():
    plan = {"scale": [1000, 1500], "shape": 2, "inspections": [800], "power": 0.8}
    with pytest.raises(ValueError, match='fitted_shape="known"'):
        ec.sample_size(compare="ratio", **plan)
    known = ec.sample_size(
        compare="ratio", fitted_shape="known", n_sim=400, rng=0, **plan
    )
    # With the shape known, this is a comparison of two binomial shares.
    one, other = 1 - np.exp(-((800 / np.array([1000, 1500])) ** 2))
    normal = 2.8**2 * (one * (1 - one) + other * (1 - other)) / (one - other) ** 2
    assert known.n == pytest.approx(normal, rel=0.15)
