"""Even grids over the law of the log slope, on which every average over b is taken.

That law is smooth and has one mode, so the trapezoid rule converges fast. See "The law
of the shape" in docs/conditional_methods.md.
"""

import numpy as np
from scipy import integrate, special

from expcensor._types import Floats, Ints

# Seeded. A grid ends where the log density has fallen by the first, which serves normal
# scores up to the second.
GRID_DEPTH, LARGEST_GRID_SCORE = 45, 8.0
# Seeded. A step is at most this many standard errors, and at most this wide in log(b).
_STEP_IN_ERRORS, _WIDEST_STEP = 0.5, 0.3
# Seeded. These are enough for quantiles of b itself, and for draws to look continuous.
_FINE_STEPS = 2**10


def grid_steps(
    widths: Floats, errors: Floats, sharpness: float | None, fewest: int, most: int
) -> int:
    """Return how many steps the grids of some laws need, as a power of two.

    Each law spans its width in log(b), and has its standard error there. An integrand
    that changes `sharpness` times as fast as the law needs finer steps. With None, the
    grid is a fine one.
    """
    steps = np.minimum(_STEP_IN_ERRORS * errors, _WIDEST_STEP)
    needed = (widths / steps).max() * np.hypot(1, sharpness or 0)
    needed = max(needed, _FINE_STEPS if sharpness is None else fewest)
    return int(min(2 ** np.ceil(np.log2(needed)), most))


def node_scores(weights: Floats) -> Floats:
    """Return each node's normal score. Both arrays have the shape (laws, nodes)."""
    # Each tail is summed from its own end, which keeps a small one precise.
    below, above = (
        np.maximum.accumulate(integrate.cumulative_simpson(each, initial=0), axis=1)
        for each in (weights, weights[:, ::-1])
    )
    above = above[:, ::-1]
    scores = special.ndtri(np.maximum(np.minimum(below, above), 1e-300))
    return np.copysign(scores, below - above)


def slopes_at(score: float, log_slopes: Floats, scores: Floats) -> Floats:
    """Return each law's b at a normal score, from its nodes and their `scores`.

    Both have the shape (laws, nodes). Past what a grid serves, b is 0 or infinite.
    """
    if abs(score) > LARGEST_GRID_SCORE:
        return np.full(len(scores), np.inf if score > 0 else 0.0)
    rows = zip(scores, log_slopes, strict=True)
    return np.exp([np.interp(score, row, logs) for row, logs in rows])


def drawn_nodes(weights: Floats, size: int, rng: np.random.Generator) -> Ints:
    """Draw each node as often as its weight says, to within one, in a random order."""
    edges = np.floor(weights.cumsum() * size + rng.random()).clip(max=size).astype(int)
    edges[-1] = size
    nodes = np.arange(len(weights)).repeat(np.diff(edges, prepend=0))
    rng.shuffle(nodes)
    return nodes
