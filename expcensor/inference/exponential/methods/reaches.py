"""Limits joined from how far each group's exact bounds reach from a centre."""

from dataclasses import dataclass, replace

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.exponential.methods.base import BoundMethod
from expcensor.inference.multiplicity import BoxRule, Rule
from expcensor.numerics.caching import cached_property

_MEMBERS_PER_BATCH = 2**18


class ReachMethod(BoundMethod):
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
        return self.pairs.total(own)

    def reaches(self, sides: Ints, radius: Floats, join: np.ufunc) -> Floats:
        """Return how far each side moves: the `join` of its weighted members' moves."""
        step = max(1, _MEMBERS_PER_BATCH // self.pairs.sizes[sides].max())
        reaches = []
        for start in range(0, len(sides), step):
            some = slice(start, start + step)
            entries, owners = self.pairs.entries(sides[some])
            moves = self._moves(entries, radius[..., some][..., owners])
            starts = np.flatnonzero(np.diff(owners, prepend=-1))
            reaches.append(join.reduceat(moves, starts, axis=-1))
        return np.concatenate(reaches, axis=-1)

    def _moves(self, entries: Ints, radius: Floats) -> Floats:
        members = self.pairs.members[entries]
        scores = self.shifts[members] + radius
        pivots = self.curves(members, scores.reshape(-1, len(members)).T)
        steps = pivots.T.reshape(scores.shape) - self.centre_pivots[members]
        return self.statistics.v[..., members] * self.pairs.weights[entries] * steps


@dataclass(frozen=True, eq=False)
class Sidak(ReachMethod):
    """Every group keeps within its own interval, all at one level."""

    below: "Sidak | None" = None
    """What gives the lower bounds, where they count a failure more than the upper."""

    def specialised(self) -> "Sidak":
        below = replace(self, statistics=self.statistics.for_lower_bounds())
        if below.statistics is self.statistics:
            return self
        return replace(self, statistics=self.statistics.for_upper_bounds(), below=below)

    def rule(self, maxima: Floats | None) -> Rule:
        # A one-sided family needs both ends only of groups on both sides of a pair.
        high, low = map(self.pairs.members_of, self.question.directed(self.pairs))
        both = len(np.intersect1d(high, low))
        return BoxRule(both, len(self.pairs.groups) - both)

    def upper_limits(self, first: Ints, second: Ints, radius: Floats) -> Floats:
        below = self.below or self
        return self.question.operation.corner_limit(
            self.centres[..., first],
            below.centres[..., second],
            self.reaches(first, radius, np.add),
            -below.reaches(second, -radius, np.add),
        )
