"""Choosing the group size for a test."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import repeat
from typing import Any

import numpy as np

from expcensor._types import (
    Average,
    Compare,
    Control,
    Detect,
    Estimator,
    FittedShape,
    Hypothesis,
    OneAGroup,
    PairList,
    ParameterName,
    Seed,
    Variance,
    Workers,
)
from expcensor.arguments.options import check_rng
from expcensor.arguments.pairs import as_lists
from expcensor.arguments.plans import (
    check_goal,
    check_scale_given,
    read_allocation,
    read_design_stops,
    smallest_size,
    spread_over_groups,
)
from expcensor.checks import check_choice, check_whole
from expcensor.design import Design, Plan, read_assumptions
from expcensor.inference.methods import METHODS
from expcensor.simulation.cells import (
    Block,
    blocks,
    check_reachable,
    check_shape_estimable,
)
from expcensor.simulation.first_guess import PILOT_UNITS, size_factor
from expcensor.simulation.measures import POWERS
from expcensor.simulation.planning_results import SampleSizeResults
from expcensor.simulation.power_curve import (
    MOST_REPLICATES,
    USUAL_REPLICATES,
    CurveSearch,
)
from expcensor.simulation.replicates import needs_lifetimes
from expcensor.simulation.search import SizeSearch
from expcensor.simulation.settings import read_cells, read_question, read_settings
from expcensor.simulation.workers import block_runner

# About how much work a search takes, for its progress bar.
_FULL_SIZES, _FULL_SIZES_IF_FRUGAL = 15, 2


def sample_size(
    location: OneAGroup = 0,
    scale: OneAGroup | None = None,
    left: OneAGroup = 0,
    right: OneAGroup = 0,
    *,
    power: float | None = None,
    length: float | None = None,
    detect: Detect = "average",
    known_location: bool = False,
    stop: OneAGroup | None = None,
    shape: OneAGroup | None = None,
    fitted_shape: FittedShape = "common",
    distribution: str | None = None,
    inspections: Iterable[float] | None = None,
    detection_limit: OneAGroup | None = None,
    allocation: OneAGroup | None = None,
    parameter: ParameterName = "mean",
    q: float | None = None,
    t: float | None = None,
    control: Control = None,
    pairs: PairList = None,
    compare: Compare = "difference",
    average: Average | None = None,
    method: str | None = None,
    estimator: Estimator = "unbiased",
    variance: Variance = "sum",
    alternative: Hypothesis = "two-sided",
    value: float | tuple[float, float] | None = None,
    alpha: float = 0.05,
    max_n: int = 100_000,
    n_sim: int | None = None,
    n_draws: int = 10_000,
    rng: Seed = None,
    workers: Workers = 1,
    progress: bool | None = None,
) -> SampleSizeResults:
    """Find the smallest group size that reaches a power or a length.

    The answer rests on simulation, and has an error of a percent or two by default.

    Parameters
    ----------
    location, scale, shape, distribution, known_location, fitted_shape
        The assumed parameters and model, as for `Design`.
    left, right, stop, inspections, detection_limit
        The censoring, likewise.
    power : float, optional
        The wanted power, as `detect` counts it. Under a margin, equal groups are a
        valid assumption.
    length : float, optional
        The wanted mean length of an interval, or of its logarithm for a ratio.
        Give this or `power`. Where open intervals make that mean infinite, as after a
        test with no failure, the target is the median length, and the plan says so.
    detect : {"average", "all", "any"}
        What `power` counts: the share of the false null hypotheses that are rejected,
        or the chance of rejecting all of them, or at least one.
    allocation : sequence or mapping, optional
        The groups' relative sizes, rounded up; by default equal. The answer `n` and
        `max_n` are then sizes of the smallest group.
    parameter, q, t, control, pairs, compare, average, alternative, value, alpha
        The question, as for `simulate`.
    method, estimator, variance
        The planned analysis, as for `simulate`, with one value each.
    max_n : int
        The largest size to try.
    n_sim : int, optional
        The replicates at the answer. By default a Type-II exponential plan has 10,000,
        and any other as many in all as fix the size to about 1%.
    n_draws, rng, workers, progress
        As for `simulate`.

    Returns
    -------
    SampleSizeResults

    Raises
    ------
    ValueError
        If no size up to `max_n` reaches the target, or none could.

    See Also
    --------
    simulate : To measure the coverage and power of given sizes.

    Examples
    --------
    >>> import expcensor as ec
    >>> ec.sample_size(0, [1, 2], right=0.2, power=0.8, method="profile", rng=0).n
    42
    """
    check_scale_given(scale)
    goal, target = check_goal(power, length)
    column = POWERS[check_choice("detect", detect, Detect)]
    if goal == "length" and detect != "average":
        raise ValueError(
            "detect says what power counts. Leave it out, or plan for power."
        )
    if method is not None:
        check_choice("method", method, METHODS)
    check_choice("estimator", estimator, Estimator)
    check_choice("variance", variance, Variance)
    by_group = {
        "location": location,
        "scale": scale,
        "left": left,
        "right": right,
        "allocation": 1 if allocation is None else allocation,
        "stop": stop,
        "shape": shape,
        "detection_limit": detection_limit,
    }
    labels, given = spread_over_groups(by_group, None)
    shares = read_allocation(given.pop("allocation"), labels)
    exact = inspections is None and detection_limit is None
    model = read_assumptions(known_location, shape, fitted_shape, distribution, exact)
    fewest = repeat(model.fewest_failures)
    sizes = map(smallest_size, given["left"], given["right"], labels, fewest)
    least = max(math.floor((n - 1) / x) + 1 for n, x in zip(sizes, shares, strict=True))
    max_n = check_whole("max_n", max_n, least, 10**9)
    # At the first sizes, a share for right may round to no unit and hide a clash.
    read_design_stops(given["stop"], labels, [-math.inf] * len(labels), given["right"])

    assumed: dict[str, Any] = given | {
        "shape": None if shape is None else given["shape"],
        "fitted_shape": fitted_shape,
        "known_location": known_location,
        "distribution": distribution,
        "inspections": as_lists(inspections),
        "detection_limit": None
        if detection_limit is None
        else given["detection_limit"],
    }

    def design(n: int) -> Design:
        return Design(
            [math.ceil(n * share) for share in shares], labels=labels, **assumed
        )

    (smallest,) = read_cells([design(least)], control, pairs, average, compare)
    question = read_question([smallest], (parameter, q, t), compare, alternative, value)
    procedure = method, estimator, variance
    replicates = MOST_REPLICATES if n_sim is None else n_sim
    settings = read_settings(
        [smallest], question, procedure, alpha, replicates, n_draws
    )
    check_reachable(goal, smallest, question)
    check_shape_estimable(smallest)
    goal = column if goal == "power" else goal
    generator, seed = check_rng(rng)
    entropy = int(generator.integers(2**63))

    def blocks_at(n: int) -> list[Block]:
        # One entropy for all sizes: common random numbers keep the curve smooth.
        found = blocks(settings, replace(smallest, design=design(n)), entropy, 0)
        return [replace(each, keeps_lengths=True) for each in found]

    def block_at(n: int, size: int, number: int) -> Block:
        cell = replace(smallest, design=design(n))
        return Block(
            settings, cell, size, (entropy, number), keeps_lengths=True, balanced=True
        )

    def failures_at(n: int) -> float:
        """Return the groups' harmonic mean, but for a factor that a stop sets."""
        plan = Plan.of(design(n))
        return 1 / float(np.mean(1 / (plan.n - plan.right)))

    costly = needs_lifetimes(smallest, question)
    expected = settings.n_sim * (
        _FULL_SIZES_IF_FRUGAL if settings.draws else _FULL_SIZES
    )
    search: SizeSearch | CurveSearch
    with block_runner(
        workers, progress, (n_sim or USUAL_REPLICATES) if costly else expected
    ) as run:
        if costly:
            pilot_n = min(max(least, int(PILOT_UNITS / sum(shares))), max_n)
            factor = size_factor(block_at(pilot_n, 1, 0), goal, target) or 0
            start = min(max(least, math.ceil(factor * pilot_n)), max_n)
            given_sim = None if n_sim is None else settings.n_sim
            search = CurveSearch(
                block_at, run, failures_at, goal, target, start, given_sim
            )
        else:
            search = SizeSearch(blocks_at, run, goal, target, settings.draws)
        n, goal = search.smallest(least, max_n), search.goal
    if n is None:
        raise ValueError(
            f"Even {max_n:,} units in the smallest group give a "
            f"{goal.replace('median_', 'median ')} of only "
            f"{search.measures(max_n)[goal]:.4g}. Relax the target, or raise max_n."
        )
    curve = search.curve()
    if costly and n_sim is None:
        settings = replace(settings, n_sim=int(curve["n_sim"].sum()))
    return SampleSizeResults(
        n, design(n), seed, goal, target, smallest.family.name, settings, curve
    )
