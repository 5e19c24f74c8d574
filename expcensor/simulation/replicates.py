"""Running one block of a study's replicates."""

from typing import Any

import numpy as np

from expcensor._types import Floats
from expcensor.inference.answer import Answer
from expcensor.inference.exponential.methods.pivot_draws import shared_critical_values
from expcensor.inference.questions.contrasts import Contrasts
from expcensor.inference.questions.question import Question
from expcensor.simulation.analysis import analyse_lifetimes
from expcensor.simulation.cells import Block, Cell
from expcensor.simulation.lifetimes import simulated_statistics
from expcensor.simulation.measures import Sums, replicates_lengths


def run_block(block: Block) -> Floats:
    """Return a row for each procedure: its `Sums`, and any lengths that are kept."""
    cell, question = block.cell, block.settings.question
    rng = np.random.default_rng(block.seed)
    analyse = analyse_lifetimes if needs_lifetimes(cell, question) else _from_pivots
    limits = analyse(block, rng)
    truth = cell.truth(question)
    sums = [Sums.of(question, *each, truth, block.size) for each in limits]
    if not block.keeps_lengths:
        return np.array(sums)
    lengths = [replicates_lengths(question, *each, block.size) for each in limits]
    return np.hstack([sums, lengths])


def needs_lifetimes(cell: Cell, question: Question) -> bool:
    """Whether two statistics a group, which are far quicker to draw, will not do."""
    pivots = cell.assumptions.has_pivots and not cell.design.stop
    return not pivots or question.needs_draws


def _from_pivots(block: Block, rng: np.random.Generator) -> list[tuple[Floats, Floats]]:
    """Put all the replicates through the methods together, as two numbers a group.

    Up to 200 replicates share one set of draws. The limits have the shape (replicates,
    pairs).
    """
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
    drawn = {}
    if drawing:
        shared = shared_critical_values(drawing, settings.n_draws, alpha, rng)
        drawn = dict(zip(drawing, shared, strict=True))
    return [
        answer.limits(
            [drawn[part] for part in answer.parts]
            if answer.intervals.draws
            else answer.critical_values(None, alpha)
        )
        for answer in answers
    ]
