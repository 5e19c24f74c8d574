"""What the exponential's methods share: exact bounds, and draws of (Z, G)."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from expcensor._types import Floats
from expcensor.inference.exponential.curves import SCORE_TOLERANCE, BoundCurves
from expcensor.inference.exponential.methods.extremes import CACHE_VALUES
from expcensor.inference.exponential.statistics import ExponentialStatistics
from expcensor.inference.method import Method, SharingMethod
from expcensor.inference.threads import made_ahead
from expcensor.numerics.caching import cached_property

_VALUES_PER_BATCH = 2**18
# At this rate, sharing draws adds about 2% to the variance of a coverage.
_DRAWS_PER_SHARING_REPLICATE = 50


class BoundMethod(Method[ExponentialStatistics]):
    """A method that builds on each group's exact bounds."""

    tolerance: ClassVar[float] = SCORE_TOLERANCE
    """The error allowed in its curves' scores."""

    @cached_property
    def curves(self) -> BoundCurves:
        scheme, parameter = self.statistics.scheme, self.question.parameter
        return BoundCurves(scheme, parameter, self.reach, self.tolerance)


class PivotMethod(SharingMethod[ExponentialStatistics]):
    """A method whose T follows from (Z, G), whose law is free of the parameters."""

    @abstractmethod
    def maxima(self, z: Floats, g: Floats) -> Floats:
        """Return one sample's T for each draw of (Z, G)."""

    @abstractmethod
    def critical_values(self, z: Floats, g: Floats, alpha: float) -> Floats:
        """Return the radius of each replicate, from draws that they share."""

    def draw(self, n_draws: int, rng: np.random.Generator) -> Floats:
        scheme, order = self.statistics.scheme, self.statistics.drawing_order()
        batch = min(CACHE_VALUES, _VALUES_PER_BATCH // len(order))
        starts, maxima = range(0, n_draws, batch), np.empty(n_draws)
        sizes = [min(batch, n_draws - start) for start in starts]
        pivots = made_ahead(lambda size: scheme.draw(size, rng, order), sizes)
        for start, (z, g) in zip(starts, pivots, strict=True):
            maxima[start : start + batch] = self.maxima(z, g)
        maxima.sort()
        return maxima

    @staticmethod
    def shared_radii(
        methods: Sequence[Any],
        n_draws: int,
        alpha: float,
        rng: np.random.Generator,
    ) -> list[Floats]:
        n_replicates = len(methods[0].statistics.v)
        radii = np.empty((len(methods), n_replicates))
        sharing = max(1, n_draws // _DRAWS_PER_SHARING_REPLICATE)
        for start in range(0, n_replicates, sharing):
            rows = slice(start, start + sharing)
            z, g = methods[0].statistics.scheme.draw(n_draws, rng)
            for own, method in zip(radii, methods, strict=True):
                some = replace(method, statistics=method.statistics.replicates(rows))
                own[rows] = some.critical_values(z, g, alpha)
        return list(radii)
