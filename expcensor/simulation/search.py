"""The search for a size, which simulates in full only what decides it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from expcensor._types import Floats
from expcensor.simulation.cells import Block
from expcensor.simulation.measures import measured, median_length, share_se

# Each with the most that it can be.
_MEASURES = {
    "power": 1,
    "length": np.inf,
    "median_length": np.inf,
    "coverage": 1,
    "power_all": 1,
    "power_any": 1,
}
_LENGTHS = ("length", "median_length")
_COLUMNS = (
    "power",
    "length",
    "coverage",
    "n_sim",
    "power_all",
    "power_any",
    "unanalysed",
)
# Shares are rounded down, so one more unit can mean one more censored, and less
# power. The search looks this far below its answer for an earlier tooth.
_LOOK_BACK = 4
# Sizes closer than the first share differ by less than the simulation's error. The
# second is about twice that error, and serves where each replicate is costly.
_RESOLUTION, _COARSE_RESOLUTION = 0.01, 0.025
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
        start: int | None,
    ) -> None:
        """`start` is a size near the answer, if one is known."""
        self._blocks, self._run, self.goal, self._target = blocks, run, goal, target
        self._frugal, self._start = frugal, start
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
            mean, median = (self.measures(max(short))[x] for x in _LENGTHS)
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
        names = dict.fromkeys([*_COLUMNS, self.goal])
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
        means = _measured(self._totals[n])
        anchor = min(self._complete, key=lambda size: abs(size - n), default=n)
        if n != anchor and abs(n - anchor) < _NEIGHBOURS * anchor:
            blocks = self._totals[anchor]
            part, whole = _measured(blocks[: len(self._totals[n])]), _measured(blocks)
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
            found <= self._target if self.goal in _LENGTHS else found >= self._target
        )

    def _simulate(self, n: int, n_blocks: int | None) -> None:
        blocks, done = self._blocks(n), self._totals.setdefault(n, [])
        new = blocks[len(done) : n_blocks]
        done += [sums for (sums,) in self._run(new)]
        if new and len(done) == len(blocks):
            self._complete.append(n)

    def _below(self, least: int) -> tuple[int, int]:
        """Return a size that falls short, and the first to try above it."""
        if self._start is None:
            return least - 1, least
        low, high = self._start // 2, self._start
        while low >= least and self._reaches(low):
            low, high = low // 2, low
        return max(low, least - 1), high

    def _bisect(self, least: int, most: int) -> int | None:
        low, high = self._below(least)
        while not self._reaches(high):
            if high == most:
                return None
            low, high = high, min(2 * high, most)
        gap = _COARSE_RESOLUTION * high if self._start else _RESOLUTION * low
        step = max(1, int(gap)) if self._frugal else 1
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


def _measured(blocks: list[Floats]) -> dict[str, Any]:
    return measured(blocks) | {"median_length": median_length(blocks)}
