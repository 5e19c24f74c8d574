"""The designs of a study, each with its pairs and their true values."""

from dataclasses import dataclass

import numpy as np

from expcensor._types import Average, Floats
from expcensor.arguments.families import Family
from expcensor.design import Design, assumed_law, plan_of
from expcensor.inference.law import Law, Plan
from expcensor.inference.pairs import Pairs
from expcensor.inference.question import Question
from expcensor.numerics.caching import cached_property


@dataclass(frozen=True, eq=False)
class Cell:
    design: Design
    family: Family
    average: Average

    @cached_property
    def pairs(self) -> Pairs:
        return Pairs.of_family(self.family)

    @property
    def law(self) -> type[Law]:
        return assumed_law(self.design)

    @cached_property
    def plan(self) -> Plan:
        return plan_of(self.design)

    def true_sides(self, question: Question) -> tuple[Floats, Floats]:
        """Return each side's true value, and how far rounding may have moved it."""
        plan, total = self.plan.take(self.pairs.groups), self.pairs.total
        terms = question.parameter.terms(plan.location, plan.scale, plan.shape)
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
