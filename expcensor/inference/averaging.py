"""Which average a family takes, and whether the law can take it."""

from typing import Any

from expcensor._types import Average, Compare, Floats
from expcensor.arguments.families import Family
from expcensor.checks import check_choice
from expcensor.inference.law import Law
from expcensor.inference.parameter import Parameter


def choose_average(
    law: type[Law], average: Any, compare: Compare, interaction: bool = False
) -> Average:
    if average is None:
        return "geometric" if interaction and compare == "ratio" else law.averages[0]
    if check_choice("average", average, Average) not in law.averages:
        raise ValueError(
            f"The {law.name} has only {law.averages[0]} averages. Leave average out."
        )
    if average == "geometric" and compare != "ratio":
        raise ValueError("Geometric averages go with ratios. Pass compare='ratio' too.")
    return average


def is_geometric(
    law: type[Law],
    location: Floats | float | None,
    family: Family,
    average: Average,
    parameter: Parameter,
    compare: Compare,
) -> bool:
    """Check a family, and return whether its sides join groups on the log scale."""
    law.check_comparison(parameter, compare)
    if family.has_averages:
        _check_average(law, family, average, parameter, compare)
    of_ratios = bool(family.across) and compare == "ratio"
    geometric = of_ratios or (family.has_averages and average == "geometric")
    if geometric and (reason := law.why_no_logs(parameter, location)):
        what = "A ratio of ratios" if of_ratios else "A geometric average"
        raise ValueError(
            f"{what} is worked out in logarithms, but {reason}. Fit with location=0, "
            "or compare the parameter 'scale'."
        )
    return geometric


def _check_average(
    law: type[Law],
    family: Family,
    average: Average,
    parameter: Parameter,
    compare: Compare,
) -> None:
    if parameter.kind == "survival":
        raise ValueError(
            "Survival is compared between single groups, and not averaged. Name every "
            "other grouping column in by=, and one group on each side of a pair."
        )
    if average == "geometric" and compare != "ratio":
        raise ValueError(
            f"The {law.name}'s averages are geometric, and go with ratios. Pass "
            "compare='ratio', or compare within levels with by=."
        )
    if average == "arithmetic" and compare == "ratio" and family.across:
        raise ValueError(
            "A ratio of ratios takes geometric averages. Leave average out."
        )
