"""Whether a regression's likelihood has a maximum, which a linear programme decides.

It has none if some direction (gamma, b) other than 0, with b >= 0, has z <= 0 at every
finite lower end and z >= 0 at every finite upper end. No row's likelihood ever falls
along such a direction.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from expcensor._types import Bools, Floats
from expcensor.inference.likelihood.sample import LogSample
from expcensor.inference.regression.line import Line

# Log times this close, or a direction this short, come from rounding alone.
_NOISE = 1e-9
_NEARLY_FLAT = 1e-8


class Runaway(NamedTuple):
    """How a likelihood keeps rising."""

    groups: Bools
    """The groups whose lives run off to 0 or infinity. With none, the shape does."""
    flat: bool = False
    """Whether the slope b falls to 0, where otherwise it grows without end."""


def runaway(
    sample: LogSample, line: Line, offsets: Floats, known_shape: bool
) -> Runaway | None:
    """Return why there is no maximum, or None if there is one.

    `line` has the `sample`'s rows, shifted by the groups' `offsets`.
    """
    rows, (lower, upper) = sample.rows, sample.bounds
    latest = rows.extremes(np.maximum, lower) + offsets
    earliest = rows.extremes(np.minimum, upper) + offsets
    closed, design = np.isin(range(len(latest)), sample.closed), line.design
    # With b = 0, a group with both bounds must stay, and an open one may move outwards.
    outwards = np.where(sample.unbounded, 1, -1)[~closed, None] * design[~closed]
    if (moves := _slack(design[closed], outwards)) is not None:
        groups = np.zeros(len(latest), bool)
        groups[~closed] = moves > _NOISE
        return Runaway(groups)
    if known_shape:
        return None
    none = np.zeros(len(latest), bool)
    if not (sample.spread > _NOISE).any():
        # A group whose two ends meet must lie on the line, and the others beside it.
        meets = sample.spread >= -_NOISE
        above = np.column_stack([design, -latest])[np.isfinite(latest) & ~meets]
        below = np.column_stack([-design, earliest])[np.isfinite(earliest) & ~meets]
        rising = np.eye(design.shape[1] + 1)[-1:]
        on_line = np.column_stack([design, -latest])[meets]
        if _slack(on_line, np.vstack([above, below, rising])) is not None:
            return Runaway(none)
    if not sample.n_bounded.any():
        # With one look at each unit, it rises from b = 0 only if failures come later.
        (gamma,), _, _ = line.best_gamma(np.array([_NEARLY_FLAT]))
        if line.derivatives(gamma, _NEARLY_FLAT)[1][-1] < 1e-6 * rows.counts.sum():
            return Runaway(none, flat=True)
    return None


def _slack(fixed: Floats, free: Floats) -> Floats | None:
    """Return free @ v, for some v that has fixed @ v = 0 and free @ v >= 0.

    It is None if every such v makes it 0 throughout.
    """
    directions = np.eye(free.shape[1])
    if len(fixed):
        directions = linalg.null_space(np.linalg.qr(fixed, "r"), _NOISE)
    if directions.shape[1] == 0 or len(free) == 0:
        return None
    moves = free @ directions
    total = moves.sum(axis=0)
    constraints, bounds = np.vstack([-moves, total]), np.append(np.zeros(len(moves)), 1)
    best = optimize.linprog(-total, constraints, bounds, bounds=(None, None))
    return moves @ best.x if best.success and -best.fun > 0.5 else None
