import numpy as np
import pytest
from numpy.testing import assert_allclose

import expcensor as ec
from expcensor.inference.exponential.estimators import Linear, weights
from expcensor.inference.exponential.methods.extremes import worst_of_all_pairs
from expcensor.inference.exponential.scheme import Scheme
from expcensor.inference.exponential.sufficient import ExponentialStatistics
from expcensor.inference.methods import METHODS
from expcensor.inference.questions.contrasts import Contrasts
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.questions.parameter import Parameter
from expcensor.inference.questions.question import Question
from tests.support import raw_model


@pytest.mark.parametrize("method", ["bootstrap", "fiducial"])
@pytest.mark.parametrize("variance", ["sum", "max"])
@pytest.mark.parametrize(
    ("alternative", "alpha", "rank"),
    [("two-sided", 0.05, 1901), ("greater", 0.01, 1981), ("less", 0.9, 201)],
)
@pytest.mark.parametrize(
    "pairs", [np.triu_indices(4, 1), (np.array([3]), np.array([1]))]
)
def test_equals_the_plain_computation_on_the_same_draws(
    method, variance, alternative, alpha, rank, pairs
):
    rng, mean = np.random.default_rng(0), Parameter.named("mean")
    scheme = Scheme(
        np.array([4.0, 9, 20, 80]), np.array([1.0, 2, 3, 9]), np.array([2.0, 6, 15, 60])
    )
    v = np.exp(2 * rng.normal(size=(150, 4)))
    contrasts = Contrasts(
        ExponentialStatistics(scheme, 0 * v, v),
        Pairs(np.arange(4), np.arange(4), np.ones(4, int), np.ones(4), *pairs),
        Question(mean, alternative),
        "mle",
        variance,
    )
    applied = METHODS[method].compute(contrasts)
    z, g = scheme.draw(2000, rng)

    (b, w), (first, second) = weights(scheme, Linear.of(mean), "mle"), pairs
    u, v = z + b * g - 1, v[:, None]
    if method == "bootstrap":
        e, a = v / scheme.m * u, w * (v / scheme.m * g) ** 2
    else:
        e, a = v * u / g, w * v**2
    combine = np.add if variance == "sum" else np.maximum
    t = (e[..., first] - e[..., second]) / np.sqrt(
        combine(a[..., first], a[..., second])
    )
    t = {"two-sided": abs(t), "greater": t, "less": -t}[alternative].max(axis=-1)
    plain = np.sort(t)[:, rank - 1]
    assert_allclose(applied.critical_values(z, g, alpha), plain, rtol=1e-11)


@pytest.mark.parametrize("k", [2, 12, 60])
@pytest.mark.parametrize("spread", [0, 0.3, 5])
@pytest.mark.parametrize("symmetric", [True, False])
def test_the_worst_of_all_pairs_is_the_plain_maximum(k, spread, symmetric):
    rng = np.random.default_rng(k)
    scales = np.exp(spread * rng.normal(size=(k, 1)))
    errors = scales * (rng.standard_t(3, (k, 900)) + rng.normal(size=900))
    down = scales**2 * rng.gamma(2, size=errors.shape)
    up = down if symmetric else scales**2 * rng.gamma(5, size=errors.shape)
    gaps = errors[:, None] - errors
    plain = gaps * abs(gaps) / (down[:, None] + up)
    largest, first, second = worst_of_all_pairs(errors, down, up)
    assert (largest == plain.max(axis=(0, 1))).all()
    assert (largest == plain[first, second, np.arange(900)]).all()


@pytest.mark.parametrize("method", ["bootstrap", "fiducial", "calibrated"])
def test_ruling_pairs_out_changes_no_number(method, monkeypatch):
    model = raw_model(0, n=range(4, 24), scale=np.geomspace(1, 30, 20), right=1)

    def frame():
        return (
            ec.PairwiseComparison(model)
            .fit(method, n_draws=4999, rng=0)
            .summary_frame()
        )

    screened = frame()
    monkeypatch.setattr(Pairs, "complete", False)
    assert screened.equals(frame())
