"""Which pairs of groups to compare."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pandas.api.types import is_list_like

from expcensor._types import Alternative, Ints, Label
from expcensor.messages import DataWarning, listed, quoted, warn
from expcensor.samples.hints import ID_COLUMN
from expcensor.samples.labels import find_groups, select_groups

MAX_PAIRS = 50_000


@dataclass(frozen=True, eq=False)
class Family:
    """Pairs of sides. Each side lists the positions of the groups that it averages."""

    name: str
    sides: tuple[tuple[int, ...], ...]
    first: Ints
    second: Ints


def read_family(
    labels: Sequence[Label], control: Any, pairs: Any, ordered: bool = False
) -> Family:
    k = len(labels)
    if k < 2:
        raise ValueError(
            "A comparison needs at least two groups, and there is one. Say which "
            "group each value belongs to."
        )
    if control is not None and pairs is not None:
        raise ValueError("Pass control or pairs, not both.")
    if control is not None:
        return _against_controls(labels, control)
    if pairs is None:
        _check_pair_count(k * (k - 1) // 2, k)
        return Family(
            "all pairs", tuple(zip(range(len(labels)))), *np.triu_indices(k, 1)
        )
    if isinstance(pairs, str) and pairs == "successive":
        _check_pair_count(k - 1, k)
        if not ordered:
            _warn_of_disorder(labels)
        return Family(
            "successive groups",
            tuple(zip(range(len(labels)))),
            np.arange(k - 1),
            np.arange(1, k),
        )
    return _chosen_pairs(labels, pairs)


def check_all_pairs(family: Family, n_groups: int, alternative: Alternative) -> None:
    """Check that every pair is compared, and two-sided, as letters need."""
    distinct = set(map(frozenset, zip(family.first, family.second, strict=True)))
    if alternative != "two-sided" or len(distinct) < n_groups * (n_groups - 1) // 2:
        raise ValueError(
            "letters() needs a two-sided comparison of all pairs. Fit one without "
            "control, pairs or alternative."
        )


def _warn_of_disorder(labels: Sequence[Label]) -> None:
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


def _against_controls(labels: Sequence[Label], control: Any) -> Family:
    controls = select_groups(control, labels, "control")
    treatments = np.setdiff1d(np.arange(len(labels)), controls)
    if len(treatments) == 0:
        raise ValueError("control names every group. Leave at least one treatment.")
    _check_pair_count(len(treatments) * len(controls), len(labels))
    return Family(
        "against control" if len(controls) == 1 else "against controls",
        tuple(zip(range(len(labels)))),
        np.repeat(treatments, len(controls)),
        np.tile(controls, len(treatments)),
    )


def _chosen_pairs(labels: Sequence[Label], pairs: Any) -> Family:
    chosen = list(pairs) if is_list_like(pairs) else []
    _check_pair_count(len(chosen), len(labels))
    if not chosen or not all(
        is_list_like(pair, allow_sets=False) and len(pair) == 2 for pair in chosen
    ):
        raise ValueError(
            "pairs must be 'successive' or a list of label pairs, such as "
            f"[{quoted(tuple(labels[:2]))}]; got {quoted(pairs)}."
        )
    found = find_groups([label for pair in chosen for label in pair], labels, "pairs")
    first, second = found[::2], found[1::2]
    seen = set()
    for pair, one, other in zip(chosen, first, second, strict=True):
        if one == other or (one, other) in seen:
            fault = "compares a group with itself" if one == other else "is repeated"
            raise ValueError(f"pairs: {quoted(tuple(pair))} {fault}. Remove it.")
        seen.add((one, other))
    return Family("chosen pairs", tuple(zip(range(len(labels)))), first, second)


def _check_pair_count(n_pairs: int, n_groups: int) -> None:
    if n_pairs > MAX_PAIRS:
        raise ValueError(
            f"{n_groups:,} groups give {n_pairs:,} pairs; the limit is {MAX_PAIRS:,}. "
            f"Choose fewer with control= or pairs=. {ID_COLUMN}"
        )
