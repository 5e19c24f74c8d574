import pytest

import expcensor as ec


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": 95}, "alpha must lie strictly between 0 and 1"),
        ({"alpha": float("nan")}, "alpha must lie"),
        ({"alpha": "0.05"}, "alpha must be a number"),
        ({"method": "tukey"}, "method must be one of 'bootstrap', 'fiducial'"),
        ({"variance": "pooled"}, "variance must be one of 'sum', 'max'"),
        ({"alternative": "up"}, "alternative must be one of 'two-sided'"),
        ({"n_draws": 18}, "n_draws=18 is too few.*at least 19"),
        ({"n_draws": 99.5}, "n_draws must be a whole number"),
        ({"n_draws": 10**12}, "n_draws must be.*10,000,000"),
        ({"rng": "a"}, "rng must be"),
        ({"rng": -1}, "rng must be"),
    ],
)
def test_bad_options_are_named(jute, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ec.PairwiseComparison(jute).fit(**options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameter": "mode"}, "parameter must be one of 'mean'"),
        ({"parameter": "quantile"}, "needs q"),
        ({"parameter": "quantile", "q": 10}, "q must lie"),
        ({"q": 0.1}, "q has no meaning for the mean"),
    ],
)
def test_bad_parameters_are_named(jute, options, message):
    with pytest.raises(ValueError, match=message):
        ec.PairwiseComparison(jute, **options)


def test_a_level_given_as_alpha_warns_at_the_callers_line(jute):
    with pytest.warns(ec.LevelWarning, match="pass alpha=0.05") as caught:
        ec.PairwiseComparison(jute).fit(alpha=0.95, n_draws=99).summary()
    assert [warning.filename for warning in caught] == [__file__]


def test_a_later_level_needs_enough_draws_too(jute):
    with pytest.raises(ValueError, match="too few for alpha=0.001"):
        ec.PairwiseComparison(jute).fit(n_draws=99).conf_int(0.001)


def test_statsmodels_words_for_one_sided_tests(jute):
    result = ec.PairwiseComparison(jute).fit(alternative="larger", n_draws=99)
    assert result.alternative == "greater"
