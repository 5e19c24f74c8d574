"""T for the joined bounds: the least critical value at which a draw's limits hold.

In a draw, each side's centre is off by an error, and at any critical value the side
reaches some way down and some way up. The pair (i, j) lies too high while

    error[i] - error[j] > sqrt(down[i]**2 + up[j]**2).

Reaches grow with the critical value, so each ordered pair has one at which it just
holds, and T is the largest of these. Plainly, one would solve for every pair in
every draw. `of_draws` solves for a pair or two in each draw, and `quantiles` for a
few draws in each replicate. Both give the plain answer.

A member's reach is its scale, times its draw of G, times its step in a table.
Reaches and errors are kept as signed squares, x * abs(x), which add across members
and still grow through negative critical values.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.exponential.methods.extremes import (
    can_rule_out,
    largest_squares,
    signed_root,
    worst_of_all_pairs,
    worst_pairs,
)
from expcensor.inference.exponential.methods.pivot_draws import screened
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.questions.question import Question
from expcensor.inference.simultaneous.multiplicity import tail_count

# Seeded. The table's nodes, none of them 0. A draw that needs more gets an infinite T.
CRITICAL_NODES = np.linspace(-12, 12, 1024)
_SPACING = CRITICAL_NODES[1] - CRITICAL_NODES[0]
_FIRST_GUESS = int(np.searchsorted(CRITICAL_NODES, 2))
_MEMBER_DRAWS_PER_BATCH = 2**15
_DRAWS_FOR_A_GUESS = 1000


class CoveringValues:
    """Finds T from draws of the groups' `errors` and `squares` of G, at any scales.

    The draws are at unit scale, with shape (groups, draws). `steps` has a row for
    each kind of group, and says how far its bound moves at each of `CRITICAL_NODES`.
    """

    def __init__(
        self, steps: Floats, kinds: Ints, pairs: Pairs, question: Question
    ) -> None:
        up = steps * np.abs(steps)
        # By direction (down, then up), kind and node.
        self._table = np.array([-up[:, ::-1], up])
        self._kinds, self._member_kinds = kinds, kinds[pairs.members]
        self._pairs = pairs
        self._first, self._second = question.directed(pairs)
        self._every_pair = can_rule_out(pairs, question)

    def of_draws(self, scales: Floats, errors: Floats, squares: Floats) -> Floats:
        """Return T for each draw. The members' `scales` may have a row a draw."""
        members, scales = self._pairs.members, np.atleast_2d(scales).T
        criticals = np.empty(errors.shape[1])
        step = max(1, _MEMBER_DRAWS_PER_BATCH // len(members))
        for start in range(0, len(criticals), step):
            draws = slice(start, start + step)
            sizes = scales if scales.shape[1] == 1 else scales[:, draws]
            criticals[draws] = self._search(
                self._pairs.summed(sizes * errors[members, draws]),
                sizes**2 * squares[members, draws],
            )
        return criticals

    def quantiles(
        self, scales: Floats, errors: Floats, squares: Floats, alpha: float
    ) -> Floats:
        """Return the critical T of each replicate, which is a row of `scales`."""
        count = tail_count(alpha, errors.shape[1])
        found = self._candidates(scales, errors, squares, alpha, count)
        replicates, draws, n_above = map(np.concatenate, zip(*found, strict=True))
        criticals = np.empty(len(draws))
        step = max(1, _MEMBER_DRAWS_PER_BATCH // len(self._pairs.members))
        for start in range(0, len(draws), step):
            some = slice(start, start + step)
            picked = errors[:, draws[some]], squares[:, draws[some]]
            criticals[some] = self.of_draws(scales[replicates[some]], *picked)
        falling = criticals[np.lexsort((-criticals, replicates))]
        starts = np.searchsorted(replicates, range(len(scales)))
        return falling[starts + count - n_above - 1]

    def _search(self, errors: Floats, spreads: Floats) -> Floats:
        """Solve for the worst pair at a guess, until none is worse at the answer.

        `errors` has a row a side. `spreads` has a row a member, of squared factors
        for the table's steps.
        """
        criticals = np.full(errors.shape[1], -np.inf)
        open_draws, nodes = np.arange(len(criticals)), np.full(1, _FIRST_GUESS)
        solved_pairs = np.full(len(criticals), -1)
        while len(open_draws):
            first, second = self._worst_pairs(errors, spreads, nodes)
            pairs = first * len(errors) + second
            new = np.flatnonzero(pairs != solved_pairs)
            found = self._solve(errors, spreads, first[new], second[new], new)
            larger = found > criticals[open_draws[new]]
            if len(new) < len(open_draws) or not larger.all():
                new, found = new[larger], found[larger]
                errors, spreads = errors.take(new, 1), spreads.take(new, 1)
            open_draws, solved_pairs = open_draws[new], pairs[new]
            criticals[open_draws] = found
            # Just past the answer, any pair that still misses is the worst.
            places = (
                np.minimum(found, CRITICAL_NODES[-1]) - CRITICAL_NODES[0]
            ) / _SPACING
            nodes = np.ceil(places).astype(int)
        return criticals

    def _worst_pairs(
        self, errors: Floats, spreads: Floats, nodes: Ints
    ) -> tuple[Ints, Ints]:
        """Return the sides of the pair that misses by most at each draw's node."""
        steps = np.abs(self._table.take(nodes, 2, mode="clip"))
        down, up = (self._pairs.summed(spreads * x[self._member_kinds]) for x in steps)
        if self._every_pair:
            return worst_of_all_pairs(errors, down, up)[1:]
        return worst_pairs(self._first, self._second, errors, down, up)

    def _solve(
        self, errors: Floats, spreads: Floats, first: Ints, second: Ints, draws: Ints
    ) -> Floats:
        """Return the critical value at which one pair in each of `draws` just holds."""
        error = errors[first, draws] - errors[second, draws]
        target = error * np.abs(error)
        squared_reach = self._squared_reach(spreads, first, second, draws)
        # Bisect for the last node at which the pair misses.
        nodes, step = np.zeros(len(draws), int), len(CRITICAL_NODES) // 2
        while step:
            nodes += step * (squared_reach(nodes + step) < target)
            step //= 2
        beyond = nodes == len(CRITICAL_NODES) - 1
        nodes -= beyond
        # Then interpolate up to the next.
        low, high = (signed_root(squared_reach(nodes + side)) for side in (0, 1))
        with np.errstate(all="ignore"):
            share = np.fmax((error - low) / (high - low), 0)
        share[error < low] = -np.inf
        return np.where(beyond, np.inf, CRITICAL_NODES[nodes] + share * _SPACING)

    def _squared_reach(
        self, spreads: Floats, first: Ints, second: Ints, draws: Ints
    ) -> Callable[[Ints], Floats]:
        """Return down[first]**2 + up[second]**2, as a function of each draw's node."""
        table = self._table.ravel()
        down_starts = self._member_kinds * len(CRITICAL_NODES)
        up_starts = down_starts + len(table) // 2
        if not self._pairs.has_averages:
            factors = np.array([spreads[first, draws], spreads[second, draws]])
            starts = np.array([down_starts[first], up_starts[second]])
            return lambda nodes: np.add(*(factors * table.take(starts + nodes)))
        entries, sides = self._pairs.entries(np.append(first, second))
        is_second, owners = np.divmod(sides, max(1, len(draws)))
        factors = spreads[entries, draws[owners]]
        starts = np.where(is_second, up_starts[entries], down_starts[entries])

        def squared_reach(nodes: Ints) -> Floats:
            terms = factors * table.take(starts + nodes[owners])
            return np.bincount(owners, terms, len(draws)).astype(float, copy=False)

        return squared_reach

    def _candidates(
        self, scales: Floats, errors: Floats, squares: Floats, alpha: float, count: int
    ) -> Iterator[tuple[Ints, Ints, Ints]]:
        """Yield the (replicate, draw) that may hold the `count`-th largest T.

        With them comes the number of each replicate's draws that are surely larger.
        At one fixed node, a draw's excess (its largest squared error over squared
        reach) needs no solving, and it ranks the draws nearly as T does.
        """
        node = self._typical_node(scales, errors, squares, alpha)
        growth = _Growth.of(self._table, node)
        down, up = self._table[:, self._kinds, node, None] * squares
        bounds = self._bounds(errors, down, up)
        order = np.argsort(-bounds)
        members = self._pairs.members
        errors, down, up = (
            x[members].take(order, 1)[:, None] for x in (errors, down, up)
        )

        def excess(replicates: slice, draws: slice) -> Floats:
            sizes = np.ascontiguousarray(scales[replicates].T)[..., None]
            terms = (
                sizes * errors[..., draws],
                sizes**2 * down[..., draws],
                sizes**2 * up[..., draws],
            )
            return largest_squares(
                self._first, self._second, *map(self._pairs.summed, terms)
            )

        for replicates, found, critical in screened(
            excess, len(scales), bounds[order], count, growth.surely_below
        ):
            above = found > growth.surely_above(critical)[:, None]
            below = found < growth.surely_below(critical)[:, None]
            rows, columns = np.nonzero(~(above | below))
            yield replicates.start + rows, order[columns], above.sum(axis=1)

    def _typical_node(
        self, scales: Floats, errors: Floats, squares: Floats, alpha: float
    ) -> int:
        """Guess the answer from a few draws. A poor guess only costs time."""
        few = errors[:, :_DRAWS_FOR_A_GUESS], squares[:, :_DRAWS_FOR_A_GUESS]
        typical = np.sort(self.of_draws(np.median(scales, axis=0), *few))
        guess = typical[int((1 - alpha) * (len(typical) - 1))]
        return int(np.searchsorted(CRITICAL_NODES, np.clip(guess, 0.5, 6)))

    def _bounds(self, errors: Floats, down: Floats, up: Floats) -> Floats:
        """Bound each draw's excess at any scales, by Cauchy-Schwarz."""
        gather = np.sum if self._pairs.has_averages else np.max
        high, low = errors.clip(min=0) ** 2 / down, errors.clip(max=0) ** 2 / up
        # The margin covers rounding.
        return (gather(high, axis=0) + gather(low, axis=0)) * (1 + 1e-12)


@dataclass(frozen=True)
class _Growth:
    """The least and the greatest factor by which squared reaches grow from one node.

    A draw's T is where its worst pair's reach has grown by its excess. So T lies
    between the critical values at which `fastest` and `slowest` meet that excess.
    """

    slowest: Floats
    fastest: Floats

    @classmethod
    def of(cls, table: Floats, node: int) -> "_Growth":
        growth = table / table[..., node, None]
        ends = growth.min(axis=(0, 1)), growth.max(axis=(0, 1))
        return cls(*(np.r_[-np.inf, each, np.inf] for each in ends))

    def surely_below(self, excess: Floats) -> Floats:
        """Return the excess below which a draw has a smaller T than one with this."""
        return self.slowest[np.searchsorted(self.fastest, excess) - 1]

    def surely_above(self, excess: Floats) -> Floats:
        """Return the excess above which a draw has a larger T than one with this."""
        return self.fastest[np.searchsorted(self.slowest, excess)]
