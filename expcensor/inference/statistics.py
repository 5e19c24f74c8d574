"""What the methods need of a model's data."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from expcensor._types import Estimator, Floats, Ints
from expcensor.inference.parameter import Parameter


class Estimates(NamedTuple):
    values: Floats
    se: Floats


class Statistics(ABC):
    """The groups' data, reduced to all that bears on their parameters."""

    @abstractmethod
    def take(self, groups: Ints) -> Statistics:
        """Return those of some groups."""

    @abstractmethod
    def estimate(self, parameter: Parameter, estimator: Estimator) -> Estimates: ...
