"""Each group's own bounds, by Lawless's conditional method."""

import numpy as np

from expcensor._types import Floats
from expcensor.inference.parameter import Parameter
from expcensor.inference.weibull.mixtures import GammaMixtures
from expcensor.inference.weibull.shapes import EstimatedShape, Grid
from expcensor.inference.weibull.statistics import WeibullStatistics

_GROUPS_PER_BATCH, _VALUES_PER_BATCH = 64, 2**19


def own_limits(
    statistics: WeibullStatistics, parameters: list[Parameter], score: float
) -> tuple[Floats, Floats]:
    """Return bounds at -/+ `score`, with a column for each parameter of one kind."""
    every = np.arange(len(statistics.groups))
    batches = np.split(every, every[_GROUPS_PER_BATCH::_GROUPS_PER_BATCH])
    lower, upper = np.hstack(
        [_bounds(statistics.take(x), parameters, score) for x in batches]
    )
    return lower, upper


def _bounds(
    statistics: WeibullStatistics, parameters: list[Parameter], score: float
) -> Floats:
    law, groups = statistics.shape_law, statistics.groups
    if parameters[0].kind == "shape":
        assert isinstance(law, EstimatedShape)
        return np.array(
            [law.quantiles(x)[law.owners[groups], None] for x in (-score, score)]
        )
    grid = law.grid(max(map(statistics.sharpness, parameters)))
    step = max(1, _VALUES_PER_BATCH // (len(groups) * grid.weights.shape[1]))
    m, logs = law.powers.m[groups], []
    # By convention, a lower bound allows for a failure just after the clock's stop.
    for z, own_m in ((-score, m + (law.powers.further[groups] > 0)), (score, m)):
        found = [
            GammaMixtures.joined(
                log_laws(statistics, each, grid, np.maximum(own_m, 1))
                for each in parameters[start : start + step]
            ).quantiles(z, law.reach)
            for start in range(0, len(parameters), step)
        ]
        logs.append(
            np.where(own_m > 0, np.concatenate(found).reshape(-1, len(m)), np.inf).T
        )
    with np.errstate(over="ignore"):
        if parameters[0].kind == "survival":
            return np.exp(-np.exp(-np.array(logs)))
        return np.exp(np.array(logs) + statistics.log_longest[:, None])


def log_laws(
    statistics: WeibullStatistics, parameter: Parameter, grid: Grid, m: Floats
) -> GammaMixtures:
    """Return the laws of the log of each group's parameter over its longest time.

    For survival S, they are those of -log(-log(S)).
    """
    owners = statistics.shape_law.owners[statistics.groups]
    shapes = np.exp(grid.log_shapes[owners])
    totals = grid.log_totals(statistics.groups)
    if parameter.t is not None:
        offsets = totals - shapes * statistics.log_age(parameter.t)[:, None]
        return GammaMixtures(m, grid.weights[owners], offsets, np.ones_like(shapes))
    offsets = totals + shapes * parameter.log_factor(shapes)
    return GammaMixtures(m, grid.weights[owners], offsets, shapes)
