"""The methods that users name, and the one function that picks `calibrated`'s code."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any, Literal, NamedTuple

from expcensor.checks import check_choice
from expcensor.inference.assumptions import Scope
from expcensor.inference.conditional.ratio import SharedShapeRatio
from expcensor.inference.conditional.shape_statistics import ShapeStatistics
from expcensor.inference.exponential.methods.joined import JoinedBounds
from expcensor.inference.exponential.methods.regions import Profile, Sidak
from expcensor.inference.exponential.methods.resampling import Bootstrap, Fiducial
from expcensor.inference.exponential.methods.scale_ratios import ScaleRatios
from expcensor.inference.exponential.sufficient import ExponentialStatistics
from expcensor.inference.questions.contrasts import Contrasts
from expcensor.inference.questions.question import Question
from expcensor.inference.simultaneous.atoms import DrawsWithAtoms
from expcensor.inference.simultaneous.confidence_draws import ConfidenceDraws
from expcensor.inference.simultaneous.intervals import Intervals
from expcensor.inference.simultaneous.rate_ratios import RateRatios

Computation = Callable[[Contrasts[Any]], Intervals[Any]]


def calibrated(contrasts: Contrasts[Any]) -> Intervals[Any]:
    """Return the first computation that applies. docs/methods.md shows this table."""
    statistics, pairs = contrasts.statistics, contrasts.pairs
    question = contrasts.question
    pivots = isinstance(statistics, ExponentialStatistics)
    shaped = (
        isinstance(statistics, ShapeStatistics) and question.parameter.kind != "shape"
    )
    of_rates = question.parameter.kind == "rate"
    exact_ratios = (
        question.operation.relative
        and not pairs.has_averages
        and statistics.has_pivotal_ratios(question.parameter)
    )
    table: list[tuple[bool, Computation]] = [
        (of_rates and exact_ratios, partial(RateRatios.of, compute=calibrated)),
        (statistics.has_atoms(question.parameter), DrawsWithAtoms),
        (question.needs_draws, ConfidenceDraws),
        (pivots and exact_ratios, ScaleRatios.of),
        (pivots, JoinedBounds.of),
        (shaped and exact_ratios and len(pairs.first) == 1, SharedShapeRatio),
        (True, ConfidenceDraws),
    ]
    return next(compute for applies, compute in table if applies)(contrasts)


class Method(NamedTuple):
    compute: Computation
    serves: Literal["differences", "bounds", "everything"] = "differences"
    """The questions that it can answer.

    "differences" are those of single groups that each have a failure. "bounds" adds
    whatever else the exponential's exact bounds can be joined for. "everything" is
    every question, for every model.
    """
    draws: bool = False
    """Whether it may need random numbers."""
    asymptotic: bool = False
    """Whether its level needs large samples."""
    options: tuple[str, ...] = ()
    """Which of "estimator" and "variance" its limits depend on."""


_PAPER: dict[str, Any] = {
    "draws": True,
    "asymptotic": True,
    "options": ("estimator", "variance"),
}
METHODS = {
    "bootstrap": Method(Bootstrap, **_PAPER),
    "fiducial": Method(Fiducial, **_PAPER),
    "profile": Method(Profile),
    "sidak": Method(Sidak.of, "bounds"),
    "calibrated": Method(calibrated, "everything", draws=True),
}
RECOMMENDED, _PAPERS_OWN = "calibrated", "bootstrap"


def choose_method(
    name: str | None,
    models: Collection[Scope],
    question: Question,
    averages: bool,
) -> str:
    """Check that a method answers the question, or pick the default for it."""
    beyond = _beyond_bounds(models, question)
    plain = not (question.operation.relative or averages or beyond)
    if name is None:
        papers_model = not any(model.known_location for model in models)
        return _PAPERS_OWN if plain and papers_model else RECOMMENDED
    serves = METHODS[check_choice("method", name, METHODS)].serves
    if beyond and serves != "everything":
        raise ValueError(
            f"method={name!r} does not serve {beyond}. Use method={RECOMMENDED!r}."
        )
    if not plain and serves == "differences":
        kind = "averages" if averages else "ratios"
        kind = "interactions" if question.interaction else kind
        raise ValueError(
            f"method={name!r} gives differences of single groups only. For "
            f"{kind}, use method={RECOMMENDED!r}."
        )
    return name


def _beyond_bounds(models: Collection[Scope], question: Question) -> str:
    """Name what the exponential's exact bounds cannot be joined for, or nothing."""
    if question.parameter.kind == "survival":
        return "survival at a time"
    if question.parameter.kind == "rate":
        return "failure rates"
    if question.geometric:
        return "geometric averages or ratios of ratios"
    if not all(model.exact_times for model in models):
        return "inspections or detection limits"
    return next((f"the {x.name}" for x in models if not x.has_pivots), "")
