"""Plain helpers for the tests, independent of the package's own simulation."""

import numpy as np
import pytest

import expcensor as ec

Model, Weibull = ec.DoublyCensoredExponential, ec.DoublyCensoredWeibull
Lognormal = ec.DoublyCensoredLognormal
# One sound sample in a thousand is rejected by chance.
many_samples = pytest.mark.filterwarnings("ignore::expcensor.FitWarning")
far_points = pytest.mark.filterwarnings("ignore::expcensor.ExtrapolationWarning")

AWKWARD = ["<b>", "50%", "a_b", "$5", "a,b", "A-1", "=1+1", "$x^{2$", "[x] \\&", "_u"]
PARAMETERS = [
    {"parameter": "mean"},
    {"parameter": "location"},
    {"parameter": "scale"},
    {"parameter": "median"},
    {"parameter": "quantile", "q": 0.1},
]


def raw_model(rng, n, location=0, scale=1, left=0, right=0, labels=None, known=None):
    """Sort full samples, cut off their ends, and pass the rest to the model."""
    rng = np.random.default_rng(rng)
    rows = list(zip(*np.broadcast_arrays(n, location, scale, left, right), strict=True))
    labels = labels or [f"g{i}" for i in range(len(rows))]
    samples, n_left, n_right = {}, {}, {}
    for label, (size, mu, sigma, low, high) in zip(labels, rows, strict=True):
        values = np.sort(mu + sigma * rng.exponential(size=size))
        samples[label] = values[low : size - high]
        n_left[label], n_right[label] = low, high
    return Model.from_samples(samples, n_left=n_left, n_right=n_right, location=known)


def weibull_model(rng, n, scale=1, true_shape=2, left=0, right=0, **options):
    """Do the same for Weibull lifetimes."""
    rng = np.random.default_rng(rng)
    rows = zip(*np.broadcast_arrays(n, scale, true_shape, left, right), strict=True)
    samples, n_left, n_right = {}, {}, {}
    for i, (size, eta, beta, low, high) in enumerate(rows):
        samples[f"g{i}"] = np.sort(eta * rng.weibull(beta, size))[low : size - high]
        n_left[f"g{i}"], n_right[f"g{i}"] = low, high
    return Weibull.from_samples(samples, n_left=n_left, n_right=n_right, **options)


def replicated_model(
    rng, replicates, n, location=0, scale=1, left=0, right=0, known=None
):
    """Return a model in which every group is a replicate of one design."""
    values = np.random.default_rng(rng).exponential(scale, (replicates, n)) + location
    kept = np.sort(values)[:, left : n - right]
    groups = np.repeat(np.arange(replicates), kept.shape[1])
    return Model(kept.ravel(), groups, n_left=left, n_right=right, location=known)


def assert_limits(result, expected, radius=None, rows=slice(None)):
    """Hold limits that rest on draws to 1% of their interval's length."""
    error = abs(result.conf_int().to_numpy()[rows] - expected)
    assert (error < 0.01 * np.diff(expected)).all()
    assert radius is None or abs(result.critical_value() - radius) < 0.01


def covers(limits, truth):
    return (limits["lower"] <= truth) & (truth <= limits["upper"])


def true_value(location, scale, parameter, q=None):
    q = 0.5 if parameter == "median" else q
    if q is not None:
        return location - scale * np.log(1 - q)
    return {"mean": location + scale, "location": location, "scale": scale}[parameter]
