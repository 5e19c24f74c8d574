"""Tables of quantiles: a row for each set of draws, and a node at each normal score."""

import numpy as np
from scipy import special

from expcensor._types import Floats, Ints

# Seeded.
_NODES_PER_SCORE, _LARGEST_SCORE = 4, 8
_SCORES = np.linspace(
    -_LARGEST_SCORE, _LARGEST_SCORE, 2 * _LARGEST_SCORE * _NODES_PER_SCORE + 1
)
# Seeded. A quantile with fewer draws beyond it is extrapolated instead, in steps that
# grow by at most the second factor from one score to the next.
_FEWEST_BEYOND, _MOST_GROWTH = 10, 1000


def tabulated(gaps: Floats) -> Floats:
    """Return quantiles in the shape (rows, scores), from `gaps` as (rows, draws).

    Each row of `gaps` is sorted in place.
    """
    gaps.sort(axis=1)
    n_draws = gaps.shape[1]
    seen = _SCORES[abs(_SCORES) <= -special.ndtri(_FEWEST_BEYOND / n_draws)]
    places = special.ndtr(seen) * (n_draws + 1) - 1
    below = places.astype(int)
    inner = gaps[:, below] + (places - below) * (gaps[:, below + 1] - gaps[:, below])
    n_more = (len(_SCORES) - len(seen)) // 2
    lower = -_continued(-inner[:, ::-1], n_more)[:, ::-1]
    return np.hstack([lower, inner, _continued(inner, n_more)])


def medians(table: Floats) -> Floats:
    return table[:, len(_SCORES) // 2]


def _continued(rising: Floats, n_more: int) -> Floats:
    """Return `n_more` nodes to follow each row, growing as its last two scores did."""
    whole_scores = rising[:, -1 - 2 * _NODES_PER_SCORE :: _NODES_PER_SCORE]
    before, last = np.diff(whole_scores).T[..., None]
    with np.errstate(all="ignore"):
        growth = np.fmin(np.fmax(last / before, 1), _MOST_GROWTH)
    ahead = np.arange(1, n_more + 1) / _NODES_PER_SCORE
    rate = np.log(growth)
    steps = growth * ahead * special.exprel(rate * ahead) / special.exprel(rate)
    return rising[:, -1:] + last * steps


def limits_at(table: Floats, rows: Ints, scores: Floats) -> Floats:
    """Return each row's quantile at its score, which past the last node is open."""
    places = (scores.clip(*_SCORES[[0, -1]]) - _SCORES[0]) * _NODES_PER_SCORE
    nodes = np.minimum(places.astype(int), len(_SCORES) - 2)
    below, above = table[rows, nodes], table[rows, nodes + 1]
    limits = below + (places - nodes) * (above - below)
    return np.where(abs(scores) > _LARGEST_SCORE, np.copysign(np.inf, scores), limits)


def least_scores(table: Floats, rows: Ints, gaps: Floats) -> Floats:
    """Return the least score at which `limits_at` reaches each gap."""
    starts = rows * len(_SCORES)
    places, step = starts.copy(), len(_SCORES) // 2
    # Bisect for the last node below the gap.
    while step:
        places += step * (table.take(places + step) < gaps)
        step //= 2
    below, above = table.take(places), table.take(places + 1)
    with np.errstate(all="ignore"):
        nodes = places - starts + (gaps - below) / (above - below)
    scores = _SCORES[0] + nodes / _NODES_PER_SCORE
    return np.where(gaps > above, np.inf, np.where(gaps <= below, -np.inf, scores))
