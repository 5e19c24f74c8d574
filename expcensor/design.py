"""The design of a life test, with its true parameters."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from expcensor._types import FittedShape, Floats, Ints, Label, OneAGroup, Seed
from expcensor.arguments.options import check_rng
from expcensor.arguments.plans import (
    check_one_censoring,
    check_scale_given,
    hidden_counts,
    read_design_shapes,
    read_design_stops,
    read_detection_limits,
    read_inspections,
    spread_over_groups,
)
from expcensor.checks import check_choice, check_finite, check_flag, check_whole
from expcensor.distributions import (
    DISTRIBUTIONS,
    EXPONENTIAL,
    WEIBULL,
    Distribution,
    Lifetimes,
)
from expcensor.inference.assumptions import Assumptions
from expcensor.messages import quoted
from expcensor.samples.reading.cells import MAX_TOTAL_UNITS
from expcensor.storage import Stored

_BY_GROUP = ("n", "location", "scale", "left", "right")
_MOST_SAMPLED_UNITS = 100_000_000
_MOST_UNITS_AS_TEXT = 5_000_000
_UNITS_PER_BATCH = 2**18


@dataclass(frozen=True, init=False)
class Design(Stored):
    """Group sizes, true parameters and censoring: a test to simulate.

    Each argument is one number for all groups, a sequence with one a group, or a
    mapping by group. Each is kept as a tuple, `left` and `right` as counts.

    Parameters
    ----------
    n : int, sequence or mapping
        The units on test.
    location, scale : float, sequence or mapping
        The true parameters. `location` is 0 by default, and `scale` must be given.
    left, right : int, float, sequence or mapping
        The units censored at each end: an int is a count, and a float below 1 a
        share, rounded down.
    labels : sequence, optional
        The groups' labels; by default a mapping's keys, or else 0, 1, 2...
    approximate : bool
        Whether this design stands in for a test whose units left at other times, as
        that of an approximate fit may. Studies of it say so.
    known_location : bool
        Whether the analysis knows `location`, as a model with ``location=`` does.
    stop : float, sequence or mapping, optional
        The time at which a test of fixed duration ends, in place of `right`. It is
        kept as None, or as a tuple that is infinite for a group with no stop.
    shape : float, sequence or mapping, optional
        The true shapes, with a `location` of 0. By default the lifetimes, and the
        analysis, are exponential.
    fitted_shape : {"common", "separate", "known"}
        How the analysis treats the shape.
    distribution : {"weibull", "lognormal"}, optional
        That of the lifetimes and of the analysis. A `shape` alone implies the Weibull.
    inspections : sequence of float, optional
        The times at which every group is inspected, of which the last ends the test.
        Failures are known only to lie between two. It takes the place of `left`,
        `right` and `stop`, and an exponential's location is then known.
    detection_limit : float, sequence or mapping, optional
        The value below which units are only counted, in place of `left`. An
        exponential's location is then known.

    Examples
    --------
    >>> import expcensor as ec
    >>> design = ec.Design(n=[10, 25], location=0, scale=[1, 2], right=0.2)
    >>> design.right
    (2, 5)
    >>> data = design.sample(rng=0)
    >>> ec.DoublyCensoredExponential.from_formula(
    ...     "time ~ group", data, status="status"
    ... ).sizes
            n  n_left  n_obs  n_right
    group
    0      10       0      8        2
    1      25       0     20        5
    """

    n: tuple[int, ...]
    location: tuple[float, ...]
    scale: tuple[float, ...]
    left: tuple[int, ...]
    right: tuple[int, ...]
    labels: tuple[Label, ...]
    approximate: bool
    known_location: bool = False
    stop: tuple[float, ...] | None = None
    shape: tuple[float, ...] | None = None
    fitted_shape: FittedShape = "common"
    distribution: str | None = None
    inspections: tuple[float, ...] | None = None
    detection_limit: tuple[float, ...] | None = None

    def __init__(
        self,
        n: OneAGroup,
        location: OneAGroup = 0,
        scale: OneAGroup | None = None,
        left: OneAGroup = 0,
        right: OneAGroup = 0,
        *,
        labels: Iterable[Label] | None = None,
        approximate: bool = False,
        known_location: bool = False,
        stop: OneAGroup | None = None,
        shape: OneAGroup | None = None,
        fitted_shape: FittedShape = "common",
        distribution: str | None = None,
        inspections: Iterable[float] | None = None,
        detection_limit: OneAGroup | None = None,
    ) -> None:
        check_scale_given(scale)
        given = dict(zip(_BY_GROUP, (n, location, scale, left, right), strict=True))
        labels, spread = spread_over_groups(
            given | {"stop": stop, "shape": shape, "detection_limit": detection_limit},
            labels,
        )
        stops, shapes = spread.pop("stop"), spread.pop("shape")
        limits, groups = spread.pop("detection_limit"), []
        exact = inspections is None and detection_limit is None
        assumptions = read_assumptions(
            known_location, shape, fitted_shape, distribution, exact
        )
        fewest = assumptions.fewest_failures
        for label, size, mu, sigma, low, high in zip(
            labels, *spread.values(), strict=True
        ):
            group = f"for group {quoted(label)}"
            size = check_whole(f"n {group}", size, fewest, MAX_TOTAL_UNITS)
            mu = check_finite(f"location {group}", mu)
            sigma = check_finite(f"scale {group}", sigma, positive=True)
            groups.append(
                (size, mu, sigma, *hidden_counts(size, low, high, label, fewest))
            )
        vars(self).update(
            zip(given, zip(*groups, strict=True), strict=True),
            labels=labels,
            approximate=check_flag("approximate", approximate),
            known_location=bool(known_location),
            fitted_shape=fitted_shape,
            distribution=distribution and assumptions.distribution.key,
        )
        vars(self)["shape"] = (
            None if shape is None else read_design_shapes(shapes, labels, self.location)
        )
        vars(self)["stop"] = read_design_stops(stops, labels, self.location, self.right)
        vars(self)["detection_limit"] = read_detection_limits(
            limits, labels, self.location
        )
        vars(self)["inspections"] = read_inspections(inspections, self.location)
        check_one_censoring(vars(self))

    def sample(self, rng: Seed = None) -> pd.DataFrame:
        """Generate one test.

        Parameters
        ----------
        rng : int, Generator or None
            The source of random numbers.

        Returns
        -------
        DataFrame
            A row a unit: ``group``, ``time`` and ``status`` ("left", "failed" or
            "right"). A censored unit carries the nearest observed time, the stop or the
            limit. With `inspections`, ``lower`` and ``upper`` take the place of
            ``time``, as `from_intervals` reads them, and "interval" that of "failed".
            To save memory, ``group`` and ``status`` are Categoricals past 5 million
            units.
        """
        check_whole(
            "The number of units to sample", sum(self.n), 1, _MOST_SAMPLED_UNITS
        )
        generator, _ = check_rng(rng)
        plan = Plan.of(self)
        n, left, right, stop = plan.n, plan.left, plan.right, plan.stop
        times = generator.standard_exponential(n.sum())
        for i, lives in enumerate(np.split(times, n.cumsum()[:-1])):
            for start in range(0, len(lives), _UNITS_PER_BATCH):
                some = lives[start : start + _UNITS_PER_BATCH]
                some[:] = plan.lifetimes(i).time_at(some)
            lives.sort()
            last = min(stop[i], lives[-1 - right[i]])
            right[i] = max(right[i], n[i] - np.searchsorted(lives, stop[i], "right"))
            left[i] = max(left[i], np.searchsorted(lives, plan.limit[i]))
            left[i] = min(left[i], n[i] - right[i])
            first = plan.limit[i] if plan.limit[i] > -np.inf else lives[left[i]]
            if not self.inspections:
                lives.clip(min(first, last), last, out=lives)
        groups = pd.Index(list(self.labels), tupleize_cols=False)
        words = pd.Index(
            ["left", "interval" if self.inspections else "failed", "right"]
        )
        if len(times) > _MOST_UNITS_AS_TEXT:
            groups = pd.CategoricalIndex(groups, groups)
            words = words.astype("category")
        sizes = np.column_stack([left, n - left - right, right]).ravel()
        status = words[np.tile(range(3), len(n))].repeat(sizes)
        ends = {"time": times}
        if self.inspections:
            edges, spans = (
                np.r_[0, self.inspections, np.inf],
                np.searchsorted(self.inspections, times),
            )
            ends = {"lower": edges[spans], "upper": edges[spans + 1]}
        columns = {"group": groups.repeat(n), **ends, "status": status}
        return pd.DataFrame(columns, copy=False)


class Plan(NamedTuple):
    """A design as arrays, with a value for each group."""

    n: Ints
    left: Ints
    right: Ints
    stop: Floats
    """When the test ends; infinite where it stops at a failure."""
    limit: Floats
    """The detection limit or the first inspection; -inf where there is none."""
    location: Floats
    scale: Floats
    shape: Floats
    """The true shape, which is 1 for an exponential."""
    distribution: Distribution
    inspections: tuple[float, ...] | None

    @classmethod
    def of(cls, design: Design) -> Plan:
        k, times = len(design.n), design.inspections
        stop = [times[-1]] * k if times else design.stop or [np.inf] * k
        limit = [times[0]] * k if times else design.detection_limit or [-np.inf] * k
        columns = design.n, design.left, design.right, stop, limit, design.location
        arrays = map(np.array, (*columns, design.scale, design.shape or [1.0] * k))
        return cls._make([*arrays, assumptions_of(design).distribution, times])

    def take(self, groups: Ints) -> Plan:
        return Plan._make([*(each[groups] for each in self[:-2]), *self[-2:]])

    @property
    def expected_failures(self) -> Floats:
        """How many units of each group fail before its test ends, on average."""
        by_clock = self.n * self.lifetimes().cdf(self.stop)
        return np.where(np.isfinite(self.stop), by_clock, self.n - self.right)

    def lifetimes(self, groups: Any = slice(None)) -> Lifetimes:
        truth = (each[groups] for each in (self.location, self.scale, self.shape))
        return Lifetimes(self.distribution, *truth)


def assumptions_of(design: Design) -> Assumptions:
    """Return the assumptions under which a design's tests are analysed."""
    exact = not (design.inspections or design.detection_limit)
    analysis = design.shape, design.fitted_shape, design.distribution
    return read_assumptions(design.known_location, *analysis, exact)


def read_assumptions(
    known_location: Any, shape: Any, fitted_shape: Any, name: Any, exact_times: bool
) -> Assumptions:
    check_choice("fitted_shape", fitted_shape, FittedShape)
    known = check_flag("known_location", known_location)
    distribution = EXPONENTIAL if shape is None else WEIBULL
    if name is not None:
        key = name.casefold() if isinstance(name, str) else name
        distribution = DISTRIBUTIONS[check_choice("distribution", key, DISTRIBUTIONS)]
    if distribution.has_shape and shape is not None:
        return Assumptions(distribution, fitted_shape, exact_times=exact_times)
    if shape is not None:
        raise ValueError(
            "An exponential has no shape. Leave shape or distribution out."
        )
    if distribution.has_shape or fitted_shape != "common":
        which = "fitted_shape" if name is None else f"distribution={name!r}"
        example = distribution.convert(2)
        raise ValueError(f"{which} needs the true shape too, as in shape={example}.")
    return Assumptions(distribution, None, known or not exact_times, exact_times)
