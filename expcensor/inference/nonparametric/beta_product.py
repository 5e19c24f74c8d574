"""Each group's lower and upper confidence law for its survival, at every time.

Where d units fail of n at risk, survival falls by a factor with the law
Beta(n - d + 1, d). A law is the product of those factors, taken as the one beta that
has the product's first two moments. The upper law puts every failure as late as its
bounds allow, and lets no hidden survivor fail. The lower law puts failures as early,
lets hidden survivors fail at once, and adds one more failure just after the time in
question.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import special

from expcensor._types import Bools, Floats, Ints
from expcensor.inference.life_table import SAME_END, LifeTable, group_keys
from expcensor.numerics.special import beta_tail, f_quantile

LOWER, UPPER = range(2)
# A quantile's law is tabulated for the draws out to this chance in each tail.
_NEGLIGIBLE = 1e-12


class Betas(NamedTuple):
    """Beta laws of survival. One is surely 0 where `a` is 0, and 1 where `b` is."""

    a: Floats
    b: Floats

    @property
    def is_certain(self) -> Bools:
        return (self.a == 0) | (self.b == 0)

    def quantiles(self, score: float) -> Floats:
        """Return each law's quantile at a normal score."""
        values, spread = 1.0 * (self.b == 0), ~self.is_certain
        log_odds = f_quantile(self.a[spread], self.b[spread], np.array(score))
        values[spread] = special.expit(log_odds)
        return values

    def chance_failed(self, q: float, *, complement: bool = False) -> Floats:
        """Return the chance that survival is at most 1 - q, or else that it is more."""
        a, b = np.where(self.is_certain, 1, self)
        tails = beta_tail(a, b, np.array(1 - q), np.array(q), np.array(complement))
        return np.where(self.is_certain, (self.a == 0) != complement, tails)


@dataclass(frozen=True, eq=False)
class BetaProducts:
    """The laws on each stretch of time from one end of a row to the next.

    The stretches are in the order of their groups, and then of their starts.
    """

    groups: Ints
    starts: Floats
    """When each stretch starts. Each group's first does so at -inf."""
    at_start: Floats
    within: Floats
    """The laws at just that time, and after it.

    Each has the shape (LOWER and UPPER, a and b, stretches).
    """

    @classmethod
    def of(cls, table: LifeTable) -> BetaProducts:
        """Work in each group's own direction, and turn the backward ones round."""
        edges = table.edges + np.arange(len(table.edges))
        groups = np.repeat(np.arange(len(table.backwards)), np.diff(edges))
        backwards = table.backwards[groups]
        before, at = _directed_laws(table, edges, backwards)
        ends = _with_last_line(table, table.ends, np.inf)
        starts = np.roll(ends, 1)
        starts[edges[:-1]] = -np.inf
        at_start = np.roll(at, 1, axis=-1)
        at_start[..., edges[:-1]] = before[..., edges[:-1]]
        if backwards.any():
            # Those were laws of 1 - S, so lower and upper change places, as a and b do.
            lines = np.flatnonzero(backwards)
            mirrored = (edges[:-1] + edges[1:] - 1)[groups[lines]] - lines
            starts[lines] = -ends[mirrored]
            at_start[..., lines] = at[::-1, ::-1, mirrored]
            before[..., lines] = before[::-1, ::-1, mirrored]
        return cls(groups, starts, at_start, before)

    def survival(self, groups: Ints, times: Floats) -> tuple[Betas, Betas]:
        """Return the lower and the upper laws, each in the shape (groups, times)."""
        noise = SAME_END * abs(times)
        wanted = group_keys(*np.broadcast_arrays(groups[:, None], times + noise))
        stretches = (
            group_keys(self.groups, self.starts).searchsorted(wanted, "right") - 1
        )
        at_start = self.starts[stretches] >= times - noise
        laws = np.where(
            at_start, self.at_start[..., stretches], self.within[..., stretches]
        )
        return Betas(*laws[LOWER]), Betas(*laws[UPPER])

    def quantile_limits(self, groups: Ints, q: float, tail: float) -> Floats:
        """Return limits that each miss with the chance `tail`, shaped (2, groups)."""
        lower = self._first_stretch(LOWER, groups, q, tail, upper=False)
        upper = self._first_stretch(UPPER, groups, q, tail, upper=True)
        return np.array([self._times(groups, each) for each in (lower, upper)])

    def quantile_laws(self, groups: Ints, q: float) -> list[tuple[Floats, Floats]]:
        """Return the even mixture of each group's two laws of a quantile.

        A quantile is at most t just when the survival at t is at most 1 - q. Each
        mixture is given as its rising values, and the chance of being at most each.
        """
        firsts = self._first_stretch(LOWER, groups, q, _NEGLIGIBLE, upper=False)
        lasts = self._first_stretch(UPPER, groups, q, _NEGLIGIBLE, upper=True)
        mixtures = []
        for group, first, last in zip(groups, firsts, lasts, strict=True):
            laws = Betas(*self.within[..., first:last].swapaxes(0, 1))
            chances = np.maximum.accumulate(laws.chance_failed(q).mean(axis=0))
            values = self._times(group, np.arange(first, last + 1))
            mixtures.append((values, np.append(chances, 1)))
        return mixtures

    def _first_stretch(
        self, law: int, groups: Ints, q: float, tail: float, *, upper: bool
    ) -> Ints:
        """Bisect for the stretch that holds a limit, or for one past the last.

        There the quantile's distribution function first passes `tail`, or for an
        `upper` limit first reaches 1 - `tail`.
        """
        low, high = self.groups.searchsorted([groups, groups + 1])
        while len(going := np.flatnonzero(low < high)):
            middle = (low[going] + high[going]) // 2
            chances = Betas(*self.within[law][:, middle]).chance_failed(
                q, complement=upper
            )
            reached = chances <= tail if upper else chances > tail
            high[going[reached]], low[going[~reached]] = (
                middle[reached],
                middle[~reached] + 1,
            )
        return low

    def _times(self, groups: Ints, stretches: Ints) -> Floats:
        """Return when stretches start: the first at 0, and one past the last never."""
        inside = stretches < self.groups.searchsorted(groups + 1)
        return np.where(
            inside, self.starts.take(stretches, mode="clip").clip(0), np.inf
        )


def _directed_laws(
    table: LifeTable, edges: Ints, backwards: Bools
) -> tuple[Floats, Floats]:
    """Return the laws before each line and at it, as `BetaProducts` shapes them.

    Each group has a last line at infinity, and `edges` and `backwards` count it. A
    value that equals t does not outlast t. So forwards it has failed by its line, while
    backwards it is still at risk there.
    """
    late = table.exact + table.closing + table.leaving - table.hidden
    early = table.exact + table.opening + table.leaving
    exact, opening, closing, leaving, hidden, at_risk_late, at_risk_early = (
        _with_last_line(table, each, 0)
        for each in (
            *(table.exact, table.opening, table.closing, table.leaving, table.hidden),
            table.from_here_on(late) + table.totals(table.hidden)[table.groups],
            table.from_here_on(early),
        )
    )
    failed_at_line = np.where(backwards, 0, exact)
    upper = _summed_before(_log_moments(at_risk_late, closing + exact), edges)
    just_after = _log_moments(
        at_risk_early - exact - leaving + hidden, opening + hidden
    )
    lower = _summed_before(_log_moments(at_risk_early, exact) + just_after, edges)
    before = [_betas(lower, at_risk_early), _betas(upper)]
    lower += _log_moments(at_risk_early, failed_at_line)
    upper += _log_moments(at_risk_late, closing + failed_at_line)
    at = [_betas(lower, at_risk_early - failed_at_line), _betas(upper)]
    return np.array(before), np.array(at)


def _with_last_line(table: LifeTable, column: Floats, value: float) -> Floats:
    return np.insert(column, table.edges[1:], value)


def _log_moments(at_risk: Floats, failed: Floats | int) -> Floats:
    """Return two logs that add up over a product of factors, shaped (2, lines).

    They are those of a factor's mean, and of its mean square over its squared mean. As
    logs they keep their precision among a billion units.
    """
    spread = failed / ((at_risk + 2) * (at_risk - failed + 1))
    return np.log1p([-failed / (at_risk + 1), spread])


def _summed_before(terms: Floats, edges: Ints) -> Floats:
    """Sum the terms of each group's earlier lines, a group at a time for precision."""
    sums = np.zeros_like(terms)
    for start, stop in pairwise(edges):
        terms[:, start : stop - 1].cumsum(axis=1, out=sums[:, start + 1 : stop])
    return sums


def _betas(log_moments: Floats, outlasting: Floats | None = None) -> Floats:
    """Return (a, b) of the betas with these `_log_moments`, shaped (2, lines).

    For a lower law, one more unit fails among those that are known to be `outlasting`.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        if outlasting is not None:
            log_moments = log_moments + _log_moments(outlasting, 1)
        mean, rest = np.exp(log_moments[0]), abs(np.expm1(log_moments[0]))
        size = rest / (mean * np.expm1(log_moments[1])) - 1
    return np.array([mean, rest]) * np.where((mean > 0) & (rest > 0), size, 1)
