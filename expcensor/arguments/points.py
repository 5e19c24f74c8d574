"""The probabilities, times and groups at which to evaluate a fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from expcensor._types import Ints, Label, PlotKind
from expcensor.arguments.options import check_q
from expcensor.samples.labels import select_groups
from expcensor.samples.reading.cells import in_unit
from expcensor.samples.reading.tables import as_series

_MOST_PANELS = 64


def read_probabilities(q: Any) -> pd.Index:
    return pd.Index([check_q(each) for each in _one_or_more(q, "q")], name="q")


def read_times(t: Any, unit: str | None) -> pd.Index:
    times = in_unit(_one_or_more(t, "t"), "t", unit)
    if not np.isfinite(times).all():
        raise ValueError("t must be finite. Remove its missing and infinite values.")
    return pd.Index(times, name="t")


def read_shown_groups(wanted: Any, labels: Sequence[Label], kind: PlotKind) -> Ints:
    """Return the positions of the groups to plot."""
    everything = np.arange(len(labels))
    shown = everything if wanted is None else select_groups(wanted, labels, "groups")
    if len(shown) > _MOST_PANELS and kind not in ("estimates", "box"):
        raise ValueError(
            f"A {kind} plot holds at most {_MOST_PANELS} groups, and there are "
            f"{len(shown):,}. Choose some with groups=, or use kind='estimates'."
        )
    return shown


def _one_or_more(values: Any, name: str) -> pd.Series:
    if isinstance(values, set | frozenset):
        values = sorted(values)
    series = as_series(values if is_list_like(values) else np.ravel(values), name)
    if series.empty:
        raise ValueError(f"{name} is empty. Give at least one value.")
    return series
