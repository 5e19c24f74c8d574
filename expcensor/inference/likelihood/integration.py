"""Integrals and quantiles of each group's intercept a, at any number of slopes.

The density is log-concave. So nodes are put where its log has fallen by set amounts, on
each side of the mode, which suits a normal hump, an exponential tail and a plateau
alike. Between two nodes, the log density is taken as the quintic that has its value and
first two derivatives at both.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from expcensor._types import Floats
from expcensor.distributions import Terms
from expcensor.inference.likelihood.newton import best_a
from expcensor.inference.likelihood.rows import LogRows

# Seeded. The normal scores at which quantiles are tabulated.
SCORES = np.linspace(-8, 8, 33)

# Seeded. A node's level is the signed root of twice the fall in the log density, which
# for a normal law is its score. A node may miss its level by the slack.
_HALF = np.array([0.1, 0.5, 1.1, 1.8, 2.6, 3.5, 4.5, 5.7, 7, 8.3, 9.6])
_LEVELS = np.r_[-_HALF[::-1], 0, _HALF]
_SLACK = np.minimum(0.4 * abs(_LEVELS), 0.3) + 1e-3
_MOST_STEPS, _ROW_TERMS_PER_BATCH = 60, 2**16
# No two normal scores lie this far apart.
_CLEAR = 100
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(5)


def _hermite_basis(t: Floats) -> list[Floats]:
    """Return the six quintics that weigh a value and two derivatives at each end.

    The first three are for t = 0, and the others for t = 1.
    """

    def from_start(t: Floats) -> list[Floats]:
        fade = (1 - t) ** 2 * (1 - t)
        return [fade * (1 + t * (3 + 6 * t)), fade * t * (1 + 3 * t), fade * t * t / 2]

    value, derivative, curvature = from_start(1 - t)
    return [*from_start(t), value, -derivative, curvature]


_BASIS = np.array(_hermite_basis((_POINTS + 1) / 2))


class _Nodes(NamedTuple):
    """Values of a, with the log density and its first two derivatives at each.

    Each has the shape (groups, slopes, nodes). The log density is 0 at the mode.
    """

    a: Floats
    logs: Floats
    derivatives: Floats
    curvatures: Floats

    def powered(self, power: Floats) -> _Nodes:
        return _Nodes(self.a, *(power * each for each in self[1:]))

    def masses(self) -> Floats:
        """Integrate the density from each node to the next, by Gauss's rule."""
        widths = np.diff(self.a)
        scales = [np.ones(1), widths, widths**2]
        ends = [
            each[..., side] * scale
            for side in (slice(-1), slice(1, None))
            for each, scale in zip(self[1:], scales, strict=True)
        ]
        logs = np.stack(ends, axis=-1) @ _BASIS
        # At the edge of a plateau, the quintic could swing past its ends.
        np.minimum(logs, np.maximum(ends[0], ends[3])[..., None], out=logs)
        np.maximum(logs, np.minimum(ends[0], ends[3])[..., None], out=logs)
        return np.exp(logs, out=logs) @ _WEIGHTS * widths / 2


def integrate(
    rows: LogRows, b: Floats, start: Floats, power: Floats | None = None
) -> tuple[Floats, Floats]:
    """Integrate each group's likelihood over its a, at each of its slopes.

    `b`, the guesses `start` at the modes, and the logs of the integrals all have the
    shape (groups, slopes). If a `power` is given for each group, the second result has
    the quantiles of the density that is the likelihood to that power, in the shape
    (groups, slopes, SCORES). Otherwise it is empty.
    """
    log_integrals = np.empty(b.shape)
    quantiles = np.empty((*b.shape, 0 if power is None else len(SCORES)))
    for groups, some in rows.batches(
        _ROW_TERMS_PER_BATCH // (b.shape[1] * len(_LEVELS))
    ):
        powers = np.ones((1, 1, 1)) if power is None else power[groups, None, None]
        nodes, peaks = _placed_nodes(some, b[groups], start[groups], powers)
        masses = nodes.masses()
        log_integrals[groups] = peaks + np.log(masses.sum(axis=-1))
        if power is not None:
            if (powers != 1).any():
                nodes = nodes.powered(powers)
                masses = nodes.masses()
            quantiles[groups] = _quantiles(nodes, masses)
    return log_integrals, quantiles


def _placed_nodes(
    rows: LogRows, b: Floats, start: Floats, power: Floats
) -> tuple[_Nodes, Floats]:
    """Return nodes near their `_LEVELS`, and the log-likelihood at each mode.

    Each node starts where a normal law would put it, and is then moved within a
    bracket.
    """
    mode, peak, curvature = (x[..., None] for x in best_a(rows, b, start))
    ways, levels = np.sign(_LEVELS), abs(_LEVELS)
    offsets = levels / np.sqrt(power * np.maximum(-curvature, 1e-2))
    inner, outer = np.zeros_like(offsets), np.full_like(offsets, np.inf)
    for _ in range(_MOST_STEPS):
        a = mode + ways * offsets
        logs, derivatives, curvatures = rows.in_a(a, b[..., None])
        logs -= peak
        excess = np.sqrt(2 * power * np.maximum(-logs, 0)) - levels
        missed = (abs(excess) > _SLACK) & (levels > 0)
        if not missed.any():
            return _Nodes(a, logs, derivatives, curvatures), peak[..., 0]
        inner = np.where(excess < 0, offsets, inner)
        outer = np.where(excess > 0, offsets, outer)
        shortfall = -(levels**2) / (2 * power) - logs
        tried = offsets + _steps((shortfall, ways * derivatives, curvatures))
        otherwise = np.where(np.isinf(outer), 2 * offsets, (inner + outer) / 2)
        sound = (inner < tried) & (tried < np.minimum(outer, 1e3 * offsets))
        offsets = np.where(missed, np.where(sound, tried, otherwise), offsets)
    raise FloatingPointError("The likelihood is too steep to be integrated.")


def _steps(terms: Terms) -> Floats:
    """Return the step that changes a function by so much, given its two derivatives.

    The first derivative is taken to grow exponentially, as it does in a Weibull's tail.
    """
    change, derivative, curvature = terms
    with np.errstate(all="ignore"):
        growth = curvature / derivative * (change / derivative)
        return change / derivative * np.where(growth == 0, 1, np.log1p(growth) / growth)


def _quantiles(nodes: _Nodes, masses: Floats) -> Floats:
    """Return a at each of `SCORES`, in the shape (groups, slopes, SCORES).

    The `masses` give each node its normal score, with exponential tails past the last.
    Between nodes, a is a quintic in the score.
    """
    densities = np.exp(nodes.logs)
    beyond = densities[..., [0, -1]] / abs(nodes.derivatives[..., [0, -1]])
    below = np.concatenate([beyond[..., :1], masses], axis=-1).cumsum(axis=-1)
    above = np.concatenate([masses, beyond[..., 1:]], axis=-1)[..., ::-1].cumsum(
        axis=-1
    )
    above, total = above[..., ::-1], below[..., -1:]
    z = np.copysign(special.ndtri(np.minimum(below, above) / total), below - above)
    # The first two derivatives of a by its normal score.
    rates = np.exp(-(z**2) / 2 - nodes.logs) * total / np.sqrt(2 * np.pi)
    bends = -rates * (z + nodes.derivatives * rates)
    # One search serves all rows, once each is shifted clear of the last.
    rows = np.arange(total.size).reshape(total.shape)
    after = np.searchsorted((z + _CLEAR * rows).ravel(), SCORES + _CLEAR * rows)
    widths = z.take(after) - z.take(after - 1)
    ends = [
        each.take(side) * scale
        for side in (after - 1, after)
        for each, scale in ((nodes.a, 1), (rates, widths), (bends, widths**2))
    ]
    basis = _hermite_basis((SCORES - z.take(after - 1)) / widths)
    quantiles = np.sum([x * y for x, y in zip(ends, basis, strict=True)], axis=0)
    return quantiles.clip(ends[0], ends[3])
