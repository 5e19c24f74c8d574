"""Measure the regression on stress through its public calls, for study.md."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import product

import likelihood_study as censoring
import numpy as np
import pandas as pd
from likelihood_study import LAWS, MODELS, run
from scipy import stats

import expcensor as ec

SHAPES = {"weibull": 2, "lognormal": 0.6}
ENERGY, EXPONENT = 0.4, -1.5
USE = {"celsius": 120, "volts": 1}
WALD = "Wald's B10"


def grid(celsius, volts=(1,)):
    return pd.DataFrame(product(celsius, volts), columns=["celsius", "volts"])


THREE, SIX = grid([150, 175, 200]), grid([150, 175, 200], [1, 1.5])
FOUR = grid([150, 165, 180, 200])
# Each has its stresses, the units at each, and its censoring.
DESIGNS = {
    "Type-II, 3 groups of 6": (THREE, 6, censoring.type_ii),
    "Type-II, two stresses, 6 groups of 4": (SIX, 4, censoring.type_ii),
    "the clock, groups of 40, 20, 10 and 5": (FOUR, [40, 20, 10, 5], censoring.clock),
    "the clock, 14 units at their own stresses": (
        grid(np.linspace(150, 200, 14)),
        1,
        censoring.clock,
    ),
    "random exits, two stresses, 6 groups of 5": (SIX, 5, censoring.random_exits),
    "5 inspections, 3 groups of 15": (
        THREE,
        15,
        partial(censoring.inspections, count=5),
    ),
    "one look, 3 groups of 20": (THREE, 20, censoring.one_look),
}


def scale_at(conditions):
    """The law, under which the scale is 1 at 175 degrees and 1 volt."""
    heat = ec.arrhenius(conditions["celsius"]) - ec.arrhenius(175)
    return np.exp(ENERGY * heat) * conditions["volts"] ** EXPONENT


def sample(model, stresses, sizes, scheme, rng):
    law, sizes = LAWS[model](SHAPES[model]), np.broadcast_to(sizes, len(stresses))
    ends = [
        scheme(scale * np.sort(law.rvs((1, n), random_state=rng)), law.ppf, rng)
        for n, scale in zip(sizes, scale_at(stresses), strict=True)
    ]
    lower, upper = np.concatenate(ends, axis=-1)[:, 0]
    return stresses.loc[stresses.index.repeat(sizes)].assign(lower=lower, upper=upper)


def wald_holds(result, b10):
    """Use the delta method on the log of the B10 life, as `survreg`'s users do."""
    line, stresses = result._line, result._regression.stresses
    (row,) = stresses.rows(stresses.conditions(USE))
    (estimate,) = line.estimate(row[None], censoring.B10)
    gradient = np.append(row, row @ line.coefficients - np.log(estimate))
    se = np.sqrt(gradient @ line.covariance @ gradient)
    return abs(np.log(estimate / b10)) <= stats.norm.isf(0.025) * se


def coverages(case, n_sim):
    """A sample that is refused is left out of the coverages, and counted."""
    (model, known, stresses, sizes, scheme), rng = case, np.random.default_rng(0)
    truth = LAWS[model](SHAPES[model], scale=scale_at(USE))
    formula = "arrhenius(celsius)"
    if stresses.volts.nunique() > 1:
        formula += " + np.log(volts)"
    questions = {
        "B10": ({"parameter": "quantile", "q": 0.1}, truth.ppf(0.1)),
        "mean": ({"parameter": "mean"}, truth.mean()),
        "survival": ({"parameter": "survival", "t": truth.ppf(0.3)}, 0.7),
    }
    hits = []
    for _ in range(n_sim):
        table = sample(model, stresses, sizes, scheme, rng)
        shape = SHAPES[model] if known else "common"
        with suppress(ValueError):
            read = MODELS[model].from_intervals(
                table, "lower", "upper", list(USE), shape=shape
            )
            result = read.regress(formula)
            lower, upper = result.conf_int().iloc[1]
            found = {"slope": lower <= ENERGY <= upper}
            for name, (question, value) in questions.items():
                _, lower, upper = result.predict(USE, **question).iloc[0]
                found[name] = lower <= value <= upper
            hits.append(found | {WALD: wald_holds(result, truth.ppf(0.1))})
    return pd.Series({**pd.DataFrame(hits).mean(), "refused": 1 - len(hits) / n_sim})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n-sim", type=int, default=2000)
    models = [("weibull", False), ("lognormal", False), ("weibull", True)]
    cases = {
        (name, f"{model}, known shape" if known else model): (model, known, *design)
        for (name, design), (model, known) in product(DESIGNS.items(), models)
    }
    with ProcessPoolExecutor() as executor:
        run("Regression", coverages, cases, parser.parse_args().n_sim, executor)
