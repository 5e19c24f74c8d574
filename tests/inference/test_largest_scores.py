import numpy as np
import pytest

from expcensor.inference.simultaneous.largest_scores import Scorer


@pytest.mark.parametrize(("k", "n_draws"), [(3, 900), (5, 100), (5, 3000), (40, 3000)])
@pytest.mark.parametrize("decimals", [0, 12])
def test_screening_gives_the_plain_maximum(k, n_draws, decimals):
    rng, (first, second) = np.random.default_rng(k), np.triu_indices(k, 1)
    values = rng.standard_t(3, (k, n_draws)).round(decimals)
    units = 2.0 ** rng.integers(-2, 3, len(first))
    scorer = Scorer(
        first,
        second,
        lambda i, gaps: abs(gaps) / units[i],
        lambda z: (-z * units, z * units),
    )
    plain = (abs(values[first] - values[second]) / units[:, None]).max(axis=0)
    assert (scorer.largest(values) == plain).all()
