"""Gathering from a comparison what each kind of plot needs."""

import numpy as np
import pandas as pd

from expcensor._types import Ints
from expcensor.messages import label_text
from expcensor.report.content import facts, hypotheses
from expcensor.report.content.comparisons import Described
from expcensor.report.content.misfit import misfit_line
from expcensor.report.content.records import Forest, Matrix
from expcensor.report.content.row_labels import operand, with_printed_groups
from expcensor.report.plots.forest import without_unmeasured


def pairs_forest(described: Described, *, named: bool = False) -> Forest:
    operation, frame = described.question.operation, _with_open_ends(described)
    frame = described.printed(frame.assign(remark=_pair_remarks(described)), brief=True)
    quantity = _of_response(
        described, hypotheses.compared_text(described.question, one=True)
    )
    breaks = [len(operand(key[-2], operation.symbol)) for key in described.frame.index]
    if described.has_one_control:
        control = operand(described.frame.index[0][-1], operation.symbol)
        quantity, breaks = f"{quantity}, each {operation.word} {control}", []
    return Forest(
        frame,
        quantity,
        f"{described.level}, {described.method_name}" if named else described.level,
        described.rows_name,
        described.question,
        misfit_line(described.fitted),
        operation.relative,
        breaks,
    )


def ranking_forest(described: Described, ranking: pd.DataFrame) -> Forest:
    """Take a `ranking` with a column ``remark``, for the rows with one bound."""
    estimates, level = ranking["estimate"].to_numpy(), facts.percent(described.alpha)
    if "letters" in ranking:
        kind, beside = "letters", ranking["letters"]
        key = "rows that share a letter are not shown to differ"
    else:
        counts = ranking["beats"], ranking["beaten_by"]
        kind, beside = "counts", list(map("beats {}, beaten by {}".format, *counts))
        key = f"a row beats those shown to be {described.losing_side}"
    key += f" ({described.method_name})"
    if described.family.by:
        key += f"\n{kind} restart at each level of {label_text(described.family.by)}"
    rows = without_unmeasured(ranking.assign(beside=beside))
    quantity = _of_response(described, described.question.parameter.label)
    return Forest(
        with_printed_groups(rows, len(described.family.by)),
        f"{quantity}, with each row's own {level} interval",
        key,
        described.rows_name,
        caution=misfit_line(described.fitted),
        log_scale=described.question.operation.relative
        or facts.spans_decades(estimates),
    )


def pairs_matrix(described: Described, order: Ints | None) -> Matrix:
    """Set the sides in this `order`, or else as they come."""
    family, question, frame = described.family, described.question, described.frame
    if question.interaction:
        raise ValueError(
            "A matrix has a cell for each pair of groups, and this result compares "
            "differences. Use plot('pairs')."
        )
    order = np.arange(len(family.sides)) if order is None else order
    places = order.argsort()
    names = [label_text(family.labels[i]) for i in order]
    if family.by:
        strata = (label_text(family.strata[i]) for i in order)
        names = list(map("{}: {}".format, strata, names))
    estimates, first, second = (
        frame["estimate"].to_numpy(),
        family.first,
        family.second,
    )
    shown: Ints = frame["reject"].to_numpy(int)
    if question.has_margin or question.one_sided:
        keys = list(hypotheses.verdicts(question)[::-1])
    else:
        keys = ["no difference shown", "row is higher", "row is lower"]
        above = frame["lower"].to_numpy() > question.values[0]
        shown = np.append(shown * (2 - above), shown * (1 + above))
        with np.errstate(invalid="ignore"):
            mirrored = question.operation.mirror(estimates)
        estimates = np.append(
            estimates, np.where(np.isnan(estimates), np.nan, mirrored)
        )
        first, second = np.append(first, second), np.append(second, first)
    quantity = _of_response(described, hypotheses.compared_text(question, one=True))
    return Matrix(
        names,
        (places[first], places[second]),
        shown,
        keys,
        estimates,
        f"{quantity}, row {question.operation.symbol} column\n"
        f"{described.level}, {described.method_name}",
        described.rows_name,
        misfit_line(described.fitted),
    )


def _pair_remarks(described: Described) -> list[str]:
    """Say why an estimate is 0, infinite or lacking."""
    pairs, sides, found = described.answer.pairs, described.side_remarks, []
    estimates, relative = (
        described.frame["estimate"],
        described.question.operation.relative,
    )
    lacking = ~np.isfinite(estimates) | (relative & (estimates == 0))
    for one, other, lacks in zip(
        sides[pairs.first], sides[pairs.second], lacking, strict=True
    ):
        both = "no failures" if one == other == "no failure" else ""
        found.append((both or one or other) if lacks else "")
    return found


def _with_open_ends(described: Described) -> pd.DataFrame:
    """Return the rows with infinite limits wherever they can go no further."""
    (low, high), frame = described.question.ends, described.frame
    return frame.assign(
        lower=frame["lower"].mask(
            frame["lower"] <= low, described.question.operation.lowest
        ),
        upper=frame["upper"].mask(frame["upper"] >= high, np.inf),
    )


def _of_response(described: Described, quantity: str) -> str:
    averaged = described.family.averaged
    how = " geometrically" if described.question.geometric else ""
    over = f", averaged{how} over {label_text(averaged)}" if averaged else ""
    return f"{described.fitted.life_test.response}: {quantity}{over}"
