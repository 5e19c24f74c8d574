import numpy as np
import pytest
from numpy.testing import assert_allclose

from expcensor.numerics.searches import rising_roots


def test_roots_beyond_the_range_are_infinite():
    roots = rising_roots(lambda x, _: x**3, np.array([-1e9, 8, 1e9]), -10, 10)
    assert_allclose(roots, [-np.inf, 2, np.inf])


@pytest.mark.parametrize("broken", [lambda x: abs(x) < 9, lambda x: x > -99])
def test_a_failed_search_does_not_pass_for_out_of_range(broken):
    with pytest.raises(FloatingPointError, match="search"):
        rising_roots(lambda x, _: np.where(broken(x), np.nan, x), np.ones(1), -10, 10)
