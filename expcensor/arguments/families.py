"""A family of comparisons: its pairs, within and across the grouping columns."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from expcensor._types import Ints, Label
from expcensor.arguments.pairs import (
    as_lists,
    check_pair_count,
    is_successive,
    read_pairs,
    warn_of_disorder,
)
from expcensor.messages import label_text, listed, quoted
from expcensor.samples.labels import level_ranks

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


def read_family(
    labels: Sequence[Label],
    control: Any,
    pairs: Any,
    columns: _Key = (),
    orders: Sequence[_Key] = (),
    factor: Any = None,
    by: Any = None,
) -> Family:
    """Pair the groups, which the grouping `columns` define, or their levels."""
    within, compared, averaged = _roles(columns, factor, by)
    keys: list[Any] = list(labels) if len(columns) > 1 else list(zip(labels))
    cells: dict[_Key, dict[_Key, dict[_Key, int]]] = defaultdict(
        lambda: defaultdict(dict)
    )
    for group in _nested_order(keys, orders, within + compared if compared else []):
        stratum, level, rest = (
            tuple(keys[group][i] for i in role) for role in (within, compared, averaged)
        )
        cells[stratum][level or (labels[group],)][rest] = group

    def place(role: list[int], key: _Key) -> str:
        values = zip(role, key, strict=True)
        return ", ".join(f"{label_text(columns[i])}={quoted(x)}" for i, x in values)

    control, pairs = as_lists(control), as_lists(pairs)
    sides: list[tuple[tuple[int, ...], Label, _Key]] = []
    rows, n_pairs = [], 0
    for stratum, own in cells.items():
        levels = list(own)
        names = [level[0] if len(level) == 1 else level for level in levels]
        where = f" at {place(within, stratum)}" if within else ""
        pairing = read_pairs(names, control, pairs, where)
        n_pairs += len(pairing.first)
        check_pair_count(n_pairs, len(labels))
        if is_successive(pairs) and not any(
            orders[i] for i in compared or range(len(orders))
        ):
            warn_of_disorder(names)
        used, places = np.unique([pairing.first, pairing.second], return_inverse=True)
        rows.append(places.reshape(2, -1) + len(sides))
        needed = dict.fromkeys(rest for groups in own.values() for rest in groups)
        for side in (pairing.sides[i] for i in used):
            wanted = [(levels[i], rest) for i in side for rest in needed]
            if lacking := [
                level + rest for level, rest in wanted if rest not in own[level]
            ]:
                shown = listed(
                    lacking, lambda key: f"({place(compared + averaged, key)})"
                )
                raise ValueError(
                    f"An average needs {shown}{where}, which the data lack. Compare "
                    "within levels with by=, or leave the incomplete levels out."
                )
            members = tuple(own[level][rest] for level, rest in wanted)
            sides.append((members, _side_label([names[i] for i in side]), stratum))
    first, second = np.hstack(rows)
    described: list[Any] = list(zip(*sides, strict=True))
    described += [tuple(columns[i] for i in x) for x in (within, compared, averaged)]
    return Family(pairing.name, first, second, *described)


def _side_label(labels: list[Label]) -> Label:
    if len(labels) == 1:
        return labels[0]
    texts = (
        f"({label_text(x)})" if isinstance(x, tuple) else label_text(x) for x in labels
    )
    return f"average({', '.join(texts)})"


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
        places = [i for i, x in enumerate(columns) if x in (each, f"C({each})")]
        if len(places) != 1:
            raise ValueError(
                f"{name}: {quoted(each)} must name one of the model's grouping "
                f"columns, which are {listed(columns) or 'none'}."
            )
        found += places
    return found


def _nested_order(
    keys: list[_Key], orders: Sequence[_Key], columns: list[int]
) -> list[int]:
    """Sort the groups by `columns`, each in its set order or that of appearance."""
    ranks = [(i, level_ranks(orders[i], (key[i] for key in keys))) for i in columns]
    return sorted(
        range(len(keys)), key=lambda g: [rank[keys[g][i]] for i, rank in ranks]
    )
