"""The least radius at which a draw's calibrated intervals all hold the truth."""

from functools import reduce

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.methods.extremes import (
    can_rule_out,
    largest_squares,
    signed_root,
    worst_of_all_pairs,
    worst_pairs,
)
from expcensor.inference.methods.screening import screened
from expcensor.inference.multiplicity import tail_count
from expcensor.inference.question import Pairs, Question

# Reaches are tabulated at these radii, none of them 0. A draw that needs more is
# given an infinite radius.
RADII = np.linspace(-12, 12, 1024)
_FIRST_GUESS = int(np.searchsorted(RADII, 2))
_VALUES_PER_BATCH = 2**15
_DRAWS_FOR_A_GUESS = 1000


class CoveringRadii:
    """Finds T from draws of the groups' `errors` and `squares` of G, at any scales.

    A pair misses while its error exceeds the root of the first side's squared
    reach down and the second's up. Everything is kept as signed squares, which
    grow with the radius.
    """

    def __init__(self, steps: Floats, pairs: Pairs, question: Question) -> None:
        up = steps * np.abs(steps)
        self._table = np.array([-up[:, ::-1], up])
        self._members = pairs.members
        self._first, self._second = question.directed(pairs)
        self._every_pair = can_rule_out(pairs, question)

    def of_draws(self, scales: Floats, errors: Floats, squares: Floats) -> Floats:
        """Return T for each draw. `scales` may have a first axis of one a draw."""
        scales = np.moveaxis(scales, 0, -1) if scales.ndim == 3 else scales[..., None]
        radii = np.empty(errors.shape[1])
        step = max(1, _VALUES_PER_BATCH // self._members.size)
        for start in range(0, len(radii), step):
            draws = slice(start, start + step)
            own = scales if scales.shape[-1] == 1 else scales[..., draws]
            radii[draws] = self._search(
                _over_members(own * errors[self._members, draws]),
                own**2 * squares[self._members, draws],
            )
        return radii

    def quantiles(
        self, scales: Floats, errors: Floats, squares: Floats, alpha: float
    ) -> Floats:
        """Return each replicate's radius, solving only the draws that may be it.

        At one fixed radius, a draw's worst error over its reach costs no more than
        the bootstrap's T. From there every reach grows at a rate between the least
        and the greatest in the table, which brackets the draw's own radius.
        """
        few = errors[:, :_DRAWS_FOR_A_GUESS], squares[:, :_DRAWS_FOR_A_GUESS]
        typical = np.sort(self.of_draws(np.median(scales, axis=0), *few))
        guess = typical[int((1 - alpha) * (len(typical) - 1))]
        node = np.searchsorted(RADII, np.clip(guess, 0.5, 6))
        growth = self._table / self._table[..., node, None]
        slowest = np.r_[-np.inf, growth.min(axis=(0, 1)), np.inf]
        fastest = np.r_[-np.inf, growth.max(axis=(0, 1)), np.inf]

        def surely_below(ratio: Floats) -> Floats:
            return slowest[np.searchsorted(fastest, ratio) - 1]

        down, up = self._table[..., node, None] * squares
        bounds = self._bounds(errors, down, up)
        order = np.argsort(-bounds)
        draws = [x.take(order, axis=1) for x in (errors, down, up)]

        def ratios(rows: slice, columns: slice) -> Floats:
            own = scales[rows].T[..., None]
            sides = (
                reduce(
                    np.add,
                    map(
                        np.multiply,
                        factors,
                        (x[m, None, columns] for m in self._members.T),
                    ),
                )
                for factors, x in zip((own, own**2, own**2), draws, strict=True)
            )
            return largest_squares(self._first, self._second, *sides)

        count = tail_count(alpha, len(order))
        ranks, replicates, columns = np.empty(len(scales), int), [], []
        for rows, found, quantile in screened(
            ratios, len(scales), bounds[order], count, surely_below
        ):
            above = found > fastest[np.searchsorted(slowest, quantile), None]
            ranks[rows] = count - above.sum(axis=1)
            row, column = np.nonzero(
                ~above & (found >= surely_below(quantile)[:, None])
            )
            replicates.append(rows.start + row)
            columns.append(order[column])
        row, column = np.concatenate(replicates), np.concatenate(columns)
        radii = np.empty(len(row))
        n_batches = min(
            len(row), 1 + len(row) * self._members.size // _VALUES_PER_BATCH
        )
        for some in np.array_split(range(len(row)), n_batches):
            picked = errors[:, column[some]], squares[:, column[some]]
            radii[some] = self.of_draws(scales[row[some]], *picked)
        starts = np.searchsorted(row, range(len(scales)))
        return radii[np.lexsort((-radii, row))][starts + ranks - 1]

    def _bounds(self, errors: Floats, down: Floats, up: Floats) -> Floats:
        """Bound each draw's squared ratio at any scales, by Cauchy-Schwarz."""
        gather = np.sum if self._members.shape[1] > 1 else np.max
        high, low = errors.clip(min=0) ** 2 / down, errors.clip(max=0) ** 2 / up
        return (gather(high, axis=0) + gather(low, axis=0)) * (1 + 1e-12)

    def _search(self, errors: Floats, spreads: Floats) -> Floats:
        """Solve for the worst pair at a guess, until none is worse at the answer."""
        radii = np.full(errors.shape[1], -np.inf)
        draws, nodes = np.arange(len(radii)), np.full(1, _FIRST_GUESS)
        solved = np.full(len(radii), -1)
        while len(draws):
            down, up = (
                _over_members(
                    spreads * np.abs(x.take(nodes, 1, mode="clip"))[self._members]
                )
                for x in self._table
            )
            if self._every_pair:
                _, first, second = worst_of_all_pairs(errors, down, up)
            else:
                first, second = worst_pairs(self._first, self._second, errors, down, up)
            pairs = first * len(errors) + second
            new = np.flatnonzero(pairs != solved)
            found = self._solve(errors, spreads, first[new], second[new], new)
            larger = found > radii[draws[new]]
            if len(new) < len(draws) or not larger.all():
                new, found = new[larger], found[larger]
                errors, spreads = errors.take(new, 1), spreads.take(new, 2)
            draws, solved = draws[new], pairs[new]
            radii[draws] = found
            # Just past the answer, any pair that still misses is the worst.
            nodes = np.ceil(_position(found)).astype(int)
        return radii

    def _solve(
        self, errors: Floats, spreads: Floats, first: Ints, second: Ints, draws: Ints
    ) -> Floats:
        """Return the radius at which one pair in each draw just holds the truth."""
        error = errors[first, draws] - errors[second, draws]
        target = error * np.abs(error)
        factors = np.vstack([spreads[x, :, draws].T for x in (first, second)])
        rows = np.vstack([self._members[first].T, self._members[second].T])
        rows[len(rows) // 2 :] += self._table.shape[1]
        table, starts = self._table.ravel(), np.ascontiguousarray(rows) * len(RADII)
        factors = np.ascontiguousarray(factors)

        def square(nodes: Ints) -> Floats:
            return _over_members((factors * table.take(starts + nodes))[None])[0]

        nodes, step = np.zeros(len(draws), int), len(RADII) // 2
        while step:
            nodes += step * (square(nodes + step) < target)
            step //= 2
        beyond = nodes == len(RADII) - 1
        nodes -= beyond
        low, high = (signed_root(square(nodes + side)) for side in (0, 1))
        with np.errstate(all="ignore"):
            share = np.where(
                error < low, -np.inf, np.fmax((error - low) / (high - low), 0)
            )
        return np.where(beyond, np.inf, RADII[nodes] + share * (RADII[1] - RADII[0]))


def _position(radii: Floats) -> Floats:
    return (np.minimum(radii, RADII[-1]) - RADII[0]) / (RADII[1] - RADII[0])


def _over_members(values: Floats) -> Floats:
    return values[:, 0] if values.shape[1] == 1 else values.sum(axis=1)
