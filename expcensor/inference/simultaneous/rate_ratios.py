"""Ratios of failure rates, which are those of the scales the other way round."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from expcensor._types import Floats, Ints
from expcensor.inference.questions.contrasts import Contrasts
from expcensor.inference.questions.parameter import SCALE
from expcensor.inference.simultaneous.intervals import Draws, Intervals
from expcensor.inference.simultaneous.multiplicity import Rule


@dataclass(frozen=True, eq=False)
class RateRatios(Intervals[Any]):
    scales: Intervals[Any]

    @classmethod
    def of(
        cls,
        contrasts: Contrasts[Any],
        compute: Callable[[Contrasts[Any]], Intervals[Any]],
    ) -> RateRatios:
        pairs, question = contrasts.pairs, replace(contrasts.question, parameter=SCALE)
        swapped = replace(pairs, first=pairs.second, second=pairs.first)
        scales = compute(replace(contrasts, pairs=swapped, question=question))
        return cls(contrasts, scales)

    def upper_limits(self, first: Ints, second: Ints, critical: Floats) -> Floats:
        return self.scales.upper_limits(second, first, critical)

    def invert_test(self, first: Ints, second: Ints, value: Floats) -> Floats:
        return self.scales.invert_test(second, first, value)

    def rule(self, maxima: Floats | None) -> Rule:
        return self.scales.rule(maxima)

    def draw(self, n_draws: int, rng: np.random.Generator) -> Draws:
        return self.scales.draw(n_draws, rng)

    def tabulate(self, n_draws: int, rng: np.random.Generator) -> Floats | None:
        return self.scales.tabulate(n_draws, rng)

    def draw_maxima(self, n_draws: int, rng: np.random.Generator) -> Floats | None:
        return self.scales.draw_maxima(n_draws, rng)

    def with_table(self, table: Floats | None) -> RateRatios:
        return replace(self, scales=self.scales.with_table(table))

    @property
    def draws(self) -> bool:
        return self.scales.draws

    @property
    def exact(self) -> bool | None:
        return self.scales.exact

    @property
    def largest_score(self) -> float:
        return self.scales.largest_score
