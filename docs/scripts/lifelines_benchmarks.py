"""Time comparisons beside lifelines, and print their tables in performance.md."""

import tracemalloc
from functools import partial
from itertools import combinations, product

import numpy as np
import pandas as pd
from benchmarks import seconds
from lifelines import LogNormalAFTFitter, WeibullAFTFitter
from lifelines.statistics import pairwise_logrank_test

import expcensor as ec

RULE = "| --- | --- | --- | --- | --- |"
MODELS = {"Weibull": ec.DoublyCensoredWeibull, "lognormal": ec.DoublyCensoredLognormal}
FITTERS = {"Weibull": WeibullAFTFitter, "lognormal": LogNormalAFTFitter}
INSPECTIONS = [40, 80, 120, 160, 200, 250]


def table(k, n, failures=None, model="Weibull", inspected=False):
    """Return `k` groups of `n`, by default with a fifth of each suspended."""
    censoring = {"right": n - failures if failures else 0.2}
    data = ec.Design(
        n,
        scale=np.linspace(100, 200, k),
        shape=2 if model == "Weibull" else 0.5,
        distribution=model,
        **{"inspections": INSPECTIONS} if inspected else censoring,
    ).sample(rng=0)
    return data.assign(
        group=data.group.map("g{}".format), status=data.status == "failed"
    )


def compare(data, shape="common", rng=0, n_draws=100_000, model="Weibull", **question):
    kind = MODELS[model]
    if "time" in data:
        read = kind.from_frame(data, "time", "group", status="status", shape=shape)
    else:
        read = kind.from_intervals(data, "lower", "upper", "group", shape=shape)
    result = ec.PairwiseComparison(read, **question).fit(n_draws=n_draws, rng=rng)
    return result.summary_frame()


def their_fit(data, model):
    coded = pd.get_dummies(data, columns=["group"], drop_first=True, dtype=float)
    if "time" in data:
        return lambda: FITTERS[model]().fit(coded, "time", "status")
    # Their fitters take no bound of 0.
    coded = coded.drop(columns="status").assign(lower=data.lower.clip(lower=1e-6))
    return lambda: FITTERS[model]().fit_interval_censoring(coded, "lower", "upper")


def against_lifelines():
    print("| work | expcensor | with 99 draws | lifelines | ratio |", RULE, sep="\n")
    for model, inspected in (
        ("Weibull", False),
        ("lognormal", False),
        ("Weibull", True),
    ):
        for k, n in ((5, 10), (20, 20), (10, 10_000 if inspected else 100_000)):
            data, repeats = table(k, n, None, model, inspected), 9 if n < 100 else 2
            work = partial(compare, data, model=model, compare="ratio")
            theirs, ours = (
                seconds(their_fit(data, model), repeats),
                seconds(work, repeats),
            )
            bare = seconds(partial(work, n_draws=99), repeats)
            name = f"{'inspections' if inspected else model}, {k} groups of {n:,}"
            times = " | ".join(f"{x:.3g} s" for x in (ours, bare, theirs))
            print(f"| {name} | {times} | {theirs / ours:.2f} |")


def without_a_model():
    data, kind = table(5, 100), ec.DoublyCensoredNonparametric

    def work(data, **question):
        model = kind.from_frame(data, "time", "group", status="status")
        return ec.PairwiseComparison(model, **question).fit(rng=0).summary_frame()

    ours = seconds(partial(work, data, parameter="survival", t=100), 9)
    theirs = seconds(
        lambda: pairwise_logrank_test(data.time, data.group, data.status), 9
    )
    print(
        f"| no model, 5 groups of 100 | {ours:.3g} s | | {theirs:.3g} s | "
        f"{theirs / ours:.2f} |"
    )
    for n in (10_000, 100_000):
        medians = partial(work, table(10, n), parameter="median")
        print(f"No model, medians of 10 groups of {n:,}: {time_and_memory(medians)}")


def regressions():
    """Time a fit and one prediction, with a fifth of the units still running."""
    rng = np.random.default_rng(0)
    for (k, n), model in product([(4, 10), (4, 25_000), (10_000, 1)], MODELS):
        celsius = np.linspace(150, 200, k).repeat(n)
        noise = (
            rng.weibull(2, k * n)
            if model == "Weibull"
            else rng.lognormal(0, 0.5, k * n)
        )
        lives = np.exp(0.5 * ec.arrhenius(celsius) - 6) * noise
        stop = np.quantile(lives, 0.8)
        data = pd.DataFrame({"time": lives.clip(max=stop), "status": lives < stop})
        coded = data.assign(heat=ec.arrhenius(celsius))
        work = partial(predicted, MODELS[model], data.assign(celsius=celsius), stop)
        repeats = 9 if k * n < 100 else 3
        theirs = seconds(
            partial(FITTERS[model]().fit, coded, "time", "status"), repeats
        )
        ours = seconds(work, repeats)
        print(
            f"| {model} regression, {k:,} stresses of {n:,} | {ours:.3g} s | | "
            f"{theirs:.3g} s | {theirs / ours:.2f} |"
            + (f" {time_and_memory(work)}" if n == 1 else "")
        )


def predicted(kind, data, stop):
    model = kind.from_frame(data, "time", "celsius", status="status", stop=stop)
    return model.regress("arrhenius(celsius)").predict({"celsius": 100})


def time_and_memory(work):
    took = seconds(work, 1)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{took:.2f} s, {peak / 1e6:.0f} MB"


def scaling():
    print("\n| groups | units in each | draws | Weibull | lognormal |", RULE, sep="\n")
    cases = [(20, 20, 10**5), (200, 20, 10**5), (20, 20, 10**6)]
    cases += [(10, 10**4, 10**5), (10, 10**5, 10**5), (10**4, 10, 0)]
    for k, n, n_draws in cases:
        cells = []
        for model, kind in MODELS.items():
            data = table(k, n, model=model)
            work = partial(compare, data, n_draws=n_draws, model=model, compare="ratio")
            work = work if n_draws else partial(own_bounds, kind, data)
            cells.append(time_and_memory(work))
        print(f"| {k:,} | {n:,} | {n_draws:,} | {' | '.join(cells)} |")


def own_bounds(kind, data):
    return kind.from_frame(data, "time", "group", status="status").fit().summary_frame()


def two_seeds():
    """Print the most that a limit moves between two seeds, as a share of its length."""
    questions = {
        "ratios of B10 lives": {"parameter": "quantile", "q": 0.1, "compare": "ratio"},
        "differences of B10 lives": {"parameter": "quantile", "q": 0.1},
        "differences of means": {},
    }
    print(f"\n| shape | failures a group | {' | '.join(questions)} |", RULE, sep="\n")
    for shape in ("common", "separate"):
        for failures in (10, 4):
            data, cells = table(5, 10, failures), []
            for question in questions.values():
                found = [
                    compare(data, shape, seed, **question)[["lower", "upper"]]
                    for seed in range(4)
                ]
                limits = np.log(found) if "compare" in question else np.array(found)
                moves = [
                    (abs(a - b) / np.diff(a)).max() for a, b in combinations(limits, 2)
                ]
                cells.append(f"{np.median(moves):.1%}")
            print(f"| {shape} | {failures} | {' | '.join(cells)} |")


if __name__ == "__main__":
    against_lifelines()
    regressions()
    without_a_model()
    scaling()
    two_seeds()
