"""A fit with no distribution: what may be asked of it, and its numbers."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import special

from expcensor._types import (
    Alternative,
    Average,
    Bools,
    Compare,
    Estimator,
    Floats,
    Ints,
    ParameterName,
)
from expcensor.arguments.families import Family
from expcensor.inference.assumptions import Scope
from expcensor.inference.fitted_model import Fitted
from expcensor.inference.life_table import LifeTable, informative_bounds
from expcensor.inference.nonparametric import curves
from expcensor.inference.nonparametric.beta_product import BetaProducts, Betas
from expcensor.inference.nonparametric.log_rank import LogRank, log_rank
from expcensor.inference.questions.parameter import SCALE, Parameter
from expcensor.inference.questions.question import open_ends
from expcensor.inference.simultaneous.multiplicity import normal_score
from expcensor.inference.statistics import Estimates, Statistics, Unmeasured
from expcensor.inference.turnbull import TurnbullCurve, turnbull_curve
from expcensor.numerics.caching import cached_property

NONPARAMETRIC = "nonparametric"
# A draw of 0 or infinity has a log that is random, and about this large. So where two
# such draws meet in a pair, their gap is open to either side with an equal chance.
_ENDLESS = 1e100


class _NoAssumptions(Scope):
    name = "nonparametric model"
    reported: tuple[ParameterName, ...] = ("median",)
    averages: tuple[Average, ...] = ("arithmetic", "geometric")

    def parameter(self, name: ParameterName, at: float | None) -> Parameter:
        if name not in ("survival", "median", "quantile"):
            raise ValueError(
                f"The {name} needs a model, and this fit has none. Ask for survival at "
                "a time, as in PairwiseComparison(fit, 'survival', t=...), or for the "
                "median, as in PairwiseComparison(fit, 'median'), or another quantile."
            )
        return Parameter.named(name, at)

    def check_comparison(
        self, family: Family, parameter: Parameter, compare: Compare
    ) -> None:
        if family.has_averages or family.across:
            raise ValueError(
                f"{'Interactions' if family.across else 'Averages'} need a model, so "
                "compare single groups here, within levels with by=."
            )


class FittedNonparametric(Fitted):
    assumptions = _NoAssumptions()
    equality_test = "Log-rank test"

    @cached_property
    def table(self) -> LifeTable:
        return LifeTable.of(informative_bounds(self.life_test), len(self.groups))

    @cached_property
    def laws(self) -> BetaProducts:
        return BetaProducts.of(self.table)

    @cached_property
    def curves(self) -> list[TurnbullCurve]:
        """Each group's nonparametric maximum-likelihood estimate."""
        sizes = self.life_test.sizes
        # An exact time at the end of an interval draws that interval's mass to it.
        mixed = (sizes["n_obs"] > 0) & (sizes.get("n_interval", 0) > 0)
        return [
            turnbull_curve(self.life_test, group)
            if mixed[group] or self.table.n_in_doubt[group]
            else curves.product_limit(self.table, group)
            for group in range(len(mixed))
        ]

    @cached_property
    def statistics(self) -> _BetaStatistics:
        return _BetaStatistics(self, self.groups)

    def survival(self, times: Floats) -> Floats:
        return np.array([curves.survival_at(each, times)[0] for each in self.curves])

    def limits(
        self,
        groups: Ints,
        parameters: list[Parameter],
        alpha: float,
        alternative: Alternative,
    ) -> tuple[Floats, Floats]:
        score = normal_score(alpha, alternative)
        if parameters[0].kind == "survival":
            low, high = self.laws.survival(groups, np.array([x.t for x in parameters]))
            lower, upper = open_ends(
                low.quantiles(-score), high.quantiles(score), alternative, 0
            )
            return lower, np.minimum(upper, 1)
        tail = special.ndtr(-score)
        found = [self.laws.quantile_limits(groups, x.q or 0, tail) for x in parameters]
        lower, upper = np.stack(found, axis=-1)
        return open_ends(lower, upper, alternative, 0)

    def exactness(self, parameter: Parameter = SCALE) -> str:
        return "distribution-free"

    def tested_groups(self, parameter: Parameter) -> Ints:
        return self._log_rank.tested

    def equality_statistic(self, parameter: Parameter) -> float:
        return self._log_rank.statistic

    @cached_property
    def _log_rank(self) -> LogRank:
        return log_rank(informative_bounds(self.life_test), len(self.groups))


@dataclass(frozen=True, eq=False)
class _BetaStatistics(Statistics):
    """Some `groups` of a fit. None is open, since the draws carry any open end."""

    fitted: FittedNonparametric
    groups: Ints
    _laws: dict[Parameter, Any] = field(default_factory=dict, init=False)

    has_long_tails = False

    def take(self, groups: Ints) -> _BetaStatistics:
        return replace(self, groups=self.groups[groups])

    @property
    def unbounded(self) -> Bools:
        return np.zeros(len(self.groups), bool)

    def has_pivotal_ratios(self, parameter: Parameter) -> bool:
        return False

    def has_atoms(self, parameter: Parameter) -> bool:
        return parameter.t is None or bool(self._laws_of(parameter).is_certain.any())

    def unmeasured(self, parameter: Parameter) -> Unmeasured:
        if parameter.q is None:
            return super().unmeasured(parameter)
        values, box_starts = self._quantiles(parameter.q)
        return Unmeasured(
            np.isinf(values), np.isinf(box_starts), np.isfinite(box_starts)
        )

    def _estimate(self, parameter: Parameter, estimator: Estimator) -> Estimates:
        """Only survival has a standard error, and only under right censoring."""
        errors = np.full(len(self.groups), np.nan)
        if parameter.q is not None:
            return Estimates.independent(self._quantiles(parameter.q)[0], errors)
        fitted, time = self.fitted, np.array([parameter.t])
        sizes, values = fitted.life_test.sizes, np.empty(len(errors))
        for i, group in enumerate(self.groups.tolist()):
            (values[i],), _ = curves.survival_at(fitted.curves[group], time)
            if (
                values[i]
                and sizes["n"][group] == sizes["n_obs"][group] + sizes["n_right"][group]
            ):
                errors[i] = curves.greenwood_errors(fitted.table, group, time).item()
        return Estimates.independent(values, values * errors)

    def _log_draws(
        self, parameter: Parameter, size: int, rng: np.random.Generator
    ) -> Floats:
        """Draw from the even mixture of each group's two laws: the mid-p rule."""
        laws, logs = self._laws_of(parameter), np.empty((len(self.groups), size))
        with np.errstate(divide="ignore"):
            for i in self._drawing_order:
                if parameter.t is None:
                    values, chances = laws[i]
                    logs[i] = np.log(values)[chances.searchsorted(rng.random(size))]
                    continue
                from_lower = rng.random(size) < 0.5
                for law, places in enumerate(
                    map(np.flatnonzero, (from_lower, ~from_lower))
                ):
                    # NumPy draws a shape of just 1 in another way, so rounding noise
                    # must not decide it, or a seed would give other numbers elsewhere.
                    shapes = (round(x[law, i], 9) for x in laws)
                    survived, failed = (
                        rng.standard_gamma(x, len(places)) for x in shapes
                    )
                    logs[i, places] = -np.log1p(failed / survived)
        endless = np.isinf(logs)
        sizes = _ENDLESS * (1 + rng.random(np.count_nonzero(endless)))
        logs[endless] = np.copysign(sizes, logs[endless])
        return logs

    def _laws_of(self, parameter: Parameter) -> Any:
        """Return each group's law of a quantile, or `Betas` shaped (2, groups)."""
        if parameter not in self._laws:
            laws = self.fitted.laws
            if parameter.q is not None:
                self._laws[parameter] = laws.quantile_laws(self.groups, parameter.q)
            else:
                both = np.array(laws.survival(self.groups, np.array([parameter.t])))
                self._laws[parameter] = Betas(*both[..., 0].swapaxes(0, 1))
        return self._laws[parameter]

    def _quantiles(self, q: float) -> Floats:
        """Return the fields of each group's `Quantile`, shaped (2, groups)."""
        found = [curves.quantile_of(self.fitted.curves[i], q) for i in self.groups]
        return np.transpose(found)

    @cached_property
    def _drawing_order(self) -> Ints:
        """Order the groups so that rows, labels and units cannot change the draws."""
        data = self.fitted.life_test
        keys = self._quantiles(0.5)[0], data.longest[self.groups]
        return np.lexsort([*keys, *(each[self.groups] for each in data.sizes.values())])
