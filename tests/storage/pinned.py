"""Seeded results at the default draws: each computation, model and kind of shape.

Run as a script with release 0.4.0 on the path, this wrote data/results-0.4.json. The
many groups reach the constants that bound a batch, which fix the order of the draws.
"""

import json
import sys
import warnings
from functools import cache

import numpy as np
import pandas as pd

import expcensor as ec

Model = ec.DoublyCensoredExponential
Weibull, Lognormal = ec.DoublyCensoredWeibull, ec.DoublyCensoredLognormal
# Each is a model, its option, and the censoring of its data.
FITS = {
    "exponential": (Model, {}, "Type-II"),
    "exponential from 0": (Model, {"location": 0}, "Type-II"),
    "stopped exponential": (Model, {"location": 0}, "clock"),
    "inspected exponential": (Model, {"location": 0}, "inspections"),
    "Weibull": (Weibull, {}, "Type-II"),
    "separate Weibull": (Weibull, {"shape": "separate"}, "Type-II"),
    "known Weibull": (Weibull, {"shape": 1.5}, "clock"),
    "staggered Weibull": (Weibull, {}, "exits"),
    "inspected Weibull": (Weibull, {}, "inspections"),
    "lognormal": (Lognormal, {}, "Type-II"),
    "separate lognormal": (Lognormal, {"shape": "separate"}, "clock"),
    "known lognormal": (Lognormal, {"shape": 0.8}, "exits"),
    "lognormal with limits": (Lognormal, {}, "limits"),
}
RATIOS = {"parameter": "median", "compare": "ratio"}
QUESTIONS = {
    "differences": {},
    "ratios": RATIOS,
    "one ratio": RATIOS | {"pairs": [((0, 0), (1, 1))]},
    "survival": {"parameter": "survival", "t": 1},
}


def bounds(lives, censoring, rng):
    """Return the two ends of one group's sorted lives."""
    if censoring == "inspections":
        edges = np.array([0, 0.5, 1, 2, 3, np.inf])
        return edges[edges.searchsorted(lives) - 1], edges[edges.searchsorted(lives)]
    low = {"Type-II": lives[1], "limits": 0.7}.get(censoring, 0)
    exits = {"Type-II": lives[-3], "clock": 2.5, "limits": np.inf}
    high = exits.get(censoring, rng.uniform(0.5, 6, len(lives)))
    lower = np.where(lives < low, 0, np.minimum(lives, high))
    return lower, np.where(lives > high, np.inf, np.maximum(lives, low))


@cache
def fit(name, k=4):
    (kind, option, censoring), rng = FITS[name], np.random.default_rng(k)
    parts = []
    for i in range(k):
        lives = np.sort((1 + i / k) * rng.weibull(1.5, 10 + 7 * i % 11))
        lower, upper = bounds(lives, censoring, rng)
        parts.append(pd.DataFrame({"a": i // 2, "b": i % 2, "l": lower, "u": upper}))
    table = pd.concat(parts, ignore_index=True)
    return kind.from_intervals(table, "l", "u", ["a", "b"], **option).fit()


def compared(name, k=4, method="calibrated", hypothesis=(), **question):
    comparison = ec.PairwiseComparison(fit(name, k), **question)
    return comparison.fit(method, rng=1, **dict(hypothesis))


def frame(*arguments, **question):
    """Return a function that gives the limits and p-values of a few rows."""

    def numbers():
        result = compared(*arguments, **question)
        return result.summary_frame()[["estimate", "lower", "upper", "pvalue"]][-6:]

    return numbers


def ranking(*arguments, **question):
    return lambda: compared(*arguments, factor="b", **question).ranking().iloc[:, :3]


def own(name):
    return lambda: fit(name).summary_frame().join(fit(name).sf(1, 0.05))


SUCCESSIVE, AVERAGES = {"pairs": "successive"}, {"factor": "b", "compare": "ratio"}
CASES = {f"{name}: own": own(name) for name in FITS}
CASES |= {
    f"{name}: {question}": frame(name, **options)
    for name in FITS
    for question, options in QUESTIONS.items()
}
CASES |= {
    f"{method} in {k} groups": frame("exponential", k, method)
    for method in ("bootstrap", "fiducial", "profile", "sidak", "calibrated")
    for k in (4, 20)
}
CASES |= {
    f"{name} in 20 groups": frame(name, 20, **SUCCESSIVE, **RATIOS)
    for name in ("exponential from 0", "Weibull", "separate Weibull", "lognormal")
}
CASES |= {
    "rates": frame("stopped exponential", parameter="rate"),
    "ratios of rates": frame("stopped exponential", parameter="rate", compare="ratio"),
    "Weibull shapes": frame("separate Weibull", parameter="shape", compare="ratio"),
    "sigmas": frame("separate lognormal", parameter="shape", compare="ratio"),
    "interaction": frame("lognormal", by="a", interaction=True, **AVERAGES),
    "arithmetic ranking": ranking("exponential"),
    "arithmetic ranking of many": ranking("exponential", 240, "sidak"),
    "geometric ranking": ranking("Weibull", compare="ratio"),
    "all pairs of 32": frame("separate lognormal", 32, **RATIOS),
    "a few pairs of 20": frame("separate lognormal", 20, by="a", **RATIOS),
    "averages of 140": frame("lognormal", 140, **AVERAGES),
}
HYPOTHESES = {
    "above": {"alternative": "greater"},
    "within margins": {"alternative": "equivalence", "value": (-1, 1)},
}
CASES |= {
    f"{name}, {method}, {kind}": frame(name, 4, method, hypothesis, control=(0, 0))
    for name, method in [
        *(("exponential", x) for x in ("calibrated", "profile", "sidak")),
        ("Weibull", "calibrated"),
    ]
    for kind, hypothesis in HYPOTHESES.items()
}
CASES |= {
    f"{name}: interaction": frame(name, factor="b", by="a", interaction=True)
    for name in ("exponential", "Weibull")
}
CASES |= {
    f"{name}: any {parameter}": lambda name=name, parameter=parameter: (
        fit(name).test_equal(parameter).summary_frame()
    )
    for name, parameter in [
        ("exponential", "mean"),
        ("exponential", "location"),
        ("staggered Weibull", "shape"),
    ]
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    lines = (
        f"{json.dumps(name)}: {json.dumps(case().to_numpy(float).tolist())}"
        for name, case in CASES.items()
    )
    with open(sys.argv[1], "w") as file:
        file.write("{\n" + ",\n".join(lines) + "\n}\n")
