"""The distributions of lifetimes: a small record each, which all other code asks.

With y the log of a lifetime, z = b y - a has a standard law. The scale is exp(a / b),
and the slope b is the shape or its inverse. An exponential is a Weibull with b = 1,
on the times past its location.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import special

from expcensor._types import Bools, Floats

# A function of z, with its first two derivatives.
Terms: TypeAlias = tuple[Floats, Floats, Floats]

# Past this, exp(z) leaves too little room for its square.
_LARGEST_Z = 300
_NORMAL_SERIES_FROM = 1000


@dataclass(frozen=True)
class Distribution:
    name: str
    """Its name as in a sentence. Pickles hold it, and `Design` takes it in any case."""
    log_density: Callable[[Floats], Terms]
    """Takes z, and returns the standard log density with its two derivatives."""
    log_tail: Callable[[Floats, Any], Terms]
    """Does the same for the chance above z, or below it where its flag is false."""
    unit_life: Callable[[Any], Any]
    """The time at which a cumulative hazard is reached, where a = 0 and b = 1."""
    log_mean: Callable[[Floats], tuple[Floats, Floats]]
    """Takes b, and returns the log of the mean over the scale, with its derivative."""
    shape_power: int = 1
    """The shape is b to this power, which is 1 or -1."""
    has_shape: bool = True
    """Whether b is free. If not, lives start at a location, and paper is linear."""
    quadratic: bool = False
    """Whether the log density is quadratic, so that two rows can stand for many."""

    @property
    def key(self) -> str:
        return self.name.casefold()

    def convert(self, shape_or_slope: Any) -> Any:
        """Return b for a shape, or the shape for a b."""
        return shape_or_slope if self.shape_power == 1 else 1 / shape_or_slope

    def z_at(self, hazards: Any) -> Any:
        with np.errstate(divide="ignore"):
            return np.log(self.unit_life(hazards))

    def hazard_at(self, z: Floats) -> Floats:
        """Return the cumulative hazard, which is minus the log of survival."""
        with np.errstate(all="ignore"):
            hazards = -self.log_tail(np.atleast_1d(z), True)[0].reshape(np.shape(z))
        return np.where(z == np.inf, np.inf, hazards)


class Lifetimes(NamedTuple):
    """A distribution with its parameters, which broadcast with the arguments."""

    distribution: Distribution
    location: Any
    scale: Any
    shape: Any

    def time_at(self, hazards: Any) -> Any:
        """Return when these cumulative hazards are reached."""
        power = 1 / self.distribution.convert(self.shape)
        with np.errstate(over="ignore", invalid="ignore"):
            lives = self.distribution.unit_life(hazards) ** power
            return self.location + self.scale * lives

    def hazard(self, times: Any) -> Floats:
        return self.distribution.hazard_at(self._z(times))

    def reversed_hazard(self, times: Floats) -> Floats:
        """Return the cumulative hazard with time running backwards: -log(cdf)."""
        with np.errstate(all="ignore"):
            z = self._z(times)
            return np.where(z == np.inf, 0, -self.distribution.log_tail(z, False)[0])

    def sf(self, times: Any) -> Floats:
        return np.exp(-self.hazard(times))

    def cdf(self, times: Any) -> Floats:
        return -np.expm1(-self.hazard(times))

    def pdf(self, times: Floats) -> Floats:
        """Return the density, at times past the location."""
        slope, ages = self.distribution.convert(self.shape), times - self.location
        return slope / ages * np.exp(self.distribution.log_density(self._z(times))[0])

    def _z(self, times: Any) -> Floats:
        ages = np.maximum(times - self.location, 0)
        with np.errstate(all="ignore"):
            z = self.distribution.convert(self.shape) * np.log(ages / self.scale)
        return np.where(ages > 0, z, -np.inf)


def _extreme_value_density(z: Floats) -> Terms:
    hazard = np.exp(np.minimum(z, _LARGEST_Z))
    return z - hazard, 1 - hazard, -hazard


def _extreme_value_tail(z: Floats, upper: Bools | bool) -> Terms:
    hazard = np.exp(np.minimum(z, _LARGEST_Z))
    if np.all(upper):
        return -hazard, -hazard, -hazard
    floored = np.maximum(hazard, 1e-300)
    failed = -np.expm1(-floored)
    derivative = floored * np.exp(-floored) / failed
    below = (
        np.where(z < -40, z, np.log(failed)),
        derivative,
        derivative * (1 - hazard - derivative),
    )
    if not np.any(upper):
        return below
    value, derivative, curvature = (np.where(upper, -hazard, each) for each in below)
    return value, derivative, curvature


def _weibull_log_mean(b: Floats) -> tuple[Floats, Floats]:
    return special.gammaln(1 + 1 / b), -special.digamma(1 + 1 / b) / b**2


def _normal_density(z: Floats) -> Terms:
    return -(z**2 + np.log(2 * np.pi)) / 2, -z, np.broadcast_to(-1.0, z.shape)


def _normal_tail(z: Floats, upper: Bools | bool) -> Terms:
    way = np.where(upper, -1.0, 1.0)
    inwards = way * z
    values = special.log_ndtr(inwards)
    with np.errstate(over="ignore", invalid="ignore"):
        ratios = np.exp(_normal_density(inwards)[0] - values)
        curvatures = -ratios * (inwards + ratios)
    # Far out, those two logs cancel, and a series takes over.
    far = inwards < -_NORMAL_SERIES_FROM
    if far.any():
        ratios[far], curvatures[far] = -inwards[far] - 1 / inwards[far], -1
    return values, way * ratios, curvatures


def _normal_unit_life(hazards: Any) -> Any:
    return np.exp(-special.ndtri_exp(-hazards))


def _lognormal_log_mean(b: Floats) -> tuple[Floats, Floats]:
    return 0.5 / b**2, -1 / b**3


WEIBULL = Distribution(
    "Weibull",
    _extreme_value_density,
    _extreme_value_tail,
    unit_life=np.asarray,
    log_mean=_weibull_log_mean,
)
EXPONENTIAL = replace(WEIBULL, name="exponential", has_shape=False)
LOGNORMAL = Distribution(
    "lognormal",
    _normal_density,
    _normal_tail,
    unit_life=_normal_unit_life,
    log_mean=_lognormal_log_mean,
    shape_power=-1,
    quadratic=True,
)

DISTRIBUTIONS = {each.key: each for each in (EXPONENTIAL, WEIBULL, LOGNORMAL)}
