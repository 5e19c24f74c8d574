"""Running one block of a study's replicates."""

from dataclasses import dataclass, replace

import numpy as np

from expcensor._types import Floats
from expcensor.inference.answer import Answer
from expcensor.inference.estimators import with_known_location
from expcensor.inference.methods.base import DrawingMethod, Method
from expcensor.inference.procedures import Settings
from expcensor.inference.question import Question
from expcensor.inference.scheme import Scheme, Statistics
from expcensor.simulation.cells import Cell

_BLOCK_SIZE = 200
# At this rate, sharing draws adds about 2% to the variance of a coverage.
_DRAWS_PER_SHARING_REPLICATE = 50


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
    settings, design = block.settings, block.cell.design
    question, pairs = settings.question, block.cell.pairs
    columns = design.n, design.left, design.right, design.location, design.scale
    n, left, right, location, scale = (np.array(x)[pairs.groups] for x in columns)
    scheme = Scheme.from_counts(n, left, n - left - right)
    rng = np.random.default_rng(block.seed)
    z, g = scheme.draw(block.size, rng)
    statistics = Statistics(scheme, location + scale * z, scale * g)
    if design.known_location:
        statistics = with_known_location(statistics, location)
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
    settings: Settings, methods: list[Method], rng: np.random.Generator
) -> dict[Method, Floats]:
    """Return the radius in each replicate, for the methods that draw."""
    statistics = methods[0].statistics
    drawing = [method for method in methods if isinstance(method, DrawingMethod)]
    radii: dict[Method, Floats] = {
        each: np.empty(len(statistics.v)) for each in drawing
    }
    sharing = max(1, settings.n_draws // _DRAWS_PER_SHARING_REPLICATE)
    for start in range(0, len(statistics.v) if drawing else 0, sharing):
        rows = slice(start, start + sharing)
        part = statistics.replicates(rows)
        z, g = statistics.scheme.draw(settings.n_draws, rng)
        for method in drawing:
            some = replace(method, statistics=part)
            radii[method][rows] = some.critical_values(z, g, settings.alpha)
    return radii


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
