"""Who is shown to lie above whom: the compact letter display, and counts of wins."""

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


def why_unranked(life_test: LifeTest, family: Family, question: Question) -> str:
    """Say why a comparison does not rank its sides, or nothing."""
    if question.interaction:
        return (
            "Letters and wins rank groups, and this result compares differences. Fit "
            "one without interaction."
        )
    if question.has_margin:
        return (
            "Letters and wins show which groups differ, and this result tests a "
            "margin. Fit one without value."
        )
    members = sorted(group for side in family.sides for group in side)
    every_group = members == list(range(len(life_test.labels)))
    named = family.factors or len(family.sides) == len(members)
    n_pairs = sum(math.comb(x.stop - x.start, 2) for x in _strata(family))
    ends = np.sort([family.first, family.second], axis=0)
    all_pairs = len(np.unique(ends[0] * len(family.sides) + ends[1])) == n_pairs
    if every_group and named and all_pairs and not question.one_sided:
        return ""
    return (
        "Letters and wins need a two-sided comparison of all pairs. Fit one without "
        "control, pairs or alternative."
    )


def ranked_index(life_test: LifeTest, family: Family) -> pd.Index:
    return side_index(family) if family.factors else life_test.index


def letters_within_strata(family: Family, differ: Bools, standing: Ints) -> list[str]:
    letters = []
    for sides in _strata(family):
        rows = (sides.start <= family.first) & (family.first < sides.stop)
        first, second = (
            family.first[rows] - sides.start,
            family.second[rows] - sides.start,
        )
        alike = np.eye(sides.stop - sides.start, dtype=bool)
        alike[first, second] = alike[second, first] = ~differ[rows]
        letters += compact_letters(alike, standing[sides])
    return letters


def wins(
    family: Family, question: Question, lower: Floats, upper: Floats
) -> dict[str, Ints]:
    """Count the sides that each is shown to beat. A lower failure rate wins."""
    above, below = lower > question.values[0], upper < question.values[0]
    higher = np.append(family.first[above], family.second[below])
    lesser = np.append(family.second[above], family.first[below])
    # A family may list a pair both ways round.
    decided = np.unique([higher, lesser], axis=1)
    winners, losers = decided[::-1] if question.parameter.kind == "rate" else decided
    return {
        "beats": np.bincount(winners, minlength=len(family.sides)),
        "beaten_by": np.bincount(losers, minlength=len(family.sides)),
    }


def _strata(family: Family) -> list[slice]:
    ends = np.cumsum([len(list(sides)) for _, sides in groupby(family.strata)]).tolist()
    return list(map(slice, [0, *ends], ends))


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
