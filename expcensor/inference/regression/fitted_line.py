"""A fitted regression: its estimates, its confidence law, and its lack of fit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats

from expcensor._types import Alternative, Floats
from expcensor.distributions import Distribution
from expcensor.inference.fitted_model import FittedModel
from expcensor.inference.likelihood.rows import EXACT
from expcensor.inference.likelihood.sample import LogSample
from expcensor.inference.questions.parameter import Parameter
from expcensor.inference.questions.question import open_ends
from expcensor.inference.regression.existence import Runaway, runaway
from expcensor.inference.regression.line import Line
from expcensor.inference.regression.weighted_points import (
    WeightedPoints,
    weighted_points,
)
from expcensor.numerics.caching import cached_property

# In many tiny groups the test of lack of fit rejects far too often. It needs at most so
# many groups, with so many failures on average.
MOST_TESTED_GROUPS, FEWEST_TESTED_FAILURES = 20, 3
# A search starts with every row within this many units of z of the line.
_WIDEST_START = 4


class LackOfFit(NamedTuple):
    """An F test, or a chi-squared one where `df_denom` is infinite. NaN if untested."""

    statistic: float = np.nan
    df_num: float = np.nan
    df_denom: float = np.nan
    pvalue: float = np.nan


class _Maximum(NamedTuple):
    line: Line
    """The likelihood, centred so that its best gamma is 0."""
    coefficients: Floats
    """Those of the line's own design."""
    b: float


@dataclass(frozen=True, eq=False)
class FittedLine:
    groups_fit: FittedModel
    """The same data and model with a scale for each group, by maximum likelihood."""
    design: Floats
    """In the shape (groups, coefficients), with columns that are not collinear."""

    @property
    def distribution(self) -> Distribution:
        return self.groups_fit.assumptions.distribution

    @property
    def estimates_shape(self) -> bool:
        return self.groups_fit.assumptions.shape == "common"

    @cached_property
    def runaway(self) -> Runaway | None:
        """Why the likelihood has no maximum. All other numbers need this to be None."""
        line, offsets, _ = self._start
        return runaway(self._sample, line, offsets, not self.estimates_shape)

    @property
    def coefficients(self) -> Floats:
        return self._to_design @ self._maximum.coefficients

    @property
    def shape(self) -> float:
        if not self.estimates_shape:
            return float(self.groups_fit.shape or 1)
        return float(self.distribution.convert(self._maximum.b))

    @cached_property
    def covariance(self) -> Floats:
        """The inverse information on the coefficients, and then on log(b).

        It has the shape (coefficients + 1, coefficients + 1). A known b has zeros.
        """
        line, _, b = self._maximum
        p = self.design.shape[1]
        free = slice(p + self.estimates_shape)
        inverse, jacobian = np.zeros((p + 1, p + 1)), np.eye(p + 1)
        inverse[free, free] = np.linalg.inv(
            line.derivatives(np.zeros(p), b)[2][free, free]
        )
        jacobian[:p, :p] = self._to_design
        return jacobian @ inverse @ jacobian.T / b**2

    @cached_property
    def log_likelihood(self) -> float:
        (line, _, b), rows = self._maximum, self._sample.rows
        log_times = (rows.y + self._sample.log_longest[rows.groups])[
            rows.kinds == EXACT
        ]
        (value,) = line.log_likelihood(
            np.zeros((1, self.design.shape[1])), np.array([b])
        )
        return float(value - rows.counts[rows.kinds == EXACT] @ log_times)

    @cached_property
    def points(self) -> WeightedPoints:
        """The confidence law. Each allowance is the groups' own, scaled by leverage."""
        (line, coefficients, b), sample = self._maximum, self._sample
        rows = line.rows
        information = -rows.terms(b * rows.y, b * rows.half_widths).by_zz
        totals = rows.summed(information)
        spread = np.linalg.solve((line.design.T * totals) @ line.design, line.design.T)
        per_information = (line.design * spread.T).sum(axis=1)
        leverages = totals * per_information
        bounded = per_information @ rows.summed(information * ~sample.is_loose(rows))
        shortfall = max(0, 1 - sample.n_bounded.sum() + bounded)
        overlapping = sample.overlap > 0

        def log_prior(log_slopes: Floats) -> Floats:
            overlaps = np.log1p(
                np.outer(np.exp(log_slopes), sample.overlap[overlapping])
            )
            return (shortfall - bounded) * log_slopes - overlaps @ leverages[
                overlapping
            ]

        condensed = sample.pooled_rows.condensed(np.full(len(leverages), b))
        padded = Line(sample.with_half_units(condensed, leverages), line.design)
        padded = padded.shifted(sample.log_longest - line.design @ coefficients)
        return weighted_points(padded, b, np.sqrt(self.covariance[-1, -1]), log_prior)

    def linear(self, rows: Floats, alpha: float, alternative: Alternative) -> Floats:
        """Return the estimate and limits of each row's x'beta, shaped (3, rows)."""
        found = [self._limits(self._log_scales(x), alpha, alternative) for x in rows]
        return np.vstack([rows @ self.coefficients, np.transpose(found)])

    def shape_limits(self, alpha: float, alternative: Alternative) -> Floats:
        logs = self.distribution.shape_power * np.log(self.points.b)
        return np.exp(self._limits(logs, alpha, alternative))

    def predicted(
        self, rows: Floats, parameter: Parameter, alpha: float, alternative: Alternative
    ) -> Floats:
        """Return a parameter's estimate and limits at each row, shaped (3, rows)."""
        drawn = (
            self._rising(parameter, self._log_scales(x), self.points.b) for x in rows
        )
        limits = np.transpose([self._limits(x, alpha, alternative) for x in drawn])
        return np.vstack(
            [self.estimate(rows, parameter), self._value(parameter, limits)]
        )

    def estimate(self, rows: Floats, parameter: Parameter) -> Floats:
        b = np.array(self._maximum.b)
        return self._value(
            parameter, self._rising(parameter, rows @ self.coefficients, b)
        )

    @cached_property
    def lack_of_fit(self) -> LackOfFit:
        """Test the line against the groups' own scales, by their likelihood ratio.

        On complete lognormal data it is the usual F test.
        """
        (k, p), sample = self.design.shape, self._sample
        failures, n_closed = sample.n_bounded.sum(), len(sample.closed)
        enough = (
            p < k <= MOST_TESTED_GROUPS
            and failures >= FEWEST_TESTED_FAILURES * n_closed
        )
        if not enough or self.groups_fit.unfittable.any():
            return LackOfFit()
        ratio = max(0, 2 * (self.groups_fit.log_likelihood() - self.log_likelihood))
        if not self.estimates_shape:
            return LackOfFit(ratio, k - p, np.inf, stats.chi2.sf(ratio, k - p))
        df = k - p, failures - n_closed
        statistic = np.expm1(ratio / failures) * df[1] / df[0]
        return LackOfFit(statistic, *df, stats.f.sf(statistic, *df))

    def _rising(self, parameter: Parameter, log_scales: Floats, b: Floats) -> Floats:
        """Return what a parameter rises with: the log of a life, or -z at a time."""
        if parameter.t is None:
            return log_scales + parameter.log_factor(self.distribution, b)[0]
        return b * (log_scales - np.log(max(parameter.t, 1e-300)))

    def _value(self, parameter: Parameter, rising: Floats) -> Floats:
        """Turn what `_rising` gives into the parameter itself."""
        with np.errstate(over="ignore"):
            if parameter.t is None:
                return np.exp(rising)
            survival = np.exp(-self.distribution.hazard_at(-rising))
        return survival if parameter.t > 0 else np.ones_like(survival)

    def _log_scales(self, row: Floats) -> Floats:
        """Return x'beta at each of the `points`."""
        moves = self.points.gamma @ (row @ self._to_design) / self.points.b
        return row @ self.coefficients + moves

    def _limits(self, values: Floats, alpha: float, alternative: Alternative) -> Floats:
        tail = alpha / 2 if alternative == "two-sided" else alpha
        lower, upper = np.array(self.points.limits(values, tail))
        return np.array(open_ends(lower, upper, alternative))

    @cached_property
    def _sample(self) -> LogSample:
        return LogSample.of(self.groups_fit.life_test, self.distribution)

    @cached_property
    def _to_design(self) -> Floats:
        """The matrix that makes the design's columns orthogonal, and of size about 1.

        Terms such as 1/kT hardly vary, and would otherwise leave little precision.
        """
        return np.linalg.inv(np.linalg.qr(self.design, "r")) * np.sqrt(len(self.design))

    @cached_property
    def _start(self) -> tuple[Line, Floats, Floats]:
        """The line about a least-squares guess, the offsets in y, and that guess."""
        sample, design = self._sample, self.design @ self._to_design
        guess = design.T @ (sample.mean_y + sample.log_longest) / len(design)
        offsets = sample.log_longest - design @ guess
        return Line(sample.pooled_rows, design).shifted(offsets), offsets, guess

    @cached_property
    def _maximum(self) -> _Maximum:
        line, _, guess = self._start
        if self.estimates_shape:
            rows = line.rows
            deviation = np.sqrt(np.average(rows.y**2, weights=rows.counts))
            gamma, b = line.maximum(
                1 / max(deviation, abs(rows.y).max() / _WIDEST_START, 1e-6)
            )
        else:
            b = self.distribution.convert(self.shape)
            (gamma,), _, _ = line.best_gamma(np.array([b]))
            # That search stops at about five digits, which one more step doubles.
            _, gradient, information = line.derivatives(gamma, b)
            gamma = gamma + np.linalg.solve(information[:-1, :-1], gradient[:-1])
        return _Maximum(line.shifted(-line.design @ gamma / b), guess + gamma / b, b)
