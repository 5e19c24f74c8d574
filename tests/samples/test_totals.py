import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import expcensor as ec
from tests.support import Model

FLEET = pd.DataFrame(
    {"part": ["new", "old", "old"], "hours": [3e4, 5e4, 4e4], "failed": [3, 30, 0]}
)


def totals(data=FLEET, **options):
    return Model.from_totals(data, "hours", "failed", "part", **options)


def ratio(model):
    row = ec.PairwiseComparison(model, compare="ratio").fit().summary_frame().iloc[0]
    return row[["estimate", "lower", "upper", "pvalue"]].astype(float)


def test_check_values():
    assert_allclose(ratio(totals()), [3.33333, 1.13584, 13.19867, 0.0252116], rtol=5e-6)
    none = totals({"part": ["a", "b"], "hours": [1000, 1000], "failed": [0, 3]})
    assert_allclose(ratio(none), [np.inf, 0.73440, np.inf, 0.085173], rtol=1e-5)


def test_own_bounds_and_likelihood_are_the_poissons():
    fit, r, t = totals().fit(), np.array([3, 30]), np.array([3e4, 9e4])
    expected = 2 * t / stats.chi2.ppf([[0.975], [0.025]], [2 * r + 2, 2 * r])
    assert_allclose(fit.conf_int().T, expected)
    assert fit.llf == pytest.approx((r * np.log(r / t) - r).sum())
    assert fit.model.sizes.to_dict("list") == {
        "n_obs": [3, 30],
        "total_time": [3e4, 9e4],
    }


def test_totals_to_a_failure_equal_the_lifetimes_that_they_sum():
    lives = {"new": [5, 40, 75], "old": [2, 9, 11, 30]}
    sums = {"part": list(lives), "hours": [120, 52], "failed": [3, 4]}
    summed = totals(sums, terminated="failure")
    whole = Model.from_samples(lives, location=0)
    assert_allclose(ratio(summed), ratio(whole))
    assert_allclose(summed.fit().conf_int(), whole.fit().conf_int())
    assert "95% exact" in str(summed.fit())


def test_timedeltas_and_one_group():
    data = FLEET.assign(hours=pd.to_timedelta(FLEET.hours, "h"))
    fit = Model.from_totals(data, "hours", "failed", unit="days").fit()
    assert fit.params["mean"].item() == pytest.approx(12e4 / 24 / 33)


def test_what_totals_cannot_show_is_said():
    fit = pickle.loads(pickle.dumps(totals().fit()))
    for shown in (fit, fit.test_equal(), ec.PairwiseComparison(fit).fit(n_draws=99)):
        assert "constant failure rate is assumed" in shown.notes[0]
        assert "Failures:" in str(shown)
    assert fit.test_fit(pooled=True).isna().all(axis=None)
    assert fit.plot("estimates").axes
    assert fit.sf(1e6).max() < 1
    for call in (
        fit.plot,
        lambda: fit.plot("box"),
        lambda: fit.design,
        fit.model.censor,
    ):
        with pytest.raises(ValueError, match="totals hold none"):
            call()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"failed": [3, -1, 0]}, "-1 in row 1"),
        ({"failed": [3, 1, 0.5]}, "0.5 in row 2"),
        ({"failed": [3, None, 0]}, "failed is blank in row 1"),
        ({"hours": [1, 0, 1]}, "failures in no time in row 1"),
        ({"hours": [1, 1, -1]}, "negative in row 2"),
        ({"hours": [0, 1, 1], "failed": 0}, "no time on test in row 0"),
        ({"part": ["a", None, "b"]}, "label is missing in row 1"),
    ],
)
def test_bad_rows_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        totals(FLEET.assign(**change))


def test_a_test_with_no_failure_did_not_end_at_one():
    with pytest.raises(ValueError, match="no failure in row 2"):
        totals(terminated="failure")


def test_a_grand_total_warns():
    with pytest.warns(ec.DataWarning, match="row of totals"):
        totals(FLEET.assign(part=["a", "b", "Total"]))
