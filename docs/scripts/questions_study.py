"""Measure other questions on the 150 designs, and print their table in study.md."""

import argparse

import pandas as pd
from paper_study import all_designs
from printing import print_table, span

import expcensor as ec

GENERAL = ["calibrated", "sidak"]
EVERY = [*GENERAL, "bootstrap", "fiducial", "profile"]
DESIGNS = all_designs()
QUESTIONS = {
    "locations": (DESIGNS, EVERY, {"parameter": "location"}),
    "B10 lives": (DESIGNS, EVERY, {"parameter": "quantile", "q": 0.1}),
    "means above a control": (DESIGNS, EVERY, {"control": 0, "alternative": "greater"}),
    "means, location known": (all_designs(known_location=True), EVERY, {}),
    "ratios of means": (DESIGNS, GENERAL, {"compare": "ratio"}),
    "a mean against an average": (
        [design for design in DESIGNS if len(design.n) > 2],
        GENERAL,
        {"pairs": [(0, [1, 2])]},
    ),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n-sim", type=int, default=10_000)
    n_sim, rows = parser.parse_args().n_sim, {}
    for name, (designs, methods, question) in QUESTIONS.items():
        study = ec.simulate(
            designs, method=methods, n_sim=n_sim, rng=0, workers=-1, **question
        )
        rows[name] = {
            method: f"{span(own.coverage)} ({own.power.mean():.2f})"
            for method, own in study.summary_frame().groupby("method", sort=False)
        }
    table = pd.DataFrame(rows).T.fillna("").rename_axis("question")
    print_table("Coverage (mean power)", table)
