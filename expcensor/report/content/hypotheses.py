"""A question, in words."""

from expcensor._types import Floats
from expcensor.arguments.families import Family
from expcensor.inference.questions.question import Question
from expcensor.messages import label_text, listed
from expcensor.report.content.facts import limits_text, percent


def compared_text(question: Question, *, one: bool = False) -> str:
    """Write "differences in means" and its like, or just `one` of them."""
    operation, parameter = question.operation, question.parameter
    kind = operation.name + ("" if one else "s")
    if question.interaction:
        kind += f" of {operation.name}s"
    return f"{kind} {operation.preposition} {parameter.plural}"


def level_text(question: Question, alpha: float, n_pairs: int) -> str:
    """Write "95% simultaneous intervals" and its like."""
    if len(question.parts(n_pairs)) > 1:
        return f"{percent(alpha)} lower and upper bounds"
    return f"{percent(alpha)} simultaneous {limits_text(question.alternative)}"


def margin_text(question: Question) -> str:
    return " and ".join(f"{value:.10g}" for value in question.values)


def hypothesis_facts(question: Question) -> dict[str, object]:
    facts: dict[str, object] = {"Alternative": question.alternative}
    if question.has_margin:
        name = "Margins" if len(question.values) > 1 else "Margin"
        facts[name] = margin_text(question)
    return facts


def verdicts(question: Question) -> tuple[str, str]:
    """Say in a few words what a rejection shows, and what its absence does."""
    value = margin_text(question)
    if question.alternative == "equivalence":
        return "equivalence shown", "not shown"
    if question.one_sided and question.has_margin:
        side = "above" if question.alternative == "greater" else "below"
        return f"shown to be {side} {value}", "not shown"
    value = "zero" if value == "0" else value
    return f"excludes {value}", f"includes {value}"


def margin_notes(
    question: Question,
    family: Family,
    alpha: float,
    first_rejected: bool,
    response: str,
) -> list[str]:
    """State the hypothesis in plain words, and for one pair the verdict too.

    A `response` is named unless it is empty.
    """
    if not question.has_margin:
        return []
    row = 0 if len(family.first) == 1 else None
    name = question.parameter.label
    shown = claim(question, *subjects(question, family, name, row, response))
    if len(family.first) > 1:
        return [
            f"Where reject is True, the data show that {shown}. Elsewhere this is not "
            "shown, and nor is the opposite."
        ]
    note = f"The data {'show' if first_rejected else 'do not show'} that {shown}."
    if not first_rejected:
        note += " That does not show the opposite."
    if len(question.parts(1)) > 1:
        note += (
            f" Each limit is a one-sided {percent(alpha)} bound (two one-sided tests)."
        )
    return [note]


def interaction_note(
    question: Question, family: Family, lower: Floats, upper: Floats
) -> str:
    """Say in a line whether any interaction is shown."""
    operation = question.operation
    factors, across = (listed(x, label_text) for x in (family.factors, family.across))
    n_shown = ((lower > operation.neutral) | (upper < operation.neutral)).sum()
    if n_shown == 0:
        two_tests = len(question.parts(len(lower))) > 1
        holder = "the two-sided interval" if two_tests else "every interval"
        return (
            f"No interaction of {factors} with {across} is shown: {holder} holds "
            f"{operation.neutral:g}. That does not show that there is none."
        )
    return (
        f"An interaction is shown: the {operation.name} between levels of {factors} "
        f"depends on {across}, in {n_shown:,} of the {len(lower):,} rows."
    )


def subjects(
    question: Question,
    family: Family,
    name: str,
    row: int | None,
    response: str = "",
    factor: str = "",
    swapped: bool = False,
) -> tuple[str, str]:
    """Name the two things that a `row` compares; with None, those of any row.

    A `response` is named unless it is empty, and so is the `factor` of the labels. If
    `swapped`, the second comes first.
    """
    first, second = "the first side", "the second"
    if row is not None:
        first, second = (
            label_text(family.labels[x[row]]) for x in (family.first, family.second)
        )
    if not question.interaction:
        first, second = (second, first) if swapped else (first, second)
        if factor:
            first, second = f"{factor} = {first}", f"{factor} = {second}"
        if response or factor:
            of = f" of {response}" if response else ""
            return f"the {name}{of} for {first}", f"that for {second}"
        return f"the {name} of {first}", f"that of {second}"
    operation, levels = question.operation, ["the first level", "the second"]
    subject = f"the {operation.name} {operation.preposition} the {name}"
    subject += f" of {response}" if response else ""
    if row is not None:
        subject += f" ({first} {operation.symbol} {second})"
        levels = [
            f"{label_text(family.across)} = {label_text(x)}"
            for x in family.strata[family.first[row]]
        ]
    one, other = levels[::-1] if swapped else levels
    return f"{subject} at {one}", f"that at {other}"


def claim(question: Question, subject: str, other: str) -> str:
    """Say what a rejection shows, where there is a margin."""
    value, alternative = margin_text(question), question.alternative
    if question.one_sided and not question.operation.relative:
        way = "exceeds" if question.values[0] > 0 else "falls short of"
        size = value.removeprefix("-")
        if (question.values[0] > 0) == (alternative == "greater"):
            return f"{subject} {way} {other} by more than {size}"
        return f"{subject} {way} {other} by less than {size}, if at all"
    relation = {
        "two-sided": "is not",
        "greater": "is more than",
        "less": "is less than",
        "equivalence": "is between",
    }[alternative]
    if question.operation.relative:
        return f"{subject} {relation} {value} times {other}"
    return f"{subject} minus {other} {relation} {value}"


def family_notes(family: Family, question: Question, level: str) -> list[str]:
    """Say what was averaged over, and that one level covers every row."""
    notes, n_rows = [], len(family.first)
    kind = "a geometric" if question.geometric else "an arithmetic"
    if family.averaged:
        over = listed(family.averaged, label_text)
        notes.append(
            f"Each side is averaged over {over}: {kind} average, with equal weights."
        )
    together = f"The {level} level covers all {n_rows:,} rows together"
    if family.by and not family.across:
        notes.append(
            f"{together}, not each level of {listed(family.by, label_text)} alone."
        )
    elif family.averaged and n_rows > 1:
        notes[0] += f" {together}."
    return notes
