"""Running one block of a study's replicates."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from expcensor._types import Estimator, Floats
from expcensor.inference.answer import Answer, checked_answer, contrasts_of
from expcensor.inference.catalogue import fit_model
from expcensor.inference.exponential.methods.pivot_draws import shared_critical_values
from expcensor.inference.fitted_model import FittedModel
from expcensor.inference.procedures import Settings
from expcensor.inference.questions.contrasts import Contrasts
from expcensor.messages import UnanswerableError
from expcensor.samples.life_test import LifeTest
from expcensor.simulation.cells import Cell
from expcensor.simulation.lifetimes import simulated_statistics, simulated_tests
from expcensor.simulation.measures import Sums

_BLOCK_SIZE = 200


@dataclass(frozen=True, eq=False)
class Block:
    """A unit of work whose seed does not depend on who runs it."""

    settings: Settings
    cell: Cell
    size: int
    seed: tuple[int, ...]


def blocks(settings: Settings, cell: Cell, entropy: int, position: int) -> list[Block]:
    """Split the replicates of the study's design at `position`."""
    return [
        Block(
            settings,
            cell,
            min(_BLOCK_SIZE, settings.n_sim - start),
            (entropy, position, start),
        )
        for start in range(0, settings.n_sim, _BLOCK_SIZE)
    ]


def run_block(block: Block) -> Floats:
    """Return the block's `Sums`, a row for each procedure."""
    cell, question = block.cell, block.settings.question
    rng = np.random.default_rng(block.seed)
    pivotal = cell.assumptions.has_pivots and not (
        cell.design.stop or question.needs_draws
    )
    limits = (_from_pivots if pivotal else _from_lifetimes)(block, rng)
    truth = cell.truth(question)
    return np.array([Sums.of(question, *each, truth, block.size) for each in limits])


def fit_simulated(cell: Cell, test: LifeTest, estimator: Estimator) -> FittedModel:
    """Fit a simulated test, knowing of its design only what is assumed."""
    assumptions, plan = cell.assumptions, cell.plan
    if assumptions.known_location:
        locations: Any = plan.location
        test = replace(test, location=locations)
    elif test.sizes["n_obs"].min() < assumptions.fewest_failures:
        raise UnanswerableError("A location and a scale need two failures.")
    shape = plan.shape if assumptions.shape == "known" else assumptions.shape
    return fit_model(assumptions.distribution.key, test, estimator, shape)


def _from_lifetimes(
    block: Block, rng: np.random.Generator
) -> list[tuple[Floats, Floats]]:
    """Fit and compare each simulated test as a user would, where that can be done."""
    settings, cell = block.settings, block.cell
    found: list[list[tuple[Floats, Floats]]] = [[] for _ in settings.procedures]
    tests = simulated_tests(cell.plan, cell.design.labels, block.size, block.seed)
    for test in filter(None, tests):
        for limits, (name, estimator, variance) in zip(
            found, settings.procedures, strict=True
        ):
            with suppress(UnanswerableError):
                fitted = fit_simulated(
                    cell, test, estimator or cell.assumptions.estimators[0]
                )
                contrasts = contrasts_of(
                    fitted, cell.pairs, settings.question, variance or "sum"
                )
                answer = checked_answer(fitted, name, contrasts)
                maxima, table = answer.intervals.draw(settings.n_draws, rng)
                criticals = answer.critical_values(maxima, settings.alpha)
                limits.append(answer.with_table(table).limits(criticals))
    stacked = (np.reshape(each, (-1, 2, len(cell.pairs.first))) for each in found)
    return [(each[:, 0], each[:, 1]) for each in stacked]


def _from_pivots(block: Block, rng: np.random.Generator) -> list[tuple[Floats, Floats]]:
    """Put the statistics of all the replicates through the methods together."""
    settings, cell, alpha = block.settings, block.cell, block.settings.alpha
    plan, known = cell.plan.take(cell.pairs.groups), cell.assumptions.known_location
    statistics = simulated_statistics(plan, known, block.size, rng)
    answers = [
        Answer.of(
            name,
            Contrasts(
                statistics,
                cell.pairs,
                settings.question,
                estimator or "unbiased",
                variance or "sum",
            ),
        )
        for name, estimator, variance in settings.procedures
    ]
    drawing: list[Any] = [x for answer in answers for x in answer.parts if x.draws]
    shared = drawing and shared_critical_values(drawing, settings.n_draws, alpha, rng)
    drawn = dict(zip(drawing, shared, strict=True))
    return [
        answer.limits(
            [drawn[part] for part in answer.parts]
            if answer.intervals.draws
            else answer.critical_values(None, alpha)
        )
        for answer in answers
    ]
