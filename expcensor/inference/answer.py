"""A question answered by a method, or refused where these data cannot answer it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from expcensor._types import Bools, Floats, Ints, Variance
from expcensor.inference.exponential.bounds import bootstrap_t_limits
from expcensor.inference.fitted_model import Fitted, FittedModel
from expcensor.inference.methods import METHODS, RECOMMENDED
from expcensor.inference.questions.contrasts import Contrasts
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.questions.question import Question
from expcensor.inference.simultaneous.confidence_draws import drawn_side_limits
from expcensor.inference.simultaneous.intervals import INVERSION_MARGIN, Intervals
from expcensor.inference.simultaneous.multiplicity import Rule
from expcensor.messages import UnanswerableError

ALL = slice(None)
# Draws past this, or under its inverse, no longer have a difference.
_FAR = 1e250


@dataclass(frozen=True, eq=False)
class Answer:
    """Limits and p-values for any of a family's pairs."""

    contrasts: Contrasts[Any]
    parts: Sequence[Intervals[Any]]
    """One computation for both limits, or one for the lower and one for the upper."""

    @classmethod
    def of(cls, method: str, contrasts: Contrasts[Any]) -> Answer:
        questions = contrasts.question.parts(len(contrasts.pairs.first))
        compute = METHODS[method].compute
        parts = [compute(replace(contrasts, question=each)) for each in questions]
        return cls(contrasts, parts)

    @property
    def question(self) -> Question:
        return self.contrasts.question

    @property
    def pairs(self) -> Pairs:
        return self.contrasts.pairs

    @property
    def intervals(self) -> Intervals[Any]:
        return self.parts[0]

    def with_table(self, table: Floats | None) -> Answer:
        return Answer(self.contrasts, [part.with_table(table) for part in self.parts])

    def rules(self, maxima: Floats | None) -> list[Rule]:
        """Return each part's rule, from the first part's draws.

        A second part is the same pair the other way round, so it mirrors them.
        """
        mirrored = None if maxima is None or len(self.parts) == 1 else -maxima[::-1]
        drawn = zip(self.parts, (maxima, mirrored), strict=False)
        return [part.rule(values) for part, values in drawn]

    def critical_values(self, maxima: Floats | None, alpha: float) -> list[float]:
        return [rule.critical_value(alpha) for rule in self.rules(maxima)]

    def estimates(self, rows: Ints | slice = ALL) -> tuple[Floats, Floats]:
        return self.contrasts.estimates(self.pairs.first[rows], self.pairs.second[rows])

    def limits(
        self, criticals: Sequence[float | Floats], rows: Ints | slice = ALL
    ) -> tuple[Floats, Floats]:
        """Return some rows' lower and upper limits, at each part's critical value.

        That is a number, or an array with one for each replicate. The limits have the
        shape (rows,), or (replicates, rows).
        """
        first, second = self.pairs.first[rows], self.pairs.second[rows]
        low, high = (np.add.outer(criticals[i], np.zeros(len(first))) for i in (0, -1))
        operation, alternative = self.question.operation, self.question.alternative
        lower, upper = np.full_like(low, -np.inf), np.full_like(high, np.inf)
        if alternative != "less":
            # A lower limit is the mirror of the swapped pair's upper one.
            mirrored = self.parts[0].upper_limits(second, first, low)
            is_open = self._is_open(second, first)
            lower = np.where(is_open, -np.inf, operation.mirror(mirrored))
        if alternative != "greater":
            upper = self.parts[-1].upper_limits(first, second, high)
            upper = np.where(self._is_open(first, second), np.inf, upper)
        lower, upper = np.broadcast_arrays(lower, upper)
        return lower.clip(*self.question.ends), upper.clip(*self.question.ends)

    def least_pvalue(self, maxima: Floats | None) -> float:
        """Return the floor that the number of draws, or the largest score, sets."""
        if maxima is not None:
            return 1 / (len(maxima) + 1)
        critical = np.array([self.intervals.largest_score - 2 * INVERSION_MARGIN])
        return float(self.intervals.rule(None).alpha(critical)[0])

    def pvalues(self, maxima: Floats | None, rows: Ints | slice = ALL) -> Floats:
        """Return the least alpha at which each pair is rejected."""
        first, second = self.pairs.first[rows], self.pairs.second[rows]
        centres = self.intervals.upper_limits(first, second, np.zeros(len(first)))
        rules, pvalues = self.rules(maxima), []
        for end, (value, above) in zip(
            (0, -1), self.question.claims(centres), strict=False
        ):
            values = np.full(len(first), value)
            lesser, greater = np.where(above, [second, first], [first, second])
            values = np.where(above, self.question.operation.mirror(values), values)
            critical = self.parts[end].invert_test(lesser, greater, values)
            is_open = self._is_open(lesser, greater)
            pvalues.append(np.where(is_open, 1, rules[end].alpha(critical)))
        return np.max(pvalues, axis=0)

    def _is_open(self, first: Ints, second: Ints) -> Bools:
        needed = self.contrasts.needs_open_side(first, second)
        return (
            needed & ~self.intervals.closes(first, second) if needed.any() else needed
        )


def contrasts_of(
    fitted: Fitted, pairs: Pairs, question: Question, variance: Variance
) -> Contrasts[Any]:
    statistics = fitted.statistics.take(pairs.groups)
    return Contrasts(statistics, pairs, question, fitted.estimator, variance)


def checked_answer(fitted: Fitted, method: str, contrasts: Contrasts[Any]) -> Answer:
    """Set a method to work on a fitted model, as comparisons and studies both do."""
    if not isinstance(fitted, FittedModel):
        # With no distribution, 0 and infinity are estimates like any other.
        return Answer.of(method, contrasts)
    _check_open_groups(fitted, method, contrasts)
    _check_range(fitted, contrasts)
    answer = Answer.of(method, contrasts)
    _check_positive(fitted, answer)
    return answer


def side_limits(
    fitted: Fitted, contrasts: Contrasts[Any], alpha: float
) -> tuple[Floats, Floats]:
    """Return each side's own limits, which for a single group are the fit's."""
    pairs, question = contrasts.pairs, contrasts.question
    limits = fitted.group_limits(pairs.groups, question.parameter, alpha, "two-sided")
    lower, upper = map(pairs.total, limits)
    if not pairs.has_averages:
        return lower, upper
    linear = fitted.assumptions.has_pivots and not question.needs_draws
    # One fixed seed, so that a result always gives the same ranking.
    drawn = (bootstrap_t_limits if linear else drawn_side_limits)(
        contrasts, alpha, np.random.default_rng(0)
    )
    single = pairs.sizes == 1
    return np.where(single, lower, drawn[0]), np.where(single, upper, drawn[1])


def _check_open_groups(fitted: Fitted, method: str, contrasts: Contrasts[Any]) -> None:
    """Refuse what needs both bounds of groups that have only one."""
    pairs, statistics = contrasts.pairs, contrasts.statistics
    unfailed = statistics.unbounded
    lacks = {
        "a failure": unfailed,
        "a value above its limit": statistics.unbounded_below,
    }
    for needed, lacking in lacks.items() if pairs.has_averages else ():
        cells = np.intersect1d(
            np.flatnonzero(lacking), pairs.members_of(pairs.sizes > 1)
        )
        if len(cells):
            what = "An interaction" if contrasts.question.interaction else "An average"
            raise UnanswerableError(
                f"{what} needs {needed} in every cell, and there is none in "
                f"{_named(fitted, pairs, cells)}. Compare single groups instead, "
                "within levels with by=."
            )
    if unfailed.any() and METHODS[method].serves == "differences":
        raise UnanswerableError(
            f"method={method!r} needs a failure in every group, and there is none in "
            f"{_named(fitted, pairs, unfailed)}. Use method={RECOMMENDED!r}."
        )


def _check_range(fitted: FittedModel, contrasts: Contrasts[Any]) -> None:
    """Refuse sides whose estimates floating point cannot hold."""
    question, pairs = contrasts.question, contrasts.pairs
    survival = question.parameter.t is not None
    if not (question.operation.relative if survival else fitted.assumptions.shape):
        return
    sizes = contrasts.side_estimates.values
    bounded = ~np.logical_or(*contrasts.open_sides)
    if question.operation.relative:
        lost = bounded & (sizes == 0)
    else:
        beyond = bounded & ((sizes > _FAR) | (sizes < 1 / _FAR))
        both = beyond[pairs.first] & beyond[pairs.second]
        lost = np.isin(range(len(sizes)), [pairs.first[both], pairs.second[both]])
    if lost.any():
        fix = (
            "Choose an earlier t" if survival else "Check the shape, or compare scales"
        )
        raise UnanswerableError(
            f"The {question.parameter.name} of "
            f"{_named(fitted, pairs, pairs.members_of(lost))} is too "
            f"{'small' if sizes[lost].min() < 1 else 'large'} for floating point, so "
            f"no {question.operation.name} can be given. {fix}."
        )


def _check_positive(fitted: Fitted, answer: Answer) -> None:
    """Refuse a ratio whose sides are not estimated above 0."""
    if not answer.question.operation.relative:
        return
    contrasts, pairs = answer.contrasts, answer.pairs
    least = np.minimum(contrasts.side_estimates.values, answer.intervals.centres)
    sides = (least <= 0) & ~contrasts.open_sides[0]
    if sides.any():
        fix = "" if fitted.assumptions.known_location else ", or fit with location=0"
        raise UnanswerableError(
            f"A ratio needs positive values, but the {answer.question.parameter.name} "
            f"of {_named(fitted, pairs, pairs.members_of(sides))} is estimated at or "
            f"below 0. Use compare='difference'{fix}."
        )


def _named(fitted: Fitted, pairs: Pairs, members: Bools | Ints) -> str:
    return fitted.life_test.named(pairs.groups[members])
