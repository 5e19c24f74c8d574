"""The groups as cells of the grouping columns, each column in its role."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from expcensor._types import Label
from expcensor.messages import label_text, listed, quoted
from expcensor.numerics.caching import cached_property
from expcensor.samples.labels import level_ranks
from expcensor.samples.reading.terms import coded_column

_Key = tuple[Label, ...]


@dataclass(frozen=True, eq=False)
class Grid:
    """A stratum is a level of the `within` columns, and holds levels to compare."""

    labels: Sequence[Label]
    columns: _Key
    orders: Sequence[_Key]
    """Each column's levels in their set order; empty where there is none."""
    within: list[int]
    compared: list[int]
    """Empty where the groups themselves are compared."""
    averaged: list[int]
    ordered: bool
    """Whether the user set the order of what is compared."""

    @classmethod
    def of(
        cls,
        labels: Sequence[Label],
        columns: _Key,
        orders: Sequence[_Key],
        factor: Any,
        by: Any,
    ) -> Grid:
        within, compared, averaged = _roles(columns, factor, by)
        ordered = any(orders[i] for i in compared or range(len(orders)))
        return cls(labels, columns, orders, within, compared, averaged, ordered)

    @cached_property
    def cells(self) -> dict[_Key, dict[_Key, dict[_Key, int]]]:
        """Each group's position, by stratum, compared level and averaged level."""
        keys = self._keys
        ranks = [
            (i, level_ranks(self.orders[i], (key[i] for key in keys)))
            for i in self.within + self.compared
        ]
        cells: Any = defaultdict(lambda: defaultdict(dict))
        for group in sorted(
            range(len(keys)), key=lambda g: [rank[keys[g][i]] for i, rank in ranks]
        ):
            stratum, level, rest = (
                tuple(keys[group][i] for i in role) for role in self._roles
            )
            cells[stratum][level or (self.labels[group],)][rest] = group
        return cells

    def names(self, stratum: _Key) -> list[Label]:
        return [x[0] if len(x) == 1 else x for x in self.cells[stratum]]

    def columns_by_role(self) -> list[_Key]:
        return [tuple(self.columns[i] for i in role) for role in self._roles]

    def members(
        self, stratum: _Key, sides: Iterable[tuple[int, ...]]
    ) -> Iterator[tuple[int, ...]]:
        """Yield the groups that each side averages, given its levels' positions."""
        cells, needed = self.cells[stratum], self._averaged_levels(stratum)
        levels = list(cells)
        for side in sides:
            wanted = [(levels[i], rest) for i in side for rest in needed]
            if lacking := [x + rest for x, rest in wanted if rest not in cells[x]]:
                role = self.compared + self.averaged
                raise ValueError(
                    f"An average needs {self.listed(lacking, role)}"
                    f"{self.where(stratum)}, which the data lack. Compare within "
                    "levels with by=, or leave the incomplete levels out."
                )
            yield tuple(cells[level][rest] for level, rest in wanted)

    def in_agreed_order(self, appearance: Sequence[int]) -> tuple[Grid, list[str]]:
        """Order the compared levels as each stratum does, or say that they clash."""
        keys = [self._keys[group] for group in appearance] or self._keys
        orders, remarks = list(self.orders), []
        for i in (i for i in self.compared if self.within and not orders[i]):
            sequences: dict[_Key, dict[Label, None]] = defaultdict(dict)
            for key in keys:
                sequences[tuple(key[j] for j in self.within)][key[i]] = None
            first_seen = list(dict.fromkeys(key[i] for key in keys))
            orders[i] = _merged(first_seen, sequences.values())
            if not orders[i]:
                remarks.append(
                    f"The levels of by list {label_text(self.columns[i])} in different "
                    "orders, so pairs='successive' follows that of first appearance: "
                    f"{listed(first_seen)}. Set the order with a Categorical."
                )
        return replace(self, orders=orders), remarks

    def uneven_averages(self, strata: Sequence[_Key]) -> list[str]:
        """Say where strata do not average over the same levels."""
        averaged = {stratum: self._averaged_levels(stratum) for stratum in strata}
        every = dict.fromkeys(rest for levels in averaged.values() for rest in levels)
        short = [stratum for stratum in strata if len(averaged[stratum]) < len(every)]
        if not short:
            return []
        lacking = [
            x for x in every if any(x not in averaged[stratum] for stratum in short)
        ]
        return [
            f"The averages at {self.listed(short)} are over fewer cells, for want of "
            f"{self.listed(lacking, self.averaged)}, so they do not compare with the "
            "others. To compare like with like, add the averaged columns to by."
        ]

    def where(self, stratum: _Key) -> str:
        return f" at {self._place(self.within, stratum)}" if self.within else ""

    def listed(self, keys: Sequence[_Key], role: list[int] | None = None) -> str:
        """List strata, or the levels of another role, with their columns' names."""
        columns = role or self.within
        form = "({})" if len(columns) > 1 else "{}"
        return listed(keys, lambda key: form.format(self._place(columns, key)))

    @property
    def _roles(self) -> tuple[list[int], list[int], list[int]]:
        return self.within, self.compared, self.averaged

    @cached_property
    def _keys(self) -> list[Any]:
        return list(self.labels if len(self.columns) > 1 else zip(self.labels))

    def _averaged_levels(self, stratum: _Key) -> dict[_Key, None]:
        return dict.fromkeys(x for cells in self.cells[stratum].values() for x in cells)

    def _place(self, role: list[int], key: _Key) -> str:
        values = zip(role, key, strict=True)
        return ", ".join(
            f"{label_text(self.columns[i])}={quoted(x)}" for i, x in values
        )


def _merged(levels: list[Label], sequences: Iterable[Iterable[Label]]) -> _Key:
    """Return an order that keeps every sequence's, or nothing if there is none.

    Where the sequences leave a choice, the earlier of `levels` comes first.
    """
    ranks = {level: rank for rank, level in enumerate(levels)}
    steps = {(ranks[a], ranks[b]) for each in sequences for a, b in pairwise(each)}
    sorter: TopologicalSorter[int] = TopologicalSorter(
        dict.fromkeys(ranks.values(), ())
    )
    for earlier, later in steps:
        sorter.add(later, earlier)
    try:
        sorter.prepare()
    except CycleError:
        return ()
    ready: list[int] = []
    order = []
    while sorter.is_active():
        for rank in sorter.get_ready():
            heapq.heappush(ready, rank)
        order.append(heapq.heappop(ready))
        sorter.done(order[-1])
    return tuple(levels[rank] for rank in order)


def _roles(
    columns: _Key, factor: Any, by: Any
) -> tuple[list[int], list[int], list[int]]:
    """Return the columns to compare within, to compare, and to average over."""
    within, compared = _find(by, columns, "by"), _find(factor, columns, "factor")
    if not within + compared:
        return [], [], []
    if len({*within, *compared}) < len(within + compared):
        raise ValueError(
            "factor and by name a column twice. Give each column one role."
        )
    rest = [i for i in range(len(columns)) if i not in within + compared]
    if not compared + rest:
        raise ValueError("by names every grouping column. Leave one to compare.")
    return (within, compared, rest) if compared else (within, rest, [])


def _find(wanted: Any, columns: _Key, name: str) -> list[int]:
    found = []
    several = isinstance(wanted, list | tuple) and wanted not in columns
    for each in wanted if several else [] if wanted is None else [wanted]:
        places = [
            i
            for i, x in enumerate(columns)
            if x in (each, f"C({each})") or coded_column(x) == each
        ]
        if len(places) != 1:
            raise ValueError(
                f"{name}: {quoted(each)} must name one of the model's grouping "
                f"columns, which are {listed(columns) or 'none'}."
            )
        found += places
    return found
