"""Total times and counts of failures, as fleets and reports keep them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from expcensor._types import Bools, Floats, Ints, Terminated
from expcensor.checks import check_choice
from expcensor.messages import DataWarning, label_text, refuse_rows, warn_each
from expcensor.numerics.caching import cached_property
from expcensor.samples.doubts import total_row_doubts
from expcensor.samples.hints import LABEL_READ_AS_BLANK
from expcensor.samples.labels import category_order, order_of_appearance, read_groups
from expcensor.samples.life_test import LifeTest
from expcensor.samples.reading.cells import read_counts, read_lifetimes
from expcensor.samples.reading.tables import wholly_empty
from expcensor.samples.tally import Tally
from expcensor.samples.unused_columns import Reading, unused_column_doubts


@dataclass(frozen=True, eq=False, kw_only=True)
class Totals(LifeTest):
    """A life test with no lifetimes: its tallies are empty."""

    total_time: Floats
    total_failures: Ints
    terminated: Terminated

    @cached_property
    def sizes(self) -> dict[str, Any]:
        return {"n_obs": self.total_failures, "total_time": self.total_time}

    @cached_property
    def inexact(self) -> Bools:
        return np.full(len(self.labels), self.terminated == "time")

    @property
    def has_ages(self) -> bool:
        return True

    @property
    def censoring(self) -> str:
        return f"totals, to a {'set time' if self.approximate else 'failure'}"

    def check_lifetimes(self, need: str) -> None:
        raise ValueError(
            f"{need} needs the units' own lifetimes, and totals hold none. Fit the "
            "lifetimes, if you have them; totals give estimates, comparisons and "
            "plot('estimates')."
        )


def read_totals(
    data: pd.DataFrame,
    time: pd.Series,
    failures: pd.Series,
    factors: list[pd.Series],
    terminated: Terminated,
    unit: str | None,
) -> Totals:
    """Sum each group's rows. `data` is the frame that the columns came from."""
    check_choice("terminated", terminated, Terminated)
    columns = [values for _, values in data.items()]
    filled = ~wholly_empty(columns)
    time, failures, *factors = (x[filled] for x in (time, failures, *factors))
    if len(time) == 0:
        raise ValueError(
            "There are no totals to fit. Check how the data were filtered."
        )
    name, counted = label_text(time.name), label_text(failures.name)
    times, unit = read_lifetimes(time, name, unit)
    counts = read_counts(failures, counted)
    groups, labels = read_groups(factors, len(times))
    refuse = partial(refuse_rows, time.index)
    refuse(
        groups < 0, "The group label is missing", f"Fill it in. {LABEL_READ_AS_BLANK}"
    )
    refuse(
        ~np.isfinite(times) | (times < 0),
        f"{name} is blank, infinite or negative",
        "Give the total time on test.",
    )
    refuse(np.isnan(counts), f"{counted} is blank", "Write 0 for none.")
    refuse(
        (times == 0) & (counts > 0),
        "There are failures in no time",
        f"Correct {name} or {counted}.",
    )
    refuse(
        (counts == 0) & (times > 0) & (terminated == "failure"),
        "There is no failure",
        "Its test cannot then have ended at one. Pass terminated='time'.",
    )
    total_time = np.bincount(groups, times).astype(float)
    refuse(
        total_time[groups] == 0,
        "There is no time on test",
        "Nor is there elsewhere in that group. Correct the time, or remove a group "
        "that was never tested.",
    )
    reading = Reading("totals", {"failures": failures}, times, groups, 0 * groups)
    warn_each(total_row_doubts(time.index, columns), DataWarning)
    warn_each(unused_column_doubts(data[filled], reading), DataWarning)
    none, empty = np.zeros(len(labels), int), Tally.of(groups[:0], times[:0], None)
    return Totals(
        tuple(labels),
        none,
        empty,
        empty,
        none,
        response=f"{name} ({unit})" if unit else name,
        factors=tuple(each.name for each in factors),
        orders=tuple(map(category_order, factors)),
        unit=unit,
        n_dropped=0,
        n_untimed=0,
        location=0.0,
        appearance=order_of_appearance(factors, groups),
        total_time=total_time,
        total_failures=np.bincount(groups, counts).astype(np.int64),
        terminated=terminated,
    )
