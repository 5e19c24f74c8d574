"""Measure the Weibull's comparisons, and print their table in study.md."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from printing import print_table, span
from scipy import stats

import expcensor as ec
from expcensor.inference.answer import contrasts_of
from expcensor.simulation.analysis import fitted_replicates

SIZES = [(8, 8), (8, 8, 8), (8, 8, 8, 8), (8, 40), (10, 20, 30, 50), (8, 12, 20) * 2]
B10 = {"parameter": "quantile", "q": 0.1}


def type_ii(sizes, fewest, left, **options):
    """Each group sees the share of its units that gives the smallest `fewest`."""
    n = np.array(sizes)
    seen, hidden = fewest * n // n.min(), left * n // n.min()
    scales = np.geomspace(1, 3, len(n))
    # Differences are hardest at a small shape, whose tail is long.
    options = {"shape": 0.8 if fewest in (3, 6) else 2} | options
    return ec.Design(
        sizes, 0, scales, hidden.tolist(), (n - seen - hidden).tolist(), **options
    )


def separate(sizes, fewest, left):
    shapes = np.geomspace(0.8, 3, len(sizes))
    return type_ii(sizes, fewest, left, shape=shapes, fitted_shape="separate")


def stopped(sizes, fewest, spread):
    """Stop at time 1, when the smallest group expects `fewest` failures."""
    rates = -np.log1p(-fewest / min(sizes)) * np.geomspace(1, spread, len(sizes))
    return ec.Design(sizes, 0, rates**-0.5, stop=1, shape=2)


def designs(build, cases):
    return [build(sizes, *case) for sizes, case in product(SIZES, cases)]


COMMON = designs(type_ii, [(3, 0), (4, 0), (6, 0), (8, 0), (4, 2)])
SEPARATE = designs(separate, [(4, 0), (5, 0), (6, 0), (8, 0), (4, 2)])
STOPPED = designs(stopped, [(3, 3), (4, 1), (4, 3), (6, 1), (7, 1)])
EXACT = "common shape, ratios"
STUDIES = {
    EXACT: (COMMON, {"compare": "ratio"}),
    "common shape, differences of B10 lives": (COMMON, B10),
    "common shape, differences of means": (COMMON, {}),
    "separate shapes, ratios of B10 lives": (SEPARATE, B10 | {"compare": "ratio"}),
    "separate shapes, differences of B10 lives": (SEPARATE, B10),
    "separate shapes, differences of means": (SEPARATE, {}),
    "stopped by the clock, ratios": (STOPPED, {"compare": "ratio"}),
    "stopped by the clock, differences of B10 lives": (STOPPED, B10),
}


def wald_hits(block):
    """Count the block's own samples that Wald intervals at Tukey's value cover."""
    cell, question, hits = block.cell, block.settings.question, 0
    critical = stats.studentized_range.isf(0.05, len(cell.design.n), np.inf) / np.sqrt(
        2
    )
    truth = cell.truth(question)
    for fitted, start in (
        (batch, start)
        for batch in fitted_replicates(block, "mle")
        for start in batch.groups[:: len(cell.design.n)]
    ):
        pairs = replace(cell.pairs, groups=cell.pairs.groups + start)
        contrasts = contrasts_of(fitted, pairs, question, "sum")
        estimate, se = contrasts.estimates(cell.pairs.first, cell.pairs.second)
        with np.errstate(all="ignore"):
            # A regression's ratios are Wald intervals of their logarithms.
            relative = question.operation.relative
            error = (
                estimate * np.log(estimate / truth) if relative else estimate - truth
            )
        hits += (abs(error) <= critical * se).all()
    return hits


def coverages(cases, question, n_sim, executor):
    blocks = []

    def recording(function, tasks):
        blocks.extend(block for _, block in tasks)
        return executor.map(function, tasks)

    study = ec.simulate(
        cases, n_sim=n_sim, n_draws=999, rng=0, workers=recording, **question
    )
    wald = np.reshape(list(executor.map(wald_hits, blocks)), (len(cases), -1))
    return study.summary_frame().assign(wald=wald.sum(axis=1) / n_sim)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n-sim", type=int, default=2000)
    n_sim, rows = parser.parse_args().n_sim, {}
    with ProcessPoolExecutor() as executor:
        for name, (cases, question) in STUDIES.items():
            frame = coverages(cases, question, n_sim, executor)
            rows[name] = {
                "calibrated": span(frame.coverage),
                "mean": frame.coverage.mean(),
                "Wald": span(frame.wald),
                "mean Wald": frame.wald.mean(),
            }
            if name == EXACT:
                eight = [COMMON.index(type_ii((8,) * k, 4, 0)) for k in (3, 4)]
                shown = frame.loc[eight, ["coverage", "wald"]].set_axis([3, 4])
                print_table("Groups of 8 with 4 failures", shown.rename_axis("groups"))
    print_table("All pairs", pd.DataFrame(rows).T.rename_axis("question"))
