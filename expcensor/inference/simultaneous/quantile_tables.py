"""Tables of quantiles: a row for each set of draws, and a node at each normal score."""

import numpy as np
from scipy import special

from expcensor._types import Floats, Ints

# Seeded.
NODES_PER_SCORE, _LARGEST_SCORE = 4, 8
# Seeded. A quantile with fewer draws beyond it is extrapolated instead, in steps that
# grow by at most the second factor from one score to the next.
_FEWEST_BEYOND, _MOST_GROWTH = 10, 1000


def tabulated(gaps: Floats, per_score: int) -> Floats:
    """Return quantiles in the shape (rows, scores), from `gaps` as (rows, draws).

    The nodes `per_score` must be a power of two. Each row of `gaps` is sorted in place.
    """
    gaps.sort(axis=1)
    n_draws, n_steps = gaps.shape[1], 2 * _LARGEST_SCORE * per_score
    scores = np.linspace(-_LARGEST_SCORE, _LARGEST_SCORE, n_steps + 1)
    seen = scores[abs(scores) <= -special.ndtri(_FEWEST_BEYOND / n_draws)]
    places = special.ndtr(seen) * (n_draws + 1) - 1
    below = places.astype(int)
    inner = gaps[:, below] + (places - below) * (gaps[:, below + 1] - gaps[:, below])
    n_more = (len(scores) - len(seen)) // 2
    lower = -_continued(-inner[:, ::-1], n_more, per_score)[:, ::-1]
    return np.hstack([lower, inner, _continued(inner, n_more, per_score)])


def reaching_extremes(table: Floats, gaps: Floats) -> Floats:
    """Widen a table's extrapolated tails to a line through its most extreme draws.

    A row that ends in one large atom would otherwise stay flat for ever, as if no rarer
    atom lay beyond. `gaps` are the sorted draws that it was `tabulated` from.
    """
    n_draws, centres = gaps.shape[1], medians(table)[:, None]
    scores = np.linspace(-_LARGEST_SCORE, _LARGEST_SCORE, table.shape[1])
    lines = np.where(scores < 0, centres - gaps[:, :1], gaps[:, -1:] - centres)
    lines = centres + lines * scores / -special.ndtri(1 / n_draws)
    widest = np.where(scores < 0, np.minimum(table, lines), np.maximum(table, lines))
    extrapolated = abs(scores) > -special.ndtri(_FEWEST_BEYOND / n_draws)
    return np.where(extrapolated, widest, table)


def medians(table: Floats) -> Floats:
    return table[:, table.shape[1] // 2]


def _per_score(table: Floats) -> int:
    return table.shape[1] // (2 * _LARGEST_SCORE)


def _continued(rising: Floats, n_more: int, per_score: int) -> Floats:
    """Return `n_more` nodes to follow each row, growing as its last two scores did."""
    whole_scores = rising[:, -1 - 2 * per_score :: per_score]
    before, last = np.diff(whole_scores).T[..., None]
    with np.errstate(all="ignore"):
        growth = np.fmin(np.fmax(last / before, 1), _MOST_GROWTH)
    ahead = np.arange(1, n_more + 1) / per_score
    rate = np.log(growth)
    steps = growth * ahead * special.exprel(rate * ahead) / special.exprel(rate)
    return rising[:, -1:] + last * steps


def limits_at(table: Floats, rows: Ints, scores: Floats) -> Floats:
    """Return each row's quantile at its score, which past the last node is open."""
    places = (
        scores.clip(-_LARGEST_SCORE, _LARGEST_SCORE) + _LARGEST_SCORE
    ) * _per_score(table)
    nodes = np.minimum(places.astype(int), table.shape[1] - 2)
    below, above = table[rows, nodes], table[rows, nodes + 1]
    limits = below + (places - nodes) * (above - below)
    return np.where(abs(scores) > _LARGEST_SCORE, np.copysign(np.inf, scores), limits)


def least_scores(table: Floats, rows: Ints, gaps: Floats) -> Floats:
    """Return the least score at which `limits_at` reaches each gap."""
    starts = rows * table.shape[1]
    places = _last_below(table, starts, gaps)
    below, above = table.take(places), table.take(places + 1)
    with np.errstate(all="ignore"):
        nodes = places - starts + (gaps - below) / (above - below)
    scores = nodes / _per_score(table) - _LARGEST_SCORE
    return np.where(gaps > above, np.inf, np.where(gaps <= below, -np.inf, scores))


def last_scores_below(table: Floats, rows: Ints, gaps: Floats) -> Floats:
    """Return the score of the last node that lies below each gap; -inf if none does."""
    starts = rows * table.shape[1]
    places = _last_below(table, starts, gaps)
    scores = (places - starts) / _per_score(table) - _LARGEST_SCORE
    return np.where(table.take(places) < gaps, scores, -np.inf)


def _last_below(table: Floats, starts: Ints, gaps: Floats) -> Ints:
    """Bisect for the flat place of that node, short of each row's very last."""
    places, step = starts.copy(), table.shape[1] // 2
    while step:
        places += step * (table.take(places + step) < gaps)
        step //= 2
    return places
