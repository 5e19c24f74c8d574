"""Studies on raw samples, for which no pivot gives a short cut.

They print the table in misfit.md, and that of `test_equal` in study.md.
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
        "The size of test_equal": (equal, EQUALS, n_sim),
    }
    with ProcessPoolExecutor() as executor:
        for title, (study, cases, runs) in studies.items():
            table = pd.DataFrame(executor.map(partial(study, n_sim=runs), cases))
            print_table(title, table.set_index(table.columns[0]))
