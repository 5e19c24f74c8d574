"""Measure tests of fixed duration, and print their tables in study.md."""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from printing import print_table, span
from statsmodels.stats.rates import confint_poisson_2indep

import expcensor as ec

SIZES = [
    (10, 10),
    (10, 100),
    (10, 10, 10),
    (20, 50, 100),
    (50, 30, 20, 10),
    (10, 20, 40) * 2,
]
# The failures expected in the smallest group at the least rate, and the greatest rate
# over the least.
FEWEST, SPREADS = (1, 2, 4, 7), (1, 3)
THEIRS = ["score", "mover"]
warnings.simplefilter("ignore")


def design(sizes, fewest, spread, **options):
    """Stop at time 1, with rates that rise from the first group to the last."""
    rate = -np.log1p(-fewest / min(sizes))
    scales = 1 / (rate * np.geomspace(1, spread, len(sizes)))
    return ec.Design(sizes, 0, scales, stop=1, **options)


CASES = list(product(SIZES, FEWEST, SPREADS))


def families(n_sim):
    designs = [design(*case, known_location=True) for case in CASES]
    options = {"n_sim": n_sim, "n_draws": 999, "rng": 0, "workers": -1}
    table = pd.DataFrame({"fewest": [case[1] for case in CASES]})
    for compare in ("ratio", "difference"):
        study = ec.simulate(designs, compare=compare, **options)
        table[compare] = study.summary_frame()["coverage"]
    print_table("All pairs, location known", table.groupby("fewest").agg(span))
    print(f"\nIn all: {table.iloc[:, 1:].agg(span).to_dict()}")
    print(f"Means: {table.iloc[:, 1:].mean().round(3).to_dict()}")
    free = [design(*case) for case in CASES if case[1] == max(FEWEST)]
    frame = ec.simulate(free, method="calibrated", **options).summary_frame()
    print(f"Differences, location estimated, from 7 failures: {span(frame.coverage)}")


def one_ratio(case, n_sim):
    """Return the coverage of our interval and statsmodels', on the same samples."""
    own, rng, hits = design(*case), np.random.default_rng(0), []
    truth = own.scale[0] / own.scale[1]
    for _ in range(n_sim):
        data = own.sample(rng)
        failed = (data.status == "failed").groupby(data.group).sum()
        hours = data.groupby("group").time.sum()
        model = ec.DoublyCensoredExponential(
            data.time, data.group, status=data.status, stop=1, location=0
        )
        limits = [
            ec.PairwiseComparison(model, compare="ratio").fit().conf_int().iloc[0]
        ]
        limits += [theirs(failed, hours, method) for method in THEIRS]
        hits.append([failed.all(), *(low <= truth <= high for low, high in limits)])
    table = pd.DataFrame(hits, columns=["both", "calibrated", *THEIRS]).set_index(
        "both"
    )
    return pd.concat({"all": table.mean(), "both failed": table.loc[True].mean()})


def theirs(failed, hours, method):
    """A ratio of lives is the inverse ratio of rates. A limit of NaN is a miss."""
    return confint_poisson_2indep(
        failed[1], hours[1], failed[0], hours[0], method=method
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n-sim", type=int, default=3000)
    n_sim = parser.parse_args().n_sim
    families(n_sim)
    two = [case for case in CASES if len(case[0]) == 2]
    with ProcessPoolExecutor() as executor:
        table = pd.DataFrame(executor.map(partial(one_ratio, n_sim=n_sim), two))
    print_table("One ratio", table.agg(span).unstack(0).rename_axis("interval"))
