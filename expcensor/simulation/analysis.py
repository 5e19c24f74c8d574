"""Fitting and comparing simulated lifetimes, with the code that users run.

Hundreds of simulated tests stand side by side in one life test, and are fitted at once.
One exact ratio is answered for them all together. For a family, a few pilot tests show
how little the critical value varies, and the others draw their own only where a
decision would differ within that range.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from expcensor._types import Estimator, Floats
from expcensor.inference.answer import Answer, checked_answer, contrasts_of
from expcensor.inference.catalogue import fit_model
from expcensor.inference.conditional.ratio import SharedShapeRatio
from expcensor.inference.exponential.methods.scale_ratios import ScaleRatios
from expcensor.inference.fitted_model import FittedModel
from expcensor.inference.procedures import Procedure
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.simultaneous.intervals import Draws, Intervals
from expcensor.inference.simultaneous.rate_ratios import RateRatios
from expcensor.messages import UnanswerableError
from expcensor.simulation.cells import Block
from expcensor.simulation.lifetimes import Failures, as_seen, simulated_failures

# The critical values of so many tests show how little it varies between tests. If they
# lie within the second, the others' are taken to lie within the third of them.
_PILOTS, _STEADY, _MARGIN = 5, 0.15, 0.03
_ENOUGH_FOR_A_TABLE = 10_000
_EXACT_RATIOS = ScaleRatios, SharedShapeRatio


class _RatioForPlan(SharedShapeRatio):
    """Three digits of a limit take half the time of ten, and move no plan."""

    slack = 2e-3


def fitted_replicates(block: Block, estimator: Estimator) -> Iterator[FittedModel]:
    """Fit batches of simulated tests, knowing of the design only what is assumed."""
    assumptions, plan = block.cell.assumptions, block.cell.plan

    def fit(failures: Failures) -> FittedModel:
        tests = as_seen(plan, failures, assumptions.known_location)
        shape: Any = assumptions.shape
        if shape == "known":
            shape = np.tile(plan.shape, len(failures.counts))
        return fit_model(assumptions.distribution.key, tests, estimator, shape)

    def fit_those_that_can_be(failures: Failures) -> Iterator[FittedModel]:
        if len(failures.counts):
            fitted = fit(failures)
            unfittable = fitted.unfittable.reshape(failures.counts.shape)
            lost = np.logical_or.reduce(unfittable, axis=1)
            yield from (
                fit_those_that_can_be(failures.take(~lost)) if lost.any() else [fitted]
            )

    for failures in simulated_failures(plan, block.size, block.seed, block.balanced):
        # A test in which nothing fell below the limit is fitted as exact times.
        limited = failures.any_below(plan.limit) | bool(plan.inspections)
        for kind in (limited, ~limited):
            yield from fit_those_that_can_be(failures.take(kind))


def analyse_lifetimes(
    block: Block, rng: np.random.Generator
) -> list[tuple[Floats, Floats]]:
    """Fit and compare the simulated tests as a user would, where that can be done.

    For each procedure there are lower and upper limits, each in the shape (tests that
    were analysed, pairs).
    """
    n_pairs, found = len(block.cell.pairs.first), []
    for procedure in block.settings.procedures:
        estimator = procedure.estimator or block.cell.assumptions.estimators[0]
        limits: list[Floats] = [np.empty((0, 2, n_pairs))]
        for fitted in fitted_replicates(block, estimator):
            limits.append(_compared(block, procedure, fitted, rng))
        lower, upper = np.concatenate(limits).swapaxes(0, 1)
        found.append((lower, upper))
    return found


def _compared(
    block: Block, procedure: Procedure, fitted: FittedModel, rng: np.random.Generator
) -> Floats:
    """Return the limits of the tests that can be compared, shaped (tests, 2, pairs)."""
    settings, pairs, k = block.settings, block.cell.pairs, len(block.cell.design.n)
    found: list[Any] = []
    pilots: list[list[float]] = []
    truth = block.cell.truth(settings.question)
    for start in range(0, len(fitted.groups), k):
        one_test = replace(pairs, groups=pairs.groups + start)
        contrasts = contrasts_of(
            fitted, one_test, settings.question, procedure.variance or "sum"
        )
        try:
            answer = checked_answer(fitted, procedure.method, contrasts)
        except UnanswerableError:
            continue
        intervals = answer.intervals
        if isinstance(_of_scales(intervals), _EXACT_RATIOS) and not intervals.draws:
            return _one_ratio_each(block, fitted, answer)
        usual = intervals.draws and not np.any(contrasts.open_sides)
        if usual and len(pilots) == _PILOTS and np.ptp(pilots, axis=0).max() < _STEADY:
            found.append(_drawn_if_needed(block, answer, np.array(pilots), truth, rng))
            continue
        maxima, table = _drawn(intervals, settings.n_draws, rng)
        criticals = answer.critical_values(maxima, settings.alpha)
        if usual and len(pilots) < _PILOTS:
            pilots.append(criticals)
        found.append(answer.with_table(table).limits(criticals))
    return np.reshape(found, (-1, 2, len(pairs.first)))


def _drawn(intervals: Intervals[Any], n_draws: int, rng: np.random.Generator) -> Draws:
    """Draw for one test, with a table no larger than its draws if those are many.

    A user's result takes a larger table, but a study averages that error out.
    """
    if n_draws < _ENOUGH_FOR_A_TABLE:
        return intervals.draw(n_draws, rng)
    return Intervals.draw(intervals, n_draws, rng)


def _drawn_if_needed(
    block: Block,
    answer: Answer,
    pilots: Floats,
    truth: Floats,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Take the pilots' critical value, unless a decision hangs on the test's own.

    A smaller table serves too, since its error averages out over the tests.
    """
    settings = block.settings
    answer = answer.with_table(answer.intervals.tabulate(settings.n_draws // 2, rng))
    tried = (
        pilots.min(axis=0) - _MARGIN,
        pilots.mean(axis=0),
        pilots.max(axis=0) + _MARGIN,
    )
    lower, upper = answer.limits(list(np.transpose(tried)))
    covered = np.logical_and.reduce((lower <= truth) & (truth <= upper), axis=1)
    detected = settings.question.detects(lower, upper, truth)
    if covered[0] == covered[-1] and (detected[0] == detected[-1]).all():
        return lower[1], upper[1]
    maxima = answer.intervals.draw_maxima(settings.n_draws, rng)
    return answer.limits(answer.critical_values(maxima, settings.alpha))


def _one_ratio_each(block: Block, fitted: FittedModel, one: Answer) -> Floats:
    """Answer one exact ratio in all the tests at once, shaped (tests, 2, 1).

    They all have the critical value of `one`, which is the first test's answer.
    """
    starts = np.arange(0, len(fitted.groups), len(block.cell.design.n))
    pairs = block.cell.pairs
    first, second = (starts + pairs.groups[x] for x in (pairs.first, pairs.second))
    every = Pairs.of(list(zip(fitted.groups.tolist())), first, second)
    contrasts = contrasts_of(fitted, every, one.question, "sum")
    pivots = isinstance(_of_scales(one.intervals), ScaleRatios)
    shared_shape = _RatioForPlan if block.balanced else SharedShapeRatio
    compute: Any = ScaleRatios.of if pivots else shared_shape
    if isinstance(one.intervals, RateRatios):
        compute = partial(RateRatios.of, compute=compute)
    parts = [compute(replace(contrasts, question=part.question)) for part in one.parts]
    limits = Answer(contrasts, parts).limits(
        one.critical_values(None, block.settings.alpha)
    )
    return np.transpose(limits)[..., None]


def _of_scales(intervals: Intervals[Any]) -> Intervals[Any]:
    """Return the ratios of scales behind ratios of rates, and others as they are."""
    return intervals.scales if isinstance(intervals, RateRatios) else intervals
