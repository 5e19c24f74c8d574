"""A family of comparisons: its pairs, within and across the grouping columns."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from math import comb
from typing import Any

import numpy as np

from expcensor._types import Average, Ints, Label
from expcensor.arguments.grid import Grid
from expcensor.arguments.pairs import (
    as_lists,
    check_pair_count,
    is_successive,
    read_pairs,
    warn_of_disorder,
)
from expcensor.messages import DataWarning, label_text, listed, quoted, warn_each
from expcensor.samples.labels import select_groups

_Key = tuple[Label, ...]


@dataclass(frozen=True, eq=False)
class Family:
    """Pairs of sides. A side is one group, or the average of several."""

    name: str
    first: Ints
    second: Ints
    sides: tuple[tuple[int, ...], ...]
    labels: tuple[Label, ...]
    strata: tuple[_Key, ...]
    """Each side's levels of the `by` columns."""
    by: _Key = ()
    factors: _Key = ()
    """The columns whose levels are compared; empty where the groups themselves are."""
    averaged: _Key = ()
    remarks: tuple[str, ...] = ()
    """Where the data made the family other than it was asked for."""
    across: _Key = ()
    """For interactions, the columns between whose levels each pair is compared."""

    @property
    def terms(self) -> int:
        """How many groups, or averages, make a side."""
        return 2 if self.across else 1

    @property
    def has_averages(self) -> bool:
        return max(map(len, self.sides)) > self.terms


def read_family(
    labels: Sequence[Label],
    control: Any,
    pairs: Any,
    columns: _Key = (),
    orders: Sequence[_Key] = (),
    appearance: Sequence[int] = (),
    factor: Any = None,
    by: Any = None,
    average: Average = "arithmetic",
) -> Family:
    """Pair the groups, which the grouping `columns` define, or their levels."""
    control, pairs = as_lists(control), as_lists(pairs)
    grid = Grid.of(labels, columns, orders, factor, by)
    remarks: list[str] = []
    if is_successive(pairs):
        grid, remarks = grid.in_agreed_order(appearance)
    controls, left_out = _controls_by_stratum(grid, control)
    sides: list[tuple[tuple[int, ...], Label, _Key]] = []
    rows, n_pairs = [], 0
    for stratum, own_control in controls.items():
        names = grid.names(stratum)
        pairing = read_pairs(names, own_control, pairs, grid.where(stratum))
        n_pairs += len(pairing.first)
        check_pair_count(n_pairs, len(labels))
        if is_successive(pairs) and not grid.ordered:
            warn_of_disorder(names)
        used, places = np.unique([pairing.first, pairing.second], return_inverse=True)
        rows.append(places.reshape(2, -1) + len(sides))
        chosen = [pairing.sides[i] for i in used]
        for side, members in zip(chosen, grid.members(stratum, chosen), strict=True):
            sides.append(
                (members, _side_label([names[i] for i in side], average), stratum)
            )
    remarks += left_out + grid.uneven_averages(list(controls))
    warn_each(remarks, DataWarning)
    first, second = np.hstack(rows)
    groups, side_labels, strata = zip(*sides, strict=True)
    by, factors, averaged = grid.columns_by_role()
    return Family(
        pairing.name,
        first,
        second,
        groups,
        side_labels,
        strata,
        by,
        factors,
        averaged,
        tuple(remarks),
    )


def _controls_by_stratum(grid: Grid, control: Any) -> tuple[dict[_Key, Any], list[str]]:
    """Return the controls of each level that has a pair, and what is left out."""
    if control is None or not grid.within:
        return dict.fromkeys(grid.cells, control), []
    every = list(dict.fromkeys(x for each in grid.cells for x in grid.names(each)))
    wanted = [every[i] for i in select_groups(control, every, "control")]
    controls, partial = {}, []
    for stratum in grid.cells:
        names = set(grid.names(stratum))
        tested = [label for label in wanted if label in names]
        if 0 < len(tested) < len(names):
            controls[stratum] = tested
            if len(tested) < len(wanted):
                partial.append(stratum)
    if not controls:
        raise ValueError(
            "No level of by has both a control and another group. Choose another "
            "control, or leave by out."
        )
    remarks = []
    if lacking := [stratum for stratum in grid.cells if stratum not in controls]:
        remarks.append(
            f"Nothing is compared at {grid.listed(lacking)}, for want of the control "
            "or of a group to set against it."
        )
    if partial:
        remarks.append(
            f"Only some of the controls were tested at {grid.listed(partial)}."
        )
    return controls, remarks


def _side_label(labels: list[Label], average: Average) -> Label:
    if len(labels) == 1:
        return labels[0]
    texts = (
        f"({label_text(x)})" if isinstance(x, tuple) else label_text(x) for x in labels
    )
    kind = "geometric " if average == "geometric" else ""
    return f"{kind}average({', '.join(texts)})"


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
    repeats = Counter(pair for these in levels.values() for pair in these)
    n_rows = sum(comb(count, 2) for count in repeats.values())
    if n_rows == 0:
        raise ValueError(
            f"No pair occurs at two levels of {listed(family.by, label_text)}, so "
            "there is no interaction to test. Leave interaction out."
        )
    check_pair_count(n_rows, n_groups)
    sides, strata = [], []
    labels: list[Label] = []
    for (one, these), (other, theirs) in combinations(levels.items(), 2):
        between = tuple(x[0] if len(x) == 1 else x for x in (one, other))
        for pair in filter(theirs.__contains__, these):
            a1, b1, a2, b2 = (
                family.sides[side] for side in (*these[pair], *theirs[pair])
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
