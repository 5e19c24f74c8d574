"""The design that is most like a fitted test."""

from typing import Any

import numpy as np

from expcensor.design import Design
from expcensor.distributions import EXPONENTIAL, WEIBULL
from expcensor.inference.fitted_model import FittedModel
from expcensor.samples.life_test import LifeTest

_NO_DESIGN = (
    "A Design has one schedule of inspections, or exact values above a limit, and "
    "these data follow neither. Build the nearest one, with inspections= or "
    "detection_limit=."
)


def design_like(fitted: FittedModel) -> Design:
    """Return the design of a test, which stands in for any censoring that it lacks."""
    life_test, assumptions = fitted.life_test, fitted.assumptions
    life_test.check_lifetimes("A design")
    _check_estimates(fitted)
    truth = fitted.lifetimes(fitted.groups)
    analysis: dict[str, Any] = {"known_location": assumptions.known_location}
    if assumptions.shape:
        analysis = {"shape": truth.shape.tolist(), "fitted_shape": assumptions.shape}
    if assumptions.distribution not in (EXPONENTIAL, WEIBULL):
        analysis["distribution"] = fitted.model
    inspected = life_test.spans is not None and life_test.sizes["n_interval"].any()
    return Design(
        life_test.sizes["n"].tolist(),
        np.asarray(truth.location).tolist(),
        truth.scale.tolist(),
        labels=life_test.labels,
        **analysis,
        **(_inspections_like if inspected else _censoring_like)(life_test),
    )


def _check_estimates(fitted: FittedModel) -> None:
    lacks = {
        "No unit failed in {}": fitted.statistics.unbounded,
        "Every value in {} lies below its limit": fitted.statistics.unbounded_below,
    }
    for fault, groups in lacks.items():
        if groups.any():
            raise ValueError(
                f"{fault.format(fitted.life_test.named(groups))}, so there is no "
                "estimate to take as its truth. Build a Design with a scale that you "
                "assume for it."
            )


def _censoring_like(life_test: LifeTest) -> dict[str, Any]:
    groups, times, _ = life_test.suspensions
    stops = life_test.stops
    if stops is None:
        stops = np.full(len(life_test.labels), np.inf)
    clocked = np.isfinite(stops)
    left_early = (
        np.bincount(groups, times < stops[groups], len(stops)) + life_test.n_early > 0
    )
    censoring: dict[str, Any] = {
        "left": life_test.n_left.tolist(),
        "right": np.where(clocked, 0, life_test.sizes["n_right"]).tolist(),
        "approximate": bool(np.where(clocked, left_early, life_test.inexact).any()),
        "stop": stops.tolist(),
    }
    if life_test.spans is None:
        return censoring
    if not life_test.sizes["n_obs"].all():
        raise ValueError(_NO_DESIGN)
    # A group's most common limit stands for all of its limits.
    limits = [life_test.spans.limits.of_group(i) for i in range(len(stops))]
    censoring["approximate"] |= any(len(values) > 1 for values, _ in limits)
    usual = [values[n.argmax()] if len(n) else None for values, n in limits]
    return censoring | {"detection_limit": usual}


def _inspections_like(life_test: LifeTest) -> dict[str, Any]:
    spans, (_, exits, _) = life_test.spans, life_test.suspensions
    assert spans is not None
    times = np.unique(np.r_[spans.lower[np.isfinite(spans.lower)], spans.upper, exits])
    times = times[times > life_test.origins.max()]
    one_step = np.searchsorted(times, spans.upper) == np.searchsorted(
        times, spans.lower, "right"
    )
    if life_test.sizes["n_obs"].any() or not one_step.all():
        raise ValueError(_NO_DESIGN)
    return {
        "inspections": times.tolist(),
        "approximate": bool((exits < times[-1]).any()),
    }
