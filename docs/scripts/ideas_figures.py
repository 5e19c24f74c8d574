"""Draw the two diagrams in index.md."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

IMAGES = Path(__file__).resolve().parents[1] / "images"


def censoring():
    lives = np.array([14, 22, 31, 38, 47, 58, 70, 81, 93, 104])
    first, last = lives[[2, 6]]
    figure, ax = plt.subplots(figsize=(7, 3.2), layout="constrained")
    for unit, life in enumerate(lives, 1):
        seen = first <= life <= last
        ax.hlines(unit, 0, min(life, last), "C0" if life >= first else "0.6")
        ax.hlines(unit, min(life, last), life, "0.6", linestyle=":")
        ax.plot(
            life, unit, "o", color="C0" if seen else "0.6", mfc=None if seen else "w"
        )
    parts = {
        "2 failed unseen\n(left-censored)": (0, first),
        "5 failures observed": (first, last),
        "3 still working\n(right-censored)": (last, 110),
    }
    for text, ends in parts.items():
        ax.text(np.mean(ends), 10.8, text, ha="center", va="bottom")
    for ends in ((0, first), (last, 110)):
        ax.axvspan(*ends, color="0.93", zorder=0)
    ax.set(
        xlim=(0, 110),
        ylim=(0.3, 13),
        yticks=range(1, 11),
        xlabel="Hours",
        ylabel="Unit",
    )
    return figure


def rates():
    figure, (left, right) = plt.subplots(
        1, 2, figsize=(7, 2.7), sharey=True, layout="constrained"
    )
    left.plot([0, 0.5, 0.5, 2], [0, 0, 1, 1])
    left.set_xticks([0, 0.5], ["0", "location"])
    left.set_yticks([0, 1], ["0", "1 / scale"])
    left.set(
        title="Exponential", xlabel="Age", ylabel="Failure rate", ylim=(-0.05, 2.5)
    )
    ages = np.linspace(0.01, 2, 200)
    for shape in (0.5, 1, 3):
        right.plot(ages, shape * ages ** (shape - 1), label=f"shape {shape}")
    right.set_xticks([0, 1], ["0", "scale"])
    right.set(title="Weibull", xlabel="Age")
    right.legend(frameon=False, loc="upper right")
    return figure


for draw in (censoring, rates):
    draw().savefig(IMAGES / f"{draw.__name__}.png", dpi=110)
