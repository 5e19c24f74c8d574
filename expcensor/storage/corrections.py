"""The faults of earlier releases, and which stored results each one touches.

A new correction is one more entry in `CORRECTIONS`. A result that it touches keeps its
name in `_corrections` from then on, and says so in a note.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from expcensor._types import Ints
from expcensor.inference.questions.contrasts import Contrasts
from expcensor.inference.questions.pairs import Pairs

_State = Mapping[str, Any]


class Correction(NamedTuple):
    last_format: int
    """The last format that was written with the fault."""
    fault: str
    touches: Callable[[_State], Any]


def _compared(state: _State) -> Ints:
    if "_family" in state:
        return Pairs.of_family(state["_family"]).groups
    return state["_fitted"].groups


def _took_stop_for_failure(state: _State) -> Any:
    if not ("_maxima" in state or "statistic" in state):
        return False
    life_test = state["_fitted"].life_test
    methods = ("calibrated",) if life_test.location is None else ("calibrated", "sidak")
    allows = "statistic" in state or state["method"] in methods
    return allows and life_test.inexact[_compared(state)].any()


def _had_biased_shape(state: _State) -> Any:
    # A question that is yet to be answered holds no numbers.
    if "_fitted" not in state or "_compare" in state:
        return False
    fitted = state["_fitted"]
    failed = fitted.life_test.sizes["n_obs"] > 0
    estimated = "shape" in fitted.assumptions.estimated
    return estimated and (fitted.life_test.staggered & failed).any()


def _left_survival_open(state: _State) -> Any:
    if "designs" in state:
        survival = state["_settings"].question.parameter.kind == "survival"
        return survival and any(design.stop for design in state["designs"])
    if "_question" not in state or state["_question"].parameter.kind != "survival":
        return False
    return (state["_fitted"].life_test.sizes["n_obs"][_compared(state)] == 0).any()


def _lost_differences(state: _State) -> Any:
    """Two sides that round to one number leave a table whose middle is 0."""
    table = state.get("_table")
    if table is None or state["_question"].operation.relative:
        return False
    values = state["_fitted"].estimate(state["_question"].parameter).values
    before_start = (values == 1).all() and not table.any()
    return not before_start and (table[:, table.shape[1] // 2] == 0).any()


def _planned_on_infinite_mean(state: _State) -> Any:
    if state.get("_goal") != "length":
        return False
    smaller = state["_columns"]["length"][state["_columns"]["n"] < state["n"]]
    return np.isinf(smaller[-1:]).any()


CORRECTIONS = {
    "clock": Correction(
        2, "made no allowance for a stop by the clock", _took_stop_for_failure
    ),
    "staggered exits": Correction(
        3, "let staggered exits bias the shape", _had_biased_shape
    ),
    "open survival": Correction(
        3, "left survival open beside a group with no failure", _left_survival_open
    ),
    "lost differences": Correction(
        3, "lost differences to rounding or overflow", _lost_differences
    ),
    "infinite length": Correction(
        3, "planned for a mean length that is infinite", _planned_on_infinite_mean
    ),
}


def corrections_due(state: _State, written_in: int) -> tuple[str, ...]:
    return tuple(
        name
        for name, correction in CORRECTIONS.items()
        if written_in <= correction.last_format and correction.touches(state)
    )


def correction_notes(names: Iterable[str], *, refitted: bool = False) -> list[str]:
    """Say which faults of earlier releases touch a stored result.

    A fit is `refitted` from its data as it opens. Other results keep their numbers.
    """
    outcome = (
        "The numbers here are corrected, and differ from those that it showed."
        if refitted
        else "Fit again to correct them."
    )
    return [
        f"These results were stored by an earlier release, which "
        f"{CORRECTIONS[name].fault}. {outcome}"
        for name in names
    ]


def as_stored(contrasts: Contrasts[Any], names: Iterable[str]) -> Contrasts[Any]:
    """Leave out the allowance for the clock, where the stored draws were made so."""
    if "clock" not in names:
        return contrasts
    return replace(contrasts, statistics=replace(contrasts.statistics, further=None))
