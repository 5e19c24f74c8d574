"""Group labels: reading them, and finding the group that an argument names."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_hashable, is_list_like

from expcensor._types import Ints, Label
from expcensor.messages import DataWarning, label_text, listed, quoted, warn
from expcensor.samples.hints import ID_COLUMN
from expcensor.samples.reading.tables import factorize, has_rounded_integers, is_blank

MAX_GROUPS = 100_000


def read_groups(
    columns: list[pd.Series], n_rows: int, *, quietly: bool = False
) -> tuple[Ints, list[Label]]:
    """Return each row's group number (-1 if a label is blank) and the labels."""
    if not columns:
        return np.zeros(n_rows, dtype=int), ["all"]
    codes, labels = _read_one(columns[0], quietly)
    if len(columns) == 1:
        return codes, labels
    # Without a Categorical among the columns, combinations keep their first appearance.
    sort = any(isinstance(values.dtype, pd.CategoricalDtype) for values in columns)
    combinations = [(label,) for label in labels]
    for values in columns[1:]:
        more_codes, more = _read_one(values, quietly)
        labelled = (codes >= 0) & (more_codes >= 0)
        numbers, present = pd.factorize(
            (codes * len(more) + more_codes)[labelled], sort=sort
        )
        _check_group_count(len(present))
        codes = np.full(len(codes), -1)
        codes[labelled] = numbers
        combinations = [
            (*combinations[key // len(more)], more[key % len(more)]) for key in present
        ]
    return codes, list(combinations)


def _read_one(values: pd.Series, quietly: bool) -> tuple[Ints, list[Label]]:
    try:
        codes, uniques = factorize(
            values, sort=isinstance(values.dtype, pd.CategoricalDtype)
        )
    except TypeError:
        raise TypeError(
            "groups must hold one label a row, such as text or a number. "
            "For several grouping columns, pass a DataFrame."
        ) from None
    _check_group_count(len(uniques))
    distinct = pd.Series(_as_written(uniques), dtype=object)
    filled = ~is_blank(distinct) & distinct.map(_is_complete).to_numpy(dtype=bool)
    if not filled.all():
        codes = np.append(np.where(filled, filled.cumsum() - 1, -1), -1)[codes]
    labels = distinct[filled].tolist()
    if not quietly:
        _warn_of_lookalikes(labels)
    if not quietly and has_rounded_integers(uniques):
        warn(
            "The labels are floats too large to tell neighbouring whole numbers apart, "
            "so groups may have merged. A blank row makes pandas read them so: read "
            "the column with dtype=str.",
            DataWarning,
        )
    return codes, labels


def _as_written(labels: pd.Index) -> list[Label]:
    """List labels so that a float32 0.1 is 0.1, rather than 0.10000000149."""
    if isinstance(labels, pd.CategoricalIndex):
        labels = labels.astype(labels.categories.dtype)
    single = labels.dtype.kind == "f" and labels.dtype.itemsize == 4
    return [
        float(str(np.float32(x))) if single or isinstance(x, np.float32) else x
        for x in labels.tolist()
    ]


def _in_single_precision(label: Any) -> Any:
    """Round a label's fractions as float32 does, so that both spellings match."""
    if isinstance(label, tuple):
        return tuple(map(_in_single_precision, label))
    if isinstance(label, float | np.floating) and abs(float(label)) < 1e7 and label % 1:
        return float(np.float32(label))
    return label


def category_order(values: pd.Series) -> tuple[Label, ...]:
    """Return the order that a Categorical sets, or else nothing."""
    if not isinstance(values.dtype, pd.CategoricalDtype):
        return ()
    return tuple(_as_written(values.cat.categories))


def order_of_appearance(columns: list[pd.Series], groups: Ints) -> tuple[int, ...]:
    """Return the groups as they first appear, where only some columns set an order."""
    if len({bool(category_order(values)) for values in columns}) < 2:
        return ()
    return tuple(pd.unique(groups[groups >= 0]).tolist())


def level_ranks(order: Sequence[Label], found: Iterable[Label]) -> dict[Label, int]:
    """Number the levels `found`: in their set `order`, or else as they appear."""
    present = dict.fromkeys(found)
    levels = (x for x in dict.fromkeys([*order, *present]) if x in present)
    return {level: rank for rank, level in enumerate(levels)}


def _is_complete(label: Label) -> bool:
    return not (isinstance(label, tuple) and any(map(pd.isna, label)))


def _check_group_count(count: int) -> None:
    if count > MAX_GROUPS:
        raise ValueError(
            f"groups has {count:,} different labels; the limit is {MAX_GROUPS:,}. "
            f"{ID_COLUMN}"
        )


def _warn_of_lookalikes(labels: list[Label]) -> None:
    spellings = defaultdict(list)
    for label in labels:
        text = label if isinstance(label, str) else label_text(label)
        text = unicodedata.normalize("NFKC", text)
        spellings[" ".join(text.split()).casefold().removesuffix(".")].append(label)
    alike = [same for same in spellings.values() if len(same) > 1]
    if alike:
        warn(
            "These labels differ only in case, padding or type, or in a full stop or "
            "how a letter is encoded, and are kept as separate groups: "
            f"{listed(alike, lambda same: ' and '.join(map(quoted, same)))}. If they "
            "mean one group, unify them, say with "
            ".str.normalize('NFKC').str.strip().str.rstrip('.').str.lower().",
            DataWarning,
        )


def find_groups(wanted: Sequence[Any], labels: Sequence[Label], name: str) -> Ints:
    """Return the positions of groups named by their labels, or as they print."""
    positions: dict[Label, int] = {label_text(x): i for i, x in enumerate(labels)}
    positions.update({label: i for i, label in enumerate(labels)})
    if missed := [x for x in wanted if is_hashable(x) and x not in positions]:
        rounded = list(map(_in_single_precision, labels))
        for x in missed:
            if rounded.count(key := _in_single_precision(x)) == 1:
                positions[x] = rounded.index(key)
    unknown = [x for x in wanted if not is_hashable(x) or x not in positions]
    if unknown:
        raise ValueError(
            f"{name}: there is no group {listed(unknown)}. "
            f"The groups are {listed(labels, most=30)}."
        )
    return np.array([positions[label] for label in wanted], dtype=int)


def select_groups(wanted: Any, labels: Sequence[Label], name: str) -> Ints:
    """Return the positions for one label or a list of different labels."""
    one = not is_list_like(wanted) or (
        isinstance(wanted, tuple)
        and any(isinstance(label, tuple) for label in labels)
        and not any(isinstance(part, tuple) for part in wanted)
    )
    found = find_groups([wanted] if one else list(wanted), labels, name)
    if len(found) == 0 or len(set(found)) < len(found):
        raise ValueError(f"{name} must name at least one group, and none twice.")
    return found


def by_group(
    value: Any, labels: Sequence[Label], name: str, absent: Any = 0
) -> list[Any]:
    """Spread one value, or a mapping by group that may leave some `absent`."""
    if isinstance(value, Mapping | pd.Series):
        spread = [absent] * len(labels)
        if len(value):
            keys, entries = zip(*value.items(), strict=True)
            positions = select_groups(list(keys), labels, name)
            for position, entry in zip(positions, entries, strict=True):
                spread[position] = entry
        return spread
    if is_list_like(value):
        raise TypeError(
            f"{name} must be one number, or a mapping by group such as "
            f"{{{quoted(labels[0])}: 2}}; got {type(value).__name__}."
        )
    return [value] * len(labels)
