"""Rules that tie a critical value to the level of a whole family."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import optimize, special

from expcensor._types import Alternative, Floats
from expcensor.numerics.special import SCORE_LIMIT

# The law of the range is integrated by the trapezoid rule, over these normal scores.
_STEP = 0.1
_OFFSETS = np.arange(-9, 9, _STEP)


class Rule(ABC):
    @abstractmethod
    def alpha(self, critical: Floats) -> Floats:
        """Return the chance that some interval of this critical value misses."""

    def critical_value(self, alpha: float) -> float:
        return critical_value_for(self, alpha)


@dataclass(frozen=True, eq=False)
class DrawnRule(Rule):
    """One set of draws serves every level, so intervals and p-values agree."""

    sorted_maxima: Floats
    floor_tails: int = 0
    """The tails of the normal interval that sets a floor; 0 for no floor."""

    def alpha(self, critical: Floats) -> Floats:
        n_draws = len(self.sorted_maxima)
        as_extreme = n_draws - np.searchsorted(self.sorted_maxima, critical)
        alpha = (1 + as_extreme) / (n_draws + 1)
        return np.clip(self.floor_tails * special.ndtr(-critical), alpha, 1)

    def critical_value(self, alpha: float) -> float:
        critical = self.sorted_maxima[-tail_count(alpha, len(self.sorted_maxima))]
        return float(max(critical, least_critical_value(alpha, self.floor_tails)))


@dataclass(frozen=True)
class DiscRule(Rule):
    """The profile method's rule: the least of Tukey's, Sidak's and Bonferroni's."""

    n_groups: int
    n_pairs: int
    one_sided: bool

    def alpha(self, critical: Floats) -> Floats:
        positive = np.maximum(critical, 0)
        alpha = np.minimum(
            _range_tail(np.sqrt(2) * positive, self.n_groups),
            -np.expm1(self.n_pairs * _log_within(positive)),
        )
        if self.one_sided:
            return np.minimum(alpha, self.n_pairs * special.ndtr(-critical))
        return alpha


@dataclass(frozen=True)
class BoxRule(Rule):
    """The Sidak method's rule: every group's score stays within one common limit."""

    n_two_sided: int
    n_one_sided: int

    @classmethod
    def of_one(cls, one_sided: bool) -> BoxRule:
        """Return the rule of a single normal score."""
        return cls(0, 1) if one_sided else cls(1, 0)

    def alpha(self, critical: Floats) -> Floats:
        log_level = self.n_one_sided * special.log_ndtr(critical)
        if self.n_two_sided:
            log_level += self.n_two_sided * _log_within(np.maximum(critical, 0))
        return -np.expm1(log_level)


@lru_cache(maxsize=256)
def critical_value_for(rule: Rule, alpha: float) -> float:
    """Return the critical value at which a `rule` has the error rate `alpha`."""

    def gap(critical: float) -> float:
        return np.log(rule.alpha(np.array([critical]))[0] / alpha)

    return optimize.brentq(gap, -SCORE_LIMIT, SCORE_LIMIT, xtol=1e-13)


def normal_score(alpha: float, alternative: Alternative) -> float:
    """Return the score of one group's own bounds."""
    return -special.ndtri(alpha / 2 if alternative == "two-sided" else alpha)


def least_critical_value(alpha: float, floor_tails: int) -> float:
    return -special.ndtri(alpha / floor_tails) if floor_tails else -np.inf


def tail_count(alpha: float, n_draws: int) -> int:
    """Return j such that the j-th largest draw is the critical value.

    It is the largest j with j / (n_draws + 1) <= alpha in floating point, so
    that no rounding can set a p-value against its interval.
    """
    count = math.floor(alpha * (n_draws + 1)) + 1
    while count / (n_draws + 1) > alpha:
        count -= 1
    return count


def _log_within(critical: Floats) -> Floats:
    """Return log Pr(|N(0, 1)| < critical value)."""
    return special.log1p(-2 * special.ndtr(-critical))


def _range_tail(width: Floats, k: int) -> Floats:
    """Return the chance that the range of `k` standard normals exceeds `width`.

    SciPy's studentized_range is far slower, and its tail stops near 1e-16.
    """
    total = np.zeros_like(width)
    for offsets in np.array_split(_OFFSETS, 1 + len(width) // 1000):
        smallest = offsets[:, None] - width / 2
        log_above = special.log_ndtr(-smallest)
        beyond = np.exp(np.minimum(special.log_ndtr(-smallest - width) - log_above, 0))
        any_beyond = -np.expm1((k - 1) * special.log1p(-beyond))
        density = np.exp((k - 1) * log_above - smallest**2 / 2)
        total += (density * any_beyond).sum(axis=0)
    return np.where(width > 0, np.minimum(k * _STEP / np.sqrt(2 * np.pi) * total, 1), 1)
