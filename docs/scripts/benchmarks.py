"""Time expcensor beside its yardsticks, and print the table in performance.md."""

import os
import platform
import subprocess
import sys
import time
import tracemalloc

import numpy as np
import pandas as pd
from statsmodels.stats.multicomp import pairwise_tukeyhsd

import expcensor as ec
from expcensor.inference import curves, multiplicity

RNG = np.random.default_rng(0)


def seconds(work, repeats=5):
    """Return the best of a few runs, each with the package's caches emptied."""
    times = []
    for _ in range(repeats):
        curves._curve.cache_clear()
        multiplicity.radius_for.cache_clear()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def report(work, ours, yardstick, theirs):
    print(
        f"| {work} | {ours:.3g} s | {yardstick} | {theirs:.3g} s | {theirs / ours:.1f} "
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


def study_cell():
    scale = np.array([1, 1.1, 1.2, 1.3])
    design = ec.Design(20, 0, scale, 2, 2)
    ours = seconds(lambda: ec.simulate(design, rng=0, progress=False), 3)
    theirs = 20 * seconds(lambda: plain_study(500, scale), 3)
    report("study cell, 10,000 x 10,000", ours, "plain NumPy loop", theirs)


def compare(values, groups, method="bootstrap", **options):
    fit = ec.DoublyCensoredExponential(values, groups).fit()
    return ec.PairwiseComparison(fit).fit(method, rng=0, **options).conf_int()


def groups_of_20(k):
    return RNG.exponential(size=20 * k), np.repeat(np.arange(k), 20)


def against_tukey(k):
    data = groups_of_20(k)
    theirs = seconds(lambda: pairwise_tukeyhsd(*data))
    for method in ("bootstrap", "profile"):
        ours = seconds(lambda method=method: compare(*data, method))
        report(f"{k} groups of 20, {method}", ours, "`pairwise_tukeyhsd`", theirs)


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


def many_pairs():
    print("\n| groups | draws | time | ns a pair and draw | peak allocation |")
    print("| --- | --- | --- | --- | --- |")
    for k, n_draws in ((50, 100_000), (100, 50_000), (100, 100_000), (200, 100_000)):
        data = groups_of_20(k)
        took = seconds(lambda data=data, n=n_draws: compare(*data, n_draws=n), 2)
        tracemalloc.start()
        compare(*data, n_draws=n_draws)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        each = 1e9 * took / (n_draws * k * (k - 1) / 2)
        print(f"| {k} | {n_draws:,} | {took:.2f} s | {each:.1f} | {peak:.0f} MB |")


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
    study_cell()
    against_tukey(4)
    against_tukey(20)
    many_rows()
    many_pairs()
    heavy_imports()
