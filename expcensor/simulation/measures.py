"""What a study measures, summed over a block of replicates and then over blocks."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from expcensor._types import Floats
from expcensor.inference.questions.question import Question

# The column that each value of `detect` plans for.
POWERS = {"average": "power", "all": "power_all", "any": "power_any"}
LENGTHS = ("length", "median_length")
PLAN_COLUMNS = (
    "power",
    "length",
    "coverage",
    "n_sim",
    "power_all",
    "power_any",
    "unanalysed",
)


class Sums(NamedTuple):
    """What a block's replicates add up to, for one procedure.

    A replicate that could not be analysed adds to `replicates` alone.
    """

    replicates: float
    analysed: float
    coverage: float
    length: float
    power: float
    power_all: float
    power_any: float
    power_squares: float
    log_volume: float

    @classmethod
    def of(
        cls, question: Question, lower: Floats, upper: Floats, truth: Floats, size: int
    ) -> "Sums":
        """Sum a block of `size` replicates, from limits shaped (analysed, pairs)."""
        false = question.is_false(truth)
        lengths = question.operation.lengths(lower, upper)
        detected = question.detects(lower, upper, truth)[:, false]
        powers = [np.nan] * (len(POWERS) + 1)
        if false.any():
            powers = [
                count(detected, axis=1).sum() for count in (np.mean, np.all, np.any)
            ]
            powers.append((detected.mean(axis=1) ** 2).sum())
        with np.errstate(divide="ignore"):
            log_volumes = np.log(np.abs(lengths)).sum(axis=1)
        sums = [
            size,
            len(lower),
            ((lower <= truth) & (truth <= upper)).all(axis=1).sum(),
            lengths.mean(axis=1).sum(),
            *powers,
            np.logaddexp.reduce(log_volumes),
        ]
        return cls._make(sums)


def replicates_lengths(
    question: Question, lower: Floats, upper: Floats, size: int
) -> Floats:
    """Return each replicate's mean length. One that was not analysed is open."""
    lengths = question.operation.lengths(lower, upper).mean(axis=1)
    return np.append(lengths, np.full(size - len(lower), np.inf))


def measured_with_median(blocks: Sequence[Floats]) -> dict[str, Any]:
    """Measure blocks whose `Sums` are followed by their `replicates_lengths`."""
    lengths = np.concatenate([each[len(Sums._fields) :] for each in blocks])
    return measured(blocks) | {"median_length": np.median(lengths)}


def measured(blocks: Sequence[Floats]) -> dict[str, Floats]:
    """Turn blocks' `Sums`, which start the last axis of each, into means."""
    stacked = np.array([each[..., : len(Sums._fields)] for each in blocks])
    fields = dict(zip(Sums._fields, np.moveaxis(stacked, -1, 0), strict=True))
    sums = {name: each.sum(axis=0) for name, each in fields.items()}
    size = sums["replicates"]
    analysed = np.where(sums["analysed"] > 0, sums["analysed"], np.nan)
    spread = sums["power_squares"] / size - (sums["power"] / size) ** 2
    return {
        "n_sim": size.astype(int),
        "unanalysed": (size - sums["analysed"]).astype(int),
        "coverage": sums["coverage"] / size,
        "length": sums["length"] / analysed,
        **{name: sums[name] / size for name in POWERS.values()},
        "power_se": np.sqrt(np.maximum(spread, 0) / size),
        "log_volume": np.logaddexp.reduce(fields["log_volume"]) - np.log(analysed),
    }


def share_se(share: Floats, n_sim: Floats) -> Floats:
    return np.sqrt(share * (1 - share) / n_sim)
