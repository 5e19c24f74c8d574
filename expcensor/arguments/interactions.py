"""A family within levels, turned into the comparisons of its pairs between levels."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations
from math import comb

import numpy as np

from expcensor._types import Label
from expcensor.arguments.families import Family
from expcensor.arguments.pairs import check_pair_count
from expcensor.messages import label_text, listed, quoted


def interactions(family: Family, n_groups: int) -> Family:
    """Set each pair (A, B) at one level against the same pair at every later level.

    (A1 - B1) - (A2 - B2) has the sides A1 + B2 and B1 + A2.
    """
    if not family.by:
        raise ValueError(
            "interaction=True asks whether a pair's difference changes with another "
            "column. Name that column as by=."
        )
    levels: dict[tuple[Label, ...], dict[tuple[Label, Label], tuple[int, int]]] = (
        defaultdict(dict)
    )
    for a, b in zip(family.first.tolist(), family.second.tolist(), strict=True):
        levels[family.strata[a]][family.labels[a], family.labels[b]] = a, b
    repeats = Counter(pair for own in levels.values() for pair in own)
    n_rows = sum(comb(count, 2) for count in repeats.values())
    if n_rows == 0:
        raise ValueError(
            f"No pair occurs at two levels of {listed(family.by, label_text)}, so "
            "there is no interaction to test. Leave interaction out."
        )
    check_pair_count(n_rows, n_groups)
    sides, strata = [], []
    labels: list[Label] = []
    for (one, own), (other, theirs) in combinations(levels.items(), 2):
        between = tuple(x[0] if len(x) == 1 else x for x in (one, other))
        for pair in filter(theirs.__contains__, own):
            a1, b1, a2, b2 = (
                family.sides[side] for side in (*own[pair], *theirs[pair])
            )
            if len({len(a1), len(b1), len(a2), len(b2)}) > 1:
                raise ValueError(
                    f"The pair {quoted(pair)} does not average equally many groups on "
                    "both sides and at every level, as an interaction must. Add the "
                    "averaged columns to by, or even out the sides."
                )
            sides += [a1 + b2, b1 + a2]
            labels += pair
            strata += [between, between]
    first = np.arange(0, len(sides), 2)
    return replace(
        family,
        name=f"interactions, {family.name}",
        first=first,
        second=first + 1,
        sides=tuple(sides),
        labels=tuple(labels),
        strata=tuple(strata),
        by=("by1", "by2"),
        across=family.by,
    )
