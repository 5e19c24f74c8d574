"""Measure survival, averages, interactions and margins, for a table in study.md."""

import argparse
import math
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from printing import print_table, span

import expcensor as ec

warnings.simplefilter("ignore")

# The four groups' units, and how many of them are censored on the right.
SIZES = [
    ((8, 8, 8, 8), 4),
    ((4, 4, 4, 4), 0),
    ((5, 10, 20, 40), 1),
    ((40, 8, 30, 8), 4),
    ((20, 20, 20, 20), 10),
]
SCALES = [(1, 1, 1, 1), (1, 2, 1.5, 5)]
MODELS = {
    "estimated location": ({}, ec.DoublyCensoredExponential.from_frame),
    "known location": (
        {"known_location": True},
        partial(ec.DoublyCensoredExponential.from_frame, location=0),
    ),
    "Weibull": ({"shape": 2}, ec.DoublyCensoredWeibull.from_frame),
}
GEOMETRIC = {
    "pairs": [([0, 1], [2, 3]), ([0, 2], [1, 3])],
    "compare": "ratio",
    "average": "geometric",
}
CONTROLLED = {"compare": "ratio", "control": 0}
ROWS = {
    "differences in survival at 0.5": ({"parameter": "survival", "t": 0.5}, MODELS),
    "differences in survival at 2": ({"parameter": "survival", "t": 2}, MODELS),
    "ratios of geometric averages": (GEOMETRIC, ["known location", "Weibull"]),
    "differences of differences": ({"compare": "difference"}, MODELS),
    "ratios of ratios": ({"compare": "ratio"}, ["known location", "Weibull"]),
    "ratios above a control": (CONTROLLED | {"alternative": "greater"}, MODELS),
    "equivalence to a control": (
        CONTROLLED | {"alternative": "equivalence", "value": (0.5, 2)},
        MODELS,
    ),
}


def designs(model):
    return [
        ec.Design(n, 0, scales, right=right, **MODELS[model][0])
        for (n, right), scales in product(SIZES, SCALES)
    ]


def interaction(design, model, compare, n_sim):
    """Return the coverage in raw tables, since a Design has no factors."""
    rng, hits = np.random.default_rng(0), []
    a, b, c, d = design.scale
    truth = a / b / (c / d) if compare == "ratio" else a - b - (c - d)
    truth *= math.gamma(1.5) if design.shape and compare != "ratio" else 1
    for _ in range(n_sim):
        data = design.sample(rng)
        data["site"], data["part"] = np.divmod(data.group, 2)
        fit = MODELS[model][1](data, "time", ["site", "part"], status="status")
        comparison = ec.PairwiseComparison(
            fit, compare=compare, by="site", interaction=True
        )
        lower, upper = comparison.fit(n_draws=999, rng=rng).conf_int().iloc[0]
        hits.append(lower <= truth <= upper)
    return np.mean(hits)


def coverages(question, model, n_sim, executor):
    if len(question) == 1:
        run = partial(interaction, model=model, n_sim=n_sim, **question)
        return np.array(list(executor.map(run, designs(model))))
    options = {"n_sim": n_sim, "n_draws": 999, "rng": 0, "workers": executor.map}
    return ec.simulate(designs(model), **question, **options).summary_frame().coverage


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n-sim", type=int, default=2000)
    n_sim, table = parser.parse_args().n_sim, pd.DataFrame("", list(ROWS), list(MODELS))
    with ProcessPoolExecutor() as executor:
        for name, (question, models) in ROWS.items():
            for model in models:
                found = coverages(question, model, n_sim, executor)
                table.loc[name, model] = f"{span(found)} ({found.mean():.3f})"
    print_table("Coverage (its mean)", table.rename_axis("question"))
