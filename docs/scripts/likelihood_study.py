"""Measure the lognormal, inspections, limits and random exits, for study.md.

Every sample is drawn with NumPy, censored here, and read by `from_intervals`. To save
time, the samples of a batch are fitted side by side, as in `simulate`.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from printing import print_table, span
from scipy import stats

import expcensor as ec
from expcensor.inference.answer import checked_answer, contrasts_of
from expcensor.inference.catalogue import fit_model
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.questions.parameter import Parameter
from expcensor.inference.questions.question import Question
from expcensor.messages import UnanswerableError
from expcensor.simulation.lifetimes import Replicates

warnings.simplefilter("ignore")

MODELS = {"lognormal": ec.DoublyCensoredLognormal, "weibull": ec.DoublyCensoredWeibull}
LAWS = {"lognormal": stats.lognorm, "weibull": stats.weibull_min}
B10, MEDIAN = Parameter.named("quantile", 0.1), Parameter.named("median")
MEAN, SHAPE = Parameter.named("mean"), Parameter.named("shape")
SURVIVAL = Parameter.named("survival", 1.0)
BATCH, N_DRAWS = 100, 999


# Each takes one group's sorted lives, a row a sample, and returns their two ends.
# `at` gives the time by which a share of a middling group has failed.


def complete(lives, at, rng):
    return lives, lives


def type_ii(lives, at, rng):
    n = lives.shape[1]
    first, last = lives[:, [n // 6]], lives[:, [-1 - n // 3]]
    lower = np.where(lives < first, 0, np.minimum(lives, last))
    return lower, np.where(lives > last, np.inf, np.maximum(lives, first))


def leaving_at(lives, exits):
    return np.minimum(lives, exits), np.where(lives > exits, np.inf, lives)


def clock(lives, at, rng):
    return leaving_at(lives, at(0.6))


def random_exits(lives, at, rng):
    return leaving_at(lives, rng.uniform(0, 2 * at(0.65), lives.shape))


def inspections(lives, at, rng, count):
    times = np.linspace(0, at(0.8), count + 1)
    found = np.searchsorted(times, lives)
    return times[found - 1], np.append(times, np.inf)[found]


def below(lives, limits):
    return np.where(lives < limits, 0, lives), np.maximum(lives, limits)


def one_limit(lives, at, rng):
    return below(lives, at(0.4))


def several_limits(lives, at, rng):
    return below(lives, at(rng.choice([0.2, 0.4, 0.7], lives.shape)))


def one_look(lives, at, rng):
    looks = at(rng.choice([0.15, 0.3, 0.5, 0.7, 0.85], lives.shape))
    return np.where(lives < looks, 0, looks), np.where(lives < looks, looks, np.inf)


SMALL = [(5, 5, 5), (8, 8, 8, 8), (6, 12, 25, 40), (5,) * 16]
LARGER = [(10, 10, 10), (12, 12, 12, 12), (8, 15, 25, 40), (8,) * 16]
LOOKED_AT_ONCE = [(20, 20, 20), (16, 16, 16, 16), (16, 25, 40, 60)]
COARSE = {
    "3 inspections": (partial(inspections, count=3), LARGER),
    "8 inspections": (partial(inspections, count=8), LARGER),
    "one limit": (one_limit, LARGER),
    "three limits": (several_limits, LARGER),
    "one look at each unit": (one_look, LOOKED_AT_ONCE),
}
LOGNORMAL = {
    "Type-II": (type_ii, SMALL, "common"),
    "Type-II, separate shapes": (type_ii, SMALL[:3], "separate"),
    "stopped by the clock": (clock, LARGER, "common"),
    "random exits": (random_exits, LARGER, "common"),
}
RATIOS = {"ratios of B10 lives": (B10, "ratio")}
QUESTIONS = RATIOS | {
    "differences of medians": (MEDIAN, "difference"),
    "differences of means": (MEAN, "difference"),
    "differences in survival": (SURVIVAL, "difference"),
}


def truth_of(model, k, shape, separate=False, spread=2):
    shapes = shape * np.geomspace(0.7, 1.5, k) if separate else np.full(k, shape)
    return LAWS[model](shapes, scale=np.geomspace(spread**-0.5, spread**0.5, k))


def samples(model, truth, sizes, scheme, size, rng):
    """Return a table of `size` samples, whose groups are numbered on and on."""
    shapes, scales, parts = truth.args[0], truth.kwds["scale"], []
    at = LAWS[model](np.median(shapes)).ppf
    for group, n in enumerate(sizes):
        lives = scales[group] * LAWS[model].rvs(
            shapes[group], size=(size, n), random_state=rng
        )
        lower, upper = scheme(np.sort(lives), at, rng)
        groups = np.repeat(np.arange(size) * len(sizes) + group, n)
        ends = {"lower": lower.ravel(), "upper": upper.ravel()}
        parts.append(pd.DataFrame({"group": groups, **ends}))
    return pd.concat(parts).sort_values("group", kind="stable")


def side_by_side(model, table, k, shape, estimator):
    """Fit the samples that can be fitted."""
    test = MODELS[model].from_intervals(table, "lower", "upper", "group")._life_test
    state = {x.name: getattr(test, x.name) for x in fields(test)}
    fitted = fit_model(model, Replicates(**state, groups_in_a_test=k), estimator, shape)
    lost = np.unique(np.array(test.labels)[fitted.unfittable] // k)
    if len(lost) == 0:
        return fitted
    return side_by_side(
        model, table[~(table.group // k).isin(lost)], k, shape, estimator
    )


def value_of(truth, parameter):
    if parameter.kind == "quantile":
        return truth.ppf(parameter.q)
    if parameter.kind == "survival":
        return truth.sf(parameter.t)
    return truth.mean() if parameter.kind == "mean" else truth.args[0]


def pair_hits(fitted, truth, parameter, compare, rng=None):
    """Count the samples whose intervals all hold: Wald's, or with `rng`, ours."""
    values, hits = value_of(truth, parameter), 0
    k = len(values)
    pairs = Pairs.of(list(zip(range(k))), *np.triu_indices(k, 1))
    question = Question.read(parameter, compare, "two-sided", None)
    true = question.operation(values[pairs.first], values[pairs.second])
    tukey = stats.studentized_range.isf(0.05, k, np.inf) / np.sqrt(2)
    for start in fitted.groups[::k]:
        one = replace(pairs, groups=pairs.groups + start)
        contrasts = contrasts_of(fitted, one, question, "sum")
        if rng is None:
            estimate, se = contrasts.estimates(pairs.first, pairs.second)
            # A regression's ratios are Wald intervals of their logarithms.
            error = (
                estimate * np.log(estimate / true)
                if compare == "ratio"
                else estimate - true
            )
            hits += (abs(error) <= tukey * se).all()
            continue
        with suppress(UnanswerableError):
            answer = checked_answer(fitted, "calibrated", contrasts)
            maxima, table = answer.intervals.draw(N_DRAWS, rng)
            criticals = answer.critical_values(maxima, 0.05)
            lower, upper = answer.with_table(table).limits(criticals)
            hits += ((lower <= true) & (true <= upper)).all()
    return hits


def first_group_hits(fitted, truth, parameter):
    values = value_of(truth, parameter)
    firsts = fitted.groups[:: len(values)]
    lower, upper = fitted.group_limits(firsts, parameter, 0.05, "two-sided")
    return ((lower <= values[0]) & (values[0] <= upper)).sum()


def shortcut(table):
    """Take midpoints, which for a limit is half of it, as exact times."""
    middle = (table.lower + table.upper) / 2
    survived = np.isinf(table.upper)
    return table.assign(lower=middle.mask(survived, table.lower), upper=middle)


def coverages(case, n_sim):
    model, true_shape, scheme, sizes, shape, questions = case
    k, rng, hits = len(sizes), np.random.default_rng(0), pd.Series(dtype=float)
    truth = truth_of(model, k, true_shape, shape == "separate")
    for _ in range(n_sim // BATCH):
        table = samples(model, truth, sizes, scheme, BATCH, rng)
        ours, mle = (
            side_by_side(model, table, k, shape, x) for x in ("marginal", "mle")
        )
        found = {"unanalysed": BATCH - len(ours.groups) // k}
        for name, question in questions.items():
            found[name] = pair_hits(ours, truth, *question, rng)
            found[f"Wald, {name}"] = pair_hits(mle, truth, *question)
        found["a group's B10 life"] = first_group_hits(ours, truth, B10)
        found["the shape"] = first_group_hits(ours, truth, SHAPE)
        if ours.life_test.spans is not None:
            naive = side_by_side(model, shortcut(table), k, shape, "marginal")
            found["shortcut, ratios"] = pair_hits(naive, truth, B10, "ratio", rng)
            found["shortcut, B10 life"] = first_group_hits(naive, truth, B10)
        hits = hits.add(pd.Series(found), fill_value=0)
    return hits[list(found)] / n_sim


def rejections(case, n_sim):
    """Return how often each test rejects at 5%, through the public classes."""
    law, model, true_shape, scheme, sizes, spread, separate = case
    k, rng, found = len(sizes), np.random.default_rng(0), []
    truth = truth_of(law, k, true_shape, separate, spread)
    for _ in range(n_sim):
        table, pvalues = samples(law, truth, sizes, scheme, 1, rng), {}
        with suppress(ValueError):
            fit = MODELS[model].from_intervals(table, "lower", "upper", "group").fit()
            pvalues["fit"] = fit.test_fit(pooled=True)["pvalue"].item()
            if law == model and not separate:
                pvalues["any difference"] = fit.test_equal().pvalue
            pvalues["equal shapes"] = fit.test_equal("shape").pvalue
        found.append(pvalues)
    return (pd.DataFrame(found) < 0.05).mean()


def rare_failures(lives, at, rng):
    return leaving_at(lives, at(0.05))


def rounded(lives, at, rng):
    exact = np.maximum(lives.round(1), 0.1)
    return exact, exact


def stage_rejections(case, n_sim):
    """Return how often the check by stages can be made, and rejects a true model."""
    (model, scheme, sizes), rng, pvalues = case, np.random.default_rng(0), []
    truth = truth_of(model, len(sizes), 1.5 if model == "weibull" else 0.8)
    for _ in range(n_sim):
        table = samples(model, truth, sizes, scheme, 1, rng)
        with suppress(ValueError):
            fit = MODELS[model].from_intervals(table, "lower", "upper", "group").fit()
            pvalues.append(fit._fitted.stages.pvalue)
    checked, rejected = np.isfinite(pvalues).sum(), np.less(pvalues, 0.001).sum()
    return pd.Series({"checked": checked, "rejected": rejected}) / n_sim


def exits_of_law(lives, at, rng, law):
    draw = {
        "uniform": partial(rng.uniform, 0, 2),
        "exponential": partial(rng.exponential, 1),
    }
    return leaving_at(lives, draw[law](lives.shape))


def staggered(case, n_sim):
    """Return the Weibull's coverage of its shape, and false rejections of one shape."""
    (law, sizes), rng, found = case, np.random.default_rng(0), []
    truth = truth_of("weibull", len(sizes), 2, spread=1)
    scheme = partial(exits_of_law, law=law)
    for _ in range(n_sim):
        table, covered, rejected = (
            samples("weibull", truth, sizes, scheme, 1, rng),
            False,
            False,
        )
        with suppress(ValueError):
            fit = (
                MODELS["weibull"].from_intervals(table, "lower", "upper", "group").fit()
            )
            lower, upper = fit.conf_int(parameter="shape").iloc[0]
            covered = lower <= 2 <= upper
            rejected = fit.test_equal("shape").pvalue < 0.05
        found.append({"shape covered": covered, "equal shapes rejected": rejected})
    return pd.DataFrame(found).mean()


def run(title, study, cases, n_sim, executor):
    """Print each design, and then the span over those that share a name."""
    rows = executor.map(partial(study, n_sim=n_sim), cases.values())
    table = pd.DataFrame(list(rows), pd.MultiIndex.from_tuples(cases))
    print_table(f"{title}: each design", table)
    print_table(title, table.groupby(level=0, sort=False).agg(span).T)


def sized(sizes):
    return f"{len(sizes)} of {sizes[0]}" if len(set(sizes)) == 1 else str(sizes)


def studies(n_sim):
    differences = RATIOS | {"differences of medians": (MEDIAN, "difference")}
    yield (
        "The lognormal",
        coverages,
        n_sim,
        {
            (name, sized(sizes), sigma): (
                "lognormal",
                sigma,
                scheme,
                sizes,
                shape,
                QUESTIONS,
            )
            for name, (scheme, every_size, shape) in LOGNORMAL.items()
            for sizes, sigma in zip(every_size, (0.5, 1.5, 1, 0.5), strict=False)
        },
    )
    yield (
        "Inspections and limits",
        coverages,
        n_sim,
        {
            (name, model, sized(sizes)): (
                model,
                shape,
                scheme,
                sizes,
                "common",
                differences,
            )
            for name, (scheme, every_size) in COARSE.items()
            for (model, shape), sizes in product(
                [("lognormal", 0.8), ("weibull", 1.5)], every_size
            )
        },
    )
    schemes = {name: x[:2] for name, x in LOGNORMAL.items() if x[2] == "common"}
    schemes |= {x: COARSE[x] for x in ("3 inspections", "one limit")}
    yield (
        "Sizes of the tests",
        rejections,
        n_sim // 2,
        {
            (name, sized(sizes)): (
                "lognormal",
                "lognormal",
                0.8,
                scheme,
                sizes,
                1,
                False,
            )
            for name, (scheme, every_size) in schemes.items()
            for sizes in every_size[2:]
        },
    )
    schemes = {name: scheme for name, (scheme, _) in schemes.items()}
    schemes |= {"three limits": several_limits, "rounded": rounded}
    cases = {
        (name, model, sized(sizes)): (model, scheme, sizes)
        for (name, scheme), model in product(schemes.items(), MODELS)
        for sizes in [(8, 15, 25, 90), (12,) * 40]
    }
    cases |= {
        ("rare failures", model, "3 of 400"): (model, rare_failures, (400,) * 3)
        for model in MODELS
    }
    yield "The check by stages", stage_rejections, n_sim // 2, cases
    departures = {
        "Weibull lives": ("weibull", 1.5, 1, False),
        "shapes span a factor of 2.1": ("lognormal", 0.8, 1, True),
        "scales span a factor of 2": ("lognormal", 0.8, 2, False),
    }
    yield (
        "Power of the tests",
        rejections,
        n_sim // 4,
        {
            (f"{name}, 3 of {n}", ""): (
                law,
                "lognormal",
                shape,
                complete,
                (n,) * 3,
                *rest,
            )
            for (name, (law, shape, *rest)), n in product(departures.items(), (10, 30))
        },
    )
    yield (
        "The Weibull with random exits",
        staggered,
        n_sim,
        {
            (sized(sizes), law): (law, sizes)
            for sizes, law in product(
                [(12,), (5,) * 20, (5,) * 100], ["uniform", "exponential"]
            )
        },
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n-sim", type=int, default=2000)
    parser.add_argument("--only", default="", help="words from one table's title")
    options = parser.parse_args()
    with ProcessPoolExecutor() as executor:
        for title, study, n_sim, cases in studies(options.n_sim):
            if options.only in title:
                run(title, study, cases, n_sim, executor)
