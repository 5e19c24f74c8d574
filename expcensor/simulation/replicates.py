"""Running one block of a study's replicates."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from expcensor._types import Floats
from expcensor.inference.answer import Answer
from expcensor.inference.method import Method, SharingMethod
from expcensor.inference.procedures import Settings
from expcensor.inference.refusals import checked_answer
from expcensor.inference.statistics import Statistics
from expcensor.messages import UnanswerableError
from expcensor.simulation.cells import Cell
from expcensor.simulation.lifetimes import simulated_tests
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
    rng, statistics = np.random.default_rng(block.seed), None
    if not (cell.design.stop or question.needs_draws):
        statistics = cell.law.replicated(
            cell.plan.take(cell.pairs.groups), block.size, rng
        )
    limits = (
        _all_at_once(block, statistics, rng) if statistics else _one_by_one(block, rng)
    )
    truth = cell.truth(question)
    return np.array([Sums.of(question, *each, truth, block.size) for each in limits])


def _one_by_one(block: Block, rng: np.random.Generator) -> list[tuple[Floats, Floats]]:
    """Fit and compare each simulated test as a user would, where that can be done."""
    settings, cell = block.settings, block.cell
    found: list[list[tuple[Floats, Floats]]] = [[] for _ in settings.procedures]
    tests = simulated_tests(cell.plan, cell.design.labels, block.size, block.seed)
    for test in filter(None, tests):
        for own, (name, estimator, variance) in zip(
            found, settings.procedures, strict=True
        ):
            with suppress(UnanswerableError):
                law = cell.law.of_simulated(
                    test, cell.plan, estimator or cell.law.estimators[0]
                )
                answer = checked_answer(
                    law, name, cell.pairs, settings.question, variance or "sum"
                )
                maxima, table = answer.draw(settings.n_draws, rng)
                radii = [rule.radius(settings.alpha) for rule in answer.rules(maxima)]
                own.append(answer.with_table(table).limits(radii))
    stacked = (np.reshape(own, (-1, 2, len(cell.pairs.first))) for own in found)
    return [(each[:, 0], each[:, 1]) for each in stacked]


def _all_at_once(
    block: Block, statistics: Statistics, rng: np.random.Generator
) -> list[tuple[Floats, Floats]]:
    """Put the `statistics` of all the replicates through the methods together."""
    settings = block.settings
    asked = statistics, block.cell.pairs, settings.question
    answers = [
        Answer.of(name, *asked, estimator or "unbiased", variance or "sum")
        for name, estimator, variance in settings.procedures
    ]
    drawn = _drawn_radii(settings, [x for each in answers for x in each.parts], rng)
    return [
        answer.limits(
            [
                drawn[part] if part in drawn else part.rule(None).radius(settings.alpha)
                for part in answer.parts
            ]
        )
        for answer in answers
    ]


def _drawn_radii(
    settings: Settings, methods: list[Method[Any]], rng: np.random.Generator
) -> dict[Method[Any], Floats]:
    """Return the radius in each replicate, for the methods that draw."""
    drawing = [method for method in methods if isinstance(method, SharingMethod)]
    if not drawing:
        return {}
    radii = drawing[0].shared_radii(drawing, settings.n_draws, settings.alpha, rng)
    return dict(zip(drawing, radii, strict=True))
