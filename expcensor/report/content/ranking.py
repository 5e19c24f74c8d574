"""The compact letter display."""

import math
from itertools import groupby
from string import ascii_letters

import numpy as np
import pandas as pd

from expcensor._types import Bools, Floats, Ints
from expcensor.arguments.families import Family
from expcensor.inference.questions.question import Question
from expcensor.report.content.row_labels import side_index
from expcensor.samples.life_test import LifeTest


def lettered(
    life_test: LifeTest,
    family: Family,
    question: Question,
    differ: Bools,
    estimates: Floats | Ints,
) -> pd.Series:
    """Return each side's letters, or say why this comparison has none."""
    if question.interaction:
        raise ValueError(
            "Letters rank groups, and this result compares differences. Fit one "
            "without interaction."
        )
    if question.has_margin:
        raise ValueError(
            "Letters show which groups differ, and this result tests a margin. Fit one "
            "without value."
        )
    members = sorted(group for side in family.sides for group in side)
    every_group = members == list(range(len(life_test.labels)))
    named = family.factors or len(family.sides) == len(members)
    possible = every_group and named and not question.one_sided
    letters = _within_strata(family, differ, estimates) if possible else None
    if letters is None:
        raise ValueError(
            "Letters need a two-sided comparison of all pairs. Fit one without "
            "control, pairs or alternative."
        )
    index = side_index(family) if family.factors else life_test.index
    return pd.Series(letters, index, name="letters")


def _within_strata(
    family: Family, differ: Bools, estimates: Floats | Ints
) -> list[str] | None:
    """Return each side's letters within its stratum; None if a pair is not compared."""
    letters, start = [], 0
    for _, sides in groupby(family.strata):
        stop = start + len(list(sides))
        rows = (start <= family.first) & (family.first < stop)
        if rows.sum() < math.comb(stop - start, 2):
            return None
        first, second = family.first[rows] - start, family.second[rows] - start
        alike = np.eye(stop - start, dtype=bool)
        compared = np.eye(stop - start, dtype=bool)
        alike[first, second] = alike[second, first] = ~differ[rows]
        compared[first, second] = compared[second, first] = True
        if not compared.all():
            return None
        letters += compact_letters(alike, estimates[start:stop])
        start = stop
    return letters


def compact_letters(alike: Bools, estimates: Floats | Ints) -> list[str]:
    """Give two groups a common letter exactly when the matrix `alike` says so.

    Each letter is a largest set of mutually alike groups, grown from a pair that
    shares none yet. Letters run from the largest estimate down.
    """
    order = np.argsort(-estimates, kind="stable")
    alike = alike[np.ix_(order, order)]
    unshared = alike & ~np.eye(len(alike), dtype=bool)
    sets = []
    for group in range(len(alike)):
        if alike[group].sum() == 1:
            sets.append([group])
        while unshared[group].any():
            members = [group, int(unshared[group].argmax())]
            candidates = alike[group] & alike[members[1]]
            for other in np.flatnonzero(candidates):
                if candidates[other] and other not in members:
                    members.append(int(other))
                    candidates &= alike[other]
            unshared[np.ix_(members, members)] = False
            sets.append(members)
    # Past 52 letters they are numbered, and need spaces between them.
    numbered = len(sets) > len(ascii_letters)
    letters: list[list[str]] = [[] for _ in order]
    for i, members in enumerate(sets):
        lap, place = divmod(i, len(ascii_letters))
        for member in members:
            letters[order[member]].append(f"{ascii_letters[place]}{lap or ''}")
    return [(" " if numbered else "").join(held) for held in letters]
