"""The table of methods. Comparisons, studies and summaries all read it."""

from collections.abc import Collection
from typing import Any

from expcensor.checks import check_choice
from expcensor.inference.exponential.methods.joined import JoinedBounds
from expcensor.inference.exponential.methods.profile import Profile
from expcensor.inference.exponential.methods.reaches import Sidak
from expcensor.inference.exponential.methods.resampling import Bootstrap, Fiducial
from expcensor.inference.law import Law
from expcensor.inference.method import Method
from expcensor.inference.question import Question

METHODS: dict[str, type[Method[Any]]] = {
    "bootstrap": Bootstrap,
    "fiducial": Fiducial,
    "profile": Profile,
    "sidak": Sidak,
    "calibrated": JoinedBounds,
}
RECOMMENDED = "calibrated"


def choose_method(
    name: str | None, laws: Collection[type[Law]], question: Question, averages: bool
) -> str:
    """Check that a method answers the question, or pick the default for it."""
    plain = not (question.operation.relative or averages)
    if name is None:
        defaults = {law.default_method for law in laws}
        return defaults.pop() if plain and len(defaults) == 1 else RECOMMENDED
    check_choice("method", name, METHODS)
    if not plain and not METHODS[name].general:
        raise ValueError(
            f"method={name!r} gives differences of single groups only. For "
            f"{'averages' if averages else 'ratios'}, use method={RECOMMENDED!r}."
        )
    return name
