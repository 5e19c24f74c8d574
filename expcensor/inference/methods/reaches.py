"""Limits joined from how far each group's exact bounds reach from a centre."""

from functools import cached_property

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.methods.base import Method
from expcensor.inference.multiplicity import BoxRule, Rule


class ReachMethod(Method):
    general = True

    @cached_property
    def shifts(self) -> Floats:
        """The normal score of each group's centre."""
        return np.zeros(len(self.pairs.groups))

    @cached_property
    def centre_pivots(self) -> Floats:
        return self.curves(np.arange(len(self.shifts)), self.shifts)

    @cached_property
    def centres(self) -> Floats:
        x, v = self.statistics.x, self.statistics.v
        own = self.question.parameter.a * x + v * self.centre_pivots
        return self.pairs.terms(own).sum(axis=-1)

    def reaches(self, sides: Ints, radius: Floats) -> Floats:
        """Return how far the sides' weighted members move, along a last axis."""
        members = self.pairs.members[sides]
        scores = self.shifts[members] + radius[..., None]
        pivots = self.curves(members.ravel(), scores.reshape(-1, members.size).T)
        steps = pivots.T.reshape(scores.shape) - self.centre_pivots[members]
        return self.statistics.v[..., members] * self.pairs.weights[sides] * steps


class Sidak(ReachMethod):
    """Every group keeps within its own exact interval, all at one level."""

    def rule(self, maxima: Floats | None) -> Rule:
        # A one-sided family needs both ends only of groups on both sides of a pair.
        high, low = (self.pairs.members[x] for x in self.question.directed(self.pairs))
        both = len(np.intersect1d(high, low))
        return BoxRule(both, len(self.pairs.groups) - both)

    def upper_limits(self, first: Ints, second: Ints, radius: Floats) -> Floats:
        return self.question.operation.corner_limit(
            self.centres[..., first],
            self.centres[..., second],
            self.reaches(first, radius).sum(axis=-1),
            -self.reaches(second, -radius).sum(axis=-1),
        )
