"""A family's pairs of sides, as arrays. A side is one group, or several weighted."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from expcensor._types import Bools, Floats, Ints
from expcensor.arguments.families import Family
from expcensor.numerics.caching import cached_property
from expcensor.numerics.runs import run_places


@dataclass(frozen=True, eq=False)
class Pairs:
    """The sides' members stand end to end, so that a large side pads no other."""

    groups: Ints
    """The groups that occur in the family."""
    members: Ints
    """Each side's groups in turn, by their positions among `groups`."""
    sizes: Ints
    """How many members each side has."""
    weights: Floats
    first: Ints
    second: Ints

    @classmethod
    def of(
        cls, sides: Sequence[Sequence[int]], first: Ints, second: Ints, terms: int = 1
    ) -> Pairs:
        """Number the sides that are used. Each side's equal weights sum to `terms`."""
        used, places = np.unique([first, second], return_inverse=True)
        sizes = np.array([len(sides[side]) for side in used])
        listed = [group for side in used for group in sides[side]]
        groups, members = np.unique(listed, return_inverse=True)
        places = places.reshape(2, -1)
        if sizes.max() == 1:
            # Single groups are their own sides, so either may index the other.
            places, members = members[places], np.arange(len(groups))
            sizes = np.ones_like(members)
        return cls(groups, members, sizes, (terms / sizes).repeat(sizes), *places)

    @classmethod
    def of_family(cls, family: Family) -> Pairs:
        return cls.of(family.sides, family.first, family.second, family.terms)

    @property
    def has_averages(self) -> bool:
        return len(self.members) > len(self.sizes)

    @cached_property
    def both_ways(self) -> tuple[Ints, Ints]:
        """The pairs, followed by the same with their sides swapped."""
        return np.append(self.first, self.second), np.append(self.second, self.first)

    @cached_property
    def complete(self) -> bool:
        """Whether every side is paired with every other."""
        ends = np.sort([self.first, self.second], axis=0)
        distinct = np.unique(ends[0] * len(self.sizes) + ends[1])
        return len(distinct) == math.comb(len(self.sizes), 2)

    @cached_property
    def starts(self) -> Ints:
        """Where each side's members begin."""
        return self.sizes.cumsum() - self.sizes

    def entries(self, sides: Ints) -> tuple[Ints, Ints]:
        """Return the places of these sides' members, and whose each one is."""
        return run_places(self.starts[sides], self.sizes[sides])

    def members_of(self, sides: Bools | Ints) -> Ints:
        """Return the positions among `groups` of all that these sides hold."""
        marked = np.zeros(len(self.sizes), bool)
        marked[sides] = True
        return np.unique(self.members[marked.repeat(self.sizes)])

    def holding(self, marked: Bools) -> Bools:
        """Mark the sides that hold one of the `marked` groups."""
        return np.logical_or.reduceat(marked[self.members], self.starts)

    def terms(self, values: Floats) -> Floats:
        """Turn a last axis of groups into one of weighted members."""
        return values[..., self.members] * self.weights

    def total(self, values: Floats) -> Floats:
        """Turn a last axis of groups into one of sides, by their weighted sums."""
        return np.add.reduceat(self.terms(values), self.starts, axis=-1)

    def root_total(self, values: Floats) -> Floats:
        """Turn a last axis of groups into one of sides, as standard errors add up."""
        return np.hypot.reduceat(abs(self.terms(values)), self.starts, axis=-1)

    def summed(self, rows: Floats) -> Floats:
        """Turn a first axis of members into one of sides, by their plain sums."""
        if not self.has_averages:
            return rows
        flat = self._summing @ rows.reshape(len(rows), -1)
        return flat.reshape(-1, *rows.shape[1:])

    @cached_property
    def _summing(self) -> sparse.csr_array:
        size = len(self.members)
        edges = np.append(self.starts, size)
        return sparse.csr_array((np.ones(size), np.arange(size), edges))
