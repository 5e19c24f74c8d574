"""How far the exact bounds of each side's groups reach from a centre."""

from dataclasses import dataclass

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.exponential.curves import BoundCurves
from expcensor.inference.exponential.estimators import Linear
from expcensor.inference.exponential.sufficient import ExponentialStatistics
from expcensor.inference.questions.contrasts import Contrasts
from expcensor.numerics.caching import cached_property

_MEMBERS_PER_BATCH = 2**18


@dataclass(frozen=True, eq=False)
class Reaches:
    contrasts: Contrasts[ExponentialStatistics]
    curves: BoundCurves
    shifts: Floats
    """The normal score of each group's centre."""

    @cached_property
    def centre_pivots(self) -> Floats:
        return self.curves(np.arange(len(self.shifts)), self.shifts)

    @cached_property
    def centres(self) -> Floats:
        statistics = self.contrasts.statistics
        a, _ = Linear.of(self.contrasts.question.parameter)
        groups = a * statistics.x + statistics.v * self.centre_pivots
        return self.contrasts.pairs.total(groups)

    def __call__(self, sides: Ints, scores: Floats, join: np.ufunc) -> Floats:
        """Return how far each side moves: the `join` of its weighted members' moves."""
        pairs, reaches = self.contrasts.pairs, []
        step = max(1, _MEMBERS_PER_BATCH // pairs.sizes[sides].max())
        for start in range(0, len(sides), step):
            some = slice(start, start + step)
            entries, owners = pairs.entries(sides[some])
            moves = self._moves(entries, scores[..., some][..., owners])
            starts = np.flatnonzero(np.diff(owners, prepend=-1))
            reaches.append(join.reduceat(moves, starts, axis=-1))
        return np.concatenate(reaches, axis=-1)

    def _moves(self, entries: Ints, scores: Floats) -> Floats:
        pairs, v = self.contrasts.pairs, self.contrasts.statistics.v
        members = pairs.members[entries]
        scores = self.shifts[members] + scores
        pivots = self.curves(members, scores.reshape(-1, len(members)).T)
        steps = pivots.T.reshape(scores.shape) - self.centre_pivots[members]
        return v[..., members] * pairs.weights[entries] * steps
