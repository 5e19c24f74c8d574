"""Measure the nonparametric model through its public classes, for study.md."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import cycle, product

import likelihood_study as censoring
import numpy as np
import pandas as pd
from likelihood_study import N_DRAWS, run, sized
from scipy import stats

import expcensor as ec

SHARES = np.linspace(0, 1, 20_001)[1:-1]


def weibull(shares):
    return stats.weibull_min(1.5).ppf(shares)


def two_humps(shares):
    early, late = stats.weibull_min(2, scale=0.2), stats.weibull_min(6, scale=3)
    times = np.geomspace(1e-4, 6, 5000)
    return np.interp(shares, 0.3 * early.cdf(times) + 0.7 * late.cdf(times), times)


def a_quarter_endures(shares):
    """A million stands for never, so that a complete sample has a value for it."""
    return np.where(shares < 0.75, weibull(np.minimum(shares / 0.75, 1 - 1e-9)), 1e6)


def long_tail(shares):
    return stats.lomax(0.7).ppf(shares)


def inspected(lives, at, rng):
    """Look five times, of which two are at the times that the study asks about."""
    times = np.r_[0, at(np.array([0.1, 0.25, 0.4, 0.55, 0.7]))]
    found = np.searchsorted(times, lives)
    return times[found - 1], np.append(times, np.inf)[found]


SCHEMES = {
    "complete": censoring.complete,
    "doubly Type-II": censoring.type_ii,
    "stopped by the clock": censoring.clock,
    "random exits": censoring.random_exits,
    "inspections": inspected,
    "three limits": censoring.several_limits,
}
SIZES = [(10, 10), (8, 15, 25, 40), (40,) * 4, (12,) * 8]


def sample(law, scheme, sizes, scales, rng):
    ends = [
        scheme(scale * law(np.sort(rng.random((1, n)))), law, rng)
        for n, scale in zip(sizes, scales, strict=True)
    ]
    lower, upper = np.concatenate(ends, axis=-1)[:, 0]
    return pd.DataFrame(
        {"g": np.repeat(range(len(sizes)), sizes), "l": lower, "u": upper}
    )


def limits(model, table, rng, **question):
    fit = model.from_intervals(table, "l", "u", "g").fit()
    result = ec.PairwiseComparison(fit, **question).fit(n_draws=N_DRAWS, rng=rng)
    return result.conf_int().to_numpy().T


def coverages(case, n_sim):
    (law, scheme, sizes, spread), rng = case, np.random.default_rng(0)
    scales = np.geomspace(spread**-0.5, spread**0.5, len(sizes))
    first, second = np.triu_indices(len(sizes), 1)
    questions = {"medians": ({"parameter": "median"}, scales * law(0.5))}
    for name, share in (("survival near 0.6", 0.4), ("survival near 0.9", 0.1)):
        time = float(law(share))
        survival = 1 - np.interp(time / scales, law(SHARES), SHARES)
        questions[name] = {"parameter": "survival", "t": time}, survival
    hits = dict.fromkeys(questions, 0)
    for _ in range(n_sim):
        table = sample(law, scheme, sizes, scales, rng)
        for name, (question, values) in questions.items():
            lower, upper = limits(
                ec.DoublyCensoredNonparametric, table, rng, **question
            )
            truth = values[first] - values[second]
            hits[name] += ((lower <= truth) & (truth <= upper)).all()
    return pd.Series(hits) / n_sim


def price(case, n_sim):
    """Return the median length of an interval, over the Weibull's on the same data."""
    (scheme, sizes), rng, found = case, np.random.default_rng(0), []
    questions = {
        "survival near 0.6": {"parameter": "survival", "t": weibull(0.4)},
        "lower quartiles": {"parameter": "quantile", "q": 0.25},
        "medians": {"parameter": "median"},
    }
    models = ec.DoublyCensoredNonparametric, ec.DoublyCensoredWeibull
    for _ in range(n_sim):
        table = sample(weibull, scheme, sizes, np.geomspace(0.8, 1.25, len(sizes)), rng)
        found.append(
            [
                [np.diff(limits(x, table, rng, **question), axis=0)[0] for x in models]
                for question in questions.values()
            ]
        )
    lengths = np.median(found, axis=(0, 3))
    return pd.Series(lengths[:, 0] / lengths[:, 1], list(questions))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n-sim", type=int, default=1500)
    n_sim = parser.parse_args().n_sim
    laws, spreads = cycle([two_humps, a_quarter_endures, long_tail]), cycle([1, 1, 2])
    cases = {}
    for name, scheme in SCHEMES.items():
        next(spreads)
        for sizes, law, spread in zip(SIZES, laws, spreads, strict=False):
            key = name, sized(sizes), law.__name__, spread
            cases[key] = law, scheme, sizes, spread
    prices = {
        (sized(sizes), name): (scheme, sizes)
        for sizes, (name, scheme) in product([(10,) * 4, (40,) * 4], SCHEMES.items())
    }
    with ProcessPoolExecutor() as executor:
        study = partial(run, executor=executor)
        study("No model", coverages, cases, n_sim)
        study("Lengths over the Weibull's", price, prices, n_sim // 15)
