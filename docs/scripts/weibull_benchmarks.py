"""Time the Weibull beside lifelines, and print its tables in performance.md."""

import tracemalloc
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
from benchmarks import report, seconds
from lifelines import WeibullAFTFitter

import expcensor as ec

RULE = "| --- | --- | --- | --- | --- |"


def table(k, n, failures=None):
    """Return `k` groups of `n`, by default with a fifth of each suspended."""
    right = n - failures if failures else 0.2
    data = ec.Design(n, 0, np.linspace(100, 200, k), right=right, shape=2).sample(rng=0)
    return data.assign(
        group=data.group.map("g{}".format), status=data.status == "failed"
    )


def compare(data, shape="common", rng=0, n_draws=100_000, **question):
    model = ec.DoublyCensoredWeibull.from_frame(
        data, "time", "group", status="status", shape=shape
    )
    return (
        ec.PairwiseComparison(model, **question)
        .fit(n_draws=n_draws, rng=rng)
        .summary_frame()
    )


def against_lifelines():
    print("| work | expcensor | yardstick | its time | ratio |", RULE, sep="\n")
    for k, n in ((5, 10), (20, 20), (10, 100_000)):
        data, repeats = table(k, n), 5 if n < 100 else 2
        coded = pd.get_dummies(data, columns=["group"], drop_first=True, dtype=float)
        theirs = seconds(
            lambda x=coded: WeibullAFTFitter().fit(x, "time", "status"), repeats
        )
        ours = seconds(partial(compare, data, compare="ratio"), repeats)
        report(f"{k} groups of {n:,}", ours, "`WeibullAFTFitter.fit`", theirs)


def scaling():
    print("\n| groups | units in each | draws | time | memory |", RULE, sep="\n")
    cases = [
        (20, 20, 10**5),
        (200, 20, 10**5),
        (20, 20, 10**6),
        (10, 10**4, 10**5),
        (10, 10**5, 10**5),
    ]
    for k, n, n_draws in cases:
        work = partial(compare, table(k, n), n_draws=n_draws, compare="ratio")
        took = seconds(work, 1)
        tracemalloc.start()
        work()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"| {k} | {n:,} | {n_draws:,} | {took:.2f} s | {peak:.0f} MB |")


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
    scaling()
    two_seeds()
