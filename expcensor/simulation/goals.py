"""Why no sample size could reach a target."""

from expcensor.inference.question import Question
from expcensor.messages import label_text, quoted
from expcensor.report.content.digits import values_text
from expcensor.report.content.hypotheses import compared_text, margin_text
from expcensor.simulation.cells import Cell

_WANTED = {
    "two-sided": "other than",
    "greater": "above",
    "less": "below",
    "equivalence": "between",
}


def check_reachable(goal: str, cell: Cell, question: Question) -> None:
    if goal == "length" and question.one_sided:
        raise ValueError("One-sided bounds have no length. Plan for power instead.")
    if goal == "power" and not question.is_false(cell.truth(question)).any():
        raise ValueError(_why_no_power(cell, question))


def _why_no_power(cell: Cell, question: Question) -> str:
    truth, operation, family = cell.truth(question), question.operation, cell.family
    swapped = question.is_false(operation.mirror(truth))
    if question.one_sided and swapped.any():
        row = swapped.argmax()
        one, other = (family.labels[x[row]] for x in (family.first, family.second))
        side = _WANTED[question.alternative]
        single = len(family.sides[family.first[row]]) == 1
        control = f'"{one}"' if isinstance(one, str) else quoted(one)
        return (
            f"alternative={question.alternative!r} asks whether {label_text(one)} "
            f"{operation.symbol} {label_text(other)} is {side} "
            f"{margin_text(question)}, but it is assumed to be {truth[row]:.4g}. The "
            "pair runs the wrong way: "
            + (f"pass control={control}, or " if single else "")
            + "swap its sides in pairs."
        )
    if question.has_margin:
        return (
            f"The {compared_text(question)} are assumed to be "
            f"{values_text(truth.tolist())}, which no test can show to be "
            f"{_WANTED[question.alternative]} {margin_text(question)}. Change value, "
            "or the assumed location or scale."
        )
    return (
        f"These groups have no difference in the {question.parameter.name} to detect. "
        "Change location or scale, or test a margin with value=."
    )
