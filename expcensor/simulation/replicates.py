"""Running one block of a study's replicates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from expcensor._types import Floats
from expcensor.inference.answer import Answer
from expcensor.inference.method import DrawingMethod, Method
from expcensor.inference.procedures import Settings
from expcensor.inference.question import Question
from expcensor.simulation.cells import Cell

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
    """Return, for each procedure, the block's totals as `_totals` lists them."""
    settings, cell = block.settings, block.cell
    question, pairs = settings.question, cell.pairs
    rng = np.random.default_rng(block.seed)
    statistics = cell.law.replicated(cell.plan(pairs.groups), block.size, rng)
    answers = [
        Answer.of(
            name,
            statistics,
            pairs,
            question,
            estimator or "unbiased",
            variance or "sum",
        )
        for name, estimator, variance in settings.procedures
    ]
    drawn = _drawn_radii(settings, [x for each in answers for x in each.parts], rng)
    totals, truth = [], block.cell.truth(question)
    for answer in answers:
        radii = [
            drawn[part] if part in drawn else part.rule(None).radius(settings.alpha)
            for part in answer.parts
        ]
        totals.append(_totals(question, *answer.limits(radii), truth))
    return np.array(totals)


def _drawn_radii(
    settings: Settings, methods: list[Method[Any]], rng: np.random.Generator
) -> dict[Method[Any], Floats]:
    """Return the radius in each replicate, for the methods that draw."""
    drawing = [method for method in methods if isinstance(method, DrawingMethod)]
    if not drawing:
        return {}
    radii = drawing[0].shared_radii(drawing, settings.n_draws, settings.alpha, rng)
    return dict(zip(drawing, radii, strict=True))


def _totals(
    question: Question, lower: Floats, upper: Floats, truth: Floats
) -> list[float]:
    """Sum coverage, mean length, power and (as a log) volume over the replicates."""
    covered = ((lower <= truth) & (truth <= upper)).all(axis=1)
    false, lengths = question.is_false(truth), question.operation.lengths(lower, upper)
    detected = question.detects(lower, upper, truth)[:, false]
    return [
        covered.sum(),
        lengths.mean(axis=1).sum(),
        detected.mean(axis=1).sum() if false.any() else np.nan,
        np.logaddexp.reduce(np.log(np.abs(lengths)).sum(axis=1)),
    ]
