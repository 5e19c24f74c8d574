"""Which average a family takes, and whether the model can take it."""

from typing import Any

import numpy as np

from expcensor._types import Average, Compare, Floats
from expcensor.arguments.families import Family
from expcensor.checks import check_choice
from expcensor.inference.assumptions import Scope
from expcensor.inference.questions.parameter import Parameter


def choose_average(
    assumptions: Scope, average: Any, compare: Compare, interaction: bool = False
) -> Average:
    usual = assumptions.averages[0]
    if average is None:
        return "geometric" if interaction and compare == "ratio" else usual
    if check_choice("average", average, Average) not in assumptions.averages:
        raise ValueError(
            f"The {assumptions.name} has only {usual} averages. Leave average out."
        )
    if average == "geometric" and compare != "ratio":
        raise ValueError("Geometric averages go with ratios. Pass compare='ratio' too.")
    return average


def is_geometric(
    assumptions: Scope,
    family: Family,
    average: Average,
    parameter: Parameter,
    compare: Compare,
) -> bool:
    """Check a family, and return whether its sides join groups on the log scale."""
    assumptions.check_comparison(family, parameter, compare)
    if family.has_averages and parameter.kind == "survival":
        raise ValueError(
            "Survival is compared between single groups, and not averaged. Name every "
            "other grouping column in by=, and one group on each side of a pair."
        )
    if family.has_averages and average == "geometric" and compare != "ratio":
        raise ValueError(
            f"The {assumptions.name}'s averages are geometric, and go with ratios. "
            "Pass compare='ratio', or compare within levels with by=."
        )
    of_ratios = bool(family.across) and compare == "ratio"
    if family.has_averages and average == "arithmetic" and of_ratios:
        raise ValueError(
            "A ratio of ratios takes geometric averages. Leave average out."
        )
    return of_ratios or (family.has_averages and average == "geometric")


def why_no_logs(parameter: Parameter, location: Floats | float | None) -> str:
    """Say why confidence draws may not be positive, or nothing.

    `location` is None where it is estimated.
    """
    shifted = parameter.kind in ("mean", "quantile", "location")
    if not shifted or (location is not None and np.min(location) >= 0):
        return ""
    which = "an estimated" if location is None else "a negative"
    return f"with {which} location, the {parameter.name} may be 0 or less"


def check_logs(
    family: Family, parameter: Parameter, location: Floats | float | None
) -> None:
    if reason := why_no_logs(parameter, location):
        what = "A ratio of ratios" if family.across else "A geometric average"
        raise ValueError(
            f"{what} is worked out in logarithms, but {reason}. Fit with location=0, "
            "or compare the parameter 'scale'."
        )
