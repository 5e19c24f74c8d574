"""Time expcensor beside its yardsticks, and print the tables in performance.md."""

import os
import platform
import subprocess
import sys
import time
import tracemalloc
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
from statsmodels.stats.multicomp import pairwise_tukeyhsd

import expcensor as ec
from expcensor.inference.exponential import curves
from expcensor.inference.methods import METHODS
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.simultaneous import multiplicity

RNG = np.random.default_rng(0)
SCALE, QUIET = [1, 1.1, 1.2, 1.3], {"rng": 0, "progress": False}


def seconds(work, repeats=5):
    """Return the best of a few runs, each with the package's caches emptied."""
    times = []
    for _ in range(repeats):
        curves._curve.cache_clear()
        multiplicity.critical_value_for.cache_clear()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def report(work, ours, yardstick, theirs):
    print(
        f"| {work} | {ours:.3g} s | {yardstick} | {theirs:.3g} s | {theirs / ours:.2f} "
        "|"
    )


def plain_study(n_sim, scale, n=20, r=3, m=15, n_draws=10_000):
    """Run the bootstrap the plain way: fresh, vectorised draws for each replicate."""
    j = np.arange(n - r + 1, n + 1)
    b = (1 - (1 / j).sum()) / m
    w = ((1 / j**2).sum() + m * b**2) / (m * (m + 1))
    first, second = np.triu_indices(len(scale), 1)

    def maxima(scale, size):
        shape = (len(scale), size)
        z, g = -np.log(RNG.beta(n - r + 1, r, shape)), RNG.gamma(m, size=shape)
        v = scale[:, None] * g
        error, variance = scale[:, None] * (z - 1) + b * v, w * v**2
        t = abs(error[first] - error[second]) / np.sqrt(
            variance[first] + variance[second]
        )
        return t.max(axis=0), v

    covered = 0
    for _ in range(n_sim):
        observed, v = maxima(scale, 1)
        covered += observed[0] <= np.quantile(maxima(v[:, 0] / m, n_draws)[0], 0.95)
    return covered / n_sim


def studies():
    scale = np.array(SCALE)

    def cell(design, method="bootstrap"):
        return seconds(
            lambda: ec.simulate(design, method=method, rng=0, progress=False), 3
        )

    theirs = 20 * seconds(lambda: plain_study(500, scale), 3)
    report(
        "bootstrap cell, equal groups",
        cell(ec.Design(20, 0, scale, 2, 2)),
        "plain NumPy loop",
        theirs,
    )
    design = ec.Design(sizes(4), 0, scale, 0.1, 0.1)
    report(
        "calibrated cell", cell(design, "calibrated"), "bootstrap cell", cell(design)
    )

    def plan(seed):
        return ec.sample_size(
            0, [1, 1.5, 2.2, 3.3], right=0.2, power=0.8, rng=seed, progress=False
        )

    ours = np.mean([seconds(partial(plan, seed), 2) for seed in range(5)])
    report(
        "`sample_size`, mean of 5 seeds", ours, "bootstrap cell", cell(plan(0).design)
    )


def in_cells(work):
    """Time work in units of a calibrated cell, which is timed before and after it."""
    cell = ec.Design(sizes(4), 0, SCALE, 0.1, 0.1)
    unit = partial(ec.simulate, cell, method="calibrated", **QUIET)
    before, start, result = seconds(unit, 1), time.perf_counter(), work()
    took = time.perf_counter() - start
    return 2 * took / (before + seconds(unit, 1)), result


def costly_plans():
    two = {"scale": [1000, 1500], "shape": 2}
    plans = {
        "Weibull, stopped": two | {"stop": 800},
        "Weibull, 4 inspections": two | {"inspections": [200, 400, 600, 800]},
        "Weibull, 3 groups": {"scale": [1000, 1500, 2200], "shape": 2, "stop": 1200},
        "lognormal, a detection limit": {
            "scale": [1, 2.5],
            "shape": 1,
            "distribution": "lognormal",
            "detection_limit": 1,
        },
    }
    print("\n| plan, 5 seeds | cells | sizes |", "| --- | --- | --- |", sep="\n")
    for name, design in plans.items():
        plan = partial(
            ec.sample_size, compare="ratio", power=0.8, progress=False, **design
        )
        cells, found = zip(
            *(in_cells(partial(plan, rng=x)) for x in range(5)), strict=True
        )
        n = [each.n for each in found]
        print(
            f"| {name} | {min(cells):.1f} to {max(cells):.1f} | {min(n)} to {max(n)} |"
        )


def costly_studies():
    models = {
        "Weibull": {"shape": 2, "right": 0.2},
        "lognormal": {"shape": 0.5, "distribution": "lognormal", "right": 0.2},
        "Weibull, 4 inspections": {"shape": 2, "inspections": [0.4, 0.8, 1.2, 1.6]},
    }
    print("\n| study | of ratios | of differences |", "| --- | --- | --- |", sep="\n")
    for name, model in models.items():
        study = partial(ec.simulate, ec.Design(20, 0, SCALE, **model), **QUIET)
        cells = [
            in_cells(partial(study, compare=x))[0] for x in ("ratio", "difference")
        ]
        print(f"| {name} | {cells[0]:.1f} | {cells[1]:.1f} |")


def sizes(k):
    """Return unequal sizes from 10 to 32, all different for up to 23 groups."""
    return 10 + 7 * np.arange(k) % 23


def unequal_groups(k):
    groups = np.repeat(np.arange(k), sizes(k))
    return np.random.default_rng(k).exponential(1 + groups / k), groups


def compare(data, method, **options):
    fit = ec.DoublyCensoredExponential(*data).fit()
    return ec.PairwiseComparison(fit).fit(method, rng=0, **options).summary_frame()


def against_tukey(k):
    data = unequal_groups(k)
    theirs = seconds(lambda: pairwise_tukeyhsd(*data))
    for method in ("calibrated", "bootstrap", "profile"):
        ours = seconds(partial(compare, data, method))
        report(f"{k} groups, {method}", ours, "`pairwise_tukeyhsd`", theirs)


def ruling_pairs_out():
    work = partial(compare, unequal_groups(100), "bootstrap")
    with mock.patch.object(Pairs, "complete", False):
        theirs = seconds(work, 3)
    report("100 groups, bootstrap", seconds(work), "working out every pair", theirs)


def many_rows(rows=10_000_000):
    codes = RNG.integers(0, 10, rows)
    names = np.array([f"lot {i}" for i in range(10)], dtype=object)
    for kind, labels in (("integer", codes), ("text", names[codes])):
        data = pd.DataFrame({"lot": labels, "time": RNG.exponential(size=rows)})
        build = ec.DoublyCensoredExponential.from_frame
        ours = seconds(
            lambda d=data, build=build: build(d, "time", "lot").fit().params, 3
        )
        theirs = seconds(lambda d=data: d.sort_values("time"), 3)
        report(f"10 million rows, {kind} labels", ours, '`sort_values("time")`', theirs)


def scaling():
    """Take ten times the groups (105 times the pairs), and ten times the draws."""
    print("\n| method | 20 groups | 200 groups | 20 groups, a million draws |")
    print("| --- | --- | --- | --- |")
    for method in METHODS:
        cells, draws = [], METHODS[method].draws
        for k, n_draws in ((20, 10**5), (200, 10**5), (20, 10**6))[: 3 if draws else 2]:
            work = partial(compare, unequal_groups(k), method, n_draws=n_draws)
            took = seconds(work, 2)
            tracemalloc.start()
            work()
            cells.append(
                f"{took:.2f} s, {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB"
            )
            tracemalloc.stop()
        print(f"| {method} | {' | '.join([*cells, 'no draws'][:3])} |")


def heavy_imports():
    code = (
        "import sys, expcensor; print({'matplotlib', 'statsmodels'} & set(sys.modules))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).strip()
    print(f"\nHeavy modules loaded by the import: {loaded}")


if __name__ == "__main__":
    print(
        platform.machine(), os.cpu_count(), "cores, Python", platform.python_version()
    )
    print("\n| work | expcensor | yardstick | its time | ratio |")
    print("| --- | --- | --- | --- | --- |")
    against_tukey(4)
    against_tukey(20)
    ruling_pairs_out()
    studies()
    many_rows()
    scaling()
    costly_plans()
    costly_studies()
    heavy_imports()
