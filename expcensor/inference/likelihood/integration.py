"""Integrals and quantiles of each group's a, at any number of slopes.

The density is log-concave. So nodes are put where its log has fallen by set amounts,
on each side of the mode, which suits a normal hump, an exponential tail and a plateau
alike. Between nodes, the log density is the quintic with its value and two derivatives
at both ends.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from expcensor._types import Floats
from expcensor.distributions import Terms
from expcensor.inference.likelihood.newton import best_a
from expcensor.inference.likelihood.rows import LogRows

# The normal scores at which quantiles are tabulated.
SCORES = np.linspace(-8, 8, 33)

# A node's level is the signed root of twice the fall in the log density.
_HALF = np.array([0.1, 0.5, 1.1, 1.8, 2.6, 3.5, 4.5, 5.7, 7, 8.3, 9.6])
_LEVELS = np.r_[-_HALF[::-1], 0, _HALF]
_SLACK = np.minimum(0.4 * abs(_LEVELS), 0.3) + 1e-3
_MOST_STEPS, _VALUES_PER_BATCH = 60, 2**16
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(5)


def _hermite_basis(t: Floats) -> list[Floats]:
    """Return what multiplies a value and two derivatives at t = 0, then at t = 1."""

    def from_start(t: Floats) -> list[Floats]:
        fade = (1 - t) ** 2 * (1 - t)
        return [fade * (1 + t * (3 + 6 * t)), fade * t * (1 + 3 * t), fade * t * t / 2]

    value, slope, curvature = from_start(1 - t)
    return [*from_start(t), value, -slope, curvature]


_BASIS = np.array(_hermite_basis((_POINTS + 1) / 2))


class _Nodes(NamedTuple):
    """With a last axis of nodes. The log density is 0 at the mode."""

    a: Floats
    logs: Floats
    slopes: Floats
    curvatures: Floats

    def powered(self, power: Floats) -> _Nodes:
        return _Nodes(self.a, *(power * each for each in self[1:]))

    def masses(self) -> Floats:
        """Return the integral from each node to the next."""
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
    """Return the log of the integral over a, for a row of slopes for each group.

    With a `power` of the likelihood as the density, its quantiles at `SCORES` follow.
    `start` is a guess at each mode.
    """
    log_integrals = np.empty(b.shape)
    quantiles = np.empty((*b.shape, 0 if power is None else len(SCORES)))
    for groups, some in rows.batches(_VALUES_PER_BATCH // (b.shape[1] * len(_LEVELS))):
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
    """Return nodes near their levels, and the log-likelihood at each mode."""
    mode, peak, curvature = (x[..., None] for x in best_a(rows, b, start))
    ways, levels = np.sign(_LEVELS), abs(_LEVELS)
    offsets = levels / np.sqrt(power * np.maximum(-curvature, 1e-2))
    inner, outer = np.zeros_like(offsets), np.full_like(offsets, np.inf)
    for _ in range(_MOST_STEPS):
        a = mode + ways * offsets
        logs, slopes, curvatures = rows.in_a(a, b[..., None])
        logs -= peak
        excess = np.sqrt(2 * power * np.maximum(-logs, 0)) - levels
        missed = (abs(excess) > _SLACK) & (levels > 0)
        if not missed.any():
            return _Nodes(a, logs, slopes, curvatures), peak[..., 0]
        inner = np.where(excess < 0, offsets, inner)
        outer = np.where(excess > 0, offsets, outer)
        shortfall = -(levels**2) / (2 * power) - logs
        tried = offsets + _steps((shortfall, ways * slopes, curvatures))
        otherwise = np.where(np.isinf(outer), 2 * offsets, (inner + outer) / 2)
        sound = (inner < tried) & (tried < np.minimum(outer, 1e3 * offsets))
        offsets = np.where(missed, np.where(sound, tried, otherwise), offsets)
    raise FloatingPointError("The likelihood is too steep to be integrated.")


def _steps(terms: Terms) -> Floats:
    """Return the step that gives a change, if the slope grows exponentially."""
    change, slope, curvature = terms
    with np.errstate(all="ignore"):
        growth = curvature / slope * (change / slope)
        return change / slope * np.where(growth == 0, 1, np.log1p(growth) / growth)


def _quantiles(nodes: _Nodes, masses: Floats) -> Floats:
    densities = np.exp(nodes.logs)
    beyond = densities[..., [0, -1]] / abs(nodes.slopes[..., [0, -1]])
    below = np.concatenate([beyond[..., :1], masses], axis=-1).cumsum(axis=-1)
    above = np.concatenate([masses, beyond[..., 1:]], axis=-1)[..., ::-1].cumsum(
        axis=-1
    )
    above, total = above[..., ::-1], below[..., -1:]
    z = np.copysign(special.ndtri(np.minimum(below, above) / total), below - above)
    # The first two derivatives of a by its normal score.
    rates = np.exp(-(z**2) / 2 - nodes.logs) * total / np.sqrt(2 * np.pi)
    bends = -rates * (z + nodes.slopes * rates)
    # One search serves all rows, once each is shifted clear of the last.
    rows = np.arange(total.size).reshape(total.shape)
    after = np.searchsorted((z + 100 * rows).ravel(), SCORES + 100 * rows)
    widths = z.take(after) - z.take(after - 1)
    ends = [
        each.take(side) * scale
        for side in (after - 1, after)
        for each, scale in ((nodes.a, 1), (rates, widths), (bends, widths**2))
    ]
    basis = _hermite_basis((SCORES - z.take(after - 1)) / widths)
    quantiles = np.sum([x * y for x, y in zip(ends, basis, strict=True)], axis=0)
    return quantiles.clip(ends[0], ends[3])
