"""Each group's confidence law for a parameter: its own bounds, and any difference.

See "A group's own bounds" and "Tests" in docs/conditional_methods.md.
"""

from dataclasses import replace

import numpy as np
from scipy import stats

from expcensor._types import Floats
from expcensor.inference.any_difference import least_squared_scores
from expcensor.inference.conditional.mixtures import Grid, Mixtures, tail_scores
from expcensor.inference.conditional.shape_statistics import Purpose, ShapeStatistics
from expcensor.inference.questions.parameter import SCALE, Parameter

_GROUPS_PER_BATCH, _NODES_PER_BATCH = 64, 2**19
_STARTS = 33
_PURPOSES: tuple[Purpose, Purpose] = "lower bounds", "upper bounds"


def group_bounds(
    statistics: ShapeStatistics, parameters: list[Parameter], score: float
) -> Floats:
    """Return each group's own bounds, at the normal scores -`score` and `score`.

    The `parameters` must be of one kind. The result has the shape (2, groups,
    parameters).
    """
    every = np.arange(len(statistics.owners))
    batches = np.split(every, every[_GROUPS_PER_BATCH::_GROUPS_PER_BATCH])
    return np.hstack([_bounds(statistics.take(x), parameters, score) for x in batches])


def _bounds(
    statistics: ShapeStatistics, parameters: list[Parameter], score: float
) -> Floats:
    distribution, kind = statistics.distribution, parameters[0].kind
    if kind == "shape":
        scores = distribution.shape_power * np.array([-score, score])
        slopes = np.array([statistics.slope_quantiles(each) for each in scores])
        with np.errstate(divide="ignore"):
            return distribution.convert(slopes)[..., None]
    sharpness, logs = max(map(statistics.sharpness, parameters)), []
    ends = statistics.open_ends(parameters[0])
    for way, purpose, is_open in zip((-1, 1), _PURPOSES, ends, strict=True):
        grid = statistics.grid(sharpness, purpose)
        step = max(1, _NODES_PER_BATCH // grid.weights.size)
        found = [
            _log_laws(statistics, parameters[start : start + step], grid).quantiles(
                way * score, statistics.largest_score
            )
            for start in range(0, len(parameters), step)
        ]
        by_parameter = np.concatenate(found).reshape(len(parameters), -1)
        logs.append(np.where(is_open, way * np.inf, by_parameter).T)
    if kind == "survival":
        return np.exp(-distribution.hazard_at(-np.array(logs)))
    with np.errstate(over="ignore"):
        lives = np.exp(np.array(logs) + statistics.log_longest[:, None])
    return lives + statistics.starts(parameters[0])[:, None]


def _log_laws(
    statistics: ShapeStatistics, parameters: list[Parameter], grid: Grid
) -> Mixtures:
    """Return the laws of the log of each parameter, over the group's longest time.

    For survival at a time, they are the laws of -z at that time. There is a row for
    each parameter and group, with the groups running fastest.
    """
    b, rows = np.exp(grid.log_slopes), np.arange(len(grid.weights))
    offsets = [
        -b * each.log_factor(statistics.distribution, b)[0]
        if each.t is None
        else b * statistics.log_ages(each.t)[:, None]
        for each in parameters
    ]
    rows = np.tile(rows, len(parameters))
    factors = b if parameters[0].t is None else np.ones_like(b)
    return Mixtures(
        grid.laws, rows, grid.weights[rows], factors[rows], np.vstack(offsets)
    )


def any_difference_statistic(
    statistics: ShapeStatistics, parameter: Parameter
) -> float:
    """Return the chi-squared statistic of the test that all groups are equal.

    Under one estimated slope, the p-value given b is averaged over the law of b, and
    turned back into a statistic. Otherwise the groups are independent, and their own
    normal scores serve.
    """
    # Under a shared shape, any parameter is equal just when the scales are.
    parameter = SCALE if statistics.is_shared else parameter
    grid = statistics.grid(2 * statistics.sharpness(parameter))
    laws, ends = (
        _log_laws(statistics, [parameter], grid),
        statistics.open_ends(parameter),
    )
    # Each group counts time against its own longest, and needs a common unit here.
    log_longest = statistics.log_longest - statistics.log_longest.max()
    laws = replace(laws, offsets=laws.offsets - laws.factors * log_longest[:, None])
    (k, n_nodes), largest = laws.weights.shape, statistics.largest_score

    def marginal_scores(points: Floats) -> Floats:
        scores = laws.scores(np.arange(k).repeat(points.size), np.tile(points[0], k))
        return scores.reshape(k, 1, -1).clip(-largest, largest)

    if not statistics.is_shared or n_nodes == 1:
        starts = _starts(*(each[:, None] for each in laws.typical))
        return least_squared_scores(marginal_scores, starts, ends, n_nodes)[0].item()
    centres, spreads = grid.laws.typical

    def scores_given_b(points: Floats) -> Floats:
        rows = np.arange(k).repeat(points.shape[1])
        values = np.tile(points.T, (k, 1)) + laws.offsets[rows]
        upper = values > centres[rows]
        scores = tail_scores(grid.laws.tails(rows, values, upper), upper)
        return scores.reshape(k, -1, n_nodes).swapaxes(1, 2)

    starts = _starts(centres - laws.offsets, spreads)
    sums, _ = least_squared_scores(scores_given_b, starts, ends)
    pvalue = laws.weights[0] @ stats.chi2.sf(sums, k - 1)
    return float(stats.chi2.isf(np.clip(pvalue, 2 * stats.norm.sf(largest), 1), k - 1))


def _starts(centres: Floats, spreads: Floats) -> Floats:
    """Return where a search for the best common value starts, shaped (nodes, points).

    `centres` and `spreads` have the shape (groups, nodes). The points rise: some are
    evenly spaced, and the others are centres.
    """
    low, high = (centres - spreads).min(axis=0), (centres + spreads).max(axis=0)
    ranks = np.unique(np.linspace(0, len(centres) - 1, _STARTS, dtype=int))
    points = np.vstack([np.linspace(low, high, _STARTS), np.sort(centres, 0)[ranks]])
    # Points that coincide would leave a minimum with a neighbour on one side only.
    return np.sort(points.T) + np.outer(high - low, 1e-9 * np.arange(len(points)))
