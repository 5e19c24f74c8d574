"""Running one block of a study's replicates."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from expcensor._types import Alternative, Bools, Estimator, Floats, Method, Variance
from expcensor.design import Design
from expcensor.inference.contrasts import Contrasts, involved_groups, oriented
from expcensor.inference.estimators import Parameter
from expcensor.inference.regions import RegionIntervals
from expcensor.inference.resampling import RESAMPLING_METHODS, studentized_limits
from expcensor.inference.scheme import Scheme, Statistics
from expcensor.inference.screening import critical_values
from expcensor.samples.families import Family

BLOCK_SIZE = 200
# At this rate, sharing draws adds about 2% to the variance of a coverage.
_DRAWS_PER_SHARING_REPLICATE = 50


class Procedure(NamedTuple):
    """A method, with the estimator and variance if its limits depend on them."""

    method: Method
    estimator: Estimator | None = None
    variance: Variance | None = None

    @property
    def name(self) -> str:
        return ", ".join(filter(None, self))


@dataclass(frozen=True, eq=False)
class Settings:
    """What all the designs of a study share."""

    parameter: Parameter
    procedures: list[Procedure]
    alternative: Alternative
    alpha: float
    n_sim: int
    n_draws: int

    @property
    def resamples(self) -> bool:
        return any(each.method in RESAMPLING_METHODS for each in self.procedures)


@dataclass(frozen=True, eq=False)
class Block:
    """A unit of work whose seed does not depend on who runs it."""

    settings: Settings
    design: Design
    family: Family
    size: int
    seed: tuple[int, ...]


def run_block(block: Block) -> Floats:
    """Return, for each procedure, the block's totals as `_totals` lists them."""
    settings, design = block.settings, block.design
    groups, first, second = involved_groups(block.family.first, block.family.second)
    n, left, right, location, scale = (
        np.array(values)[groups]
        for values in (
            design.n,
            design.left,
            design.right,
            design.location,
            design.scale,
        )
    )
    scheme = Scheme.from_counts(n, left, n - left - right)
    rng = np.random.default_rng(block.seed)
    z, g = scheme.draw(block.size, rng)
    statistics = Statistics(scheme, location + scale * z, scale * g)
    families = [
        Contrasts(
            statistics,
            first,
            second,
            settings.parameter,
            estimator or "unbiased",
            variance or "sum",
            settings.alternative,
        )
        for _, estimator, variance in settings.procedures
    ]
    critical = _critical_values(settings, families, rng)
    truth = true_differences(design, block.family, settings.parameter)
    real = detectable(truth, settings.alternative)
    totals = []
    for i, (procedure, contrasts) in enumerate(
        zip(settings.procedures, families, strict=True)
    ):
        if i in critical:
            limits = studentized_limits(contrasts, critical[i])
        else:
            limits = RegionIntervals(contrasts, procedure.method).limits(settings.alpha)
        totals.append(_totals(*limits, truth, real))
    return np.array(totals)


def true_differences(design: Design, family: Family, parameter: Parameter) -> Floats:
    """Return the family's true differences, with rounding errors set to zero."""
    terms = np.array([design.location, design.scale]) * [[parameter.a], [parameter.c]]
    values, sizes = terms.sum(axis=0), np.abs(terms).sum(axis=0)
    difference = values[family.first] - values[family.second]
    noise = 1e-15 * (sizes[family.first] + sizes[family.second])
    return np.where(np.abs(difference) > noise, difference, 0)


def detectable(truth: Floats, alternative: Alternative) -> Bools:
    """Mark the true differences that lie where the alternative looks."""
    return oriented(truth, alternative) > 0


def _critical_values(
    settings: Settings, families: list[Contrasts], rng: np.random.Generator
) -> dict[int, Floats]:
    """Return each resampling procedure's critical values, by its position."""
    statistics = families[0].statistics
    critical: dict[int, Floats] = {
        i: np.empty(len(statistics.x))
        for i, procedure in enumerate(settings.procedures)
        if procedure.method in RESAMPLING_METHODS
    }
    sharing = max(1, settings.n_draws // _DRAWS_PER_SHARING_REPLICATE)
    for start in range(0, len(statistics.x) if critical else 0, sharing):
        rows = slice(start, start + sharing)
        part = replace(statistics, x=statistics.x[rows], v=statistics.v[rows])
        z, g = statistics.scheme.draw(settings.n_draws, rng)
        for i, values in critical.items():
            contrasts, method = (
                replace(families[i], statistics=part),
                settings.procedures[i].method,
            )
            values[rows] = critical_values(contrasts, method, z, g, settings.alpha)
    return critical


def _totals(lower: Floats, upper: Floats, truth: Floats, real: Bools) -> list[float]:
    """Sum coverage, mean length, power and (as a log) volume over the replicates."""
    covered = ((lower <= truth) & (truth <= upper)).all(axis=1)
    detected = np.where(truth > 0, lower > 0, upper < 0)[:, real]
    lengths = upper - lower
    return [
        covered.sum(),
        lengths.mean(axis=1).sum(),
        detected.mean(axis=1).sum() if real.any() else np.nan,
        np.logaddexp.reduce(np.log(lengths).sum(axis=1)),
    ]
