"""The designs of a study: their pairs, their true values and their blocks of work."""

from dataclasses import dataclass

import numpy as np

from expcensor._types import Average, Floats
from expcensor.arguments.families import Family
from expcensor.design import Design, Plan, assumptions_of
from expcensor.inference.assumptions import Assumptions
from expcensor.inference.procedures import Settings
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.questions.parameter import Parameter
from expcensor.inference.questions.question import Question
from expcensor.messages import label_text, quoted
from expcensor.numerics.caching import cached_property
from expcensor.report.content.digits import values_text
from expcensor.report.content.hypotheses import compared_text, margin_text

_WANTED = {
    "two-sided": "other than",
    "greater": "above",
    "less": "below",
    "equivalence": "between",
}

_BLOCK_SIZE = 200


@dataclass(frozen=True, eq=False)
class Cell:
    """One design of a study, with the family that is compared in it."""

    design: Design
    family: Family
    average: Average

    @cached_property
    def pairs(self) -> Pairs:
        return Pairs.of_family(self.family)

    @property
    def assumptions(self) -> Assumptions:
        return assumptions_of(self.design)

    @cached_property
    def plan(self) -> Plan:
        return Plan.of(self.design)

    def true_sides(self, question: Question) -> tuple[Floats, Floats]:
        """Return each side's true value, and how far rounding may have moved it."""
        plan, total = self.plan.take(self.pairs.groups), self.pairs.total
        terms = _true_terms(plan, question.parameter)
        if question.geometric:
            values = np.exp(total(np.log(terms.sum(axis=0))))
            return values, 1e-13 * values
        return total(terms).sum(axis=0), 1e-15 * total(abs(terms)).sum(axis=0)

    def truth(self, question: Question) -> Floats:
        """Return the pairs' true values, those off by rounding set to the null's."""
        values, noise = self.true_sides(question)
        first, second = self.pairs.first, self.pairs.second
        one, other, operation = values[first], values[second], question.operation
        truth = operation(one, other)
        noise = np.add(*operation.spreads(one, other, noise[first], noise[second]))
        for value in question.values:
            truth = np.where(abs(truth - value) > noise, truth, value)
        return truth


@dataclass(frozen=True, eq=False)
class Block:
    """A unit of work whose seed does not depend on who runs it."""

    settings: Settings
    cell: Cell
    size: int
    seed: tuple[int, ...]
    keeps_lengths: bool = False
    """Whether each replicate's length is wanted, for a median."""
    balanced: bool = False
    """Whether its tests' luck is spread evenly, so that they are not independent."""


def blocks(settings: Settings, cell: Cell, entropy: int, position: int) -> list[Block]:
    """Split the replicates of the study's design at `position`."""
    return [
        Block(
            settings,
            cell,
            min(_BLOCK_SIZE, settings.n_sim - start),
            (entropy, position, start),
        )
        for start in range(0, settings.n_sim, _BLOCK_SIZE)
    ]


def _true_terms(plan: Plan, parameter: Parameter) -> Floats:
    """Return two terms that sum to each group's true value, shaped (2, groups).

    They are kept apart so that the rounding in their sum can be judged.
    """
    location, distribution = plan.location, plan.distribution
    if parameter.t is not None:
        return np.array([0 * location, plan.lifetimes().sf(parameter.t)])
    if parameter.kind == "rate":
        return np.array([0 * location, 1 / plan.scale])
    if parameter.kind in ("shape", "location"):
        return np.array([0 * location, getattr(plan, parameter.kind)])
    log_factor, _ = parameter.log_factor(distribution, distribution.convert(plan.shape))
    with np.errstate(over="ignore"):
        lives = plan.scale * np.exp(log_factor)
    return np.array([0 * location if parameter.kind == "scale" else location, lives])


def check_reachable(goal: str, cell: Cell, question: Question) -> None:
    """Refuse a plan whose `goal` no size could reach."""
    if goal == "length" and question.one_sided:
        raise ValueError("One-sided bounds have no length. Plan for power instead.")
    if goal == "power" and not question.is_false(cell.truth(question)).any():
        raise ValueError(_why_no_power(cell, question))


def check_shape_estimable(cell: Cell) -> None:
    """Refuse a plan whose tests, however large, could never be fitted."""
    inspections = cell.design.inspections or ()
    if len(inspections) == 1 and "shape" in cell.assumptions.estimated:
        raise ValueError(
            "One inspection shows only the share that failed by then, which cannot "
            "estimate a shape at any size. Add a second inspection, or plan for an "
            'analysis that takes the shape as given, with fitted_shape="known".'
        )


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
