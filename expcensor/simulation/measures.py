"""What a study measures, summed over a block of replicates and then over blocks."""

from typing import NamedTuple

import numpy as np

from expcensor._types import Floats
from expcensor.inference.question import Question


class Sums(NamedTuple):
    """A replicate that could not be analysed adds to `replicates` alone."""

    replicates: float
    analysed: float
    coverage: float
    length: float
    power: float
    log_volume: float

    @classmethod
    def of(
        cls, question: Question, lower: Floats, upper: Floats, truth: Floats, size: int
    ) -> "Sums":
        """Take limits with a row for each of `size` replicates that was analysed."""
        false, lengths = (
            question.is_false(truth),
            question.operation.lengths(lower, upper),
        )
        detected = question.detects(lower, upper, truth)[:, false]
        with np.errstate(divide="ignore"):
            log_volumes = np.log(np.abs(lengths)).sum(axis=1)
        return cls(
            size,
            len(lower),
            ((lower <= truth) & (truth <= upper)).all(axis=1).sum(),
            lengths.mean(axis=1).sum(),
            detected.mean(axis=1).sum() if false.any() else np.nan,
            np.logaddexp.reduce(log_volumes),
        )


def measured(blocks: Floats) -> dict[str, Floats]:
    """Turn `Sums`, with a first axis of blocks and a last of fields, into means."""
    fields = dict(zip(Sums._fields, np.moveaxis(blocks, -1, 0), strict=True))
    sums = {name: each.sum(axis=0) for name, each in fields.items()}
    size = sums["replicates"]
    analysed = np.where(sums["analysed"] > 0, sums["analysed"], np.nan)
    return {
        "n_sim": size.astype(int),
        "unanalysed": (size - sums["analysed"]).astype(int),
        "coverage": sums["coverage"] / size,
        "length": sums["length"] / analysed,
        "power": sums["power"] / size,
        "log_volume": np.logaddexp.reduce(fields["log_volume"]) - np.log(analysed),
    }
