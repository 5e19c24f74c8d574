"""The search for a size in Type-II exponential tests, whose replicates are cheap.

It doubles the size and bisects, and simulates in full only what decides the answer.
Such tests are often small, where a single unit matters and power rises in steps.
"""

from collections.abc import Callable

import numpy as np

from expcensor._types import Floats
from expcensor.simulation.cells import Block
from expcensor.simulation.measures import (
    LENGTHS,
    PLAN_COLUMNS,
    measured_with_median,
    share_se,
)

# Each with the most that it can be.
_MEASURES = {
    "power": 1,
    "length": np.inf,
    "median_length": np.inf,
    "coverage": 1,
    "power_all": 1,
    "power_any": 1,
}
# Shares are rounded down, so one more unit can mean one more censored, and less
# power. The search looks this far below its answer for an earlier tooth.
_LOOK_BACK = 4
# Sizes closer than this share differ by less than the simulation's error.
_RESOLUTION = 0.01
# A size this near the target in its first block, as a share, gets more blocks.
_NEAR, _BLOCKS_WHEN_NEAR = 0.06, 3
_NEIGHBOURS = 0.25


class SizeSearch:
    """Sizes share their random numbers, so neighbours err alike in the same blocks.

    Once one size is simulated in full, a few blocks of a neighbour, less the error
    that those blocks show there, are nearly as good as all of them.
    """

    def __init__(
        self,
        blocks: Callable[[int], list[Block]],
        run: Callable[[list[Block]], list[Floats]],
        goal: str,
        target: float,
        frugal: bool,
    ) -> None:
        """`blocks` splits a size's replicates. If `frugal`, most sizes get few."""
        self._blocks, self._run, self.goal, self._target = blocks, run, goal, target
        self._frugal = frugal
        self._totals: dict[int, list[Floats]] = {}
        self._complete: list[int] = []

    def smallest(self, least: int, most: int) -> int | None:
        """Return the size found to reach the target, simulated in full.

        One open interval makes a mean length infinite. Where that, and not the target,
        rules out the size below, the `goal` becomes the median length.
        """
        found = self._search(least, most)
        short = [n for n in self._totals if found is None or n < found]
        if self.goal == "length" and short:
            mean, median = (self.measures(max(short))[x] for x in LENGTHS)
            if not np.isfinite(mean) and (found or np.isfinite(median)):
                self.goal = "median_length"
                return self._search(least, most)
        return found

    def _search(self, least: int, most: int) -> int | None:
        while True:
            found = self._bisect(least, most)
            n = found or most
            if n in self._complete:
                return found
            self._simulate(n, 2 * len(self._totals[n]) if self._complete else None)

    def curve(self) -> dict[str, Floats]:
        sizes = sorted(self._totals)
        rows = [self.measures(n) for n in sizes]
        curve = {"n": np.array(sizes)}
        names = dict.fromkeys([*PLAN_COLUMNS, self.goal])
        curve |= {x: np.array([row[x] for row in rows]) for x in names}
        curve["power_se"] = np.array([row["power_se"] for row in rows])
        if self.goal in ("power_all", "power_any"):
            curve["power_se"] = share_se(curve[self.goal], curve["n_sim"])
        if len(self._complete) == len(sizes):
            del curve["n_sim"]
        if not curve["unanalysed"].any():
            del curve["unanalysed"]
        return curve

    def measures(self, n: int) -> dict[str, Floats]:
        means = measured_with_median(self._totals[n])
        anchor = min(self._complete, key=lambda size: abs(size - n), default=n)
        if n != anchor and abs(n - anchor) < _NEIGHBOURS * anchor:
            blocks = self._totals[anchor]
            part, whole = (
                measured_with_median(blocks[: len(self._totals[n])]),
                measured_with_median(blocks),
            )
            for name, most in _MEASURES.items():
                if np.isfinite([part[name], whole[name]]).all():
                    means[name] = (means[name] - (part[name] - whole[name])).clip(
                        0, most
                    )
        return means

    def _reaches(self, n: int) -> bool:
        if n not in self._totals:
            self._simulate(n, 1 if self._frugal else None)
            if abs(self.measures(n)[self.goal] / self._target - 1) < _NEAR:
                self._simulate(n, _BLOCKS_WHEN_NEAR)
        found = self.measures(n)[self.goal]
        return bool(
            found <= self._target if self.goal in LENGTHS else found >= self._target
        )

    def _simulate(self, n: int, n_blocks: int | None) -> None:
        blocks, done = self._blocks(n), self._totals.setdefault(n, [])
        new = blocks[len(done) : n_blocks]
        done += [sums for (sums,) in self._run(new)]
        if new and len(done) == len(blocks):
            self._complete.append(n)

    def _bisect(self, least: int, most: int) -> int | None:
        low, high = least - 1, least
        while not self._reaches(high):
            if high == most:
                return None
            low, high = high, min(2 * high, most)
        step = max(1, int(_RESOLUTION * low)) if self._frugal else 1
        while high - low > step:
            middle = (low + high) // 2
            low, high = (low, middle) if self._reaches(middle) else (middle, high)
        while step == 1 and (
            earlier := [
                n
                for n in range(max(least, high - _LOOK_BACK), high)
                if self._reaches(n)
            ]
        ):
            high = earlier[0]
        return high
