"""Why some data cannot answer a question that others could."""

import numpy as np

from expcensor._types import Bools, Ints, Variance
from expcensor.inference.answer import Answer
from expcensor.inference.law import Law
from expcensor.inference.methods import METHODS, RECOMMENDED
from expcensor.inference.pairs import Pairs
from expcensor.inference.question import Question
from expcensor.messages import UnanswerableError

_FAR = 1e250


def checked_answer(
    law: Law, method: str, pairs: Pairs, question: Question, variance: Variance
) -> Answer:
    """Set a method to work on a fitted law, as comparisons and studies both do."""
    _check_failures(law, pairs, question, method)
    statistics = law.statistics.take(pairs.groups)
    answer = Answer.of(method, statistics, pairs, question, law.estimator, variance)
    _check_range(law, answer)
    _check_positive(law, answer)
    return answer


def _check_failures(law: Law, pairs: Pairs, question: Question, method: str) -> None:
    """Refuse what needs a failure in groups that have none."""
    unfailed = law.statistics.unbounded[pairs.groups]
    if not unfailed.any():
        return
    averaged = pairs.members_of(pairs.sizes > 1)
    if unfailed[averaged].any():
        what = "An interaction" if question.interaction else "An average"
        raise UnanswerableError(
            f"{what} needs a failure in every cell, and there is none in "
            f"{_named(law, pairs, averaged[unfailed[averaged]])}. Compare single "
            "groups instead, within levels with by=."
        )
    if not METHODS[method].general:
        raise UnanswerableError(
            f"method={method!r} needs a failure in every group, and there is none in "
            f"{_named(law, pairs, unfailed)}. Use method={RECOMMENDED!r}."
        )


def _check_range(law: Law, answer: Answer) -> None:
    """Refuse sides whose estimates floating point cannot hold."""
    question, pairs = answer.question, answer.pairs
    sizes = abs(answer.contrasts.side_estimates.values)
    survival, relative = question.parameter.t is not None, question.operation.relative
    if relative:
        lost = (sizes == 0) & (survival or not law.joins_bounds)
    elif survival or law.joins_bounds:
        return
    else:
        beyond = ~answer.unbounded & ((sizes > _FAR) | (sizes < 1 / _FAR))
        both = beyond[pairs.first] & beyond[pairs.second]
        lost = np.isin(range(len(sizes)), [pairs.first[both], pairs.second[both]])
    if lost.any():
        fix = (
            "Choose an earlier t" if survival else "Check the shape, or compare scales"
        )
        raise UnanswerableError(
            f"The {question.parameter.name} of "
            f"{_named(law, pairs, pairs.members_of(lost))} is too "
            f"{'small' if sizes[lost].min() < 1 else 'large'} for floating point, so "
            f"no {question.operation.name} can be given. {fix}."
        )


def _check_positive(law: Law, answer: Answer) -> None:
    """Refuse a ratio whose sides are not estimated above 0."""
    if not answer.question.operation.relative:
        return
    estimates = answer.contrasts.side_estimates.values
    sides = np.minimum(estimates, answer.method.centres) <= 0
    if sides.any():
        raise UnanswerableError(
            f"A ratio needs positive values, but the {answer.question.parameter.name} "
            f"of {_named(law, answer.pairs, answer.pairs.members_of(sides))} is "
            f"estimated at or below 0. Use compare='difference'{law.if_not_positive}."
        )


def _named(law: Law, pairs: Pairs, members: Bools | Ints) -> str:
    return law.life_test.named(pairs.groups[members])
