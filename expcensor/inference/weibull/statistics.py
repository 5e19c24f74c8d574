"""What the methods need of a Weibull: estimates and confidence draws."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from expcensor._types import Bools, Estimator, Floats, Ints
from expcensor.inference.clock import widened
from expcensor.inference.parameter import Parameter
from expcensor.inference.statistics import Estimates, Statistics
from expcensor.inference.weibull import likelihood
from expcensor.inference.weibull.shapes import EstimatedShape, PointShape, ShapeLaw
from expcensor.numerics.caching import cached_property

_LARGEST_LOG = 400


@dataclass(frozen=True, eq=False)
class WeibullStatistics(Statistics):
    """Some `groups` of a test. A common shape still rests on all of them."""

    shape_law: ShapeLaw
    groups: Ints

    def take(self, groups: Ints) -> WeibullStatistics:
        law, groups = self.shape_law, self.groups[groups]
        takes_all = len(groups) == len(law.owners)
        if takes_all or law.is_shared or isinstance(law, PointShape):
            return replace(self, groups=groups)
        # Shapes of their own owe nothing to the other groups, whose grids are saved.
        own = np.arange(len(groups))
        return WeibullStatistics(EstimatedShape(law.powers.take(groups), own), own)

    @property
    def unbounded(self) -> Bools:
        return self.shape_law.powers.m[self.groups] == 0

    @property
    def log_longest(self) -> Floats:
        return self.shape_law.powers.log_longest[self.groups]

    def log_age(self, time: float) -> Floats:
        """Return the log of `time` over each group's longest."""
        return (np.log(time) if time > 0 else -np.inf) - self.log_longest

    def widened(self) -> tuple[Floats, Floats]:
        """Return each gamma shape, and the log of the factor on V, clock and all."""
        powers = self.shape_law.powers
        m, factor = widened(powers.m[self.groups], powers.further[self.groups])
        return m, np.log(factor)

    def profile(
        self, estimator: Estimator
    ) -> tuple[Floats, Floats, likelihood.Profile]:
        """Return each group's shape, its standard error, and what follows from it."""
        law = self.shape_law
        shapes, se = (each[law.owners[self.groups]] for each in law.estimate(estimator))
        own = (each[self.groups] for each in law.profile(estimator))
        return shapes, se, likelihood.Profile._make(own)

    def estimate(self, parameter: Parameter, estimator: Estimator) -> Estimates:
        """Standard errors are the delta method's."""
        shapes, shape_se, profile = self.profile(estimator)
        with np.errstate(all="ignore"):
            values, by_scale, by_shape = self._values_and_slopes(
                parameter, shapes, profile
            )
            own = abs(by_scale) / np.sqrt(profile.information)
            shared = by_shape * shape_se
        if parameter.kind == "shape":
            own = np.zeros_like(own)
        else:
            own = np.where(self.unbounded, np.nan, own)
            shared = np.where(self.unbounded, 0, shared)
        if self.shape_law.is_shared:
            return Estimates(values, own, shared)
        return Estimates.independent(values, np.hypot(own, shared))

    def sharpness(self, parameter: Parameter) -> float:
        """Return the most that the shape's error is, in units of a group's own."""
        shapes, shape_se, profile = self.profile("marginal")
        if parameter.t is None:
            log_scale = np.where(self.unbounded, 0, profile.log_scale)
            age: Floats = (log_scale + shapes * parameter.log_factor(shapes)) / shapes
        else:
            age = self.log_age(parameter.t)
        ratios = abs(profile.drift - age) * np.sqrt(profile.information + 1)
        return float((np.nan_to_num(ratios, posinf=0) * shape_se).max())

    def log_draws(
        self, parameter: Parameter, size: int, rng: np.random.Generator
    ) -> Floats:
        law, (m, log_factors) = self.shape_law, self.widened()
        grid, draws = law.grid(), np.empty((len(m), size))
        nodes: dict[int, Ints] = {}
        for i in self._drawing_order():
            owner = law.owners[self.groups[i]]
            if owner not in nodes:
                nodes = {owner: _drawn_nodes(grid.weights[owner], size, rng)}
            node, shapes = nodes[owner], np.exp(grid.log_shapes[owner])
            if parameter.kind == "shape":
                draws[i] = grid.log_shapes[owner, node]
                continue
            log_gammas = np.log(rng.standard_gamma(m[i], size))
            log_totals = self._fine_totals[i] + log_factors[i]
            if parameter.t is not None:
                log_hazards = shapes * self.log_age(parameter.t)[i] - log_totals
                logs = np.minimum(log_hazards[node] + log_gammas, _LARGEST_LOG)
                draws[i] = -np.exp(logs)
                continue
            centres = (
                self.log_longest[i] + log_totals / shapes + parameter.log_factor(shapes)
            )
            draws[i] = centres[node] - log_gammas / shapes[node]
        return draws

    def has_pivotal_ratios(self, parameter: Parameter) -> bool:
        return parameter.kind == "shape" or (
            self.shape_law.is_shared and parameter.t is None
        )

    @cached_property
    def _fine_totals(self) -> Floats:
        return self.shape_law.grid().log_totals(self.groups)

    def _drawing_order(self) -> Ints:
        """Order the groups so that rows, labels and units cannot change the draws."""
        powers = self.shape_law.powers
        return np.lexsort(
            [x[self.groups] for x in (powers.first_log, powers.log_longest, powers.m)]
        )

    def _values_and_slopes(
        self, parameter: Parameter, shapes: Floats, profile: likelihood.Profile
    ) -> tuple[Floats, Floats, Floats]:
        """Return the parameter, and its derivatives by `log_scale` and by the shape."""
        if parameter.kind == "shape":
            return shapes, np.zeros_like(shapes), np.ones_like(shapes)
        if parameter.t is not None:
            age = self.log_age(parameter.t)
            hazard = np.exp(shapes * age - profile.log_scale)
            values = np.exp(-hazard)
            by_scale = np.nan_to_num(values * hazard)
            return values, by_scale, np.nan_to_num(by_scale * (profile.drift - age))
        logs = (
            self.log_longest + profile.log_scale / shapes + parameter.log_factor(shapes)
        )
        of_factor = (
            special.digamma(1 + 1 / shapes)
            if parameter.kind == "mean"
            else np.log(parameter.c)
        )
        values = np.exp(logs)
        by_shape = profile.drift / shapes - (profile.log_scale + of_factor) / shapes**2
        return values, values / shapes, values * by_shape


def _drawn_nodes(weights: Floats, size: int, rng: np.random.Generator) -> Ints:
    """Draw each node as often as its weight says, to within one, in a random order."""
    edges = np.floor(weights.cumsum() * size + rng.random()).clip(max=size).astype(int)
    edges[-1] = size
    nodes = np.arange(len(weights)).repeat(np.diff(edges, prepend=0))
    rng.shuffle(nodes)
    return nodes
