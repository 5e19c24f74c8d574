"""The table of methods. Comparisons, studies and summaries all read it."""

from collections.abc import Collection
from typing import Any

from expcensor.checks import check_choice
from expcensor.inference.confidence import ConfidenceDraws
from expcensor.inference.exponential.methods.joined import JoinedBounds
from expcensor.inference.exponential.methods.profile import Profile
from expcensor.inference.exponential.methods.reaches import Sidak
from expcensor.inference.exponential.methods.resampling import Bootstrap, Fiducial
from expcensor.inference.law import Law
from expcensor.inference.method import Method
from expcensor.inference.question import Question
from expcensor.inference.weibull.ratio import SharedShapeRatio


class Calibrated(ConfidenceDraws):
    """Confidence draws, unless a model has a sharper way for this question."""

    def specialised(self) -> Method[Any]:
        for kind in (JoinedBounds, SharedShapeRatio):
            if kind.serves(self):
                statistics: Any = self.statistics
                asked = self.pairs, self.question, self.estimator, self.variance
                return kind(statistics, *asked).specialised()
        return self


METHODS: dict[str, type[Method[Any]]] = {
    "bootstrap": Bootstrap,
    "fiducial": Fiducial,
    "profile": Profile,
    "sidak": Sidak,
    "calibrated": Calibrated,
}
RECOMMENDED = "calibrated"


def choose_method(
    name: str | None, laws: Collection[type[Law]], question: Question, averages: bool
) -> str:
    """Check that a method answers the question, or pick the default for it."""
    unjoined = [f"the {law.name}" for law in laws if not law.joins_bounds]
    beyond = question.needs_draws or "".join(unjoined[:1])
    plain = not (question.operation.relative or averages or beyond)
    if name is None:
        defaults = {law.default_method for law in laws}
        return defaults.pop() if plain and len(defaults) == 1 else RECOMMENDED
    method = METHODS[check_choice("method", name, METHODS)]
    if beyond and not method.universal:
        raise ValueError(
            f"method={name!r} does not serve {beyond}. Use method={RECOMMENDED!r}."
        )
    if not plain and not method.general:
        kind = "averages" if averages else "ratios"
        kind = "interactions" if question.interaction else kind
        raise ValueError(
            f"method={name!r} gives differences of single groups only. For "
            f"{kind}, use method={RECOMMENDED!r}."
        )
    return name
