"""Which labels to set against which."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pandas.api.types import is_list_like

from expcensor._types import Ints, Label
from expcensor.messages import DataWarning, listed, named, quoted, warn
from expcensor.samples.hints import ID_COLUMN
from expcensor.samples.labels import find_groups, select_groups

MAX_PAIRS = 50_000


class Pairing(NamedTuple):
    """Pairs of sides. Each side lists the positions of the labels that it averages."""

    name: str
    sides: list[tuple[int, ...]]
    first: Ints
    second: Ints


def read_pairs(
    labels: Sequence[Label], control: Any, pairs: Any, where: str
) -> Pairing:
    """`where` tells the messages which part of the data holds `labels`."""
    k = len(labels)
    check_several(k, where)
    if control is not None and pairs is not None:
        raise ValueError("Pass control or pairs, not both.")
    if control is not None:
        controls = select_groups(control, labels, f"control{where}")
        treatments = np.setdiff1d(np.arange(k), controls)
        if len(treatments) == 0:
            raise ValueError(f"control names every group{where}. Leave a treatment.")
        check_pair_count(len(treatments) * len(controls), k)
        name = "against control" if len(controls) == 1 else "against controls"
        first = treatments.repeat(len(controls))
        second = np.tile(controls, len(treatments))
    elif pairs is None:
        check_pair_count(k * (k - 1) // 2, k)
        name, (first, second) = "all pairs", np.triu_indices(k, 1)
    elif is_successive(pairs):
        name, first, second = "successive groups", np.arange(k - 1), np.arange(1, k)
    else:
        return _chosen_pairs(labels, pairs, where)
    return Pairing(name, list(zip(range(k))), first, second)


def check_several(n_groups: int, where: str = "") -> None:
    if n_groups < 2:
        fix = "Leave its rows out" if where else "Say which group each value belongs to"
        raise ValueError(
            f"A comparison needs at least two groups, and there is one{where}. {fix}."
        )


def is_successive(pairs: Any) -> bool:
    return isinstance(pairs, str) and pairs == "successive"


def _chosen_pairs(labels: Sequence[Label], pairs: Any, where: str) -> Pairing:
    chosen = pairs if isinstance(pairs, list | tuple) else []
    check_pair_count(len(chosen), len(labels))
    if not chosen or not all(
        isinstance(x, list | tuple) and len(x) == 2 for x in chosen
    ):
        raise ValueError(
            "pairs must be 'successive' or a list of label pairs, such as "
            f"[{quoted(tuple(labels[:2]))}]; got {quoted(pairs)}."
        )
    wanted = [x if isinstance(x, list) else [x] for pair in chosen for x in pair]
    flat = [label for side in wanted for label in side]
    found = iter(find_groups(flat, labels, f"pairs{where}").tolist())
    sides = [tuple(next(found) for _ in side) for side in wanted]
    seen = set()
    for pair, one, other in zip(chosen, sides[::2], sides[1::2], strict=True):
        key, shown = (frozenset(one), frozenset(other)), quoted(tuple(pair))
        if not one or not other or len(one + other) > sum(map(len, key)):
            raise ValueError(
                f"pairs: each side of {shown} must name at least one group, and none "
                "twice."
            )
        if shared := [labels[i] for i in one if i in key[1]]:
            raise ValueError(
                f"pairs: {shown} compares {named('group', shared)} with itself. Keep "
                "each group to one side."
            )
        if key in seen:
            raise ValueError(f"pairs: {shown} is repeated. Remove it.")
        seen.add(key)
    places = {
        side: i
        for i, side in enumerate(dict.fromkeys([*zip(range(len(labels))), *sides]))
    }
    first, second = np.reshape([places[side] for side in sides], (-1, 2)).T
    return Pairing("chosen pairs", list(places), first, second)


def as_lists(values: Any, depth: int = 0) -> Any:
    """Turn iterators and arrays into lists, at any depth. A tuple may be a label."""
    if isinstance(values, tuple):
        return tuple(as_lists(x, depth + 1) for x in values)
    # A set has no order, so it can be a side or a family but never a pair. A frozen
    # one may be a label.
    if (isinstance(values, set) and depth == 1) or (
        isinstance(values, frozenset) and depth
    ):
        return values
    return [as_lists(x, depth + 1) for x in values] if is_list_like(values) else values


def warn_of_disorder(labels: Sequence[Label]) -> None:
    """Warn where numbers or dates follow each other in neither direction."""
    rows = [label if isinstance(label, tuple) else (label,) for label in labels]
    for levels in map(dict.fromkeys, zip(*rows, strict=False)):
        try:
            keys = [float(x) if isinstance(x, str) else x for x in levels]
            in_order = sorted(keys) in (keys, keys[::-1])
        except (TypeError, ValueError):
            continue
        if not in_order:
            warn(
                "pairs='successive' follows the order in which the groups first "
                f"appear, which is {listed(levels)}. Sort the rows, set the order with "
                "a Categorical, or list the pairs.",
                DataWarning,
            )


def check_pair_count(n_pairs: int, n_groups: int) -> None:
    if n_pairs > MAX_PAIRS:
        raise ValueError(
            f"{n_groups:,} groups give {n_pairs:,} pairs; the limit is {MAX_PAIRS:,}. "
            f"Choose fewer with control= or pairs=. {ID_COLUMN}"
        )
