"""The table of methods. Comparisons, studies and summaries all read it."""

from expcensor.checks import check_choice
from expcensor.inference.methods.base import Method
from expcensor.inference.methods.calibrated import Calibrated
from expcensor.inference.methods.profile import Profile
from expcensor.inference.methods.reaches import Sidak
from expcensor.inference.methods.resampling import Bootstrap, Fiducial
from expcensor.inference.question import Question

METHODS: dict[str, type[Method]] = {
    "bootstrap": Bootstrap,
    "fiducial": Fiducial,
    "profile": Profile,
    "sidak": Sidak,
    "calibrated": Calibrated,
}
PAPERS, RECOMMENDED = "bootstrap", "calibrated"


def choose_method(
    name: str | None, question: Question, averages: bool, known_location: bool
) -> str:
    """Check that a method answers the question, or pick the default for it."""
    plain = not (question.operation.relative or averages)
    if name is None:
        return PAPERS if plain and not known_location else RECOMMENDED
    check_choice("method", name, METHODS)
    if not plain and not METHODS[name].general:
        raise ValueError(
            f"method={name!r} gives differences of single groups only. For "
            f"{'averages' if averages else 'ratios'}, use method={RECOMMENDED!r}."
        )
    return name
