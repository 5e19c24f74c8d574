"""Rerun the paper's simulation study, and print the tables in study.md.

The parameter settings are the paper's. The censoring shares and sample sizes are
our choice. `--n-sim` makes a quick trial; `--csv` keeps every cell.
"""

import argparse
from itertools import product
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from printing import print_table, span

import expcensor as ec

SETTINGS = [
    ((0.35, 1.65), (1.25, 0.75)),
    ((-0.75, -1.65), (5, 3.75)),
    ((0, 0, 0), (1, 2, 3)),
    ((0.5, 1, 2), (1, 1.5, 2)),
    ((0, 0.5, 1, 1.5), (1, 1.1, 1.2, 1.3)),
]
CENSORING = [(0.0, 0.0), (0.0, 0.2), (0.1, 0.1), (0.2, 0.0), (0.2, 0.2)]
# A setting with k groups takes the first k sizes.
SIZES = {
    "all 10": (10, 10, 10, 10),
    "all 20": (20, 20, 20, 20),
    "all 50": (50, 50, 50, 50),
    "all 100": (100, 100, 100, 100),
    "10, then 100": (10, 100, 100, 100),
    "50, 30, 20, 10": (50, 30, 20, 10),
}
KEY = ["method", "estimator", "variance"]
CELLS = list(product(range(len(SETTINGS)), SIZES, CENSORING))


def all_designs(**options):
    return [
        ec.Design(SIZES[sizes][: len(SETTINGS[i][0])], *SETTINGS[i], *ends, **options)
        for i, sizes, ends in CELLS
    ]


def run_study(n_sim):
    designs = all_designs()
    study = ec.simulate(
        designs,
        method=["bootstrap", "fiducial", "profile", "sidak", "calibrated"],
        estimator=["unbiased", "mle"],
        variance=["sum", "max"],
        n_sim=n_sim,
        rng=0,
        workers=-1,
    )
    about = pd.DataFrame(CELLS, columns=["setting", "sizes", "censoring"]).assign(
        k=[len(d.n) for d in designs],
        fewest=[min(np.subtract(d.n, d.left) - d.right) for d in designs],
    )
    frame = study.summary_frame().join(about).rename_axis("design").reset_index()
    frame["procedure"] = [", ".join(row.dropna()) for _, row in frame[KEY].iterrows()]
    return frame


def report(frame):
    default = frame[frame.procedure == "bootstrap, unbiased, sum"].set_index("design")
    for column in ("length", "volume", "power"):
        frame[f"default_{column}"] = frame.design.map(default[column])
    frame["length_ratio"] = frame.length / frame.default_length
    frame["volume_ratio"] = frame.volume / frame.default_volume
    frame["power_gain"] = frame.power - frame.default_power
    frame["miss"] = (frame.coverage - 0.95).abs()
    by_procedure = frame.groupby("procedure", sort=False)
    print_table(
        "All designs",
        by_procedure.agg(
            coverage=("coverage", span),
            mean_miss=("miss", "mean"),
            median_length_ratio=("length_ratio", "median"),
            mean_power=("power", "mean"),
        ),
    )
    main = frame[(frame.estimator != "mle") & (frame.variance != "max")]
    columns = ["coverage", "volume_ratio"]
    print_table("By groups", main.groupby(["method", "k"])[columns].agg(span))
    bins = pd.cut(main.fewest, [0, 9, 19, 29, 49, 100])
    spans = main.groupby([bins, "method"], observed=True).coverage.agg(span).unstack()
    print_table("By the fewest failures in a group", spans)
    wide = frame.pivot(index="design", columns="procedure", values="coverage")
    mle = wide.filter(like="mle").to_numpy() - wide.filter(like="unbiased").to_numpy()
    print(f"\nThe estimator changes a coverage by at most {abs(mle).max():.3f}.")
    most = frame[frame.procedure.str.endswith("unbiased, max")].set_index("design")
    summed = frame[frame.procedure.str.endswith("unbiased, sum")].set_index("design")
    most["max_over_sum"] = most.length.to_numpy() / summed.length.to_numpy()
    print_table("Lengths", most.groupby(["method", "k"])[["max_over_sum"]].agg(span))
    doubled = main.query("method == 'fiducial' and k == 4").volume_ratio >= 2
    print(f"\nFiducial volume is doubled in {doubled.sum()} of {len(doubled)} designs.")
    for method in ("profile", "calibrated"):
        gain = main[main.method == method].power_gain
        print(
            f"{method}'s power less the bootstrap's: {span(gain)}; over 0.01 ahead in "
            f"{(gain > 0.01).sum()} designs, and behind in {(gain < -0.01).sum()}."
        )
    lengths = default.pivot(
        index=["setting", "sizes"], columns="censoring", values="length"
    )
    heavy = lengths[CENSORING[-1]] / lengths[CENSORING[0]]
    print(f"Censoring (0.2, 0.2) multiplies the length by {span(heavy)}.")
    return main


def remeasure_extremes(frame, n_sim):
    """The least and greatest of 150 noisy coverages overstate the true range."""
    ranked = frame[frame.method == "calibrated"].sort_values("coverage").design.tolist()
    designs = [all_designs()[i] for i in ranked[:8] + ranked[-2:]]
    study = ec.simulate(designs, method="calibrated", n_sim=n_sim, rng=1, workers=-1)
    coverage = study.summary_frame().coverage
    print(
        f"Calibrated, with {n_sim:,} new replicates: its 8 lowest designs cover "
        f"{span(coverage[:8])}, and its 2 highest {span(coverage[8:])}."
    )


def draw(main, path):
    shown = main[main.method != "sidak"]
    figure, panels = plt.subplots(
        1, 4, figsize=(10, 3.4), sharey=True, layout="constrained"
    )
    for ax, (method, cells) in zip(panels, shown.groupby("method"), strict=True):
        ax.axhline(0.95, color="0.35", linewidth=0.8)
        for (k, rows), marker in zip(cells.groupby("k"), "os^", strict=True):
            ax.plot(
                rows.fewest,
                rows.coverage,
                marker,
                ms=4,
                mfc="none",
                label=f"{k} groups",
            )
        ax.set(title=method, xscale="log")
        ax.set_xticks([6, 10, 20, 50, 100], ["6", "10", "20", "50", "100"])
        ax.minorticks_off()
    panels[0].set_ylabel("Simultaneous coverage")
    panels[-1].legend(frameon=False, loc="lower right")
    figure.supxlabel("Fewest observed failures in a group", fontsize="medium")
    figure.savefig(path, dpi=130)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n-sim", type=int, default=10_000)
    parser.add_argument("--csv", type=Path)
    parser.add_argument(
        "--figure", type=Path, default=Path(__file__).parents[1] / "images/study.png"
    )
    options = parser.parse_args()
    cells = run_study(options.n_sim)
    if options.csv:
        cells.to_csv(options.csv, index=False)
    draw(report(cells), options.figure)
    remeasure_extremes(cells, 10 * options.n_sim)
