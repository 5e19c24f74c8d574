"""The settings of a coverage study."""

from dataclasses import dataclass
from typing import NamedTuple

from expcensor._types import Estimator, Variance
from expcensor.inference.methods import METHODS
from expcensor.inference.questions.question import Question


class Procedure(NamedTuple):
    """A method, with the estimator and variance if its limits depend on them."""

    method: str
    estimator: Estimator | None = None
    variance: Variance | None = None

    @property
    def name(self) -> str:
        return ", ".join(filter(None, self))


@dataclass(frozen=True, eq=False)
class Settings:
    """What all the designs of a study share."""

    question: Question
    procedures: tuple[Procedure, ...]
    alpha: float
    n_sim: int
    n_draws: int
    most_pairs: int | None = None

    @property
    def level(self) -> float:
        """The nominal coverage."""
        return self.question.level(self.alpha, self.most_pairs)

    @property
    def draws(self) -> bool:
        return any(METHODS[each.method].draws for each in self.procedures)
