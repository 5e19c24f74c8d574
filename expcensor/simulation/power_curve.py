"""The search for a size where each simulated test must be fitted, and so is costly.

Power and length are smooth in the size. So one curve runs through the blocks at every
size tried, and the answer is where it meets the target. Blocks are added near there
until their scatter about the curve shows that the answer is precise.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from expcensor._types import Bools, Floats
from expcensor.simulation.cells import Block
from expcensor.simulation.measures import (
    LENGTHS,
    PLAN_COLUMNS,
    POWERS,
    measured_with_median,
)

# Sobol's points are balanced in powers of 2.
_BLOCK_SIZE = 128
MOST_REPLICATES, USUAL_REPLICATES = 10_000, 16 * _BLOCK_SIZE
# Sizes this close, as a share, are not told apart. It is the standard error that is
# wanted of the answer too, though a larger one will do after more replicates.
_PRECISION = 0.01
_SPENT, _ERROR_ALLOWED = (1500, 2300), (_PRECISION, 0.015)
# In a small test, this part of a unit is precise enough.
_UNITS_ALLOWED = 0.35
# The slope is measured at this factor to either side of the answer. A size that lies
# further than the second has under half its weight in the curve.
_FLANK, _NEAR = 1.2, 1.35
# So many blocks near the answer give its slope, and so many their own scatter.
_BLOCKS_FOR_SLOPE, _BLOCKS_FOR_ERROR = 4, 12
# Until there are flanks, the slopes are a normal law's. Beside that guess, a replicate
# counts as if it had this standard deviation.
_LENGTH_SLOPE, _POWER_SLOPE, _SPREAD = 0.5, 1.3, 0.2
_LONGEST_STEP, _OUT_OF_REACH = math.log(3), math.log(2)


@dataclass(frozen=True)
class _Curve:
    """A line for the probit of a power, or for minus the log of a length.

    Its argument is the log of the failures, less that at the centre. The probit is
    linear in the root of the failures, and the log of a length in their log.
    """

    is_length: bool
    line: Floats
    covariance: Floats

    @classmethod
    def through(
        cls, logs: Floats, values: Floats, counts: Floats, is_length: bool
    ) -> _Curve:
        """Fit blocks of so many replicates. Each array has a value for each block."""
        x, nearness = _abscissa(logs, is_length), _nearness(logs)
        usual = _LENGTH_SLOPE if is_length else _POWER_SLOPE
        weights = np.sqrt(counts * nearness) / _SPREAD

        def residuals(line: Floats) -> Floats:
            height = line[0] + line[1] * x
            errors = (
                height + np.log(values) if is_length else special.ndtr(height) - values
            )
            return np.append(weights * errors, 2 * (line[1] / usual - 1))

        mean = np.average(values, weights=weights**2)
        start = -np.log(mean) if is_length else special.ndtri(np.clip(mean, 0.01, 0.99))
        bounds = [-np.inf, usual / 50], np.inf
        found = optimize.least_squares(residuals, [start, usual], bounds=bounds)
        scatter = (found.fun[:-1] ** 2).sum() / max(nearness.sum() - 2, 1)
        return cls(
            is_length, found.x, scatter * np.linalg.pinv(found.jac.T @ found.jac)
        )

    def at(self, logs: Floats) -> tuple[Floats, Floats]:
        """Return the curve's values, and the standard errors of those of a power."""
        terms = np.array([np.ones_like(logs), _abscissa(logs, self.is_length)])
        heights = self.line @ terms
        errors = np.sqrt((terms * (self.covariance @ terms)).sum(axis=0))
        if self.is_length:
            return np.exp(-heights), errors
        return special.ndtr(heights), errors * stats.norm.pdf(heights)

    def root(self, target: float) -> tuple[float, float]:
        """Return the log at which the curve meets the target, and its error."""
        height = -math.log(target) if self.is_length else special.ndtri(target)
        x = (height - self.line[0]) / self.line[1]
        log = x if self.is_length else 2 * math.log1p(max(x / 2, -0.99))
        error = math.sqrt(self.covariance[0, 0]) / self.line[1]
        return float(np.clip(log, -_LONGEST_STEP, _LONGEST_STEP)), error


def _abscissa(logs: Floats, is_length: bool) -> Floats:
    return logs if is_length else 2 * np.expm1(logs / 2)


def _is_near(logs: Floats) -> Bools:
    return abs(logs) < math.log(_NEAR)


def _nearness(logs: Floats) -> Floats:
    return 1 / (1 + (logs / math.log(_NEAR)) ** 8)


class CurveSearch:
    def __init__(
        self,
        block: Callable[[int, int, int], Block],
        run: Callable[[list[Block]], list[Floats]],
        failures: Callable[[int], float],
        goal: str,
        target: float,
        start: int,
        n_sim: int | None,
    ) -> None:
        """Set up a search from the size `start`.

        `block` takes a size, a count of replicates and a serial number. `failures` is
        proportional to those at a size: a share is rounded down, so they rise unevenly.
        An `n_sim` is what the answer gets, and the most that any size does.
        """
        self._block, self._run, self.goal, self._target = block, run, goal, target
        self._log_failures = cache(lambda n: math.log(failures(n)))
        self._n, self._centre, self._n_sim = start, start, n_sim
        self._sizes: list[int] = []
        self._totals: list[Floats] = []
        self._blocks: list[dict[str, Any]] = []

    def smallest(self, least: int, most: int) -> int | None:
        """Return the size at which the curve reaches the target, if one does.

        One open interval makes a mean length infinite. If one occurs at about the
        answer or above it, the `goal` becomes the median length.
        """
        found = self._search(least, most)
        lengths = [
            x["length"]
            for x, n in zip(self._blocks, self._sizes, strict=True)
            if n >= self._n - 1
        ]
        if self.goal == "length" and not np.isfinite(lengths).all():
            self.goal = "median_length"
            return self._search(least, most)
        return found

    def measures(self, n: int) -> dict[str, Any]:
        """Return what was simulated at one size, with no smoothing."""
        pairs = zip(self._totals, self._sizes, strict=True)
        return measured_with_median([totals for totals, size in pairs if size == n])

    def curve(self) -> dict[str, Floats]:
        """Tabulate the sizes tried. Those near the answer are read from the curves."""
        sizes = np.unique(self._sizes)
        rows, logs = list(map(self.measures, sizes)), self._logs(sizes.tolist())
        names = dict.fromkeys([*PLAN_COLUMNS, self.goal, "power_se"])
        table = {"n": sizes} | {x: np.array([row[x] for row in rows]) for x in names}
        planned = self.goal if self.goal in POWERS.values() else "power"
        for name in (x for x in names if x in (*POWERS.values(), *LENGTHS)):
            near = _is_near(logs) & np.isfinite(table[name])
            if near.any() and (curve := self._curve(name)):
                table[name][near], errors = curve.at(logs[near])
                if name == planned:
                    table["power_se"][near] = errors
        near = _is_near(logs)
        table["coverage"][near] = np.average(
            table["coverage"][near], weights=table["n_sim"][near]
        )
        if not table["unanalysed"].any():
            del table["unanalysed"]
        return table

    def _search(self, least: int, most: int) -> int | None:
        """Refit the curve and add blocks, until an answer is precise and simulated."""
        wanted = self._n_sim or 1
        while True:
            least = max(least, min(self._last_open + 1, most))
            sizes = range(least, most + 1)
            self._centre = self._n
            root, error = self._root()
            reach = self._log_failures(self._centre) + root
            first = least + bisect_left(sizes, reach, key=self._log_failures)
            self._n = min(first, most)
            if most in self._sizes and reach > self._log_failures(most) + _OUT_OF_REACH:
                return None
            # The error matters only as far as it could move the answer by a unit.
            edges = [self._log_failures(n) for n in (first - 1, first) if n in sizes]
            allowed = float(np.interp(self._spent, _SPENT, _ERROR_ALLOWED))
            error /= max(
                allowed,
                _UNITS_ALLOWED / self._n,
                min(abs(reach - x) for x in edges) / 2,
            )
            if self._simulate(self._next_sizes(least, most, error)):
                continue
            if not _is_near(self._logs([self._n])).item():
                # Tiny sizes lie so far apart that each must be judged by its own curve.
                least = self._centre + 1 if self._n > self._centre else least
                continue
            close = range(self._n, min(int(self._n * (1 + _PRECISION)), most) + 1)
            done = [
                n
                for n in set(self._sizes)
                if n in close and self._replicates(n) >= wanted
            ]
            if done:
                return min(done) if first <= most else None
            self._simulate([close[len(close) // 2]] * math.ceil(wanted / _BLOCK_SIZE))

    def _next_sizes(self, least: int, most: int, error: float) -> list[int]:
        """Choose a size for each block to come. `error` is a multiple of the wanted."""
        n, logs = self._n, self._logs(self._sizes, self._n)
        n_near = _is_near(logs).sum()
        if n_near == 0:
            return [n]
        if n_near < _BLOCKS_FOR_SLOPE:
            flanks = max(int(n / _FLANK), least), min(math.ceil(n * _FLANK), most)
            return [*flanks, n] * 2
        if self._spent >= (self._n_sim or MOST_REPLICATES):
            return []
        needed = max(_BLOCKS_FOR_ERROR, n_near * min(error**2, 1.25))
        return [n] * math.ceil(needed - n_near)

    def _simulate(self, sizes: list[int]) -> bool:
        """Run a block at each size, as far as `n_sim` leaves room. Say if any ran."""
        blocks: list[tuple[int, Block]] = []
        room = {n: (self._n_sim or np.inf) - self._replicates(n) for n in sizes}
        for n in sizes:
            if count := int(min(_BLOCK_SIZE, room[n])):
                room[n] -= count
                blocks.append(
                    (n, self._block(n, count, len(self._sizes) + len(blocks)))
                )
        for (n, _), (totals,) in zip(
            blocks, self._run([x for _, x in blocks]), strict=True
        ):
            self._sizes.append(n)
            self._totals.append(totals)
            self._blocks.append(measured_with_median([totals]))
        return bool(blocks)

    def _root(self) -> tuple[float, float]:
        if not self._sizes:
            return 0, np.inf
        curve = self._curve(self.goal)
        # With no curve, most intervals are open, and the test must be larger.
        return curve.root(self._target) if curve else (_LONGEST_STEP, np.inf)

    def _curve(self, name: str) -> _Curve | None:
        values, medians, counts = (
            np.array([block[x] for block in self._blocks], float)
            for x in (name, "median_length", "n_sim")
        )
        if name == "length":
            values = np.where(np.isfinite(values), values, medians)
        kept = np.isfinite(values)
        if not kept.any():
            return None
        logs = self._logs(self._sizes)
        return _Curve.through(logs[kept], values[kept], counts[kept], name in LENGTHS)

    def _logs(self, sizes: list[int], centre: int | None = None) -> Floats:
        """Return the log failures, less those at a size or at the curve's centre."""
        logs = np.array(list(map(self._log_failures, sizes)))
        return logs - self._log_failures(centre or self._centre)

    @property
    def _last_open(self) -> int:
        """The largest size that is ruled out, as most of its lengths are infinite."""
        tried = set(self._sizes) if self.goal in LENGTHS else set()
        return max(
            (n for n in tried if np.isinf(self.measures(n)["median_length"])), default=0
        )

    @property
    def _spent(self) -> int:
        return sum(block["n_sim"] for block in self._blocks)

    def _replicates(self, n: int) -> int:
        pairs = zip(self._blocks, self._sizes, strict=True)
        return sum(block["n_sim"] for block, size in pairs if size == n)
