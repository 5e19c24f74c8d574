"""The table of methods. Comparisons, studies and summaries all read it."""

from expcensor.inference.methods.base import Method
from expcensor.inference.methods.regions import Profile, Sidak
from expcensor.inference.methods.resampling import Bootstrap, Fiducial

METHODS: dict[str, type[Method]] = {
    "bootstrap": Bootstrap,
    "fiducial": Fiducial,
    "profile": Profile,
    "sidak": Sidak,
}
