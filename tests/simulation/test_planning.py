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
