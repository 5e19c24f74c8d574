"""Calls that the first release allows, and the numbers to compare between releases.

Run as a script with that release on the path, this recorded data/format-1.pickle.
"""

import pickle
import sys
from itertools import product

import numpy as np
import pandas as pd

import expcensor as ec

Model = ec.DoublyCensoredExponential
METHODS = ["bootstrap", "fiducial", "profile", "sidak"]
ALTERNATIVES = ["two-sided", "greater", "less"]


def models():
    design = ec.Design([6, 11, 25, 40], [0, 4, 1, -2], [1, 3, 0.5, 2], [0, 1, 3, 0], 2)
    data = design.sample(rng=1)
    data = data.assign(oven=data.group // 2, rack=np.where(data.group % 2, "b", "a"))
    clock = pd.DataFrame(
        {
            "t": pd.to_timedelta([1, 2, 4, 5, 7, 9, 1, 2, 6, 9, None], "h"),
            "s": [0, 1, 1, 0, 1, 0, 1, 1, 1, 1, 1],
            "g": list("aaaaaabbbbb"),
        }
    )
    return {
        "doubly": Model.from_formula("time ~ group", data, status="status"),
        "factors": Model.from_formula("time ~ oven + rack", data, status="status"),
        "progressive": Model(
            [3, 7, 9, 2, 5, 20], list("xxxyyy"), removed=[0, 2, 1] * 2
        ),
        "clock": Model.from_frame(
            clock, "t", "g", status="s", approximate=True, missing="drop", unit="min"
        ),
    }


def cases():
    """Return an object of each kind, by name."""
    built = {}
    for name, model in models().items():
        comparison = ec.PairwiseComparison(model.fit("mle"), "median")
        built |= {
            f"{name} model": model,
            f"{name} fit": model.fit(),
            f"{name} design": model.fit().design,
            f"{name} comparison": comparison,
            f"{name} result": comparison.fit(variance="max", n_draws=99, rng=0),
        }
    model, design = built["doubly model"], built["doubly design"]
    families = [
        ec.PairwiseComparison(model),
        ec.PairwiseComparison(model, "quantile", q=0.1, control=[3, 1]),
        ec.PairwiseComparison(model, "scale", pairs=[(3, 0), (0, 2)]),
        ec.PairwiseComparison(model, "location", pairs="successive"),
    ]
    for i, (method, alternative) in enumerate(product(METHODS, ALTERNATIVES)):
        built[f"{method} {alternative}"] = families[i % 4].fit(
            method, alternative=alternative, alpha=0.1, n_draws=199, rng=i
        )
    small = {"n_sim": 250, "n_draws": 199, "rng": 0}
    for alternative in ALTERNATIVES:
        built[f"study {alternative}"] = ec.simulate(
            [design, built["clock design"]],
            method=METHODS,
            estimator=["unbiased", "mle"],
            variance=["sum", "max"],
            alternative=alternative,
            **small,
        )
    results = [families[0].fit(method, n_draws=99, rng=1) for method in METHODS]
    huge = ec.Design([9] * 12, 0, 1e9)
    return built | {
        "side by side": ec.SideBySide(results),
        "huge study": ec.simulate(huge, method="sidak", n_sim=5, rng=0),
        "plan": ec.sample_size(0, [1, 3], 0, 0.2, power=0.8, method="profile", **small),
        "summary": results[0].summary(),
    }


def numbers(thing):
    """Return what a user can read from `thing`, as plain lists."""
    if isinstance(thing, ec.Design):
        return [
            list(getattr(thing, x)) for x in ["n", "location", "scale", "left", "right"]
        ]
    if isinstance(thing, Model):
        return numbers(thing.fit("mle"))
    if isinstance(thing, ec.PairwiseComparison):
        return numbers(thing.fit(n_draws=99, rng=0))
    if not hasattr(thing, "summary_frame"):
        rows = thing.tables[1].as_csv().split("\n")[1:]
        return [list(map(float, row.split(",")[1:-1])) for row in rows]
    frame = thing.summary_frame()
    if isinstance(thing, ec.SimulationResults):
        frame = frame.drop(columns=["method", "estimator", "variance", "volume"])
    if isinstance(thing, ec.PairwiseComparisonResults):
        frame = frame.join(thing.conf_int(0.2).add_suffix("_80"))
        frame["critical"] = thing.critical_value()
    return frame.to_numpy(float).tolist()


if __name__ == "__main__":
    record = {name: {"fresh": pickle.dumps(x)} for name, x in cases().items()}
    for name, thing in cases().items():
        record[name]["numbers"] = numbers(thing)
        str(thing)
        record[name]["viewed"] = pickle.dumps(thing, protocol=2)
    with open(sys.argv[1], "wb") as file:
        pickle.dump(record, file)
