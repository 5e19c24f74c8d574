"""Checks of designs, and of the settings of studies on them."""

import math
import numbers
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import compress
from typing import Any

import pandas as pd
from pandas.api.types import is_list_like

from expcensor._types import Label
from expcensor.arguments.options import check_probability
from expcensor.checks import check_choice, check_finite, check_whole, is_real
from expcensor.messages import listed, named, quoted
from expcensor.samples.labels import by_group
from expcensor.samples.reading.cells import MAX_UNITS

_MOST_ON_WINDOWS = 61
MAX_REPLICATES = 100_000_000
# A study keeps a draw for every group in memory.
MAX_GROUP_DRAWS = 10_000_000
# A mapping for one of these may leave groups out, which then get this value.
_MAY_LACK_GROUPS = {"left": 0, "right": 0, "stop": None, "detection_limit": None}


def spread_over_groups(
    arguments: Mapping[str, Any], labels: Any
) -> tuple[tuple[Label, ...], dict[str, list[Any]]]:
    """Broadcast numbers, sequences and mappings to one value for each group."""
    mappings = {
        k: x for k, x in arguments.items() if isinstance(x, Mapping | pd.Series)
    }
    lists = {
        k: list(x)
        for k, x in arguments.items()
        if k not in mappings and is_list_like(x)
    }
    if labels is None:
        keyed = [x.keys() for k, x in mappings.items() if k not in _MAY_LACK_GROUPS]
        labels = keyed[0] if keyed else range(max(map(len, lists.values()), default=1))
    labels = tuple(labels) if is_list_like(labels) else ()
    if not labels or len(set(labels)) < len(labels):
        raise ValueError(
            "A design needs at least one group, and a different label for each."
        )
    for name, values in (lists | mappings).items():
        partial = name in mappings and name in _MAY_LACK_GROUPS
        if len(values) != len(labels) and not partial:
            raise ValueError(
                f"{name} has {len(values)} values for the groups {listed(labels)}. "
                "Give one number, or one for each group."
            )
    return labels, {
        name: lists[name]
        if name in lists
        else by_group(value, labels, name, _MAY_LACK_GROUPS.get(name))
        for name, value in arguments.items()
    }


def read_design_stops(
    stops: list[Any],
    labels: Sequence[Label],
    locations: Sequence[float],
    rights: Sequence[float],
) -> tuple[float, ...] | None:
    """Return each group's stop, infinite where it has none; None if no group has."""
    checked = []
    for stop, label, location, right in zip(
        stops, labels, locations, rights, strict=True
    ):
        name = f"stop for group {quoted(label)}"
        if stop is None or stop == math.inf:
            checked.append(math.inf)
            continue
        checked.append(_past_start(name, stop, location))
        if right:
            raise ValueError(
                f"Group {quoted(label)} has both right and stop. A test ends at a "
                "failure or by the clock, so give one."
            )
    return tuple(checked) if min(checked) < math.inf else None


def check_scale_given(scale: Any) -> None:
    if scale is None:
        raise TypeError("scale is needed. Give each group's, as in scale=[1000, 1500].")


def read_detection_limits(
    limits: list[Any], labels: Sequence[Label], locations: Sequence[float]
) -> tuple[float, ...] | None:
    """Return each group's limit, -inf where it has none; None if no group has."""
    checked = [
        -math.inf
        if limit is None or limit == -math.inf
        else _past_start(f"detection_limit for group {quoted(label)}", limit, location)
        for limit, label, location in zip(limits, labels, locations, strict=True)
    ]
    return tuple(checked) if max(checked) > -math.inf else None


def read_inspections(
    times: Any, locations: Sequence[float]
) -> tuple[float, ...] | None:
    if times is None:
        return None
    if isinstance(times, Mapping):
        raise TypeError("inspections must be one list of times, for all the groups.")
    given = list(times) if is_list_like(times) else [times]
    checked = [_past_start("Each of inspections", x, max(locations)) for x in given]
    if not checked or len(set(checked)) < len(checked):
        raise ValueError("inspections must list at least one time, and none twice.")
    return tuple(sorted(checked))


def _past_start(name: str, time: Any, location: float) -> float:
    if check_finite(name, time) <= location:
        raise ValueError(
            f"{name} must lie past its location, {location:g}; got {time}."
        )
    return float(time)


def check_one_censoring(design: Mapping[str, Any]) -> None:
    """Refuse two ways to censor one end. Each value is None, or has one a group."""
    given = {name: design[name] is not None for name in ("inspections", "stop")}
    given |= {name: any(design[name]) for name in ("left", "right")}
    limits = design["detection_limit"]
    given["detection_limit"] = limits is not None
    if given["inspections"] and sum(given.values()) > 1:
        others = [name for name in given if given[name] and name != "inspections"]
        raise ValueError(
            "The inspections say all that is seen of a test: the first is its limit, "
            f"and the last its stop. Leave {listed(others, str)} out."
        )
    if (given["inspections"] or limits) and min(design["location"]) < 0:
        raise ValueError("Inspections and limits need a location of 0 or more.")
    if not limits:
        return
    if any(
        x and limit > -math.inf for x, limit in zip(design["left"], limits, strict=True)
    ):
        raise ValueError(
            "left and detection_limit both hide the least values. Give one."
        )
    if any(x >= stop for x, stop in zip(limits, design["stop"] or (), strict=False)):
        raise ValueError("detection_limit must lie below stop. Correct one of them.")


def read_design_shapes(
    shapes: list[Any], labels: Sequence[Label], locations: Sequence[float]
) -> tuple[float, ...]:
    if shifted := list(compress(labels, locations)):
        raise ValueError(
            f"Lives with a shape start at 0, but {named('group', shifted)} would "
            "not. Pass location=0, or leave shape out."
        )
    return tuple(
        check_finite(f"shape for group {quoted(label)}", shape, positive=True)
        for shape, label in zip(shapes, labels, strict=True)
    )


def check_choices(name: str, values: Any, valid: Any) -> list[Any]:
    """Read one option or a list of them."""
    given = list(values) if is_list_like(values) else [values]
    if not given:
        raise ValueError(f"{name} is empty. Give at least one.")
    return list(dict.fromkeys(check_choice(name, each, valid) for each in given))


def check_group_draws(n_groups: int, n_draws: int) -> None:
    if n_groups * n_draws > MAX_GROUP_DRAWS:
        raise ValueError(
            f"{n_groups:,} groups times n_draws={n_draws:,} is past a study's limit of "
            f"{MAX_GROUP_DRAWS:,}. Lower n_draws."
        )


def check_workers(workers: Any) -> int | Callable[..., Any]:
    if callable(workers):
        return workers
    if not is_real(workers) or not (workers == -1 or workers >= 1):
        raise ValueError(
            "workers must be a number of processes, -1 for every core, or a map-like "
            f"callable such as executor.map; got {quoted(workers)}."
        )
    if workers == -1:
        cores = os.cpu_count() or 1
        return min(cores, _MOST_ON_WINDOWS) if sys.platform == "win32" else cores
    return check_whole("workers", workers, 1, 4096)


def check_goal(power: Any, length: Any) -> tuple[str, float]:
    """Return the name and value of the one target given."""
    if (power is None) == (length is None):
        raise ValueError("Give one target: power, such as 0.8, or an interval length.")
    if length is None:
        return "power", check_probability("power", power, "such as 0.8")
    return "length", check_finite("length", length, positive=True)


def read_allocation(sizes: list[Any], labels: Sequence[Label]) -> list[Fraction]:
    """Return each group's size over the smallest's, free of rounding errors."""
    checked = [
        check_finite(f"allocation for group {quoted(label)}", size, positive=True)
        for size, label in zip(sizes, labels, strict=True)
    ]
    smallest = min(checked)
    return [Fraction(size / smallest).limit_denominator() for size in checked]


def hidden_counts(
    n: int, left: Any, right: Any, label: Label, fewest: int
) -> tuple[int, int]:
    """Return how many of a group's `n` units to hide at each end."""
    n_left, n_right = _ends(n, left, right, label)
    if n - n_left - n_right < fewest:
        raise ValueError(
            f"Censoring {n_left:,} on the left and {n_right:,} on the right leaves "
            f"{'none' if fewest == 1 else 'fewer than two'} of the {n:,} values in "
            f"group {quoted(label)}. Censor fewer."
        )
    return n_left, n_right


def smallest_size(left: Any, right: Any, label: Label, fewest: int) -> int:
    """Return a size from which on this censoring leaves enough failures observed."""
    fixed = sum(_ends(0, left, right, label))
    share = sum(x for x in (left, right) if x < 1)
    if share >= 1:
        raise ValueError(
            f"left and right hide all of group {quoted(label)}. Censor fewer."
        )
    n = math.ceil((fewest + fixed) / (1 - share))
    while n - 1 - sum(_ends(n - 1, left, right, label)) >= fewest:
        n -= 1
    return n


def _ends(n: int, left: Any, right: Any, label: Label) -> list[int]:
    return [
        _count_or_share(value, n, f"{end} for group {quoted(label)}")
        for end, value in (("left", left), ("right", right))
    ]


def _count_or_share(value: Any, n: int, name: str) -> int:
    if isinstance(value, numbers.Integral) or not is_real(value):
        return check_whole(name, value, 0, MAX_UNITS)
    if not 0 <= value < 1:
        raise ValueError(
            f"{name} must be a count (an int) or a share from 0 to below 1, such as "
            f"0.1 for 10%; got {value}."
        )
    # By way of text, a float32 0.29 is 0.29 rather than 0.28999999.
    share = float(str(value)) if hasattr(value, "dtype") else float(value)
    # 0.29 * 100 is 28.999999999999996 in floating point.
    return math.floor(share * n * (1 + 1e-15))
