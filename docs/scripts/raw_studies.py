"""Studies on raw samples, for which no pivot gives a short cut.

They print the table in misfit.md, and the last two in study.md.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from printing import print_table
from scipy import stats

import expcensor as ec

Model = ec.DoublyCensoredExponential
warnings.simplefilter("ignore", ec.FitWarning)

LAWS = {
    "exponential": stats.expon(),
    "Weibull, shape 0.7": stats.weibull_min(0.7),
    "lognormal, log-sd 1": stats.lognorm(1),
    "Weibull, shape 2": stats.weibull_min(2),
    "Weibull, shape 3": stats.weibull_min(3),
}
# Sizes, scales, and the time of the stop or the range of random ones.
CLOCKS = [
    ((10, 10, 10), (1, 1, 1), 1),
    ((20, 20, 20), (1, 2, 3), 2),
    ((50, 50, 50), (1, 2, 3), 1),
    ((10, 100), (1, 1), 1.5),
    ((20, 20, 20), (1, 2, 3), (0, 4)),
]
# Sizes and scales, with a tenth censored at each end.
EQUALS = [
    ((5, 5, 5), (1, 1, 1)),
    ((10, 100), (1, 1)),
    ((10, 20, 30, 50), (3, 1, 2, 1)),
    ((20,) * 8, (1,) * 8),
]


def misfit(case, n_sim):
    (law, n), rng, found = case, np.random.default_rng(0), []
    for _ in range(n_sim):
        fit = Model(LAWS[law].rvs(3 * n, rng), np.repeat(range(3), n)).fit()
        means, b10 = (
            ec.PairwiseComparison(fit, name, q=q).fit(
                "calibrated", n_draws=999, rng=rng
            )
            for name, q in (("mean", None), ("quantile", 0.1))
        )
        false = means.reject.any(), b10.reject.any()
        noted = fit.test_fit(pooled=True)["pvalue"].item() < 0.05
        found.append([*false, noted, *(each and not noted for each in false)])
    names = [
        "means",
        "B10 lives",
        "check rejects",
        "means, unnoticed",
        "B10, unnoticed",
    ]
    return {"law": law, "n": n} | {
        x: f"{share:.0%}"
        for x, share in zip(names, np.mean(found, axis=0), strict=True)
    }


def clock(case, n_sim):
    (n, scale, stop), rng, hits = case, np.random.default_rng(0), []
    groups, (first, second) = np.repeat(range(len(n)), n), np.triu_indices(len(n), 1)
    truth = np.take(scale, first) - np.take(scale, second)
    analyses = {
        "bootstrap": ("bootstrap", None),
        "calibrated": ("calibrated", None),
        "calibrated, location=0": ("calibrated", 0),
    }

    def covers(method, location):
        times, status = np.minimum(lives, ends), lives <= ends
        model = Model(times, groups, status=status, approximate=True, location=location)
        result = ec.PairwiseComparison(model).fit(method, n_draws=999, rng=rng)
        lower, upper = result.conf_int().to_numpy().T
        return ((lower <= truth) & (truth <= upper)).all()

    while len(hits) < n_sim:
        lives = rng.exponential(np.repeat(scale, n))
        ends = rng.uniform(*stop, len(lives)) if isinstance(stop, tuple) else stop
        if np.bincount(groups, lives <= ends).min() >= 2:
            hits.append([covers(*each) for each in analyses.values()])
    about = {"n": str(n)[1:-1], "scales": str(scale)[1:-1], "stopped at": str(stop)}
    return about | dict(zip(analyses, np.mean(hits, axis=0), strict=True))


def equal(case, n_sim):
    (n, scale), rng = case, np.random.default_rng(0)
    row = {"n": str(n)[1:-1], "scales": str(scale)[1:-1]}
    for parameter, c in (("mean", 1), ("location", 0)):
        design, pvalues = ec.Design(n, -c * np.array(scale), scale, 0.1, 0.1), []
        for _ in range(n_sim):
            model = Model.from_frame(
                design.sample(rng), "time", "group", status="status"
            )
            pvalues.append(model.fit().test_equal(parameter).pvalue)
        row[f"{parameter}s"] = np.mean(np.less(pvalues, 0.05))
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n-sim", type=int, default=4000)
    n_sim = parser.parse_args().n_sim
    studies = {
        "Wrong models": (
            misfit,
            [(law, n) for law in LAWS for n in (8, 30)],
            n_sim // 2,
        ),
        "Stopped by the clock": (clock, CLOCKS, n_sim),
        "The size of test_equal": (equal, EQUALS, n_sim),
    }
    with ProcessPoolExecutor() as executor:
        for title, (study, cases, runs) in studies.items():
            table = pd.DataFrame(executor.map(partial(study, n_sim=runs), cases))
            print_table(title, table.set_index(table.columns[0]))
